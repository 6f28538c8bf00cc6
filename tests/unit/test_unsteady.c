#include "../orders/ogrid_rig.h"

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
        cmocka_unit_test(a_signal_gives_up_its_transient_its_frequency_and_its_mean),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
