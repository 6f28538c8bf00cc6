/* The polylines and circles of an ASCII DXF drawing, which is pairs of lines: a group code, and its
 * value. */
#include "io/shapes/shape_file.h"

#include <stdlib.h>
#include <string.h>

enum { ENTITY = 0, NAME = 2, X = 10, Y = 20, RADIUS = 40, BULGE = 42, NORMAL_Z = 230 };

typedef struct {
    Outline *outline; /* being read, or NULL */
    double *bulges;   /* the tangent of a quarter of the arc from each vertex */
    bool takes_vertices, is_mirrored;
    double radius;
} Shape;

/* Replaces the vertices with points along the arcs between them. */
static Status finish_shape(Shape *shape, Arena *arena, Run *run)
{
    if (!shape->outline) return FUDO_OK;
    Outline corners = *shape->outline;
    *shape->outline = (Outline){0};
    const bool is_circle = shape->radius > 0 && corners.count == 1;
    if (is_circle) {
        TRY(outline_add(&corners, moved(corners.points[0], axis_vector(0), shape->radius),
                        corners.lines[0], arena, run));
        corners.points[0].x -= shape->radius;
    }
    for (int i = 0; i < corners.count; ++i) {
        const Vec3 a = corners.points[i], chord = minus(corners.points[(i + 1) % corners.count], a),
                   aside = vec3(chord.y, -chord.x, 0);
        const double half = 2 * atan(is_circle ? 1 : shape->bulges[i]);
        for (int k = 0, pieces = 1 + (int)(fabs(half) / radians(0.5)); k < pieces; ++k) {
            const double angle = half * (2.0 * k / pieces - 1);
            Vec3 point = k == 0 ? a
                                : moved(moved(a, chord, (sin(angle) / sin(half) + 1) / 2), aside,
                                        (cos(angle) - cos(half)) / sin(half) / 2);
            if (shape->is_mirrored) point.x = -point.x;
            TRY(outline_add(shape->outline, point, corners.lines[i], arena, run));
        }
    }
    *shape = (Shape){0};
    return FUDO_OK;
}

static Status take_value(Shape *shape, long code, const char *value, const Text *text, Arena *arena,
                         Run *run)
{
    Outline *outline = shape->outline;
    const bool is_vertex_data =
        shape->takes_vertices && (code == X || (outline->count && (code == Y || code == BULGE)));
    double number;
    if (!is_vertex_data && code != NORMAL_Z && !(code == RADIUS && shape->radius < 0))
        return FUDO_OK;
    if (line_numbers(value, &number, 1) != 1 || !(fabs(number) < 1e30))
        return BAD_INPUT(run, "%s:%d: expected a finite number, not \"%.60s\"", text->path,
                         text->line, value);
    if (code == X) {
        MAKE_ROOM(arena, shape->bulges, outline->count);
        return outline_add(outline, vec3(number, 0, 0), text->line, arena, run);
    }
    if (code == Y) outline->points[outline->count - 1].y = number;
    if (code == BULGE) shape->bulges[outline->count - 1] = number;
    if (code == RADIUS) shape->radius = number;
    if (code == NORMAL_Z) shape->is_mirrored = number < 0;
    return FUDO_OK;
}

Status read_dxf(Text *text, Outlines *outlines, Arena *arena, Run *run)
{
    Shape shape = {0};
    bool in_entities = false, has_ended = false;
    for (const char *line, *value;
         !has_ended && (line = text_next_line(text)) && (value = text_next_line(text));) {
        char *end;
        const long code = strtol(line, &end, 10);
        if (end == line || *end)
            return BAD_INPUT(run,
                             "%s:%d: \"%.60s\" is no group code; save the drawing as ASCII DXF",
                             text->path, text->line - 1, line);
        in_entities |= code == NAME && !strcmp(value, "ENTITIES");
        if (!in_entities) continue;
        if (code != ENTITY) {
            if (shape.outline) TRY(take_value(&shape, code, value, text, arena, run));
        } else if (!strcmp(value, "VERTEX")) {
            shape.takes_vertices = shape.outline;
        } else {
            TRY(finish_shape(&shape, arena, run));
            const bool is_light = !strcmp(value, "LWPOLYLINE"),
                       is_circle = !strcmp(value, "CIRCLE");
            if (is_light || is_circle || !strcmp(value, "POLYLINE"))
                TRY(outlines_add(outlines, &shape.outline, arena, run));
            shape.takes_vertices = is_light || is_circle;
            shape.radius = is_circle ? -1 : 0;
            has_ended = !strcmp(value, "ENDSEC");
        }
    }
    if (!has_ended)
        return BAD_INPUT(run, "%s:%d: the drawing is cut short before the end of its entities",
                         text->path, text->line);
    return outlines->count
               ? FUDO_OK
               : BAD_INPUT(run, "%s: the drawing has no polyline; join its lines into one",
                           text->path);
}
