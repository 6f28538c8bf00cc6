/* Where a control's hinge lies on its part, and the shape with its controls deflected. */
#include "jobs/wing/aircraft/aircraft.h"

#include <string.h>

enum { Y = 1, Z = 2 };

/* In local chords: the least length that bends, and the width that joins a flap to its sides. */
static const double LEAST_BEND = 0.04, RAMP = 0.1;

#define EACH_FACET_OF(facet, surface, pattern)                                                     \
    for (int part = 0; part < (surface)->part_count; ++part)                                       \
        if (names_part(pattern, (surface)->parts[part].name))                                      \
            for (const Facet *facet = (surface)->facets + (surface)->parts[part].first;            \
                 (facet) < (surface)->facets + part_end(surface, part); ++(facet))

bool is_upright_part(const Surface *surface, const char *pattern)
{
    double sideways = 0, upwards = 0;
    EACH_FACET_OF(facet, surface, pattern)
    {
        sideways += fabs(facet_normal(facet).y), upwards += fabs(facet_normal(facet).z);
    }
    return sideways > 2 * upwards;
}

/* The bounds of where a plane cuts them. */
static Box cut_at(const Facet *facets, int count, int axis, double at)
{
    Box cut = empty_box();
    for (int edge = 0; edge < 3 * count; ++edge) {
        const Vec3 a = facets[edge / 3].corner[edge % 3],
                   b = facets[edge / 3].corner[(edge + 1) % 3];
        if ((a.at[axis] > at) != (b.at[axis] > at))
            cut = box_with(cut, between(a, b, (at - a.at[axis]) / (b.at[axis] - a.at[axis])));
    }
    return cut;
}

typedef struct {
    Vec3 point; /* midway between the skins */
    double chord, thickness;
} Station;

static Station station_on(const Facet *segments, int count, Box section, double share, int up)
{
    const double chord = box_size(section).x;
    const Box across = cut_at(segments, count, 0, section.low.x + share * chord);
    return (Station){box_centre(across.low.x > across.high.x ? section : across), chord,
                     greater(box_size(across).at[up], 0)};
}

static Status station_at(const Surface *skin, const Hinge *hinge, double at, double share,
                         Station *station, Run *run)
{
    SCRATCH(scratch);
    const int axis = hinge->span_axis;
    Facet *segments;
    Box section = empty_box();
    int count = 0;
    ALLOCATE(&scratch, segments, skin->count);
    for (const Facet *facet = skin->facets; facet < skin->facets + skin->count; ++facet) {
        Vec3 ends[3];
        int found = 0;
        for (int k = 0; k < 3; ++k) {
            const Vec3 a = facet->corner[k], b = facet->corner[(k + 1) % 3];
            if ((a.at[axis] > at) != (b.at[axis] > at))
                ends[found++] = between(a, b, (at - a.at[axis]) / (b.at[axis] - a.at[axis]));
        }
        if (found < 2) continue;
        segments[count++] = segment(ends[0], ends[1]);
        section = box_with(box_with(section, ends[0]), ends[1]);
    }
    *station = count ? station_on(segments, count, section, share, hinge->up_axis) : (Station){0};
    return FUDO_OK;
}

/* A hinge would move all that lies behind it. */
static Status check_alone(const Control *control, const Surface *skin, int axis, double from,
                          double to, Run *run)
{
    SCRATCH(scratch);
    Sections *sections;
    int shared = 0;
    ALLOCATE(&scratch, sections, 1);
    sections->axis = axis, sections->root = from, sections->tip = to;
    TRY(cut_sections(skin->facets, skin->count, sections, run));
    for (int s = 0; s < STRIPS; ++s) {
        const Section *at = &sections->at[s];
        const double chord = box_size(sections->at[STRIPS / 2].pieces[0]).x;
        const bool jumps = s && at->count && at[-1].count && s > STRIPS / 50 &&
                           s < STRIPS - STRIPS / 50 &&
                           box_size(at[-1].pieces[0]).x - box_size(at->pieces[0]).x > 0.25 * chord;
        shared += (at->count > 1) + STRIPS * jumps;
    }
    if (shared < STRIPS / 20) return FUDO_OK;
    return BAD_INPUT(
        run,
        "--control %s: over that span the part holds more than one surface, or a body "
        "too; give a span that is clear of the others, or save the surface as a part of its own",
        control->text);
}

/* The stations lie a little inside the ends, where a tip may be rounded. */
static Status fit_hinge(const Control *control, const Surface *skin, double root, double tip,
                        bool is_torn_at_root, Hinge *hinge, Run *run)
{
    const int axis = hinge->span_axis;
    const bool turns_whole = control->chord_share == 0;
    const Box box = surface_bounds(skin);
    const double inner = tip > root ? box.low.at[axis] : box.high.at[axis];
    double ends[2], inside[2];
    Station stations[2];
    for (int k = 0; k < 2; ++k) ends[k] = root + control->span[k] * (tip - root);
    const bool is_free[] = {(ends[0] - inner) * (tip - root) <= 0 || control->span[0] == 0,
                            control->span[1] == 1};
    if ((ends[0] - inner) * (tip - root) < 0) ends[0] = inner;
    TRY(check_alone(control, skin, axis, ends[0], ends[1], run));
    for (int k = 0; k < 2; ++k) {
        inside[k] = ends[k] + (is_free[k] ? 0.08 : 0.001) * (ends[1 - k] - ends[k]);
        TRY(station_at(skin, hinge, inside[k], turns_whole ? 0.25 : control->chord_share,
                       &stations[k], run));
        if (!(stations[k].chord > 0) || (ends[1] - ends[0]) * (tip - root) <= 0)
            return BAD_INPUT(run, "--control %s: the part does not reach over that span",
                             control->text);
    }
    const double chord = (stations[0].chord + stations[1].chord) / 2;
    const double pivot = surface_planform(skin, axis, ends[0], ends[1]).quarter_x;
    for (int k = 0; k < 2; ++k) {
        const int end = tip > root ? k : 1 - k;
        if (!is_free[k] || (!k && is_torn_at_root))
            hinge->ramps[end] = lesser(RAMP * chord, fabs(ends[1] - ends[0]) / 3);
        const double at = ends[k] + (is_free[k] ? copysign(hinge->ramps[end] / 2, tip - root) : 0);
        hinge->ends[end] = between(stations[0].point, stations[1].point,
                                   (at - inside[0]) / (inside[1] - inside[0]));
        if (turns_whole) hinge->ends[end].x = pivot;
    }
    if (!turns_whole)
        hinge->bend =
            greater(LEAST_BEND * chord, greater(stations[0].thickness, stations[1].thickness));
    return FUDO_OK;
}

static Status add_hinge(const Wing *wing, Control *control, int side, Run *run)
{
    SCRATCH(scratch);
    const Surface *surface = &wing->surface;
    Surface skin = {.dim = surface->dim};
    ALLOCATE(&scratch, skin.facets, surface->count);
    EACH_FACET_OF(facet, surface, control->part)
    {
        bool reaches = !side;
        for (int k = 0; k < 3; ++k)
            reaches |= side * (facet->corner[k].y - wing->root) > 1e-4 * wing->span;
        if (reaches) skin.facets[skin.count++] = *facet;
    }
    if (!skin.count) return FUDO_OK;
    const Box box = surface_bounds(&skin);
    Hinge *hinge = &control->hinges[control->hinge_count];
    control->signs[control->hinge_count++] = control->is_opposite && side < 0 ? -1 : 1;
    if (surface->dim == 2) {
        const Station at = station_on(skin.facets, skin.count, box,
                                      control->chord_share > 0 ? control->chord_share : 0.25, Y);
        *hinge = (Hinge){
            Z,
            Y,
            {at.point, at.point},
            .bend = control->chord_share > 0 ? greater(LEAST_BEND * at.chord, at.thickness) : 0};
        return FUDO_OK;
    }
    *hinge = (Hinge){control->is_upright ? Z : Y, control->is_upright ? Y : Z, .side = side,
                     .side_at = wing->root};
    if (!control->is_upright)
        return fit_hinge(control, &skin, wing->root, side > 0 ? box.high.y : box.low.y,
                         control->is_opposite, hinge, run);
    const bool hangs = box_centre(box).z < wing->ref_point.z;
    return fit_hinge(control, &skin, hangs ? box.high.z : box.low.z, hangs ? box.low.z : box.high.z,
                     false, hinge, run);
}

static bool has_two_sides(const Wing *wing, const Control *control)
{
    Box box = empty_box();
    EACH_FACET_OF(facet, &wing->surface, control->part) box = box_with(box, facet->corner[0]);
    return wing->surface.dim == 3 &&
           (!control->is_upright || box_size(box).y > 0.3 * box_size(box).x);
}

static Status copy_surface(const Surface *from, Surface *to, Run *run)
{
    *to = (Surface){.dim = from->dim, .rounding = from->rounding};
    for (int p = 0; p < from->part_count; ++p) {
        TRY(surface_start_part(to, from->parts[p].name, run));
        for (int f = from->parts[p].first; f < part_end(from, p); ++f)
            TRY(surface_add(to, from->facets[f], run));
    }
    return FUDO_OK;
}

Status place_hinges(Wing *wing, Run *run)
{
    static const char *const WAYS[2][2] = {{"down", "up"}, {"left", "right"}};
    for (Control *control = wing->controls; control < wing->controls + wing->control_count;
         ++control) {
        const bool is_pair = has_two_sides(wing, control);
        TRY(add_hinge(wing, control, is_pair, run));
        if (is_pair) TRY(add_hinge(wing, control, -1, run));
        if (!control->hinge_count)
            return BAD_INPUT(
                run,
                "--control %s: that part lies on the side of the symmetry plane that is not solved",
                control->text);
        const Vec3 a = to_drawing(&wing->drawing.axes, control->hinges->ends[0]),
                   b = to_drawing(&wing->drawing.axes, control->hinges->ends[1]);
        run_say(run, FUDO_NOTE,
                "Control %s: hinged from (%.4g, %.4g, %.4g) to (%.4g, %.4g, %.4g); positive is "
                "trailing edge %s%s",
                control->name, a.x, a.y, a.z, b.x, b.y, b.z,
                WAYS[control->is_upright][control->signs[0] < 0],
                control->hinge_count < 2 ? ""
                : control->is_opposite   ? " on the right, and opposite on the left"
                                         : " on both sides");
    }
    return wing->control_count ? copy_surface(&wing->surface, &wing->undeflected, run) : FUDO_OK;
}

static Status deflect_about(const Surface *from, const char *pattern, const Hinge *hinge,
                            double angle, Surface *to, Run *run)
{
    *to = (Surface){.dim = from->dim, .rounding = from->rounding};
    for (int p = 0; p < from->part_count; ++p) {
        const int first = from->parts[p].first, past = part_end(from, p);
        const bool moves = names_part(pattern, from->parts[p].name);
        TRY(surface_start_part(to, from->parts[p].name, run));
        if (moves) TRY(add_deflected(from->facets + first, past - first, hinge, angle, to, run));
        for (int f = first; f < past && !moves; ++f) TRY(surface_add(to, from->facets[f], run));
    }
    return FUDO_OK;
}

/* Flaps first, so that one on an all-moving surface goes with that. */
Status deflect_surface(const Wing *wing, const Deflections *deflections, Surface *surface, Run *run)
{
    TRY(copy_surface(&wing->undeflected, surface, run));
    for (int k = 0; k < 2 * wing->control_count; ++k) {
        const int c = k % wing->control_count;
        const Control *control = &wing->controls[c];
        if (deflections->at[c] == 0 || (control->chord_share == 0) != (k > c)) continue;
        for (int h = 0; h < control->hinge_count; ++h) {
            Surface before = *surface;
            const Status status =
                deflect_about(&before, control->part, &control->hinges[h],
                              radians(control->signs[h] * deflections->at[c]), surface, run);
            arena_free(&before.arena);
            TRY(status);
        }
    }
    return FUDO_OK;
}
