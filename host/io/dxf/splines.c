/* A SPLINE is a NURBS curve, C(t) = sum N_i(t) w_i P_i / sum N_i(t) w_i. One with only fit points
 * is the cubic spline through them in chord length. */
#include "io/dxf/curves.h"

enum { START_TANGENT = 12, END_TANGENT = 13, KNOT = 40, WEIGHT = 41, DEGREE = 71 };
enum { CLOSED = 1, HIGHEST_DEGREE = 25 };

/* One span: degree + 1 control points, and 2 degree knots, of which the middle two bound it. */
typedef struct {
    int degree;
    const Vec3 *points;
    const double *weights, *knots; /* NULL weights are 1 */
} Span;

/* De Boor's algorithm, at that share of the span. */
static Vec3 span_point(const Span *span, double share)
{
    const int p = span->degree;
    const double *knots = span->knots, t = knots[p - 1] + share * (knots[p] - knots[p - 1]);
    Vec3 point[HIGHEST_DEGREE + 1] = {0};
    double weight[HIGHEST_DEGREE + 1] = {0};
    for (int j = 0; j <= p; ++j) {
        weight[j] = span->weights ? span->weights[j] : 1;
        point[j] = scaled(span->points[j], weight[j]);
    }
    for (int r = 1; r <= p; ++r)
        for (int j = p; j >= r; --j) {
            const double s = (t - knots[j - 1]) / (knots[j + p - r] - knots[j - 1]);
            point[j] = between(point[j - 1], point[j], s);
            weight[j] = weight[j - 1] + s * (weight[j] - weight[j - 1]);
        }
    return scaled(point[p], 1 / weight[p]);
}

/* Halves the stretch until its chords turn by less than half a degree, and adds their ends. */
static Status add_stretch(const Span *span, double from, double to, int line, Outline *path,
                          Arena *arena, Run *run)
{
    const Vec3 a = span_point(span, from), b = span_point(span, to);
    bool is_straight = true;
    for (int k = 1; k <= 2; ++k) {
        const Vec3 inner = span_point(span, from + (to - from) * k / 3);
        is_straight &= !(angle_between(minus(inner, a), minus(b, inner)) > radians(0.25));
    }
    if (!path->count) TRY(outline_add(path, a, line, arena, run));
    if (is_straight || to - from < 1e-3 || distance(a, b) < 1e-12 * norm(a))
        return outline_add(path, b, line, arena, run);
    TRY(add_stretch(span, from, (from + to) / 2, line, path, arena, run));
    return add_stretch(span, (from + to) / 2, to, line, path, arena, run);
}

static Status numbers_of(const Group *record, int code, double **numbers, int *count, Arena *arena,
                         Run *run)
{
    for (const Group *group = record + 1; group->code != TYPE; ++group)
        if (group->code == code) {
            MAKE_ROOM(arena, *numbers, *count);
            (*numbers)[(*count)++] = group->number;
        }
    return FUDO_OK;
}

static Status add_nurbs(const Group *entity, const Outline *control, const char *path, Curve *curve,
                        Arena *arena, Run *run)
{
    SCRATCH(scratch);
    double *knots = NULL, *weights = NULL;
    int knot_count = 0, weight_count = 0;
    TRY(numbers_of(entity, KNOT, &knots, &knot_count, &scratch, run));
    TRY(numbers_of(entity, WEIGHT, &weights, &weight_count, &scratch, run));
    const int p = integer_of(entity, DEGREE), n = control->count;
    bool is_valid = p >= 1 && p <= HIGHEST_DEGREE && n > p && knot_count == n + p + 1 &&
                    (!weights || weight_count == n);
    for (int k = 1; knots && k < knot_count; ++k) is_valid &= knots[k] >= knots[k - 1];
    for (int k = 0; weights && k < weight_count; ++k) is_valid &= weights[k] > 0;
    if (!knots || !is_valid)
        return BAD_INPUT(run,
                         "%s:%d: this spline of degree %d has %d control points, %d knots and %d "
                         "weights, which make no curve; export it as a polyline",
                         path, entity->line, p, n, knot_count, weight_count);
    for (int i = 0; i + p < n; ++i) {
        const Span span = {p, control->points + i, weights ? weights + i : NULL, knots + i + 1};
        if (knots[i + p + 1] > knots[i + p])
            TRY(add_stretch(&span, 0, 1, entity->line, &curve->path, arena, run));
    }
    return FUDO_OK;
}

/* The tangents m follow from the edges' lengths h and directions e:
 *   h[i] m[i-1] + 2 (h[i-1] + h[i]) m[i] + h[i-1] m[i+1] = 3 (h[i] e[i-1] + h[i-1] e[i]).
 * An end has the tangent that the file gives, or else no curvature. */
static Status add_fitted(const Group *entity, Outline *fit, Curve *curve, Arena *arena, Run *run)
{
    SCRATCH(scratch);
    Vec3 *at = fit->points, *tangent;
    int n = 0;
    for (int i = 0; i < fit->count; ++i)
        if (!n || distance(at[i], at[n - 1]) > 0) at[n++] = at[i];
    if (n < 2) return FUDO_OK;
    const Vec3 given[2] = {point_of(entity, START_TANGENT), point_of(entity, END_TANGENT)};
    const bool is_periodic = integer_of(entity, FLAGS) & CLOSED;
    if (is_periodic && same_point(at[0], at[n - 1])) --n;
    ALLOCATE(&scratch, tangent, n);
    for (int pass = 0; pass < 50; ++pass) /* Gauss-Seidel; each pass halves the error or better */
        for (int i = 0; i < n; ++i) {
            const int before = (i + n - 1) % n, after = (i + 1) % n;
            const Vec3 in = minus(at[i], at[before]), out = minus(at[after], at[i]);
            const Vec3 from_in = between(tangent[before], unit(in), 1.5);
            const Vec3 from_out = between(tangent[after], unit(out), 1.5);
            if (is_periodic || (i > 0 && i < n - 1))
                tangent[i] = between(from_in, from_out, norm(in) / (norm(in) + norm(out)));
            else
                tangent[i] = squared(given[i > 0]) > 0 ? unit(given[i > 0])
                             : i                       ? from_in
                                                       : from_out;
        }
    for (int i = 0; i < n - !is_periodic; ++i) {
        const int next = (i + 1) % n;
        const double third = distance(at[i], at[next]) / 3;
        const Vec3 bezier[] = {at[i], moved(at[i], tangent[i], third),
                               moved(at[next], tangent[next], -third), at[next]};
        const Span span = {3, bezier, NULL, (const double[]){0, 0, 0, 1, 1, 1}};
        TRY(add_stretch(&span, 0, 1, entity->line, &curve->path, arena, run));
    }
    return FUDO_OK;
}

Status read_spline(const Group *entity, const char *path, Curve *curve, Arena *arena, Run *run)
{
    SCRATCH(scratch);
    Outline points = {0};
    curve->path.has_curves = true;
    TRY(points_of(entity, POINT_1, &points, &scratch, run));
    if (points.count) return add_nurbs(entity, &points, path, curve, arena, run);
    TRY(points_of(entity, POINT_2, &points, &scratch, run));
    return add_fitted(entity, &points, curve, arena, run);
}
