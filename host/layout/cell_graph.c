/* Agglomeration for multigrid. Octree meshes merge sibling leaves. Other meshes, and the Poisson
 * equation, use pairwise agglomeration across the face of greatest conductance |S|^2 / (S . d), for
 * face area vector S and centre-to-centre vector d. */
#include "layout/cell_graph.h"

#include "core/key_map.h"
#include "grid.h"

#include <omp.h>
#include <string.h>

CellGraph graph_of_mesh(const PolyMesh *mesh)
{
    return (CellGraph){mesh->dim,
                       mesh->cell_count,
                       mesh->face_count,
                       mesh->patches,
                       mesh->sides,
                       mesh->face_area,
                       mesh->faces,
                       mesh->morton_key,
                       mesh->cell_centre,
                       mesh->volume,
                       NULL};
}

/* Flood fill: sets `seed_of` for the siblings that are connected to `seed`, unless it is alone.
 * Siblings across a thin wall stay apart. `next` is the queue, as a linked list. */
static void group_siblings(const CellGraph *graph, int seed, int *seed_of, int *next)
{
    const uint64_t parent_key = graph->morton_key[seed] >> graph->dim;
    int last = seed;
    seed_of[seed] = seed;
    for (int cell = seed;; cell = next[cell]) {
        for (int k = 0; k < group_size(&graph->faces, cell); ++k) {
            const int other = across(graph, group_items(&graph->faces, cell)[k], cell);
            if (other >= 0 && graph->morton_key[other] >> graph->dim == parent_key &&
                seed_of[other] < 0)
                seed_of[other] = seed, last = next[last] = other;
        }
        if (cell == last) break;
    }
    if (last == seed) seed_of[seed] = -1;
}

/* The group, if any, that a cell shares its largest face with. */
static int closest_group(const CellGraph *graph, int cell, const int *parent)
{
    int group = -1;
    double largest = -1;
    for (int k = 0; k < group_size(&graph->faces, cell); ++k) {
        const int face = group_items(&graph->faces, cell)[k], other = across(graph, face, cell);
        if (other >= 0 && parent[other] >= 0 && squared(graph->face_area[face]) > largest) {
            largest = squared(graph->face_area[face]);
            group = parent[other];
        }
    }
    return group;
}

Status merge_siblings(const CellGraph *fine, CellGraph *coarse, int *parent, Arena *arena, Run *run)
{
    SCRATCH(scratch);
    uint64_t *morton_key;
    int *next, *group, count = 0;
    ALLOCATE(arena, morton_key, fine->cell_count);
    ALLOCATE(&scratch, next, fine->cell_count);
    ALLOCATE(&scratch, group, fine->cell_count);
    memset(group, -1, fine->cell_count * sizeof *group);
#pragma omp parallel if (fine->cell_count > WORTH_SHARING)
    { /* a thread takes whole subtrees, so that siblings fall to the same one */
        enum { SUBTREE_BITS = 12 };
        const unsigned thread = omp_get_thread_num(), threads = omp_get_num_threads();
        for (int cell = 0; cell < fine->cell_count; ++cell)
            if ((unsigned)scramble(fine->morton_key[cell] >> SUBTREE_BITS) % threads == thread &&
                group[cell] < 0)
                group_siblings(fine, cell, group, next);
    }
    for (int cell = 0; cell < fine->cell_count; ++cell) { /* a seed is its group's first cell */
        if (group[cell] == cell)
            morton_key[group[cell] = count++] = fine->morton_key[cell] >> fine->dim;
        else if (group[cell] >= 0)
            group[cell] = group[group[cell]];
    }
#pragma omp parallel for if (fine->cell_count > WORTH_SHARING)
    for (int cell = 0; cell < fine->cell_count; ++cell) /* lone cells join a neighbour */
        parent[cell] = group[cell] >= 0 ? group[cell] : closest_group(fine, cell, group);
    for (int cell = 0; cell < fine->cell_count; ++cell)
        if (parent[cell] < 0)
            morton_key[parent[cell] = count++] = fine->morton_key[cell] >> fine->dim;
    *coarse = (CellGraph){fine->dim, count, .patches = fine->patches, .morton_key = morton_key};
    return FUDO_OK;
}

typedef struct {
    FaceSides *sides;
    Vec3 *area;
    float *conductance;
    int count;
} Faces;

/* Area vectors that cancel would hide a wall, or disconnect a group from one that surrounds it. So
 * boundary faces merge only if they face the same way, and for a hyperbolic system no opposed faces
 * merge. */
static bool may_merge(FaceSides sides, Vec3 area, Vec3 merged, bool hyperbolic)
{
    if (sides.right < 0) return nearest_direction(merged) == nearest_direction(area);
    return !hyperbolic || dot(merged, area) >= 0;
}

static int merge_face(Faces *faces, int first, FaceSides sides, Vec3 area, bool hyperbolic)
{
    int face = first;
    while (face < faces->count && (faces->sides[face].right != sides.right ||
                                   !may_merge(sides, area, faces->area[face], hyperbolic)))
        ++face;
    if (face == faces->count) faces->sides[faces->count++] = sides;
    faces->area[face] = plus(faces->area[face], area);
    return face;
}

/* Appends the faces that a group has with later groups and with the boundary. */
static void merge_faces_of(const CellGraph *fine, const int *parent, const Groups *children,
                           int group, bool hyperbolic, Faces *faces)
{
    const int first = faces->count;
    for (int c = 0; c < group_size(children, group); ++c) {
        const int cell = group_items(children, group)[c];
        for (int k = 0; k < group_size(&fine->faces, cell); ++k) {
            const int face = group_items(&fine->faces, cell)[k], other = across(fine, face, cell);
            const FaceSides sides = {group, other < 0 ? other : parent[other]};
            if (other < 0 ? !hyperbolic && fine->patches[on_patch(other)].kind != FAR_FIELD
                          : sides.right <= group)
                continue;
            const int merged =
                merge_face(faces, first, sides, area_leaving(fine, face, cell), hyperbolic);
            if (fine->conductance) faces->conductance[merged] += fine->conductance[face];
        }
    }
}

static Status allocate_faces(Faces *faces, int count, const CellGraph *fine, Arena *arena, Run *run)
{
    ALLOCATE(arena, faces->sides, count);
    ALLOCATE(arena, faces->area, count);
    if (fine->conductance) ALLOCATE(arena, faces->conductance, count);
    return FUDO_OK;
}

/* Each thread lists the faces of a range of groups, and the lists are then joined in order. */
Status merge_faces(const CellGraph *fine, const int *parent, bool hyperbolic, CellGraph *coarse,
                   Arena *arena, Run *run)
{
    SCRATCH(scratch);
    Groups children;
    TRY(groups_build(parent, fine->cell_count, coarse->cell_count, &children, &scratch, run));
    const int parts = fine->face_count > WORTH_SHARING ? 4 * omp_get_max_threads() : 1;
    Faces *lists, faces = {0};
    int *firsts, *starts; /* by part: its first group, and its first face */
    ALLOCATE(&scratch, lists, parts);
    ALLOCATE(&scratch, firsts, parts + 1);
    ALLOCATE(&scratch, starts, parts + 1);
    for (int p = 1; p < parts; ++p) /* by their children, of which a line has many */
        firsts[p] = parent[children.items[part_start(fine->cell_count, p, parts)]];
    firsts[parts] = coarse->cell_count;
#pragma omp parallel for if (parts > 1)
    for (int p = 0; p < parts; ++p) {
        int most = 0;
        for (int c = children.start[firsts[p]]; c < children.start[firsts[p + 1]]; ++c)
            most += group_size(&fine->faces, children.items[c]);
        starts[p] = most;
    }
    for (int p = 0; p < parts; ++p) TRY(allocate_faces(&lists[p], starts[p], fine, &scratch, run));
#pragma omp parallel for schedule(dynamic) if (parts > 1)
    for (int p = 0; p < parts; ++p) {
        Faces list = lists[p];
        for (int group = firsts[p]; group < firsts[p + 1]; ++group)
            merge_faces_of(fine, parent, &children, group, hyperbolic, &list);
        starts[p] = list.count;
    }
    TRY(allocate_faces(&faces, faces.count = sizes_to_starts(starts, parts), fine, arena, run));
#pragma omp parallel for if (parts > 1)
    for (int p = 0; p < parts; ++p) {
        const size_t count = starts[p + 1] - starts[p];
        memcpy(faces.sides + starts[p], lists[p].sides, count * sizeof *faces.sides);
        memcpy(faces.area + starts[p], lists[p].area, count * sizeof *faces.area);
        if (faces.conductance)
            memcpy(faces.conductance + starts[p], lists[p].conductance, count * sizeof(float));
    }
    arena_free(&scratch);
    coarse->face_count = faces.count;
    coarse->sides = faces.sides;
    coarse->face_area = faces.area;
    coarse->conductance = faces.conductance;
    return faces_of_cells(faces.sides, faces.count, coarse->cell_count, &coarse->faces, arena, run);
}

double face_conductance(const CellGraph *graph, int face)
{
    if (graph->conductance) return graph->conductance[face];
    const FaceSides sides = graph->sides[face];
    const Vec3 area = graph->face_area[face];
    if (sides.right < 0) return 2 * squared(area) / graph->volume[sides.left];
    const Vec3 step = minus(graph->centre[sides.right], graph->centre[sides.left]);
    const double least = MIN_COSINE * sqrt(squared(area) * squared(step));
    return squared(area) / (greater(dot(area, step), least) + 1e-300);
}

/* Pairs each cell with its most strongly coupled free neighbour. If that coupling is weak, the cell
 * joins the pair of its strongest neighbour instead. Returns the number of groups. */
static int choose_pairs(const CellGraph *graph, const float *conductance, int *parent)
{
    int count = 0;
    for (int cell = 0; cell < graph->cell_count; ++cell) parent[cell] = -1;
    for (int cell = 0; cell < graph->cell_count; ++cell) {
        if (parent[cell] >= 0) continue;
        int best[2] = {cell, cell}; /* among the free and the paired neighbours */
        double strength[2] = {0, 0};
        for (int k = 0; k < group_size(&graph->faces, cell); ++k) {
            const int face = group_items(&graph->faces, cell)[k], other = across(graph, face, cell);
            if (other < 0) continue;
            const bool taken = parent[other] >= 0;
            if (conductance[face] > 1.1 * strength[taken]) /* rounding must not break ties */
                strength[taken] = conductance[face], best[taken] = other;
        }
        if (strength[0] >= 0.3 * strength[1])
            parent[cell] = parent[best[0]] = count++;
        else
            parent[cell] = parent[best[1]];
    }
    return count;
}

static Status pair_once(const CellGraph *fine, bool hyperbolic, CellGraph *coarse, int *parent,
                        Arena *arena, Run *run)
{
    SCRATCH(scratch);
    float *conductance;
    Vec3 *centre;
    double *volume;
    ALLOCATE(&scratch, conductance, fine->face_count);
#pragma omp parallel for
    for (int face = 0; face < fine->face_count; ++face)
        conductance[face] = (float)face_conductance(fine, face);
    const int count = choose_pairs(fine, conductance, parent);
    ALLOCATE(arena, centre, count);
    ALLOCATE(arena, volume, count);
    for (int cell = 0; cell < fine->cell_count && !fine->conductance; ++cell) {
        const int group = parent[cell];
        volume[group] += fine->volume[cell];
        centre[group] =
            between(centre[group], fine->centre[cell], fine->volume[cell] / volume[group]);
    }
    *coarse =
        (CellGraph){fine->dim, count, .patches = fine->patches, .centre = centre, .volume = volume};
    return merge_faces(fine, parent, hyperbolic, coarse, arena, run);
}

Status pair_cells(const CellGraph *fine, int times, bool hyperbolic, CellGraph *coarse,
                  int **parent, Arena *arena, Run *run)
{
    SCRATCH(scratch);
    CellGraph paired;
    int *next_parent;
    ALLOCATE(arena, *parent, fine->cell_count);
    if (times == 1) return pair_once(fine, hyperbolic, coarse, *parent, arena, run);
    TRY(pair_once(fine, hyperbolic, &paired, *parent, &scratch, run));
    TRY(pair_cells(&paired, times - 1, hyperbolic, coarse, &next_parent, arena, run));
    for (int cell = 0; cell < fine->cell_count; ++cell)
        (*parent)[cell] = next_parent[(*parent)[cell]];
    return FUDO_OK;
}

Status agglomerate(const CellGraph *fine, CellGraph *coarse, int **parent, Arena *arena, Run *run)
{
    if (!fine->morton_key) return pair_cells(fine, fine->dim, true, coarse, parent, arena, run);
    ALLOCATE(arena, *parent, fine->cell_count);
    TRY(merge_siblings(fine, coarse, *parent, arena, run));
    return merge_faces(fine, *parent, true, coarse, arena, run);
}

int colour_cells(const CellGraph *graph, const Groups *lines, int line_count, int *colour)
{
    int colours = 0;
    for (int cell = 0; cell < graph->cell_count; ++cell) colour[cell] = -1;
    for (int k = 0; k < line_count + graph->cell_count; ++k) {
        const int alone = k - line_count, *cells = alone < 0 ? group_items(lines, k) : &alone;
        const int *past = cells + (alone < 0 ? group_size(lines, k) : colour[alone] < 0);
        uint64_t taken = 0;
        for (const int *cell = cells; cell < past; ++cell)
            for (int f = 0; f < group_size(&graph->faces, *cell); ++f) {
                const int other = across(graph, group_items(&graph->faces, *cell)[f], *cell);
                if (other >= 0 && colour[other] >= 0) taken |= (uint64_t)1 << colour[other] % 64;
            }
        const int free = ~taken ? __builtin_ctzll(~taken) : 64;
        for (const int *cell = cells; cell < past; ++cell) colour[*cell] = free;
        if (free >= colours) colours = free + 1;
    }
    return colours;
}
