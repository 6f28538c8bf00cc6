#include "check.h"
#include "geometry/sections.h"
#include "solve/unsteady.h"

#include <complex.h>

typedef struct {
    Device device;
    Block block;
    LineGrids grids;
    Solver *solver;
    Arena arena;
} Rig;

static void set_up(Rig *rig, DeviceKind kind, const char *section, OGridPlan plan)
{
    Outline outline = {0};
    Vec3 trouble;
    OK(device_open(kind, DOUBLE, 1, &rig->device, &run));
    OK(named_section(section, &outline, &rig->arena, &run));
    OK(o_grid_build(&outline, plan, &rig->block, &trouble, &rig->arena, &run));
    rig->grids = (LineGrids){&rig->block, .real_size = sizeof(double)};
    OK(line_grids_build(&rig->grids, &run));
}

static void start(Rig *rig, double viscosity, double time_step, Vec3 wind)
{
    const Problem problem = {
        OGRID_SOLVER,
        .ogrid = {rig->grids.grid, rig->grids.count, 5, viscosity, time_step, {wind.x, wind.y}}};
    if (rig->solver) rig->solver->destroy(rig->solver);
    OK(device_create(&rig->device, &problem, &rig->solver, &run));
}

static Reading advance(const Rig *rig, OGridStep step, int most_iterations)
{
    Reading reading;
    assert_null(
        rig->solver->advance(rig->solver, &(Step){most_iterations, .ogrid = step}, &reading));
    return reading;
}

static void take_down(Rig *rig)
{
    rig->solver->destroy(rig->solver);
    arena_free(&rig->grids.arena);
    arena_free(&rig->arena);
}

/* The largest difference of u, v and p from the wind. */
static double departure(Rig *rig, Vec3 wind)
{
    const LineGrid *grid = rig->grids.grid;
    double *rows = arena_allocate(&rig->arena, (size_t)grid->lines * grid->depth, 4 * sizeof *rows),
           largest = 0;
    assert_null(rig->solver->read(rig->solver, SOLUTION_FIELD, 0, rows));
    for (int i = 0; i + 1 < rig->block.nx; ++i)
        for (int j = 0; j < grid->depth; ++j) {
            const double *row = rows + (size_t)(rig->grids.first_item[i] + j * SLICE) * 4;
            largest = greater(largest, distance(vec3(row[0], row[1], row[2]), wind));
        }
    return largest;
}

/* A wall must move with the stream to leave it alone. So the grid is carried along, and turns while
 * the wall is shrunk to a speck that the turning cannot stir. */
TEST(uniform_flow_stays_uniform_on_a_moving_grid)
{
    Rig rig = {0};
    Vec3 wind = vec3(0.8, 0.6, 0);
    set_up(&rig, ANY_DEVICE, "rectangle:5", (OGridPlan){62, 24, 0.01, 5});
    start(&rig, 0.01, 0.1, wind);
    for (int step = 0; step < 5; ++step)
        advance(&rig, (OGridStep){{wind.x, wind.y}, {wind.x, wind.y}, .tolerance = 1e-14}, 3);
    assert_near(departure(&rig, wind), 0, 1e-11);

    for (int i = 0; i < rig.block.nx; ++i) rig.block.x[i] *= 1e-9, rig.block.y[i] *= 1e-9;
    arena_free(&rig.grids.arena);
    OK(line_grids_build(&rig.grids, &run));
    start(&rig, 0.01, 0.1, wind);
    for (int step = 0; step < 5; ++step) {
        const double turn = 0.02 * (step + 1);
        wind = vec3(cos(turn) * wind.x + sin(turn) * wind.y,
                    cos(turn) * wind.y - sin(turn) * wind.x, 0);
        advance(&rig, (OGridStep){{wind.x, wind.y}, {0.3, -0.2 * step}, turn / 0.1, turn, 1e-14},
                3);
    }
    assert_near(departure(&rig, wind), 0, 1e-7);
    take_down(&rig);
}

static double complex bessel_k(int order, double complex z)
{
    double complex sum = 0;
    for (int k = 0; k < 4000; ++k)
        sum += cexp(-z * cosh((k + 0.5) / 500)) * cosh(order * (k + 0.5) / 500) / 500;
    return sum;
}

/* A cylinder of radius a that rocks about its axis in still fluid, at the rate sin(omega t), drives
 * the swirl K1(k r), k^2 = i omega / nu. Its torque is -2 pi nu a^3 k K2(k a) / K1(k a) times that
 * rate. */
static double torque_error(Rig *rig, int steps)
{
    const double viscosity = 0.02, omega = 2 * M_PI, amplitude = 0.01;
    const double complex k = csqrt(I * omega / viscosity);
    const double complex exact =
        -2 * M_PI * viscosity / 8 * k * bessel_k(2, k / 2) / bessel_k(1, k / 2);
    double complex found = 0;
    start(rig, viscosity, 1.0 / steps, vec3(0, 0, 0));
    for (int step = 1; step <= 6 * steps; ++step) {
        const double phase = omega * step / steps,
                     turn = amplitude * (cos(phase - omega / steps) - cos(phase)) / omega;
        const double torque =
            advance(rig, (OGridStep){.spin = amplitude * sin(phase), turn, 1e-9}, 30).moment[2];
        if (step > 5 * steps)
            found += 2 * torque / amplitude / steps * (sin(phase) + I * cos(phase));
    }
    return cabs(found / exact - 1);
}

TEST(a_rocking_cylinder_converges_at_second_order_in_time)
{
    Rig rig = {0};
    set_up(&rig, CPU, "cylinder", (OGridPlan){128, 48, 0.001, 2});
    const double errors[] = {torque_error(&rig, 6), torque_error(&rig, 12), torque_error(&rig, 24)};
    print_message("errors %.3g, %.3g, %.3g\n", errors[0], errors[1], errors[2]);
    assert_true(log2(errors[0] / errors[1]) > 1.75);
    assert_true(log2(errors[1] / errors[2]) > 1.75);
    take_down(&rig);
}

TEST(a_signal_gives_up_its_transient_its_frequency_and_its_mean)
{
    enum { COUNT = 4000 };
    double signal[COUNT];
    uint64_t seed = 5;
    for (int i = 0; i < COUNT; ++i)
        signal[i] =
            2 + 3 * exp(-i / 150.0) + sin(2 * M_PI * 0.0123 * i) + random_between(&seed, -0.5, 0.5);
    const int first = end_of_transient(signal, COUNT, 81);
    assert_in_range(first, 400, 2000);
    assert_near(peak_frequency(signal + first, COUNT - first, 0.001, 0.1), 0.0123, 2e-5);
    const int count = (int)lround(20 / 0.0123);
    const Average average = average_of(signal + COUNT - count, count, 1 / 0.0123);
    assert_near(average.mean, 2, average.confidence);
    assert_near(average.confidence, 2.365 * 0.5 / sqrt(3 * count), 0.01);
    assert_near(average.rms, sqrt(0.5 + 0.25 / 3), 0.02);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(uniform_flow_stays_uniform_on_a_moving_grid),
        cmocka_unit_test(a_rocking_cylinder_converges_at_second_order_in_time),
        cmocka_unit_test(a_signal_gives_up_its_transient_its_frequency_and_its_mean),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
