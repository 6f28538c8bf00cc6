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
 * So there are no small cells, no split cells, and no table of cases. */
#include "mesh/octree/cut_cell.h"

#include "mesh/octree/cut_mesh.h"
#include "mesh/poly/assembly.h"

/* On a side of the root, alternating projections converge to its intersection with the surface. */
Vec3 project_to_surface(const Octree *tree, const FacetTree *surface, Vec3 point, unsigned sides)
{
    const Box root = root_box(tree);
    for (int pass = 0; pass < 40; ++pass) {
        const Vec3 nearest = facet_tree_nearest(surface, point);
        point = clamp_to_root(&root, tree->plan.dim, sides, nearest);
        if (same_point(point, nearest)) break;
    }
    return point;
}

/* Staircase nodes first, then their projections. Coincident wall nodes are merged. */
static Status place_nodes(CutMesh *cut, const FacetTree *surface, PolyMesh *mesh, Arena *scratch,
                          Run *run)
{
    const Staircase *staircase = &cut->staircase;
    const int stair_count = staircase->nodes.count;
    int *projected, count = 0;
    Vec3 *found;
    KeyMap distinct;
    ALLOCATE(scratch, cut->wall_node, stair_count);
    ALLOCATE(scratch, projected, stair_count);
    for (const CutFace *face = staircase->faces; face < staircase->faces + staircase->face_count;
         ++face)
        for (int k = 0; is_step_face(face) && k < face->count; ++k)
            if (!cut->wall_node[face->corner[k]]++) projected[count++] = face->corner[k];
    ALLOCATE(scratch, found, count);
    ALLOCATE(&mesh->arena, mesh->nodes, stair_count + count);
    TRY(key_map_create(&distinct, (size_t)count, scratch, run));
#pragma omp parallel for
    for (int node = 0; node < stair_count; ++node)
        mesh->nodes[node] = staircase_point(cut->tree, staircase, node);
#pragma omp parallel for schedule(dynamic, 512)
    for (int i = 0; i < count; ++i)
        found[i] = project_to_surface(cut->tree, surface, mesh->nodes[projected[i]],
                                      staircase_sides(cut->tree, staircase, projected[i]));
    for (int i = 0; i < count; ++i) {
        cut->wall_node[projected[i]] = stair_count + key_map_add(&distinct, point_key(found[i]));
        mesh->nodes[cut->wall_node[projected[i]]] = found[i];
    }
    mesh->node_count = stair_count + distinct.count;
    return FUDO_OK;
}

/* The side face under a step edge. */
static CutFace side_face(const CutMesh *cut, const StepEdge *edge)
{
    const int a = edge->a, a_below = cut->wall_node[a], b = edge->b, b_below = cut->wall_node[b];
    FaceSides sides = {edge->cell, edge->other_cell};
    if (edge->sharers == 1) {
        const unsigned on = staircase_sides(cut->tree, &cut->staircase, a) &
                            staircase_sides(cut->tree, &cut->staircase, b);
        sides.right = on_patch(on ? __builtin_ctz(on) : 0); /* 0: at the border of a local pass */
    }
    if (a != b) return (CutFace){sides, 4, {a, b, b_below, a_below}};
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
    ALLOCATE(scratch, cut->added, map.count + most / 2);
    cut->step_edge_count = map.count;
    return FUDO_OK;
}

/* A step edge gets side faces unless both its step faces belong to one cell. If four step faces
 * share it, two cells touch along the edge and each owns two of them. */
static void add_side_faces(CutMesh *cut)
{
    for (const StepEdge *edge = cut->step_edges; edge < cut->step_edges + cut->step_edge_count;
         ++edge) {
        const CutFace face = side_face(cut, edge);
        if (edge->sharers <= 2 && face.sides.left != face.sides.right) add_face(cut, face);
    }
}

static void project_step_faces(CutMesh *cut)
{
    for (int f = 0; f < cut->staircase.face_count; ++f) {
        CutFace *face = &cut->staircase.faces[f];
        if (!is_step_face(face)) continue;
        for (int k = 0; k < face->count; ++k) face->corner[k] = cut->wall_node[face->corner[k]];
        face->count = drop_repeated_corners(face->corner, face->count);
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
                (Patch){PATCH_KIND_NAMES[kind], (PatchKind)kind, first, count, NULL};
    }
    return FUDO_OK;
}

static Status store_projected_nodes(const CutMesh *cut, PolyMesh *mesh, Run *run)
{
    mesh->node_count = cut->staircase.nodes.count;
    ALLOCATE(&mesh->arena, mesh->projected_nodes, mesh->node_count);
    for (int node = 0; node < mesh->node_count; ++node)
        mesh->projected_nodes[node] =
            mesh->nodes[cut->wall_node[node] ? cut->wall_node[node] : node];
    return FUDO_OK;
}

static Status connect_mesh(CutMesh *cut, const FacetTree *surface, const CutCellOptions *options,
                           PolyMesh *mesh, Run *run)
{
    SCRATCH(scratch);
    *mesh = (PolyMesh){.dim = cut->tree->plan.dim, .cell_count = cut->fluid.count};
    TRY(staircase_build(cut->tree, &cut->fluid, &cut->staircase, &scratch, run));
    TRY(place_nodes(cut, surface, mesh, &scratch, run));
    TRY(find_step_edges(cut, &scratch, run));
    ALLOCATE(&mesh->arena, mesh->morton_key, mesh->cell_count);
    for (int cell = 0; cell < cut->fluid.count; ++cell)
        mesh->morton_key[cell] = cut->fluid.morton_key[cell];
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

/* Sets `hops` to 1 where a leaf has become solid since the last call. */
static void mark_changes(const CutMesh *cut, uint8_t *states, uint8_t *hops)
{
    for (int i = 0; i < cut->tree->count; ++i) {
        const uint8_t state = cut->fluid.cell_of[i] != SOLID;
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
    bool is_global = true;
    uint8_t *states, *hops;
    ALLOCATE(&arena, states, tree->count);
    ALLOCATE(&arena, hops, tree->count);
    for (;;) {
        SCRATCH(scratch);
        CutMesh cut = {.tree = tree, .hops = is_global ? NULL : hops};
        TRY(find_fluid_cells(tree, options->seed, &cut.fluid, &scratch, run));
        mark_changes(&cut, states, hops);
        if (!is_global) TRY(keep_cells_near(tree, hops, MESHED_HOPS, &cut.fluid, run));
        TRY(connect_mesh(&cut, surface, options, mesh, run));
        TRY(poly_mesh_metrics(mesh, run));
        const bool is_valid = !reject_shrunken_cells(tree, &cut, mesh);
        if (is_valid && is_global) return FUDO_OK;
        is_global = is_valid;
        arena_free(&mesh->arena);
    }
}
