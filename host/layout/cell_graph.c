#include "layout/cell_graph.h"

#include "grid.h"

CellGraph graph_of_mesh(const PolyMesh *mesh)
{
    return (CellGraph){mesh->dim,         mesh->cell_count, mesh->face_count, mesh->patches,
                       mesh->sides,       mesh->face_area,  mesh->faces,      mesh->family,
                       mesh->cell_centre, mesh->volume};
}

/* Makes a group of `seed` and the kin that connect to it. Kin across a thin wall stay apart. */
static int gather_kin(const CellGraph *graph, int seed, int group, int *parent, int *members)
{
    const uint64_t kin = graph->family[seed] >> graph->dim;
    int count = 0;
    parent[members[count++] = seed] = group;
    for (int m = 0; m < count; ++m)
        for (int k = 0; k < group_size(&graph->faces, members[m]); ++k) {
            const int other = across(graph, group_items(&graph->faces, members[m])[k], members[m]);
            if (other >= 0 && parent[other] < 0 && graph->family[other] >> graph->dim == kin)
                parent[members[count++] = other] = group;
        }
    return count;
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

static Status choose_parents(const CellGraph *fine, CellGraph *coarse, int *parent, Arena *arena,
                             Run *run)
{
    SCRATCH(scratch);
    uint64_t *family;
    int *members, *chosen, count = 0;
    ALLOCATE(arena, family, fine->cell_count);
    ALLOCATE(&scratch, members, fine->cell_count);
    ALLOCATE(&scratch, chosen, fine->cell_count);
    for (int cell = 0; cell < fine->cell_count; ++cell) parent[cell] = -1;
    for (int cell = 0; cell < fine->cell_count; ++cell) {
        if (parent[cell] >= 0) continue;
        if (gather_kin(fine, cell, count, parent, members) > 1)
            family[count++] = fine->family[cell] >> fine->dim;
        else
            parent[cell] = -1;
    }
    for (int cell = 0; cell < fine->cell_count; ++cell) { /* those without kin join a neighbour */
        chosen[cell] = parent[cell] >= 0 ? parent[cell] : closest_group(fine, cell, parent);
        if (chosen[cell] < 0) family[chosen[cell] = count++] = fine->family[cell] >> fine->dim;
    }
    for (int cell = 0; cell < fine->cell_count; ++cell) parent[cell] = chosen[cell];
    *coarse = (CellGraph){fine->dim, count, .patches = fine->patches, .family = family};
    return FUDO_OK;
}

typedef struct {
    FaceSides *sides;
    Vec3 *area;
    int count;
} Faces;

/* Areas that cancel would hide a wall, or cut a group off from the one that surrounds it. So
 * boundary faces merge only if they face the same way, and for waves no faces merge that are
 * opposed. */
static bool may_merge(FaceSides sides, Vec3 area, Vec3 merged, bool for_waves)
{
    if (sides.right < 0) return side_faced_by(merged) == side_faced_by(area);
    return !for_waves || dot(merged, area) >= 0;
}

static void merge_face(Faces *faces, int first, FaceSides sides, Vec3 area, bool for_waves)
{
    int face = first;
    while (face < faces->count && (faces->sides[face].right != sides.right ||
                                   !may_merge(sides, area, faces->area[face], for_waves)))
        ++face;
    if (face == faces->count) faces->sides[faces->count++] = sides;
    faces->area[face] = plus(faces->area[face], area);
}

static Status merge_faces(const CellGraph *fine, const int *parent, bool for_waves,
                          CellGraph *coarse, Arena *arena, Run *run)
{
    SCRATCH(scratch);
    Groups children;
    TRY(groups_build(parent, fine->cell_count, coarse->cell_count, &children, &scratch, run));

    Faces faces = {0};
    ALLOCATE(arena, faces.sides, fine->face_count);
    ALLOCATE(arena, faces.area, fine->face_count);
    for (int group = 0; group < coarse->cell_count; ++group) {
        const int first = faces.count;
        for (int c = 0; c < group_size(&children, group); ++c) {
            const int cell = group_items(&children, group)[c];
            for (int k = 0; k < group_size(&fine->faces, cell); ++k) {
                const int face = group_items(&fine->faces, cell)[k],
                          other = across(fine, face, cell);
                const FaceSides sides = {group, other < 0 ? other : parent[other]};
                if (other < 0 ? for_waves || fine->patches[on_patch(other)].kind == FAR_FIELD
                              : sides.right > group)
                    merge_face(&faces, first, sides, area_leaving(fine, face, cell), for_waves);
            }
        }
    }
    coarse->face_count = faces.count;
    coarse->sides = faces.sides;
    coarse->face_area = faces.area;
    return faces_of_cells(faces.sides, faces.count, coarse->cell_count, &coarse->faces, arena, run);
}

double face_conductance(const CellGraph *graph, int face)
{
    const FaceSides sides = graph->sides[face];
    const Vec3 area = graph->face_area[face];
    if (sides.right < 0) return 2 * squared(area) / graph->volume[sides.left];
    const Vec3 step = minus(graph->centre[sides.right], graph->centre[sides.left]);
    const double least = LEAST_COSINE * sqrt(squared(area) * squared(step));
    return squared(area) / (greater(dot(area, step), least) + 1e-300);
}

/* A cell whose good neighbours are all taken joins the best one's pair. Returns the groups. */
static int choose_pairs(const CellGraph *graph, const float *conductance, int *parent)
{
    int count = 0;
    for (int cell = 0; cell < graph->cell_count; ++cell) parent[cell] = -1;
    for (int cell = 0; cell < graph->cell_count; ++cell) {
        if (parent[cell] >= 0) continue;
        int best[2] = {cell, cell}; /* of the free neighbours, and of the others */
        double strength[2] = {0, 0};
        for (int k = 0; k < group_size(&graph->faces, cell); ++k) {
            const int face = group_items(&graph->faces, cell)[k], other = across(graph, face, cell);
            if (other < 0) continue;
            const bool taken = parent[other] >= 0;
            if (conductance[face] > 1.1 * strength[taken]) /* so that rounding breaks no tie */
                strength[taken] = conductance[face], best[taken] = other;
        }
        if (strength[0] >= 0.3 * strength[1])
            parent[cell] = parent[best[0]] = count++;
        else
            parent[cell] = parent[best[1]];
    }
    return count;
}

static Status pair_once(const CellGraph *fine, bool for_waves, CellGraph *coarse, int *parent,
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
    for (int cell = 0; cell < fine->cell_count; ++cell) {
        const int group = parent[cell];
        volume[group] += fine->volume[cell];
        centre[group] =
            between(centre[group], fine->centre[cell], fine->volume[cell] / volume[group]);
    }
    *coarse =
        (CellGraph){fine->dim, count, .patches = fine->patches, .centre = centre, .volume = volume};
    return merge_faces(fine, parent, for_waves, coarse, arena, run);
}

Status pair_cells(const CellGraph *fine, int times, bool for_waves, CellGraph *coarse, int **parent,
                  Arena *arena, Run *run)
{
    SCRATCH(scratch);
    CellGraph halved;
    int *onward;
    ALLOCATE(arena, *parent, fine->cell_count);
    if (times == 1) return pair_once(fine, for_waves, coarse, *parent, arena, run);
    TRY(pair_once(fine, for_waves, &halved, *parent, &scratch, run));
    TRY(pair_cells(&halved, times - 1, for_waves, coarse, &onward, arena, run));
    for (int cell = 0; cell < fine->cell_count; ++cell) (*parent)[cell] = onward[(*parent)[cell]];
    return FUDO_OK;
}

Status agglomerate(const CellGraph *fine, CellGraph *coarse, int **parent, Arena *arena, Run *run)
{
    if (!fine->family) return pair_cells(fine, fine->dim, true, coarse, parent, arena, run);
    ALLOCATE(arena, *parent, fine->cell_count);
    TRY(choose_parents(fine, coarse, *parent, arena, run));
    return merge_faces(fine, *parent, true, coarse, arena, run);
}

int colour_cells(const CellGraph *graph, int *colour)
{
    int colours = 0;
    for (int cell = 0; cell < graph->cell_count; ++cell) {
        uint64_t taken = 0;
        for (int k = 0; k < group_size(&graph->faces, cell); ++k) {
            const int other = across(graph, group_items(&graph->faces, cell)[k], cell);
            if (other >= 0 && other < cell) taken |= (uint64_t)1 << colour[other] % 64;
        }
        colour[cell] = ~taken ? __builtin_ctzll(~taken) : 64;
        if (colour[cell] >= colours) colours = colour[cell] + 1;
    }
    return colours;
}
