/* Sharp edges and corners, found from the mesh and not from the surface's own edges, so that the
 * junction of two overlapping parts is captured like any other.
 *
 * Each column takes the plane of the facet under it. Where the planes round a line differ, its foot
 * goes to the point that is nearest to them all (the quadric error of Garland and Heckbert 1997),
 * provided that the surface does have an edge there. */
#include "mesh/layers/columns.h"

static const double FEATURE_COSINE = 0.94; /* 20 degrees between normals */
static const double LIFT = 0.3;            /* in cell sizes: of a point that looks at the wall */
static const double FURTHEST_EDGE = 3;     /* from the nearest point, in lengths of the line */
static const double DAMPING = 1e-3;        /* holds a foot along what the planes leave free */

/* Minimises sum (n . (x - p))^2 + DAMPING |x - start|^2, on the line's sides of the root. */
static Vec3 meet_planes(const GridLine *line, const WallPoint *planes, int count, Vec3 start)
{
    Vec3 row[3], right = {0};
    for (int d = 0; d < 3; ++d)
        row[d] = scaled(axis_vector(d), line->sides >> 2 * d & 3 ? 1e6 : DAMPING);
    for (const WallPoint *plane = planes; plane < planes + count; ++plane) {
        right = moved(right, plane->normal, dot(plane->normal, minus(plane->point, start)));
        for (int d = 0; d < 3; ++d) row[d] = moved(row[d], plane->normal, plane->normal.at[d]);
    }
    const Vec3 minors[3] = {cross(row[1], row[2]), cross(row[2], row[0]), cross(row[0], row[1])};
    const Vec3 move = vec3(dot(minors[0], right), dot(minors[1], right), dot(minors[2], right));
    return moved(start, move, 1 / dot(row[0], minors[0]));
}

static bool is_too_far(const GridLine *line, Vec3 guess)
{
    const double length = greater(distance(line->top, line->foot), line->size);
    return distance(guess, line->foot) > FURTHEST_EDGE * length;
}

/* The flanks of a plate are opposite, so there the top shows which way its edge points. */
static Vec3 bisector(const GridLine *line, const WallPoint *planes, int count)
{
    const Vec3 across = unit(minus(planes[0].normal, planes[1].normal));
    const Vec3 up = scaled(minus(line->top, line->foot), 0.02 / line->size);
    Vec3 sum = moved(up, across, -dot(up, across));
    for (int k = 0; k < count; ++k) sum = plus(sum, planes[k].normal);
    return squared(sum) > 0 ? unit(sum) : line->normal;
}

/* A convex edge is the nearest point to all the space between its two normals. */
static bool land_on_ridge(const Columns *columns, GridLine *line, const WallPoint *planes,
                          int count)
{
    const double lift = LIFT * line->size;
    const Vec3 normal = bisector(line, planes, count);
    const Vec3 guess = meet_planes(line, planes, count, line->foot);
    WallPoint foot, flank[2];
    if (is_too_far(line, guess) || !project_foot(columns, line, moved(guess, normal, lift), &foot))
        return false;
    for (int k = 0; k < 2; ++k)
        flank[k] = wall_below(columns, moved(foot.point, planes[k].normal, lift), line->size);
    if (distance(flank[0].point, flank[1].point) >
        0.3 * lift * distance(planes[0].normal, planes[1].normal))
        return false;
    line->foot = foot.point, line->normal = normal;
    for (int k = 0; k < 2; ++k) line->flank[k] = planes[k].normal;
    return true;
}

/* Newton's method: each plane is taken again from just beside the last intersection. */
static bool land_in_valley(const Columns *columns, GridLine *line, WallPoint *planes, int count)
{
    const double lift = LIFT * line->size;
    Vec3 guess = meet_planes(line, planes, count, line->foot);
    for (int pass = 0; pass < 2; ++pass) {
        if (is_too_far(line, guess)) return false;
        for (int k = 0; k < 2; ++k) {
            const Vec3 own = planes[k].normal, other = planes[!k].normal;
            const Vec3 away = moved(other, own, -dot(own, other));
            if (squared(away) < 0.01) return false;
            const WallPoint found = wall_below(
                columns, moved(moved(guess, unit(away), lift), own, 0.1 * lift), line->size);
            const double agreement = dot(found.normal, own);
            if (fabs(agreement) > 0.8)
                planes[k] = (WallPoint){found.point, scaled(found.normal, copysign(1, agreement))};
        }
        guess = meet_planes(line, planes, count, guess);
    }
    WallPoint foot;
    if (dot(planes[0].normal, planes[1].normal) > FEATURE_COSINE ||
        !project_foot(columns, line, guess, &foot) ||
        distance(foot.point, guess) > 0.05 * line->size)
        return false;
    line->normal = bisector(line, planes, count), line->foot = foot.point;
    for (int k = 0; k < 2; ++k) line->flank[k] = planes[k].normal;
    return true;
}

static Vec3 top_centre(const Columns *columns, const Column *column)
{
    Vec3 sum = {0};
    for (int k = 0; k < column->count; ++k) sum = plus(sum, columns->lines[column->line[k]].top);
    return scaled(sum, 1.0 / column->count);
}

/* A small number that a column shares with its mirror image, and with no other round the line. */
static double tie_break(const Columns *columns, const GridLine *line, int c)
{
    Vec3 offset = minus(top_centre(columns, &columns->columns[c]), line->top);
    if (line->lattice.y < box_centre(columns->root).y) offset.y = -offset.y;
    return 1e-6 * dot(offset, vec3(1, 0.37, 0.61)) / line->size;
}

static void capture_feature(const Columns *columns, const WallPoint *planes, int l)
{
    GridLine *line = &columns->lines[l];
    const int *corners = group_items(&columns->corners, l), n = group_size(&columns->corners, l);
    int pair[2] = {0, 0};
    double least = FEATURE_COSINE;
    Vec3 mean = {0};
    if (line->support == OFF_SURFACE) return;
    for (int i = 0; i < n; ++i) {
        const int a = corners[i] / MOST_CORNERS;
        mean = plus(mean, planes[a].normal);
        for (int j = 0; j < i; ++j) {
            const int b = corners[j] / MOST_CORNERS;
            double cosine = dot(planes[a].normal, planes[b].normal);
            if (cosine < FEATURE_COSINE)
                cosine -= tie_break(columns, line, a) + tie_break(columns, line, b);
            if (cosine < least) least = cosine, pair[0] = a, pair[1] = b;
        }
    }
    if (squared(mean) > 0.25) line->normal = unit(mean);
    if (pair[0] == pair[1]) return;

    WallPoint met[3] = {planes[pair[0]], planes[pair[1]]};
    const Vec3 along = cross(met[0].normal, met[1].normal);
    double most = 0.5 * norm(along) + 1e-6;
    int count = 2;
    for (int i = 0; i < n; ++i) {
        const WallPoint *third = &planes[corners[i] / MOST_CORNERS];
        const double across = fabs(dot(third->normal, along)) *
                              (1 + tie_break(columns, line, corners[i] / MOST_CORNERS));
        if (across > most) most = across, met[2] = *third, count = 3;
    }
    const Vec3 apart = minus(top_centre(columns, &columns->columns[pair[0]]),
                             top_centre(columns, &columns->columns[pair[1]]));
    line->is_convex = dot(apart, minus(met[0].normal, met[1].normal)) > 0;
    if (line->is_convex ? land_on_ridge(columns, line, met, count)
                        : land_in_valley(columns, line, met, count))
        line->support = count == 3 || columns->dim == 2 || line->sides ? ON_CORNER : ON_EDGE;
}

/* A column with another plane on three sides would have all its feet on one edge. It takes their
 * mean. */
static WallPoint majority_plane(const Columns *columns, const WallPoint *planes, int c)
{
    const Column *column = &columns->columns[c];
    WallPoint sum = {0};
    int count = 0;
    for (int k = 0; k < column->count; ++k) {
        const int other = column->beside[k];
        if (other < 0 || dot(planes[other].normal, planes[c].normal) > FEATURE_COSINE) continue;
        int alike = 0;
        for (int j = 0; j < column->count; ++j)
            alike += column->beside[j] >= 0 &&
                     dot(planes[column->beside[j]].normal, planes[other].normal) > FEATURE_COSINE;
        if (alike < greater(column->count - 1, 3)) continue;
        sum = (WallPoint){plus(sum.point, planes[other].point),
                          plus(sum.normal, planes[other].normal)};
        ++count;
    }
    return count ? (WallPoint){scaled(sum.point, 1.0 / count), unit(sum.normal)} : planes[c];
}

/* Whether the wall under the column is so nearly flat that its lines' normals give its plane. */
static bool is_flat(const Columns *columns, const Column *column, WallPoint *plane)
{
    const GridLine *first = &columns->lines[column->line[0]];
    WallPoint sum = {0};
    for (int k = 0; k < column->count; ++k) {
        const GridLine *line = &columns->lines[column->line[k]];
        for (int j = 0; j < k; ++j)
            if (dot(line->normal, columns->lines[column->line[j]].normal) < 0.995) return false;
        sum.point = plus(sum.point, minus(line->foot, first->foot));
        sum.normal = plus(sum.normal, line->normal);
    }
    *plane = (WallPoint){moved(first->foot, sum.point, 1.0 / column->count), unit(sum.normal)};
    return true;
}

Status capture_features(Columns *columns, Run *run)
{
    PHASE("capturing features");
    SCRATCH(scratch);
    WallPoint *planes[2];
    ALLOCATE(&scratch, planes[0], columns->count);
    ALLOCATE(&scratch, planes[1], columns->count);
#pragma omp parallel for schedule(dynamic, 256)
    for (int c = 0; c < columns->count; ++c) {
        const Column *column = &columns->columns[c];
        if (!is_flat(columns, column, &planes[0][c]))
            planes[0][c] = wall_below(columns, top_centre(columns, column), column->size);
    }
    for (int pass = 0; pass < 2; ++pass)
#pragma omp parallel for
        for (int c = 0; c < columns->count; ++c)
            planes[!pass][c] = majority_plane(columns, planes[pass], c);
#pragma omp parallel for schedule(dynamic, 256)
    for (int l = 0; l < columns->line_count; ++l) capture_feature(columns, planes[0], l);
    return FUDO_OK;
}

/* The direction of a foot's edge; for a plate's rim, where the flanks are opposite, too. */
static Vec3 edge_direction(const GridLine *line)
{
    const Vec3 along = cross(minus(line->flank[0], line->flank[1]), line->normal);
    return squared(along) > 0 ? unit(along) : along;
}

Vec3 free_part(const Columns *columns, const GridLine *line, Vec3 move)
{
    if (line->support == ON_CORNER) return vec3(0, 0, 0);
    if (line->support == ON_EDGE) {
        const Vec3 along = edge_direction(line);
        return scaled(along, dot(move, along));
    }
    Vec3 normal = line->normal;
    for (int d = 0; d < columns->dim; ++d)
        if (line->sides >> 2 * d & 3) move.at[d] = normal.at[d] = 0;
    return line->support == OFF_SURFACE || squared(normal) == 0
               ? move
               : moved(move, normal, -dot(move, normal) / squared(normal));
}

void slide_foot(const Columns *columns, GridLine *line, Vec3 wanted)
{
    WallPoint foot;
    if (line->support == OFF_SURFACE) {
        line->foot = within_root(columns, line, wanted);
    } else if (line->support == ON_EDGE) {
        WallPoint planes[2] = {{wanted, line->flank[0]}, {wanted, line->flank[1]}};
        const Vec3 before = line->foot;
        line->foot = wanted;
        if (!(line->is_convex ? land_on_ridge(columns, line, planes, 2)
                              : land_in_valley(columns, line, planes, 2)))
            line->foot = before;
    } else if (line->support == ON_SURFACE) {
        /* Lifted, so that it stays on its own side of a thin part; but less than to its top. */
        const double lift = LIFT * line->size * (line->is_convex ? 1 : 0.3);
        const Vec3 from = moved(wanted, line->normal, lift);
        if (!project_foot(columns, line, from, &foot) || dot(foot.normal, line->normal) < 0) return;
        line->foot = foot.point;
        const Vec3 up = minus(from, foot.point);
        line->normal = dot(up, line->normal) > 0.5 * norm(up) ? unit(up) : foot.normal;
    }
}
