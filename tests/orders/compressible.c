/* The supersonic vortex (Aftosmis, Gaitonde and Tavares 1995) solves the Euler equations outside
 * the unit circle. With Mach number M on that wall, and in units of the state there,
 *
 *   u_theta = -M / r,    c^2 = 1 + (gamma - 1) / 2 (M^2 - u_theta^2),    rho = c^(2 / (gamma - 1)).
 */
#include "meshes.h"
#include "orders.h"
#include "solve/gas/steady_euler.h"

static const double MACH = 1.5;

static GasState vortex(Vec3 at)
{
    GasState state = {scaled(vec3(at.y, -at.x, 0), MACH / squared(at)), .pressure = 0};
    state.pressure =
        (pow(sound_squared(MACH, state), HEAT_RATIO / (HEAT_RATIO - 1)) - 1) / HEAT_RATIO;
    return state;
}

typedef struct {
    double density[LEVELS], wall_pressure[LEVELS]; /* mean magnitudes */
} Errors;

/* Frees the mesh. */
static void solve_vortex(PolyMesh mesh, int level, Errors *errors)
{
    const GasCase problem = {MACH,      axis_vector(0),         axis_vector(1),
                             .area = 1, .most_iterations = 100, .outside = vortex};
    Device device;
    Grids grids;
    GasFlow flow;
    OK(device_open(CPU, DOUBLE, 1, &device, &run));
    OK(grids_build(&mesh, (GridUnits){vec3(0, 0, 0), 1, sizeof(double)}, BY_OCTANT, &grids, &run));
    OK(start_flow(&grids, &problem, NULL, &flow, &run));
    OK(solve_euler(&device, &flow, &run));
    assert_near(last_row(&flow.history)->residual, 0, 1e-6);

    ErrorSums field = {0}, wall = {0};
    for (int cell = 0; cell < mesh.cell_count; ++cell)
        add_error(&field, mesh.volume[cell],
                  fabs(density(MACH, cell_state(&flow, cell)) -
                       density(MACH, vortex(mesh.cell_centre[cell]))));
    for (int face = mesh.inner_count; face < mesh.face_count; ++face)
        if (is_wall(&mesh, face))
            add_error(&wall, norm(mesh.face_area[face]), fabs(wall_state(&flow, face).pressure));
    errors->density[level] = mean_error(field), errors->wall_pressure[level] = mean_error(wall);
    arena_free(&flow.arena);
    arena_free(&grids.arena);
    arena_free(&mesh.arena);
}

TEST(the_supersonic_vortex_converges_at_second_order_on_cut_cells)
{
    Errors errors;
    for (int level = 0; level < LEVELS; ++level) {
        const CutSquare square = {vec3(0.7, 0.7, 0), 1.4, 5 + level, {1}, vec3(1.3, 1.3, 0)};
        solve_vortex(cut_cell_mesh(square), level, &errors);
    }
    check_order("compressible", "cut cells, 32 to 128", "density", errors.density, 1.8);
    check_order("compressible", "cut cells, 32 to 128", "wall pressure", errors.wall_pressure, 1.8);
}

static Vec3 quarter_annulus(double s, double t)
{
    const double angle = M_PI / 2 * stretched(s, 2), r = 1 + 0.4 * stretched(t, 10);
    return vec3(r * sin(angle), r * cos(angle), 0);
}

TEST(the_supersonic_vortex_converges_at_second_order_on_stretched_cells)
{
    Errors errors;
    for (int level = 0; level < LEVELS; ++level)
        solve_vortex(mapped_mesh(quarter_annulus, 16 << level, true), level, &errors);
    check_order("compressible", "stretched, 16 to 64", "density", errors.density, 1.8);
    check_order("compressible", "stretched, 16 to 64", "wall pressure", errors.wall_pressure, 1.8);
}

int compressible_orders(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_supersonic_vortex_converges_at_second_order_on_cut_cells),
        cmocka_unit_test(the_supersonic_vortex_converges_at_second_order_on_stretched_cells),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
