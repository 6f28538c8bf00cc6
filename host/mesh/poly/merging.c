/* Cells are joined by union-find, in rounds: all the bad faces of a round are found first, and each
 * union then merges once at most. Each round removes a cell, so the rounds end. */
#include "mesh/poly/merging.h"

enum { MOST_FACES = 500 }; /* of a union that is worth finding a partner for */

typedef struct {
    FaceSides pair; /* to merge */
    int culprit;    /* a cell at the fault, to check again */
} Plan;

typedef struct {
    PolyMesh *mesh;
    int *above;     /* by root */
    int *parent;    /* of the union-find */
    int *next;      /* a ring through the cells of each union */
    double *weight; /* by root: the sum of |volume|, by which centres are averaged */
    double least_cosine;
    int plan_count;
    Plan *plans; /* to carry out at the end of the round */
    Arena arena;
} Merger;

static bool is_bad_face(const Merger *merger, int face, int left, int right)
{
    const PolyMesh *mesh = merger->mesh;
    const Vec3 beyond = right < 0 ? mesh->face_centre[face] : mesh->cell_centre[right];
    const Vec3 step = minus(beyond, mesh->cell_centre[left]), area = mesh->face_area[face];
    const double least = right < 0 ? 0.02 : merger->least_cosine, along = dot(step, area);
    return !(along > 0 && along * along > least * least * squared(step) * squared(area)) &&
           squared(area) > 0;
}

static Status plan_merge(Merger *merger, int a, int b, int culprit, Run *run)
{
    MAKE_ROOM(&merger->arena, merger->plans, merger->plan_count);
    merger->plans[merger->plan_count++] = (Plan){{a, b}, culprit};
    return FUDO_OK;
}

static int root_above(Merger *merger, int root)
{
    return merger->above[root] < 0 ? -1 : find_root(merger->parent, merger->above[root]);
}

static Vec3 joint_centre(const Merger *merger, int a, int b)
{
    const Vec3 *centre = merger->mesh->cell_centre;
    return between(centre[a], centre[b],
                   merger->weight[b] / (merger->weight[a] + merger->weight[b] + 1e-300));
}

/* Over the faces of two unions as one cell: the sum of a cost that is 0 under 60 degrees and 1 at
 * the limit. Infinite if one is past it, or if they are too many. */
static double cost_of_merging(Merger *merger, int a, int b)
{
    const PolyMesh *mesh = merger->mesh;
    const Vec3 centre = joint_centre(merger, a, b);
    double cost = 0;
    int faces = 0;
    for (int side = 0; side < 2; ++side) {
        int cell = side ? b : a;
        do {
            for (int k = 0; k < group_size(&mesh->faces, cell); ++k) {
                const int face = group_items(&mesh->faces, cell)[k];
                int other = other_side(mesh->sides[face], cell);
                if (other >= 0) other = find_root(merger->parent, other);
                if (++faces > MOST_FACES) return INFINITY;
                if (other == a || other == b) continue;
                const Vec3 area = scaled(mesh->face_area[face], outward(mesh, face, cell));
                const Vec3 step =
                    minus(other < 0 ? mesh->face_centre[face] : mesh->cell_centre[other], centre);
                const double cosine = dot(area, step) / (norm(area) * norm(step) + 1e-300);
                if (cosine < merger->least_cosine) return INFINITY;
                cost += pow(greater(0.5 - cosine, 0) / (0.5 - merger->least_cosine), 2);
            }
        } while ((cell = merger->next[cell]) != (side ? b : a));
    }
    return cost;
}

/* Offers each neighbour of the union `root` as its partner. */
static void find_partner(Merger *merger, int root, FaceSides *best, double *least)
{
    const PolyMesh *mesh = merger->mesh;
    int cell = root, faces = 0;
    do {
        for (int k = 0; k < group_size(&mesh->faces, cell); ++k) {
            if (++faces > MOST_FACES) return;
            int other = neighbour_of(mesh, cell, k);
            if (other < 0 || (other = find_root(merger->parent, other)) == root ||
                (merger->above[other] >= 0 && root_above(merger, other) != root))
                continue;
            const double cost = cost_of_merging(merger, root, other);
            if (cost < *least) *least = cost, *best = (FaceSides){root, other};
        }
    } while ((cell = merger->next[cell]) != root);
}

/* Merging across the bad face itself often sets off a chain of merges, so a partner that leaves no
 * bad face is sought first. */
static Status merge_sideways(Merger *merger, int a, int b, Run *run)
{
    FaceSides best = {a, b};
    double least = cost_of_merging(merger, a, b);
    find_partner(merger, a, &best, &least);
    find_partner(merger, b, &best, &least);
    return plan_merge(merger, best.left, best.right, a, run);
}

static Status check_face(Merger *merger, int face, Run *run)
{
    const FaceSides sides = merger->mesh->sides[face];
    const int a = find_root(merger->parent, sides.left);
    const int b = sides.right < 0 ? -1 : find_root(merger->parent, sides.right);
    if (a == b || !is_bad_face(merger, face, a, b)) return FUDO_OK;
    const int over_a = root_above(merger, a), over_b = b < 0 ? -1 : root_above(merger, b);
    if (b >= 0 && (over_a == b || over_b == a)) return plan_merge(merger, a, b, a, run);
    if (b >= 0 && over_a < 0 && over_b < 0) return merge_sideways(merger, a, b, run);
    if (over_a >= 0) TRY(plan_merge(merger, a, over_a, a, run));
    return over_b >= 0 ? plan_merge(merger, b, over_b, b, run) : FUDO_OK;
}

/* Checks a union's faces. An inverted one merges upwards, or else across its largest face. */
static Status check_union(Merger *merger, int root, Run *run)
{
    const PolyMesh *mesh = merger->mesh;
    int widest = -1, cell = root;
    double most = -1;
    do {
        for (int k = 0; k < group_size(&mesh->faces, cell); ++k) {
            const int face = group_items(&mesh->faces, cell)[k];
            const int other = other_side(mesh->sides[face], cell);
            TRY(check_face(merger, face, run));
            if (other >= 0 && find_root(merger->parent, other) != root &&
                squared(mesh->face_area[face]) > most)
                most = squared(mesh->face_area[face]), widest = find_root(merger->parent, other);
        }
    } while ((cell = merger->next[cell]) != root);
    if (mesh->volume[root] > 0 || widest < 0) return FUDO_OK;
    return plan_merge(merger, root, merger->above[root] < 0 ? widest : root_above(merger, root),
                      root, run);
}

static void unite(Merger *merger, FaceSides pair)
{
    PolyMesh *mesh = merger->mesh;
    int a = find_root(merger->parent, pair.left), b = find_root(merger->parent, pair.right);
    if (a == b) return;
    const int above = root_above(merger, a) == b   ? merger->above[b]
                      : root_above(merger, b) == a ? merger->above[a]
                                                   : -1;
    if (b < a) {
        const int held = a;
        a = b, b = held;
    }
    const int after = merger->next[a];
    merger->next[a] = merger->next[b], merger->next[b] = after;
    merger->parent[b] = a, merger->above[a] = above;
    mesh->cell_centre[a] = joint_centre(merger, a, b);
    merger->weight[a] += merger->weight[b];
    mesh->volume[a] += mesh->volume[b];
}

/* Renumbers the cells in their order, and drops the faces inside a union. */
static Status compact(PolyMesh *mesh, int *parent, int *merged_into, Run *run)
{
    int cells = 0, faces = 0, corners = 0;
    for (int cell = 0; cell < mesh->cell_count; ++cell) {
        const int root = find_root(parent, cell);
        merged_into[cell] = root == cell ? cells++ : merged_into[root];
        if (root != cell) continue;
        mesh->volume[cells - 1] = mesh->volume[cell];
        mesh->cell_centre[cells - 1] = mesh->cell_centre[cell];
        if (mesh->morton_key) mesh->morton_key[cells - 1] = mesh->morton_key[cell];
    }
    if (cells == mesh->cell_count) return FUDO_OK;
    for (int face = 0; face < mesh->face_count; ++face) {
        FaceSides sides = mesh->sides[face];
        sides.left = merged_into[sides.left];
        if (sides.right >= 0) sides.right = merged_into[sides.right];
        if (sides.left == sides.right) continue;
        const int first = mesh->corners.start[face], past = mesh->corners.start[face + 1];
        mesh->corners.start[faces] = corners;
        for (int k = first; k < past; ++k) mesh->corners.items[corners++] = mesh->corners.items[k];
        mesh->face_area[faces] = mesh->face_area[face];
        mesh->face_centre[faces] = mesh->face_centre[face];
        mesh->sides[faces++] = sides;
    }
    const int dropped = mesh->face_count - faces;
    mesh->corners.start[faces] = corners;
    mesh->cell_count = cells, mesh->face_count = faces, mesh->inner_count -= dropped;
    for (int p = 0; p < mesh->patch_count; ++p) mesh->patches[p].first -= dropped;
    arena_release(&mesh->arena, mesh->faces.start);
    arena_release(&mesh->arena, mesh->faces.items);
    return faces_of_cells(mesh->sides, faces, cells, &mesh->faces, &mesh->arena, run);
}

static Status merge(Merger *merger, int *merged_into, Run *run)
{
    PolyMesh *mesh = merger->mesh;
    int *checked_in, *merged_in; /* by root: the last round that did so */
    bool *is_bad;
    ALLOCATE(&merger->arena, merged_in, mesh->cell_count);
    ALLOCATE(&merger->arena, merger->parent, mesh->cell_count);
    ALLOCATE(&merger->arena, merger->next, mesh->cell_count);
    ALLOCATE(&merger->arena, merger->weight, mesh->cell_count);
    ALLOCATE(&merger->arena, checked_in, mesh->cell_count);
    ALLOCATE(&merger->arena, is_bad, mesh->face_count);
#pragma omp parallel for
    for (int cell = 0; cell < mesh->cell_count; ++cell) {
        merger->parent[cell] = merger->next[cell] = cell;
        merger->weight[cell] = fabs(mesh->volume[cell]);
    }
#pragma omp parallel for
    for (int face = 0; face < mesh->face_count; ++face)
        is_bad[face] = is_bad_face(merger, face, mesh->sides[face].left, mesh->sides[face].right);
    for (int face = 0; face < mesh->face_count; ++face)
        if (is_bad[face]) TRY(check_face(merger, face, run));
    for (int cell = 0; cell < mesh->cell_count; ++cell)
        if (!(mesh->volume[cell] > 0)) TRY(check_union(merger, cell, run));
    for (int round = 1, done = 0; done < merger->plan_count; ++round) {
        const int end = merger->plan_count;
        for (int i = done; i < end; ++i) {
            const FaceSides pair = merger->plans[i].pair;
            if (merged_in[pair.left] == round || merged_in[pair.right] == round) continue;
            merged_in[pair.left] = merged_in[pair.right] = round;
            unite(merger, pair);
        }
        for (; done < end; ++done)
            for (int k = 0; k < 2; ++k) {
                const Plan plan = merger->plans[done];
                const int root = find_root(merger->parent, k ? plan.culprit : plan.pair.left);
                if (checked_in[root] != round) TRY(check_union(merger, root, run));
                checked_in[root] = round;
            }
    }
    return compact(mesh, merger->parent, merged_into, run);
}

Status merge_bad_cells(PolyMesh *mesh, int *above, double degrees, int *merged_into, Run *run)
{
    PHASE("merging cells");
    Merger merger = {mesh, .least_cosine = cos(radians(degrees))};
    merger.above = above;
    const Status status = merge(&merger, merged_into, run);
    arena_free(&merger.arena);
    return status;
}
