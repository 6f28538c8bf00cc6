/* The rotation from a shape's drawing axes to tunnel axes: x aft, the last axis up. */
#pragma once

#include "geometry/vector.h"

/* The tunnel's x, y and z as unit vectors in the drawing. */
typedef struct {
    Vec3 along[3];
} Axes;

/* Directions 0 to 5 are -x, +x, -y, +y, -z, +z. */
static inline Vec3 direction_vector(int direction)
{
    return scaled(axis_vector(direction / 2), direction % 2 ? 1 : -1);
}

static inline Axes axes_of(int dim, int nose, int up)
{
    const Vec3 aft = direction_vector(nose ^ 1), top = direction_vector(up);
    return dim == 2 ? (Axes){{aft, top, cross(aft, top)}} : (Axes){{aft, cross(top, aft), top}};
}

/* Adding 0 turns -0 into 0. */
static inline Vec3 to_tunnel(const Axes *axes, Vec3 v)
{
    return vec3(dot(v, axes->along[0]) + 0.0, dot(v, axes->along[1]) + 0.0,
                dot(v, axes->along[2]) + 0.0);
}

/* NULL `axes` are the identity. */
static inline Vec3 to_drawing(const Axes *axes, Vec3 v)
{
    if (!axes) return v;
    const Vec3 along_x = moved(vec3(0, 0, 0), axes->along[0], v.x);
    return moved(moved(along_x, axes->along[1], v.y), axes->along[2], v.z);
}

/* The drawing axis parallel to a tunnel axis. */
static inline int drawn_axis(const Axes *axes, int axis)
{
    return nearest_direction(axes->along[axis]) / 2;
}

/* The label, in drawing terms, of a plot axis along a tunnel axis. */
static inline const char *axis_label(const Axes *axes, int axis)
{
    static const char *const LABELS[] = {"−x, m", "x, m", "−y, m", "y, m", "−z, m", "z, m"};
    return LABELS[nearest_direction(axes->along[axis])];
}
