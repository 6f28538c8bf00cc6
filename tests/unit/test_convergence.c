/* The stopping rule, on made-up histories and on those of wing runs that were taken far past it. */
#include "check.h"
#include "solve/gas/convergence.h"
#include "solve/gas/steady_euler.h"

#include <glob.h>

enum { MOST_ROWS = 400 };

static HistoryRow rows[MOST_ROWS];

static double lift_change(const HistoryRow *then, const HistoryRow *now, const void *context)
{
    return (void)context, fabs(then->force.y - now->force.y);
}

static double distance_at(int count)
{
    return distance_to_limit(&(History){.rows = rows, .count = count},
                             (LoadChange){.between = lift_change});
}

TEST(a_geometric_decay_is_estimated_within_its_margin_however_slow)
{
    for (int slowness = 1; slowness <= 8; ++slowness) {
        const double rho = 1 - pow(2, -slowness);
        for (int n = 0; n < 8; ++n)
            rows[n] = (HistoryRow){.residual = 1e-3 * pow(rho, n), .force.y = 1 - pow(rho, n)};
        assert_near(distance_at(8) / pow(rho, 7), 2, 1e-6);
    }
}

TEST(a_stalled_residual_is_judged_by_the_spread_of_the_loads)
{
    for (int n = 0; n < 40; ++n) rows[n] = (HistoryRow){.residual = 1e-5, .force.y = n % 2 * 1e-4};
    assert_true(isinf(distance_at(4)));
    assert_near(distance_at(40), 1.5e-4, 1e-9);
    assert_false(has_reached_rounding(&(History){.rows = rows, .count = 40}, sizeof(float)));
    for (int n = 0; n < 40; ++n) rows[n].residual = 3e-8;
    assert_true(has_reached_rounding(&(History){.rows = rows, .count = 40}, sizeof(float)));
    assert_false(has_reached_rounding(&(History){.rows = rows, .count = 40}, sizeof(double)));
}

static int read_history(const char *path)
{
    FILE *file = fopen(path, "r");
    char line[128];
    int count = 0;
    assert_true(file && fgets(line, sizeof line, file));
    while (count < MOST_ROWS && fgets(line, sizeof line, file)) {
        char *at = line;
        double of[5];
        for (int k = 0; k < 5; ++k) of[k] = strtod(at + (k > 0), &at);
        rows[count++] = (HistoryRow){(int)of[0], .residual = of[1], .force = vec3(of[3], of[2], 0),
                                     .moment.z = of[4]};
    }
    fclose(file);
    return count;
}

TEST(recorded_runs_stop_within_their_tolerance_and_well_before_their_end)
{
    const double tolerances[] = {2e-3, 2e-4};
    glob_t found;
    int taken = 0, recorded = 0;
    assert_int_equal(glob("tests/data/converge/*.csv", 0, NULL, &found), 0);
    for (size_t k = 0; k < 2 * found.gl_pathc; ++k) {
        const double tolerance = tolerances[k % 2];
        const int count = read_history(found.gl_pathv[k / 2]);
        GasFlow flow = {.problem.drag = axis_vector(0), .history = {.rows = rows, .count = 1}};
        while (flow.history.count < count && !euler_has_settled(&flow, 1, tolerance, sizeof(float)))
            ++flow.history.count;
        const Vec3 force = last_row(&flow.history)->force, limit = rows[count - 1].force;
        const double slack = 1.05 * tolerance; /* it is an estimate: Mach 0.1 ends 3% beyond */
        if (fabs(force.y - limit.y) > slack * greater(fabs(limit.y), 0.0125) ||
            fabs(force.x - limit.x) > 2 * slack * greater(fabs(limit.x), 0.0125))
            fail_msg("%s misses %g", found.gl_pathv[k / 2], tolerance);
        if (k % 2 == 0) taken += flow.history.count, recorded += count;
    }
    globfree(&found);
    assert_true(taken < 0.4 * recorded);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_geometric_decay_is_estimated_within_its_margin_however_slow),
        cmocka_unit_test(a_stalled_residual_is_judged_by_the_spread_of_the_loads),
        cmocka_unit_test(recorded_runs_stop_within_their_tolerance_and_well_before_their_end)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
