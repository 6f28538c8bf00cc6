/* Heights along a grid line: a geometric series from the wall spacing t, whose N + 1 terms fill the
 * line's height H:  t (r^(N+1) - 1) / (r - 1) = H. Where H < (N + 1) t, as in a slot, the layers
 * are equal and thinner. */
#include "mesh/layers/slicing.h"

/* With no wall spacing, few layers grow faster, so that the first is thin: 2.5 for one, 1.5 for
 * two. */
static const double FEW_LAYERS_GROWTH = 1.3;
static const double MOST_STRETCH = 1e5; /* likewise: of the last layer over the first */

int layers_to_fill(double wall_spacing, double growth, double cell_size)
{
    const double terms =
        log1p((growth - 1) * LAYER_CLEARANCE * cell_size / wall_spacing) / log(growth);
    return (int)clamped(ceil(terms) - 1, 1, MOST_LAYERS);
}

/* Fewer layers, up to where they would grow too fast to hold a boundary layer. */
WallLayers coarser_layers(WallLayers layers, int halvings)
{
    return (WallLayers){(int)ceil(layers.count * greater(pow(0.6, halvings), 0.5)),
                        ldexp(layers.wall_spacing, halvings)};
}

/* Newton's method on log r, from above; the logarithm of the sum is convex in it. */
static double growth_to_fill(double heights, int terms)
{
    if (heights <= terms) return 1;
    double log_ratio = log(heights) / (terms - 1);
    for (double change = 1; change > 1e-10;) {
        const double ratio = exp(log_ratio);
        double sum = 0, slope = 0, term = 1;
        for (int k = 0; k < terms; ++k, term *= ratio) sum += term, slope += k * term;
        change = log(sum / heights) * sum / slope;
        log_ratio -= change;
    }
    return exp(log_ratio);
}

/* From a convex edge a line sets out along the bisector, or it would dip under one flank. This is
 * what turns it there. */
static Vec3 bend_of(const GridLine *line)
{
    if (line->support > ON_EDGE || !line->is_convex) return vec3(0, 0, 0);
    const Vec3 across = unit(minus(line->flank[0], line->flank[1]));
    Vec3 bend = scaled(across, dot(minus(line->foot, line->top), across));
    for (int d = 0; d < 3; ++d)
        if (line->sides >> 2 * d & 3) bend.at[d] = 0;
    return bend;
}

LineHeights heights_of(const GridLine *line, WallLayers layers)
{
    const Vec3 up = minus(line->top, line->foot);
    const Vec3 normal =
        line->support <= ON_EDGE ? between(line->flank[0], line->flank[1], 0.5) : line->normal;
    LineHeights heights = {.total = greater(dot(up, normal), 0.5 * norm(up))};
    heights.ratio = layers.wall_spacing > 0
                        ? growth_to_fill(heights.total / layers.wall_spacing, layers.count + 1)
                        : lesser(LAYER_GROWTH + FEW_LAYERS_GROWTH / (layers.count * layers.count),
                                 pow(MOST_STRETCH, 1.0 / layers.count));
    double sum = 0;
    for (int k = 0; k <= layers.count; ++k) sum = sum * heights.ratio + 1;
    heights.first = heights.total / sum;
    return heights;
}

void slice_line(const GridLine *line, WallLayers layers, Vec3 *nodes)
{
    nodes[0] = line->foot;
    if (!layers.count) return;
    const LineHeights heights = heights_of(line, layers);
    const Vec3 up = minus(line->top, line->foot), bend = bend_of(line);
    double s = 0, term = heights.first / heights.total;
    for (int k = 1; k <= layers.count; ++k, term *= heights.ratio) {
        s += term;
        nodes[k] = plus(line->foot, moved(scaled(up, s), bend, s * (1 - s) * (1 - s) * (1 - s)));
    }
}
