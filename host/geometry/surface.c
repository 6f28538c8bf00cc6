#include "geometry/surface.h"

#include "core/key_map.h"
#include "core/limits.h"

#include <fnmatch.h>
#include <string.h>

Status surface_add(Surface *surface, Facet facet, Run *run)
{
    if (facet_measure(&facet) == 0 || (surface->dim == 3 && is_segment(&facet)))
        return ++surface->degenerate_count, FUDO_OK;
    TRY(check_limit(surface->count, MOST_FACETS, "triangles", NULL, run));
    MAKE_ROOM(&surface->arena, surface->facets, surface->count);
    surface->facets[surface->count++] = facet;
    return FUDO_OK;
}

Status surface_add_quad(Surface *surface, Vec3 a, Vec3 b, Vec3 c, Vec3 d, Run *run)
{
    TRY(surface_add(surface, (Facet){{a, b, c}}, run));
    return surface_add(surface, (Facet){{a, c, d}}, run);
}

Status surface_start_part(Surface *surface, const char *name, Run *run)
{
    const int parts = surface->part_count;
    /* An empty last part is replaced. */
    if (!parts || surface->parts[parts - 1].first < surface->count) {
        TRY(check_limit(parts, MOST_PARTS, "parts", NULL, run));
        MAKE_ROOM(&surface->arena, surface->parts, parts);
        ++surface->part_count;
    }
    Part *part = &surface->parts[surface->part_count - 1];
    part->first = surface->count;
    NEED(part->name = arena_print(&surface->arena, "%s", name));
    return FUDO_OK;
}

Status surface_add_mirror_image(Surface *surface, int axis, double at, Run *run)
{
    const int count = surface->count, parts = surface->part_count;
    for (int i = 0, part = 0; i < count; ++i) {
        if (part < parts && surface->parts[part].first == i)
            TRY(surface_start_part(surface, surface->parts[part++].name, run));
        Facet image = surface->facets[i];
        for (int k = 0; k < 3; ++k) image.corner[k].at[axis] = 2 * at - image.corner[k].at[axis];
        TRY(surface_add(surface, image, run));
    }
    return FUDO_OK;
}

enum { PIXELS = 2048 };

/* Rasterises a triangle whose y is in pixel rows and z in pixel columns. */
static void rasterise(const Vec3 *corner, bool (*image)[PIXELS])
{
    const double low = lesser(corner[0].y, lesser(corner[1].y, corner[2].y));
    const double high = greater(corner[0].y, greater(corner[1].y, corner[2].y));
    for (int row = (int)lround(low); row < lround(high); ++row) {
        double from = INFINITY, to = -INFINITY;
        for (int k = 0; k < 3; ++k) {
            const Vec3 a = corner[k], b = corner[(k + 1) % 3];
            const double t = (row + 0.5 - a.y) / (b.y - a.y), z = between(a, b, t).z;
            if (t >= 0 && t <= 1) from = lesser(from, z), to = greater(to, z);
        }
        if (from <= to) memset(image[row] + lround(from), true, lround(to) - lround(from));
    }
}

Status surface_frontal_area(const Surface *surface, double *area, Run *run)
{
    SCRATCH(scratch);
    const Box box = surface_bounds(surface);
    const Vec3 pixel = scaled(box_size(box), 1.0 / PIXELS);
    *area = surface->dim == 2 ? box_size(box).y : 0;
    if (!(pixel.y * pixel.z > 0)) return FUDO_OK;
    bool(*image)[PIXELS];
    ALLOCATE(&scratch, image, PIXELS);
    for (int i = 0; i < surface->count; ++i) {
        Vec3 corner[3];
        for (int k = 0; k < 3; ++k) {
            const Vec3 at = minus(surface->facets[i].corner[k], box.low);
            corner[k] = vec3(0, at.y / pixel.y, at.z / pixel.z);
        }
        rasterise(corner, image);
    }
    long covered = 0;
    for (int row = 0; row < PIXELS; ++row)
        for (int column = 0; column < PIXELS; ++column) covered += image[row][column];
    *area = (double)covered * pixel.y * pixel.z;
    return FUDO_OK;
}

Box surface_bounds(const Surface *surface)
{
    Box box = empty_box();
    for (int i = 0; i < surface->count; ++i)
        for (int k = 0; k < 3; ++k) box = box_with(box, surface->facets[i].corner[k]);
    return box;
}

static double plane_tolerance(Box box, int axis) { return 1e-3 * box_size(box).at[axis]; }

bool surface_ends_at(const Surface *surface, int axis)
{
    const Box box = surface_bounds(surface);
    return lesser(fabs(box.low.at[axis]), fabs(box.high.at[axis])) < plane_tolerance(box, axis);
}

/* At an open end, edges in the plane have one facet. At a closed end they have two, or a cap. */
Status surface_is_open_at(const Surface *surface, int axis, bool *is_open, Run *run)
{
    SCRATCH(scratch);
    *is_open = false;
    if (!surface_ends_at(surface, axis)) return FUDO_OK;
    const double near = plane_tolerance(surface_bounds(surface), axis);
    KeyMap edges;
    double single = 0, all = 0, cap = 0;
    TRY(key_map_create(&edges, (size_t)surface->count, &scratch, run));
    for (const Facet *facet = surface->facets; facet < surface->facets + surface->count; ++facet) {
        Vec3 ends[3];
        int count = 0;
        for (int k = 0; k < 3; ++k)
            if (fabs(facet->corner[k].at[axis]) < near) ends[count++] = facet->corner[k];
        if (count == 3) cap += fabs(facet_normal(facet).at[axis]);
        if (count != 2) continue;
        const int known = edges.count;
        const bool is_new = key_map_add(&edges, point_key(ends[0]) + point_key(ends[1])) == known;
        all += distance(ends[0], ends[1]);
        single += (is_new ? 1 : -1) * distance(ends[0], ends[1]);
    }
    *is_open = single > all / 4 && cap < 1e-4 * all * all;
    return FUDO_OK;
}

/* Clips a triangle to height >= 0, given its corners' heights, and adds the result. */
static Status add_part_above(const Facet *facet, const double height[3], Surface *half, Run *run)
{
    Vec3 polygon[4];
    int count = 0;
    for (int k = 0; k < 3; ++k) {
        const int next = (k + 1) % 3, in = height[k] > 0 ? k : next, out = k + next - in;
        if (height[k] >= 0) polygon[count++] = facet->corner[k];
        if (height[k] * height[next] < 0) /* from the inside, so that both facets agree */
            polygon[count++] = between(facet->corner[in], facet->corner[out],
                                       height[in] / (height[in] - height[out]));
    }
    for (int k = 2; k < count; ++k)
        TRY(surface_add(half, (Facet){{polygon[0], polygon[k - 1], polygon[k]}}, run));
    return FUDO_OK;
}

static void surface_free(Surface *surface) { arena_free(&surface->arena); }

Status surface_keep_half(Surface *surface, int axis, double side, Run *run)
{
    const double tolerance = 1e-6 * longest_side(surface_bounds(surface)); /* of an STL's floats */
    __attribute__((cleanup(surface_free))) Surface old = *surface;
    *surface = (Surface){.dim = old.dim, .rounding = old.rounding};
    for (int i = 0, part = 0; i < old.count; ++i) {
        const Facet *facet = &old.facets[i];
        if (part < old.part_count && old.parts[part].first == i)
            TRY(surface_start_part(surface, old.parts[part++].name, run));
        double height[3];
        for (int k = 0; k < 3; ++k) {
            height[k] = copysign(1, side) * facet->corner[k].at[axis];
            if (fabs(height[k]) <= tolerance) height[k] = 0;
        }
        if (height[0] > 0 || height[1] > 0 || height[2] > 0)
            TRY(add_part_above(facet, height, surface, run));
    }
    return FUDO_OK;
}

Planform surface_planform(const Surface *surface, int span_axis, double from, double to)
{
    enum { STATIONS = 512 };
    double leading[STATIONS], trailing[STATIONS];
    for (int s = 0; s < STATIONS; ++s) leading[s] = INFINITY, trailing[s] = -INFINITY;
    const double step = (to - from) / STATIONS;
    for (int edge = 0; edge < 3 * surface->count; ++edge) {
        const Vec3 *corner = surface->facets[edge / 3].corner;
        const Vec3 a = corner[edge % 3], b = corner[(edge + 1) % 3];
        const double start = (a.at[span_axis] - from) / step - 0.5;
        const double end = (b.at[span_axis] - from) / step - 0.5;
        if (start == end) continue;
        const double last = lesser(greater(start, end), STATIONS - 1);
        for (int s = (int)ceil(clamped(lesser(start, end), 0, STATIONS)); s <= last; ++s) {
            const double x = a.x + (b.x - a.x) * (s - start) / (end - start);
            leading[s] = lesser(leading[s], x);
            trailing[s] = greater(trailing[s], x);
        }
    }
    double chords = 0, squares = 0, moment = 0;
    for (int s = 0; s < STATIONS; ++s) {
        const double chord = trailing[s] - leading[s];
        if (!(chord > 0)) continue;
        chords += chord;
        squares += chord * chord;
        moment += chord * (leading[s] + chord / 4);
    }
    return (Planform){chords * fabs(step), squares / chords, moment / chords};
}

bool names_part(const char *pattern, const char *name)
{
    return !strcmp(pattern, name) || !fnmatch(pattern, name, FNM_CASEFOLD);
}

static bool is_first_of_its_name(const Surface *surface, int part)
{
    for (int p = 0; p < part; ++p)
        if (!strcmp(surface->parts[p].name, surface->parts[part].name)) return false;
    return true;
}

PartNames part_names(const Surface *surface, const bool *listed)
{
    PartNames names = {""};
    for (int p = 0; p < surface->part_count && !strstr(names.text, ", ..."); ++p) {
        const size_t used = strlen(names.text);
        if ((!listed || listed[p]) && is_first_of_its_name(surface, p))
            snprintf(names.text + used, sizeof names.text - used, "%s%.100s", used ? ", " : "",
                     used > 500 ? "..." : surface->parts[p].name);
    }
    return names;
}
