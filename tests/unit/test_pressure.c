#include "../orders/taylor_green.h"

/* A plate one node thick, and a shadow that cuts a corner off. */
static bool plate_and_shadow(double x, double y, double spacing)
{
    return (fabs(y - 0.3 * x) < 0.6 * spacing && fabs(x) < 2) || fabs(x + y - 4) < 0.1;
}

static bool dropouts(double x, double y, double spacing)
{
    return scramble((uint64_t)(lround((x + 3) / spacing) * 65536 + lround((y + 3) / spacing))) %
               10 ==
           0;
}

/* Also checks the answer, which must go on improving in single precision. */
static int cycles(int n, Mask *mask)
{
    const PressureResult result = solve_taylor_green(n, uniform_grid, mask, SINGLE);
    assert_near(result.error, 0, 10.0 / (n * n) + 5e-5);
    return result.cycles;
}

TEST(the_cycle_count_stays_flat_as_the_grid_grows)
{
    Mask *const masks[] = {nothing, cylinder, plate_and_shadow, dropouts};
    const int largest = memory_available() > 8e9 ? 4096 : 1024;
    for (int m = 0; m < COUNT_OF(masks); ++m) {
        const int first = cycles(128, masks[m]);
        print_message("mask %d: %d", m, first);
        for (int n = 256; n <= (m < 2 ? largest : 1024); n *= 2) {
            const int count = cycles(n, masks[m]);
            print_message(" %d", count);
            assert_true(count <= (m < 2 ? first + 1 : 2 * first));
        }
        print_message("\n");
        assert_true(cycles(257, masks[m]) <= first + 4);
    }
}

static int flood(const Block *block, const int *region, int *label, int node, int value)
{
    if (!region[node] || label[node]) return 0;
    label[node] = value;
    const int i = node % block->nx, j = node / block->nx;
    return 1 + (i > 0 ? flood(block, region, label, node - 1, value) : 0) +
           (i + 1 < block->nx ? flood(block, region, label, node + 1, value) : 0) +
           (j > 0 ? flood(block, region, label, node - block->nx, value) : 0) +
           (j + 1 < block->ny ? flood(block, region, label, node + block->nx, value) : 0);
}

TEST(regions_are_those_of_a_flood_fill_with_the_largest_first)
{
    enum { NX = 23, NY = 17 };
    const Block block = {.nx = NX, .ny = NY};
    uint64_t seed = 3;
    for (int trial = 0; trial < 200; ++trial) {
        uint8_t known[NX * NY];
        int region[NX * NY], label[NX * NY] = {0}, sizes[NX * NY] = {0};
        for (int n = 0; n < NX * NY; ++n)
            known[n] = random_between(&seed, 0, 1) < 0.5 + trial / 500.0;
        const int count = block_regions(&block, known, region);
        for (int n = 0; n < NX * NY; ++n) {
            const int size = flood(&block, region, label, n, region[n]);
            assert_true(!size || !sizes[region[n]]);
            if (size) sizes[region[n]] = size;
            assert_int_equal(label[n], region[n]);
        }
        for (int r = 1; r <= count; ++r) assert_true(sizes[r] >= 4 && sizes[r] >= sizes[r + 1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_cycle_count_stays_flat_as_the_grid_grows),
        cmocka_unit_test(regions_are_those_of_a_flood_fill_with_the_largest_first),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
