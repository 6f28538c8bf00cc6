#include "jobs/body/shape_checks.h"

#include "core/key_map.h"
#include "geometry/seams.h"
#include "geometry/shells.h"

#include <stdlib.h>
#include <string.h>

void warn_of_reference(int dim, Box body, double length, double area, Run *run)
{
    Vec3 size = box_size(body);
    if (dim == 2) size.z = size.x, size.x = 0;
    qsort(size.at, 3, sizeof *size.at, ascending);
    const double thinnest = greater(size.at[3 - dim], size.z / 50);
    const double width = dim == 2 ? 1 : size.y; /* a section's area is per metre of span */
    if (length > 5 * size.z || length < thinnest / 5)
        run_say(run, FUDO_WARNING,
                "--ref-length %g is far from the size of the body, which is %.4g m long; it is in "
                "metres, whatever --units is",
                length, box_size(body).x);
    if (area > 20 * size.z * width || area < thinnest * width / 20)
        run_say(run, FUDO_WARNING,
                "--ref-area %g is far from the size of the body, which is %.4g m long; it is in "
                "square metres, whatever --units is",
                area, box_size(body).x);
}

/* A bend is a seam between two wide facets of like width, which turns too little for an edge of the
 * design. A few bends are chamfers; a curved surface has them in many directions. */
static const double LEAST_BEND = 7, MOST_BEND = 37; /* degrees */
static const double WIDE_FACET = 4;                 /* in wall cells */
static const double COARSE_SHARE = 0.25;            /* of the area */
enum { CURVED_DIRECTIONS = 7 };

typedef struct {
    double wall_size;
    double area, turn, width; /* sums, the last two weighted by area */
    KeyMap directions;
} Bends;

static Status add_bend(void *context, const Seam *seam, Run *run)
{
    (void)run;
    Bends *bends = context;
    if (seam->facet[1] < 0) return FUDO_OK;
    const double a = norm(seam->across[0]), b = norm(seam->across[1]), turn = seam_turn(seam);
    if (turn < radians(LEAST_BEND) || turn > radians(MOST_BEND) ||
        lesser(a, b) < greater(WIDE_FACET * bends->wall_size, greater(a, b) / 3))
        return FUDO_OK;
    const double length = distance(seam->a, seam->b), width = (a + b) / 2;
    const double area = width * (length > 0 ? length : 1);
    bends->area += area, bends->turn += area * turn, bends->width += area * width;
    const Vec3 inwards = scaled(unit(plus(unit(seam->across[0]), unit(seam->across[1]))), 8);
    if (bends->directions.count < CURVED_DIRECTIONS)
        key_map_add(&bends->directions,
                    point_key(vec3(round(inwards.x), round(inwards.y), round(inwards.z))));
    return FUDO_OK;
}

Status warn_of_facets(const Surface *surface, double wall_size, Run *run)
{
    SCRATCH(scratch);
    if (surface->rounding > 0.005 * wall_size)
        run_say(run, FUDO_WARNING,
                "the STL file has too few digits for a shape so far from the origin: its corners "
                "are rounded by up to %.2g m, and the wall cells are %.2g m; export it nearer the "
                "origin",
                surface->rounding, wall_size);
    Bends bends = {.wall_size = wall_size};
    double area = 0, wide_area = 0;
    for (int f = 0; f < surface->count; ++f) {
        const double measure = facet_measure(&surface->facets[f]);
        area += measure;
        if (2 * measure > pow(WIDE_FACET * wall_size, surface->dim - 1) / 4) wide_area += measure;
    }
    if (wide_area < COARSE_SHARE * area) return FUDO_OK;
    TRY(key_map_create(&bends.directions, CURVED_DIRECTIONS, &scratch, run));
    TRY(visit_seams(surface, 0.01 * wall_size, add_bend, &bends, run));
    if (bends.area > COARSE_SHARE * area && bends.directions.count == CURVED_DIRECTIONS)
        run_say(run, FUDO_WARNING,
                "the facets are coarse: on the curved surface they are about %.0f wall cells wide "
                "and meet at %.0f degrees, so the flow is that round their corners; if the shape "
                "is meant to be smooth, export it more finely",
                bends.width / bends.area / wall_size, bends.turn / bends.area / radians(1));
    return FUDO_OK;
}

static bool contains(Box outer, Box inner)
{
    return distance_to_box(outer, inner.low) + distance_to_box(outer, inner.high) == 0;
}

/* The smallest shell of another part whose bounds contain the box, or NULL. */
static const char *enclosing_part(const Surface *surface, const Shells *shells, const char *part,
                                  Box box)
{
    const char *found = NULL;
    double least = INFINITY;
    for (const Shell *shell = shells->at; shell < shells->at + shells->count; ++shell) {
        const char *name = surface->parts[shell->part].name;
        if (shell->area < least && contains(shell->box, box) && strcmp(name, part) != 0)
            found = name, least = shell->area;
    }
    return found;
}

/* For a surface of one part: whether its largest shell hides all the others. */
static void warn_of_inner_shells(const Surface *surface, Shells *shells, const PolyMesh *mesh,
                                 double least_y, Run *run)
{
    Shell *outer = shells->at;
    for (Shell *shell = shells->at; shell < shells->at + shells->count; ++shell)
        if (shell->area > outer->area) outer = shell;
    outer->is_marked = true;
    const Box inner = shell_bounds(shells, false);
    const double size = longest_side(inner);
    if (size < 0.02 * longest_side(outer->box) || inner.high.y < least_y ||
        !contains(outer->box, inner))
        return;
    for (int face = mesh->inner_count; face < mesh->face_count; ++face)
        if (mesh->patches[on_patch(mesh->sides[face].right)].part &&
            distance_to_box(inner, mesh->face_centre[face]) < 0.01 * size)
            return;
    run_say(run, FUDO_WARNING,
            "no air reaches %d inner shell%s of \"%s\", %.4g m across: its outer shell encloses "
            "them. If that is a tunnel, remove it",
            shells->count - 1, shells->count > 2 ? "s" : "", surface->parts[0].name, size);
}

Status warn_of_unwetted(const Surface *surface, const PolyMesh *mesh, double least_y, Run *run)
{
    enum { MOST_NAMED = 8 };
    SCRATCH(scratch);
    Shells shells = {0};
    const char *list = "";
    int count = 0;
    if (surface->part_count == 1 && surface->dim == 3) {
        TRY(find_shells(surface, &shells, &scratch, run));
        if (shells.count > 1) warn_of_inner_shells(surface, &shells, mesh, least_y, run);
    }
    for (const Patch *patch = mesh->patches; patch < mesh->patches + mesh->patch_count; ++patch) {
        if (!patch->part || patch->count) continue;
        if (!shells.count) TRY(find_shells(surface, &shells, &scratch, run));
        for (Shell *shell = shells.at; shell < shells.at + shells.count; ++shell)
            shell->is_marked = !strcmp(surface->parts[shell->part].name, patch->part);
        const Box box = shell_bounds(&shells, true);
        if (box.high.y <= least_y || ++count > MOST_NAMED) continue;
        const char *outer = enclosing_part(surface, &shells, patch->part, box);
        NEED(list = arena_print(&scratch, "%s%s\"%.40s\"", list, *list ? ", " : "", patch->part));
        if (outer) NEED(list = arena_print(&scratch, "%s (within \"%.40s\")", list, outer));
    }
    if (count)
        run_say(run, FUDO_WARNING,
                "no air reaches %d part%s, enclosed by others or smaller than the cells: %s%s. If "
                "a tunnel encloses the body, remove it",
                count, count > 1 ? "s" : "", list, count > MOST_NAMED ? ", ..." : "");
    return FUDO_OK;
}
