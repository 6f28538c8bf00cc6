/* Shapes whose inviscid answer can look right and be wrong. */
#include "jobs/wing/wing.h"

/* An aircraft is wider than it is tall, and its fin stands up at its tail. */
void warn_of_attitude(const Wing *wing, const DrawingSettings *asked, Run *run)
{
    const Surface *surface = &wing->surface;
    Vec3 middle = {0}, top = vec3(0, 0, -INFINITY), bottom = vec3(0, 0, INFINITY);
    double area = 0;
    for (const Facet *facet = surface->facets; facet < surface->facets + surface->count; ++facet)
        for (const Vec3 *at = facet->corner; at < facet->corner + 3; ++at) {
            const double weight = fabs(facet_normal(facet).z) + 1e-300;
            middle = between(middle, *at, weight / (area += weight));
            top = at->z > top.z ? *at : top, bottom = at->z < bottom.z ? *at : bottom;
        }
    const Box box = surface_bounds(surface);
    const Vec3 size = box_size(box);
    const double above = top.z - middle.z, below = middle.z - bottom.z;
    const bool has_fin = greater(above, below) > greater(2.5 * lesser(above, below), 0.08 * size.x);
    const double fin_at = ((above > below ? top : bottom).x - box.low.x) / size.x;
    if (asked->up == AUTOMATIC && size.z > 2 * size.y)
        run_say(run, FUDO_WARNING,
                "the shape is much taller than it is wide; if its span lies along %c, give --up %c",
                axis_letter(&wing->drawing, 2), axis_letter(&wing->drawing, 1));
    else if (asked->up == AUTOMATIC && has_fin && below > above && fabs(fin_at - 0.5) > 0.25)
        run_say(run, FUDO_WARNING,
                "what looks like a fin points down; if the shape is upside down, give --up");
    if (asked->nose == AUTOMATIC && has_fin && fin_at < 0.25)
        run_say(
            run, FUDO_WARNING,
            "what looks like a fin is at the front; if the shape faces backwards, give --nose +x");
}

/* Elements that the mesh has joined have no slot between them. */
static void warn_of_slots(const Wing *wing, const WallTrace *trace, Run *run)
{
    const PolyMesh *mesh = &wing->plain.mesh;
    for (const TracePiece *piece = trace->pieces + 1; piece < trace->pieces + trace->count;
         ++piece) {
        const int one = on_patch(mesh->sides[piece[-1].face].right),
                  other = on_patch(mesh->sides[piece->face].right);
        if (one >= other || !same_point(piece[-1].to, piece->from)) continue;
        run_say(run, FUDO_WARNING,
                "%s and %s are solved as one element; if there is a slot between them, %s",
                mesh->patches[one].part, mesh->patches[other].part,
                finer_mesh_advice(&wing->settings->drawing));
    }
}

/* Over the chord, at that fraction of it; without the air between a biplane's wings. */
static double thickness_at(const Wing *wing, const WallTrace *trace, double fraction)
{
    const int up = up_axis(wing);
    double thickness = 0;
    const double chord = box_size(trace->bounds).x, x = trace->bounds.low.x + fraction * chord;
    for (const TracePiece *piece = trace->pieces; piece < trace->pieces + trace->count; ++piece)
        if ((piece->from.x > x) != (piece->to.x > x))
            thickness += copysign(1, wing->plain.mesh.face_area[piece->face].at[up]) *
                         (between(piece->from, piece->to,
                                  (x - piece->from.x) / (piece->to.x - piece->from.x))
                              .at[up] -
                          box_centre(trace->bounds).at[up]);
    return fabs(thickness) / chord;
}

bool is_round_body(const Wing *wing)
{
    const double height = box_size(surface_bounds(&wing->surface)).z;
    return wing->surface.dim == 3 && fabs(height / (2 * fabs(wing->tip - wing->root)) - 1) < 0.25;
}

/* Only a sharp trailing edge fixes the circulation: Kutta's condition. Checks the section, or the
 * wing at half its semispan, 1% of the chord ahead of its tail. A round body has no such edge, and
 * is blunt only if it is so at both ends of its axis. */
Status warn_of_shape(const Wing *wing, Run *run)
{
    SCRATCH(scratch);
    const bool is_round = is_round_body(wing);
    WallTrace trace;
    TRY(cut_wing(wing, &wing->plain.mesh, is_round ? 0 : 0.5, &trace, &scratch, run));
    if (!trace.count) return FUDO_OK;
    if (wing->surface.dim == 2 && !wing->settings->drawing.mesh) warn_of_slots(wing, &trace, run);
    const double tail = thickness_at(wing, &trace, 0.99);
    if (is_round ? lesser(tail, thickness_at(wing, &trace, 0.01)) > 0.1 : tail > 0.025)
        run_say(run, FUDO_WARNING,
                "the tail is blunt (%.0f%% of the chord thick), or the shape faces backwards: see "
                "--nose. %s",
                100 * tail,
                has_viscosity(wing->settings)
                    ? "A steady solution has no vortex shedding behind it, and so too little drag"
                    : "Without viscosity such a flow may have no steady state, and its forces are "
                      "not to be trusted");
    return FUDO_OK;
}
