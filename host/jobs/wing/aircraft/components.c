/* The six components of a load, and the drag's causes. */
#include "analysis/far_field.h"
#include "jobs/wing/aircraft/aircraft.h"

const char *const COMPONENT_KEYS[] = {"cl", "cd", "cm", "cs", "c_roll", "c_yaw"};

/* Below this induced drag, its error of a count or so leaves the span efficiency unknown. */
static const double LEAST_INDUCED_DRAG = 1e-3;

/* A half model's mirror image cancels its lateral loads. */
Components components_of(const Wing *wing, const GasCase *problem, Load load)
{
    const Coefficients of = in_wind_axes(problem, load.force, load.moment);
    if (wing->is_half || wing->surface.dim == 2) return (Components){{of.cl, of.cd, of.cm}};
    const Vec3 forward = cross(problem->lift, problem->pitch);
    const double per_span = wing->settings->ref_length / wing->span;
    return (Components){{of.cl, of.cd, of.cm, dot(load.force, cross(problem->lift, problem->drag)),
                         per_span * dot(load.moment, forward),
                         -per_span * dot(load.moment, problem->lift)}};
}

Components last_components(const Wing *wing, const GasFlow *flow)
{
    const HistoryRow last = final_row(flow);
    return components_of(wing, &flow->problem, (Load){last.force, last.moment});
}

static WallStress wall_stress(const void *flow, int face)
{
    return (WallStress){wall_cp(flow, face), wall_friction(flow, face)};
}

Wall wall_of(const Wing *wing, const GasFlow *flow)
{
    return (Wall){walls_of(flow),     flow,
                  wall_stress,        wing->ref_point,
                  flow->problem.area, wing->settings->ref_length};
}

Status add_drag_by_cause(const Wing *wing, const GasFlow *flow, json_t *point, Run *run)
{
    if (!flow->converged || flow->grids->mesh->immersion) return FUDO_OK;
    const Coefficients of = last_coefficients(flow);
    const bool has_span = wing->surface.dim == 3;
    DragByCause causes;
    TRY(drag_by_cause(flow, of.cd, &causes, run));
    const double ideal =
        of.cl * of.cl * (1 + wing->is_half) * flow->problem.area / (M_PI * wing->span * wing->span);
    const bool has_efficiency =
        has_span && lesser(ideal, causes.induced) > LEAST_INDUCED_DRAG && !wing->propeller_count;
    char efficiency[48] = "";
    if (has_efficiency)
        snprintf(efficiency, sizeof efficiency, "; span efficiency %.3f", ideal / causes.induced);
    run_say(run, FUDO_RESULT, "  drag: induced %.5f, wave %.5f, viscous %.5f, spurious %.5f%s",
            causes.induced, causes.wave, causes.viscous, causes.spurious, efficiency);
    NEED(!json_object_update_new(
        point, json_pack("{sf sf sf sf so*}", "cd_induced", causes.induced, "cd_wave", causes.wave,
                         "cd_viscous", causes.viscous, "cd_spurious", causes.spurious,
                         "span_efficiency", real_if(has_efficiency, ideal / causes.induced))));
    return FUDO_OK;
}
