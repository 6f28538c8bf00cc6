/* The polylines and circles of an ASCII DXF drawing, which is pairs of lines: a group code, and its
 * value. */
#include "io/shapes/formats.h"

#include <stdlib.h>

enum { ENTITY = 0, NAME = 2, X = 10, Y = 20, RADIUS = 40, BULGE = 42, NORMAL_Z = 230 };

typedef struct {
    Outline *outline; /* being read, or NULL */
    double *bulges;   /* tan(angle / 4) of the arc that starts at each vertex */
    bool takes_vertices;
    bool flips_x;  /* its extrusion direction is -z */
    double radius; /* 0 for a polyline; negative until a circle's has been read */
} Entity;

/* Replaces the vertices with points along the arcs between them. */
static Status finish_entity(Entity *entity, Arena *arena, Run *run)
{
    if (!entity->outline) return FUDO_OK;
    Outline corners = *entity->outline;
    *entity->outline = (Outline){0};
    const bool is_circle = entity->radius > 0 && corners.count == 1;
    if (is_circle) {
        TRY(outline_add(&corners, moved(corners.points[0], axis_vector(0), entity->radius),
                        corners.lines[0], arena, run));
        corners.points[0].x -= entity->radius;
    }
    for (int i = 0; i < corners.count; ++i) {
        const Vec3 a = corners.points[i], chord = minus(corners.points[(i + 1) % corners.count], a),
                   normal = vec3(chord.y, -chord.x, 0);
        const double half_angle = 2 * atan(is_circle ? 1 : entity->bulges[i]);
        for (int k = 0, pieces = 1 + (int)(fabs(half_angle) / radians(0.5)); k < pieces; ++k) {
            const double angle = half_angle * (2.0 * k / pieces - 1);
            Vec3 point = k == 0
                             ? a
                             : moved(moved(a, chord, (sin(angle) / sin(half_angle) + 1) / 2),
                                     normal, (cos(angle) - cos(half_angle)) / sin(half_angle) / 2);
            if (entity->flips_x) point.x = -point.x;
            TRY(outline_add(entity->outline, point, corners.lines[i], arena, run));
        }
    }
    *entity = (Entity){0};
    return FUDO_OK;
}

static Status read_group(Entity *entity, long code, const char *value, const Text *text,
                         Arena *arena, Run *run)
{
    Outline *outline = entity->outline;
    const bool is_vertex_data =
        entity->takes_vertices && (code == X || (outline->count && (code == Y || code == BULGE)));
    double number;
    if (!is_vertex_data && code != NORMAL_Z && !(code == RADIUS && entity->radius < 0))
        return FUDO_OK;
    if (line_numbers(value, &number, 1) != 1 || !(fabs(number) < 1e30))
        return BAD_LINE(run, text, "expected a finite number, not \"%.60s\"", value);
    if (code == X) {
        MAKE_ROOM(arena, entity->bulges, outline->count);
        return outline_add(outline, vec3(number, 0, 0), text->line, arena, run);
    }
    if (code == Y) outline->points[outline->count - 1].y = number;
    if (code == BULGE) entity->bulges[outline->count - 1] = number;
    if (code == RADIUS) entity->radius = number;
    if (code == NORMAL_Z) entity->flips_x = number < 0;
    return FUDO_OK;
}

Status read_dxf(Text *text, Outlines *outlines, Arena *arena, Run *run)
{
    Entity entity = {0};
    bool in_entities = false, has_ended = false;
    for (const char *line, *value;
         !has_ended && (line = text_next_line(text)) && (value = text_next_line(text));) {
        char *end;
        const long code = strtol(line, &end, 10);
        if (end == line || *end)
            return BAD_INPUT(run,
                             "%s:%d: \"%.60s\" is not a group code; save the drawing as ASCII DXF",
                             text->path, text->line - 1, line);
        in_entities |= code == NAME && !strcmp(value, "ENTITIES");
        if (!in_entities) continue;
        if (code != ENTITY) {
            if (entity.outline) TRY(read_group(&entity, code, value, text, arena, run));
        } else if (!strcmp(value, "VERTEX")) {
            entity.takes_vertices = entity.outline;
        } else {
            TRY(finish_entity(&entity, arena, run));
            const bool is_lightweight = !strcmp(value, "LWPOLYLINE"),
                       is_circle = !strcmp(value, "CIRCLE");
            if (is_lightweight || is_circle || !strcmp(value, "POLYLINE"))
                TRY(outlines_add(outlines, &entity.outline, arena, run));
            entity.takes_vertices = is_lightweight || is_circle;
            entity.radius = is_circle ? -1 : 0;
            has_ended = !strcmp(value, "ENDSEC");
        }
    }
    if (!has_ended)
        return BAD_LINE(run, text, "the drawing is cut short before the end of its entities");
    if (outlines->count) return FUDO_OK;
    return BAD_INPUT(run, "%s: the drawing has no polyline; join its lines into one", text->path);
}
