/* The seeds of a Voronoi mesh.
 *
 * Two seeds that are mirror images in the wall have the wall's tangent plane between them. So each
 * site on the wall gets such a pair, and more seeds above it. The sites beside a sharp edge stand
 * equally far from it on both sides, which makes the edge one of the diagram's. The others are the
 * feet of the tree's leaves, so only wetted surface has any, and each knows which way is out. */
#include "mesh/octree/fluid_cells.h"
#include "mesh/voronoi/voronoi.h"

/* In sizes of the site. */
static const double LAYER_HEIGHTS[] = {0.22, 0.72, 1.4}, SITE_GAP = 0.6;

/* A site is a seed on the wall, with a normal. */
typedef struct {
    Seeds seeds;
    Vec3 *normal;
} Sites;

static Status add_seed(Seeds *seeds, Seed seed, Arena *arena, Run *run)
{
    MAKE_ROOM(arena, seeds->at, seeds->count);
    seeds->at[seeds->count++] = seed;
    return FUDO_OK;
}

static Status add_site(Sites *sites, Vec3 at, Vec3 normal, double size, Arena *arena, Run *run)
{
    MAKE_ROOM(arena, sites->normal, sites->seeds.count);
    sites->normal[sites->seeds.count] = normal;
    return add_seed(&sites->seeds, (Seed){at, size, false}, arena, run);
}

Status seed_tree(const Seeds *seeds, FacetTree *tree, Arena *arena, Run *run)
{
    SizedFacet *points;
    ALLOCATE(arena, points, seeds->count);
    for (int i = 0; i < seeds->count; ++i)
        points[i] = (SizedFacet){segment(seeds->at[i].at, seeds->at[i].at), seeds->at[i].size, i};
    return facet_tree_build(points, seeds->count, tree, arena, run);
}

/* For the nearest point within a reach that is kept, and whose normal agrees with a given one. */
typedef struct {
    Vec3 from;
    double within; /* squared */
    const bool *is_kept;
    const Vec3 *normals;
    Vec3 normal;
    double least_cosine;
    int found;
} Search;

static double consider(void *context, const SizedFacet *point)
{
    Search *search = context;
    const int n = point->number;
    const double gap = squared(minus(point->facet.corner[0], search->from));
    if (gap < search->within && (!search->is_kept || search->is_kept[n]) &&
        (!search->normals || dot(search->normals[n], search->normal) > search->least_cosine))
        search->within = gap, search->found = n;
    return search->within;
}

static bool finds(const FacetTree *points, Search *search, double reach)
{
    search->within = reach * reach;
    search->found = -1;
    facet_tree_visit(points, search->from, consider, search);
    return search->found >= 0;
}

static bool touches_solid(const Octree *tree, const FluidCells *fluid, int leaf)
{
    for (int side = 0; side < 2 * tree->plan.dim; ++side) {
        int beside[4];
        for (int k = octree_leaves_beside(tree, leaf, side, beside) - 1; k >= 0; --k)
            if (fluid->cell_of[beside[k]] == SOLID) return true;
    }
    return false;
}

static Status find_feet(const Octree *tree, const FluidCells *fluid, const FacetTree *surface,
                        Sites *feet, Arena *arena, Run *run)
{
    for (int cell = 0; cell < fluid->count; ++cell) {
        const int leaf = fluid->leaf_of[cell];
        if (!touches_solid(tree, fluid, leaf)) continue;
        const Vec3 centre = octant_centre(tree, &tree->octants[leaf]),
                   foot = facet_tree_nearest(surface, centre);
        TRY(add_site(feet, foot, unit(minus(centre, foot)), leaf_size(tree, leaf), arena, run));
    }
    return FUDO_OK;
}

/* A facet may be wetted on one side, both or none: a foot close by with that normal tells. */
static Status line_crease(const Crease *crease, double size, const Sites *feet,
                          const FacetTree *foot_tree, Sites *sites, Arena *arena, Run *run)
{
    const double length = distance(crease->a, crease->b);
    const Vec3 along = length > 0 ? unit(minus(crease->b, crease->a)) : axis_vector(2);
    const int steps = (int)greater(round(length / size), 1);
    for (int k = 0; k < 4 * steps; ++k) {
        const int step = k / 4;
        const Vec3 across = crease->across[k % 2];
        Search search = {
            moved(between(crease->a, crease->b, (step + 0.5) / steps), across, size / 2),
            .normals = feet->normal, .normal = scaled(cross(along, across), k & 2 ? 1 : -1),
            .least_cosine = 0.95};
        if (finds(foot_tree, &search, 2.5 * size))
            TRY(add_site(sites, search.from, search.normal, size, arena, run));
    }
    return FUDO_OK;
}

static Status crease_tree(const SizedSurface *sized, FacetTree *tree, Arena *arena, Run *run)
{
    SizedFacet *edges;
    ALLOCATE(arena, edges, sized->crease_count);
    for (int c = 0; c < sized->crease_count; ++c)
        edges[c] = (SizedFacet){segment(sized->creases[c].a, sized->creases[c].b), 0, c};
    return facet_tree_build(edges, sized->crease_count, tree, arena, run);
}

/* Those beside the creases first, since the earlier of two that crowd each other is kept. */
static Status find_sites(const Octree *tree, const FluidCells *fluid, const SizedSurface *sized,
                         Sites *sites, Arena *arena, Run *run)
{
    SCRATCH(scratch);
    Sites feet = {0};
    FacetTree foot_tree, creases;
    const double finest = tree->plan.size / (1 << tree->depth);
    TRY(find_feet(tree, fluid, &sized->tree, &feet, &scratch, run));
    TRY(seed_tree(&feet.seeds, &foot_tree, &scratch, run));
    TRY(crease_tree(sized, &creases, &scratch, run));
    for (int c = 0; c < sized->crease_count; ++c)
        TRY(line_crease(&sized->creases[c], finest, &feet, &foot_tree, sites, arena, run));
    for (int i = 0; i < feet.seeds.count; ++i) {
        const Seed *foot = &feet.seeds.at[i];
        if (!facet_tree_asks_finer(&creases, foot->at, finest, INFINITY))
            TRY(add_site(sites, foot->at, feet.normal[i], foot->size, arena, run));
    }
    return FUDO_OK;
}

/* Keeps, in their order, the seeds with no kept one within `gap` sizes. With normals, only those on
 * the same side of a thin wall count. */
static Status thin_out(const Seeds *seeds, const Vec3 *normals, const double *gaps, bool **is_kept,
                       Arena *arena, Run *run)
{
    SCRATCH(scratch);
    FacetTree tree;
    TRY(seed_tree(seeds, &tree, &scratch, run));
    ALLOCATE(arena, *is_kept, seeds->count);
    for (int i = 0; i < seeds->count; ++i) {
        Search search = {seeds->at[i].at, .is_kept = *is_kept, .normals = normals,
                         .least_cosine = 0.5};
        if (normals) search.normal = normals[i];
        (*is_kept)[i] = !finds(&tree, &search, (gaps ? gaps[i] : SITE_GAP) * seeds->at[i].size);
    }
    return FUDO_OK;
}

/* Seeds that may be kept, and how much room each needs. */
typedef struct {
    const Octree *tree;
    const FacetTree *surface;
    Seeds seeds;
    double *gaps;
    Arena *arena;
} Overlay;

static Status offer(Overlay *overlay, Seed seed, double gap, Run *run)
{
    MAKE_ROOM(overlay->arena, overlay->gaps, overlay->seeds.count);
    overlay->gaps[overlay->seeds.count] = gap;
    return add_seed(&overlay->seeds, seed, overlay->arena, run);
}

static bool is_clear(const Overlay *overlay, Vec3 at, double height)
{
    return !facet_tree_asks_finer(overlay->surface, at, 0.85 * height, INFINITY);
}

static bool is_in_root(const Overlay *overlay, Vec3 at, double margin)
{
    const OctreePlan *plan = &overlay->tree->plan;
    const Vec3 offset = minus(at, plan->centre);
    return greater(fabs(offset.x), greater(fabs(offset.y), fabs(offset.z))) <
           plan->size / 2 - margin;
}

/* A pair closes up where the body, or a gap, is too thin for it. */
static Status offer_layer(Overlay *overlay, Seed site, Vec3 normal, int layer, Run *run)
{
    for (int halvings = 0; halvings < (layer ? 1 : 3); ++halvings) {
        const double height = LAYER_HEIGHTS[layer] * site.size / (1 << halvings);
        const Vec3 out = moved(site.at, normal, height), in = moved(site.at, normal, -height);
        if (!is_in_root(overlay, out, 0.1 * site.size) || !is_clear(overlay, out, height)) continue;
        if (layer) return offer(overlay, (Seed){out, site.size, false}, 0.4, run);
        if (!is_clear(overlay, in, height) && halvings < 2) continue;
        TRY(offer(overlay, (Seed){out, site.size, false}, 0.01, run));
        return offer(overlay, (Seed){in, site.size, true}, 0.01, run);
    }
    return FUDO_OK;
}

Status sow_seeds(Octree *tree, const SizedSurface *sized, Vec3 in_flow, Seeds *seeds, Arena *arena,
                 Run *run)
{
    SCRATCH(scratch);
    FluidCells fluid;
    Sites sites = {0};
    Overlay overlay = {tree, &sized->tree, .arena = &scratch};
    bool *is_kept;
    TRY(find_fluid_cells(tree, in_flow, &fluid, &scratch, run));
    TRY(find_sites(tree, &fluid, sized, &sites, &scratch, run));
    TRY(thin_out(&sites.seeds, sites.normal, NULL, &is_kept, &scratch, run));
    for (int layer = 0; layer < COUNT_OF(LAYER_HEIGHTS); ++layer)
        for (int i = 0; i < sites.seeds.count; ++i)
            if (is_kept[i])
                TRY(offer_layer(&overlay, sites.seeds.at[i], sites.normal[i], layer, run));
    /* The background goes on inside the body, where it stops any cell that gets past the pairs. */
    for (int leaf = 0; leaf < tree->count; ++leaf) {
        if (tree->octants[leaf].first_child) continue;
        const Seed seed = {octant_centre(tree, &tree->octants[leaf]), leaf_size(tree, leaf),
                           fluid.cell_of[leaf] == SOLID};
        if (is_clear(&overlay, seed.at, 1.3 * seed.size)) TRY(offer(&overlay, seed, 0.6, run));
    }
    TRY(thin_out(&overlay.seeds, NULL, overlay.gaps, &is_kept, &scratch, run));
    *seeds = (Seeds){0};
    for (int i = 0; i < overlay.seeds.count; ++i)
        if (is_kept[i]) TRY(add_seed(seeds, overlay.seeds.at[i], arena, run));
    return FUDO_OK;
}
