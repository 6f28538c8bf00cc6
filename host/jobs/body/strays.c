/* They are told by their geometry, never by their names. Each rule marks whole shells. */
#include "jobs/body/strays.h"

#include "geometry/shells.h"

#include <string.h>

typedef struct {
    const Drawing *drawing;
    const Surface *surface;
    Shells shells;
    bool has_ground;
    double floor;
    bool *is_off; /* by shell: scratch for the rule at hand */
} Scene;

/* The forms of a tunnel or a far field, each inscribed in its bounds. 0 to 2 are cylinders along
 * that axis. */
enum { SPHERE = 3, BOX, FORMS };

static void mark_all(Shells *shells, bool is_marked)
{
    for (int s = 0; s < shells->count; ++s) shells->at[s].is_marked = is_marked;
}

static bool lies_in_side(const Facet *facet, Box box, int axis)
{
    const double near = 1e-4 * longest_side(box);
    bool is_low = true, is_high = true;
    for (int k = 0; k < 3; ++k) {
        is_low &= facet->corner[k].at[axis] < box.low.at[axis] + near;
        is_high &= facet->corner[k].at[axis] > box.high.at[axis] - near;
    }
    return is_low || is_high;
}

static bool lies_on(const Facet *facet, Box box, int form)
{
    for (int d = 0; d < 3; ++d)
        if ((form == BOX || form == d) && lies_in_side(facet, box, d)) return true;
    for (int k = 0; k < 3 && form != BOX; ++k) {
        Vec3 radius = minus(facet->corner[k], box_centre(box));
        for (int d = 0; d < 3; ++d) radius.at[d] *= d == form ? 0 : 2 / box_size(box).at[d];
        if (!(fabs(norm(radius) - 1) < 0.06)) return false;
    }
    return form != BOX;
}

/* Marks the shells that lie wholly on the form, if they make a box with 3 or 4 sides at least, or
 * a closed round form that is too stout for a fuselage. */
static bool mark_walls(Scene *scene, Box box, int form)
{
    Shells *shells = &scene->shells;
    const Vec3 size = box_size(box);
    const double sides = 2 * (size.x * size.y + size.y * size.z + size.z * size.x);
    if (form != BOX && lesser(size.x, lesser(size.y, size.z)) < 0.2 * longest_side(box))
        return false;
    for (int s = 0; s < shells->count; ++s) scene->is_off[s] = shells->at[s].is_marked;
    for (int f = 0; f < scene->surface->count; ++f) {
        bool *is_off = &scene->is_off[shells->of_facet[f]];
        *is_off = *is_off || !lies_on(&scene->surface->facets[f], box, form);
    }
    double area = 0;
    for (int s = 0; s < shells->count; ++s) area += scene->is_off[s] ? 0 : shells->at[s].area;
    if (!(area > (form < SPHERE ? 0.72 : 0.48) * sides)) return false;
    for (int s = 0; s < shells->count; ++s) shells->at[s].is_marked |= !scene->is_off[s];
    return true;
}

/* A box that is drawn clear above the ground is a vehicle with something in it, unless it is wider
 * than any, and the body stands over its floor. Past a hall's width, the unit is in doubt. */
static bool is_vehicle(Box box, Box body)
{
    const double widest_vehicle = 4, widest_hall = 50; /* m */
    const Vec3 size = box_size(box);
    return stands_over_zero(box, 2) && box.low.z > 0.02 * size.z &&
           !(size.y > widest_vehicle && size.y < widest_hall &&
             body.low.z - box.low.z < box_size(body).z);
}

/* Whether a tunnel of these bounds leaves the body room for its flow. A box that holds only a speck
 * is the body. */
static bool has_room(const Scene *scene, Box tunnel, Box body)
{
    const Vec3 outer = box_size(tunnel), inner = box_size(body);
    if (scene->has_ground && is_vehicle(tunnel, body)) return false;
    return longest_side(body) > longest_side(tunnel) / 300 && outer.x > 1.5 * inner.x &&
           lesser(body.low.x - tunnel.low.x, tunnel.high.x - body.high.x) > 0.1 * inner.x &&
           inner.y * inner.z < 0.3 * outer.y * outer.z;
}

/* Walls with a thickness are two boxes, one in the other. */
static bool mark_tunnel(Scene *scene)
{
    for (int layer = 0; layer < 2; ++layer) {
        const Box box = shell_bounds(&scene->shells, false);
        int form = FORMS - 1;
        while (form >= 0 && !mark_walls(scene, box, form)) --form;
        if (form < 0) break;
        if (!has_room(scene, box, shell_bounds(&scene->shells, false))) continue;
        if (form == BOX || form == 2) scene->floor = box.low.z; /* the others have no level floor */
        return true;
    }
    return false;
}

/* A level sheet or slab under all else, which reaches well beyond it. In free air it must not touch
 * the body, since a plate with something on it is a wing. */
static bool mark_floor(Scene *scene)
{
    Shells *shells = &scene->shells;
    const Box all = shell_bounds(shells, false);
    const double near = 1e-4 * longest_side(all);
    for (int s = 0; s < shells->count; ++s) {
        const Vec3 size = box_size(shells->at[s].box);
        shells->at[s].is_marked =
            shells->at[s].box.low.z < all.low.z + near && size.z < 0.1 * lesser(size.x, size.y);
    }
    for (int f = 0; f < scene->surface->count; ++f) {
        Shell *shell = &shells->at[shells->of_facet[f]];
        if (!shell->is_marked || box_size(shell->box).z < 10 * near) continue;
        const double tilt = fabs(unit(facet_normal(&scene->surface->facets[f])).z);
        shell->is_marked = tilt < 1e-3 || tilt > 1 - 1e-6;
    }
    const Box floor = shell_bounds(shells, true), body = shell_bounds(shells, false);
    const Vec3 outer = box_size(floor), inner = box_size(body);
    if (!(outer.x > 1.1 * inner.x && longest_side(body) > longest_side(floor) / 1000) ||
        floor.low.x > body.low.x + near || floor.high.x < body.high.x - near ||
        body.low.z < floor.high.z + (scene->has_ground ? -0.1 * inner.z : near))
        return false;
    const bool is_in_ground = scene->has_ground && fabs(floor.high.z) < 0.02 * inner.z;
    const bool surrounds = floor.low.y < body.low.y + near && floor.high.y > body.high.y - near &&
                           outer.x * outer.y > 2 * inner.x * inner.y;
    if (is_in_ground || surrounds) scene->floor = floor.high.z;
    return is_in_ground || surrounds;
}

/* A speck is well under a wall cell at the default resolution: 1/128 of a car's length, or 1/64 of
 * a wing's chord, which is estimated from the wetted `area`. */
static bool is_speck(const Scene *scene, const Shell *shell, Box body, double area)
{
    const double length = box_size(body).x, chord = lesser(length, area / 2 / longest_side(body)),
                 cell = scene->has_ground ? length / 128 : chord / 64;
    return longest_side(shell->box) < cell / 3 || shell->area < 0.02 * cell * cell;
}

/* Whether the shell makes the body a tenth longer: along the wind, for a car. */
static bool sets_size(const Scene *scene, const Shell *shell, Box body)
{
    const Box both = box_union(body, shell->box);
    return longest_side(both) > 1.1 * longest_side(body) ||
           (scene->has_ground && box_size(both).x > 1.1 * box_size(body).x);
}

/* The body grows from its large shells, by each that lies near its bounds. The smaller a shell, the
 * nearer it must lie. */
static Box mark_far_shells(Scene *scene, double area)
{
    Shells *shells = &scene->shells;
    double largest = 0;
    for (int s = 0; s < shells->count; ++s) largest = greater(largest, shells->at[s].area);
    for (int s = 0; s < shells->count; ++s)
        shells->at[s].is_marked = shells->at[s].area < lesser(0.02 * area, largest);
    Box body = shell_bounds(shells, false);
    for (bool has_grown = true; has_grown;) {
        has_grown = false;
        for (Shell *shell = shells->at; shell < shells->at + shells->count; ++shell) {
            const double length = longest_side(body);
            const double reach =
                clamped(10 * longest_side(shell->box), 0.005 * length,
                        is_speck(scene, shell, body, area) ? 0.05 * length : length);
            if (!shell->is_marked || gap_between_boxes(body, shell->box) > reach) continue;
            body = box_union(body, shell->box);
            shell->is_marked = false, has_grown = true;
        }
    }
    return body;
}

/* Returns their number. Many small shells may be a body of unjoined facets, and are kept. */
static int mark_specks(Scene *scene, Run *run)
{
    Shells *shells = &scene->shells;
    double area = 0, marked_area = 0;
    int count = 0;
    const Shell *far = NULL;
    for (int s = 0; s < shells->count; ++s) area += shells->at[s].area;
    const Box body = mark_far_shells(scene, area);
    for (Shell *shell = shells->at; shell < shells->at + shells->count; ++shell) {
        if (!shell->is_marked) continue;
        shell->is_marked = is_speck(scene, shell, body, area);
        if (!shell->is_marked && sets_size(scene, shell, body)) far = shell;
        if (shell->is_marked) ++count, marked_area += shell->area;
    }
    if (count && marked_area < 0.05 * area) return count;
    if (!far) return 0;
    const Vec3 at = as_drawn(scene->drawing, box_centre(far->box));
    run_say(run, FUDO_WARNING,
            "a small shell of \"%s\" lies far from the body, at (%.7g, %.7g, %.7g) as drawn, and "
            "sets its size; remove it if it is a stray",
            scene->surface->parts[far->part].name, at.x, at.y, at.z);
    return 0;
}

enum { LIST_SIZE = 300 };

/* The quoted names of the parts that have marked shells, or other shells. */
static const char *shell_names(const Scene *scene, bool is_marked, char list[LIST_SIZE])
{
    *list = '\0';
    for (int s = 0; s < scene->shells.count; ++s) {
        const Shell *shell = &scene->shells.at[s];
        const size_t used = strlen(list);
        char name[64];
        snprintf(name, sizeof name, "\"%.60s\"", scene->surface->parts[shell->part].name);
        if (shell->is_marked != is_marked || strstr(list, name)) continue;
        const bool is_full = used + sizeof name + 16 > LIST_SIZE;
        snprintf(list + used, LIST_SIZE - used, "%s%s", used ? ", " : "", is_full ? "..." : name);
        if (is_full) break;
    }
    return list;
}

/* Applies the first rule that finds something, and says what that is. */
static bool mark_strays(Scene *scene, Run *run)
{
    char strays[LIST_SIZE], others[LIST_SIZE];
    const bool is_tunnel = mark_tunnel(scene);
    if (!is_tunnel) mark_all(&scene->shells, false);
    if (is_tunnel || mark_floor(scene)) {
        const Vec3 size = box_size(shell_bounds(&scene->shells, true));
        run_say(run, FUDO_WARNING,
                "the %s of %s, %.4g by %.4g by %.4g m, %s %s: it is taken for a %s, and left out",
                is_tunnel ? "shell" : "sheet", shell_names(scene, true, strays), size.x, size.y,
                size.z, is_tunnel ? "encloses and keeps the air from" : "lies under",
                shell_names(scene, false, others), is_tunnel ? "tunnel" : "floor");
        return true;
    }
    const int count = mark_specks(scene, run);
    if (!count) return false;
    const Shell *first = scene->shells.at;
    while (!first->is_marked) ++first;
    const Vec3 at = as_drawn(scene->drawing, box_centre(first->box));
    run_say(run, FUDO_WARNING,
            "%d stray speck%s of %s, away from the body, %s left out; %s at (%.7g, %.7g, %.7g), as "
            "drawn",
            count, count > 1 ? "s" : "", shell_names(scene, true, strays), count > 1 ? "are" : "is",
            count > 1 ? "the first is" : "it is", at.x, at.y, at.z);
    return true;
}

/* A body that was subtracted from its tunnel cannot be told from a box with a recess. */
static void warn_of_joined_tunnel(const Scene *scene, Run *run)
{
    const Surface *surface = scene->surface;
    const Box box = surface_bounds(surface);
    Box rest = empty_box();
    for (const Facet *facet = surface->facets; facet < surface->facets + surface->count; ++facet)
        if (!lies_on(facet, box, BOX))
            for (int k = 0; k < 3; ++k) rest = box_with(rest, facet->corner[k]);
    if (has_room(scene, box, rest))
        run_say(run, FUDO_WARNING,
                "the shape is a box with a recess %.4g m long, and is solved from outside; if the "
                "box is a tunnel, save the body as a part or a file of its own",
                box_size(rest).x);
}

Status remove_strays(const Drawing *drawing, Surface *surface, double *floor, Run *run)
{
    enum { MOST_PASSES = 8 };
    Scene scene = {drawing, surface, .has_ground = floor, .floor = NAN};
    for (int pass = 0; pass < MOST_PASSES && surface->dim == 3; ++pass) {
        SCRATCH(scratch);
        TRY(find_shells(surface, &scene.shells, &scratch, run));
        ALLOCATE(&scratch, scene.is_off, scene.shells.count);
        if (scene.shells.count < 2 || !mark_strays(&scene, run)) break;
        remove_marked_shells(surface, &scene.shells);
    }
    if (surface->dim == 3) warn_of_joined_tunnel(&scene, run);
    if (floor) *floor = scene.floor;
    return FUDO_OK;
}
