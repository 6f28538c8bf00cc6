/* The flow at the points and on the planes of --probe. */
#include "io/text/csv.h"
#include "jobs/car/car.h"
#include "run/report_file.h"

#include <ctype.h>
#include <string.h>

static bool parse_probe(const Car *car, const char **text, Probe *probe)
{
    const Axes *axes = &car->drawing.axes;
    const int dim = car->variant.tunnel.dim, letter = tolower((unsigned char)**text) - 'x';
    Vec3 drawn = {0};
    bool is_read = true;
    probe->axis = -1;
    if (letter >= 0 && letter < dim && (*text)[1] == '=') {
        *text += 2;
        is_read = take_number(text, &drawn.at[letter]);
        probe->axis = nearest_direction(to_tunnel(axes, axis_vector(letter))) / 2;
    } else {
        for (int d = 0; d < dim && is_read; ++d)
            is_read = (!d || *(*text)++ == ',') && take_number(text, &drawn.at[d]);
    }
    probe->at = to_tunnel(axes, drawn);
    return is_read && (!**text || **text == ',');
}

Status read_probes(Car *car, Run *run)
{
    for (const char *rest = car->settings->probe; rest; rest = *rest ? rest + 1 : NULL) {
        const char *start = rest += strspn(rest, " ");
        MAKE_ROOM(&car->arena, car->probes, car->probe_count);
        if (!parse_probe(car, &rest, &car->probes[car->probe_count++]))
            return BAD_INPUT(
                run, "--probe: \"%.40s\" starts with neither a point %s nor a plane such as x=1.5",
                start, car->variant.tunnel.dim == 2 ? "X,Y" : "X,Y,Z");
    }
    return FUDO_OK;
}

enum { VALUES = 4 }; /* the velocity and the pressure */

/* From the cell's centre, along a gradient that is fitted to its neighbours, and within their
 * range. */
static void interpolate(const Car *car, int cell, Vec3 at, double values[VALUES])
{
    const PolyMesh *mesh = &car->variant.meshed.mesh;
    const RansFlow *flow = &car->variant.flow;
    Vec3 rows[3] = {vec3(1e-6, 0, 0), vec3(0, 1e-6, 0), vec3(0, 0, 1e-6)}, sums[VALUES] = {0};
    double jumps[VALUES] = {0};
    for (int k = 0; k < group_size(&mesh->faces, cell); ++k) {
        const int other = neighbour_of(mesh, cell, k);
        if (other < 0) continue;
        const Vec3 step = minus(mesh->cell_centre[other], mesh->cell_centre[cell]);
        add_outer_product(rows, step, 1 / squared(step));
        for (int v = 0; v < VALUES; ++v) {
            const double jump = cell_value(flow, other, v) - cell_value(flow, cell, v);
            sums[v] = moved(sums[v], step, jump / squared(step)),
            jumps[v] = greater(jumps[v], fabs(jump));
        }
    }
    const Vec3 offset = minus(at, mesh->cell_centre[cell]);
    Vec3 weights; /* the inverse of the rows, times the offset */
    for (int d = 0; d < 3; ++d)
        weights.at[d] = dot(offset, cross(rows[(d + 1) % 3], rows[(d + 2) % 3])) /
                        dot(rows[0], cross(rows[1], rows[2]));
    for (int v = 0; v < VALUES; ++v)
        values[v] = cell_value(flow, cell, v) + clamped(dot(weights, sums[v]), -jumps[v], jumps[v]);
}

/* Of the probe's number, x, y, z, u, v, w, Cp and the total pressure's Cp. */
enum { COLUMNS = 9 };
static const char *const KEYS[COLUMNS] = {"probe", "x", "y", "z", "u", "v", "w", "cp", "cp_total"};

/* `cell` holds the point or its image; -1 if none does. */
static void sample(const Car *car, int number, int cell, Vec3 at, double row[COLUMNS])
{
    const Vec3 solved = on_solved_side(&car->variant.tunnel, at),
               drawn = to_drawing(&car->drawing.axes, at);
    double values[VALUES] = {NAN, NAN, NAN, NAN};
    if (cell >= 0) interpolate(car, cell, solved, values);
    const Vec3 u = vec3(values[0], solved.y == at.y ? values[1] : -values[1], values[2]),
               velocity = to_drawing(&car->drawing.axes, scaled(u, car->at[SPEED]));
    const double cp = 2 * values[AT_PRESSURE];
    memcpy(row,
           (double[]){number + 1, drawn.x, drawn.y, drawn.z, velocity.x, velocity.y, velocity.z, cp,
                      cp + squared(u)},
           COLUMNS * sizeof *row);
}

static Box bounds_of(const PolyMesh *mesh, int cell)
{
    Box box = empty_box();
    for (int f = 0; f < group_size(&mesh->faces, cell); ++f) {
        const int face = group_items(&mesh->faces, cell)[f];
        for (int k = 0; k < group_size(&mesh->corners, face); ++k)
            box = box_with(box, mesh->nodes[group_items(&mesh->corners, face)[k]]);
    }
    return box;
}

static bool is_beyond_boundary(const PolyMesh *mesh, int cell, Vec3 at)
{
    for (int k = 0; k < group_size(&mesh->faces, cell); ++k) {
        const int face = group_items(&mesh->faces, cell)[k];
        if (face >= mesh->inner_count && !is_collapsed(mesh, face) &&
            dot(minus(at, mesh->face_centre[face]), mesh->face_area[face]) >
                0.5 * dot(minus(mesh->face_centre[face], mesh->cell_centre[cell]),
                          mesh->face_area[face]))
            return true;
    }
    return false;
}

/* The nearest of the cells whose bounds hold the point, or -1. */
static int cell_at(const PolyMesh *mesh, const Box *bounds, Vec3 at)
{
    int best = -1;
    for (int cell = 0; cell < mesh->cell_count; ++cell)
        if (distance_to_box(bounds[cell], at) <= 1e-3 * longest_side(bounds[cell]) &&
            !is_beyond_boundary(mesh, cell, at) &&
            (best < 0 ||
             distance(mesh->cell_centre[cell], at) < distance(mesh->cell_centre[best], at)))
            best = cell;
    return best;
}

/* A row for each cell that it cuts, and for that cell's image. Returns whether there is any. */
static bool write_plane(const Car *car, int number, const Box *bounds, Output *csv)
{
    const Tunnel *tunnel = &car->variant.tunnel;
    const PolyMesh *mesh = &car->variant.meshed.mesh;
    const Probe *probe = &car->probes[number];
    const int axis = probe->axis;
    const double depth = on_solved_side(tunnel, probe->at).at[axis];
    bool any = false;
    for (int cell = 0; cell < mesh->cell_count; ++cell) {
        Vec3 at = mesh->cell_centre[cell];
        at.at[axis] = probe->at.at[axis];
        if (depth < bounds[cell].low.at[axis] || depth >= bounds[cell].high.at[axis] ||
            is_beyond_boundary(mesh, cell, on_solved_side(tunnel, at)))
            continue;
        for (int image = 0; image <= (tunnel->is_halved && axis != 1); ++image) {
            double row[COLUMNS];
            if (image) at.y = 2 * box_centre(tunnel->body).y - at.y;
            sample(car, number, cell, at, row);
            csv_row(csv, row, COLUMNS);
        }
        any = true;
    }
    return any;
}

static bool write_point(const Car *car, int number, const Box *bounds, Output *csv, json_t *points)
{
    const Vec3 at = car->probes[number].at;
    const int cell =
        cell_at(&car->variant.meshed.mesh, bounds, on_solved_side(&car->variant.tunnel, at));
    double row[COLUMNS];
    json_t *point = json_pack("{si}", *KEYS, number + 1);
    sample(car, number, cell, at, row);
    csv_row(csv, row, COLUMNS);
    for (int k = 1; k < COLUMNS; ++k)
        json_object_set_new(point, KEYS[k], isnan(row[k]) ? json_null() : json_real(row[k]));
    json_array_append_new(points, point);
    return cell >= 0;
}

Status write_probes(Car *car, json_t *point, Run *run)
{
    static const PageColumn PAGE_COLUMNS[] = {{"probe", "probe"},
                                              {"x", "x, m"},
                                              {"y", "y, m"},
                                              {"z", "z, m"},
                                              {"u", "u, m/s"},
                                              {"v", "v, m/s"},
                                              {"w", "w, m/s"},
                                              {"cp", "Cp"},
                                              {"cp_total", "total Cp"},
                                              {0}};
    SCRATCH(scratch);
    const PolyMesh *mesh = &car->variant.meshed.mesh;
    if (!car->probe_count) return FUDO_OK;
    const char *name;
    Box *bounds;
    Output csv;
    NEED(name = point_file(car, "probes", "csv"));
    NEED(!json_object_update_new(point, json_pack("{s[] ss}", "probes", "probes_csv", name)));
    ALLOCATE(&scratch, bounds, mesh->cell_count);
#pragma omp parallel for
    for (int cell = 0; cell < mesh->cell_count; ++cell) bounds[cell] = bounds_of(mesh, cell);
    json_t *points = json_object_get(point, "probes");
    TRY(csv_open(&csv, car->summary.folder, name, "probe,x,y,z,u,v,w,cp,cp_total", run));
    for (int p = 0; p < car->probe_count; ++p)
        if (!(car->probes[p].axis < 0 ? write_point(car, p, bounds, &csv, points)
                                      : write_plane(car, p, bounds, &csv)))
            run_say(run, FUDO_WARNING,
                    "probe %d lies in the body or outside the tunnel; probes are in metres", p + 1);
    if (is_point_drawn(&car->summary)) page_table(car->summary.figures, points, PAGE_COLUMNS);
    return output_close(&csv, run);
}
