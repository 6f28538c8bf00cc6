/* The Taylor-Green vortex, as a measured plane for the PIV solver:
 *
 *   u = sin x cos y,    v = -cos x sin y,    p = (cos 2x + cos 2y) / 4. */
#pragma once

#include "orders.h"
#include "solve/pressure.h"

/* Places the node (s, t) of the unit square. */
typedef Vec3 PlaneGrid(double s, double t);

/* Whether a vector is missing. `spacing` is that of the uniform grid. */
typedef bool Mask(double x, double y, double spacing);

static inline Vec3 uniform_grid(double s, double t) { return vec3(6 * s - 3, 6 * t - 3, 0); }

static inline bool nothing(double x, double y, double spacing)
{
    return (void)x, (void)y, (void)spacing, false;
}

static inline bool cylinder(double x, double y, double spacing)
{
    return (void)spacing, x * x + y * y < 1;
}

static inline Frame taylor_green_frame(int n, PlaneGrid *grid, Mask *mask)
{
    Frame frame = {.plane.block = {.nx = n, .ny = n}};
    Plane *plane = &frame.plane;
    double **fields[] = {&plane->block.x, &plane->block.y, plane->velocity, plane->velocity + 1,
                         &frame.pressure};
    for (int k = 0; k < COUNT_OF(fields); ++k)
        *fields[k] = arena_allocate(&plane->arena, (size_t)n * n, sizeof(double));
    plane->known = arena_allocate(&plane->arena, (size_t)n * n, 1);
    for (int j = 0, node = 0; j < n; ++j)
        for (int i = 0; i < n; ++i, ++node) {
            const Vec3 at = grid(i / (n - 1.0), j / (n - 1.0));
            const double x = plane->block.x[node] = at.x, y = plane->block.y[node] = at.y;
            plane->known[node] = !mask(x, y, 6.0 / (n - 1));
            plane->velocity[0][node] = plane->known[node] * sin(x) * cos(y);
            plane->velocity[1][node] = -plane->known[node] * cos(x) * sin(y);
        }
    return frame;
}

typedef struct {
    double error; /* of the pressure in the largest region: its rms about the mean */
    int cycles;
} PressureResult;

/* On n by n nodes. */
static inline PressureResult solve_taylor_green(int n, PlaneGrid *grid, Mask *mask,
                                                Precision precision)
{
    Device device;
    OK(device_open(CPU, precision, 1, &device, &run));
    PressureSolver solver = {.device = &device,
                             .settings = {.tolerance = precision == SINGLE ? 1e-5 : 1e-9,
                                          .density = 1,
                                          .most_iterations = 100}};
    Frame frame = taylor_green_frame(n, grid, mask);
    OK(pressure_open(&solver, &frame.plane, 1, &run));
    OK(pressure_solve(&solver, (PressureTask){(Frame *[]){&frame}, .count = 1}, &run));
    assert_true(frame.reading.converged);
    ErrorSums sums = {0};
    for (int node = 0; node < n * n; ++node) {
        const Vec3 at = block_node(&frame.plane.block, node);
        if (frame.region[node] == 1)
            add_error(&sums, 1, frame.pressure[node] - (cos(2 * at.x) + cos(2 * at.y)) / 4);
    }
    pressure_close(&solver);
    arena_free(&frame.plane.arena);
    return (PressureResult){rms_about_mean(sums), frame.reading.iterations};
}
