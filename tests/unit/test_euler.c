#include "check.h"
#include "geometry/built_in/naca.h"
#include "geometry/built_in/onera_m6.h"
#include "io/shapes/shape_file.h"
#include "mesh/domains/free_air.h"
#include "solve/gas/steady_euler.h"

#include <glob.h>

typedef struct {
    PolyMesh mesh;
    Grids grids;
    GasFlow flow;
} Solution;

static GasCase stream(double mach, int iterations)
{
    const Vec3 wind = unit(vec3(1, 0.02, 0));
    return (GasCase){mach,
                     wind,
                     cross(axis_vector(2), wind),
                     .area = 1,
                     .most_iterations = iterations,
                     .tolerance = 5e-4};
}

static void solve(Solution *solution, DeviceKind kind, Precision precision, GasCase problem)
{
    Device device;
    OK(device_open(kind, precision, 1, &device, &run));
    const GridUnits units = {vec3(0, 0, 0), 1, device.backend->real_size};
    OK(grids_build(&solution->mesh, units, BY_OCTANT, &solution->grids, &run));
    OK(start_flow(&solution->grids, &problem, NULL, &solution->flow, &run));
    OK(solve_euler(&device, &solution->flow, &run));
}

static void release(Solution *solution)
{
    arena_free(&solution->mesh.arena);
    arena_free(&solution->grids.arena);
    arena_free(&solution->flow.arena);
}

static Solution meshed(Surface *surface, double resolution)
{
    Solution solution = {0};
    MeshQuality quality;
    const FreeAir air = {surface->dim == 3 ? ONERA_M6_MEAN_CHORD : 1, resolution,
                         surface->dim == 3 ? 1 : NO_AXIS, .most_cells = 1e6};
    SizedSurface sized;
    OK(free_air_sizes(surface, &air, &sized, &surface->arena, &run));
    OK(free_air_mesh(surface, &sized, &air, &solution.mesh, &quality, &(Leak){0}, &run));
    arena_free(&surface->arena);
    return solution;
}

/* With every boundary open, the body lets the stream through. */
static void check_uniform_flow(Surface *surface, double resolution, Precision precision)
{
    Solution solution = meshed(surface, resolution);
    for (int p = 0; p < solution.mesh.patch_count; ++p) solution.mesh.patches[p].kind = FAR_FIELD;
    const GasCase problem = stream(0.8, 5);
    solve(&solution, CPU, precision, problem);
    assert_int_equal(last_row(&solution.flow.history)->iteration, 5);
    const double rounding = precision == DOUBLE ? 1e-11 : 1e-5;
    for (int cell = 0; cell < solution.mesh.cell_count; ++cell) {
        const GasState state = cell_state(&solution.flow, cell);
        assert_near(distance(state.velocity, scaled(problem.drag, 0.8)), 0, rounding);
        assert_near(state.pressure, 0, rounding);
    }
    release(&solution);
}

TEST(uniform_flow_stays_uniform_on_the_built_in_meshes)
{
    for (Precision precision = SINGLE; precision <= DOUBLE; ++precision) {
        for (int resolution = 100; resolution <= 400; resolution *= 2) {
            Surface section = {.dim = 2};
            OK(naca_section("naca0012", &section, &run));
            check_uniform_flow(&section, resolution, precision);
        }
        Surface wing = {.dim = 3};
        OK(onera_m6_wing(&wing, &run));
        check_uniform_flow(&wing, 64, precision);
    }
}

TEST(uniform_flow_stays_uniform_on_the_public_shapes)
{
    glob_t files;
    if (glob("../shared/public/{airfoils/*.dat,surfaces/onera_m6.stl}", GLOB_BRACE, NULL, &files)) {
        print_message("../shared/public is not here\n");
        skip();
    }
    for (size_t i = 0; i < files.gl_pathc; ++i) {
        Surface surface = {0};
        OK(shape_read(files.gl_pathv[i], &surface, &run));
        check_uniform_flow(&surface, surface.dim == 2 ? 200 : 64, DOUBLE);
    }
    globfree(&files);
}

/* The real kernels, made to take their first two steps so far that they blow up. */
static const Backend *real_backend;
static Solver real_solver;
static int spoilt_steps;

static const char *advance_badly(Solver *solver, const Step *step, Reading *reading)
{
    Step taken = *step;
    if (step->compressible.cfl > 100 && spoilt_steps < 2)
        taken.compressible.relaxation = ++spoilt_steps == 1 ? NAN : 50;
    return real_solver.advance(solver, &taken, reading);
}

static const char *create_badly(const Problem *problem, Solver **solver)
{
    assert_null(real_backend->create(problem, solver));
    real_solver = **solver;
    (*solver)->advance = advance_badly;
    return NULL;
}

TEST(a_failed_step_is_undone_and_the_answer_is_the_same)
{
    Surface surface = {.dim = 2};
    OK(naca_section("naca0012", &surface, &run));
    Solution solution = meshed(&surface, 40);
    const GasCase problem = stream(0.8, 500);
    solve(&solution, ANY_DEVICE, SINGLE, problem);

    Device device;
    OK(device_open(ANY_DEVICE, SINGLE, 1, &device, &run));
    Backend backend = *(real_backend = device.backend);
    backend.create = create_badly;
    device.backend = &backend;
    GasFlow flow;
    OK(start_flow(&solution.grids, &problem, NULL, &flow, &run));
    OK(solve_euler(&device, &flow, &run));
    assert_int_equal(spoilt_steps, 2);
    assert_true(flow.converged);
    assert_near(flow.history.rows[2].cfl, 45, 0); /* a quarter of the 180 that failed */
    assert_near(last_coefficients(&flow).cl, last_coefficients(&solution.flow).cl, 5e-4);
    arena_free(&flow.arena);
    release(&solution);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(uniform_flow_stays_uniform_on_the_built_in_meshes),
        cmocka_unit_test(uniform_flow_stays_uniform_on_the_public_shapes),
        cmocka_unit_test(a_failed_step_is_undone_and_the_answer_is_the_same),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
