/* Hyperbolic grid generation (Steger and Chaussee 1980). A front leaves the wall so that
 *
 *   r_xi . r_eta = 0,      r_xi x r_eta = V:
 *
 * orthogonally, and sweeping a prescribed cell area V. V is the front's own spacing, smoothed, so
 * closely spaced points advance faster and fan out. As in Chan and Steger's scheme (1992),
 * dissipation grows with the distance and where the front is concave. The steps are explicit. */
#include "mesh/structured/o_grid.h"

#include <string.h>

typedef struct {
    int count;
    Vec3 *at, *velocity;
    double *spacing, *area;
    double distance, smoothing;
} Front;

static int wrap(const Front *front, int i) { return (i + front->count) % front->count; }

/* Sets each point's marching velocity, and returns the longest stable step. */
static double marching_velocity(Front *front, double body_size)
{
    const int count = front->count;
    double mean = 0, max_step = INFINITY;
    for (int i = 0; i < count; ++i) {
        const Vec3 here = front->at[i];
        front->spacing[i] = (distance(here, front->at[wrap(front, i - 1)]) +
                             distance(here, front->at[wrap(front, i + 1)])) /
                            2;
        mean += front->spacing[i] / count;
    }
    memcpy(front->area, front->spacing, count * sizeof *front->area);
    const double depth = front->distance / (front->distance + 2 * mean),
                 far = front->distance / (front->distance + 2 * body_size);
    for (int pass = 0; pass < 8; ++pass) {
        const double first = front->area[0];
        double behind = front->area[count - 1];
        for (int i = 0; i < count; ++i) {
            const double own = front->area[i];
            front->area[i] +=
                depth / 4 * (behind - 2 * own + (i + 1 < count ? front->area[i + 1] : first));
            behind = own;
        }
    }
    for (int i = 0; i < count; ++i) {
        const Vec3 back = minus(front->at[wrap(front, i - 1)], front->at[i]),
                   ahead = minus(front->at[wrap(front, i + 1)], front->at[i]);
        const Vec3 tangent = unit(minus(unit(ahead), unit(back))),
                   normal = vec3(-tangent.y, tangent.x, 0);
        const double concavity = dot(normal, unit(ahead)); /* positive where concave */
        const double spacing = front->spacing[i];
        const double speed =
            clamped((front->area[i] + 0.3 * far * (mean - front->area[i])) / spacing, 0.3, 3) /
            sqrt(greater(1 - greater(concavity, 0) * concavity, 0.2));
        const double near = lesser(front->distance / spacing, 1);
        const double dissipation = front->smoothing * (0.25 * near + 2 * greater(concavity, 0));
        const Vec3 diffusion = scaled(plus(back, ahead), dissipation / spacing);
        /* Smoothing may slow a convex point, but not stop it. */
        const double normal_diffusion = dot(diffusion, normal);
        front->velocity[i] = moved(
            diffusion, normal, speed + greater(normal_diffusion, -0.3 * speed) - normal_diffusion);
        max_step =
            lesser(max_step, lesser(norm(back), norm(ahead)) * 0.2 / (speed + 2 * dissipation));
    }
    return max_step;
}

/* The ratio of a geometric series of `count` terms from `first` that adds up to `total`. */
static double growth_ratio(double first, int count, double total)
{
    double low = 1, high = 10;
    for (int k = 0; k < 60; ++k) {
        const double ratio = (low + high) / 2;
        *(first * (pow(ratio, count) - 1) / (ratio - 1) < total ? &low : &high) = ratio;
    }
    return low;
}

/* The first cell of the row that is not convex and anticlockwise, or -1. */
static int first_fold(const Block *block, int j)
{
    for (int i = 0; i + 1 < block->nx; ++i) {
        Vec3 corners[4];
        block_cell(block, i, j, corners);
        for (int k = 0; k < 4; ++k) {
            const Facet corner = {{corners[k], corners[(k + 1) % 4], corners[(k + 3) % 4]}};
            if (!(facet_normal(&corner).z > 0)) return i;
        }
    }
    return -1;
}

static int narrowest(const Front *front)
{
    int found = 0;
    for (int i = 0; i < front->count; ++i)
        if (front->spacing[i] < front->spacing[found]) found = i;
    return found;
}

/* Returns the grid line i at which the front folded or crossed itself, or -1. */
static int march(Front *front, OGridPlan plan, double body_size, Block *block)
{
    enum { MOST_STEPS = 20000 }; /* in one row */
    const double growth = growth_ratio(plan.wall_spacing, plan.outward, plan.far_field);
    front->distance = 0;
    for (int j = 0; j <= plan.outward; ++j) {
        double remaining = j ? plan.wall_spacing * pow(growth, j - 1) : 0;
        for (int steps = 0; remaining > 0; ++steps) {
            const double step = lesser(marching_velocity(front, body_size), remaining);
            if (steps == MOST_STEPS || !(step > 0)) return narrowest(front);
            for (int i = 0; i < front->count; ++i)
                front->at[i] = moved(front->at[i], front->velocity[i], step);
            front->distance += step, remaining -= step;
        }
        for (int i = 0; i < block->nx; ++i) {
            block->x[j * block->nx + i] = front->at[wrap(front, i)].x;
            block->y[j * block->nx + i] = front->at[wrap(front, i)].y;
        }
        int crossing[2];
        const int fold = j ? first_fold(block, j - 1) : -1;
        if (fold >= 0) return fold;
        if (front->distance < body_size &&
            polygon_crosses_itself(front->at, front->count, 0, crossing))
            return crossing[0];
    }
    return -1;
}

Status o_grid_build(const Outline *outline, OGridPlan plan, Block *block, Vec3 *failed_at,
                    Arena *arena, Run *run)
{
    SCRATCH(scratch);
    Front front = {.count = plan.around};
    Vec3 *wall;
    *failed_at = vec3(NAN, NAN, 0);
    TRY(block_allocate(block, plan.around + 1, plan.outward + 1, arena, run));
    ALLOCATE(&scratch, wall, plan.around);
    ALLOCATE(&scratch, front.at, plan.around);
    ALLOCATE(&scratch, front.velocity, plan.around);
    ALLOCATE(&scratch, front.spacing, plan.around);
    ALLOCATE(&scratch, front.area, plan.around);
    TRY(spread_wall_points(outline, plan.around, wall, run));
    for (int attempt = 0; attempt < 4; ++attempt) {
        front.smoothing = 1 << attempt;
        memcpy(front.at, wall, plan.around * sizeof *wall);
        const int failed = march(&front, plan, longest_side(outline_bounds(outline)), block);
        if (failed < 0) return FUDO_OK;
        *failed_at = wall[failed];
    }
    return BAD_INPUT(run, "no O-grid can wrap it; fill in the slot or the pocket there, or give "
                          "thin parts as --furniture");
}
