/* Pressure from measured planes and volumes of velocity. Frames pass through a short window, so a
 * series of any length takes the memory of one batch. */
#include "jobs/piv/piv.h"

enum { SHORT_SERIES = 10 }; /* seconds; its checkpoints would take longer than it does */

static Frame *frame_of(const Piv *piv, const SweepPoint *point)
{
    Frame *frame =
        piv->volumes[1].volume.count ? piv->volumes[1].volume.levels : piv->window + piv->solved;
    while (frame->point != point->index) ++frame;
    return frame;
}

static const BadFrame *bad_frame_of(const Piv *piv, const SweepPoint *point)
{
    for (int k = 0; k < piv->bad_points; ++k)
        if (piv->bad[k].point == point->index) return &piv->bad[k];
    return NULL;
}

static Status solve_planes(Piv *piv, Frame **frames, int count, Run *run)
{
    for (int f = 0; f < count; ++f) {
        ALLOCATE(&frames[f]->plane.arena, frames[f]->pressure, block_size(&frames[f]->plane.block));
    }
    TRY(solve_round_body(piv, &piv->solver, frames, count, run));
    for (int f = 0; f < count; ++f)
        TRY(find_loads_and_noise(piv, &piv->solver, (Volume){frames[f], 1}, run));
    return FUDO_OK;
}

static Status solve_volume(Piv *piv, Volume volume, Run *run)
{
    SCRATCH(scratch);
    PressureSolver *solver = &piv->volume_solver;
    Frame **frames;
    NEED(frames = arena_allocate(&scratch, volume.count, sizeof(Frame *)));
    EACH_LEVEL(frame, volume)
    {
        ALLOCATE(&frame->plane.arena, frame->pressure, block_size(&frame->plane.block));
        frames[frame->layer] = frame;
    }
    const Volume before = piv->volumes[0].volume;
    if (!before.count || !have_one_grid(before, volume)) pressure_close(solver);
    solver->device = piv->solver.device, solver->settings = piv->solver.settings,
    solver->volume = volume;
    if (!solver->worker_count) TRY(pressure_open(solver, &volume.levels->plane, 1, run));
    TRY(solve_round_body(piv, solver, frames, volume.count, run));
    TRY(find_loads_and_noise(piv, solver, volume, run));
    if (!piv->volumes[2].volume.count) pressure_close(solver); /* to make room for the results */
    return FUDO_OK;
}

static Status solve_together(void *job, void *points, int point_count, Run *run)
{
    SCRATCH(scratch);
    Piv *piv = job;
    Frame **frames;
    NEED(frames = arena_allocate(&scratch, point_count, sizeof(Frame *)));
    int count = 0;
    for (const SweepPoint *point = points; point < (SweepPoint *)points + point_count; ++point)
        if (!bad_frame_of(piv, point)) frames[count++] = frame_of(piv, point);
    if (!count) return FUDO_OK;
    const Volume volume = piv->volumes[1].volume;
    const Interrupt outer = set_interrupt(piv->summary.checkpoints.interrupt);
    const Status status =
        volume.count ? solve_volume(piv, volume, run) : solve_planes(piv, frames, count, run);
    set_interrupt(outer);
    TRY(status);
    const double solved_at = clock_seconds();
    TRY(write_tables(piv, frames, count, run));
    piv->summary.solve_seconds -= clock_seconds() - solved_at; /* writing is not solving */
    return FUDO_OK;
}

static Status describe_point(void *job, void *point, Run *run)
{
    const BadFrame *bad = bad_frame_of(job, point);
    return bad ? write_bad_frame(job, bad, run) : write_frame(job, frame_of(job, point), run);
}

static void release_point(void *job, void *point)
{
    (void)point;
    arena_free(&((Piv *)job)->fields.arena);
}

static const Sweep PIV_SWEEP = {sizeof(SweepPoint),
                                .solve_together = solve_together,
                                describe_point,
                                NULL,
                                release_point,
                                serialise_frame,
                                true,
                                SHORT_SERIES};

/* A rank that skips files counts them all the same. */
static int next_point(Piv *piv, int frame)
{
    if (piv->skips_files) piv->points = frame;
    return piv->points++;
}

static void count_bad_frames(Piv *piv, int before)
{
    for (; piv->bad_points < piv->bad_count && piv->bad[piv->bad_points].number < before;
         ++piv->bad_points)
        piv->bad[piv->bad_points].point = next_point(piv, piv->bad[piv->bad_points].number);
}

/* Makes points of those frames that are wanted, and solves and writes them. */
static Status solve_points(Piv *piv, Frame *frames, int count, Run *run)
{
    const int first = piv->points;
    for (Frame *frame = frames; frame < frames + count; ++frame) {
        const bool is_point = piv->settings->average || is_wanted(piv, &frame->plane);
        if (is_point) count_bad_frames(piv, frame->number);
        frame->point = is_point ? next_point(piv, frame->number) : -1;
        if (is_point && !piv->has_folder) TRY(open_piv_folder(piv, frame, run));
    }
    if (!frames && piv->has_folder) count_bad_frames(piv, piv->frames_read);
    if (!frames && piv->skips_files) piv->points = piv->frames_read;
    piv->summary.point_count = piv->points + (frames && piv->is_series);
    TRY(check_for_stop(&piv->summary.checkpoints, run));
    return sweep_points(&PIV_SWEEP, piv, &piv->summary, first, piv->points, piv->points - first,
                        run);
}

/* Solves and writes the frames in the window. If more are to come, the last waits for its
 * neighbour. */
static Status empty_window(Piv *piv, bool more_to_come, Run *run)
{
    if (!piv->waiting) return FUDO_OK;
    const int cleaned = 2 * piv->solved; /* those kept last time */
    if (!piv->settings->average)
        TRY(clean_frames(piv, piv->window + cleaned, piv->waiting - cleaned, run));
    for (int f = cleaned; f < piv->waiting; ++f)
        TRY(add_convection(piv, (Volume){&piv->window[f], 1}, run));
    link_neighbours(piv, piv->window, piv->waiting, run);
    TRY(solve_points(piv, piv->window + piv->solved, piv->waiting - more_to_come - piv->solved,
                     run));

    const int kept = more_to_come ? 2 : 0, gone = piv->waiting - kept;
    for (int f = 0; f < gone; ++f) arena_free(&piv->window[f].plane.arena);
    for (int f = 0; f < kept; ++f) piv->window[f] = piv->window[gone + f];
    piv->waiting = kept;
    piv->solved = kept / 2;
    return FUDO_OK;
}

static Status take_grid_of(Piv *piv, const Plane *plane, Run *run)
{
    if (same_block(&piv->solver.block, &plane->block)) return FUDO_OK;
    TRY(empty_window(piv, false, run));
    pressure_close(&piv->solver);
    return open_solver(piv, plane, run);
}

/* Solves the volume that has waited for this one, which may be of no levels, and is taken over. */
static Status pass_volume(Piv *piv, Gathered *next, Run *run)
{
    Gathered *window = piv->volumes;
    window[2] = *next, *next = (Gathered){0};
    if (window[1].volume.count && window[2].volume.count)
        link_volumes(piv, window[1].volume, window[2].volume, run);
    if (window[1].volume.count)
        TRY(solve_points(piv, window[1].volume.levels, window[1].volume.count, run));
    free_gathered(window);
    window[0] = window[1], window[1] = window[2], window[2] = (Gathered){0};
    return FUDO_OK;
}

/* Takes over its frames. */
static Status queue_frames(Piv *piv, Gathered *next, Run *run)
{
    Frame *frame = next->volume.levels;
    piv->is_series |= (frame->number > 0 && !piv->settings->plane) || frame->layers;
    TRY(take_grid_of(piv, &frame->plane, run));
    if (frame->layers) {
        TRY(empty_window(piv, false, run));
        if (!piv->settings->average) TRY(clean_frames(piv, frame, frame->layers, run));
        TRY(add_convection(piv, next->volume, run));
        return pass_volume(piv, next, run);
    }
    TRY(pass_volume(piv, &(Gathered){0}, run));
    if (piv->waiting == 0) RESIZE(&piv->arena, piv->window, piv->solver.capacity + 2);
    piv->window[piv->waiting++] = *frame;
    frame->plane.arena = (Arena){0};
    return piv->waiting - piv->solved > piv->solver.capacity ? empty_window(piv, true, run)
                                                             : FUDO_OK;
}

static Status finish_series(Piv *piv, Run *run)
{
    const Status status = sweep_collect(&PIV_SWEEP, piv, &piv->summary, run);
    for (size_t p = 0; p < json_array_size(piv->cgns_names); ++p)
        if (json_is_string(json_array_get(piv->cgns_names, p)))
            json_object_set(json_array_get(piv->summary.points, p), "cgns",
                            json_array_get(piv->cgns_names, p));
    return cgns_series_close(&piv->cgns, status);
}

static Status solve_frames(Piv *piv, Run *run)
{
    TRY(piv->settings->average ? read_average(piv, run) : prepare_convection(piv, run));
    if (piv->settings->average && piv->mean.volume.count) TRY(queue_frames(piv, &piv->mean, run));
    for (bool more = !piv->settings->average; more;) {
        Gathered next;
        Status status = gather_frames(piv, &next, run);
        more = status == FUDO_OK && next.volume.count;
        if (more && piv->steps == 1) choose_share_of_files(piv, next.volume);
        if (more) status = queue_frames(piv, &next, run);
        free_gathered(&next);
        TRY(status);
    }
    if (piv->bad_count && piv->bad_count == piv->frames_read)
        return BAD_INPUT(run, "%s", piv->bad->error);
    if (!isnan(piv->settings->frame_rate) && piv->steps < 2 && !piv->skips_files && !piv->bad_count)
        return BAD_INPUT(run, "--frame-rate needs a series, and there is one frame");
    TRY(empty_window(piv, false, run));
    TRY(pass_volume(piv, &(Gathered){0}, run));
    TRY(solve_points(piv, NULL, 0, run));
    if (piv->has_folder) return finish_series(piv, run);
    return BAD_INPUT(run,
                     "--plane %s: none of the %d planes lies there; without --plane, each is "
                     "solved and its level shown",
                     piv->settings->plane, piv->frames_read);
}

static Status run_steps(Piv *piv, Run *run)
{
    TRY(resolve_piv_options(piv, run));
    TRY(summary_start(piv->task, &piv->summary, run));
    piv->solver.device = &piv->summary.device;
    run_say(run, FUDO_NOTE, "Fluid: density %g kg/m3, kinematic viscosity %g m2/s",
            piv->settings->density, piv->settings->viscosity);
    warn_of_order(piv, run);
    TRY(solve_frames(piv, run));
    TRY(write_piv_report(piv, run));
    pressure_close(&piv->solver), pressure_close(&piv->volume_solver); /* for their timings */
    return summary_finish(&piv->summary, run);
}

static Status run_piv(Case *task, Run *run)
{
    Piv piv = {.task = task, .settings = task->settings, .cgns_names = json_array()};
    const Status status = run_steps(&piv, run);
    cgns_series_close(&piv.cgns,
                      status == FUDO_BAD_INPUT ? FUDO_OK : status); /* the frames so far are good */
    for (int f = 0; f < piv.waiting; ++f) arena_free(&piv.window[f].plane.arena);
    for (int v = 0; v < COUNT_OF(piv.volumes); ++v) free_gathered(&piv.volumes[v]);
    free_gathered(&piv.mean);
    forget_early_files(&piv);
    arena_free(&piv.ahead.plane.arena);
    arena_free(&piv.cgns_grid.arena);
    pressure_close(&piv.solver);
    pressure_close(&piv.volume_solver);
    plane_reader_close(&piv.reader);
    json_decref(piv.cgns_names);
    summary_free(&piv.summary);
    arena_free(&piv.arena);
    return status;
}

const Job PIV_JOB = {
    .name = "piv",
    .summary = "Pressure and loads from measured velocities",
    .input_key = "files",
    .input_usage = "FILE...",
    .input_help = "A FILE is an export of DaVis, Insight, Dantec, OpenPIV or PIVlab, or Tecplot, "
                  "CSV, CGNS, .vc7, .mat, NetCDF or HDF5.\n"
                  "It holds planes, volumes or scattered vectors.\n"
                  "Several files, or several zones in one, are frames in the order given.",
    .options = PIV_OPTIONS,
    .settings_size = sizeof(PivSettings),
    .run = run_piv,
};
