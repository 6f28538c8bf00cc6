#include "solve/pressure_level.h"

#include "core/groups.h"

#include <stdlib.h>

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

/* A node of a volume needs a neighbour on another level too. */
static Status find_level_regions(Volume volume, Frame *frame, Run *run)
{
    SCRATCH(scratch);
    Plane *plane = &frame->plane;
    const int size = block_size(&plane->block);
    uint8_t *known = plane->known;
    if (volume.count > 1) {
        const uint8_t *below = frame[frame->layer ? -1 : 1].plane.known,
                      *above = frame[frame->layer + 1 < volume.count ? 1 : -1].plane.known,
                      *own = known;
        ALLOCATE(&scratch, known, size);
        for (int n = 0; n < size; ++n) known[n] = own[n] & (below[n] | above[n]);
    }
    if (!frame->region) ALLOCATE(&plane->arena, frame->region, size);
    NEED((frame->regions = block_regions(&plane->block, known, frame->region)) >= 0);
    return FUDO_OK;
}

typedef struct {
    double lack; /* minus its nodes */
    int root;
} RankedRegion;

/* Joins the levels' regions where they touch, and numbers them anew, largest first. */
static Status join_levels(Volume volume, Run *run)
{
    SCRATCH(scratch);
    const int size = block_size(&volume.levels->plane.block);
    int *before, *parents, *numbers, count = 0;
    RankedRegion *ranked;
    ALLOCATE(&scratch, before, volume.count + 1); /* the regions on the levels before each */
    for (int k = 0; k < volume.count; ++k) before[k] = volume.levels[k].regions;
    const int all = sizes_to_starts(before, volume.count) + 1;
    ALLOCATE(&scratch, parents, all);
    ALLOCATE(&scratch, numbers, all);
    ALLOCATE(&scratch, ranked, all);
    for (int r = 0; r < all; ++r) parents[r] = ranked[r].root = r;
    for (int k = 0; k < volume.count; ++k) {
        const int *own = volume.levels[k].region, *below = volume.levels[k - (k > 0)].region;
        for (int n = 0, first = 0; n < size; first = n) {
            while (n < size && own[n] == own[first] && below[n] == below[first]) ++n;
            if (!own[first]) continue;
            const int root = find_root(parents, before[k] + own[first]),
                      other = k && below[first] ? find_root(parents, before[k - 1] + below[first])
                                                : root;
            const double lack = ranked[root].lack - (n - first);
            ranked[root].lack = 0, ranked[other].lack += lack, parents[root] = other;
        }
    }
    qsort(ranked, all, sizeof *ranked, ascending);
    for (; ranked[count].lack < 0; ++count) numbers[ranked[count].root] = count + 1;
    for (int r = 1; r < all; ++r) numbers[r] = numbers[find_root(parents, r)];
#pragma omp parallel for
    for (int k = 0; k < volume.count; ++k) {
        int *region = volume.levels[k].region;
        for (int n = 0; n < size; ++n) region[n] = region[n] ? numbers[before[k] + region[n]] : 0;
        volume.levels[k].regions = count;
    }
    return FUDO_OK;
}

Status find_regions(Volume volume, const LevelRule *rule, Run *run)
{
    Frame *held = volume.levels;
    EACH_LEVEL(frame, volume)
    {
        TRY(find_level_regions(volume, frame, run));
        frame->reference_node = -1;
        if (fabs(frame->plane.level - rule->reference_level) <
            fabs(held->plane.level - rule->reference_level))
            held = frame;
    }
    if (volume.count > 1) TRY(join_levels(volume, run));
    if (rule->has_reference) held->reference_node = reference_node(held, rule->reference);
    EACH_LEVEL(frame, volume)
    {
        frame->is_levelled = held->reference_node >= 0;
        frame->main_region = frame->is_levelled ? held->region[held->reference_node] : 1;
    }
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

/* Of the air that enters. */
typedef struct {
    double *at;
    int count;
    double speeds; /* their sum */
} TotalPressures;

/* Takes the first node of the main region on a line from the edge, if the air enters there. The
 * line's nodes are `jump` apart. */
static void add_inflow(const Frame *frame, int node, int jump, int length, double density,
                       TotalPressures *totals)
{
    const Plane *plane = &frame->plane;
    for (; length > 1 && frame->region[node] != frame->main_region; --length) node += jump;
    if (length == 1) return;
    const Vec3 inward =
        unit(minus(block_node(&plane->block, node + jump), block_node(&plane->block, node)));
    const Vec3 velocity = plane_vector(plane->velocity, node);
    if (greater(dot(velocity, inward), fabs(velocity.z) / 1.7) > 0.5 * norm(velocity))
        totals->speeds += norm(velocity),
            totals->at[totals->count++] = frame->pressure[node] + density * squared(velocity) / 2;
}

/* Bernoulli's equation holds for the air that enters. Where the stream crosses the plane, that is
 * all of its rim. */
static Status inflow_total_pressures(Volume volume, double density, TotalPressures *totals,
                                     Arena *arena, Run *run)
{
    const int nx = volume.levels->plane.block.nx, ny = volume.levels->plane.block.ny;
    ALLOCATE(arena, totals->at, (size_t)4 * (nx + ny) * volume.count);
    EACH_LEVEL(frame, volume)
    {
        for (int side = 0; side < 2; ++side) {
            for (int j = 0; j < ny; ++j)
                add_inflow(frame, j * nx + side * (nx - 1), 1 - 2 * side, nx, density, totals);
            for (int i = 0; i < nx; ++i)
                add_inflow(frame, i + side * (ny - 1) * nx, (1 - 2 * side) * nx, ny, density,
                           totals);
        }
    }
    qsort(totals->at, totals->count, sizeof *totals->at, ascending);
    return FUDO_OK;
}

Status set_levels(Volume volume, const LevelRule *rule, Run *run)
{
    SCRATCH(scratch);
    const int size = block_size(&volume.levels->plane.block), regions = volume.levels->regions,
              main = volume.levels->main_region;
    double *shift, *count;
    ALLOCATE(&scratch, shift, regions + 2);
    ALLOCATE(&scratch, count, regions + 2);
    EACH_LEVEL(frame, volume)
    for (int n = 0, first = 0; n < size; first = n) {
        double sum = 0;
        while (n < size && frame->region[n] == frame->region[first]) ++n;
#pragma omp simd reduction(+ : sum)
        for (int m = first; m < n; ++m) sum += frame->pressure[m];
        shift[frame->region[first]] -= sum;
        count[frame->region[first]] += n - first;
    }
    for (int r = 1; r <= regions; ++r) shift[r] /= count[r];
    TotalPressures totals = {0};
    const double dynamic = rule->density * rule->free_stream * rule->free_stream / 2;
    if (dynamic > 0) TRY(inflow_total_pressures(volume, rule->density, &totals, &scratch, run));
    if (totals.count) shift[main] = dynamic - totals.at[totals.count / 2];
    EACH_LEVEL(frame, volume)
    {
        if (frame->reference_node >= 0)
            shift[main] = rule->reference.z - frame->pressure[frame->reference_node];
        if (!totals.count) continue;
        frame->is_levelled = true, frame->inflow_speed = totals.speeds / totals.count;
        frame->total_pressure_spread =
            (totals.at[3 * totals.count / 4] - totals.at[totals.count / 4]) / dynamic;
    }
    EACH_LEVEL(frame, volume)
    for (int n = 0; n < size; ++n) frame->pressure[n] += shift[frame->region[n]];
    return FUDO_OK;
}

double depression_of(const Frame *frame, const double *pressure)
{
    const Block *block = &frame->plane.block;
    const int *region = frame->region, main = frame->main_region, nx = block->nx;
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
