/* Which cut cells get prism layers, and which share them. */
#include "mesh/octree/cut_draft.h"
#include "mesh/poly/quality.h"

static const double LEAST_FOOTPRINT = 0.15; /* of a layer's cell, over a side of its leaf */
static const double MOST_CROOKEDNESS = 0.1;

/* The area of a stair's copy on top of the layers, as seen along its rays. */
static double footprint_of(const Draft *draft, const DraftFace *stair, const Vec3 *nodes)
{
    const Vec3 first = nodes[node_on(draft, stair->corner[0], draft->layers)];
    Vec3 area = {0}, down = {0}, last = {0};
    for (int k = 0; k < stair->count; ++k) {
        const int node = stair->corner[k];
        const Vec3 next = minus(nodes[node_on(draft, node, draft->layers)], first);
        area = stair->count == 2 ? vec3(next.y, -next.x, 0) : moved(area, cross(last, next), 0.5);
        down = plus(down, unit(minus(nodes[node_on(draft, node, 0)], nodes[node])));
        last = next;
    }
    return dot(area, down) / stair->count;
}

/* A cell whose stairs are all risers has next to no wall under it, so it shares a neighbour's
 * layers: in the first pass only one that is wide enough itself. */
static void join_slivers(const Draft *draft, double *footprint, int *joins)
{
    for (int pass = 0; pass < 3; ++pass)
        for (const Ridge *ridge = draft->ridges; ridge < draft->ridges + draft->ridge_count;
             ++ridge) {
            if (ridge->sharers != 2 || draft->is_bare[draft->fluid.leaf_of[ridge->cell]] ||
                draft->is_bare[draft->fluid.leaf_of[ridge->other_cell]])
                continue;
            const int a = leader_of(joins, ridge->cell), b = leader_of(joins, ridge->other_cell);
            const int thin = footprint[a] < footprint[b] ? a : b, wide = a + b - thin;
            const double least = LEAST_FOOTPRINT * pow(lesser(size_of(draft, a), size_of(draft, b)),
                                                       draft->tree->plan.dim - 1);
            if (a == b || footprint[thin] > least || (pass == 0 && footprint[wide] < least))
                continue;
            joins[thin] = wide;
            footprint[wide] += footprint[thin];
        }
}

Status number_layers(Draft *draft, PolyMesh *mesh, Arena *scratch, Run *run)
{
    const DraftFace *faces = draft->stairs.faces, *end = faces + draft->stairs.face_count;
    double *footprint;
    int *joins;
    ALLOCATE(scratch, draft->first_layer, draft->fluid.count);
    if (!draft->layers) return FUDO_OK;
    ALLOCATE(scratch, footprint, draft->fluid.count);
    ALLOCATE(scratch, joins, draft->fluid.count);
    for (int cell = 0; cell < draft->fluid.count; ++cell) joins[cell] = cell;
    for (const DraftFace *face = faces; face < end; ++face)
        if (is_stair(face)) footprint[face->sides.left] += footprint_of(draft, face, mesh->nodes);
    join_slivers(draft, footprint, joins);
    for (const DraftFace *face = faces; face < end; ++face) {
        if (!is_stair(face)) continue;
        if (draft->is_bare[draft->fluid.leaf_of[face->sides.left]]) continue;
        int *first = &draft->first_layer[leader_of(joins, face->sides.left)];
        if (!*first) *first = mesh->cell_count, mesh->cell_count += draft->layers;
        draft->first_layer[face->sides.left] = *first;
    }
    return FUDO_OK;
}

bool give_up_crooked_layers(const Draft *draft, const PolyMesh *mesh, bool is_fussy)
{
    bool any = false;
#pragma omp parallel for schedule(dynamic, 1024) reduction(|| : any)
    for (int top = 0; top < draft->fluid.count; ++top)
        for (int level = 0;
             level < draft->layers && draft->first_layer[top] && is_judged(draft, top); ++level) {
            const int cell = cell_on(draft, top, level);
            if (!(mesh->volume[cell] > 0 &&
                  (!is_fussy || skewness(mesh, cell) < MOST_CROOKEDNESS) &&
                  is_manifold(mesh, cell)))
                any = draft->is_bare[draft->fluid.leaf_of[top]] = true;
        }
    return any;
}
