/* Viscous flows whose answer can look right and be wrong, and meshes that cannot give one. */
#include "jobs/body/y_plus.h"
#include "jobs/wing/wing.h"

/* The wall law holds in the inner fifth of a boundary layer. Of the wall's area, this share may
 * have its first cells' centres higher than that. */
static const double WALL_LAW_HEIGHT = 0.2, MOST_COARSE_SHARE = 0.5;

/* Each model is least exact between these: the wall is resolved under the first, and has a sound
 * wall function over the second. Transition and laminar friction have no wall function. */
static const double MOST_RESOLVED_Y_PLUS[] = {
    [VISCOUS_SA] = 3, [VISCOUS_SST] = 0.6, [VISCOUS_LAMINAR] = 3};
static const double LEAST_LOG_Y_PLUS[] = {[VISCOUS_SA] = 12, [VISCOUS_SST] = 20};

static const double MOST_SEPARATED_SHARE = 0.1;
static const double LEAST_TURBULENT_REYNOLDS = 1e6, MOST_LAMINAR_REYNOLDS = 5e5,
                    LEAST_TRANSITIONAL_REYNOLDS = 2e4;

static const char *thinner_wall_advice(const Wing *wing)
{
    return wing->settings->drawing.mesh
               ? "give a mesh with layers on its walls, or give fudo the shape to mesh"
               : "lower --y-plus or --wall-spacing, or leave them and --layers out";
}

/* Whether most of the wall lies under cells that are far wider than high. */
static bool has_thin_walls(const PolyMesh *mesh)
{
    int balance = 0;
    for (int face = mesh->inner_count; face < mesh->face_count; ++face)
        if (is_wall(mesh, face) && !is_collapsed(mesh, face))
            balance +=
                pow(8 * wall_cell_height(mesh, face), mesh->dim - 1) < norm(mesh->face_area[face])
                    ? 1
                    : -1;
    return balance > 0;
}

Status check_wall_spacing(const Wing *wing, Run *run)
{
    const PolyMesh *mesh = &wing->plain.mesh;
    if (!has_viscosity(wing->settings) || wing->settings->mesh_only) return FUDO_OK;
    const double reynolds = highest_reynolds(wing), thickness = plate_thickness(wing);
    double area = 0, coarse = 0, height = 0;
    for (int face = mesh->inner_count; face < mesh->face_count; ++face) {
        if (!is_wall(mesh, face) || is_collapsed(mesh, face)) continue;
        const double own = norm(mesh->face_area[face]), y = wall_cell_height(mesh, face);
        area += own, height += own * y, coarse += own * (y > WALL_LAW_HEIGHT * thickness);
    }
    if (area == 0) return BAD_INPUT(run, "the mesh has no wall");
    const double y_plus = height / area / plate_wall_unit(reynolds, wing->settings->ref_length);
    if (coarse > MOST_COARSE_SHARE * area ||
        (wing->settings->drawing.mesh && y_plus > 100 && !has_thin_walls(mesh)))
        return BAD_INPUT(
            run,
            "the mesh suits inviscid flow only: its wall cells' centres are %.2g m high "
            "(y+ %.0f), and the boundary layer at Reynolds number %g grows to about "
            "%.2g m; %s",
            height / area, y_plus, reynolds, thickness, thinner_wall_advice(wing));
    return FUDO_OK;
}

static void warn_of_y_plus(const Wing *wing, const GasFlow *flow, const char *title, Run *run)
{
    const PolyMesh *mesh = flow->grids->mesh;
    const double y_plus = y_plus_range(mesh, mesh->inner_count, wall_y_plus_of, flow).mean;
    const ViscousModel model = flow->problem.viscous.model;
    if (y_plus < MOST_RESOLVED_Y_PLUS[model]) return;
    if (model == VISCOUS_LAMINAR || wing->trip > 0)
        run_say(run, FUDO_WARNING,
                "%s: the wall is too coarse for a laminar boundary layer, with y+ %.3g on average, "
                "so its friction%s wrong; %s",
                title, y_plus, wing->has_free_transition ? " and transition are" : " is",
                thinner_wall_advice(wing));
    else if (y_plus < LEAST_LOG_Y_PLUS[model])
        run_say(
            run, FUDO_WARNING,
            "%s: with y+ %.3g on average, the wall is too coarse for its model to resolve, and too "
            "fine "
            "for its wall function, so friction can be 10%% out; aim under %g, or at 30 or more",
            title, y_plus, MOST_RESOLVED_Y_PLUS[model] / 2);
}

double separated_share(const GasFlow *flow)
{
    const PolyMesh *mesh = flow->grids->mesh;
    double wetted = 0, separated = 0;
    for (int face = mesh->inner_count; face < mesh->face_count; ++face) {
        if (!is_wall(mesh, face)) continue;
        wetted += norm(mesh->face_area[face]);
        if (wall_cf(flow, face) < 0) separated += norm(mesh->face_area[face]);
    }
    return separated / wetted;
}

void warn_of_viscous_flow(const Wing *wing, const GasFlow *flow, const char *title, Run *run)
{
    const double separated = separated_share(flow);
    warn_of_y_plus(wing, flow, title, run);
    if (flow->converged && separated > MOST_SEPARATED_SHARE &&
        flow->problem.viscous.model != VISCOUS_LAMINAR)
        run_say(run, FUDO_WARNING,
                "%s: the flow is reversed on %.0f%% of the wall. Turbulence models are least "
                "exact in separated flow, and tend to put stall late",
                title, 100 * separated);
}

void warn_of_regime(const Wing *wing, Run *run)
{
    const WingSettings *settings = wing->settings;
    if (!has_viscosity(settings) || settings->mesh_only) return;
    const double reynolds = highest_reynolds(wing);
    if (settings->model == VISCOUS_LAMINAR && reynolds > MOST_LAMINAR_REYNOLDS)
        run_say(run, FUDO_WARNING,
                "at Reynolds number %g a real boundary layer does not stay laminar; use --model sa "
                "with --transition free",
                reynolds);
    if (settings->model != VISCOUS_LAMINAR && reynolds < LEAST_TRANSITIONAL_REYNOLDS)
        run_say(run, FUDO_WARNING,
                "at Reynolds number %g the flow is laminar; check it, or give --model laminar",
                reynolds);
    else if (settings->model != VISCOUS_LAMINAR && !settings->transition &&
             reynolds < LEAST_TURBULENT_REYNOLDS)
        run_say(run, FUDO_WARNING,
                "the flow is taken as fully turbulent. At Reynolds number %g much of a smooth "
                "wing's is laminar, and its drag differs by tens of percent; give --transition "
                "free, or --transition none if the surface is rough or tripped",
                reynolds);
}
