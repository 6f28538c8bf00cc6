/* The seeds of a Voronoi mesh.
 *
 * Two seeds that are mirror images in the wall have the wall's tangent plane between them. So each
 * wall site gets such a pair, and layers of seeds above it. Sites beside a feature edge are equally
 * far from it on both sides, which makes it an edge of the diagram. The other sites are projections
 * of the fluid leaves at the wall, so they cover only the wetted surface and give its normal.
 *
 * Which of two close seeds is kept depends on their order. So for a symmetric body they are chosen
 * on one side of its symmetry plane, and reflected. */
#include "mesh/octree/fluid_cells.h"
#include "mesh/voronoi/voronoi.h"

/* In cell sizes at the site. */
static const double LAYER_HEIGHTS[] = {0.22, 0.72, 1.4}, SITE_GAP = 0.6;

/* In cell sizes: a seed this near to a symmetry plane, or an image to the surface, lies in it. */
static const double SYMMETRY_TOLERANCE = 0.005;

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

static Seed image_of(Seed seed, const OctreePlan *plan, int axis)
{
    seed.at.at[axis] = 2 * plan->centre.at[axis] - seed.at.at[axis];
    seed.normal.at[axis] *= -1;
    return seed;
}

/* Whether the wall and its leaves are symmetric about the root's centre. A few projections may lack
 * an image, since a leaf in a concave corner has two nearest points. */
static bool is_symmetric(const OctreePlan *plan, int axis, const FacetTree *surface,
                         const Seeds *projections, const FacetTree *projection_tree)
{
    int unpaired = 0;
    for (int i = 0; i < projections->count; ++i) {
        const Seed image = image_of(projections->at[i], plan, axis);
        const double tolerance = SYMMETRY_TOLERANCE * image.size;
        if (!facet_tree_requests_finer(surface, image.at, tolerance, INFINITY)) return false;
        unpaired += !facet_tree_requests_finer(projection_tree, image.at, tolerance, INFINITY);
    }
    return unpaired <= projections->count / 10;
}

/* The size of the leaf at a point. */
static double size_at(const Octree *tree, Vec3 point)
{
    return leaf_size(tree, octree_leaf_at(tree, point));
}

/* Adds sites on both sides of a feature edge. A facet may be wetted on one side, both or neither; a
 * nearby projection with the same normal shows which. */
static Status add_feature_sites(const Octree *tree, const FeatureEdge *edge,
                                const Seeds *projections, const FacetTree *projection_tree,
                                Seeds *sites, Arena *arena, Run *run)
{
    const double length = distance(edge->a, edge->b),
                 size = size_at(tree, between(edge->a, edge->b, 0.5));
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

/* Sites beside feature edges come first, since thin_out() keeps the earlier of two close sites.
 * `is_plane` says, by axis, whether the root's centre lies in a symmetry plane. */
static Status find_sites(const Octree *tree, const FluidCells *fluid, const SizedSurface *sized,
                         Seeds *sites, bool is_plane[3], Arena *arena, Run *run)
{
    SCRATCH(scratch);
    Seeds projections = {0};
    FacetTree projection_tree, feature_edges;
    TRY(project_wall_leaves(tree, fluid, &sized->tree, &projections, &scratch, run));
    TRY(seed_tree(&projections, &projection_tree, &scratch, run));
    TRY(feature_tree(sized, &feature_edges, &scratch, run));
    for (int axis = 1; axis < tree->plan.dim && axis < 3; ++axis)
        is_plane[axis] =
            is_symmetric(&tree->plan, axis, &sized->tree, &projections, &projection_tree);
    for (int c = 0; c < sized->feature_edge_count; ++c)
        TRY(add_feature_sites(tree, &sized->feature_edges[c], &projections, &projection_tree, sites,
                              arena, run));
    for (const Seed *site = projections.at; site < projections.at + projections.count; ++site)
        if (!facet_tree_requests_finer(&feature_edges, site->at, site->size, INFINITY))
            TRY(add_seed(sites, *site, arena, run));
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

/* Drops the seeds behind the plane. One that lies in it is on the side that its normal points to.
 */
static void keep_half(Seeds *seeds, const OctreePlan *plan, int axis)
{
    int kept = 0;
    for (int i = 0; i < seeds->count; ++i) {
        Seed seed = seeds->at[i];
        const double height = seed.at.at[axis] - plan->centre.at[axis];
        const bool is_in_plane = fabs(height) < SYMMETRY_TOLERANCE * seed.size;
        if (is_in_plane) seed.at.at[axis] = plan->centre.at[axis];
        if (is_in_plane && fabs(seed.normal.at[axis]) < SYMMETRY_TOLERANCE)
            seed.normal.at[axis] = 0;
        if (is_in_plane ? seed.normal.at[axis] >= 0 : height > 0) seeds->at[kept++] = seed;
    }
    seeds->count = kept;
}

static Status thin_out_symmetrically(Seeds *seeds, double least_cosine, const OctreePlan *plan,
                                     const bool is_plane[3], Arena *arena, Run *run)
{
    for (int axis = 0; axis < 3; ++axis)
        if (is_plane[axis]) keep_half(seeds, plan, axis);
    TRY(thin_out(seeds, least_cosine, run));
    for (int axis = 0; axis < 3; ++axis)
        for (int i = 0, count = is_plane[axis] ? seeds->count : 0; i < count; ++i) {
            const Seed seed = seeds->at[i];
            if (seed.at.at[axis] != plan->centre.at[axis] || seed.normal.at[axis] != 0)
                TRY(add_seed(seeds, image_of(seed, plan, axis), arena, run));
        }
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
    bool is_plane[3] = {false};
    *seeds = (Seeds){0};
    TRY(find_fluid_cells(tree, in_flow, &fluid, &scratch, run));
    TRY(find_sites(tree, &fluid, sized, &sites, is_plane, &scratch, run));
    TRY(thin_out_symmetrically(&sites, 0.5, &tree->plan, is_plane, &scratch, run));
    for (int layer = 0; layer < COUNT_OF(LAYER_HEIGHTS); ++layer)
        for (int i = 0; i < sites.count; ++i)
            TRY(add_layer_seeds(&tree->plan, &sized->tree, sites.at[i], layer, seeds, arena, run));
    TRY(thin_out_symmetrically(seeds, -1, &tree->plan, is_plane, arena, run));
    for (int i = 0; i < seeds->count; ++i) seeds->at[i].clearance = 0; /* these all stay */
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
