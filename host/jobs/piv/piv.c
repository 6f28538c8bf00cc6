/* Pressure from measured planes of velocity. Frames pass through a short window, so a series of any
 * length takes the memory of one batch. */
#include "jobs/piv/piv.h"

enum { SHORT_SERIES = 10 }; /* seconds; its checkpoints would take longer than it does */

static Frame *frame_of(const Piv *piv, const SweepPoint *point)
{
    Frame *frame = piv->window + piv->solved;
    while (frame->point != point->index) ++frame;
    return frame;
}

static const BadFrame *bad_frame_of(const Piv *piv, const SweepPoint *point)
{
    for (int k = 0; k < piv->bad_points; ++k)
        if (piv->bad[k].point == point->index) return &piv->bad[k];
    return NULL;
}

static Status solve_together(void *job, void *points, int point_count, Run *run)
{
    SCRATCH(scratch);
    Piv *piv = job;
    PressureTask *tasks;
    ALLOCATE(&scratch, tasks, point_count);
    int count = 0;
    for (const SweepPoint *point = points; point < (SweepPoint *)points + point_count; ++point) {
        if (bad_frame_of(piv, point)) continue;
        Frame *frame = tasks[count].frame = frame_of(piv, point);
        ALLOCATE(&frame->plane.arena, frame->pressure, block_size(&frame->plane.block));
        tasks[count++].pressure = frame->pressure;
    }
    if (!count) return FUDO_OK;
    TRY(pressure_solve(&piv->solver, tasks, count, NULL, run));
    for (int t = 0; t < count; ++t) {
        tasks[t].frame->reading = tasks[t].reading;
        if (piv->settings->noise)
            TRY(study_noise(&piv->solver, tasks[t].frame, piv->noise, piv->settings->samples, run));
    }
    const double solved_at = clock_seconds();
    TRY(write_tables(piv, tasks, count, run));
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

static void count_bad_frames(Piv *piv, int before)
{
    while (piv->bad_points < piv->bad_count && piv->bad[piv->bad_points].number < before)
        piv->bad[piv->bad_points++].point = piv->points++;
}

/* Solves and writes the frames in the window. If more are to come, the last waits for its
 * neighbour. */
static Status empty_window(Piv *piv, bool more_to_come, Run *run)
{
    const int first = piv->points;
    const int cleaned =
        piv->settings->average ? piv->waiting : 2 * piv->solved; /* those kept last time */
    TRY(clean_frames(piv, piv->window + cleaned, piv->waiting - cleaned, run));
    link_neighbours(piv, piv->window, piv->waiting, run);
    for (Frame *frame = piv->window + piv->solved;
         frame < piv->window + piv->waiting - more_to_come; ++frame) {
        const bool is_point = piv->settings->average || is_wanted(piv, &frame->plane);
        if (is_point) count_bad_frames(piv, frame->number);
        frame->point = is_point ? piv->points++ : -1;
        if (is_point && !piv->has_folder) TRY(open_piv_folder(piv, frame, run));
    }
    if (!more_to_come && piv->has_folder) count_bad_frames(piv, piv->frames_read);
    piv->summary.point_count = piv->points + more_to_come;
    TRY(check_for_stop(&piv->summary.checkpoints, run));
    TRY(sweep_points(&PIV_SWEEP, piv, &piv->summary, first, piv->points, piv->waiting, run));

    const int kept = more_to_come ? 2 : 0, gone = piv->waiting - kept;
    for (int f = 0; f < gone; ++f) arena_free(&piv->window[f].plane.arena);
    for (int f = 0; f < kept; ++f) piv->window[f] = piv->window[gone + f];
    piv->waiting = kept;
    piv->solved = kept / 2;
    return FUDO_OK;
}

static Status end_grid(Piv *piv, Run *run)
{
    TRY(empty_window(piv, false, run));
    pressure_close(&piv->solver);
    ++piv->grids;
    return FUDO_OK;
}

/* Takes over the frame. */
static Status queue_frame(Piv *piv, Frame *frame, Run *run)
{
    piv->is_series = (frame->number > 0 && !piv->settings->plane) || piv->bad_count;
    if (piv->solver.worker_count && !same_block(&piv->solver.block, &frame->plane.block))
        TRY(end_grid(piv, run));
    TRY(open_solver(piv, &frame->plane, run));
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

/* Takes the run's error as a frame's. So many in a row show a fault of the options, or of all. */
static Status add_bad_frame(Piv *piv, Run *run)
{
    enum { MOST_IN_A_ROW = 100 };
    const char *path = piv->reader.files.paths[piv->reader.next_path - 1];
    const int number = piv->frames_read++, earlier = piv->bad_count - MOST_IN_A_ROW;
    if (earlier >= 0 && piv->bad[earlier].number == number - MOST_IN_A_ROW)
        return BAD_INPUT(run, "%s", piv->bad[earlier].error);
    MAKE_ROOM(&piv->arena, piv->bad, piv->bad_count);
    BadFrame *bad = &piv->bad[piv->bad_count++];
    *bad = (BadFrame){number, -1, as_utf8(&piv->arena, file_name(path)),
                      as_utf8(&piv->arena, run->error)};
    NEED(bad->file && bad->error);
    piv->is_series = true;
    return FUDO_OK;
}

static Status solve_frames(Piv *piv, Run *run)
{
    if (piv->settings->average) {
        ALLOCATE(&piv->arena, piv->window, 1);
        const Status status = read_average(piv, piv->window, run);
        piv->waiting = piv->window->plane.block.nx > 0;
        TRY(status);
    }
    for (bool more = !piv->settings->average; more;) {
        Frame frame;
        Status status = read_frame(piv, &frame, run);
        more = status == FUDO_OK && frame.plane.block.nx;
        if (status == FUDO_BAD_INPUT)
            status = add_bad_frame(piv, run), more = true;
        else if (more)
            status = queue_frame(piv, &frame, run);
        arena_free(&frame.plane.arena);
        TRY(status);
    }
    if (piv->bad_count && piv->bad_count == piv->frames_read)
        return BAD_INPUT(run, "%s", piv->bad->error);
    if (!isnan(piv->settings->frame_rate) && piv->frames_read < 2)
        return BAD_INPUT(run, "--frame-rate needs a series, and there is one frame");
    TRY(end_grid(piv, run));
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
    return summary_finish(&piv->summary, run);
}

static Status run_piv(Case *task, Run *run)
{
    Piv piv = {.task = task, .settings = task->settings, .cgns_names = json_array()};
    const Status status = run_steps(&piv, run);
    cgns_series_close(&piv.cgns,
                      status == FUDO_BAD_INPUT ? FUDO_OK : status); /* the frames so far are good */
    for (int f = 0; f < piv.waiting; ++f) arena_free(&piv.window[f].plane.arena);
    pressure_close(&piv.solver);
    plane_reader_close(&piv.reader);
    json_decref(piv.cgns_names);
    summary_free(&piv.summary);
    arena_free(&piv.arena);
    return status;
}

const Job PIV_JOB = {
    .name = "piv",
    .summary = "Pressure from measured planes of velocity",
    .input_key = "files",
    .input_usage = "FILE...",
    .input_help = "A FILE is an export of DaVis, Insight, Dantec, OpenPIV or PIVlab, or Tecplot, "
                  "CSV or CGNS.\n"
                  "Several files, or several zones in one, are frames in the order given.",
    .options = PIV_OPTIONS,
    .settings_size = sizeof(PivSettings),
    .run = run_piv,
};
