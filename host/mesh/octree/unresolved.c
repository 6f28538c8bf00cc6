/* Looks in the finished mesh for the slots that it has closed, whatever the mesher. */
#include "geometry/clusters.h"
#include "mesh/octree/gaps.h"

#include <stdlib.h>

enum { LEAST_THIN_SAMPLES = 8 };

static int by_section(const void *a, const void *b)
{
    const Gap *one = a, *other = b;
    const double sections[] = {one->width * one->length, other->width * other->length};
    return ascending(&sections[1], &sections[0]);
}

/* Joins neighbouring samples. Each set of enough is described by the sample nearest to its centre.
 */
static Status join_samples(const Gaps *samples, int dim, double link, int least, Gaps *joined,
                           Arena *arena, Run *run)
{
    SCRATCH(scratch);
    Vec3 *bins;
    int *set, count;
    Groups sets;
    *joined = (Gaps){0};
    ALLOCATE(&scratch, bins, samples->count);
    ALLOCATE(&scratch, set, samples->count);
    for (int i = 0; i < samples->count; ++i) bins[i] = bin_of(samples->at[i].at, link);
    TRY(find_clusters(bins, NULL, samples->count, set, &count, run));
    TRY(groups_build(set, samples->count, count, &sets, &scratch, run));
    ALLOCATE(arena, joined->at, count);
    for (int s = 0; s < count; ++s) {
        const int *first = group_items(&sets, s), *end = first + group_size(&sets, s);
        Box box = empty_box();
        for (const int *i = first; i < end; ++i) box = box_with(box, samples->at[*i].at);
        Gap gap = samples->at[*first];
        for (const int *i = first; i < end; ++i)
            if (distance(samples->at[*i].at, box_centre(box)) < distance(gap.at, box_centre(box)))
                gap = samples->at[*i];
        gap.length = dim == 2 ? 1 : greater(longest_side(box), gap.width);
        if (end - first >= least) joined->at[joined->count++] = gap;
    }
    qsort(joined->at, (size_t)joined->count, sizeof *joined->at, by_section);
    return FUDO_OK;
}

/* A throat is open if a small enough cell has its centre in the middle of it. Both are in widths:
 * one cell over the ground leaves a gap open that is 1.5 cells high. */
static const double THROAT_RADIUS = 0.4, LARGEST_THROAT_CELL = 0.7;

typedef struct {
    const PolyMesh *mesh;
    int cell;
    double reach;
    bool *is_open;
} CellInThroats;

static double cell_size(const PolyMesh *mesh, int cell)
{
    double area = 0;
    for (int k = 0; k < group_size(&mesh->faces, cell); ++k)
        area = greater(area, norm(mesh->face_area[group_items(&mesh->faces, cell)[k]]));
    return mesh->dim == 2 ? area : sqrt(area);
}

static double mark_open(void *context, const SizedFacet *throat)
{
    const CellInThroats *in = context;
    if (!in->is_open[throat->number] &&
        distance(throat->facet.corner[0], in->mesh->cell_centre[in->cell]) <
            THROAT_RADIUS * throat->size)
        in->is_open[throat->number] =
            cell_size(in->mesh, in->cell) < LARGEST_THROAT_CELL * throat->size;
    return in->reach * in->reach;
}

Status find_unresolved(const NarrowPlaces *places, const PolyMesh *mesh, Unresolved *unresolved,
                       Arena *arena, Run *run)
{
    PHASE("finding gaps");
    SCRATCH(scratch);
    const Gaps *throats = &places->throats;
    CellInThroats in = {.mesh = mesh};
    SizedFacet *points;
    FacetTree tree;
    Gaps shut = {0};
    *unresolved = (Unresolved){0};
    TRY(join_samples(&places->thin, mesh->dim, places->link, LEAST_THIN_SAMPLES,
                     &unresolved->thin_parts, arena, run));
    if (!throats->count) return FUDO_OK;
    ALLOCATE(&scratch, points, throats->count);
    ALLOCATE(&scratch, in.is_open, throats->count);
    ALLOCATE(&scratch, shut.at, throats->count);
    for (int i = 0; i < throats->count; ++i) {
        points[i] =
            (SizedFacet){segment(throats->at[i].at, throats->at[i].at), throats->at[i].width, i};
        in.reach = greater(in.reach, THROAT_RADIUS * throats->at[i].width);
    }
    TRY(facet_tree_build(points, throats->count, &tree, &scratch, run));
    for (in.cell = 0; in.cell < mesh->cell_count; ++in.cell)
        if (facet_tree_requests_finer(&tree, mesh->cell_centre[in.cell], in.reach, INFINITY))
            facet_tree_visit(&tree, mesh->cell_centre[in.cell], mark_open, &in);
    for (int i = 0; i < throats->count; ++i)
        if (!in.is_open[i]) shut.at[shut.count++] = throats->at[i];
    return join_samples(&shut, mesh->dim, places->link, LEAST_SLOT_SAMPLES[mesh->dim],
                        &unresolved->closed, arena, run);
}
