/* A straight edge cuts under a curved wall by its sagitta, which differs from edge to edge. That
 * tilts each face at random by a share of h / R, and the wall pressure scatters with it. A node in
 * the middle of the edge takes the tilt out, and adds no face or cell. */
#include "mesh/layers/slicing.h"

static const double LEAST_SAGITTA = 5e-4; /* over the edge's length */
static const double MOST_SAGITTA = 0.2;   /* likewise; more is a feature, not a curve */
static const double MOST_OF_LAYER = 0.3;  /* the share of the wall cell that it may take */

/* Two chords then span the area of the parabola (Archimedes). */
static const double AREA_RULE = 4.0 / 3;

static double first_height(const GridLine *line, WallLayers layers)
{
    return layers.count ? heights_of(line, layers).first : distance(line->top, line->foot);
}

/* Returns whether the edge needs a middle node. */
static bool find_middle(const Columns *columns, const GridLine *a, const GridLine *b, double room,
                        Vec3 *middle)
{
    const Vec3 edge = minus(b->foot, a->foot);
    const double length = norm(edge), least = LEAST_SAGITTA * length;
    const bool on_edge[2] = {a->support <= ON_EDGE, b->support <= ON_EDGE};
    if (room <= least || a->support == OFF_SURFACE || b->support == OFF_SURFACE ||
        (on_edge[0] && on_edge[1] && !(a->is_convex && b->is_convex)))
        return false;
    if (!on_edge[0] && !on_edge[1] && fabs(dot(minus(b->normal, a->normal), edge)) < 4 * least &&
        fabs(dot(plus(a->normal, b->normal), edge)) < 4 * least)
        return false;
    Vec3 normal =
        on_edge[0] == on_edge[1] ? plus(a->normal, b->normal) : (on_edge[0] ? b : a)->normal;
    for (int d = 0; d < 3; ++d)
        if ((a->sides & b->sides) >> 2 * d & 3) normal.at[d] = 0;
    normal = unit(moved(normal, edge, -dot(normal, edge) / (length * length)));
    const Vec3 chord = between(a->foot, b->foot, 0.5);
    if (!(squared(normal) > 0)) return false;
    const Vec3 offset = minus(
        facet_tree_nearest(columns->surface, moved(chord, normal, MOST_SAGITTA * length)), chord);
    const double sagitta = dot(offset, normal);
    *middle = moved(chord, normal, clamped(AREA_RULE * sagitta, -room, room));
    return fabs(sagitta) > least && norm(offset) < MOST_SAGITTA * length &&
           distance_to_box(columns->root, *middle) == 0;
}

Status curve_edges(const Columns *columns, WallLayers layers, CurvedEdges *curved, Arena *arena,
                   Run *run)
{
    PHASE("curving the edges");
    SCRATCH(scratch);
    const size_t places = (size_t)MOST_CORNERS * columns->count;
    double *room;
    *curved = (CurvedEdges){0};
    ALLOCATE(arena, curved->number, places);
    if (columns->dim == 2) return FUDO_OK;
    ALLOCATE(arena, curved->middles, places);
    ALLOCATE(&scratch, room, columns->line_count);
#pragma omp parallel for
    for (int l = 0; l < columns->line_count; ++l)
        room[l] = MOST_OF_LAYER * first_height(&columns->lines[l], layers);
#pragma omp parallel for schedule(dynamic, 256)
    for (int c = 0; c < columns->count; ++c) {
        const Column *column = &columns->columns[c];
        for (int k = 0; k < column->count; ++k) {
            const int a = column->line[k], b = column->line[corner_after(column, k)];
            Vec3 middle;
            if (owns_side(column, c, k) &&
                find_middle(columns, &columns->lines[a], &columns->lines[b],
                            lesser(room[a], room[b]), &middle))
                curved->middles[MOST_CORNERS * c + k] = middle,
                                                   curved->number[MOST_CORNERS * c + k] = 1;
        }
    }
    for (int c = 0; c < columns->count; ++c) {
        const Column *column = &columns->columns[c];
        for (int k = 0; k < column->count; ++k) {
            int *number = &curved->number[MOST_CORNERS * c + k];
            if (*number) {
                curved->middles[curved->count] = curved->middles[MOST_CORNERS * c + k];
                *number = ++curved->count;
            } else if (!owns_side(column, c, k)) {
                int j = 0;
                while (columns->columns[column->beside[k]].line[j] !=
                       column->line[corner_after(column, k)])
                    ++j;
                *number = curved->number[MOST_CORNERS * column->beside[k] + j];
            }
        }
    }
    return FUDO_OK;
}
