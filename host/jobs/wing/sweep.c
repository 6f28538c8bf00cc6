/* The points of a wing job. */
#include "jobs/wing/wing.h"

/* Otherwise the points are independent, and a section's go side by side. */
static bool starts_from_last_point(const Wing *wing)
{
    return !has_viscosity(wing->settings) &&
           (wing->settings->target_cl.count ||
            (wing->surface.dim == 3 && wing_point_count(wing->settings) > 1));
}

static Status serialise_increments(Record *record, void *state, Run *run)
{
    Wing *wing = state;
    uint64_t key = wing->plain.grids.key;
    (void)run;
    if (!starts_from_last_point(wing) || wing->summary.index + 1 == wing->summary.point_count)
        return FUDO_OK;
    SERIALISE(record, "mesh_key", key);
    if (key != wing->plain.grids.key) return FUDO_OK; /* a later fudo may mesh otherwise */
    SERIALISE(record, "mach_alpha_cl", wing->previous);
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

static void set_conditions(const WingSettings *settings, WingPoint *point)
{
    const bool is_trimmed = settings->target_cl.count;
    const int index = point->base.index, each = wing_point_count(settings) / settings->mach.count;
    point->mach = settings->mach.at[index / each];
    point->alpha = settings->alpha.at[is_trimmed ? 0 : index % each];
    point->target_cl = is_trimmed ? settings->target_cl.at[index % each] : NAN;
}

static Status solve(void *job, void *own, Run *run)
{
    Wing *wing = job;
    WingPoint *point = own;
    set_conditions(wing->settings, point);
    if (!isnan(point->target_cl) && !has_viscosity(wing->settings))
        return trim_point(wing, point, run);
    TRY(solve_sequence(wing, point, point->base.is_last, run));
    return adapt_point(wing, point, run);
}

static Status describe(void *job, void *own, Run *run)
{
    const WingPoint *point = own;
    TRY(poly_mesh_restore_interior(&point->level->mesh, false, run));
    TRY(record_wing_mesh(job, point->level, run));
    return write_wing_point(job, point, run);
}

static json_t *conditions(void *job, void *own, PointTitle title)
{
    const WingPoint *point = own;
    (void)job;
    snprintf(title, sizeof(PointTitle),
             isnan(point->target_cl) ? "Mach %g, alpha %g"
                                     : "Mach %g, alpha %g, in search of CL %g",
             point->mach, point->alpha, point->target_cl);
    return json_pack("{sf sf so*}", "mach", point->mach, "alpha", point->alpha, "target_cl",
                     real_if(true, point->target_cl));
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
    const bool in_turn =
        starts_from_last_point(wing) || wing->settings->adapt || wing->surface.dim == 3;
    TRY(sweep_run(&WING_SWEEP, wing, &wing->summary, in_turn ? 1 : side_by_side(&wing->summary),
                  run));
    return write_wing_polar(wing, run);
}
