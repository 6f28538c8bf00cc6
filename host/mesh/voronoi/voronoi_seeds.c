/* The seeds of a Voronoi mesh.
 *
 * Two seeds that are mirror images in the wall have the wall's tangent plane between them. So each
 * wall site gets such a pair, and layers of seeds above it. Sites beside a feature edge are equally
 * far from it on both sides, which makes it an edge of the diagram. The other sites are projections
 * of the fluid leaves at the wall, so they cover only the wetted surface and give its normal. */
#include "mesh/octree/fluid_cells.h"
#include "mesh/voronoi/voronoi.h"

/* In cell sizes at the site. */
static const double LAYER_HEIGHTS[] = {0.22, 0.72, 1.4}, SITE_GAP = 0.6;

static Status add_seed(Seeds *seeds, Seed seed, Arena *arena, Run *run)
{
    MAKE_ROOM(arena, seeds->at, seeds->count);
    seeds->at[seeds->count++] = seed;
    return FUDO_OK;
}

static Seed wall_site(Vec3 at, Vec3 normal, double size)
{
    return (Seed){at, size, .clearance = SITE_GAP, .normal = normal};
}

Status seed_tree(const Seeds *seeds, FacetTree *tree, Arena *arena, Run *run)
{
    SizedFacet *points;
    ALLOCATE(arena, points, seeds->count);
    for (int i = 0; i < seeds->count; ++i)
        points[i] = (SizedFacet){segment(seeds->at[i].at, seeds->at[i].at), seeds->at[i].size, i};
    return facet_tree_build(points, seeds->count, tree, arena, run);
}

/* A search for any seed near a point. */
typedef struct {
    const Seeds *seeds;
    Vec3 from, normal;
    double least_cosine; /* between that normal and the seed's; -1 ignores the normals */
    const bool *is_kept; /* if not NULL, only these seeds count */
    double within;       /* the squared radius; -1 ends the search once a seed is found */
} Search;

static double consider(void *context, const SizedFacet *point)
{
    Search *search = context;
    const int n = point->number;
    if (squared(minus(point->facet.corner[0], search->from)) < search->within &&
        (!search->is_kept || search->is_kept[n]) &&
        (search->least_cosine == -1 ||
         dot(search->seeds->at[n].normal, search->normal) > search->least_cosine))
        search->within = -1;
    return search->within;
}

static bool has_seed_within(const FacetTree *tree, Search search, double radius)
{
    search.within = radius * radius;
    facet_tree_visit(tree, search.from, consider, &search);
    return search.within < 0;
}

static Status project_wall_leaves(const Octree *tree, const FluidCells *fluid,
                                  const FacetTree *surface, Seeds *projections, Arena *arena,
                                  Run *run)
{
    for (int cell = 0; cell < fluid->count; ++cell) {
        const int leaf = fluid->leaf_of[cell];
        if (!touches_solid(tree, fluid, leaf)) continue;
        const Vec3 centre = octant_centre(tree, &tree->octants[leaf]),
                   projection = facet_tree_nearest(surface, centre);
        const Vec3 normal = unit(minus(centre, projection));
        TRY(add_seed(projections, wall_site(projection, normal, leaf_size(tree, leaf)), arena,
                     run));
    }
    return FUDO_OK;
}

/* Adds sites on both sides of a feature edge. A facet may be wetted on one side, both or neither; a
 * nearby projection with the same normal shows which. */
static Status add_feature_sites(const FeatureEdge *edge, double size, const Seeds *projections,
                                const FacetTree *projection_tree, Seeds *sites, Arena *arena,
                                Run *run)
{
    const double length = distance(edge->a, edge->b);
    const Vec3 along = length > 0 ? unit(minus(edge->b, edge->a)) : axis_vector(2);
    const int steps = (int)greater(round(length / size), 1);
    for (int k = 0; k < 4 * steps; ++k) {
        const int step = k / 4;
        const Vec3 across = edge->across[k % 2];
        const Vec3 at = moved(between(edge->a, edge->b, (step + 0.5) / steps), across, size / 2);
        const Vec3 normal = scaled(cross(along, across), k & 2 ? 1 : -1);
        if (has_seed_within(projection_tree,
                            (Search){projections, at, normal, .least_cosine = 0.95}, 2.5 * size))
            TRY(add_seed(sites, wall_site(at, normal, size), arena, run));
    }
    return FUDO_OK;
}

static Status feature_tree(const SizedSurface *sized, FacetTree *tree, Arena *arena, Run *run)
{
    SizedFacet *edges;
    ALLOCATE(arena, edges, sized->feature_edge_count);
    for (int c = 0; c < sized->feature_edge_count; ++c)
        edges[c] =
            (SizedFacet){segment(sized->feature_edges[c].a, sized->feature_edges[c].b), 0, c};
    return facet_tree_build(edges, sized->feature_edge_count, tree, arena, run);
}

/* Sites beside feature edges come first, since thin_out() keeps the earlier of two close sites. */
static Status find_sites(const Octree *tree, const FluidCells *fluid, const SizedSurface *sized,
                         Seeds *sites, Arena *arena, Run *run)
{
    SCRATCH(scratch);
    Seeds projections = {0};
    FacetTree projection_tree, feature_edges;
    const double finest = level_size(tree, tree->depth);
    TRY(project_wall_leaves(tree, fluid, &sized->tree, &projections, &scratch, run));
    TRY(seed_tree(&projections, &projection_tree, &scratch, run));
    TRY(feature_tree(sized, &feature_edges, &scratch, run));
    for (int c = 0; c < sized->feature_edge_count; ++c)
        TRY(add_feature_sites(&sized->feature_edges[c], finest, &projections, &projection_tree,
                              sites, arena, run));
    for (int i = 0; i < projections.count; ++i)
        if (!facet_tree_requests_finer(&feature_edges, projections.at[i].at, finest, INFINITY))
            TRY(add_seed(sites, projections.at[i], arena, run));
    return FUDO_OK;
}

/* Drops each seed that has an earlier, kept one within its clearance. With a `least_cosine` over
 * -1, seeds on opposite sides of a thin wall do not count against each other. */
static Status thin_out(Seeds *seeds, double least_cosine, Run *run)
{
    SCRATCH(scratch);
    FacetTree tree;
    bool *is_kept;
    TRY(seed_tree(seeds, &tree, &scratch, run));
    ALLOCATE(&scratch, is_kept, seeds->count);
    for (int i = 0; i < seeds->count; ++i) {
        const Seed *seed = &seeds->at[i];
        const Search search = {seeds, seed->at, seed->normal, least_cosine, .is_kept = is_kept};
        is_kept[i] = !has_seed_within(&tree, search, seed->clearance * seed->size);
    }
    int kept = 0;
    for (int i = 0; i < seeds->count; ++i)
        if (is_kept[i]) seeds->at[kept++] = seeds->at[i];
    seeds->count = kept;
    return FUDO_OK;
}

static bool is_clear(const FacetTree *surface, Vec3 at, double height)
{
    return !facet_tree_requests_finer(surface, at, 0.85 * height, INFINITY);
}

static bool is_in_root(const OctreePlan *plan, Vec3 at, double margin)
{
    const Vec3 offset = minus(at, plan->centre);
    return greater(fabs(offset.x), greater(fabs(offset.y), fabs(offset.z))) <
           plan->size / 2 - margin;
}

/* Layer 0 is the mirrored pair. Its height is halved, up to twice, where the body or a gap is too
 * thin for it. */
static Status add_layer_seeds(const OctreePlan *plan, const FacetTree *surface, Seed site,
                              int layer, Seeds *seeds, Arena *arena, Run *run)
{
    for (int halvings = 0; halvings < (layer ? 1 : 3); ++halvings) {
        const double height = LAYER_HEIGHTS[layer] * site.size / (1 << halvings);
        const Seed out = {moved(site.at, site.normal, height), site.size,
                          .clearance = layer ? 0.4 : 0.01};
        const Seed in = {moved(site.at, site.normal, -height), site.size, true, .clearance = 0.01};
        if (!is_in_root(plan, out.at, 0.1 * site.size) || !is_clear(surface, out.at, height))
            continue;
        if (layer) return add_seed(seeds, out, arena, run);
        if (!is_clear(surface, in.at, height) && halvings < 2) continue;
        TRY(add_seed(seeds, out, arena, run));
        return add_seed(seeds, in, arena, run);
    }
    return FUDO_OK;
}

Status place_seeds(Octree *tree, const SizedSurface *sized, Vec3 in_flow, Seeds *seeds,
                   Arena *arena, Run *run)
{
    SCRATCH(scratch);
    FluidCells fluid;
    Seeds sites = {0};
    *seeds = (Seeds){0};
    TRY(find_fluid_cells(tree, in_flow, &fluid, &scratch, run));
    TRY(find_sites(tree, &fluid, sized, &sites, &scratch, run));
    TRY(thin_out(&sites, 0.5, run));
    for (int layer = 0; layer < COUNT_OF(LAYER_HEIGHTS); ++layer)
        for (int i = 0; i < sites.count; ++i)
            TRY(add_layer_seeds(&tree->plan, &sized->tree, sites.at[i], layer, seeds, arena, run));
    /* The background continues inside the body, to bound any cell that slips between the pairs. */
    for (int leaf = 0; leaf < tree->count; ++leaf) {
        if (tree->octants[leaf].first_child) continue;
        const Seed seed = {octant_centre(tree, &tree->octants[leaf]), leaf_size(tree, leaf),
                           fluid.cell_of[leaf] == SOLID, .clearance = 0.6};
        if (is_clear(&sized->tree, seed.at, 1.3 * seed.size))
            TRY(add_seed(seeds, seed, arena, run));
    }
    return thin_out(seeds, -1, run);
}
