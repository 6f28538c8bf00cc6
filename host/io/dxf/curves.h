/* The curves of a drawing, as polylines, and the outlines that they enclose. */
#pragma once

#include "io/dxf/dxf.h"
#include "io/dxf/records.h"

typedef struct {
    Outline path; /* a closed one does not repeat its first point */
    bool is_closed, is_polyline;
} Curve;

/* Takes p to origin + p.x along[0] + p.y along[1] + p.z along[2]. */
typedef struct {
    Vec3 along[3], origin;
} Transform;

static inline Vec3 transformed(const Transform *transform, Vec3 point)
{
    Vec3 sum = transform->origin;
    for (int d = 0; d < 3; ++d) sum = moved(sum, transform->along[d], point.at[d]);
    return sum;
}

static inline Vec3 point_of(const Group *record, int code)
{
    return vec3(number_of(record, code, 0), number_of(record, code + 10, 0),
                number_of(record, code + 20, 0));
}

static inline double box_area(Box box) { return box_size(box).x * box_size(box).y; }

/* In curves.c. The entity's own axes, from its extrusion direction. */
Transform object_axes(const Group *entity);

/* In its block's axes. It has no points if the entity is no curve. */
Status read_curve(const Group *entity, const char *path, Curve *curve, Arena *arena, Run *run);

/* The points of a record that repeats the code of a point. */
Status points_of(const Group *record, int code, Outline *points, Arena *arena, Run *run);

/* In splines.c. */
Status read_spline(const Group *entity, const char *path, Curve *curve, Arena *arena, Run *run);

/* In chains.c. Adds the outer boundary of each set of curves that touch. */
Status chain_curves(const Curve *curves, int count, const char *path, const Layers *layers,
                    Outlines *outlines, Arena *arena, Run *run);
