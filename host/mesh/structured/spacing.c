/* Equidistribution of the size function h(x) = min over the clusters of size + growth |x - at|. */
#include "mesh/structured/spacing.h"

#include "geometry/vector.h"

enum { STEPS_PER_CELL = 16 };

static double size_at(const Stretching *stretching, double at)
{
    double size =
        stretching->largest + stretching->growth * greater(at - stretching->fine_length, 0);
    for (int k = 0; k < stretching->cluster_count; ++k) {
        const Cluster cluster = stretching->clusters[k];
        size = lesser(size, cluster.size + stretching->growth * fabs(at - cluster.at));
    }
    return size;
}

/* Integrates dx / h in steps of h / STEPS_PER_CELL, and divides the steps equally among the cells.
 */
Status spacing_stretched(const Stretching *stretching, Spacing *spacing, Arena *arena, Run *run)
{
    SCRATCH(scratch);
    double *walk = NULL, at = 0;
    int count = 0;
    for (bool arrived = false; !arrived; ++count) {
        MAKE_ROOM(&scratch, walk, count);
        walk[count] = at;
        arrived = at >= stretching->length;
        at += size_at(stretching, at) / STEPS_PER_CELL;
    }
    const double steps =
        count - 1 - (walk[count - 1] - stretching->length) / (walk[count - 1] - walk[count - 2]);
    spacing->cells = (int)greater(round(steps / STEPS_PER_CELL), 2);
    ALLOCATE(arena, spacing->at, spacing->cells + 1);
    for (int i = 0; i < spacing->cells; ++i) {
        const double step = steps * i / spacing->cells, *near = walk + (int)step;
        spacing->at[i] = near[0] + (step - floor(step)) * (near[1] - near[0]);
    }
    spacing->at[spacing->cells] = stretching->length;
    return FUDO_OK;
}

Status spacing_start(Spacing *spacing, double from, Arena *arena, Run *run)
{
    spacing->cells = 0;
    ALLOCATE(arena, spacing->at, 1);
    spacing->at[0] = from;
    return FUDO_OK;
}

Status spacing_extend(Spacing *spacing, double to, int cells, double ratio, Arena *arena, Run *run)
{
    RESIZE(arena, spacing->at, spacing->cells + cells + 1);
    double *at = spacing->at + spacing->cells;
    const double factor = pow(ratio, 1 / greater(cells - 1, 1));
    for (int i = 1; i <= cells; ++i) {
        const double fraction =
            ratio == 1 ? (double)i / cells : (pow(factor, i) - 1) / (pow(factor, cells) - 1);
        at[i] = at[0] + (to - at[0]) * fraction;
    }
    spacing->cells += cells;
    return FUDO_OK;
}

Status spacing_append(Spacing *spacing, const Spacing *more, int step, Arena *arena, Run *run)
{
    RESIZE(arena, spacing->at, spacing->cells + more->cells + 1);
    double *at = spacing->at + spacing->cells;
    const double *from = more->at + (step < 0 ? more->cells : 0);
    for (long i = 1; i <= more->cells; ++i) at[i] = at[0] + step * (from[step * i] - from[0]);
    spacing->cells += more->cells;
    return FUDO_OK;
}
