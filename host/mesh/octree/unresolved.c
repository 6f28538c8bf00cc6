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

/* A sample is resolved if a small enough cell has its centre near it. One cube and its prisms leave
 * a gap over the ground open. */
typedef struct {
    double radius, largest_cell; /* in widths */
} Resolved;

static const Resolved OPEN_THROAT = {0.45, 0.9}, RESOLVED_PLATE = {3, 2};

typedef struct {
    const PolyMesh *mesh;
    Resolved rule;
    int cell;
    double reach;
    bool *is_resolved;
} CellAtSamples;

static double cell_size(const PolyMesh *mesh, int cell)
{
    double area = 0;
    for (int k = 0; k < group_size(&mesh->faces, cell); ++k)
        area = greater(area, norm(mesh->face_area[group_items(&mesh->faces, cell)[k]]));
    return mesh->dim == 2 ? area : sqrt(area);
}

static double mark_resolved(void *context, const SizedFacet *sample)
{
    const CellAtSamples *at = context;
    if (!at->is_resolved[sample->number] &&
        distance(sample->facet.corner[0], at->mesh->cell_centre[at->cell]) <
            at->rule.radius * sample->size)
        at->is_resolved[sample->number] =
            cell_size(at->mesh, at->cell) < at->rule.largest_cell * sample->size;
    return at->reach * at->reach;
}

/* The samples that no cell resolves. */
static Status samples_left(const Gaps *samples, const PolyMesh *mesh, Resolved rule, Gaps *left,
                           Arena *arena, Run *run)
{
    CellAtSamples at = {mesh, .rule = rule};
    SizedFacet *points;
    FacetTree tree;
    *left = (Gaps){0};
    if (!samples->count) return FUDO_OK;
    ALLOCATE(arena, points, samples->count);
    ALLOCATE(arena, at.is_resolved, samples->count);
    ALLOCATE(arena, left->at, samples->count);
    for (int i = 0; i < samples->count; ++i) {
        points[i] =
            (SizedFacet){segment(samples->at[i].at, samples->at[i].at), samples->at[i].width, i};
        at.reach = greater(at.reach, rule.radius * samples->at[i].width);
    }
    TRY(facet_tree_build(points, samples->count, &tree, arena, run));
    for (at.cell = 0; at.cell < mesh->cell_count; ++at.cell)
        if (facet_tree_requests_finer(&tree, mesh->cell_centre[at.cell], at.reach, INFINITY))
            facet_tree_visit(&tree, mesh->cell_centre[at.cell], mark_resolved, &at);
    for (int i = 0; i < samples->count; ++i)
        if (!at.is_resolved[i]) left->at[left->count++] = samples->at[i];
    return FUDO_OK;
}

Status find_unresolved(const NarrowPlaces *places, const PolyMesh *mesh, Unresolved *unresolved,
                       Arena *arena, Run *run)
{
    PHASE("finding gaps");
    SCRATCH(scratch);
    Gaps thin, shut;
    TRY(samples_left(&places->thin, mesh, RESOLVED_PLATE, &thin, &scratch, run));
    TRY(samples_left(&places->throats, mesh, OPEN_THROAT, &shut, &scratch, run));
    TRY(join_samples(&thin, mesh->dim, places->link, LEAST_THIN_SAMPLES, &unresolved->thin_parts,
                     arena, run));
    return join_samples(&shut, mesh->dim, places->link, LEAST_SLOT_SAMPLES[mesh->dim],
                        &unresolved->closed, arena, run);
}
