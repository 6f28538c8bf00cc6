#include "geometry/surface.h"

Status surface_add(Surface *surface, Facet facet, Run *run)
{
    if (facet_measure(&facet) == 0 || (surface->dim == 3 && is_segment(&facet))) return FUDO_OK;
    MAKE_ROOM(&surface->arena, surface->facets, surface->count);
    surface->facets[surface->count++] = facet;
    return FUDO_OK;
}

Box surface_bounds(const Surface *surface)
{
    Box box = empty_box();
    for (int i = 0; i < surface->count; ++i)
        for (int k = 0; k < 3; ++k) box = box_with(box, surface->facets[i].corner[k]);
    return box;
}

void surface_keep_half(Surface *surface, int axis, double side)
{
    const double rounding = 1e-6 * longest_side(surface_bounds(surface)); /* of an STL's floats */
    int kept = 0;
    for (int i = 0; i < surface->count; ++i) {
        bool reaches = false;
        for (int k = 0; k < 3; ++k)
            reaches |= copysign(1, side) * surface->facets[i].corner[k].at[axis] > rounding;
        if (reaches) surface->facets[kept++] = surface->facets[i];
    }
    surface->count = kept;
}

Planform surface_planform(const Surface *surface, int span_axis, double from, double to)
{
    enum { STATIONS = 512 };
    double nose[STATIONS], tail[STATIONS];
    for (int s = 0; s < STATIONS; ++s) nose[s] = INFINITY, tail[s] = -INFINITY;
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
            nose[s] = lesser(nose[s], x);
            tail[s] = greater(tail[s], x);
        }
    }
    double chords = 0, squares = 0, moment = 0;
    for (int s = 0; s < STATIONS; ++s) {
        const double chord = tail[s] - nose[s];
        if (!(chord > 0)) continue;
        chords += chord;
        squares += chord * chord;
        moment += chord * (nose[s] + chord / 4);
    }
    return (Planform){chords * fabs(step), squares / chords, moment / chords};
}
