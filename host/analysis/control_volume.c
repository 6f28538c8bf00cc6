/* With n out of the control volume and the Reynolds stresses R, the force on a body at rest is
 *
 *   F = integral of  -p n + rho (nu (grad u + grad u^T) - R - u u) . n - rho x (du/dt . n).
 *
 * The last term is the change of the momentum inside, turned into a flux by continuity (Noca,
 * Shiels and Jeon 1999). So the vectors near the wall, which are the worst, are not needed. */
#include "analysis/control_volume.h"

#include "analysis/measured_flow.h"

/* A contour may lack so many nodes in a row, and this share of all. */
enum { LONGEST_GAP = 3, CLEARANCE = 3 };
static const double MOST_MISSING = 0.1;

static NodeBox with_node(NodeBox box, int i, int j)
{
    if (*box.high < 0) return (NodeBox){{i, j}, {i, j}};
    return (NodeBox){{(int)lesser(box.low[0], i), (int)lesser(box.low[1], j)},
                     {(int)greater(box.high[0], i), (int)greater(box.high[1], j)}};
}

static Status find_level_hole(const Frame *frame, NodeBox *hole, Run *run)
{
    SCRATCH(scratch);
    const Block *block = &frame->plane.block;
    uint8_t *is_masked;
    int *patch, count;
    NodeBox *boxes;
    ALLOCATE(&scratch, is_masked, block_size(block));
    ALLOCATE(&scratch, patch, block_size(block));
    for (int n = 0; n < block_size(block); ++n) is_masked[n] = !frame->region[n];
    NEED((count = block_regions(block, is_masked, patch)) >= 0);
    ALLOCATE(&scratch, boxes, count + 1);
    for (int p = 0; p <= count; ++p) *boxes[p].high = -1;
    for (int n = 0; n < block_size(block); ++n)
        if (patch[n]) boxes[patch[n]] = with_node(boxes[patch[n]], n % block->nx, n / block->nx);
    for (const NodeBox *box = boxes + count; box > boxes; --box) /* the largest is the first */
        if (box->low[0] && box->low[1] && box->high[0] + 1 < block->nx &&
            box->high[1] + 1 < block->ny)
            *hole = *box;
    return FUDO_OK;
}

static int area_of(NodeBox box)
{
    return *box.high < 0 ? 0 : (box.high[0] - box.low[0] + 1) * (box.high[1] - box.low[1] + 1);
}

Status find_hole(Volume volume, NodeBox *hole, Run *run)
{
    SCRATCH(scratch);
    NodeBox *holes;
    int largest = 0;
    ALLOCATE(&scratch, holes, volume.count);
    for (int k = 0; k < volume.count; ++k) {
        *holes[k].high = -1;
        TRY(find_level_hole(&volume.levels[k], &holes[k], run));
        if (area_of(holes[k]) > area_of(holes[largest])) largest = k;
    }
    *hole = holes[largest];
    for (const NodeBox *own = holes; own < holes + volume.count; ++own)
        if (4 * area_of(*own) > area_of(holes[largest]))
            *hole =
                with_node(with_node(*hole, own->low[0], own->low[1]), own->high[0], own->high[1]);
    return FUDO_OK;
}

static int perimeter_of(NodeBox box)
{
    return 2 * (box.high[0] - box.low[0] + box.high[1] - box.low[1]);
}

/* So many nodes along it, from its first corner. */
static int node_along(const Block *block, NodeBox box, int place)
{
    const int width = box.high[0] - box.low[0], half = perimeter_of(box) / 2, rest = place % half;
    const int way = place / half % 2 ? -1 : 1, *corner = way > 0 ? box.low : box.high;
    return corner[0] + way * (rest < width ? rest : width) +
           block->nx * (corner[1] + way * (rest < width ? 0 : rest - width));
}

static bool has_pressure(const Frame *frame, int node)
{
    return frame->region[node] == frame->main_region;
}

static bool is_closed(const Frame *frame, NodeBox box)
{
    int missing = 0;
    for (int place = 0, gap = 0; place < perimeter_of(box) + LONGEST_GAP; ++place) {
        gap = has_pressure(frame, node_along(&frame->plane.block, box, place)) ? 0 : gap + 1;
        missing += gap > 0;
        if (gap > LONGEST_GAP) return false;
    }
    return missing <= MOST_MISSING * perimeter_of(box);
}

bool is_closed_contour(Volume volume, NodeBox box)
{
    EACH_LEVEL(frame, volume)
    if (!is_closed(frame, box)) return false;
    return true;
}

/* The outermost nodes of the main region, along the lines through the body's middle. */
static NodeBox reach_of(const Frame *frame, NodeBox body)
{
    const Block *block = &frame->plane.block;
    NodeBox reach = {{0, 0}, {block->nx - 1, block->ny - 1}};
    for (int d = 0; d < 2; ++d) {
        const int jump = d ? block->nx : 1,
                  first = (body.low[!d] + body.high[!d]) / 2 * (d ? 1 : block->nx);
        while (reach.low[d] < body.low[d] && !has_pressure(frame, first + jump * reach.low[d]))
            ++reach.low[d];
        while (reach.high[d] > body.high[d] && !has_pressure(frame, first + jump * reach.high[d]))
            --reach.high[d];
    }
    return reach;
}

void find_contours(Volume volume, NodeBox body, Contours *contours)
{
    const NodeBox reach = reach_of(&volume.levels[volume.count / 2], body);
    contours->count = 0;
    for (int c = 0; c < MOST_CONTOURS; ++c) {
        NodeBox box;
        bool is_new = !contours->count, is_whole = true;
        for (int k = 0; k < 4; ++k) {
            const int d = k % 2,
                      room =
                          (k < 2 ? body.low[d] - reach.low[d] : reach.high[d] - body.high[d]) - 1;
            const double least = lesser(greater(CLEARANCE, 0.3 * room), room);
            const int away = (int)lround(least + (room - least) * (c + 1) / MOST_CONTOURS);
            (k < 2 ? box.low : box.high)[d] = k < 2 ? body.low[d] - away : body.high[d] + away;
            is_whole &= room > 0;
        }
        is_new = is_new || perimeter_of(box) > perimeter_of(contours->at[contours->count - 1]);
        if (is_new && is_whole && is_closed_contour(volume, box))
            contours->at[contours->count++] = box;
    }
}

static Vec3 times(const Vec3 rows[3], Vec3 v)
{
    return vec3(dot(rows[0], v), dot(rows[1], v), dot(rows[2], v));
}

/* Zero if nothing gives it. */
static Vec3 time_derivative(const Frame *frame, int node, const Vec3 gradient[3])
{
    const Vec3 own = plane_vector(frame->plane.velocity, node);
    Vec3 rate = {0};
    if (*frame->plane.acceleration)
        return minus(plane_vector(frame->plane.acceleration, node), times(gradient, own));
    for (int side = 0; side < 2 && !frame->across_planes; ++side)
        if (frame->beside[side])
            rate = moved(rate, minus(plane_vector(frame->beside[side]->plane.velocity, node), own),
                         share_of_side(frame, side, node));
    return rate;
}

/* Positions, velocities and pressures are taken from those of a `datum`. That changes nothing in
 * exact data, and keeps an error in the flux of mass from counting with the whole stream's speed.
 */
typedef struct {
    const Contours *fluid;
    Vec3 place, velocity;
    double pressure;
} Datum;

static Vec3 place_of(const Frame *frame, int node)
{
    return vec3(frame->plane.block.x[node], frame->plane.block.y[node],
                frame->layers ? frame->plane.level : 0);
}

static Vec3 force_through(const Frame *frame, int node, Vec3 area, const Datum *datum)
{
    Vec3 gradient[3], per_mass = {0};
    velocity_gradient(frame, node, gradient);
    const Vec3 velocity = plane_vector(frame->plane.velocity, node);
    for (int a = 0; a < 3; ++a)
        for (int b = 0; b < 3; ++b) {
            const double *stress = frame->plane.stress[STRESS_OF(a, b)];
            per_mass.at[a] +=
                area.at[b] * (datum->fluid->viscosity * (gradient[a].at[b] + gradient[b].at[a]) -
                              (stress ? stress[node] : 0));
        }
    per_mass = moved(per_mass, minus(datum->velocity, velocity), dot(velocity, area));
    per_mass = moved(per_mass, minus(datum->place, place_of(frame, node)),
                     dot(time_derivative(frame, node, gradient), area));
    return moved(scaled(per_mass, datum->fluid->density), area,
                 datum->pressure - frame->pressure[node]);
}

/* The next node of the contour that has a pressure, forwards or backwards. */
static Vec3 place_beside(const Frame *frame, NodeBox box, int place, int way)
{
    int node;
    do node = node_along(&frame->plane.block, box, (place += way) + perimeter_of(box));
    while (!has_pressure(frame, node));
    return place_of(frame, node);
}

/* 1 if the contour runs anticlockwise, else -1. */
static double handedness(const Frame *frame, NodeBox box)
{
    const int nx = frame->plane.block.nx, corner = box.low[0] + nx * box.low[1];
    const Vec3 from = place_of(frame, corner);
    return copysign(1, cross(minus(place_of(frame, corner + 1), from),
                             minus(place_of(frame, corner + nx), from))
                           .z);
}

/* For each metre across the plane, by the trapezoidal rule. */
static Vec3 side_force(const Frame *frame, NodeBox box, const Datum *datum)
{
    Vec3 force = {0};
    const double half = handedness(frame, box) / 2;
    for (int place = 0; place < perimeter_of(box); ++place) {
        const int node = node_along(&frame->plane.block, box, place);
        if (!has_pressure(frame, node)) continue;
        const Vec3 along =
            minus(place_beside(frame, box, place, 1), place_beside(frame, box, place, -1));
        force = plus(force,
                     force_through(frame, node, vec3(half * along.y, -half * along.x, 0), datum));
    }
    return force;
}

/* Through the first or last level of a volume, but for where the body pierces it. */
static Vec3 end_force(const Frame *frame, NodeBox box, double outward, const Datum *datum)
{
    const int nx = frame->plane.block.nx;
    Vec3 force = {0};
    for (int j = box.low[1]; j <= box.high[1]; ++j)
        for (int i = box.low[0], n = j * nx + i; i <= box.high[0]; ++i, ++n) {
            if (!has_pressure(frame, n)) continue;
            const Vec3 along = minus(place_of(frame, n + (i < box.high[0])),
                                     place_of(frame, n - (i > box.low[0]))),
                       up = minus(place_of(frame, n + nx * (j < box.high[1])),
                                  place_of(frame, n - nx * (j > box.low[1])));
            force = plus(force, force_through(frame, n,
                                              vec3(0, 0, copysign(cross(along, up).z / 4, outward)),
                                              datum));
        }
    return force;
}

static Datum datum_of(Volume volume, NodeBox box, const Contours *fluid)
{
    Datum datum = {.fluid = fluid};
    double count = 0;
    EACH_LEVEL(frame, volume)
    for (int place = 0; place < perimeter_of(box); ++place) {
        const int node = node_along(&frame->plane.block, box, place);
        if (!has_pressure(frame, node)) continue;
        datum.place = between(datum.place, place_of(frame, node), 1 / ++count);
        datum.velocity =
            between(datum.velocity, plane_vector(frame->plane.velocity, node), 1 / count);
        datum.pressure += (frame->pressure[node] - datum.pressure) / count;
    }
    return datum;
}

static Vec3 force_within(Volume volume, NodeBox box, const Datum *datum)
{
    const Frame *first = volume.levels, *last = first + volume.count - 1;
    if (first == last) return side_force(first, box, datum);
    const double height = last->plane.level - first->plane.level;
    Vec3 force = plus(end_force(first, box, -height, datum), end_force(last, box, height, datum));
    EACH_LEVEL(frame, volume)
    force = moved(force, side_force(frame, box, datum),
                  fabs(frame[frame < last].plane.level - frame[-(frame > first)].plane.level) / 2);
    return force;
}

BodyLoads balance_momentum(Volume volume, const Contours *contours)
{
    BodyLoads loads = {.contours = contours->count};
    Vec3 forces[MOST_CONTOURS];
    for (int c = 0; c < contours->count; ++c) {
        Datum datum = datum_of(volume, contours->at[c], contours);
        if (volume.count == 1) datum.velocity.z = 0;
        forces[c] = force_within(volume, contours->at[c], &datum);
        loads.force = moved(loads.force, forces[c], 1.0 / contours->count);
        const int direction = nearest_direction(datum.velocity);
        loads.drag_axis = direction / 2, loads.drag_sign = direction % 2 ? 1 : -1;
    }
    for (int d = 0; d < 3; ++d) {
        double sum = 0;
        for (int c = 0; c < contours->count; ++c)
            sum += pow(forces[c].at[d] - loads.force.at[d], 2);
        loads.spread.at[d] = sqrt(sum / (contours->count - 1));
    }
    return loads;
}
