/* The tree grows a level at a time, so each level is one parallel loop.
 *
 * 2:1 balance needs no extra pass. Let an octant of size s / 2 be split, for a facet within k s / 2
 * of its centre. An octant of size s that shares a face or an edge with it has its centre 1.09 s
 * away at most, so a reach of k / 2 + 1.1 splits that one too. The union of balanced trees is
 * balanced, so each source of splits has only to balance its own. */
#include "mesh/octree/octree.h"

#include "mesh/octree/refinement.h"

#include <limits.h>

static const double BALANCE_MARGIN = 1.1;

/* Wall cells are tested a little oversize, so that no fluid node lies on the surface itself. */
static const double WALL_MARGIN = 1.02;

Vec3 octree_point(const Octree *tree, Vec3 at, int level)
{
    /* From the centre, so that mirror images are exact. */
    Vec3 point = {0};
    for (int d = 0; d < tree->plan.dim; ++d)
        point.at[d] =
            tree->plan.centre.at[d] + (at.at[d] - 0.5 * (1 << level)) * level_size(tree, level);
    return point;
}

Vec3 octant_centre(const Octree *tree, const Octant *octant)
{
    const int *at = octant->at;
    return octree_point(tree, vec3(at[0] + 0.5, at[1] + 0.5, at[2] + 0.5), octant->level);
}

/* The smallest cells just cover the box. 2.2 is the fixed point of k / 2 + 1.1. */
static bool splits_for_box(const Zone *box, int dim, Vec3 centre, double size)
{
    const double finer = size * (1 - 1e-9);
    if (box->size >= finer) return false;
    const Vec3 gap = offset_to_box(&box->box, centre);
    if (box->size < finer / 2) return norm(gap) <= 2 * BALANCE_MARGIN * size;
    for (int d = 0; d < dim && d < 3; ++d)
        if (fabs(gap.at[d]) >= finer / 2) return false;
    return true;
}

static bool needs_split(const Octree *tree, const FacetTree *surface, const Octant *octant)
{
    const OctreePlan *plan = &tree->plan;
    const double size = level_size(tree, octant->level), reach = plan->reach[octant->level] * size;
    const double finer = size * (1 - 1e-9); /* tolerates round-off */
    const Vec3 centre = octant_centre(tree, octant);
    for (const Zone *zone = plan->zones; zone < plan->zones + MOST_ZONES; ++zone)
        if (zone->size > 0 && zone->size < finer && distance_to_box(zone->box, centre) <= reach)
            return true;
    for (int b = 0; b < plan->box_count; ++b)
        if (splits_for_box(&plan->boxes[b], plan->dim, centre, size)) return true;
    if (octant->level < plan->least_level) return true;
    for (int y = 0; y <= plan->is_symmetric[1]; ++y)
        for (int z = 0; z <= plan->is_symmetric[2]; ++z) {
            const Vec3 image = vec3(centre.x, y ? 2 * plan->centre.y - centre.y : centre.y,
                                    z ? 2 * plan->centre.z - centre.z : centre.z);
            if (facet_tree_requests_finer(surface, image, reach, finer / (1 << plan->halvings)))
                return true;
        }
    return false;
}

static Octant make_child(const Octree *tree, const FacetTree *surface, const Octant *parent, int k)
{
    Octant child = {.is_kept = parent->is_kept, .level = (uint8_t)(parent->level + 1)};
    for (int d = 0; d < tree->plan.dim; ++d) {
        const int upper = k >> d & 1, sibling = k ^ 1 << d;
        const int parent_neighbour = parent->neighbour[2 * d + upper];
        const int its_children =
            parent_neighbour == OUTSIDE ? 0 : tree->octants[parent_neighbour].first_child;
        child.at[d] = 2 * parent->at[d] + upper;
        child.neighbour[2 * d + !upper] = parent->first_child + sibling;
        child.neighbour[2 * d + upper] = its_children ? its_children + sibling : parent_neighbour;
    }
    if (!parent->meets_wall) return child;
    const double size = level_size(tree, child.level), clearance = tree->plan.clearance * size;
    const Vec3 centre = octant_centre(tree, &child);
    child.meets_wall = clearance > 0
                           ? facet_tree_requests_finer(surface, centre, clearance, INFINITY)
                           : facet_tree_meets_cube(surface, centre, WALL_MARGIN / 2 * size);
    return child;
}

/* The kept tree's octants come in the same order here as there, so one pass reads all its bits. */
static void follow_kept_tree(Octree *tree, int first, int *next_bit)
{
    const SplitBits *kept = &tree->plan.kept;
    for (int i = first; i < tree->count && kept->count; ++i) {
        if (!tree->octants[i].is_kept) continue;
        const int bit = (*next_bit)++;
        tree->octants[i].is_kept = bit < kept->count && kept->bits[bit / 8] >> bit % 8 & 1;
    }
}

/* Splits what needs it among the octants from `first` on. */
static Status refine_level(Octree *tree, const FacetTree *surface, const Splits *splits, int first,
                           Run *run)
{
    const int end = tree->count, children = 1 << tree->plan.dim;
    const char *options = tree->plan.is_refined ? "--refine or --resolution" : "--resolution";
#pragma omp parallel for schedule(dynamic, 256)
    for (int i = first; i < end; ++i)
        tree->octants[i].first_child =
            tree->octants[i].is_kept ||
            is_split_requested(splits, tree->plan.dim, &tree->octants[i]) ||
            needs_split(tree, surface, &tree->octants[i]);

    const double most = lesser(tree->plan.most_leaves * children / (children - 1), INT_MAX / 32.0);
    for (int i = first; i < end; ++i) {
        if (!tree->octants[i].first_child) continue;
        if (tree->count > most)
            return BAD_INPUT(run,
                             "the mesh would not fit in memory: it has over %.3g cells; lower %s",
                             most * (children - 1) / children, options);
        tree->octants[i].first_child = tree->count;
        tree->count += children;
    }
    if (tree->count == end) return FUDO_OK;
    if (++tree->depth > deepest_level(tree->plan.dim))
        return BAD_INPUT(run, "the smallest cell is under 2^-%d of the domain; lower %s",
                         tree->depth - 1, options);

    RESIZE(&tree->arena, tree->octants, tree->count);
#pragma omp parallel for schedule(dynamic, 64)
    for (int i = first; i < end; ++i) {
        const Octant *parent = &tree->octants[i];
        for (int k = 0; parent->first_child && k < children; ++k)
            tree->octants[parent->first_child + k] = make_child(tree, surface, parent, k);
    }
    return FUDO_OK;
}

Status octree_build(const FacetTree *surface, const OctreePlan *plan, Octree *tree, Run *run)
{
    PHASE("octree");
    SCRATCH(scratch);
    Splits splits;
    *tree = (Octree){.plan = *plan, .count = 1};
    TRY(splits_for_refinements(plan, &splits, &scratch, run));
    double finer = 2 * BALANCE_MARGIN;
    for (int level = MOST_LEVELS - 1; level >= 0; --level)
        finer = tree->plan.reach[level] = greater(plan->reach[level], finer / 2 + BALANCE_MARGIN);

    ALLOCATE(&tree->arena, tree->octants, 1);
    tree->octants->meets_wall = true;
    for (int side = 0; side < 6; ++side) tree->octants->neighbour[side] = OUTSIDE;
    tree->octants->is_kept = plan->kept.count > 0;
    for (int first = 0, next_bit = 0; first < tree->count;) {
        const int end = tree->count;
        follow_kept_tree(tree, first, &next_bit);
        TRY(refine_level(tree, surface, &splits, first, run));
        first = end;
    }
    return FUDO_OK;
}

Status octree_splits(const Octree *tree, SplitBits *splits, Arena *arena, Run *run)
{
    splits->count = tree->count;
    ALLOCATE(arena, splits->bits, split_bytes(splits));
    for (int i = 0; i < tree->count; ++i)
        if (tree->octants[i].first_child) splits->bits[i / 8] |= 1U << i % 8;
    return FUDO_OK;
}

int octree_leaf_at(const Octree *tree, Vec3 point)
{
    int index = 0;
    while (tree->octants[index].first_child) {
        const Octant *octant = &tree->octants[index];
        const Vec3 middle = octant_centre(tree, octant);
        index = octant->first_child;
        for (int d = 0; d < tree->plan.dim; ++d) index += (point.at[d] > middle.at[d]) << d;
    }
    return index;
}

int octree_leaves_beside(const Octree *tree, int leaf, int side, int beside[4])
{
    const int other = tree->octants[leaf].neighbour[side];
    if (other == OUTSIDE) return 0;
    const int first_child = tree->octants[other].first_child;
    int count = 0;
    if (!first_child) beside[count++] = other;
    for (int k = 0; first_child && k < 1 << tree->plan.dim; ++k)
        if ((k >> side / 2 & 1) != side % 2) beside[count++] = first_child + k;
    return count;
}

int octree_neighbours(const Octree *tree, int leaf, int neighbours[MOST_FACE_NEIGHBOURS])
{
    int count = 0;
    for (int side = 0; side < 2 * tree->plan.dim; ++side)
        count += octree_leaves_beside(tree, leaf, side, neighbours + count);
    return count;
}
