/* Pressure from velocity, grad p = -(u . grad) u, in the Taylor-Green vortex:
 *
 *   u = sin x cos y,    v = -cos x sin y,    p = (cos 2x + cos 2y) / 4. */
#include "taylor_green.h"

static Vec3 stretched_grid(double s, double t)
{
    return uniform_grid(stretched(s, 4), stretched(t, 0.25));
}

static Vec3 curved_grid(double s, double t)
{
    return uniform_grid(s + 0.06 * sin(2 * M_PI * t), t + 0.06 * sin(2 * M_PI * s));
}

static void check_second_order(PlaneGrid *grid, Mask *mask, const char *mesh)
{
    double errors[LEVELS];
    for (int level = 0; level < LEVELS; ++level)
        errors[level] = solve_taylor_green((64 << level) + 1, grid, mask, DOUBLE).error;
    check_order("PIV", mesh, "pressure", errors, 1.8);
}

TEST(the_pressure_converges_at_second_order_on_a_uniform_grid)
{
    check_second_order(uniform_grid, nothing, "uniform, 64 to 256");
}

TEST(the_pressure_converges_at_second_order_on_a_stretched_grid)
{
    check_second_order(stretched_grid, nothing, "stretched, 64 to 256");
}

TEST(the_pressure_converges_at_second_order_on_a_curved_grid)
{
    check_second_order(curved_grid, nothing, "curved, 64 to 256");
}

TEST(the_pressure_converges_at_second_order_round_a_mask)
{
    check_second_order(uniform_grid, cylinder, "masked cylinder, 64 to 256");
}

int piv_orders(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_pressure_converges_at_second_order_on_a_uniform_grid),
        cmocka_unit_test(the_pressure_converges_at_second_order_on_a_stretched_grid),
        cmocka_unit_test(the_pressure_converges_at_second_order_on_a_curved_grid),
        cmocka_unit_test(the_pressure_converges_at_second_order_round_a_mask),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
