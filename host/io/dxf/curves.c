/* Lines, arcs, circles, ellipses and polylines. An arc becomes chords of up to a degree. */
#include "io/dxf/curves.h"

enum { ELEVATION = 38, RADIUS = 40, BULGE = 42, START_ANGLE = 50, END_ANGLE = 51 };
enum { AXIS_RATIO = 40, START_PARAMETER = 41, END_PARAMETER = 42 };
enum { CLOSED = 1, IN_3D = 8, MESH = 16 | 64, CONTROL_VERTEX = 16 }; /* flags */

/* The "arbitrary axis algorithm" of the DXF reference. */
Transform object_axes(const Group *entity)
{
    const Vec3 given = point_of(entity, EXTRUSION);
    const Vec3 z = squared(given) > 0 ? unit(given) : axis_vector(2);
    const Vec3 x = unit(cross(axis_vector(greater(fabs(z.x), fabs(z.y)) < 1.0 / 64 ? 1 : 2), z));
    return (Transform){.along = {x, cross(z, x), z}};
}

Status points_of(const Group *record, int code, Outline *points, Arena *arena, Run *run)
{
    for (const Group *group = record + 1; group->code != TYPE; ++group) {
        if (group->code == code)
            TRY(outline_add(points, vec3(group->number, 0, 0), group->line, arena, run));
        if (points->count && (group->code == code + 10 || group->code == code + 20))
            points->points[points->count - 1].at[(group->code - code) / 10] = group->number;
    }
    return FUDO_OK;
}

/* From a up to, but without, b. The bulge is tan(angle / 4), and positive if anticlockwise. */
static Status add_bulge(Vec3 a, Vec3 b, double bulge, int line, Curve *curve, Arena *arena,
                        Run *run)
{
    const Vec3 chord = minus(b, a), normal = vec3(chord.y, -chord.x, 0);
    const double half_angle = 2 * atan(bulge);
    TRY(outline_add(&curve->path, a, line, arena, run));
    for (int k = 1, pieces = 1 + (int)(fabs(half_angle) / radians(0.5)); k < pieces; ++k) {
        const double angle = half_angle * (2.0 * k / pieces - 1);
        const Vec3 point = moved(moved(a, chord, (sin(angle) / sin(half_angle) + 1) / 2), normal,
                                 (cos(angle) - cos(half_angle)) / sin(half_angle) / 2);
        TRY(outline_add(&curve->path, point, line, arena, run));
        curve->path.has_curves = true;
    }
    return FUDO_OK;
}

/* centre + cos(t) major + sin(t) minor, with t rising from `start` to `end`. */
static Status add_ellipse(const Group *entity, Vec3 major, Vec3 minor, double start, double end,
                          Curve *curve, Arena *arena, Run *run)
{
    double sweep = end - start - 2 * M_PI * floor((end - start) / (2 * M_PI));
    curve->is_closed = !(sweep > 1e-5 && sweep < 2 * M_PI - 1e-5);
    curve->path.has_curves = true;
    if (curve->is_closed) sweep = 2 * M_PI;
    const int pieces = (int)ceil(sweep / radians(0.5) - 1e-6);
    const Vec3 centre = point_of(entity, POINT_1);
    for (int k = 0; k <= pieces - curve->is_closed; ++k) {
        const double t = start + sweep * k / pieces;
        TRY(outline_add(&curve->path, moved(moved(centre, major, cos(t)), minor, sin(t)),
                        entity->line, arena, run));
    }
    return FUDO_OK;
}

/* An LWPOLYLINE holds its vertices, and a POLYLINE is followed by them. Those of a spline's frame
 * are not on the curve. */
static Status add_polyline(const Group *entity, const char *path, Curve *curve, Arena *arena,
                           Run *run)
{
    SCRATCH(scratch);
    Outline corners = {0};
    double *bulges = NULL;
    const bool is_light = is_type(entity, "LWPOLYLINE");
    const int flags = integer_of(entity, FLAGS);
    if (is_light) {
        TRY(points_of(entity, POINT_1, &corners, &scratch, run));
        ALLOCATE(&scratch, bulges, corners.count + 1);
        int count = 0;
        for (const Group *group = entity + 1; group->code != TYPE; ++group) {
            count += group->code == POINT_1;
            if (count && group->code == BULGE) bulges[count - 1] = group->number;
        }
    }
    for (const Group *vertex = next_record(entity); !is_light && is_type(vertex, "VERTEX");
         vertex = next_record(vertex)) {
        TRY(check_numbers(vertex, path, run));
        if (integer_of(vertex, FLAGS) & CONTROL_VERTEX) continue;
        MAKE_ROOM(&scratch, bulges, corners.count);
        bulges[corners.count] = number_of(vertex, BULGE, 0);
        TRY(outline_add(&corners, point_of(vertex, POINT_1), vertex->line, &scratch, run));
    }
    if (!corners.count || !bulges) return FUDO_OK;
    curve->is_polyline = true;
    curve->is_closed =
        flags & CLOSED || (!find_group(entity, FLAGS) && bulges[corners.count - 1] != 0);
    if (!curve->is_closed) bulges[corners.count - 1] = 0;
    for (int i = 0; i < corners.count; ++i)
        TRY(add_bulge(corners.points[i], corners.points[(i + 1) % corners.count], bulges[i],
                      corners.lines[i], curve, arena, run));
    const double elevation = number_of(entity, is_light ? ELEVATION : POINT_1 + 20, 0);
    for (int i = 0; !(flags & IN_3D) && i < curve->path.count; ++i)
        curve->path.points[i].z = elevation;
    return FUDO_OK;
}

Status read_curve(const Group *entity, const char *path, Curve *curve, Arena *arena, Run *run)
{
    const Transform axes = object_axes(entity);
    const Vec3 first = point_of(entity, POINT_1), second = point_of(entity, POINT_2);
    const double radius = number_of(entity, RADIUS, 0);
    const int flags = integer_of(entity, FLAGS);
    if (is_type(entity, "SPLINE")) return read_spline(entity, path, curve, arena, run);
    if (is_type(entity, "LINE")) {
        TRY(outline_add(&curve->path, first, entity->line, arena, run));
        return outline_add(&curve->path, second, entity->line, arena, run);
    }
    if (is_type(entity, "ELLIPSE"))
        return add_ellipse(entity, second,
                           scaled(cross(axes.along[2], second), number_of(entity, AXIS_RATIO, 1)),
                           number_of(entity, START_PARAMETER, 0),
                           number_of(entity, END_PARAMETER, 0), curve, arena, run);
    if (is_type(entity, "ARC")) {
        TRY(add_ellipse(entity, vec3(radius, 0, 0), vec3(0, radius, 0),
                        radians(number_of(entity, START_ANGLE, 0)),
                        radians(number_of(entity, END_ANGLE, 0)), curve, arena, run));
    } else if (is_type(entity, "CIRCLE")) {
        const Vec3 left = moved(first, axis_vector(0), -radius);
        const Vec3 right = moved(first, axis_vector(0), radius);
        curve->is_closed = true;
        TRY(add_bulge(left, right, 1, entity->line, curve, arena, run));
        TRY(add_bulge(right, left, 1, entity->line, curve, arena, run));
    } else if (is_type(entity, "LWPOLYLINE") || (is_type(entity, "POLYLINE") && !(flags & MESH))) {
        TRY(add_polyline(entity, path, curve, arena, run));
        if (flags & IN_3D) return FUDO_OK;
    }
    for (int i = 0; i < curve->path.count; ++i)
        curve->path.points[i] = transformed(&axes, curve->path.points[i]);
    return FUDO_OK;
}
