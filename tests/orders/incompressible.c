/* Two steady solutions of the Navier-Stokes equations, for SIMPLE.
 *
 * Kovasznay's flow behind a grid, with l = Re / 2 - sqrt(Re^2 / 4 + 4 pi^2):
 *
 *   u = 1 - e^(l x) cos 2 pi y,    v = l / (2 pi) e^(l x) sin 2 pi y,    p = -e^(2 l x) / 2.
 *
 * Circular Couette flow, between a cylinder of radius a at rest and one of radius 1 at speed 1,
 * with A = 1 / (1 - a^2):
 *
 *   u_theta = A (r - a^2 / r),    p = A^2 (r^2 / 2 - 2 a^2 ln r - a^4 / (2 r^2)).
 *
 * Its shear stress on the inner cylinder is 2 A / Re. */
#include "mesh/poly/assembly.h"
#include "meshes.h"
#include "orders.h"
#include "solve/rans/steady_rans.h"

static const double REYNOLDS = 40, INNER_RADIUS = 0.5;

typedef struct {
    Vec3 velocity;
    double pressure;
} State;

typedef State ExactFlow(Vec3 at);

static State kovasznay(Vec3 at)
{
    const double l = REYNOLDS / 2 - hypot(REYNOLDS / 2, 2 * M_PI), decay = exp(l * at.x),
                 phase = 2 * M_PI * at.y;
    return (State){vec3(1 - decay * cos(phase), l / (2 * M_PI) * decay * sin(phase), 0),
                   -decay * decay / 2};
}

static State couette(Vec3 at)
{
    const double a2 = INNER_RADIUS * INNER_RADIUS, r2 = squared(at), rate = 1 / (1 - a2);
    return (State){scaled(vec3(-at.y, at.x, 0), rate * (1 - a2 / r2)),
                   rate * rate * (r2 / 2 - a2 * log(r2) - a2 * a2 / (2 * r2))};
}

static double nearest_radius(Vec3 at)
{
    return norm(at) < (1 + INNER_RADIUS) / 2 ? INNER_RADIUS : 1;
}

/* Makes each boundary face a patch with the exact velocity. The midpoint rule leaves a net flux of
 * second order, which a domain with no outlet cannot take, so that is removed evenly. */
static PatchCondition *impose_velocity(PolyMesh *mesh, ExactFlow *exact)
{
    SCRATCH(scratch);
    const int count = mesh->face_count - mesh->inner_count;
    Patch *patches = arena_allocate(&scratch, count, sizeof *patches);
    PatchCondition *conditions = arena_allocate(&mesh->arena, count, sizeof *conditions);
    double outflow = 0, area = 0;
    for (int p = 0, face = mesh->inner_count; p < count; ++p, ++face) {
        Vec3 at = mesh->face_centre[face];
        if (is_wall(mesh, face)) at = scaled(unit(at), nearest_radius(at));
        patches[p] = mesh->patches[on_patch(mesh->sides[face].right)];
        conditions[p].velocity = exact(at).velocity;
        mesh->sides[face].right = on_patch(p);
        outflow += dot(conditions[p].velocity, mesh->face_area[face]);
        area += norm(mesh->face_area[face]);
    }
    for (int p = 0, face = mesh->inner_count; p < count; ++p, ++face)
        conditions[p].velocity =
            moved(conditions[p].velocity, unit(mesh->face_area[face]), -outflow / area);
    OK(poly_mesh_sort_faces(mesh, patches, count, &run));
    return conditions;
}

typedef struct {
    double velocity[LEVELS], pressure[LEVELS], wall_shear[LEVELS]; /* root mean squares */
} Errors;

/* The exact velocity as a first guess saves most of the iterations. */
static void start_from_exact(PolyMesh *mesh, ExactFlow *exact, RansCase *problem)
{
    double(*rows)[ROW_SIZE] = arena_allocate(&mesh->arena, mesh->cell_count, sizeof *rows);
    int *items = arena_allocate(&mesh->arena, mesh->cell_count, sizeof *items);
    for (int cell = 0; cell < mesh->cell_count; ++cell) {
        const Vec3 velocity = exact(mesh->cell_centre[cell]).velocity;
        rows[cell][0] = velocity.x, rows[cell][1] = velocity.y;
        items[cell] = cell;
    }
    problem->start_rows = rows, problem->start_items = items;
}

/* On the inner cylinder of Couette flow, over the exact stress. Also checks the mean stress. */
static double wall_shear_error(const PolyMesh *mesh, const RansFlow *flow)
{
    const double exact = 2 / (1 - INNER_RADIUS * INNER_RADIUS) / REYNOLDS;
    ErrorSums sums = {0};
    for (int face = mesh->inner_count; face < mesh->face_count; ++face)
        if (is_wall(mesh, face) && nearest_radius(mesh->face_centre[face]) < 1)
            add_error(&sums, norm(mesh->face_area[face]), norm(wall_shear(flow, face)) / exact - 1);
    assert_near(mean_error(sums), 0, 0.01);
    return rms_error(sums);
}

/* Frees the mesh. */
static void solve_flow(PolyMesh mesh, ExactFlow *exact, int level, Errors *errors)
{
    RansCase problem = {impose_velocity(&mesh, exact),
                        .reynolds = REYNOLDS,
                        .model = LAMINAR,
                        .is_simplec = true,
                        .relaxation = 0.95,
                        .tolerance = 1e-5,
                        .most_iterations = 2000,
                        .area = 1};
    start_from_exact(&mesh, exact, &problem);
    Device device;
    Grids grids;
    RansFlow flow;
    OK(device_open(CPU, DOUBLE, 1, &device, &run));
    OK(grids_build(&mesh, (GridUnits){vec3(0, 0, 0), 1, sizeof(double)}, BY_CONDUCTANCE, &grids,
                   &run));
    OK(solve_rans(&device, &mesh, &grids, &problem, &flow, &run));
    assert_true(flow.converged);

    ErrorSums velocity = {0}, pressure = {0};
    for (int cell = 0; cell < mesh.cell_count; ++cell) {
        const State state = exact(mesh.cell_centre[cell]);
        add_error(&velocity, mesh.volume[cell],
                  distance(cell_velocity(&flow, cell), state.velocity));
        add_error(&pressure, mesh.volume[cell],
                  cell_value(&flow, cell, AT_PRESSURE) - state.pressure);
    }
    errors->velocity[level] = rms_error(velocity);
    errors->pressure[level] = rms_about_mean(pressure);
    if (exact == couette) errors->wall_shear[level] = wall_shear_error(&mesh, &flow);
    arena_free(&flow.arena);
    arena_free(&grids.arena);
    arena_free(&mesh.arena);
}

static Vec3 stretched_rectangle(double s, double t)
{
    return vec3(-0.5 + 1.5 * stretched(s, 4), -0.4 + stretched(t, 4), 0);
}

/* Its cells are skewed inside, and orthogonal on the boundary. */
static Vec3 curved_rectangle(double s, double t)
{
    const double shift = 0.1 * pow(sin(M_PI * s) * sin(M_PI * t), 2);
    return plus(stretched_rectangle(s, t), vec3(shift, shift, 0));
}

static Vec3 parallelogram(double s, double t)
{
    const Vec3 at = stretched_rectangle(s, t);
    return vec3(at.x + 0.3 * (at.y + 0.4), at.y, 0);
}

static void check_kovasznay(Mapping *mapping, const char *mesh, double velocity_order,
                            double pressure_order)
{
    Errors errors;
    for (int level = 0; level < LEVELS; ++level)
        solve_flow(mapped_mesh(mapping, 16 << level, false), kovasznay, level, &errors);
    check_order("SIMPLE", mesh, "velocity", errors.velocity, velocity_order);
    check_order("SIMPLE", mesh, "pressure", errors.pressure, pressure_order);
}

/* An inflow face takes its cell's pressure. That is an error of O(h) in a layer one cell thick, and
 * so of order 3/2 in the rms. */
TEST(kovasznay_flow_has_a_second_order_velocity_on_stretched_cells)
{
    check_kovasznay(stretched_rectangle, "stretched, 16 to 64", 1.8, 1.4);
}

TEST(kovasznay_flow_has_a_second_order_velocity_on_curved_cells)
{
    check_kovasznay(curved_rectangle, "stretched and curved, 16 to 64", 1.8, 1.4);
}

/* A boundary face's viscous flux has no non-orthogonal correction, which costs an order where the
 * imposed velocity varies along the boundary. */
TEST(kovasznay_flow_converges_with_skewed_boundary_cells)
{
    check_kovasznay(parallelogram, "skewed at the boundary, 16 to 64", 0.8, 0.6);
}

/* The wall's shear stress is a one-sided difference, and should be of first order. It falls short
 * of that while the mass flux has no skewness correction, so its error is only required to fall. */
TEST(couette_flow_has_a_second_order_velocity_on_cut_cells)
{
    Errors errors;
    for (int level = 0; level < LEVELS; ++level) {
        const CutSquare square = {
            vec3(0.013, 0.007, 0), 2.1, 5 + level, {INNER_RADIUS, 1}, vec3(0.75, 0, 0)};
        solve_flow(cut_cell_mesh(square), couette, level, &errors);
    }
    check_order("SIMPLE", "cut cells, 32 to 128", "velocity", errors.velocity, 1.8);
    check_order("SIMPLE", "cut cells, 32 to 128", "pressure", errors.pressure, 0.9);
    check_order("SIMPLE", "cut cells, 32 to 128", "wall shear", errors.wall_shear, 0.1);
}

int incompressible_orders(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(kovasznay_flow_has_a_second_order_velocity_on_stretched_cells),
        cmocka_unit_test(kovasznay_flow_has_a_second_order_velocity_on_curved_cells),
        cmocka_unit_test(kovasznay_flow_converges_with_skewed_boundary_cells),
        cmocka_unit_test(couette_flow_has_a_second_order_velocity_on_cut_cells),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
