/* Points and vectors. In two dimensions z is zero. */
#pragma once

#include <math.h>
#include <stdbool.h>

typedef union {
    struct {
        double x, y, z;
    };
    double at[3];
} Vec3;

typedef struct {
    Vec3 low, high;
} Box;

static inline Vec3 vec3(double x, double y, double z) { return (Vec3){{x, y, z}}; }
static inline Vec3 plus(Vec3 a, Vec3 b) { return vec3(a.x + b.x, a.y + b.y, a.z + b.z); }
static inline Vec3 minus(Vec3 a, Vec3 b) { return vec3(a.x - b.x, a.y - b.y, a.z - b.z); }
static inline Vec3 scaled(Vec3 a, double s) { return vec3(a.x * s, a.y * s, a.z * s); }
static inline Vec3 moved(Vec3 a, Vec3 along, double s) { return plus(a, scaled(along, s)); }
static inline Vec3 between(Vec3 a, Vec3 b, double t) { return moved(a, minus(b, a), t); }
static inline double dot(Vec3 a, Vec3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
static inline double squared(Vec3 a) { return dot(a, a); }
static inline double norm(Vec3 a) { return sqrt(dot(a, a)); }
static inline double distance(Vec3 a, Vec3 b) { return norm(minus(a, b)); }
static inline Vec3 unit(Vec3 a) { return scaled(a, 1 / norm(a)); }
static inline bool same_point(Vec3 a, Vec3 b) { return a.x == b.x && a.y == b.y && a.z == b.z; }
static inline Vec3 axis_vector(int axis) { return vec3(axis == 0, axis == 1, axis == 2); }

static inline Vec3 cross(Vec3 a, Vec3 b)
{
    return vec3(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);
}

static inline double angle_between(Vec3 a, Vec3 b) { return atan2(norm(cross(a, b)), dot(a, b)); }
static inline double radians(double degrees) { return degrees * M_PI / 180; }

/* Turning angle in the x-y plane at b of the polyline a, b, c; positive if clockwise. */
static inline double clockwise_turn(Vec3 a, Vec3 b, Vec3 c)
{
    const Vec3 in = minus(b, a), out = minus(c, b);
    return atan2(cross(out, in).z, dot(in, out));
}

/* Adds weight v v^T to a symmetric matrix. */
static inline void add_outer_product(Vec3 rows[3], Vec3 v, double weight)
{
    for (int d = 0; d < 3; ++d) rows[d] = moved(rows[d], v, weight * v.at[d]);
}

/* Of a positive semi-definite matrix: the eigenvector of the greatest value, by power iteration. */
static inline Vec3 principal_axis(const Vec3 rows[3], Vec3 guess)
{
    for (int k = 0; k < 1000; ++k)
        guess = unit(vec3(dot(rows[0], guess), dot(rows[1], guess), dot(rows[2], guess)));
    return guess;
}

/* min and max as single instructions; fmin and fmax are slower because they handle NaN. */
static inline double lesser(double a, double b) { return a < b ? a : b; }
static inline double greater(double a, double b) { return a > b ? a : b; }
static inline double clamped(double x, double low, double high)
{
    return lesser(greater(x, low), high);
}

/* For qsort, on doubles or on structures that start with one. */
static inline int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static inline Box empty_box(void)
{
    return (Box){vec3(INFINITY, INFINITY, INFINITY), vec3(-INFINITY, -INFINITY, -INFINITY)};
}

static inline Box box_with(Box box, Vec3 p)
{
    for (int d = 0; d < 3; ++d) {
        box.low.at[d] = lesser(box.low.at[d], p.at[d]);
        box.high.at[d] = greater(box.high.at[d], p.at[d]);
    }
    return box;
}

static inline Vec3 box_centre(Box box) { return scaled(plus(box.low, box.high), 0.5); }
static inline Vec3 box_size(Box box) { return minus(box.high, box.low); }

/* The vector from p to the nearest point of the box; zero inside it. */
static inline Vec3 offset_to_box(const Box *box, Vec3 p)
{
    Vec3 offset;
    for (int d = 0; d < 3; ++d)
        offset.at[d] = clamped(p.at[d], box->low.at[d], box->high.at[d]) - p.at[d];
    return offset;
}

static inline double distance_to_box(Box box, Vec3 p) { return norm(offset_to_box(&box, p)); }

static inline Box box_union(Box a, Box b) { return box_with(box_with(a, b.low), b.high); }

static inline double gap_between_boxes(Box a, Box b)
{
    return distance_to_box((Box){minus(a.low, box_size(b)), a.high}, b.low);
}

static inline int longest_axis(Box box)
{
    const Vec3 size = box_size(box);
    return size.x >= size.y && size.x >= size.z ? 0 : size.y >= size.z ? 1 : 2;
}

static inline double longest_side(Box box) { return box_size(box).at[longest_axis(box)]; }

/* The axis direction closest to a vector: 0 to 5 for -x, +x, -y, +y, -z, +z. */
static inline int nearest_direction(Vec3 a)
{
    const int axis = longest_axis((Box){.high = vec3(fabs(a.x), fabs(a.y), fabs(a.z))});
    return 2 * axis + (a.at[axis] > 0);
}
