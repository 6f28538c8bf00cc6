#include "check.h"
#include "mesh/octree/octree.h"

enum { SPOTS = 2, BOXES = 2 };

/* A tree in the cube from -1 to 1, round a few short edges and with a few boxes. */
typedef struct {
    SizedFacet spots[SPOTS];
    Zone boxes[BOXES];
    FacetTree surface;
    OctreePlan plan;
    Arena arena;
} Design;

static Vec3 random_point(uint64_t *seed, int dim, double low, double high)
{
    Vec3 point = {0};
    for (int d = 0; d < dim && d < 3; ++d) point.at[d] = random_between(seed, low, high);
    return point;
}

static void random_design(uint64_t *seed, int dim, Design *design)
{
    *design = (Design){
        .plan = {dim, .size = 2, .most_leaves = 1e6, .boxes = design->boxes, .box_count = BOXES}};
    for (int s = 0; s < SPOTS; ++s) {
        const Vec3 at = random_point(seed, dim, -0.9, 0.8);
        design->spots[s] = (SizedFacet){segment(at, plus(at, random_point(seed, dim, 0.01, 0.1))),
                                        exp2(-floor(random_between(seed, 3, 7))), s};
    }
    for (int b = 0; b < BOXES; ++b) {
        const double size = exp2(-floor(random_between(seed, 2, 9)));
        const Vec3 low = random_point(seed, dim, -1, 0.9);
        design->boxes[b] = (Zone){{low, plus(low, random_point(seed, dim, 1e-4, 6 * size))}, size};
    }
    OK(facet_tree_build(design->spots, SPOTS, &design->surface, &design->arena, &run));
}

static const Octant *leaf_at(const Octree *tree, Vec3 point)
{
    return &tree->octants[octree_leaf_at(tree, point)];
}

/* Across faces and edges. */
static void assert_balanced(const Octree *tree)
{
    for (const Octant *leaf = tree->octants; leaf < tree->octants + tree->count; ++leaf)
        for (int k = 0; k < 27 && !leaf->first_child; ++k) {
            const int steps[] = {k % 3 - 1, k / 3 % 3 - 1, k / 9 - 1};
            const Vec3 way = vec3(steps[0], steps[1], steps[2]);
            const Vec3 beside =
                moved(octant_centre(tree, leaf), way, 0.6 * level_size(tree, leaf->level));
            if (squared(way) < 3) assert_true(leaf_at(tree, beside)->level >= leaf->level - 1);
        }
}

TEST(a_box_is_filled_with_its_cells_and_the_tree_stays_balanced)
{
    uint64_t seed = 1;
    for (int trial = 0; trial < 24; ++trial) {
        SCRATCH_OCTREE(tree);
        Design design;
        random_design(&seed, 2 + trial % 2, &design);
        OK(octree_build(&design.surface, &design.plan, &tree, &run));
        assert_balanced(&tree);
        for (int k = 0; k < 200; ++k) {
            const Zone *zone = &design.boxes[k % BOXES];
            Vec3 at = {0};
            for (int d = 0; d < design.plan.dim && d < 3; ++d)
                at.at[d] = random_between(&seed, zone->box.low.at[d], zone->box.high.at[d]);
            assert_true(level_size(&tree, leaf_at(&tree, at)->level) <= zone->size);
        }
        arena_free(&design.arena);
    }
}

/* Each leaf of the union is the finer of the two trees' leaves at its centre. */
TEST(a_kept_tree_gives_the_union_of_both_trees)
{
    uint64_t seed = 2;
    for (int trial = 0; trial < 12; ++trial) {
        SCRATCH_OCTREE(first);
        SCRATCH_OCTREE(second);
        SCRATCH_OCTREE(both);
        Design a, b;
        random_design(&seed, 2 + trial % 2, &a);
        random_design(&seed, 2 + trial % 2, &b);
        OK(octree_build(&a.surface, &a.plan, &first, &run));
        OK(octree_build(&b.surface, &b.plan, &second, &run));
        OK(octree_splits(&first, &b.plan.kept, &b.arena, &run));
        OK(octree_build(&b.surface, &b.plan, &both, &run));
        assert_balanced(&both);
        for (const Octant *leaf = both.octants; leaf < both.octants + both.count; ++leaf) {
            const Vec3 at = octant_centre(&both, leaf);
            if (leaf->first_child) continue;
            assert_near(leaf->level,
                        greater(leaf_at(&first, at)->level, leaf_at(&second, at)->level), 0);
        }

        SCRATCH_OCTREE(reversed);
        SplitBits one, other;
        OK(octree_splits(&second, &a.plan.kept, &a.arena, &run));
        OK(octree_build(&a.surface, &a.plan, &reversed, &run));
        OK(octree_splits(&both, &one, &a.arena, &run));
        OK(octree_splits(&reversed, &other, &a.arena, &run));
        assert_int_equal(one.count, other.count);
        assert_memory_equal(one.bits, other.bits, split_bytes(&one));
        arena_free(&a.arena), arena_free(&b.arena);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_box_is_filled_with_its_cells_and_the_tree_stays_balanced),
        cmocka_unit_test(a_kept_tree_gives_the_union_of_both_trees),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
