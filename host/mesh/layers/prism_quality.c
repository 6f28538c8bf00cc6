/* Each measure m of a column is scaled so that 1 is good enough and 0 is inverted, and costs
 * max(0, 1 - m)^3. */
#include "mesh/layers/prism_quality.h"

static const double GOOD_COSINE = 0.35; /* of non-orthogonality */
static const double GOOD_SIGHT = 0.15;  /* cosine between a line and its wall face's normal */
static const double GOOD_HEIGHT = 0.25; /* in cell sizes */
static const double GOOD_AREA = 0.05;   /* of a wall face, over its step face's */
static const double GOOD_SECTOR = 0.1;  /* of a triangle of a face's fan, over its even share */

static void add_measure(Score *score, double measure, double weight, bool is_vital)
{
    if (measure >= 1) return;
    const double lack = measure > -1e3 ? 1 - measure : 1e3; /* also for NaN */
    score->cost += weight * lack * lack * lack;
    if (is_vital) score->least = lesser(score->least, 1 - lack);
}

static double cosine(Vec3 a, Vec3 b) { return dot(a, b) / sqrt(squared(a) * squared(b) + 1e-300); }

/* The area vector, towards the wall, and the centre of the prism's foot or top. */
static Vec3 measure_end(Prism *prism, int end, Vec3 *sectors)
{
    const int n = prism->column->count;
    Vec3 at[MOST_CORNERS], mean = {0}, area = {0}, moment = {0};
    for (int k = 0; k < n; ++k) {
        at[k] = end ? prism->line[k]->top : prism->line[k]->foot;
        mean = moved(mean, at[k], 1.0 / n);
    }
    prism->axis.centre[end] = mean;
    if (n == 2) return vec3(at[1].y - at[0].y, at[0].x - at[1].x, 0);
    double total = 1e-300;
    for (int k = 0; k < n; ++k) {
        const Vec3 a = minus(at[k], mean), b = minus(at[corner_after(prism->column, k)], mean);
        sectors[k] = scaled(cross(a, b), 0.5);
        area = plus(area, sectors[k]);
        moment = moved(moment, plus(a, b), norm(sectors[k]) / 3);
        total += norm(sectors[k]);
    }
    prism->axis.centre[end] = moved(mean, moment, 1 / total);
    return area;
}

void measure_prism(const Columns *columns, int c, int trial_line, const GridLine *trial,
                   Prism *prism)
{
    const Column *column = &columns->columns[c];
    const int n = column->count;
    double size = INFINITY;
    prism->column = column, prism->score = (Score){0, 1};
    for (int k = 0; k < n; ++k) {
        prism->line[k] = column->line[k] == trial_line ? trial : &columns->lines[column->line[k]];
        size = lesser(size, prism->line[k]->size);
    }
    Vec3 sectors[2][MOST_CORNERS];
    const Vec3 area[2] = {measure_end(prism, 0, sectors[0]), measure_end(prism, 1, sectors[1])};
    const Vec3 down = minus(prism->axis.centre[0], prism->axis.centre[1]);
    const double length = norm(down) + 1e-300, step_area = n == 2 ? size : size * size;
    Score *score = &prism->score;
    add_measure(score, length / (GOOD_HEIGHT * size), 1, true);
    for (int end = 0; end < 2; ++end) {
        const double measure = norm(area[end]) + 1e-300, seen = dot(area[end], down) / length;
        add_measure(score, seen / (measure * GOOD_COSINE), 1, end == 0);
        add_measure(score, seen / (GOOD_AREA * step_area), 0.5, false);
        for (int k = 0; k < n && n > 2; ++k)
            add_measure(
                score,
                dot(sectors[end][k], area[end]) * n / (GOOD_SECTOR * measure * measure) / 4 + 0.75,
                1, end == 0);
    }
    for (int k = 0; k < n; ++k) {
        const GridLine *line = prism->line[k];
        const double sight = cosine(minus(line->foot, line->top), area[0]);
        const bool is_ridge = line->support <= ON_EDGE && line->is_convex;
        add_measure(score, is_ridge ? 1 + sight : 0.5 + 0.5 * sight / GOOD_SIGHT, 1, !is_ridge);
    }
}

/* The non-orthogonality of a side face, that fraction of the way from the wall to the top. */
static double side_cosine(const Prism *prism, int k, const Axis *other, double level)
{
    const GridLine *a = prism->line[k], *b = prism->line[edge_end(prism->column, k)];
    const Vec3 up = plus(minus(a->top, a->foot), minus(b->top, b->foot));
    const Vec3 edge = a == b ? vec3(0, 0, k ? 1 : -1)
                             : between(minus(b->foot, a->foot), minus(b->top, a->top), level);
    const Vec3 step = between(minus(other->centre[0], prism->axis.centre[0]),
                              minus(other->centre[1], prism->axis.centre[1]), level);
    return cosine(cross(up, edge), step);
}

void measure_side(Prism *prism, int k, const Axis *other, double lowest)
{
    const double middle = side_cosine(prism, k, other, 0.55);
    add_measure(&prism->score, middle / GOOD_COSINE, 1, false);
    if (middle < 0) prism->score.least = 0; /* the columns overlap, which merging would only hide */
    if (lowest < 0.5)
        add_measure(&prism->score, side_cosine(prism, k, other, lowest) / GOOD_COSINE, 1, false);
}
