/* Where an inviscid answer can look right and be wrong. */
#include "jobs/wing.h"
#include "mesh/wall_trace.h"

/* Only a sharp trailing edge fixes the circulation: Kutta's condition. Checks the section, or the
 * wing at half its semispan, 1% of the chord ahead of its tail. */
Status doubt_shape(const Wing *wing, Run *run)
{
    SCRATCH(scratch);
    WallTrace trace;
    TRY(cut_wing(wing, 0.5, &trace, &scratch, run));
    Box tail = empty_box();
    const double chord = box_size(trace.bounds).x, x = trace.bounds.high.x - 0.01 * chord;
    for (const TracePiece *piece = trace.pieces; piece < trace.pieces + trace.count; ++piece)
        if ((piece->from.x > x) != (piece->to.x > x))
            tail = box_with(tail, between(piece->from, piece->to,
                                          (x - piece->from.x) / (piece->to.x - piece->from.x)));
    const double thickness = box_size(tail).at[wing->up] / chord;
    if (trace.count && thickness > 0.025)
        run_say(run, FUDO_WARNING,
                "the tail is blunt (%.0f%% of the chord thick), or the shape does not point its "
                "nose to -x. Without viscosity such a flow may have no steady state, and its "
                "forces are not to be trusted",
                100 * thickness);
    return FUDO_OK;
}

/* The share of the wall that lies in air which has lost most of its dynamic pressure. */
static double separated_share(const EulerFlow *flow)
{
    const PolyMesh *mesh = flow->grids->mesh;
    const double mach = flow->mach;
    double wetted = 0, dead = 0;
    for (int face = mesh->inner_count; face < mesh->face_count; ++face) {
        if (!is_wall(mesh, face)) continue;
        const GasState state = wall_state(flow, face);
        const double area = norm(mesh->face_area[face]);
        wetted += area;
        if (pressure_coefficient(mach, state) < 0.6 && norm(state.velocity) < 0.2 * mach)
            dead += area;
    }
    return dead / wetted;
}

void doubt_flow(const EulerFlow *flow, double alpha, Run *run)
{
    const double separated = separated_share(flow);
    if (!flow->converged)
        run_say(run, FUDO_WARNING, "Mach %g, alpha %g did not converge: %s", flow->mach, alpha,
                flow->trouble);
    else if (flow->calmed_dead_air)
        run_say(run, FUDO_WARNING,
                "Mach %g, alpha %g settled only once any separated flow was taken at first order. "
                "Real separation depends on viscosity, so doubt these forces",
                flow->mach, alpha);
    else if (separated > 0.02)
        run_say(run, FUDO_WARNING,
                "Mach %g, alpha %g: the flow separates from %.0f%% of the wall. Real separation "
                "depends on viscosity, so doubt these forces",
                flow->mach, alpha, 100 * separated);
}
