/* The public interface, as another program uses it. */
#include "check.h"

#include <fudo/fudo.h>

#include <ftw.h>
#include <locale.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static FudoCase *case_of(const char *job, const char *input, const char *out,
                         const char *resolution)
{
    FudoCase *fudo = fudo_create();
    assert_int_equal(fudo_choose_job(fudo, job), FUDO_OK);
    if (input) assert_int_equal(fudo_add_input(fudo, input), FUDO_OK);
    if (resolution) assert_int_equal(fudo_set(fudo, "resolution", resolution), FUDO_OK);
    assert_int_equal(fudo_set(fudo, "out", out), FUDO_OK);
    assert_int_equal(fudo_set(fudo, "device", "cpu"), FUDO_OK);
    return fudo;
}

static const double *field_of(FudoCase *fudo, int point, const char *name, size_t *count)
{
    const double *values = NULL;
    if (fudo_field(fudo, point, name, &values, count) != FUDO_OK) fail_msg("%s", fudo_error(fudo));
    return values;
}

/* Its wave drag by shock-expansion theory is 0.0231; linear theory's is 4 t^2 / sqrt(M^2 - 1). */
static void an_outline_from_memory_has_a_diamonds_drag(void **state)
{
    (void)state;
    FudoCase *fudo = case_of("wing", NULL, "diamond", "100");
    size_t cells;
    assert_int_equal(fudo_add_outline(fudo, "菱", (double[]){1, 0, .5, .05, 0, 0, .5, -.05}, 4),
                     FUDO_OK);
    fudo_set_number(fudo, "mach", 2);
    assert_int_equal(fudo_run(fudo, NULL, NULL), FUDO_OK);
    assert_float_equal(fudo_result(fudo, 0, "parts.0.cd"), 0.04 / sqrt(3), 5e-4);
    assert_true(isnan(fudo_result(fudo, 1, "cd")) && isnan(fudo_result(fudo, 0, "colour")));
    const double *x = field_of(fudo, 0, "CentreX", &cells),
                 *mach = field_of(fudo, 0, "Mach", &cells);
    assert_int_equal(cells, fudo_result(fudo, -1, "mesh.cells"));
    for (size_t cell = 0; cell < cells; ++cell)
        if (x[cell] < -0.1) assert_float_equal(mach[cell], 2, 1e-3); /* nothing travels upstream */
    assert_int_equal(fudo_field(fudo, 0, "Colour", &x, &cells), FUDO_BAD_INPUT);
    assert_int_equal(fudo_load(fudo, "diamond/case.yaml"), FUDO_OK);
    assert_int_equal(fudo_run(fudo, NULL, NULL), FUDO_OK);
    fudo_destroy(fudo);
}

static void triangles_from_memory_keep_the_air_out(void **state)
{
    (void)state;
    FudoCase *fudo = case_of("wing", NULL, "octahedron", "8");
    double corners[8][3][3] = {{{0}}};
    size_t cells;
    for (int face = 0; face < 8; ++face)
        for (int d = 0; d < 3; ++d) corners[face][d][d] = face >> d & 1 ? 1 : -1;
    assert_int_equal(fudo_add_triangles(fudo, "body", **corners, 8), FUDO_OK);
    fudo_set(fudo, "max-iterations", "5");
    assert_int_equal(fudo_run(fudo, NULL, NULL), FUDO_NOT_CONVERGED);
    assert_float_equal(fudo_result(fudo, -1, "mesh.wall_area"), 4 * sqrt(3), 0.1);
    const double *x = field_of(fudo, 0, "CentreX", &cells),
                 *y = field_of(fudo, 0, "CentreY", &cells),
                 *z = field_of(fudo, 0, "CentreZ", &cells);
    double nearest = INFINITY;
    for (size_t c = 0; c < cells; ++c)
        nearest = fmin(nearest, fabs(x[c]) + fabs(y[c]) + fabs(z[c]));
    assert_float_equal(nearest, 1.04, 0.05);
    fudo_destroy(fudo);
}

/* In solid rotation p = rho omega^2 r^2 / 2. */
static void planes_from_memory_give_their_pressures(void **state)
{
    (void)state;
    enum { N = 24 };
    FudoCase *fudo = case_of("piv", NULL, "rotation", NULL);
    double x[N * N], y[N * N], u[N * N], v[N * N];
    size_t count;
    for (int omega = 1; omega <= 2; ++omega) {
        for (int n = 0, j = 0; j < N; ++j)
            for (int i = 0; i < N; ++i, ++n)
                x[n] = 0.1 * i, y[n] = 0.1 * j, u[n] = -omega * y[n], v[n] = omega * x[n];
        u[50] = NAN;
        assert_int_equal(fudo_add_plane(fudo, omega == 1 ? "slow" : "fast", N, N, x, y, u, v),
                         FUDO_OK);
    }
    fudo_set_number(fudo, "density", 2);
    assert_int_equal(fudo_run(fudo, NULL, NULL), FUDO_OK);
    const double *p = field_of(fudo, 1, "p", &count),
                 *stored = field_of(fudo, 1, "Pressure", &count),
                 *at = field_of(fudo, 1, "CentreX", &count);
    assert_true(count == (size_t)N * N && isnan(p[50]));
    for (int n = 60; n < N * N; ++n) {
        assert_float_equal(p[n] - p[0], 4 * (at[n] * at[n] + y[n] * y[n]), 0.01);
        assert_float_equal(stored[n], p[n], 1e-5);
    }
    fudo_destroy(fudo);
}

/* The second run keeps nothing, and so reads its files. Those of the first are gone. */
static void fields_in_memory_are_those_of_the_files(void **state)
{
    (void)state;
    static const char *const CASES[][5] = {{"wing", "naca2412", "max-iterations", "5", "Density"},
                                           {"car", "ahmed", "mesher", "multiblock", "VelocityZ"},
                                           {"deck", "cylinder", "time", "0.05", "Vorticity"}};
    for (int c = 0; c < 3; ++c) {
        FudoCase *runs[2];
        for (int k = 0; k < 2; ++k) {
            runs[k] = case_of(CASES[c][0], CASES[c][1], k ? "stored" : "gone", c < 2 ? "16" : NULL);
            fudo_set(runs[k], CASES[c][2], CASES[c][3]);
            fudo_set(runs[k], "max-iterations", "5");
            fudo_set(runs[k], "overwrite", "true");
            if (k) fudo_limit_fields(runs[k], 0);
            const FudoStatus status = fudo_run(runs[k], NULL, NULL);
            assert_true(status == FUDO_OK || status == FUDO_NOT_CONVERGED);
        }
        assert_int_equal(rename("gone", CASES[c][0]), 0);
        const char *const names[] = {"x", "cp", "CentreX", "CentreY", "CoefPressure", CASES[c][4]};
        for (int n = 0; n < 6; ++n) {
            size_t count, stored_count;
            const double *kept = field_of(runs[0], 0, names[n], &count),
                         *stored = field_of(runs[1], 0, names[n], &stored_count);
            assert_int_equal(count, stored_count);
            for (size_t i = 0; i < count; ++i)
                assert_near(kept[i], stored[i], 1e-6 * fabs(kept[i]) + 1e-12);
        }
        fudo_destroy(runs[0]), fudo_destroy(runs[1]);
    }
}

static void null_is_bad_input(void **state)
{
    (void)state;
    FudoCase *fudo = case_of("wing", "naca0012", "null", "10");
    const double x[9] = {0}, *values;
    size_t count;
    for (FudoCase *own = NULL;; own = fudo) {
        const FudoStatus statuses[] = {fudo_choose_job(own, NULL),
                                       fudo_load(own, NULL),
                                       fudo_set(own, NULL, "1"),
                                       fudo_set(own, "mach", NULL),
                                       fudo_set_number(own, NULL, 1),
                                       fudo_add_input(own, NULL),
                                       fudo_add_outline(own, "a", NULL, 20),
                                       fudo_add_outline(own, NULL, x, 3),
                                       fudo_add_triangles(own, "a", NULL, 1),
                                       fudo_add_plane(own, "a", 3, 3, x, x, x, NULL),
                                       fudo_field(own, 0, NULL, &values, &count),
                                       fudo_field(own, 0, "cp", NULL, &count),
                                       fudo_run(NULL, NULL, NULL)};
        for (size_t k = 0; k < sizeof statuses / sizeof *statuses; ++k)
            assert_int_equal(statuses[k], FUDO_BAD_INPUT);
        assert_true(isnan(fudo_result(own, 0, NULL)) && !fudo_is_switch(own, NULL) &&
                    !fudo_manual(own, NULL));
        assert_true(*fudo_error(own) && *fudo_help(own) && !fudo_point_count(own));
        fudo_set_cancel(own, NULL, NULL);
        fudo_limit_fields(own, 0);
        if (own) break;
    }
    assert_int_equal(fudo_run(fudo, NULL, NULL), FUDO_OK);
    fudo_destroy(fudo), fudo_destroy(NULL);
}

static void count_steps(void *steps, FudoEvent event, const char *line)
{
    (void)line;
    *(int *)steps += event == FUDO_STEP;
}

static bool cancels_once(void *steps) { return *(int *)steps == 4 && ++*(int *)steps; }

static void a_cancelled_run_resumes_to_the_same_digits(void **state)
{
    (void)state;
    FudoCase *whole = case_of("wing", "naca2412", "whole", "30"),
             *broken = case_of("wing", "naca2412", "broken", "30");
    int steps = 0;
    fudo_set_cancel(broken, cancels_once, &steps);
    assert_int_equal(fudo_run(broken, count_steps, &steps), FUDO_STOPPED);
    assert_int_equal(fudo_point_count(broken), 0);
    fudo_set(broken, "resume", "true");
    assert_int_equal(fudo_run(broken, NULL, NULL), FUDO_OK);
    assert_int_equal(fudo_run(whole, NULL, NULL), FUDO_OK);
    assert_true(fudo_result(whole, 0, "cl") == fudo_result(broken, 0, "cl"));
    fudo_destroy(whole), fudo_destroy(broken);
}

static void *run_case(void *fudo) { return fudo_run(fudo, NULL, NULL) == FUDO_OK ? fudo : NULL; }

/* The test command makes that locale, which has a decimal comma. */
static void runs_at_once_and_in_another_locale_are_as_one_alone(void **state)
{
    (void)state;
    FudoCase *cases[4];
    pthread_t threads[4];
    void *ended;
    for (int k = 0; k < 4; ++k) {
        cases[k] = case_of("wing", "naca2412", (char[]){(char)('a' + k), 0}, "30.5");
        fudo_set_number(cases[k], "mach", 0.55);
        if (k == 0) assert_non_null(run_case(cases[0]));
        if (k == 0 && getenv("LOCPATH")) assert_non_null(setlocale(LC_ALL, "de_DE.UTF-8"));
    }
    for (int k = 1; k < 4; ++k) pthread_create(&threads[k], NULL, run_case, cases[k]);
    for (int k = 1; k < 4; ++k) {
        size_t count;
        pthread_join(threads[k], &ended);
        assert_non_null(ended);
        assert_true(fudo_result(cases[k], 0, "cl") == fudo_result(cases[0], 0, "cl"));
        const double *cp = field_of(cases[k], 0, "cp", &count),
                     *alone = field_of(cases[0], 0, "cp", &count);
        assert_memory_equal(cp, alone, count * sizeof *cp);
    }
    setlocale(LC_ALL, "C");
    for (int k = 0; k < 4; ++k) fudo_destroy(cases[k]);
}

static int remove_entry(const char *path, const struct stat *facts, int kind, struct FTW *walk)
{
    (void)facts, (void)kind, (void)walk;
    return remove(path);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_outline_from_memory_has_a_diamonds_drag),
        cmocka_unit_test(triangles_from_memory_keep_the_air_out),
        cmocka_unit_test(planes_from_memory_give_their_pressures),
        cmocka_unit_test(fields_in_memory_are_those_of_the_files),
        cmocka_unit_test(null_is_bad_input),
        cmocka_unit_test(a_cancelled_run_resumes_to_the_same_digits),
        cmocka_unit_test(runs_at_once_and_in_another_locale_are_as_one_alone)};
    char folder[] = "/tmp/fudo-api-XXXXXX";
    if (!mkdtemp(folder) || chdir(folder)) return 1;
    const int failed = cmocka_run_group_tests(tests, NULL, NULL);
    return nftw(folder, remove_entry, 8, FTW_DEPTH) || failed;
}
