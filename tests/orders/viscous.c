/* A manufactured solution of the compressible Navier-Stokes equations, with Sutherland's law, over
 * an adiabatic wall at y = 0. It is level at the open sides of the unit square. Its sources are the
 * divergence of its exact fluxes, by central differences far finer than the cells. */
#include "meshes.h"
#include "orders.h"
#include "solve/gas/steady_viscous.h"

static const double MACH = 0.4, STEP = 1e-4;

static GasState exact(Vec3 at)
{
    const double bump = pow(sin(M_PI * at.x), 4), y = at.y, fading = pow(1 - y * y, 4);
    return (GasState){scaled(vec3((1 - pow(1 - y, 4)) * (1 + 0.3 * bump * fading),
                                  4 * bump * y * y * pow(1 - y, 4), 0),
                             MACH),
                      0.2 * MACH * MACH * bump * fading, 0.05 * bump * fading};
}

static GasCase manufactured(void)
{
    return (GasCase){MACH,
                     axis_vector(0),
                     axis_vector(1),
                     .area = 1,
                     .most_iterations = 150,
                     .outside = exact,
                     .viscous = {100, 300, .model = VISCOUS_LAMINAR}};
}

/* Along axis d: of momentum, mass, and (gamma - 1) times the total enthalpy. */
static void find_flux(Vec3 at, int d, double flux[4])
{
    const GasCase problem = manufactured();
    const GasState state = exact(at);
    Vec3 slope[2];
    double warming = 0;
    for (int k = 0; k < 2; ++k) {
        const GasState ahead = exact(moved(at, axis_vector(k), STEP)),
                       behind = exact(moved(at, axis_vector(k), -STEP));
        slope[k] = scaled(minus(ahead.velocity, behind.velocity), 0.5 / STEP);
        if (k == d)
            warming = (sound_squared(MACH, ahead) - sound_squared(MACH, behind)) / (2 * STEP);
    }
    const double mu = molecular_viscosity(&problem, state),
                 mass = density(MACH, state) * state.velocity.at[d];
    flux[2] = mass, flux[3] = mass * state.heat - mu / PRANDTL * warming;
    for (int k = 0; k < 2; ++k) {
        const double stress =
            mu * (slope[d].at[k] + slope[k].at[d] - (k == d) * 2 * (slope[0].x + slope[1].y) / 3);
        flux[k] = mass * state.velocity.at[k] + (k == d) * state.pressure - stress;
        flux[3] -= (HEAT_RATIO - 1) * stress * state.velocity.at[k];
    }
}

static double *sources_on(Grids *grids)
{
    const PolyMesh *mesh = grids->mesh;
    double *rows =
        arena_allocate(&grids->arena, grids->grid->cells, VISCOUS_STATE_SIZE * sizeof *rows);
    for (int cell = 0; cell < mesh->cell_count; ++cell)
        for (int d = 0; d < 2; ++d)
            for (int side = -1; side <= 1; side += 2) {
                double flux[4];
                find_flux(moved(mesh->cell_centre[cell], axis_vector(d), side * STEP), d, flux);
                for (int v = 0; v < 4; ++v)
                    rows[grids->item_of_cell[cell] * VISCOUS_STATE_SIZE + v] +=
                        side * flux[v] * mesh->volume[cell] / (2 * STEP);
            }
    return rows;
}

static Vec3 leaning_layers(double s, double t)
{
    const double y = stretched(t, 30);
    return vec3(s + 0.08 * sin(M_PI * s) * sin(M_PI * y), y, 0);
}

TEST(a_manufactured_viscous_flow_converges_at_second_order)
{
    double errors[3][LEVELS];
    for (int level = 0; level < LEVELS; ++level) {
        PolyMesh mesh = mapped_mesh(leaning_layers, 24 << level, true);
        GasCase problem = manufactured();
        Device device;
        Grids grids;
        GasFlow flow;
        OK(device_open(CPU, DOUBLE, 1, &device, &run));
        OK(grids_build(&mesh, (GridUnits){vec3(0, 0, 0), 1, sizeof(double)}, BY_LINES, &grids,
                       &run));
        problem.forcing = sources_on(&grids);
        OK(start_flow(&grids, &problem, NULL, &flow, &run));
        OK(solve_viscous(&device, &flow, &run));
        assert_near(last_row(&flow.history)->residual, 0, 1e-7);
        ErrorSums sums[3] = {{0}};
        for (int cell = 0; cell < mesh.cell_count; ++cell) {
            const GasState found = cell_state(&flow, cell), wanted = exact(mesh.cell_centre[cell]);
            add_error(&sums[0], mesh.volume[cell], distance(found.velocity, wanted.velocity));
            add_error(&sums[1], mesh.volume[cell], found.pressure - wanted.pressure);
            add_error(&sums[2], mesh.volume[cell], found.heat - wanted.heat);
        }
        for (int k = 0; k < 3; ++k) errors[k][level] = rms_error(sums[k]);
        arena_free(&flow.arena);
        arena_free(&grids.arena);
        arena_free(&mesh.arena);
    }
    static const char *const NAMES[] = {"velocity", "pressure", "enthalpy"};
    for (int k = 0; k < 3; ++k)
        check_order("viscous", "stretched, leaning, 24 to 96", NAMES[k], errors[k], 1.8);
}

int viscous_orders(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_manufactured_viscous_flow_converges_at_second_order)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
