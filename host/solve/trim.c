#include "solve/trim.h"

enum { ITERATIONS_PER_TURN = 15, MOST_FUTILE_TURNS = 3 };

static const double LONGEST_TURN = 2, LARGE_TURN = 0.2, MOST_TURNED = 30; /* degrees */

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

/* By the secant method; a small turn's gain is lost in the flow's own settling. */
bool update_trim(Trim *trim, GasFlow *flow)
{
    double *slope = &flow->problem.viscous.lift_slope;
    const double cl = last_coefficients(flow).cl, miss = flow->problem.viscous.target_cl - cl;
    if (trim->futile_turns >= MOST_FUTILE_TURNS || fabs(flow->turned) > radians(MOST_TURNED))
        return true;
    if (flow->iterations < trim->iteration + ITERATIONS_PER_TURN) return false;
    if (fabs(trim->angle) > radians(LARGE_TURN)) {
        const double found = (cl - trim->cl) / trim->angle;
        trim->futile_turns += found < 0.1 * *slope;
        *slope = clamped(found, 0.7 * *slope, 3 * *slope);
    }
    trim->angle = 0;
    if (fabs(miss) < 0.8 * TARGET_CL_TOLERANCE) return true;
    trim->iteration = flow->iterations, trim->cl = cl;
    trim->angle = clamped(0.9 * miss / *slope, -radians(LONGEST_TURN), radians(LONGEST_TURN));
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
