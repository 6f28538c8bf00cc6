/* The simple cut-cell method of Sugaya, Tamaki and Imamura.
 *
 * No cell is actually cut. Each node of the staircase is projected to the nearest point of the
 * surface, and the cells beside the wall are extended to it:
 *
 *         a-------b        ab        a step face, which is removed
 *         |       |        a'b'      the wall face
 *         a'      |        aa', bb'  new side faces, shared with the neighbouring wall cells
 *           ` - - b'
 *
 * So there are no small cells, no split cells, and no table of cases.
 *
 * For a boundary layer, the projection lines aa' and bb' are divided at set heights, which slices
 * the extension into prism layers. Level 0 is the wall, and the top level is the staircase. */
#include "mesh/octree/cut_cell.h"

#include "mesh/octree/cut_mesh.h"
#include "mesh/poly/assembly.h"

/* Skewed layers are removed only in the first passes: each removal can skew a neighbour, and the
 * chain of passes can be long. */
enum { SKEWNESS_PASSES = 4 };

/* Clamps a point to the root box, and snaps it to the box's sides in the mask `sides`. */
static Vec3 clamp_to_root(const Octree *tree, Vec3 point, unsigned sides)
{
    const Box root = root_box(tree);
    for (int d = 0; d < tree->plan.dim; ++d)
        point.at[d] = sides >> 2 * d & 1   ? root.low.at[d]
                      : sides >> 2 * d & 2 ? root.high.at[d]
                                           : clamped(point.at[d], root.low.at[d], root.high.at[d]);
    return point;
}

/* On a side of the root, alternating projections converge to its intersection with the surface. */
Vec3 project_to_surface(const Octree *tree, const FacetTree *surface, Vec3 point, unsigned sides)
{
    for (int pass = 0; pass < 40; ++pass) {
        const Vec3 nearest = facet_tree_nearest(surface, point);
        point = clamp_to_root(tree, nearest, sides);
        if (same_point(point, nearest)) break;
    }
    return point;
}

/* Numbers the projection lines and returns their count. Sets `sizes`, by staircase node, to the
 * size of its smallest cell. */
static int number_projections(CutMesh *cut, double *sizes)
{
    const Staircase *staircase = &cut->staircase;
    int projections = 0;
    for (const CutFace *face = staircase->faces; face < staircase->faces + staircase->face_count;
         ++face)
        for (int k = 0; is_step_face(face) && k < face->count; ++k) {
            const int node = face->corner[k];
            if (!cut->projection_of[node])
                cut->projection_of[node] = ++projections, sizes[node] = INFINITY;
            sizes[node] = lesser(size_of(cut, face->sides.left), sizes[node]);
        }
    return projections;
}

/* Staircase nodes first, then those on projection lines. Coincident wall nodes are merged. */
static Status place_nodes(CutMesh *cut, const FacetTree *surface, const double *heights,
                          PolyMesh *mesh, Arena *scratch, Run *run)
{
    const Staircase *staircase = &cut->staircase;
    const int stair_count = staircase->nodes.count, levels = cut->layers + 1;
    double *sizes;
    Vec3 *found;
    ALLOCATE(scratch, sizes, stair_count);
    ALLOCATE(scratch, cut->projection_of, stair_count);
    const int projections = number_projections(cut, sizes);
    ALLOCATE(scratch, found, projections * levels);
    ALLOCATE(scratch, cut->projection_nodes, projections * levels);
    ALLOCATE(&mesh->arena, mesh->nodes, stair_count + projections * levels);
#pragma omp parallel for schedule(dynamic, 512)
    for (int node = 0; node < stair_count; ++node) {
        const Vec3 top = mesh->nodes[node] = staircase_point(cut->tree, staircase, node);
        if (!cut->projection_of[node]) continue;
        Vec3 *line = found + (size_t)(cut->projection_of[node] - 1) * levels;
        line[0] = project_to_surface(cut->tree, surface, top,
                                     staircase_sides(cut->tree, staircase, node));
        for (int k = 1; k < levels; ++k) {
            const double length =
                greater(distance(line[0], top), 1.01 * heights[levels - 2] * sizes[node]);
            line[k] = between(line[0], top, heights[k - 1] * sizes[node] / length);
        }
    }
    KeyMap distinct;
    TRY(key_map_create(&distinct, (size_t)projections * levels, scratch, run));
    for (int i = 0; i < projections * levels; ++i) {
        cut->projection_nodes[i] =
            stair_count + key_map_add(&distinct, i % levels ? (uint64_t)i : point_key(found[i]));
        mesh->nodes[cut->projection_nodes[i]] = found[i];
    }
    mesh->node_count = stair_count + distinct.count;
    return FUDO_OK;
}

/* The side face under a step edge, between `level` and the next level up. */
static CutFace side_face(const CutMesh *cut, const StepEdge *edge, int level)
{
    const int a = node_on(cut, edge->a, level + 1), a_below = node_on(cut, edge->a, level);
    const int b = node_on(cut, edge->b, level + 1), b_below = node_on(cut, edge->b, level);
    FaceSides sides = {cell_on(cut, edge->cell, level), cell_on(cut, edge->other_cell, level)};
    if (edge->sharers == 1) {
        const unsigned on = staircase_sides(cut->tree, &cut->staircase, edge->a) &
                            staircase_sides(cut->tree, &cut->staircase, edge->b);
        sides.right = on_patch(on ? __builtin_ctz(on) : 0); /* 0: at the border of a local pass */
    }
    if (edge->a != edge->b) return (CutFace){sides, 4, {a, b, b_below, a_below}};
    return edge->is_start ? (CutFace){sides, 2, {a, a_below}} : (CutFace){sides, 2, {a_below, a}};
}

static void add_face(CutMesh *cut, CutFace face)
{
    face.count = drop_repeated_corners(face.corner, face.count);
    cut->added[cut->added_count++] = face;
}

static Status find_step_edges(CutMesh *cut, Arena *scratch, Run *run)
{
    const CutFace *faces = cut->staircase.faces, *end = faces + cut->staircase.face_count;
    size_t most = 0;
    for (const CutFace *face = faces; face < end; ++face)
        if (is_step_face(face)) most += (size_t)face->count;
    KeyMap map;
    TRY(key_map_create(&map, most, scratch, run));
    ALLOCATE(scratch, cut->step_edges, most);
    for (const CutFace *face = faces; face < end; ++face)
        for (int k = 0; is_step_face(face) && k < face->count; ++k) {
            const int a = face->corner[k];
            const int b = face->count == 2 ? a : face->corner[(k + 1) % face->count];
            StepEdge *edge = &cut->step_edges[key_map_add(&map, edge_key(a, b))];
            if (!edge->sharers) *edge = (StepEdge){a, b, face->sides.left, .is_start = k == 0};
            if (edge->sharers++) edge->other_cell = face->sides.left;
        }
    ALLOCATE(scratch, cut->added, (size_t)(cut->layers + 1) * (map.count + most / 2));
    cut->step_edge_count = map.count;
    return FUDO_OK;
}

/* A step edge gets side faces unless both its step faces belong to one cell. If four step faces
 * share it, two cells touch along the edge and each owns two of them. */
static void add_side_faces(CutMesh *cut)
{
    for (const StepEdge *edge = cut->step_edges; edge < cut->step_edges + cut->step_edge_count;
         ++edge)
        for (int level = 0; level <= cut->layers && edge->sharers <= 2; ++level) {
            const CutFace face = side_face(cut, edge, level);
            if (face.sides.left != face.sides.right) add_face(cut, face);
        }
}

/* Moves each step face onto the wall, and adds a copy on top of each prism layer. */
static void project_step_faces(CutMesh *cut)
{
    for (int f = 0; f < cut->staircase.face_count; ++f) {
        CutFace *face = &cut->staircase.faces[f];
        for (int level = cut->layers; is_step_face(face) && level >= 0; --level) {
            CutFace copy = *face;
            for (int k = 0; k < face->count; ++k)
                copy.corner[k] = node_on(cut, face->corner[k], level);
            copy.sides.left = cell_on(cut, face->sides.left, level);
            if (level) {
                copy.sides.right = cell_on(cut, face->sides.left, level - 1);
                if (copy.sides.left != copy.sides.right) add_face(cut, copy);
            } else {
                copy.count = drop_repeated_corners(copy.corner, copy.count);
                *face = copy;
            }
        }
    }
}

static const CutFace *face_at(const CutMesh *cut, int f)
{
    const int stair_count = cut->staircase.face_count;
    return f < stair_count ? &cut->staircase.faces[f] : &cut->added[f - stair_count];
}

/* Copies the faces to the mesh: interior ones first, then one patch for each kind in use. */
static Status gather_faces(const CutMesh *cut, const CutCellOptions *options, PolyMesh *mesh,
                           Arena *scratch, Run *run)
{
    static const char *const NAMES[PATCH_KINDS] = {"far_field", "symmetry", "wall"};
    const int total = cut->staircase.face_count + cut->added_count;
    int *group;
    ALLOCATE(scratch, group, total);
#pragma omp parallel for
    for (int f = 0; f < total; ++f) {
        const CutFace *face = face_at(cut, f);
        group[f] = face->count < mesh->dim  ? -1
                   : face->sides.right >= 0 ? 0
                   : is_step_face(face)     ? 1 + WALL
                                            : 1 + (int)options->sides[on_patch(face->sides.right)];
    }
    Groups order;
    TRY(groups_build(group, total, 1 + PATCH_KINDS, &order, scratch, run));
    mesh->inner_count = order.start[1];
    mesh->face_count = order.start[1 + PATCH_KINDS];

    ALLOCATE(&mesh->arena, mesh->sides, mesh->face_count);
    ALLOCATE(&mesh->arena, mesh->corners.start, mesh->face_count + 1);
    for (int f = 0; f < mesh->face_count; ++f)
        mesh->corners.start[f] = face_at(cut, order.items[f])->count;
    ALLOCATE(&mesh->arena, mesh->corners.items,
             sizes_to_starts(mesh->corners.start, mesh->face_count));
#pragma omp parallel for
    for (int f = 0; f < mesh->face_count; ++f) {
        const CutFace *face = face_at(cut, order.items[f]);
        mesh->sides[f] = face->sides;
        for (int k = 0; k < face->count; ++k) group_items(&mesh->corners, f)[k] = face->corner[k];
    }
    ALLOCATE(&mesh->arena, mesh->patches, PATCH_KINDS);
    for (int kind = 0; kind < PATCH_KINDS; ++kind) {
        const int first = order.start[1 + kind], count = group_size(&order, 1 + kind);
        for (int f = first; f < first + count; ++f)
            mesh->sides[f].right = on_patch(mesh->patch_count);
        if (count)
            mesh->patches[mesh->patch_count++] =
                (Patch){NAMES[kind], (PatchKind)kind, first, count, NULL};
    }
    return FUDO_OK;
}

static Status store_projected_nodes(const CutMesh *cut, PolyMesh *mesh, Run *run)
{
    mesh->node_count = cut->staircase.nodes.count;
    ALLOCATE(&mesh->arena, mesh->projected_nodes, mesh->node_count);
    for (int node = 0; node < mesh->node_count; ++node)
        mesh->projected_nodes[node] =
            mesh->nodes[cut->projection_of[node] ? node_on(cut, node, 0) : node];
    return FUDO_OK;
}

static Status connect_mesh(CutMesh *cut, const FacetTree *surface, const CutCellOptions *options,
                           PolyMesh *mesh, Arena *arena, Run *run)
{
    SCRATCH(scratch);
    *mesh = (PolyMesh){.dim = cut->tree->plan.dim, .cell_count = cut->fluid.count};
    TRY(staircase_build(cut->tree, &cut->fluid, &cut->staircase, &scratch, run));
    TRY(place_nodes(cut, surface, options->layers, mesh, &scratch, run));
    TRY(find_step_edges(cut, &scratch, run));
    TRY(number_layers(cut, mesh, arena, run));
    ALLOCATE(&mesh->arena, mesh->morton_key, mesh->cell_count);
    for (int cell = 0; cell < cut->fluid.count; ++cell)
        for (int level = 0; level <= cut->layers; ++level)
            mesh->morton_key[cell_on(cut, cell, level)] = cut->fluid.morton_key[cell];
    if (options->is_immersed) {
        TRY(store_projected_nodes(cut, mesh, run));
    } else {
        add_side_faces(cut);
        project_step_faces(cut);
        TRY(snap_to_features(cut, surface, mesh, &scratch, run));
    }
    return gather_faces(cut, options, mesh, &scratch, run);
}

/* In a narrow gap, projection can invert a cell. Cells under 10% of their leaf's volume become
 * solid. */
static bool reject_shrunken_cells(Octree *tree, const CutMesh *cut, const PolyMesh *mesh)
{
    bool any = false;
    for (int cell = 0; cell < cut->fluid.count; ++cell) {
        const double size = size_of(cut, cell);
        if (is_checked(cut, cell) &&
            !(mesh->volume[cell] > 0.1 * size * size * (mesh->dim == 3 ? size : 1)))
            any = tree->octants[cut->fluid.leaf_of[cell]].meets_wall = true;
    }
    return any;
}

/* Sets `hops` to 1 where a leaf has become solid or lost its layers since the last call. */
static void mark_changes(const CutMesh *cut, uint8_t *states, uint8_t *hops)
{
    for (int i = 0; i < cut->tree->count; ++i) {
        const uint8_t state = cut->fluid.cell_of[i] == SOLID ? 0 : 1 + cut->no_layers[i];
        hops[i] = state != states[i];
        states[i] = state;
    }
}

/* Repeats until no cell is rejected. A rejection can spoil its neighbours, far along a narrow gap,
 * so such chains are followed with local passes that mesh only the cells near the last change. */
Status cut_cells(Octree *tree, const FacetTree *surface, const CutCellOptions *options,
                 PolyMesh *mesh, Run *run)
{
    PHASE("cut cells");
    SCRATCH(arena);
    bool *no_layers, is_global = true;
    uint8_t *states, *hops;
    ALLOCATE(&arena, no_layers, tree->count);
    ALLOCATE(&arena, states, tree->count);
    ALLOCATE(&arena, hops, tree->count);
    for (int pass = 0;; ++pass) {
        SCRATCH(scratch);
        CutMesh cut = {.tree = tree, .no_layers = no_layers, .hops = is_global ? NULL : hops};
        while (options->layers[cut.layers] > 0) ++cut.layers;
        TRY(find_fluid_cells(tree, options->seed, &cut.fluid, &scratch, run));
        mark_changes(&cut, states, hops);
        if (!is_global) TRY(keep_cells_near(tree, hops, MESHED_HOPS, &cut.fluid, run));
        TRY(connect_mesh(&cut, surface, options, mesh, &scratch, run));
        TRY(poly_mesh_metrics(mesh, run));
        const bool rejected_layers = reject_bad_layers(&cut, mesh, pass < SKEWNESS_PASSES);
        const bool is_valid = !reject_shrunken_cells(tree, &cut, mesh) && !rejected_layers;
        if (is_valid && is_global) return FUDO_OK;
        is_global = is_valid;
        arena_free(&mesh->arena);
    }
}
