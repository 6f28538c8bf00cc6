/* The change in Cp on a wall between two runs, from their wall tables. Each face takes the nearest
 * face of the first run that looks the same way, and is drawn as a square of its area. */
#include "geometry/facet_tree.h"
#include "jobs/compare/compare.h"

#include <stdlib.h>

typedef struct {
    int count;
    Vec3 *centres, *normals;
    const double *cp, *area;
} WallFaces;

/* None, if the table is not of a 3-D wall with its metrics. */
static Status read_faces(Results *results, int point, WallFaces *wall, Arena *arena, Run *run)
{
    static const char *const NAMES[] = {"x", "y", "z", "normal_x", "normal_y", "normal_z"};
    Table table;
    *wall = (WallFaces){0};
    if (results_table(results, point, "csv", &table, run) != FUDO_OK)
        return run_say(run, FUDO_WARNING, "a map is left out: %s", run->error), FUDO_OK;
    ALLOCATE(arena, wall->centres, table.rows);
    ALLOCATE(arena, wall->normals, table.rows);
    for (int k = 0; k < COUNT_OF(NAMES); ++k) {
        const double *column = table_column(&table, NAMES[k]);
        if (!column) return FUDO_OK;
        for (int row = 0; row < table.rows; ++row)
            (k < 3 ? wall->centres : wall->normals)[row].at[k % 3] = column[row];
    }
    wall->cp = table_column(&table, "cp"), wall->area = table_column(&table, "area");
    wall->count = wall->cp && wall->area ? table.rows : 0;
    return FUDO_OK;
}

typedef struct {
    const WallFaces *wall;
    Vec3 centre, normal;
    double within; /* squared */
    int found;
} Match;

static double consider(void *context, const SizedFacet *point)
{
    Match *match = context;
    const double gap = squared(minus(*point->facet.corner, match->centre));
    if (gap < match->within && dot(match->wall->normals[point->number], match->normal) > 0.3)
        match->within = gap, match->found = point->number;
    return match->within;
}

typedef struct {
    double depth;
    int face;
} Layer;

/* From one end of an axis: `direction` is as nearest_direction() has it. */
static Status draw_view(FILE *page, const WallFaces *wall, const double *changes, double range,
                        int direction, Run *run)
{

    SCRATCH(scratch);
    const int axis = direction / 2, right = axis == 0, up = axis == 2 ? 1 : 2,
              sign = direction % 2 ? 1 : -1;
    char caption[100];
    snprintf(caption, sizeof caption, "The change in Cp, seen from %s%c; grey is new wall",
             sign > 0 ? "+" : "−", "xyz"[axis]);
    Map map = {caption, AXIS_LABELS[right], AXIS_LABELS[up], empty_box(), SIGNED_COLOURS,
               -range,  .high = range};
    Layer *layers;
    int count = 0;
    ALLOCATE(&scratch, layers, wall->count);
    for (int f = 0; f < wall->count; ++f) {
        map.window =
            box_with(map.window, vec3(wall->centres[f].at[right], wall->centres[f].at[up], 0));
        if (sign * wall->normals[f].at[axis] > 0.05)
            layers[count++] = (Layer){sign * wall->centres[f].at[axis], f};
    }
    if (count < wall->count / 16 || !(box_size(map.window).x * box_size(map.window).y > 0))
        return FUDO_OK;
    qsort(layers, count, sizeof *layers, ascending);
    TRY(map_start(&map, &scratch, run));
    for (const Layer *layer = layers; layer < layers + count; ++layer) {
        const Vec3 normal = wall->normals[layer->face];
        const Vec3 along = unit(cross(normal, axis_vector(up))), across = cross(normal, along);
        const double half = 0.7 * sqrt(wall->area[layer->face]);
        Vec3 corners[4];
        for (int k = 0; k < 4; ++k) {
            const Vec3 at = moved(moved(wall->centres[layer->face], along, k < 2 ? half : -half),
                                  across, k % 3 ? half : -half);
            corners[k] = vec3(at.at[right], at.at[up], 0);
        }
        map_polygon(&map, corners, 4, changes[layer->face]);
    }
    return draw_map(page, &map, run);
}

Status draw_wall_difference(Comparison *all, int first_point, int r, int point, Run *run)
{
    SCRATCH(scratch);
    WallFaces first, own;
    FacetTree tree;
    double *changes, sum = 0, area = 0, whole = 0;
    TRY(read_faces(all->runs, first_point, &first, &scratch, run));
    TRY(read_faces(&all->runs[r], point, &own, &scratch, run));
    if (!first.count || !own.count) return FUDO_OK;
    TRY(point_tree_of(first.centres, first.count, &tree, &scratch, run));
    ALLOCATE(&scratch, changes, own.count);
    for (int f = 0; f < own.count; ++f) {
        Match match = {&first, own.centres[f], own.normals[f], 16 * own.area[f], -1};
        facet_tree_visit(&tree, match.centre, consider, &match);
        changes[f] = match.found < 0 ? NAN : own.cp[f] - first.cp[match.found];
        if (match.found >= 0) sum += own.area[f] * fabs(changes[f]), area += own.area[f];
        whole += own.area[f];
    }
    if (area < whole / 3) {
        run_say(run, FUDO_WARNING,
                "most of the wall of %s lies elsewhere than that of %s, so the change in Cp is not "
                "drawn; "
                "draw both on the same axes and origin",
                all->names[r], all->names[0]);
        return FUDO_OK;
    }
    for (int direction = 5; direction >= 0; --direction)
        TRY(draw_view(all->summary.figures, &own, changes, fmax(6 * sum / area, 0.02), direction,
                      run));
    return FUDO_OK;
}
