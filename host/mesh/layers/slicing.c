/* Level 0 of a line is its foot, and level N + 1 its top. Faces are written twice over: once to
 * count them by patch, and once to store them, so that none is held anywhere but in the mesh. */
#include "mesh/layers/slicing.h"

enum { INNER, GROUPS = 1 + PATCH_KINDS };

typedef struct {
    const Columns *columns;
    const LayeredOptions *options;
    PolyMesh *mesh;
    int first_node, first_cell, levels;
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

static void put_face(Slicer *slicer, const CutFace *face)
{
    const int right = face->sides.right;
    const int group = right >= 0           ? INNER
                      : is_step_face(face) ? 1 + WALL
                                           : 1 + (int)slicer->options->sides[on_patch(right)];
    const int at = slicer->faces[group]++, first = slicer->corners[group];
    slicer->corners[group] += face->count;
    if (!slicer->stores) return;
    PolyMesh *mesh = slicer->mesh;
    mesh->sides[at] =
        (FaceSides){face->sides.left, right >= 0 ? right : on_patch(slicer->patch_of[group])};
    mesh->corners.start[at] = first;
    for (int k = 0; k < face->count; ++k) mesh->corners.items[first + k] = face->corner[k];
}

static CutFace side_face(const Slicer *slicer, int c, int k, int level)
{
    const Column *column = &slicer->columns->columns[c];
    const int a = column->line[k], b = column->line[edge_end(column, k)], other = column->beside[k];
    const FaceSides sides = {prism_at(slicer, c, level),
                             other < 0 ? other : prism_at(slicer, other, level)};
    const int a_top = node_at(slicer, a, level + 1), a_foot = node_at(slicer, a, level);
    if (a != b)
        return (CutFace){
            sides, 4, {a_top, node_at(slicer, b, level + 1), node_at(slicer, b, level), a_foot}};
    return k ? (CutFace){sides, 2, {a_foot, a_top}} : (CutFace){sides, 2, {a_top, a_foot}};
}

static void put_column(Slicer *slicer, int c, int cube)
{
    const Column *column = &slicer->columns->columns[c];
    for (int level = 0; level <= slicer->levels; ++level) {
        CutFace face = {{level == slicer->levels ? cube : prism_at(slicer, c, level),
                         level ? prism_at(slicer, c, level - 1) : on_patch(STEP_FACE)},
                        .count = column->count};
        for (int k = 0; k < column->count; ++k)
            face.corner[k] = node_at(slicer, column->line[k], level);
        put_face(slicer, &face);
        for (int k = 0; k < column->count && level < slicer->levels; ++k) {
            if (column->beside[k] >= 0 && column->beside[k] < c) continue;
            face = side_face(slicer, c, k, level);
            put_face(slicer, &face);
        }
    }
}

static void put_faces(Slicer *slicer, const Staircase *staircase)
{
    for (int f = 0; f < staircase->face_count; ++f)
        if (!is_step_face(&staircase->faces[f])) put_face(slicer, &staircase->faces[f]);
    for (int c = 0; c < slicer->columns->count; ++c)
        put_column(slicer, c, staircase->faces[slicer->columns->columns[c].face].sides.left);
}

static Status connect(Slicer *slicer, const Staircase *staircase, Run *run)
{
    PolyMesh *mesh = slicer->mesh;
    int corners = 0;
    put_faces(slicer, staircase);
    mesh->inner_count = slicer->faces[INNER];
    ALLOCATE(&mesh->arena, mesh->patches, PATCH_KINDS);
    for (int group = 0; group < GROUPS; ++group) {
        const int count = slicer->faces[group], corner_count = slicer->corners[group];
        slicer->patch_of[group] = mesh->patch_count;
        if (group != INNER && count)
            mesh->patches[mesh->patch_count++] = (Patch){
                PATCH_KIND_NAMES[group - 1], (PatchKind)(group - 1), mesh->face_count, count, NULL};
        slicer->faces[group] = mesh->face_count, mesh->face_count += count;
        slicer->corners[group] = corners, corners += corner_count;
    }
    ALLOCATE(&mesh->arena, mesh->sides, mesh->face_count);
    ALLOCATE(&mesh->arena, mesh->corners.start, mesh->face_count + 1);
    ALLOCATE(&mesh->arena, mesh->corners.items, corners);
    mesh->corners.start[mesh->face_count] = corners;
    slicer->stores = true;
    put_faces(slicer, staircase);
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
    *mesh = (PolyMesh){.dim = columns->dim,
                       .node_count = slicer.first_node + columns->line_count * slicer.levels,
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
    for (int cell = 0; cell < mesh->cell_count; ++cell) {
        const int c = (cell - fluid->count) / slicer.levels;
        mesh->morton_key[cell] =
            fluid->morton_key[cell < fluid->count
                                  ? cell
                                  : staircase->faces[columns->columns[c].face].sides.left];
    }
    return connect(&slicer, staircase, run);
}
