/* A cylinder of radius a oscillates in still fluid, at a rate e^(i omega t). With k^2 = i omega /
 * nu, and K the modified Bessel functions, the load on it over that rate is (Stokes 1851):
 *
 *   rocking about its axis:    torque = -2 pi nu a^3 k K2(k a) / K1(k a),
 *   surging, by a small way:   force = -pi nu (k a)^2 (1 + 4 K1(k a) / (k a K0(k a))).
 *
 * Backward differences with a step dt turn i omega into (3 - 4 z + z^2) / (2 dt), where
 * z = e^(-i omega dt). With that in k, the solution is exact for the discrete time, and what is
 * left is the error in space alone. */
#include "ogrid_rig.h"
#include "orders.h"

#include <complex.h>

typedef enum { ROCKING, SURGING } Oscillation;

static const double RADIUS = 0.5, VISCOSITY = 0.02, AMPLITUDE = 0.01;
static const double FREQUENCY = 2 * M_PI; /* omega, for a period of 1 */

/* The integral of e^(-z cosh t) cosh(order t), by the midpoint rule. */
static double complex bessel_k(int order, double complex z)
{
    double complex sum = 0;
    for (int k = 0; k < 4000; ++k)
        sum += cexp(-z * cosh((k + 0.5) / 500)) * cosh(order * (k + 0.5) / 500) / 500;
    return sum;
}

/* `derivative` is what d/dt multiplies the oscillation by. */
static double complex exact_load(Oscillation oscillation, double complex derivative)
{
    const double complex ka = RADIUS * csqrt(derivative / VISCOSITY);
    if (oscillation == ROCKING)
        return -2 * M_PI * VISCOSITY * RADIUS * RADIUS * ka * bessel_k(2, ka) / bessel_k(1, ka);
    return -M_PI * VISCOSITY * ka * (ka + 4 * bessel_k(1, ka) / bessel_k(0, ka));
}

/* The first harmonic of the last period, each of `steps` steps, over the amplitude of the rate. */
static double complex computed_load(Rig *rig, Oscillation oscillation, int steps, double tolerance)
{
    enum { PERIODS = 6 };
    double complex load = 0;
    start(rig, VISCOSITY, 1.0 / steps, vec3(0, 0, 0));
    for (int step = 1; step <= PERIODS * steps; ++step) {
        const double phase = FREQUENCY * step / steps, rate = AMPLITUDE * sin(phase),
                     travel = AMPLITUDE * (cos(phase - FREQUENCY / steps) - cos(phase)) / FREQUENCY;
        const OGridStep motion = oscillation == ROCKING
                                     ? (OGridStep){.spin = rate, travel, tolerance}
                                     : (OGridStep){.velocity = {rate}, .tolerance = tolerance};
        const Reading reading = advance(rig, motion, 30);
        if (step > (PERIODS - 1) * steps)
            load += (oscillation == ROCKING ? reading.moment[2] : reading.force[0]) *
                    (sin(phase) + I * cos(phase));
    }
    return 2 * load / (AMPLITUDE * steps);
}

static void check_order_in_space(Oscillation oscillation, double far_field, const char *quantity)
{
    enum { STEPS = 6 };
    const double complex z = cexp(-I * FREQUENCY / STEPS),
                         exact = exact_load(oscillation, (3 - 4 * z + z * z) * STEPS / 2);
    double errors[LEVELS];
    for (int level = 0; level < LEVELS; ++level) {
        Rig rig = {0};
        set_up(
            &rig, CPU, "cylinder",
            (OGridPlan){32 << level, 16 << level, .wall_spacing = 0.02 / (1 << level), far_field});
        errors[level] = cabs(computed_load(&rig, oscillation, STEPS, 1e-8) / exact - 1);
        take_down(&rig);
    }
    check_order("O-grid", "stretched, 32 x 16 to 128 x 64", quantity, errors, 1.65);
}

TEST(a_rocking_cylinder_converges_at_second_order_in_space)
{
    check_order_in_space(ROCKING, 2, "torque");
}

/* Its potential flow decays only as 1 / r^2, and needs a distant far field. */
TEST(a_surging_cylinder_converges_at_second_order_in_space)
{
    check_order_in_space(SURGING, 100, "force");
}

TEST(a_rocking_cylinder_converges_at_second_order_in_time)
{
    Rig rig = {0};
    double errors[LEVELS];
    set_up(&rig, CPU, "cylinder", (OGridPlan){128, 48, .wall_spacing = 0.001, 2});
    for (int level = 0; level < LEVELS; ++level)
        errors[level] = cabs(computed_load(&rig, ROCKING, 6 << level, 1e-7) /
                                 exact_load(ROCKING, I * FREQUENCY) -
                             1);
    take_down(&rig);
    check_order("O-grid", "6 to 24 time steps a period", "torque", errors, 1.75);
}

int ogrid_orders(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_rocking_cylinder_converges_at_second_order_in_space),
        cmocka_unit_test(a_surging_cylinder_converges_at_second_order_in_space),
        cmocka_unit_test(a_rocking_cylinder_converges_at_second_order_in_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
