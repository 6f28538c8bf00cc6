#include "solve/gas/trim.h"

enum { ITERATIONS_PER_TURN = 15, ITERATIONS_PER_APPROACH = 10, MOST_FUTILE_TURNS = 3 };

/* In degrees. A search turns by at most the first, and measures the lift's slope over the second.
 */
static const double LONGEST_TURN = 2, LARGE_TURN = 0.2;

/* Likewise. A high angle is approached in steps of the first, for as far as the second. */
static const double APPROACH = 1, MOST_APPROACH = 12;

static Vec3 turned_about(Vec3 v, Vec3 axis, double angle)
{
    const Vec3 along = scaled(axis, dot(v, axis));
    return moved(moved(along, minus(v, along), cos(angle)), cross(v, axis), sin(angle));
}

static void turn_wind(Trim *trim, GasFlow *flow, double angle)
{
    GasCase *problem = &flow->problem;
    const Vec3 before = problem->drag, axis = problem->pitch;
    problem->drag = turned_about(before, axis, angle);
    problem->lift = turned_about(problem->lift, axis, angle);
    for (HistoryRow *at = flow->history.rows; at <= last_row(&flow->history); ++at)
        at->force = turned_about(at->force, axis, angle);
    for (int d = 0; d < 3; ++d)
        trim->wind_change[d] = flow->mach * (problem->drag.at[d] - before.at[d]);
    flow->turned += angle;
}

/* A flow stays attached at a high angle only if it gets there gradually. */
static bool approach_angle(Trim *trim, GasFlow *flow)
{
    const Viscosity *viscous = &flow->problem.viscous;
    const double left =
        clamped(flow->turned, viscous->least_turn, viscous->most_turn) - flow->turned;
    if (fabs(left) < 1e-12)
        return flow->iterations >= trim->iteration + (trim->iteration > 0) * ITERATIONS_PER_TURN;
    if (flow->iterations < trim->iteration + ITERATIONS_PER_APPROACH) return false;
    const double longest =
        fabs(flow->turned) < radians(MOST_APPROACH) ? radians(APPROACH) : INFINITY;
    trim->iteration = flow->iterations, trim->angle = clamped(left, -longest, longest);
    if (flow->iterations < flow->problem.most_iterations) turn_wind(trim, flow, trim->angle);
    return false;
}

/* By the secant method; a small turn's gain is lost in the flow's own settling. */
bool update_trim(Trim *trim, GasFlow *flow)
{
    Viscosity *viscous = &flow->problem.viscous;
    if (!viscous->is_trimmed) return approach_angle(trim, flow);
    double *slope = &viscous->lift_slope;
    const double cl = last_coefficients(flow).cl, miss = viscous->target_cl - cl;
    if (trim->futile_turns >= MOST_FUTILE_TURNS) return true;
    if (flow->iterations < trim->iteration + ITERATIONS_PER_TURN) return false;
    if (fabs(trim->angle) > radians(LARGE_TURN)) {
        const double found = (cl - trim->cl) / trim->angle;
        trim->futile_turns += found < 0.1 * *slope;
        *slope = clamped(found, 0.7 * *slope, 3 * *slope);
    }
    const double wanted =
        clamped(0.9 * miss / *slope, -radians(LONGEST_TURN), radians(LONGEST_TURN));
    trim->angle =
        clamped(flow->turned + wanted, viscous->least_turn, viscous->most_turn) - flow->turned;
    if (fabs(miss) < 0.8 * TARGET_CL_TOLERANCE || fabs(trim->angle) < 1e-12)
        return trim->angle = 0, true;
    trim->iteration = flow->iterations, trim->cl = cl;
    if (flow->iterations < flow->problem.most_iterations) turn_wind(trim, flow, trim->angle);
    return false;
}

void serialise_trim(Record *record, Trim *trim, GasFlow *flow)
{
    SERIALISE(record, "trim.iteration", trim->iteration);
    SERIALISE(record, "trim.angle", trim->angle);
    SERIALISE(record, "trim.cl", trim->cl);
    SERIALISE(record, "trim.futile_turns", trim->futile_turns);
    SERIALISE(record, "trim.wind_change", trim->wind_change);
    SERIALISE(record, "trim.lift_slope", flow->problem.viscous.lift_slope);
    SERIALISE(record, "trim.drag", flow->problem.drag);
    SERIALISE(record, "trim.lift", flow->problem.lift);
    SERIALISE(record, "trim.turned", flow->turned);
}
