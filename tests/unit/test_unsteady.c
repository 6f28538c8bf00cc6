#include "../orders/ogrid_rig.h"

/* The largest difference of u, v and p from the wind. */
static double departure(Rig *rig, Vec3 wind)
{
    const LineGrid *grid = rig->grids.grid;
    double *rows = arena_allocate(&rig->arena, (size_t)grid->lines * grid->depth, 4 * sizeof *rows),
           largest = 0;
    assert_null(rig->solver->read(rig->solver, SOLUTION_FIELD, 0, rows));
    for (int i = 0; i + 1 < rig->mesh.block.nx; ++i)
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
    set_up(&rig, ANY_DEVICE, "rectangle:5", (OGridPlan){62, 24, .wall_spacing = 0.01, 5});
    start(&rig, 0.01, 0.1, wind);
    for (int step = 0; step < 5; ++step)
        advance(&rig, (OGridStep){{wind.x, wind.y}, {wind.x, wind.y}, .tolerance = 1e-14}, 3);
    assert_near(departure(&rig, wind), 0, 1e-11);

    for (int i = 0; i < rig.mesh.block.nx; ++i)
        rig.mesh.block.x[i] *= 1e-9, rig.mesh.block.y[i] *= 1e-9;
    arena_free(&rig.grids.arena);
    OK(line_grids_build(&rig.grids, &run));
    start(&rig, 0.01, 0.1, wind);
    for (int step = 0; step < 5; ++step) {
        const double turn = 0.02 * (step + 1);
        wind = vec3(cos(turn) * wind.x + sin(turn) * wind.y,
                    cos(turn) * wind.y - sin(turn) * wind.x, 0);
        advance(
            &rig,
            (OGridStep){{wind.x, wind.y}, {0.3, -0.2 * step}, turn / 0.1, turn, .tolerance = 1e-14},
            3);
    }
    assert_near(departure(&rig, wind), 0, 1e-7);
    take_down(&rig);
}

/* Two bodies of different sizes, staggered, with a branch cut between them. */
static void set_up_pair(Rig *rig)
{
    Outline pair[2] = {0};
    OK(named_section("square", pair, &rig->arena, &run));
    OK(named_section("rectangle:2", pair + 1, &rig->arena, &run));
    for (int k = 0; k < pair[1].count; ++k)
        pair[1].points[k] = plus(pair[1].points[k], vec3(1.8, 0.3, 0));
    set_up_bodies(rig, ANY_DEVICE, (Outlines){2, pair}, (OGridPlan){96, 24, 0.02, 8, 0.1, 1});
}

TEST(a_grid_round_two_bodies_leaves_out_their_area_and_no_more)
{
    Rig rig = {0};
    set_up_pair(&rig);
    const Block *block = &rig.mesh.block;
    const int around = block->nx - 1;
    Vec3 *far = arena_allocate(&rig.arena, around, sizeof *far), corners[4];
    double area = 0;
    int cut_lines = 0;
    for (int i = 0; i < around; ++i) {
        const int other = rig.mesh.across[i];
        far[i] = block_node(block, (block->ny - 1) * block->nx + i);
        for (int j = 0; j + 1 < block->ny; ++j)
            block_cell(block, i, j, corners), area += polygon_area(corners, 4);
        assert_int_equal(other != i, rig.mesh.body[i] == NO_BODY);
        cut_lines += other != i;
        if (other != i)
            assert_near(distance(block_node(block, i), block_node(block, other + 1)), 0, 1e-12);
    }
    assert_true(block_is_valid(block) && cut_lines > 0);
    assert_near(fabs(polygon_area(far, around)) - area, 1.5, 1e-9);
    start(&rig, 0.01, 0.1, vec3(0.8, 0.6, 0));
    for (int step = 0; step < 3; ++step)
        advance(&rig, (OGridStep){{0.8, 0.6}, {0.8, 0.6}, .tolerance = 1e-14}, 3);
    assert_near(departure(&rig, vec3(0.8, 0.6, 0)), 0, 1e-11);
    take_down(&rig);
}

/* Galileo: bodies that move through still air feel what they do at rest in a wind. */
TEST(the_flow_through_a_branch_cut_is_the_same_in_a_moving_frame)
{
    Rig rig = {0};
    Reading readings[2];
    set_up_pair(&rig);
    for (int frame = 0; frame < 2; ++frame) {
        const Vec3 wind = frame ? vec3(0.08, 0.06, 0) : vec3(0.8, 0.6, 0);
        start(&rig, 0.02, 0.2, wind);
        for (int step = 0; step < 4; ++step)
            readings[frame] = advance(
                &rig,
                (OGridStep){{wind.x, wind.y}, {wind.x - 0.8, wind.y - 0.6}, .tolerance = 1e-7},
                200);
    }
    assert_true(readings[0].force[0] > 0.5 && readings[0].force[1] > 0.5);
    for (int d = 0; d < 2; ++d) assert_near(readings[1].force[d], readings[0].force[d], 0.02);
    take_down(&rig);
}

/* A load of 2 x + 0.5 dx/dt, with a square of x and the starting vortex's drift beside it. */
TEST(a_broadband_motion_gives_the_response_of_a_linear_system)
{
    enum { FIRST = 100, COUNT = 840 };
    const double step = 0.05;
    Multisine waves;
    Response responses[MOST_WAVES];
    double load[COUNT];
    assert_true(plan_multisine(COUNT * step, 4, &waves));
    for (int k = 0; k < COUNT; ++k) {
        const double time = (FIRST + k + 1) * step, x = multisine_value(&waves, time);
        load[k] = 2 * x + 0.5 * multisine_rate(&waves, time) + 0.002 * x * x + 0.3 + 1 / time;
    }
    fit_responses(&waves, load, FIRST, COUNT, step, responses);
    for (int period = 4; period <= 14; period += 2) {
        const Response found = response_between(&waves, responses, 0, period);
        assert_near(cabs(found.gain - (2 + I * M_PI / period)), 0, 0.004);
    }
    assert_false(plan_multisine(1000, 1, &waves));
}

/* Van der Pol's amplitude equation: in a period, log a grows by 0.01 (1 - a^2 / limit^2). */
TEST(the_search_finds_a_slow_limit_cycle_from_below_and_from_above)
{
    for (int k = 0; k < 2; ++k) {
        const double limit = k ? 0.4 : 5;
        LimitCycleSearch search = start_limit_cycle_search();
        double amplitude = 1;
        int stages = 0;
        do
            for (int tenth = 0; tenth < 10 * PERIODS_IN_A_STAGE; ++tenth)
                amplitude *= exp(0.001 * (1 - pow(amplitude / limit, 2)) -
                                 0.2 * M_PI * search_damping(&search, (tenth + 0.5) / 10));
        while (++stages < MOST_STAGES &&
               plan_stage(&search, 0.01 * (1 - pow(amplitude / limit, 2)), false));
        assert_true(stages < MOST_STAGES);
        assert_near(amplitude / limit, 1, 0.05);
    }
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
        cmocka_unit_test(a_grid_round_two_bodies_leaves_out_their_area_and_no_more),
        cmocka_unit_test(the_flow_through_a_branch_cut_is_the_same_in_a_moving_frame),
        cmocka_unit_test(a_broadband_motion_gives_the_response_of_a_linear_system),
        cmocka_unit_test(the_search_finds_a_slow_limit_cycle_from_below_and_from_above),
        cmocka_unit_test(a_signal_gives_up_its_transient_its_frequency_and_its_mean),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
