/* Level 0 of a line is its foot, and level N + 1 its top. Faces are written twice over: once to
 * count them by patch, and once to store them, so that none is held anywhere but in the mesh. */
#include "mesh/layers/slicing.h"

enum { INNER, GROUPS = 1 + PATCH_KINDS };

typedef struct {
    const Columns *columns;
    const LayeredOptions *options;
    PolyMesh *mesh;
    int first_node, first_cell, levels;
    int first_middle;
    CurvedEdges curved;
    bool stores;
    int patch_of[GROUPS];
    int faces[GROUPS], corners[GROUPS]; /* counts, then the next free places */
} Slicer;

static int node_at(const Slicer *slicer, int line, int level)
{
    return level == slicer->levels ? slicer->columns->lines[line].node
                                   : slicer->first_node + line * slicer->levels + level;
}

static int prism_at(const Slicer *slicer, int column, int level)
{
    return slicer->first_cell + column * slicer->levels + level;
}

static void put_face(Slicer *slicer, FaceSides sides, const int *corners, int count)
{
    const int right = sides.right;
    const int group = right >= 0 ? INNER
                      : right == on_patch(STEP_FACE)
                          ? 1 + WALL
                          : 1 + (int)slicer->options->sides[on_patch(right)];
    const int at = slicer->faces[group]++, first = slicer->corners[group];
    slicer->corners[group] += count;
    if (!slicer->stores) return;
    PolyMesh *mesh = slicer->mesh;
    mesh->sides[at] =
        (FaceSides){sides.left, right >= 0 ? right : on_patch(slicer->patch_of[group])};
    mesh->corners.start[at] = first;
    for (int k = 0; k < count; ++k) mesh->corners.items[first + k] = corners[k];
}

/* Appends the middle node, if there is one, of the edge from corner k at that level. */
static int add_middle(const Slicer *slicer, int c, int k, int level, int *corners, int count)
{
    const int number = level ? 0 : slicer->curved.number[MOST_CORNERS * c + k];
    if (number) corners[count++] = slicer->first_middle + number - 1;
    return count;
}

static void put_side(Slicer *slicer, int c, int k, int level)
{
    const Column *column = &slicer->columns->columns[c];
    const int a = column->line[k], b = column->line[edge_end(column, k)], other = column->beside[k];
    const FaceSides sides = {prism_at(slicer, c, level),
                             other < 0 ? other : prism_at(slicer, other, level)};
    if (a == b) {
        put_face(slicer, sides,
                 (int[]){node_at(slicer, a, level + !k), node_at(slicer, a, level + k)}, 2);
        return;
    }
    int corners[5] = {node_at(slicer, a, level), node_at(slicer, a, level + 1),
                      node_at(slicer, b, level + 1), node_at(slicer, b, level)};
    put_face(slicer, sides, corners, add_middle(slicer, c, k, level, corners, 4));
}

static void put_column(Slicer *slicer, int c, int cube)
{
    const Column *column = &slicer->columns->columns[c];
    for (int level = 0; level <= slicer->levels; ++level) {
        const FaceSides sides = {level == slicer->levels ? cube : prism_at(slicer, c, level),
                                 level ? prism_at(slicer, c, level - 1) : on_patch(STEP_FACE)};
        int corners[2 * MOST_CORNERS], count = 0;
        for (int k = 0; k < column->count; ++k) {
            corners[count++] = node_at(slicer, column->line[k], level);
            count = add_middle(slicer, c, k, level, corners, count);
        }
        put_face(slicer, sides, corners, count);
        for (int k = 0; k < column->count && level < slicer->levels; ++k)
            if (owns_side(column, c, k)) put_side(slicer, c, k, level);
    }
}

/* The faces are listed in parts: those of the cubes, and then those of the columns. */
enum { CUBE_PARTS = 32, COLUMN_PARTS = 32, PARTS = CUBE_PARTS + COLUMN_PARTS };

static void put_cubes(Slicer *slicer, const Staircase *staircase, int part)
{
    const CutFace *faces = staircase->faces;
    const int past = part_start(staircase->face_count, part + 1, CUBE_PARTS);
    for (int f = part_start(staircase->face_count, part, CUBE_PARTS); f < past; ++f)
        if (!is_step_face(&faces[f]))
            put_face(slicer, faces[f].sides, faces[f].corner, faces[f].count);
}

static void put_columns(Slicer *slicer, const Staircase *staircase, int part)
{
    const Columns *columns = slicer->columns;
    const int past = part_start(columns->count, part + 1, COLUMN_PARTS);
    for (int c = part_start(columns->count, part, COLUMN_PARTS); c < past; ++c)
        put_column(slicer, c, staircase->faces[columns->columns[c].face].sides.left);
}

static void put_faces(Slicer *slicers, const Staircase *staircase)
{
#pragma omp parallel for schedule(dynamic)
    for (int part = 0; part < PARTS; ++part) {
        Slicer slicer = slicers[part]; /* a copy, so that threads share no cache line */
        if (part < CUBE_PARTS)
            put_cubes(&slicer, staircase, part);
        else
            put_columns(&slicer, staircase, part - CUBE_PARTS);
        slicers[part] = slicer;
    }
}

static Status connect(const Slicer *whole, const Staircase *staircase, Run *run)
{
    PolyMesh *mesh = whole->mesh;
    Slicer slicers[PARTS];
    int corners = 0;
    for (int part = 0; part < PARTS; ++part) slicers[part] = *whole;
    put_faces(slicers, staircase);
    ALLOCATE(&mesh->arena, mesh->patches, PATCH_KINDS);
    for (int group = 0; group < GROUPS; ++group) {
        const int first = mesh->face_count;
        for (Slicer *slicer = slicers; slicer < slicers + PARTS; ++slicer) {
            const int count = slicer->faces[group], corner_count = slicer->corners[group];
            slicer->patch_of[group] = mesh->patch_count, slicer->stores = true;
            slicer->faces[group] = mesh->face_count, mesh->face_count += count;
            slicer->corners[group] = corners, corners += corner_count;
        }
        if (group == INNER)
            mesh->inner_count = mesh->face_count;
        else if (mesh->face_count > first)
            mesh->patches[mesh->patch_count++] =
                (Patch){PATCH_KIND_NAMES[group - 1], (PatchKind)(group - 1), first,
                        mesh->face_count - first, NULL};
    }
    ALLOCATE(&mesh->arena, mesh->sides, mesh->face_count);
    ALLOCATE(&mesh->arena, mesh->corners.start, mesh->face_count + 1);
    ALLOCATE(&mesh->arena, mesh->corners.items, corners);
    mesh->corners.start[mesh->face_count] = corners;
    put_faces(slicers, staircase);
    return FUDO_OK;
}

Status slice_columns(const Octree *tree, const FluidCells *fluid, const Staircase *staircase,
                     const Columns *columns, const LayeredOptions *options, PolyMesh *mesh,
                     Run *run)
{
    PHASE("slicing the columns");
    Slicer slicer = {columns,      options,
                     mesh,         staircase->nodes.count,
                     fluid->count, .levels = options->layers.count + 1};
    SCRATCH(scratch);
    TRY(curve_edges(columns, options->layers, &slicer.curved, &scratch, run));
    slicer.first_middle = slicer.first_node + columns->line_count * slicer.levels;
    *mesh = (PolyMesh){.dim = columns->dim,
                       .node_count = slicer.first_middle + slicer.curved.count,
                       .cell_count = prism_at(&slicer, columns->count, 0),
                       .layers.count = options->layers.count};
    ALLOCATE(&mesh->arena, mesh->nodes, mesh->node_count);
    ALLOCATE(&mesh->arena, mesh->morton_key, mesh->cell_count);
#pragma omp parallel for
    for (int node = 0; node < slicer.first_node; ++node)
        mesh->nodes[node] = staircase_point(tree, staircase, node);
#pragma omp parallel for
    for (int l = 0; l < columns->line_count; ++l) {
        mesh->nodes[columns->lines[l].node] = columns->lines[l].top;
        slice_line(&columns->lines[l], options->layers, &mesh->nodes[node_at(&slicer, l, 0)]);
    }
    for (int m = 0; m < slicer.curved.count; ++m)
        mesh->nodes[slicer.first_middle + m] = slicer.curved.middles[m];
#pragma omp parallel for
    for (int cell = 0; cell < mesh->cell_count; ++cell) {
        const int c = (cell - fluid->count) / slicer.levels;
        mesh->morton_key[cell] =
            fluid->morton_key[cell < fluid->count
                                  ? cell
                                  : staircase->faces[columns->columns[c].face].sides.left];
    }
    return connect(&slicer, staircase, run);
}
