#include "mesh/layers/columns.h"

/* How far a top may move along each axis, in cell sizes: into the solid, and into its cubes. */
static const double INWARD_REACH = 0.8, OUTWARD_REACH = 0.35;

Vec3 within_root(const Columns *columns, const GridLine *line, Vec3 point)
{
    return clamp_to_root(&columns->root, columns->dim, line->sides, point);
}

Vec3 within_reach(const Columns *columns, const GridLine *line, Vec3 top)
{
    for (int d = 0; d < columns->dim; ++d) {
        const double move = top.at[d] - line->lattice.at[d];
        const double reach = (move * line->inward.at[d] > 0 ? INWARD_REACH : OUTWARD_REACH) *
                             line->size / (line->reach_cuts ? pow(3, line->reach_cuts) : 1);
        top.at[d] = line->lattice.at[d] + clamped(move, -reach, reach);
    }
    return within_root(columns, line, top);
}

/* Sets what follows from the lattice: sizes, hanging nodes, and the direction of the wall. */
static void measure_column(Columns *columns, Column *column)
{
    Vec3 at[MOST_CORNERS] = {0}, area = {0};
    for (int k = 0; k < column->count; ++k)
        at[k] =
            minus(columns->lines[column->line[k]].lattice, columns->lines[column->line[0]].lattice);
    for (int k = 0; k < column->count && columns->dim == 3; ++k) {
        const Vec3 before = at[corner_before(column, k)], after = at[corner_after(column, k)];
        area = moved(area, cross(at[k], after), 0.5);
        const Vec3 in = minus(at[k], before), out = minus(after, at[k]);
        if (dot(in, out) > 0.5 * norm(in) * norm(out)) column->hanging |= 1U << k;
    }
    if (columns->dim == 2) area = vec3(at[1].y, -at[1].x, 0);
    column->size = columns->dim == 2 ? norm(area) : sqrt(norm(area));
    const int direction = nearest_direction(area);
    for (int k = 0; k < column->count; ++k) {
        GridLine *line = &columns->lines[column->line[k]];
        line->inward.at[direction / 2] = direction % 2 ? 1 : -1;
        line->size = lesser(line->size, column->size / (column->hanging >> k & 1 ? 2 : 1));
    }
}

static int column_beside(const Columns *columns, int c, int k)
{
    const Column *column = &columns->columns[c];
    const int a = column->line[k], b = column->line[edge_end(column, k)];
    for (int i = 0; i < group_size(&columns->corners, b); ++i) {
        const int corner = group_items(&columns->corners, b)[i];
        const Column *other = &columns->columns[corner / MOST_CORNERS];
        if (other != column && other->line[edge_end(other, corner % MOST_CORNERS)] == a)
            return corner / MOST_CORNERS;
    }
    return on_patch(__builtin_ctz(columns->lines[a].sides & columns->lines[b].sides));
}

Status columns_build(const Octree *tree, const Staircase *staircase, const FacetTree *surface,
                     Columns *columns, Arena *arena, Run *run)
{
    PHASE("columns");
    SCRATCH(scratch);
    int *line_of, *line_at_corner; /* 1 + the line of a node; the line of a corner, or -1 */
    *columns = (Columns){tree->plan.dim, root_box(tree), .surface = surface};
    ALLOCATE(&scratch, line_of, staircase->nodes.count);
    for (const CutFace *face = staircase->faces; face < staircase->faces + staircase->face_count;
         ++face) {
        columns->count += is_step_face(face);
        for (int k = 0; is_step_face(face) && k < face->count; ++k)
            if (!line_of[face->corner[k]]) line_of[face->corner[k]] = ++columns->line_count;
    }
    ALLOCATE(arena, columns->lines, columns->line_count);
    ALLOCATE(arena, columns->columns, columns->count);
    ALLOCATE(&scratch, line_at_corner, (size_t)MOST_CORNERS * columns->count);
    for (int node = 0; node < staircase->nodes.count; ++node) {
        if (!line_of[node]) continue;
        const Vec3 at = staircase_point(tree, staircase, node);
        columns->lines[line_of[node] - 1] =
            (GridLine){.top = at,
                       .lattice = at,
                       .size = INFINITY,
                       .node = node,
                       .sides = (uint8_t)staircase_sides(tree, staircase, node)};
    }
    for (int f = 0, c = 0; f < staircase->face_count; ++f) {
        const CutFace *face = &staircase->faces[f];
        if (!is_step_face(face)) continue;
        Column *column = &columns->columns[c];
        *column = (Column){f, .count = face->count};
        for (int k = 0; k < MOST_CORNERS; ++k)
            column->line[k] = line_at_corner[MOST_CORNERS * c + k] =
                k < face->count ? line_of[face->corner[k]] - 1 : -1;
        measure_column(columns, column);
        ++c;
    }
    TRY(groups_build(line_at_corner, MOST_CORNERS * columns->count, columns->line_count,
                     &columns->corners, arena, run));
#pragma omp parallel for
    for (int c = 0; c < columns->count; ++c)
        for (int k = 0; k < columns->columns[c].count; ++k)
            columns->columns[c].beside[k] = column_beside(columns, c, k);
    return FUDO_OK;
}
