/* The points of a wing job. */
#include "jobs/wing/aircraft/aircraft.h"

#include <string.h>

static int points_of_a_shape(const WingSettings *settings)
{
    return settings->mach.count * settings->beta.count * angle_count(settings);
}

double wing_point_count(const Wing *wing)
{
    return points_of_a_shape(wing->settings) * shape_count(wing);
}

/* Otherwise the points are independent, and a section's go side by side. */
bool starts_from_last_point(const Wing *wing)
{
    return !has_viscosity(wing->settings) &&
           (wing->settings->target_cl.count ||
            (wing->surface.dim == 3 && points_of_a_shape(wing->settings) > 1));
}

static Status serialise_increments(Record *record, void *state, Run *run)
{
    Wing *wing = state;
    uint64_t key = wing->plain.grids.key;
    (void)run;
    if (wing->trimming) SERIALISE(record, "last_trim", wing->last_trim);
    if (!starts_from_last_point(wing) || wing->summary.index + 1 == wing->summary.point_count)
        return FUDO_OK;
    SERIALISE(record, "mesh_key", key);
    if (key != wing->plain.grids.key) return FUDO_OK; /* a later fudo may mesh otherwise */
    SERIALISE(record, "mach_alpha_cl", wing->previous);
    wing->previous_beta =
        wing->settings->beta.count > 1 ? wing->previous_beta : wing->settings->beta.at[0];
    SERIALISE(record, "beta", wing->previous_beta);
    for (int k = -1; k < MOST_HALVINGS; ++k) {
        const MeshLevel *level = k < 0 ? &wing->plain : &wing->coarse[k];
        serialise_bytes(record, numbered("increment", k + 1).text, level->increment,
                        sizeof(float) * STATE_SIZE * level->mesh.cell_count);
    }
    return FUDO_OK;
}

static Status prepare(void *job, Run *run)
{
    return lay_out_sequence(job, starts_from_last_point(job), run);
}

/* The angle of attack changes fastest, then the sideslip, the Mach number and the shape. */
static void set_conditions(const Wing *wing, WingPoint *point)
{
    const WingSettings *settings = wing->settings;
    const bool has_target = settings->target_cl.count;
    const int index = point->base.index, angles = angle_count(settings);
    point->alpha = settings->alpha.at[has_target ? 0 : index % angles];
    point->target_cl = has_target ? settings->target_cl.at[index % angles] : NAN;
    point->beta = settings->beta.at[index / angles % settings->beta.count];
    point->mach = settings->mach.at[index / angles / settings->beta.count % settings->mach.count];
    point->deflections = deflections_of(wing, index / points_of_a_shape(settings));
}

static Status solve(void *job, void *own, Run *run)
{
    Wing *wing = job;
    WingPoint *point = own;
    set_conditions(wing, point);
    if (wing->control_count && !wing->trimming) TRY(deflect_wing(wing, &point->deflections, run));
    TRY((wing->trimming ? trim_point : solve_point)(wing, point, run));
    return wing->settings->finds_stability ? find_derivatives(wing, point, run) : FUDO_OK;
}

static Status describe(void *job, void *own, Run *run)
{
    const WingPoint *point = own;
    if (point->base.is_last && point->level->mesh.dim == 3)
        grids_release_stencils(&point->level->grids);
    TRY(poly_mesh_restore_interior(&point->level->mesh, true, run));
    TRY(record_wing_mesh(job, point->level, run));
    return write_wing_point(job, point, run);
}

#define APPEND(title, ...)                                                                         \
    snprintf((title) + strlen(title), sizeof(PointTitle) - strlen(title), __VA_ARGS__)

void title_point(const Wing *wing, const WingPoint *point, PointTitle title)
{
    snprintf(title, sizeof(PointTitle), "Mach %g, alpha %g", point->mach, point->alpha);
    if (wing->settings->beta.count > 1) APPEND(title, ", beta %g", point->beta);
    for (int c = 0; c < wing->control_count; ++c)
        if (point->deflections.at[c] != 0 || wing->controls[c].angles.count > 1)
            APPEND(title, ", %s %.4g", wing->controls[c].name, point->deflections.at[c]);
}

static json_t *conditions(void *job, void *own, PointTitle title)
{
    const WingPoint *point = own;
    title_point(job, point, title);
    if (!isnan(point->target_cl)) APPEND(title, ", in search of CL %g", point->target_cl);
    return point_conditions(job, point);
}

static void release(void *job, void *own)
{
    arena_free(&((WingPoint *)own)->flow.arena);
    poly_mesh_release_interior(&((Wing *)job)->plain.mesh);
}

static const Sweep WING_SWEEP = {
    sizeof(WingPoint), prepare,    solve,   NULL,
    describe,          conditions, release, .serialise = serialise_increments};

Status solve_wing_points(Wing *wing, Run *run)
{
    const bool in_turn = starts_from_last_point(wing) || wing->settings->adapt ||
                         wing->control_count || wing->surface.dim == 3;
    TRY(sweep_run(&WING_SWEEP, wing, &wing->summary, in_turn ? 1 : side_by_side(&wing->summary),
                  run));
    TRY(write_aerodynamic_table(wing, run));
    return write_wing_polar(wing, run);
}
