/* The body's ride height and pitch. Its wheels, the ground and the axes of the loads stay. */
#include "jobs/car/car.h"

typedef struct {
    Vec3 pivot, rise;
    double angle;
    int up;
} Attitude;

/* Returns the height of the lowest corner that has moved. `wheel_of` may be NULL. */
static double move_facets(Surface *surface, const int *wheel_of, const Attitude *attitude)
{
    const int up = attitude->up;
    double lowest = INFINITY;
    for (int f = 0; f < surface->count; ++f)
        for (int k = 0; k < 3 && (!wheel_of || wheel_of[f] == NO_WHEEL); ++k) {
            Vec3 *corner = &surface->facets[f].corner[k];
            const Vec3 arm = minus(*corner, attitude->pivot);
            Vec3 turned = arm;
            turned.x = arm.x * cos(attitude->angle) + arm.at[up] * sin(attitude->angle);
            turned.at[up] = arm.at[up] * cos(attitude->angle) - arm.x * sin(attitude->angle);
            *corner = plus(plus(attitude->pivot, turned), attitude->rise);
            lowest = lesser(lowest, corner->at[up]);
        }
    return lowest;
}

/* It pitches about the point midway between its wheels' centres, or else about that of its axles or
 * its length at the height of its lowest point. */
Status set_attitude(Car *car, Run *run)
{
    Variant *variant = &car->variant;
    const Tunnel *tunnel = &variant->tunnel;
    const int up = tunnel->dim - 1;
    const double rise = car->at[RIDE_HEIGHT], pitch = car->at[PITCH];
    if (rise == 0 && pitch == 0) return FUDO_OK;
    if (car->settings->drawing.mesh || car->settings->mesher == MULTIBLOCK)
        return BAD_INPUT(run,
                         "--ride-height and --pitch need a shape, on an octree or Voronoi mesh");
    if (fabs(rise) > 0.25 * box_size(tunnel->body).at[up])
        return BAD_INPUT(
            run, "--ride-height %g is over a quarter of the body's height, %.4g m; see --clearance",
            rise, box_size(tunnel->body).at[up]);
    Attitude attitude = {box_centre(tunnel->body), scaled(axis_vector(up), rise), radians(pitch),
                         up};
    if (!isnan(*variant->axles)) attitude.pivot.x = (variant->axles[0] + variant->axles[1]) / 2;
    attitude.pivot.at[up] =
        (variant->wheels.count ? variant->wheels.at->centre : tunnel->body.low).at[up];
    const double lowest = move_facets(&variant->surface, variant->wheels.of_facet, &attitude);
    for (int c = 0; c < variant->core_count; ++c)
        move_facets(&variant->cores[c].surface, NULL, &attitude);
    if (tunnel->has_ground && lowest < tunnel->ground)
        return BAD_INPUT(
            run, "at --ride-height %g and --pitch %g the body reaches %.3g m into the ground", rise,
            pitch, tunnel->ground - lowest);
    return FUDO_OK;
}
