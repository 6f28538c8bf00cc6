/* Flows whose inviscid answer can look right and be wrong, and iterations that fell short. */
#include "jobs/wing/wing.h"

/* A turbulent boundary layer separates behind a shock from Mach 1.3, and the same flow's inviscid
 * shock is stronger by about 0.15. */
static const double MOST_SHOCK_MACH = 1.45;

/* A single element stalls when Cp rises by 14 from its peak to its tail, or sooner (Valarezo and
 * Chin). A slat holds more, up to M^2 Cp = -1 (Smith). A coarse mesh smears the peak, so the
 * incidence has its limits too, in degrees. */
static const double LEAST_CP = -13;
static const double MOST_INCIDENCE[] = {[2] = 17, [3] = 20}, MOST_SLOTTED_INCIDENCE = 35;

/* The share of the wall that lies in air which has lost most of its dynamic pressure. */
static double dead_air_share(const GasFlow *flow)
{
    const PolyMesh *mesh = walls_of(flow);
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

static double piece_mach(const GasFlow *flow, const TracePiece *piece)
{
    return local_mach(flow->mach, wall_state(flow, piece->face));
}

/* The extremes over a body's sections. */
typedef struct {
    double shock_mach, least_cp;
    bool has_stalled;
    Vec3 shock_at, peak_at;
} SectionPeaks;

/* A shock is a fall of the Mach number over a few faces, to about 1 or, if it is swept, by much. */
static bool is_before_shock(const GasFlow *flow, const WallTrace *trace, int first)
{
    enum { SHOCK_FACES = 6 };
    const TracePiece *piece = &trace->pieces[first];
    const int way =
        dot(wall_state(flow, piece->face).velocity, minus(piece->to, piece->from)) > 0 ? 1 : -1;
    const double behind = greater(1.05, piece_mach(flow, piece) - 0.5);
    for (int k = 1; k <= SHOCK_FACES; ++k)
        if (piece_mach(
                flow,
                &trace->pieces[(first + trace->count + way * k % trace->count) % trace->count]) <
            behind)
            return true;
    return false;
}

static Status add_section_peaks(const Wing *wing, const GasFlow *flow, double fraction,
                                SectionPeaks *peaks, Run *run)
{
    SCRATCH(scratch);
    WallTrace trace;
    TRY(cut_wing(wing, flow->grids->mesh, fraction, &trace, &scratch, run));
    if (!trace.count) return FUDO_OK;
    Vec3 nose = trace.pieces->from, tail = nose;
    double least_cp = 0;
    bool has_slots = false;
    for (int k = 0; k < trace.count; ++k) {
        const TracePiece *piece = &trace.pieces[k];
        const double mach = piece_mach(flow, piece), cp = wall_cp(flow, piece->face);
        if (mach > peaks->shock_mach && is_before_shock(flow, &trace, k))
            peaks->shock_mach = mach, peaks->shock_at = piece->from;
        if (cp < peaks->least_cp) peaks->least_cp = cp, peaks->peak_at = piece->from;
        if (piece->from.x < nose.x) nose = piece->from;
        if (piece->from.x > tail.x) tail = piece->from;
        least_cp = lesser(least_cp, cp);
        has_slots |= k && distance(piece[-1].to, piece->from) > 1e-3 * box_size(trace.bounds).x;
    }
    const Vec3 chord = minus(tail, nose);
    const double incidence =
        atan2(fabs(dot(chord, flow->problem.lift)), dot(chord, flow->problem.drag));
    peaks->has_stalled |=
        least_cp < lesser(has_slots ? -1 / (flow->mach * flow->mach) : 0, LEAST_CP) ||
        (incidence >
             radians(has_slots ? MOST_SLOTTED_INCIDENCE : MOST_INCIDENCE[wing->surface.dim]) &&
         !is_round_body(wing));
    return FUDO_OK;
}

/* As text, in the drawing's axes. */
typedef struct {
    char text[64];
} Place;

static Place place_of(const Wing *wing, Vec3 point)
{
    const Vec3 at = to_drawing(&wing->drawing.axes, point);
    Place place;
    snprintf(place.text, sizeof place.text,
             wing->surface.dim == 2 ? "(%.3g, %.3g)" : "(%.3g, %.3g, %.3g)", at.x, at.y, at.z);
    return place;
}

/* What a boundary layer would not stand, in a subsonic stream. */
static Status warn_of_sections(const Wing *wing, const GasFlow *flow, const char *title, Run *run)
{
    static const double CUTS[] = {0.5, 0.25, 0.75, -0.25, -0.5, -0.75};
    const int dim = wing->surface.dim;
    SectionPeaks peaks = {0};
    for (int k = 0; k < (dim == 2 ? 1 : wing->drawing.symmetry_axis ? 3 : COUNT_OF(CUTS)); ++k)
        TRY(add_section_peaks(wing, flow, CUTS[k], &peaks, run));
    if (peaks.has_stalled)
        run_say(run, FUDO_WARNING,
                "%s is likely past stall: the suction peak has Cp %.3g at %s. Inviscid flow stays "
                "attached where a real one would not, so its lift is not to be trusted",
                title, peaks.least_cp, place_of(wing, peaks.peak_at).text);
    if (peaks.shock_mach > MOST_SHOCK_MACH)
        run_say(
            run, FUDO_WARNING,
            "%s has a strong shock, with Mach %.2f before it at %s. A real boundary layer would "
            "separate there, with less lift and the shock further forward",
            title, peaks.shock_mach, place_of(wing, peaks.shock_at).text);
    return FUDO_OK;
}

static void warn_of_target(const WingPoint *point, Run *run)
{
    const double cl = last_coefficients(&point->flow).cl, miss = cl - point->target_cl;
    char cause[200] = "The flow there did not converge";
    if (!(fabs(miss) >= TARGET_CL_TOLERANCE)) return;
    if (is_viscous(&point->flow.problem) && !point->flow.has_diverged)
        snprintf(cause, sizeof cause,
                 "The target is likely past the maximum lift; sweep --alpha to see");
    else if (!isnan(point->search.cl))
        snprintf(cause, sizeof cause, "%s; the nearest converged CL was %.4f, at alpha %g",
                 !point->search.is_exhausted
                     ? "The flow there did not converge, so the target may be out of reach"
                 : point->search.is_bracketed ? "The lift jumps past the target"
                                              : "The target is out of reach",
                 point->search.cl, point->search.alpha);
    run_say(run, FUDO_WARNING,
            "Mach %g: --target-cl %g was missed. The search ended at its %s angle, alpha %g, with "
            "CL %.4f, "
            "%.4f %s. %s",
            point->mach, point->target_cl, point->search.trials == 1 ? "first" : "last",
            point->alpha, cl, fabs(miss), miss * point->target_cl < 0 ? "short" : "over", cause);
}

/* Of the drag, on faces that look within 25 degrees of downstream. */
static double base_share(const GasFlow *flow)
{
    const PolyMesh *mesh = walls_of(flow);
    double base = 0, total = 0;
    for (int face = mesh->inner_count; face < mesh->face_count; ++face) {
        if (!is_wall(mesh, face)) continue;
        const double facing = dot(mesh->face_area[face], flow->problem.drag);
        const double drag = pressure_coefficient(flow->mach, wall_state(flow, face)) * facing;
        total += drag;
        if (facing < -0.9 * norm(mesh->face_area[face])) base += drag;
    }
    return total > 0 ? base / total : 0;
}

static void warn_of_dead_air(const Wing *wing, const GasFlow *flow, const char *title, Run *run)
{
    const double separated = dead_air_share(flow);
    if (flow->fallback.matters)
        run_say(
            run, FUDO_WARNING,
            "%s settled, to %g%%, only once %d oscillating cells were taken at first order, as at "
            "%s. "
            "Air that is separated or trapped depends on viscosity, so these forces are uncertain",
            title, 100 * greater(FALLBACK_TOLERANCE, flow->problem.tolerance), flow->fallback.cells,
            place_of(wing, flow->grids->mesh->cell_centre[flow->fallback.example]).text);
    else if (flow->mach > 1 && base_share(flow) > 0.05)
        run_say(run, FUDO_WARNING,
                "%s: the base carries %.0f%% of the drag. Its pressure depends on viscosity, and "
                "inviscid flow puts it too low; the pressures ahead of it are unaffected",
                title, 100 * base_share(flow));
    else if (separated > 0.02)
        run_say(run, FUDO_WARNING,
                "%s: the flow separates from %.0f%% of the wall. Real separation "
                "depends on viscosity, so these forces are uncertain",
                title, 100 * separated);
}

Status warn_of_flow(const Wing *wing, const WingPoint *point, Run *run)
{
    const GasFlow *flow = &point->flow;
    PointTitle title;
    title_point(wing, point, title);
    warn_of_target(point, run);
    if (point->search.is_exhausted || point->is_untrimmed) return FUDO_OK;
    if (is_viscous(&flow->problem) && flow->mach > 1 && base_share(flow) > 0.05)
        run_say(run, FUDO_WARNING,
                "%s: the base carries %.0f%% of the pressure drag, and steady turbulence models "
                "put its "
                "pressure too low; the pressures ahead of it are unaffected",
                title, 100 * base_share(flow));
    if (is_viscous(&flow->problem)) warn_of_viscous_flow(wing, flow, title, run);
    if (flow->mean.first)
        run_say(
            run, FUDO_WARNING,
            "%s will not settle, as happens past stall, in buffet or behind a long laminar bubble. "
            "CL swings by %.2g and CD by "
            "%.2g (rms), and the forces are means from iteration %d on. The fields and the parts' "
            "forces are those of the last iteration, which is no step in time",
            title, flow->mean.cl_swing, flow->mean.cd_swing, flow->mean.first);
    else if (flow->problem.viscous.is_trimmed && !flow->has_diverged &&
             flow->iterations < flow->problem.most_iterations &&
             fabs(last_coefficients(flow).cl - point->target_cl) >= TARGET_CL_TOLERANCE)
        return FUDO_OK; /* the missed target says it all */
    else if (!flow->converged && flow->spread > 0)
        run_say(
            run, FUDO_WARNING,
            "%s did not converge: %s. The forces moved by %.3g%% in the last quarter of the run",
            title, flow->trouble, 100 * flow->spread);
    else if (!flow->converged)
        run_say(run, FUDO_WARNING, "%s did not converge: %s", title, flow->trouble);
    if (is_viscous(&flow->problem) && flow->fallback.matters)
        run_say(run, FUDO_WARNING,
                "%s: %d cells would not settle and were taken at first order, as at %s, which adds "
                "false drag; compare with another --resolution",
                title, flow->fallback.cells,
                place_of(wing, flow->grids->mesh->cell_centre[flow->fallback.example]).text);
    if (is_viscous(&flow->problem)) return FUDO_OK;
    if (flow->converged) warn_of_dead_air(wing, flow, title, run);
    if (flow->is_wandering)
        run_say(run, FUDO_WARNING,
                "%s: the forces keep wandering by %.2g%% of their size, which is over --tolerance",
                title, 100 * flow->spread);
    if (flow->is_at_rounding)
        run_say(run, FUDO_WARNING,
                "%s: single precision cannot meet --tolerance %g, as its rounding moves the forces "
                "by %.1g "
                "of their size; use --precision double",
                title, flow->problem.tolerance, flow->spread);
    const bool is_sound =
        flow->converged || last_row(&flow->history)->iteration >= 100; /* past its start */
    return is_sound && flow->mach < 1 ? warn_of_sections(wing, flow, title, run) : FUDO_OK;
}
