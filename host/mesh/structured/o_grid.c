/* Hyperbolic grid generation (Steger and Chaussee 1980). A front leaves the wall so that
 *
 *   r_xi . r_eta = 0,      r_xi x r_eta = V:
 *
 * orthogonally, and sweeping a prescribed cell area V. V is the front's own spacing, smoothed, so
 * closely spaced points advance faster and fan out. As in Chan and Steger's scheme (1992),
 * dissipation grows with the distance and where the front is concave. The steps are explicit. */
#include "mesh/structured/o_grid_rows.h"

#include <string.h>

typedef struct {
    int count;
    Vec3 *at, *velocity;
    double *spacing, *area;
    double *slide;          /* its speed along the front */
    double *along, *weight; /* up to each point, and round to the first again */
    double distance, smoothing, lift;
    int folded_row; /* whose cells folded while the front stayed sound; or 0 */
    Box body;
    double wake_width; /* at the body; 0 leaves the lines where they march */
} Front;

// NOLINTNEXTLINE(clang-analyzer-core.DivideZero): a front has points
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
        front->velocity[i] = moved(front->velocity[i], tangent, front->slide[i]);
        max_step = lesser(max_step, lesser(norm(back), norm(ahead)) * 0.2 /
                                        (speed + 2 * dissipation + fabs(front->slide[i])));
    }
    return max_step;
}

/* Where the front is concave it also moves by its curvature, dr/dt = nu r_ss, so that the end of a
 * pocket comes out before its sides meet. The step is implicit, and leaves the nose alone. */
static void lift_pockets(Front *front, double step)
{
    const int count = front->count;
    const double nu = front->lift * front->distance;
    Vec3 *at = front->at, *rest = front->velocity;
    double *onward = front->area;
    rest[0] = at[0], onward[0] = 0;
    for (int i = 1; i < count; ++i) {
        const bool is_concave = clockwise_turn(at[i - 1], at[i], at[wrap(front, i + 1)]) < 0;
        const double link = is_concave ? step * nu / pow(front->spacing[i], 2) : 0,
                     diagonal = 1 + link * (2 - onward[i - 1]);
        onward[i] = link / diagonal;
        rest[i] = scaled(moved(at[i], rest[i - 1], link), 1 / diagonal);
    }
    for (int i = count - 1; i > 0; --i) at[i] = moved(rest[i], at[wrap(front, i + 1)], onward[i]);
}

/* Lines are this many times closer in the wake, which spreads enough for 10 degrees of attack. */
static double density_at(const Front *front, Vec3 at)
{
    const double behind = at.x - front->body.high.x + front->wake_width,
                 width = 0.7 * front->wake_width + 0.2 * behind;
    return behind < 0 ? 1
                      : 1 + 3 * lesser(behind / front->wake_width, 1) *
                                exp(-pow((at.y - box_centre(front->body).y) / width, 2));
}

/* Past the boundary layer, points slide towards an equidistribution of that density. They do so
 * slowly, so that no line leans by more than about 25 degrees. */
static void find_slides(Front *front)
{
    const int count = front->count;
    const double most = 0.45 / (1 + pow(0.2 * front->wake_width / (front->distance + 1e-300), 2));
    double mean = 0;
    for (int i = 0; i < count; ++i) {
        const Vec3 a = front->at[i], b = front->at[wrap(front, i + 1)];
        front->along[i + 1] = front->along[i] + distance(a, b);
        front->weight[i + 1] =
            front->weight[i] + distance(a, b) * density_at(front, between(a, b, 0.5));
    }
    for (int i = 0, k = 0; i < count; ++i) {
        const double wanted = front->weight[count] * i / count;
        while (front->weight[k + 1] < wanted) ++k;
        front->slide[i] = front->along[k] - front->along[i] +
                          (front->along[k + 1] - front->along[k]) * (wanted - front->weight[k]) /
                              (front->weight[k + 1] - front->weight[k]);
        mean += front->slide[i] / count;
    }
    const double reach = 0.5 * (front->distance + front->wake_width);
    for (int i = 0; i < count; ++i) front->slide[i] = most * tanh((front->slide[i] - mean) / reach);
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
static int march(Front *front, const double *rows, Block *block)
{
    const double body_size = longest_side(front->body);
    enum { MOST_STEPS = 20000 }; /* in one row */
    front->distance = 0, front->folded_row = 0;
    for (int i = 0; i < front->count; ++i) front->at[i] = block_node(block, i);
    for (int j = 0; j < block->ny; ++j) {
        double remaining = j ? rows[j] - rows[j - 1] : 0;
        for (int steps = 0; remaining > 0; ++steps) {
            if (steps % 8 == 0 && front->wake_width > 0) find_slides(front);
            const double step = lesser(marching_velocity(front, body_size), remaining);
            if (steps == MOST_STEPS || !(step > 0)) return narrowest(front);
            for (int i = 0; i < front->count; ++i)
                front->at[i] = moved(front->at[i], front->velocity[i], step);
            if (front->lift > 0) lift_pockets(front, step);
            front->distance += step, remaining -= step;
        }
        for (int i = 0; i < block->nx; ++i) {
            block->x[j * block->nx + i] = front->at[wrap(front, i)].x;
            block->y[j * block->nx + i] = front->at[wrap(front, i)].y;
        }
        int crossing[2];
        if (j && front->distance < body_size &&
            polygon_crosses_itself(front->at, front->count, 0, crossing))
            return crossing[0];
        const int fold = j ? first_fold(block, j - 1) : -1;
        if (fold >= 0) return front->folded_row = j, fold;
    }
    return -1;
}

double o_grid_wall_distance(const OGrid *grid, Vec3 point)
{
    double least = INFINITY;
    for (int i = 0; i + 1 < grid->block.nx; ++i) {
        const Vec3 a = block_node(&grid->block, i), b = block_node(&grid->block, i + 1);
        if (grid->body[i] != NO_BODY)
            least = lesser(least, squared(minus(nearest_on_edge(a, b, point), point)));
    }
    return sqrt(least);
}

/* A cut needs no boundary layer's cells. The nodes of its lines slide outwards, by `lift` more in
 * each row than in the last. Returns whether the cells are all still convex. */
static bool thicken_at_cuts(OGrid *grid, const Block *marched, const double *rows, double share,
                            double most)
{
    Block *block = &grid->block;
    for (int i = 0; i < block->nx; ++i) {
        const double lift =
            lesser(share * o_grid_wall_distance(grid, block_node(marched, i)), most);
        double extra = 0;
        for (int j = 1, k = 0; j + 1 < block->ny; ++j) {
            extra += greater(lift - (rows[j] - rows[j - 1]), 0);
            const double at = rows[j] + extra * (1 - rows[j] / rows[block->ny - 1]);
            while (rows[k + 1] < at) ++k;
            const Vec3 node = between(block_node(marched, k * block->nx + i),
                                      block_node(marched, (k + 1) * block->nx + i),
                                      (at - rows[k]) / (rows[k + 1] - rows[k]));
            block->x[j * block->nx + i] = node.x, block->y[j * block->nx + i] = node.y;
        }
    }
    for (int j = 0; j + 1 < block->ny; ++j)
        if (first_fold(block, j) >= 0) return false;
    return true;
}

static Status relax_cuts(OGrid *grid, OGridPlan plan, const double *rows, Run *run)
{
    SCRATCH(scratch);
    Block marched;
    const size_t bytes = block_size(&grid->block) * sizeof *marched.x;
    TRY(block_allocate(&marched, grid->block.nx, grid->block.ny, &scratch, run));
    memcpy(marched.x, grid->block.x, bytes), memcpy(marched.y, grid->block.y, bytes);
    const double shares[] = {0.03, 0.01, 0.003, 0};
    for (int k = 0; k < COUNT_OF(shares); ++k)
        if (thicken_at_cuts(grid, &marched, rows, shares[k], plan.wake_spacing / 3)) break;
    return FUDO_OK;
}

static Status make_front(const Loop *loop, int count, Front *front, Arena *arena, Run *run)
{
    *front = (Front){count, .body = empty_box()};
    ALLOCATE(arena, front->at, count);
    ALLOCATE(arena, front->velocity, count);
    ALLOCATE(arena, front->spacing, count);
    ALLOCATE(arena, front->area, count);
    ALLOCATE(arena, front->slide, count);
    ALLOCATE(arena, front->along, count + 1);
    ALLOCATE(arena, front->weight, count + 1);
    for (int i = 0; i < loop->count; ++i) front->body = box_with(front->body, loop->points[i].at);
    return FUDO_OK;
}

/* A row whose cells fold may only have gone too far, so it marches again with closer rows there.
 * `failed` gets the line where that did not help, or -1. */
static Status march_and_refine(Front *front, OGridPlan plan, const Block *wall, Rows *rows,
                               Block *block, int *failed, Arena *arena, Run *run)
{
    for (rows->cluster_count = 0;; ++rows->cluster_count) {
        place_rows(plan, rows);
        if (block->ny != rows->count + 1)
            TRY(block_allocate(block, wall->nx, rows->count + 1, arena, run));
        memcpy(block->x, wall->x, wall->nx * sizeof *wall->x);
        memcpy(block->y, wall->y, wall->nx * sizeof *wall->y);
        *failed = march(front, rows->at, block);
        const int j = front->folded_row;
        const double height = j ? rows->at[j] - rows->at[j - 1] : 0;
        if (plan.wake_spacing == 0 ||
            height <= greater(0.02 * rows->at[j], 2 * plan.wall_spacing) ||
            rows->cluster_count == MOST_CLUSTERS)
            return FUDO_OK;
        rows->clusters[rows->cluster_count] = (Cluster){rows->at[j] - height / 2, 0.4 * height};
    }
}

Status o_grid_build(const Outlines *bodies, OGridPlan plan, OGrid *grid, Vec3 *failed_at,
                    Arena *arena, Run *run)
{
    /* The plainest march comes first, since its cells are the most nearly orthogonal. Those that
     * lift no pocket would crowd the lines of a cut together. */
    static const struct {
        double smoothing, lift;
    } ATTEMPTS[] = {{1, 0}, {2, 0}, {4, 0}, {8, 0}, {1, 1}, {8, 1}, {8, 3}, {8, 10}};
    SCRATCH(scratch);
    Loop loop;
    Front front;
    Rows *rows;
    *failed_at = vec3(NAN, NAN, 0);
    TRY(join_bodies(bodies, &loop, &scratch, run));
    TRY(spread_wall_points(&loop, plan, grid, arena, run));
    const Block wall = grid->block;
    TRY(make_front(&loop, wall.nx - 1, &front, &scratch, run));
    ALLOCATE(&scratch, rows, 1);
    front.wake_width = plan.wake_width;
    for (int k = 0, failed; k < COUNT_OF(ATTEMPTS); ++k) {
        front.smoothing = ATTEMPTS[k].smoothing, front.lift = ATTEMPTS[k].lift;
        if (front.lift == 0 && bodies->count > 1) continue;
        TRY(march_and_refine(&front, plan, &wall, rows, &grid->block, &failed, arena, run));
        if (failed < 0) return bodies->count > 1 ? relax_cuts(grid, plan, rows->at, run) : FUDO_OK;
        if (isnan(failed_at->x)) *failed_at = block_node(&wall, failed);
    }
    return BAD_INPUT(run, "no O-grid can wrap it; fill in the slot or the pocket there, or give "
                          "thin parts as --furniture");
}
