/* The loads along the span of each surface, in strips, with the shear and bending that they give.
 */
#include "io/text/csv.h"
#include "io/text/text.h"
#include "jobs/wing/aircraft/aircraft.h"
#include "report/figure.h"

#include <string.h>

enum { Y = 1, Z = 2, MOST_STRIPS = 40, FACES_IN_A_STRIP = 3, MOST_DRAWN = 8 };

/* Loads are over the dynamic pressure, and moments about the origin. */
typedef struct {
    Load load;
    Load carried; /* of the other parts that hang on it */
    Box box;
} Strip;

/* One side of a part, or all of a fin on the centre line. Its strips run outwards from `root`. */
typedef struct {
    const Patch *patch;
    int side;      /* of the plane of the wing's root: 1 or -1; 0 for both */
    int main_wing; /* 1 for only the faces on it, -1 for only the others, 0 for all */
    int axis, count;
    double root, tip, planform;
    Strip strips[MOST_STRIPS];
} Panel;

typedef struct {
    int count;
    Panel *at;
} Panels;

static Box face_bounds(const PolyMesh *mesh, int face)
{
    Box box = empty_box();
    for (int k = 0; k < group_size(&mesh->corners, face); ++k)
        box = box_with(box, mesh->nodes[group_items(&mesh->corners, face)[k]]);
    return box;
}

static bool holds(const Wing *wing, const PolyMesh *mesh, const Panel *panel, int face)
{
    const Vec3 at = mesh->face_centre[face];
    return (!panel->side || (at.y >= wing->root) == (panel->side > 0)) &&
           (!panel->main_wing || is_on_main_wing(wing->main_wing, at) == (panel->main_wing > 0));
}

#define EACH_FACE_OF(face, panel)                                                                  \
    for (int face = (panel)->patch->first; (face) < (panel)->patch->first + (panel)->patch->count; \
         ++(face))                                                                                 \
        if (holds(wing, mesh, panel, face))

typedef struct {
    Box box;
    Vec3 seen; /* its area from each axis */
    double area;
    int faces;
} Extent;

static Extent extent_of(const Wing *wing, const PolyMesh *mesh, const Panel *panel)
{
    Extent extent = {.box = empty_box()};
    EACH_FACE_OF(face, panel)
    {
        extent.box = box_union(extent.box, face_bounds(mesh, face));
        for (int d = 0; d < 3; ++d) extent.seen.at[d] += fabs(mesh->face_area[face].at[d]);
        extent.area += norm(mesh->face_area[face]), ++extent.faces;
    }
    return extent;
}

/* A face's load is spread evenly over the span that it covers. */
static void spread_load(Panel *panel, Box box, Load load, bool is_own)
{
    const double per_length = panel->count / (panel->tip - panel->root), most = panel->count - 1e-9;
    const double a = clamped((box.low.at[panel->axis] - panel->root) * per_length, 0, most),
                 b = clamped((box.high.at[panel->axis] - panel->root) * per_length, 0, most);
    const double from = lesser(a, b), to = greater(a, b);
    for (int s = (int)from; s <= (int)to; ++s) {
        const double share = to > from ? (lesser(to, s + 1) - greater(from, s)) / (to - from) : 1;
        Strip *strip = &panel->strips[s];
        Load *sum = is_own ? &strip->load : &strip->carried;
        *sum = (Load){moved(sum->force, load.force, share), moved(sum->moment, load.moment, share)};
        if (is_own) strip->box = box_union(strip->box, box);
    }
}

static Load face_load(const Wall *wall, int face)
{
    Wall unscaled = *wall;
    unscaled.origin = vec3(0, 0, 0), unscaled.area = unscaled.length = 1;
    const WallLoads loads = integrate_loads(&unscaled, face, face + 1);
    return (Load){plus(loads.pressure.force, loads.friction.force),
                  plus(loads.pressure.moment, loads.friction.moment)};
}

static Status add_panel(const Wing *wing, const Wall *wall, Panel panel, Panels *panels,
                        Arena *arena, Run *run)
{
    const PolyMesh *mesh = wall->mesh;
    const Extent extent = extent_of(wing, mesh, &panel);
    if (!(extent.area > 0)) return FUDO_OK;
    const double low = extent.box.low.at[panel.axis], high = extent.box.high.at[panel.axis];
    const double middle = panel.axis == Y ? wing->root : wing->ref_point.z;
    const bool runs_up = panel.axis == Y ? panel.side > 0 : low + high >= 2 * middle;
    panel.root = runs_up ? low : high, panel.tip = runs_up ? high : low;
    if (panel.axis == Y && (panel.root - middle) * panel.side < 0) panel.root = middle;
    if (!(fabs(panel.tip - panel.root) > 0)) panel.tip += 1e-9 * longest_side(extent.box);
    panel.count = (int)clamped(fabs(panel.tip - panel.root) /
                                   (FACES_IN_A_STRIP * sqrt(extent.area / extent.faces)),
                               1, MOST_STRIPS);
    for (int s = 0; s < panel.count; ++s) panel.strips[s].box = empty_box();
    panel.planform = extent.seen.z;
    EACH_FACE_OF(face, &panel)
    spread_load(&panel, face_bounds(mesh, face), face_load(wall, face), true);
    const Vec3 on_plane = vec3(box_centre(extent.box).x, wing->root, box_centre(extent.box).z);
    if (wing->is_half && panel.axis == Z &&
        distance_to_box(extent.box, on_plane) < 1e-4 * wing->span)
        for (int s = 0; s < panel.count; ++s) { /* the fin's other skin cancels its side load */
            Load *load = &panel.strips[s].load;
            load->force.y = 0;
            load->moment =
                vec3(wing->root * load->force.z, load->moment.y, -wing->root * load->force.x);
        }
    MAKE_ROOM(arena, panels->at, panels->count);
    panels->at[panels->count++] = panel;
    return FUDO_OK;
}

static Status add_sides(const Wing *wing, const Wall *wall, Panel panel, Panels *panels,
                        Arena *arena, Run *run)
{
    const PolyMesh *mesh = wall->mesh;
    const Extent extent = extent_of(wing, mesh, &panel);
    panel.axis = extent.seen.y > 2 * extent.seen.z ? Z : Y;
    if (panel.axis == Z && box_size(extent.box).y < 0.3 * box_size(extent.box).x)
        return add_panel(wing, wall, panel, panels, arena, run);
    for (panel.side = -1; panel.side <= 1; panel.side += 2)
        TRY(add_panel(wing, wall, panel, panels, arena, run));
    return FUDO_OK;
}

/* A body's strips are far longer than they span, and its local lift coefficient means nothing. */
static bool is_lifting(const Panel *panel)
{
    return fabs(panel->tip - panel->root) > 0.3 * box_size(panel->strips[panel->count / 2].box).x;
}

static bool reaches_the_centre_line(const Wing *wing, Box box)
{
    return box.low.y - wing->root < 0.01 * wing->span &&
           wing->root - box.high.y < 0.01 * wing->span;
}

/* The largest surface on a side carries each part that touches it and keeps off the centre line,
 * as a nacelle, a tip tank or a flap does. */
static void add_carried_parts(const Wing *wing, const Wall *wall, Panels *panels, int side)
{
    const PolyMesh *mesh = wall->mesh;
    Panel *carrier = NULL;
    for (Panel *panel = panels->at; panel < panels->at + panels->count; ++panel)
        if (panel->side == side && panel->axis == Y && panel->main_wing >= 0 && is_lifting(panel) &&
            (!carrier || panel->planform > carrier->planform))
            carrier = panel;
    for (const Patch *patch = mesh->patches; carrier && patch < mesh->patches + mesh->patch_count;
         ++patch) {
        if (!patch->part || patch == carrier->patch) continue;
        const Panel part = {patch, .side = side};
        const Box box = extent_of(wing, mesh, &part).box;
        bool touches = false;
        for (const Strip *strip = carrier->strips; strip < carrier->strips + carrier->count;
             ++strip)
            touches |= gap_between_boxes(box, strip->box) < 0.25 * box_size(strip->box).x;
        if (touches && !reaches_the_centre_line(wing, box)) EACH_FACE_OF(face, &part)
        spread_load(carrier, face_bounds(mesh, face), face_load(wall, face), false);
    }
}

/* A part that holds the main wing and much else, as a whole aircraft in one piece does, is split.
 */
static Status find_panels(const Wing *wing, const GasFlow *flow, Panels *panels, Arena *arena,
                          Run *run)
{
    const Wall wall = wall_of(wing, flow);
    const PolyMesh *mesh = wall.mesh;
    *panels = (Panels){0};
    for (const Patch *patch = mesh->patches; patch < mesh->patches + mesh->patch_count; ++patch) {
        if (!patch->part) continue;
        const double on_wing = wing->main_wing
                                   ? extent_of(wing, mesh, &(Panel){patch, .main_wing = 1}).area /
                                         extent_of(wing, mesh, &(Panel){.patch = patch}).area
                                   : 0;
        const Box one_side =
            extent_of(wing, mesh, &(Panel){patch, .side = wing->tip > wing->root ? 1 : -1}).box;
        const bool is_split =
            on_wing > 0.2 && on_wing < 0.9 && reaches_the_centre_line(wing, one_side);
        TRY(add_sides(wing, &wall, (Panel){patch, .main_wing = is_split}, panels, arena, run));
        if (is_split)
            TRY(add_sides(wing, &wall, (Panel){patch, .main_wing = -1}, panels, arena, run));
    }
    for (int side = -1; side <= 1; side += 2) add_carried_parts(wing, &wall, panels, side);
    return FUDO_OK;
}

static const char *name_of(const Panel *panel, Arena *arena)
{
    const char *name = as_utf8(arena, panel->patch->part);
    return name && panel->main_wing ? arena_print(arena, "%s (%s)", name,
                                                  panel->main_wing > 0 ? "main wing" : "the rest")
                                    : name;
}

/* The columns after the name. */
enum {
    SPAN_AT,
    AT_X,
    AT_Y,
    AT_Z,
    WIDTH,
    CHORD,
    LOCAL_CL,
    LOADING,
    LIFT,
    DRAG,
    SIDE,
    MOMENT,
    INNER_EDGE,
    SHEAR,
    BENDING,
    TORSION,
    COLUMNS
};
#define HEADER                                                                                     \
    "part,span,x,y,z,width,chord,cl,loading,lift,drag,side,moment,inner_edge,shear,bending,"       \
    "torsion"

static Vec3 about(Load load, Vec3 point) { return minus(load.moment, cross(point, load.force)); }

/* A fin is a wing that is rolled by 90 degrees: its lift is the side force. */
static void tabulate(const Wing *wing, const GasFlow *flow, const Panel *panel,
                     double rows[MOST_STRIPS][COLUMNS])
{
    const GasCase *wind = &flow->problem;
    const bool is_fin = panel->axis == Z;
    const double q = dynamic_pressure(wing, flow->mach),
                 step = (panel->tip - panel->root) / panel->count;
    const double per_width = q / fabs(step);
    const Vec3 sideways = cross(wind->lift, wind->drag), normal = axis_vector(is_fin ? Y : Z);
    const Vec3 nose_up = cross(normal, axis_vector(0));
    const Vec3 bent_up = cross(scaled(axis_vector(panel->axis), copysign(1, step)), normal);
    Load outboard = {0};
    Vec3 quarter = {0};
    for (int s = panel->count - 1; s >= 0; --s) {
        const Strip *strip = &panel->strips[s];
        const double chord = greater(box_size(strip->box).x, 0),
                     middle = panel->root + (s + 0.5) * step;
        if (chord > 0) quarter = moved(box_centre(strip->box), axis_vector(0), -chord / 4);
        quarter.at[panel->axis] = middle;
        outboard = (Load){plus(outboard.force, plus(strip->load.force, strip->carried.force)),
                          plus(outboard.moment, plus(strip->load.moment, strip->carried.moment))};
        const Vec3 force = strip->load.force, at = to_drawing(&wing->drawing.axes, quarter);
        const Vec3 carried = about(outboard, moved(quarter, axis_vector(panel->axis), -step / 2));
        const double lifted = dot(force, is_fin ? sideways : wind->lift) / fabs(step);
        const double row[COLUMNS] = {middle,
                                     at.x,
                                     at.y,
                                     at.z,
                                     fabs(step),
                                     chord,
                                     chord > 0 ? lifted / chord : 0,
                                     lifted / wing->settings->ref_length,
                                     per_width * dot(force, wind->lift),
                                     per_width * dot(force, wind->drag),
                                     per_width * dot(force, sideways),
                                     per_width * dot(about(strip->load, quarter), nose_up),
                                     middle - step / 2,
                                     q * dot(outboard.force, normal),
                                     q * dot(carried, bent_up),
                                     q * dot(carried, nose_up)};
        memcpy(rows[s], row, sizeof row);
    }
}

Status write_span_loads(Wing *wing, const GasFlow *flow, const char *name, Run *run)
{
    SCRATCH(scratch);
    Panels panels;
    const char **names;
    Output csv;
    TRY(find_panels(wing, flow, &panels, &scratch, run));
    NEED(names = arena_allocate(&scratch, panels.count, sizeof(char *)));
    for (int p = 0; p < panels.count; ++p) NEED(names[p] = name_of(&panels.at[p], &scratch));
    TRY(csv_open(&csv, wing->summary.folder, name, HEADER, run));
    for (int p = 0; p < panels.count; ++p) {
        const Panel *panel = &panels.at[p];
        double rows[MOST_STRIPS][COLUMNS];
        tabulate(wing, flow, panel, rows);
        for (int s = 0; s < panel->count; ++s) {
            csv_text(&csv, names[p]);
            csv_row(&csv, rows[panel->tip > panel->root ? s : panel->count - 1 - s], COLUMNS);
        }
    }
    return output_close(&csv, run);
}

static bool is_other_side(const Panel *panel, const Panel *before)
{
    return panel->patch == before->patch && panel->main_wing == before->main_wing;
}

static Status draw_column(const Wing *wing, const GasFlow *flow, const Panels *panels, int column,
                          const Chart *chart, Run *run)
{
    SCRATCH(scratch);
    Curve curves[MOST_DRAWN];
    Vec3 *next;
    int count = 0;
    ALLOCATE(&scratch, next, 2 * MOST_DRAWN * (MOST_STRIPS + 1));
    for (const Panel *panel = panels->at; panel < panels->at + panels->count; ++panel) {
        if (column != LOADING && !is_lifting(panel)) continue;
        if (!count || !is_other_side(panel, panel - 1) ||
            (column != LOADING && !is_lifting(panel - 1))) {
            if (count == MOST_DRAWN) break;
            curves[count] = (Curve){name_of(panel, &scratch), next, 0};
            NEED(curves[count++].label);
        }
        double rows[MOST_STRIPS][COLUMNS];
        tabulate(wing, flow, panel, rows);
        for (int s = 0; s < panel->count; ++s)
            *next++ = vec3(rows[s][column >= SHEAR ? INNER_EDGE : SPAN_AT], rows[s][column], 0);
        next++->x = NAN;
        curves[count - 1].count += panel->count + 1;
    }
    if (count) draw_chart(wing->summary.figures, chart, curves, count);
    return FUDO_OK;
}

Status draw_span_loads(const Wing *wing, const GasFlow *flow, Run *run)
{
    static const char SPAN[] = "span to the right, or up a fin, m";
    static const struct {
        int column;
        Chart chart;
    } CHARTS[] = {{LOADING, {"Span loading", SPAN, .y_label = "c cl / reference chord"}},
                  {LOCAL_CL, {"Local lift coefficient", SPAN, .y_label = "cl"}},
                  {DRAG, {"Drag along the span", SPAN, .y_label = "N/m"}},
                  {MOMENT, {"Moment about the quarter chord", SPAN, .y_label = "N m/m"}},
                  {SHEAR, {"Shear force", SPAN, .y_label = "N"}},
                  {BENDING, {"Bending moment", SPAN, .y_label = "N m"}}};
    SCRATCH(scratch);
    Panels panels;
    TRY(find_panels(wing, flow, &panels, &scratch, run));
    for (int c = 0; c < COUNT_OF(CHARTS); ++c)
        TRY(draw_column(wing, flow, &panels, CHARTS[c].column, &CHARTS[c].chart, run));
    return FUDO_OK;
}
