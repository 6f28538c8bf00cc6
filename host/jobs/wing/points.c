/* The points of a wing job. */
#include "jobs/wing/wing.h"

#include <omp.h>

/* A section has too few cells to fill a GPU, or to keep many cores busy. So its points are solved
 * side by side: each by one thread, and on a GPU in its own stream. Other points follow each other,
 * and each has the leads of the last. */
enum { SECTIONS_ON_A_GPU = 16 };

static bool has_leads(const Wing *wing)
{
    return wing->settings->target_cl.count ||
           (wing->surface.dim == 3 && wing_point_count(wing->settings) > 1);
}

static Status carry_leads(Record *record, void *state, Run *run)
{
    Wing *wing = state;
    uint64_t key = wing->plain.grids.key;
    (void)run;
    CARRY(record, key);
    if (key != wing->plain.grids.key) return FUDO_OK; /* a later fudo may mesh otherwise */
    CARRY(record, wing->led);
    for (int k = -1; k < MOST_HALVINGS; ++k) {
        const Stage *stage = k < 0 ? &wing->plain : &wing->coarse[k];
        carry_bytes(record, stage->lead, sizeof(float) * STATE_SIZE * stage->mesh.cell_count);
    }
    return FUDO_OK;
}

static void climb_ladders(Wing *wing, WingPoint *points, int count, Run *run)
{
    PHASE("iterating");
#pragma omp parallel for schedule(dynamic)                                                         \
    num_threads(threads_for_batch(&wing->summary.device, count))
    for (int p = 0; p < count; ++p)
        points[p].status = climb_ladder(wing, &points[p], false, &points[p].run);
}

/* The time in which nothing is meshed or written. */
static double solving_clock(const Wing *wing)
{
    return clock_seconds() - wing->summary.mesh_seconds;
}

static Status solve_point(Wing *wing, WingPoint *point, bool is_last, Run *run)
{
    if (!isnan(point->target_cl)) return trim_point(wing, point, run);
    if (point->stages || point->status != FUDO_OK) { /* in a batch */
        run_pass_on(&point->run, run);
        run_set_error(run, "%s", point->run.error);
    } else {
        point->status = climb_ladder(wing, point, is_last, run);
    }
    TRY(point->status);
    return adapt_point(wing, point, run);
}

static Status finish_point(Wing *wing, WingPoint *point, Run *run)
{
    Summary *summary = &wing->summary;
    const bool is_last = point->index + 1 == summary->point_count;
    const double start = solving_clock(wing);
    TRY(summary_begin_point(summary, point->index, run));
    const Status status = solve_point(wing, point, is_last, run);
    summary->solve_seconds += solving_clock(wing) - start;
    if (status == FUDO_OK) {
        TRY(poly_mesh_restore(&point->stage->mesh, false, run));
        TRY(record_wing_mesh(wing, point->stage, run));
        TRY(write_wing_point(wing, point, run));
    } else {
        char title[80];
        snprintf(title, sizeof title, "Mach %g, alpha %g", point->mach, point->alpha);
        TRY(summary_fail_point(summary, status, title,
                               json_pack("{sf sf}", "mach", point->mach, "alpha", point->alpha),
                               run));
    }
    return summary_keep_point(summary, has_leads(wing) && !is_last ? carry_leads : NULL, wing, run);
}

static Status solve_batch(Wing *wing, WingPoint *points, int count, Run *run)
{
    const double start = solving_clock(wing);
    poly_mesh_shed(&wing->plain.mesh);
    if (count > 1) climb_ladders(wing, points, count, run);
    wing->summary.solve_seconds += solving_clock(wing) - start;
    Status status = FUDO_OK;
    for (WingPoint *point = points; point < points + count; ++point) {
        if (status == FUDO_OK) status = finish_point(wing, point, run);
        arena_free(&point->flow.arena);
    }
    return status;
}

static void set_conditions(const WingSettings *settings, int index, WingPoint *point)
{
    const bool is_trimmed = settings->target_cl.count;
    const int each = wing_point_count(settings) / settings->mach.count;
    point->index = index;
    point->mach = settings->mach.at[index / each];
    point->alpha = settings->alpha.at[is_trimmed ? 0 : index % each];
    point->target_cl = is_trimmed ? settings->target_cl.at[index % each] : NAN;
}

Status solve_wing_points(Wing *wing, Run *run)
{
    Summary *summary = &wing->summary;
    const int batch = has_leads(wing) || summary->device.team ? 1
                      : summary->device.kind == GPU           ? SECTIONS_ON_A_GPU
                                                              : 4 * omp_get_max_threads();
    const double start = solving_clock(wing);
    TRY(lay_out_ladder(wing, has_leads(wing), run));
    summary->solve_seconds += solving_clock(wing) - start;
    for (int next = 0; next < summary->point_count;) {
        SCRATCH(scratch);
        WingPoint *points;
        int count = 0;
        ALLOCATE(&scratch, points, batch);
        for (bool lacks; count < batch && next < summary->point_count; ++next) {
            const bool leads_on = has_leads(wing) && next + 1 < summary->point_count;
            TRY(summary_lacks_point(summary, next, leads_on ? carry_leads : NULL, wing, &lacks,
                                    run));
            if (lacks) set_conditions(wing->settings, next, &points[count++]);
        }
        TRY(solve_batch(wing, points, count, run));
    }
    TRY(summary_collect(summary, NULL, NULL, run));
    return write_wing_polar(wing, run);
}
