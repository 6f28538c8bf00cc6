/* The simple cut cell of Sugaya, Tamaki and Imamura.
 *
 * No cell is cut. Each node of the staircase is joined to its foot, the nearest point of the
 * surface, and the cells beside the wall grow to meet it:
 *
 *         a-------b        a, b    the ends of a stair, which is no longer a face
 *         |       |        a'b'    the wall face
 *         a'      |        aa', bb'  new faces, towards the cells of the next stairs
 *           ` - - b'
 *
 * So there are no small cells, no cells in two pieces, and no table of cases.
 *
 * For a boundary layer, aa' and bb' are divided at given heights, and what a cell has grown is
 * sliced into prism layers there. Level 0 is the wall, and the top level is the staircase. */
#include "mesh/octree/cut_cell.h"

#include "mesh/octree/cut_draft.h"
#include "mesh/poly/face_order.h"

/* Each layer that is given up may bend its neighbour, in a long chain of passes. */
enum { FUSSY_PASSES = 4 };

/* Moves a point onto the given sides of the root, and onto any that it has crossed. */
static Vec3 confine(const Octree *tree, Vec3 point, unsigned sides)
{
    const Box root = root_box(tree);
    for (int d = 0; d < tree->plan.dim; ++d)
        point.at[d] = sides >> 2 * d & 1   ? root.low.at[d]
                      : sides >> 2 * d & 2 ? root.high.at[d]
                                           : clamped(point.at[d], root.low.at[d], root.high.at[d]);
    return point;
}

/* On a side of the root, alternate projections find the line where the surface meets that side. */
Vec3 find_foot(const Octree *tree, const FacetTree *surface, Vec3 point, unsigned sides)
{
    for (int pass = 0; pass < 40; ++pass) {
        const Vec3 nearest = facet_tree_nearest(surface, point);
        point = confine(tree, nearest, sides);
        if (same_point(point, nearest)) break;
    }
    return point;
}

/* Numbers the projection lines and returns their count. Sets `sizes`, by staircase node, to the
 * size of its smallest cell. */
static int number_rays(Draft *draft, double *sizes)
{
    const Staircase *stairs = &draft->stairs;
    int rays = 0;
    for (const DraftFace *face = stairs->faces; face < stairs->faces + stairs->face_count; ++face)
        for (int k = 0; is_stair(face) && k < face->count; ++k) {
            const int node = face->corner[k];
            if (!draft->ray_of[node]) draft->ray_of[node] = ++rays, sizes[node] = INFINITY;
            sizes[node] = lesser(size_of(draft, face->sides.left), sizes[node]);
        }
    return rays;
}

/* The staircase's nodes, then those on their rays. Feet that coincide are one node. */
static Status place_nodes(Draft *draft, const FacetTree *surface, const double *heights,
                          PolyMesh *mesh, Arena *scratch, Run *run)
{
    const Staircase *stairs = &draft->stairs;
    const int plain = stairs->nodes.count, levels = draft->layers + 1;
    double *sizes;
    Vec3 *found;
    ALLOCATE(scratch, sizes, plain);
    ALLOCATE(scratch, draft->ray_of, plain);
    const int rays = number_rays(draft, sizes);
    ALLOCATE(scratch, found, rays * levels);
    ALLOCATE(scratch, draft->ray_nodes, rays * levels);
    ALLOCATE(&mesh->arena, mesh->nodes, plain + rays * levels);
#pragma omp parallel for schedule(dynamic, 512)
    for (int node = 0; node < plain; ++node) {
        const Vec3 top = mesh->nodes[node] = staircase_point(draft->tree, stairs, node);
        if (!draft->ray_of[node]) continue;
        Vec3 *ray = found + (size_t)(draft->ray_of[node] - 1) * levels;
        ray[0] = find_foot(draft->tree, surface, top, staircase_sides(draft->tree, stairs, node));
        for (int k = 1; k < levels; ++k) {
            const double length =
                greater(distance(ray[0], top), 1.01 * heights[levels - 2] * sizes[node]);
            ray[k] = between(ray[0], top, heights[k - 1] * sizes[node] / length);
        }
    }
    KeyMap distinct;
    TRY(key_map_create(&distinct, (size_t)rays * levels, scratch, run));
    for (int i = 0; i < rays * levels; ++i) {
        draft->ray_nodes[i] =
            plain + key_map_add(&distinct, i % levels ? (uint64_t)i : point_key(found[i]));
        mesh->nodes[draft->ray_nodes[i]] = found[i];
    }
    mesh->node_count = plain + distinct.count;
    return FUDO_OK;
}

/* Between that level and the next. */
static DraftFace side_face(const Draft *draft, const Ridge *ridge, int level)
{
    const int a = node_on(draft, ridge->a, level + 1), a_foot = node_on(draft, ridge->a, level);
    const int b = node_on(draft, ridge->b, level + 1), b_foot = node_on(draft, ridge->b, level);
    FaceSides sides = {cell_on(draft, ridge->cell, level),
                       cell_on(draft, ridge->other_cell, level)};
    if (ridge->sharers == 1) {
        const unsigned on = staircase_sides(draft->tree, &draft->stairs, ridge->a) &
                            staircase_sides(draft->tree, &draft->stairs, ridge->b);
        sides.right = on_patch(on ? __builtin_ctz(on) : 0); /* or cells were left out there */
    }
    if (ridge->a != ridge->b) return (DraftFace){sides, 4, {a, b, b_foot, a_foot}};
    return ridge->is_start ? (DraftFace){sides, 2, {a, a_foot}}
                           : (DraftFace){sides, 2, {a_foot, a}};
}

static void add_face(Draft *draft, DraftFace face)
{
    face.count = drop_repeated_corners(face.corner, face.count);
    draft->added[draft->added_count++] = face;
}

static Status find_ridges(Draft *draft, Arena *scratch, Run *run)
{
    const DraftFace *faces = draft->stairs.faces, *end = faces + draft->stairs.face_count;
    size_t most = 0;
    for (const DraftFace *face = faces; face < end; ++face)
        if (is_stair(face)) most += (size_t)face->count;
    KeyMap map;
    TRY(key_map_create(&map, most, scratch, run));
    ALLOCATE(scratch, draft->ridges, most);
    for (const DraftFace *face = faces; face < end; ++face)
        for (int k = 0; is_stair(face) && k < face->count; ++k) {
            const int a = face->corner[k];
            const int b = face->count == 2 ? a : face->corner[(k + 1) % face->count];
            Ridge *ridge = &draft->ridges[key_map_add(&map, edge_key(a, b))];
            if (!ridge->sharers) *ridge = (Ridge){a, b, face->sides.left, .is_start = k == 0};
            if (ridge->sharers++) ridge->other_cell = face->sides.left;
        }
    ALLOCATE(scratch, draft->added, (size_t)(draft->layers + 1) * (map.count + most / 2));
    draft->ridge_count = map.count;
    return FUDO_OK;
}

/* A ridge gets a face unless its stairs belong to one cell. Where four stairs share a ridge, two
 * cells touch along it and each has two of them. */
static void add_side_faces(Draft *draft)
{
    for (const Ridge *ridge = draft->ridges; ridge < draft->ridges + draft->ridge_count; ++ridge)
        for (int level = 0; level <= draft->layers && ridge->sharers <= 2; ++level) {
            const DraftFace face = side_face(draft, ridge, level);
            if (face.sides.left != face.sides.right) add_face(draft, face);
        }
}

/* Each stair is left on the wall, and a copy of it on top of each layer. */
static void carry_stairs_to_wall(Draft *draft)
{
    for (int f = 0; f < draft->stairs.face_count; ++f) {
        DraftFace *face = &draft->stairs.faces[f];
        for (int level = draft->layers; is_stair(face) && level >= 0; --level) {
            DraftFace copy = *face;
            for (int k = 0; k < face->count; ++k)
                copy.corner[k] = node_on(draft, face->corner[k], level);
            copy.sides.left = cell_on(draft, face->sides.left, level);
            if (level) {
                copy.sides.right = cell_on(draft, face->sides.left, level - 1);
                if (copy.sides.left != copy.sides.right) add_face(draft, copy);
            } else {
                copy.count = drop_repeated_corners(copy.corner, copy.count);
                *face = copy;
            }
        }
    }
}

static const DraftFace *draft_face_at(const Draft *draft, int f)
{
    const int plain = draft->stairs.face_count;
    return f < plain ? &draft->stairs.faces[f] : &draft->added[f - plain];
}

/* Puts the faces in the mesh's order: inner ones, then a patch for each kind that has any. */
static Status gather_faces(const Draft *draft, const Enclosure *enclosure, PolyMesh *mesh,
                           Arena *scratch, Run *run)
{
    static const char *const NAMES[PATCH_KINDS] = {"far_field", "symmetry", "wall"};
    const int drafts = draft->stairs.face_count + draft->added_count;
    int *group;
    ALLOCATE(scratch, group, drafts);
#pragma omp parallel for
    for (int f = 0; f < drafts; ++f) {
        const DraftFace *face = draft_face_at(draft, f);
        group[f] = face->count < mesh->dim  ? -1
                   : face->sides.right >= 0 ? 0
                   : is_stair(face)         ? 1 + WALL
                                    : 1 + (int)enclosure->sides[on_patch(face->sides.right)];
    }
    Groups order;
    TRY(groups_build(group, drafts, 1 + PATCH_KINDS, &order, scratch, run));
    mesh->inner_count = order.start[1];
    mesh->face_count = order.start[1 + PATCH_KINDS];

    ALLOCATE(&mesh->arena, mesh->sides, mesh->face_count);
    ALLOCATE(&mesh->arena, mesh->corners.start, mesh->face_count + 1);
    for (int f = 0; f < mesh->face_count; ++f)
        mesh->corners.start[f] = draft_face_at(draft, order.items[f])->count;
    ALLOCATE(&mesh->arena, mesh->corners.items,
             sizes_to_starts(mesh->corners.start, mesh->face_count));
#pragma omp parallel for
    for (int f = 0; f < mesh->face_count; ++f) {
        const DraftFace *face = draft_face_at(draft, order.items[f]);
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

static Status set_feet_aside(const Draft *draft, PolyMesh *mesh, Run *run)
{
    mesh->node_count = draft->stairs.nodes.count;
    ALLOCATE(&mesh->arena, mesh->feet, mesh->node_count);
    for (int node = 0; node < mesh->node_count; ++node)
        mesh->feet[node] = mesh->nodes[draft->ray_of[node] ? node_on(draft, node, 0) : node];
    return FUDO_OK;
}

static Status connect_mesh(Draft *draft, const FacetTree *surface, const Enclosure *enclosure,
                           PolyMesh *mesh, Arena *arena, Run *run)
{
    SCRATCH(scratch);
    *mesh = (PolyMesh){.dim = draft->tree->plan.dim, .cell_count = draft->fluid.count};
    TRY(staircase_build(draft->tree, &draft->fluid, &draft->stairs, &scratch, run));
    TRY(place_nodes(draft, surface, enclosure->layers, mesh, &scratch, run));
    TRY(find_ridges(draft, &scratch, run));
    TRY(number_layers(draft, mesh, arena, run));
    ALLOCATE(&mesh->arena, mesh->family, mesh->cell_count);
    for (int cell = 0; cell < draft->fluid.count; ++cell)
        for (int level = 0; level <= draft->layers; ++level)
            mesh->family[cell_on(draft, cell, level)] = draft->fluid.family[cell];
    if (enclosure->keeps_stairs) {
        TRY(set_feet_aside(draft, mesh, run));
    } else {
        add_side_faces(draft);
        carry_stairs_to_wall(draft);
        TRY(snap_to_features(draft, surface, mesh, &scratch, run));
    }
    return gather_faces(draft, enclosure, mesh, &scratch, run);
}

/* Growing can turn a cell inside out in a narrow gap. Such cells become wall cells. */
static bool give_up_shrunken_cells(Octree *tree, const Draft *draft, const PolyMesh *mesh)
{
    bool any = false;
    for (int cell = 0; cell < draft->fluid.count; ++cell) {
        const double size = size_of(draft, cell);
        if (is_judged(draft, cell) &&
            !(mesh->volume[cell] > 0.1 * size * size * (mesh->dim == 3 ? size : 1)))
            any = tree->octants[draft->fluid.leaf_of[cell]].meets_wall = true;
    }
    return any;
}

/* Sets `steps` to 1 where a leaf has turned solid or bare since `states` were noted. */
static void note_changes(const Draft *draft, uint8_t *states, uint8_t *steps)
{
    for (int i = 0; i < draft->tree->count; ++i) {
        const uint8_t state = draft->fluid.cell_of[i] == SOLID ? 0 : 1 + draft->is_bare[i];
        steps[i] = state != states[i];
        states[i] = state;
    }
}

/* What is given up may spoil its neighbours, far along a narrow gap. Such a chain is followed by
 * making only the cells round its end. */
Status cut_cells(Octree *tree, const FacetTree *surface, const Enclosure *enclosure, PolyMesh *mesh,
                 Run *run)
{
    PHASE("cut cells");
    SCRATCH(arena);
    bool *is_bare, is_whole = true;
    uint8_t *states, *steps;
    ALLOCATE(&arena, is_bare, tree->count);
    ALLOCATE(&arena, states, tree->count);
    ALLOCATE(&arena, steps, tree->count);
    for (int pass = 0;; ++pass) {
        SCRATCH(scratch);
        Draft draft = {.tree = tree, .is_bare = is_bare, .steps = is_whole ? NULL : steps};
        while (enclosure->layers[draft.layers] > 0) ++draft.layers;
        TRY(find_fluid_cells(tree, enclosure->seed, &draft.fluid, &scratch, run));
        note_changes(&draft, states, steps);
        if (!is_whole) TRY(keep_cells_near(tree, steps, MADE_STEPS, &draft.fluid, run));
        TRY(connect_mesh(&draft, surface, enclosure, mesh, &scratch, run));
        TRY(poly_mesh_measure(mesh, run));
        const bool gave_up_layers = give_up_crooked_layers(&draft, mesh, pass < FUSSY_PASSES);
        const bool is_sound = !give_up_shrunken_cells(tree, &draft, mesh) && !gave_up_layers;
        if (is_sound && is_whole) return FUDO_OK;
        is_whole = is_sound;
        arena_free(&mesh->arena);
    }
}
