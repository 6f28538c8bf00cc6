#include "mesh/structured/o_grid_rows.h"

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

/* Cells grow fast through the boundary layer, slowly through the near wake, and then fast again.
 * `coarseness` scales all but the first. */
static double height_at(OGridPlan plan, const Rows *rows, double coarseness, double at)
{
    const double FAST = 0.28, SLOW = 0.08;
    double outer = plan.wake_spacing + SLOW * at + 0.3 * greater(at - 4 * plan.wake_width, 0);
    for (const Cluster *near = rows->clusters; near < rows->clusters + rows->cluster_count; ++near)
        outer = lesser(outer, near->size + 0.7 * FAST * fabs(at - near->at));
    return clamped(coarseness * outer, plan.wall_spacing,
                   plan.wall_spacing + FAST * coarseness * at);
}

void place_rows(OGridPlan plan, Rows *rows)
{
    rows->count = plan.outward, rows->at[0] = 0;
    if (plan.wake_spacing == 0) {
        const double growth = growth_ratio(plan.wall_spacing, plan.outward, plan.far_field);
        for (int j = 0; j < plan.outward; ++j)
            rows->at[j + 1] = rows->at[j] + plan.wall_spacing * pow(growth, j);
        return;
    }
    for (double at = 0; !plan.outward && at < plan.far_field && rows->count < MOST_ROWS;
         ++rows->count)
        at += height_at(plan, rows, 1, at);
    double low = 0.003, high = 30;
    for (int k = 0; k < 50; ++k) {
        const double coarseness = sqrt(low * high);
        for (int j = 0; j < rows->count; ++j)
            rows->at[j + 1] = rows->at[j] + height_at(plan, rows, coarseness, rows->at[j]);
        *(rows->at[rows->count] < plan.far_field ? &low : &high) = coarseness;
    }
}
