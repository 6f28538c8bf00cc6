/* The cases of `fudo check`, and how each is solved. */
#include "jobs/check/check.h"
#include "run/run_case.h"
#include "solve/pressure.h"

static Status set_options(Case *task, const char *options, Arena *arena, Run *run)
{
    char name[32], value[32];
    const Option *option;
    for (int used = 0; sscanf(options, " %31[^=]=%31s%n", name, value, &used) == 2;
         options += used) {
        TRY(job_find_option(task->job, name, "--", &option, run));
        TRY(option_set(option, value, task->settings, arena, run));
    }
    return FUDO_OK;
}

static Status solve_job(const CheckCase *which, const Case *check, const CommonSettings *how,
                        Measurement *measured, Run *run)
{
    SCRATCH(scratch);
    Case task;
    Results results = {0};
    TRY(case_start(&task, which->job, &scratch, run));
    TRY(case_add_input(&task, which->input, &scratch, run));
    TRY(set_options(&task, which->options, &scratch, run));
    *(CommonSettings *)task.settings = *how;
    task.cancel = check->cancel, task.user = check->user;
    const Status status = case_run(&task, &results, run);
    const json_t *summary = results.summary, *point = json_array_get(results_points(&results), 0);
    *measured = (Measurement){
        .cells = json_number_value(value_at_path(summary, "mesh.cells")),
        .seconds = json_number_value(value_at_path(summary, "seconds.total")),
        .cell_iterations = json_number_value(value_at_path(summary, "cell_iterations")),
        .iteration_seconds = json_number_value(value_at_path(summary, "seconds.iterations"))};
    for (int q = 0; q < MOST_QUANTITIES && which->quantities[q].key; ++q)
        measured->values[q] = json_number_value(json_object_get(point, which->quantities[q].key));
    results_free(&results);
    return status;
}

/* u = sin x cos y, v = -cos x sin y, on [0, pi] x [0, pi]. */
static Status make_taylor_green(int side, Frame *frame, Run *run)
{
    Plane *plane = &frame->plane;
    Block *block = &plane->block;
    double **arrays[] = {&block->x, &block->y, &plane->velocity[0], &plane->velocity[1],
                         &frame->pressure};
    block->nx = block->ny = side;
    for (int k = 0; k < COUNT_OF(arrays); ++k) ALLOCATE(&plane->arena, *arrays[k], side * side);
    ALLOCATE(&plane->arena, plane->known, side * side);
#pragma omp parallel for
    for (int j = 0; j < side; ++j)
        for (int i = 0, n = j * side; i < side; ++i, ++n) {
            const double x = block->x[n] = M_PI * i / (side - 1),
                         y = block->y[n] = M_PI * j / (side - 1);
            plane->velocity[0][n] = sin(x) * cos(y);
            plane->velocity[1][n] = -cos(x) * sin(y);
            plane->known[n] = true;
        }
    return FUDO_OK;
}

/* Its pressure is (cos 2x + cos 2y) / 4, which falls by 1 from a corner to the centre. */
static Status solve_taylor_green(const CheckCase *which, const Case *check,
                                 const CommonSettings *how, Measurement *measured, Run *run)
{
    (void)check;
    const int side = which->is_large ? 2049 : 129;
    const double start = clock_seconds();
    Device device;
    Frame frame = {0};
    PressureSolver solver = {&device,
                             .settings = {.tolerance = 1e-5, .density = 1, .most_iterations = 100}};
    Status status = device_open(how->device, how->precision, how->threads, &device, run);
    if (status == FUDO_OK) status = make_taylor_green(side, &frame, run);
    if (status == FUDO_OK) status = pressure_open(&solver, &frame.plane, 1, run);
    const PressureTask task = {(Frame *[]){&frame}, .count = 1};
    if (status == FUDO_OK) status = pressure_solve(&solver, task, run);
    if (status == FUDO_OK)
        *measured = (Measurement){{frame.pressure[0] - frame.pressure[side * side / 2]},
                                  side * side,
                                  clock_seconds() - start,
                                  device.cell_iterations,
                                  device.seconds};
    pressure_close(&solver);
    arena_free(&frame.plane.arena);
    return status;
}

/* The bytes are those that `./dev bench rooflines` counts. */
// clang-format off
const CheckCase CHECK_CASES[] = {
    {"wing", "naca0012", "mach=0.8 alpha=1.25", false, "Vassberg and Jameson 2010",
     {{"cl", 0.352, 0.015}, {"cd", 0.0226, 0.04}}, 0.002, 0, solve_job},
    {"wing", "naca0012", "mach=0.15 alpha=10 reynolds=6e6 resolution=120 y-plus=50", false, "FUN3D, with Spalart-Allmaras",
     {{"cl", 1.091, 0.015}, {"cd", 0.01227, 0.1}}, 0.004, 0, solve_job},
    {"wing", "onera-m6", "mach=0.84 alpha=3.06", true, "SU2, with the JST and Roe schemes",
     {{"cl", 0.293, 0.03}, {"cd", 0.0115, 0.175}}, 0.002, 3700, solve_job},
    {"car", "cavity", "reynolds=100 resolution=48", false, "Botella and Peyret 1998",
     {{"u_least", -0.2140, 0.02}, {"v_greatest", 0.1796, 0.02}, {"v_least", -0.2538, 0.02}},
     0.002, 0, solve_job},
    {"car", "ahmed", "resolution=80", true, "Meile and others 2011; the mesh is coarse",
     {{"cd", 0.299, 0.1}, {"cl", 0.345, 0.15}}, 0.01, 10900, solve_job},
    {"deck", "cylinder", "reynolds=40 grid=65x33 time=40 average-from=30 frames=1", false,
     "the published range, 1.50 to 1.56", {{"cd", 1.53, 0.03}}, 0.002, 0, solve_job},
    {"deck", "cylinder", "reynolds=40 grid=257x129 time=32 average-from=28 frames=1", true,
     "the published range, 1.50 to 1.56", {{"cd", 1.53, 0.03}}, 0.002, 1500, solve_job},
    {"piv", "taylor-green", "", false, "the exact solution",
     {{"depression", 1, 0.001}}, 0.0001, 0, solve_taylor_green},
    {"piv", "taylor-green", "", true, "the exact solution",
     {{"depression", 1, 0.0001}}, 0.0001, 330, solve_taylor_green},
    {0},
};
// clang-format on
