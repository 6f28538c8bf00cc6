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
 * So there are no small cells, no cells in two pieces, and no table of cases. */
#include "mesh/cut_cell.h"

#include "mesh/staircase.h"

#include <string.h>

typedef struct {
    const Octree *tree;
    FluidCells fluid;
    Staircase stairs;
    int *foot_of; /* by staircase node: its foot's node, or 0 if it is on no stair */
    int side_count;
    DraftFace *side_faces;
} Draft;

static bool is_stair(const DraftFace *face) { return face->sides.right == on_patch(STAIR); }

/* Moves a point onto the given sides of the root, and onto any that it has crossed. */
static Vec3 confine(const Octree *tree, Vec3 point, unsigned sides)
{
    const Vec3 low = octree_point(tree, vec3(0, 0, 0), 0);
    const Vec3 high = octree_point(tree, vec3(1, 1, 1), 0);
    for (int d = 0; d < tree->plan.dim; ++d)
        point.at[d] = sides >> 2 * d & 1   ? low.at[d]
                      : sides >> 2 * d & 2 ? high.at[d]
                                           : clamped(point.at[d], low.at[d], high.at[d]);
    return point;
}

/* On a side of the root, alternate projections find the line where the surface meets that side. */
static Vec3 find_foot(const Octree *tree, const FacetTree *surface, Vec3 point, unsigned sides)
{
    for (int pass = 0; pass < 40; ++pass) {
        const Vec3 nearest = facet_tree_nearest(surface, point);
        point = confine(tree, nearest, sides);
        if (same_point(point, nearest)) break;
    }
    return point;
}

/* The staircase's nodes, then their feet. Feet that coincide are one node. */
static Status place_nodes(Draft *draft, const FacetTree *surface, PolyMesh *mesh, Arena *scratch,
                          Run *run)
{
    const Staircase *stairs = &draft->stairs;
    const int plain = stairs->nodes.count;
    int feet = 0;
    ALLOCATE(scratch, draft->foot_of, plain);
    for (const DraftFace *face = stairs->faces; face < stairs->faces + stairs->face_count; ++face)
        for (int k = 0; is_stair(face) && k < face->count; ++k)
            if (!draft->foot_of[face->corner[k]]) draft->foot_of[face->corner[k]] = plain + feet++;

    Vec3 *found;
    ALLOCATE(scratch, found, feet);
    ALLOCATE(&mesh->arena, mesh->nodes, plain + feet);
#pragma omp parallel for schedule(dynamic, 512)
    for (int node = 0; node < plain; ++node) {
        mesh->nodes[node] = staircase_point(draft->tree, stairs, node);
        if (draft->foot_of[node])
            found[draft->foot_of[node] - plain] =
                find_foot(draft->tree, surface, mesh->nodes[node],
                          staircase_sides(draft->tree, stairs, node));
    }
    KeyMap distinct;
    TRY(key_map_create(&distinct, (size_t)feet, scratch, run));
    for (int node = 0; node < plain; ++node) {
        if (!draft->foot_of[node]) continue;
        const Vec3 foot = found[draft->foot_of[node] - plain];
        draft->foot_of[node] = plain + key_map_add(&distinct, point_key(foot));
        mesh->nodes[draft->foot_of[node]] = foot;
    }
    mesh->node_count = plain + distinct.count;
    return FUDO_OK;
}

static void drop_repeated_corners(DraftFace *face)
{
    int kept = 1;
    for (int k = 1; k < face->count; ++k)
        if (face->corner[k] != face->corner[kept - 1]) face->corner[kept++] = face->corner[k];
    face->count = kept - (kept > 1 && face->corner[kept - 1] == face->corner[0]);
}

/* What stairs share: in 3-D the edge from corner k to the next, in 2-D corner k itself. */
typedef struct {
    int a, b;
    int cell;
    int sharers;
    int other_cell;
    bool is_start;
} Ridge;

static DraftFace side_face(const Draft *draft, const Ridge *ridge)
{
    const int a = ridge->a, b = ridge->b, *foot = draft->foot_of;
    FaceSides sides = {ridge->cell, ridge->other_cell};
    if (ridge->sharers == 1)
        sides.right = on_patch(__builtin_ctz(staircase_sides(draft->tree, &draft->stairs, a) &
                                             staircase_sides(draft->tree, &draft->stairs, b)));
    if (a != b) return (DraftFace){sides, 4, {a, b, foot[b], foot[a]}};
    return ridge->is_start ? (DraftFace){sides, 2, {a, foot[a]}}
                           : (DraftFace){sides, 2, {foot[a], a}};
}

/* A ridge gets a face unless its stairs belong to one cell. Where four stairs share a ridge, two
 * cells touch along it and each has two of them. */
static Status add_side_faces(Draft *draft, Arena *scratch, Run *run)
{
    const DraftFace *faces = draft->stairs.faces, *end = faces + draft->stairs.face_count;
    size_t most = 0;
    for (const DraftFace *face = faces; face < end; ++face)
        if (is_stair(face)) most += (size_t)face->count;
    KeyMap map;
    Ridge *ridges;
    TRY(key_map_create(&map, most, scratch, run));
    ALLOCATE(scratch, ridges, most);
    for (const DraftFace *face = faces; face < end; ++face)
        for (int k = 0; is_stair(face) && k < face->count; ++k) {
            const int a = face->corner[k];
            const int b = face->count == 2 ? a : face->corner[(k + 1) % face->count];
            const uint64_t key = (uint64_t)(a < b ? a : b) << 32 | (uint64_t)(a < b ? b : a);
            Ridge *ridge = &ridges[key_map_add(&map, key)];
            if (!ridge->sharers) *ridge = (Ridge){a, b, face->sides.left, .is_start = k == 0};
            if (ridge->sharers++) ridge->other_cell = face->sides.left;
        }
    ALLOCATE(scratch, draft->side_faces, map.count);
    for (const Ridge *ridge = ridges; ridge < ridges + map.count; ++ridge)
        if (ridge->sharers == 1 || (ridge->sharers == 2 && ridge->cell != ridge->other_cell)) {
            draft->side_faces[draft->side_count] = side_face(draft, ridge);
            drop_repeated_corners(&draft->side_faces[draft->side_count++]);
        }
    return FUDO_OK;
}

static void carry_stairs_to_wall(Draft *draft)
{
    for (int f = 0; f < draft->stairs.face_count; ++f) {
        DraftFace *face = &draft->stairs.faces[f];
        if (!is_stair(face)) continue;
        for (int k = 0; k < face->count; ++k) face->corner[k] = draft->foot_of[face->corner[k]];
        drop_repeated_corners(face);
    }
}

static const DraftFace *draft_face_at(const Draft *draft, int f)
{
    const int plain = draft->stairs.face_count;
    return f < plain ? &draft->stairs.faces[f] : &draft->side_faces[f - plain];
}

/* Puts the faces in the mesh's order: inner ones, then a patch for each kind that has any. */
static Status gather_faces(const Draft *draft, const Enclosure *enclosure, PolyMesh *mesh,
                           Arena *scratch, Run *run)
{
    static const char *const NAMES[PATCH_KINDS] = {"far_field", "symmetry", "wall"};
    const int drafts = draft->stairs.face_count + draft->side_count;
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
                (Patch){NAMES[kind], (PatchKind)kind, first, count};
    }
    return FUDO_OK;
}

static Status connect_mesh(Draft *draft, const FacetTree *surface, const Enclosure *enclosure,
                           PolyMesh *mesh, Run *run)
{
    SCRATCH(scratch);
    *mesh = (PolyMesh){.dim = draft->tree->plan.dim, .cell_count = draft->fluid.count};
    ALLOCATE(&mesh->arena, mesh->family, mesh->cell_count);
    memcpy(mesh->family, draft->fluid.family, (size_t)mesh->cell_count * sizeof *mesh->family);
    TRY(staircase_build(draft->tree, &draft->fluid, &draft->stairs, &scratch, run));
    TRY(place_nodes(draft, surface, mesh, &scratch, run));
    TRY(add_side_faces(draft, &scratch, run));
    carry_stairs_to_wall(draft);
    return gather_faces(draft, enclosure, mesh, &scratch, run);
}

/* Growing can turn a cell inside out in a narrow gap. Such cells become wall cells. */
static bool give_up_shrunken_cells(Octree *tree, const FluidCells *fluid, const PolyMesh *mesh)
{
    bool any = false;
    for (int cell = 0; cell < mesh->cell_count; ++cell) {
        Octant *leaf = &tree->octants[fluid->leaf_of[cell]];
        const double size = tree->plan.size / (1 << leaf->level);
        if (!(mesh->volume[cell] > 0.1 * size * size * (mesh->dim == 3 ? size : 1)))
            any = leaf->meets_wall = true;
    }
    return any;
}

Status cut_cells(Octree *tree, const FacetTree *surface, const Enclosure *enclosure, PolyMesh *mesh,
                 Run *run)
{
    for (;;) {
        SCRATCH(scratch);
        Draft draft = {.tree = tree};
        TRY(find_fluid_cells(tree, enclosure->seed, &draft.fluid, &scratch, run));
        TRY(connect_mesh(&draft, surface, enclosure, mesh, run));
        TRY(poly_mesh_measure(mesh, run));
        if (!give_up_shrunken_cells(tree, &draft.fluid, mesh)) return FUDO_OK;
        arena_free(&mesh->arena);
    }
}
