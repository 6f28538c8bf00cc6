#include "solve/pressure_level.h"

/* The nearest node, if it has a pressure. */
static int reference_node(const Frame *frame, Vec3 point)
{
    const Block *block = &frame->plane.block;
    int nearest = 0;
    double least = INFINITY;
    for (int n = 0; n < block_size(block); ++n) {
        const double apart = squared(vec3(block->x[n] - point.x, block->y[n] - point.y, 0));
        if (apart < least) least = apart, nearest = n;
    }
    return frame->region[nearest] ? nearest : -1;
}

Status find_regions(Frame *frame, const LevelRule *rule, Run *run)
{
    Plane *plane = &frame->plane;
    ALLOCATE(&plane->arena, frame->region, block_size(&plane->block));
    NEED((frame->regions = block_regions(&plane->block, plane->known, frame->region)) >= 0);
    frame->reference_node = rule->has_reference ? reference_node(frame, rule->reference) : -1;
    return FUDO_OK;
}

static bool is_on_edge(const Block *block, int n, HeldEdge edge)
{
    const bool on[] = {[LEFT_EDGE] = n % block->nx == 0,
                       [RIGHT_EDGE] = n % block->nx == block->nx - 1,
                       [BOTTOM_EDGE] = n < block->nx,
                       [TOP_EDGE] = n >= block_size(block) - block->nx};
    return edge == ALL_EDGES ? on[LEFT_EDGE] || on[RIGHT_EDGE] || on[BOTTOM_EDGE] || on[TOP_EDGE]
                             : on[edge];
}

Status hold_nodes(const Frame *frame, const LevelRule *rule, double *held, Run *run)
{
    SCRATCH(scratch);
    const Plane *plane = &frame->plane;
    const int size = block_size(&plane->block), reference = frame->reference_node;
    bool *is_held;
    ALLOCATE(&scratch, is_held, frame->regions + 1);
    for (int n = 0; n < size; ++n) {
        held[n] = NAN;
        if (!frame->region[n] || !is_on_edge(&plane->block, n, rule->edge)) continue;
        held[n] = plane->pressure ? plane->pressure[n] : rule->reference.z;
        is_held[frame->region[n]] |= !isnan(held[n]);
    }
    if (reference >= 0 && !is_held[frame->region[reference]]) {
        held[reference] = rule->reference.z;
        is_held[frame->region[reference]] = true;
    }
    for (int n = 0; n < size; ++n)
        if (frame->region[n] && !is_held[frame->region[n]])
            held[n] = 0, is_held[frame->region[n]] = true;
    return FUDO_OK;
}

Status set_levels(const Frame *frame, const LevelRule *rule, double *pressure, Run *run)
{
    SCRATCH(scratch);
    const int size = block_size(&frame->plane.block), *region = frame->region;
    double *shift, *count;
    ALLOCATE(&scratch, shift, frame->regions + 1);
    ALLOCATE(&scratch, count, frame->regions + 1);
    for (int n = 0, first = 0; n < size; first = n) {
        double sum = 0;
        for (; n < size && region[n] == region[first]; ++n) sum += pressure[n];
        shift[region[first]] -= sum;
        count[region[first]] += n - first;
    }
    for (int r = 1; r <= frame->regions; ++r) shift[r] /= count[r];
    if (frame->reference_node >= 0)
        shift[main_region(frame)] = rule->reference.z - pressure[frame->reference_node];
    for (int n = 0; n < size; ++n) pressure[n] += shift[region[n]];
    return FUDO_OK;
}

double depression_of(const Frame *frame, const double *pressure)
{
    const Block *block = &frame->plane.block;
    const int *region = frame->region, main = main_region(frame), nx = block->nx;
    double lowest = INFINITY, rim = 0, count = 0;
    for (int j = 0; j < block->ny; ++j) {
        int first = -1, last = -1;
        for (int n = j * nx; n < (j + 1) * nx; ++n) {
            if (region[n] != main) continue;
            lowest = lesser(lowest, pressure[n]);
            if (first < 0) first = n;
            last = n;
            if (j == 0 || j + 1 == block->ny) rim += pressure[n], ++count;
        }
        if (first >= 0 && j > 0 && j + 1 < block->ny)
            rim += pressure[first] + pressure[last], count += 2;
    }
    return count ? rim / count - lowest : 0;
}
