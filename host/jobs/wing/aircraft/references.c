/* The main wing, which gives an aircraft its reference area, chord and span. */
#include "jobs/wing/aircraft/aircraft.h"
#include "report/page.h"

/* A wing whose area is this near to that of all that is seen from above is alone. */
static const double SAME_AREA = 0.003;

Status find_main_wing(Wing *wing, Planform *planform, Run *run)
{
    SCRATCH(scratch);
    const Surface *surface = &wing->surface;
    Sections *sections;
    MainWing *found;
    if (is_round_body(wing) && surface->part_count == 1) return FUDO_OK;
    ALLOCATE(&wing->arena, found, 1);
    for (; found->count < (wing->is_half ? 1 : 2); ++found->count) {
        ALLOCATE(&scratch, sections, 1);
        sections->axis = 1, sections->root = wing->root;
        sections->tip = found->count ? 2 * wing->root - wing->tip : wing->tip;
        TRY(cut_sections(surface->facets, surface->count, sections, run));
        find_wing_side(sections, &found->sides[found->count]);
    }
    const Planform own = main_wing_planform(found);
    if (!(own.area > 0) || (planform && own.area > (1 - SAME_AREA) * planform->area))
        return FUDO_OK;
    wing->main_wing = found;
    if (!planform) return FUDO_OK;
    *planform = own;
    wing->span =
        fabs(side_tip(found->sides) - (wing->is_half ? 2 * wing->root - side_tip(found->sides)
                                                     : side_tip(found->sides + 1)));
    return FUDO_OK;
}

/* The flow round a short one has vortices, whose loss of total pressure is real. */
bool has_long_main_wing(const Wing *wing)
{
    enum { LEAST_ASPECT_RATIO = 4 };
    const MainWing *main = wing->main_wing;
    return main && pow(2 * (side_tip(main->sides) - wing->root), 2) >
                       LEAST_ASPECT_RATIO * (1 + wing->is_half) * main_wing_planform(main).area;
}

Status describe_references(Wing *wing, Run *run)
{
    if (wing->surface.dim == 2) return FUDO_OK;
    const double area = (1 + wing->is_half) * wing->settings->ref_area;
    const double aspect_ratio = wing->span * wing->span / area;
    run_say(run, FUDO_NOTE, "Reference span %.5g, and aspect ratio %.3g%s", wing->span,
            aspect_ratio,
            wing->main_wing ? "; the report draws what is taken as the main wing" : "");
    NEED(!json_object_update_new(
        json_object_get(wing->summary.root, "reference"),
        json_pack("{sf sf}", "span", wing->span, "aspect_ratio", aspect_ratio)));
    return FUDO_OK;
}

enum { OTHER_PARTS, MAIN_WING, MEAN_CHORD, CONTROLS, CENTRE };

static Vec3 from_above(Vec3 point) { return vec3(point.y, -point.x, 0); }

static void map_rectangle(Map *map, Vec3 low, Vec3 high, int value)
{
    const Vec3 corners[] = {from_above(low), from_above(vec3(low.x, high.y, 0)), from_above(high),
                            from_above(vec3(high.x, low.y, 0))};
    map_polygon(map, corners, 4, value);
}

/* The mean chord is drawn where the wing's own is nearest to it. */
static void map_main_wing(const Wing *wing, double line, Map *map)
{
    const MainWing *main_wing = wing->main_wing;
    const Planform planform = main_wing_planform(main_wing);
    double least = INFINITY, y = 0;
    for (const WingSide *side = main_wing->sides; side < main_wing->sides + main_wing->count;
         ++side)
        for (int s = side->first; s < side->past; ++s) {
            const double step = (side->tip - side->root) / STRIPS, from = side->root + s * step;
            const Box at = side->at[s];
            const double miss = fabs(box_size(at).x - planform.mean_chord) +
                                1e-3 * fabs(from - (side->root + side->tip) / 2);
            map_rectangle(map, vec3(at.low.x, from, 0), vec3(at.high.x, from + step, 0), MAIN_WING);
            if (miss < least) least = miss, y = from;
        }
    const double front = planform.quarter_x - planform.mean_chord / 4;
    map_rectangle(map, vec3(front, y - line, 0), vec3(front + planform.mean_chord, y + line, 0),
                  MEAN_CHORD);
}

Status draw_references(const Wing *wing, FILE *page, Run *run)
{
    SCRATCH(scratch);
    const Surface *surface = wing->control_count ? &wing->undeflected : &wing->surface;
    const char *const names[] = {"shape",
                                 wing->main_wing ? "main wing" : "",
                                 wing->main_wing ? "mean chord" : "",
                                 wing->control_count ? "hinges" : "",
                                 "centre",
                                 NULL};
    const Box box = box_with(surface_bounds(surface), wing->ref_point);
    const double line = 0.003 * longest_side(box);
    Axes reversed = wing->drawing.axes;
    reversed.along[0] = scaled(reversed.along[0], -1);
    Map map = {NULL,
               axis_label(&reversed, 1),
               axis_label(&reversed, 0),
               box_with(box_with(empty_box(), from_above(box.low)), from_above(box.high)),
               NAMED_COLOURS,
               .names = names};
    NEED(map.caption =
             arena_print(&scratch, "References: area %.4g m²%s, chord %.4g m, span %.4g m",
                         wing->settings->ref_area, wing->is_half ? " of this half" : "",
                         wing->settings->ref_length, wing->span));
    TRY(map_start(&map, &scratch, run));
    for (const Facet *facet = surface->facets; facet < surface->facets + surface->count; ++facet)
        map_polygon(&map,
                    (Vec3[]){from_above(facet->corner[0]), from_above(facet->corner[1]),
                             from_above(facet->corner[2])},
                    3, OTHER_PARTS);
    if (wing->main_wing) map_main_wing(wing, line, &map);
    for (const Control *control = wing->controls; control < wing->controls + wing->control_count;
         ++control)
        for (const Hinge *hinge = control->hinges; hinge < control->hinges + control->hinge_count;
             ++hinge) {
            const Vec3 a = from_above(hinge->ends[0]), b = from_above(hinge->ends[1]);
            const Vec3 half = scaled(axis_vector(control->is_upright ? 0 : 1), line);
            map_polygon(&map,
                        (Vec3[]){minus(a, half), minus(b, half), plus(b, half), plus(a, half)}, 4,
                        CONTROLS);
        }
    const Vec3 half = vec3(3 * line, 3 * line, 0);
    map_rectangle(&map, minus(wing->ref_point, half), plus(wing->ref_point, half), CENTRE);
    return draw_map(page, &map, run);
}
