/* The files of a piv job. */

#include "jobs/piv/piv.h"
#include "run/report_file.h"

void name_piv_file(const Piv *piv, int point, const char *suffix, char *name)
{
    if (point == 0 && !piv->is_series)
        snprintf(name, NAME_SIZE, "pressure.%s", suffix);
    else
        snprintf(name, NAME_SIZE, "pressure_%04d.%s", point + 1, suffix);
}

static Status frame_columns(const Frame *frame, Columns *columns, Arena *arena, Run *run)
{
    const Block *block = &frame->plane.block;
    double *deviation = frame->noise.deviation, *region;
    ALLOCATE(arena, region, block_size(block));
    for (int n = 0; n < block_size(block); ++n) region[n] = frame->region[n];
    *columns = (Columns){deviation ? "x,y,p,region,p_std" : "x,y,p,region",
                         deviation ? 5 : 4,
                         block_size(block),
                         {block->x, block->y, frame->pressure, region, deviation}};
    return FUDO_OK;
}

static Status write_table(const Piv *piv, const Frame *frame, Run *run)
{
    SCRATCH(scratch);
    char name[NAME_SIZE];
    Columns columns;
    name_piv_file(piv, frame->point, "csv", name);
    TRY(frame_columns(frame, &columns, &scratch, run));
    return csv_write(piv->summary.folder, name, &columns, run);
}

/* Turning numbers into text takes longer than solving for them, so the threads share the frames. */
Status write_tables(const Piv *piv, const PressureTask *tasks, int count, Run *run)
{
    int failed = -1;
#pragma omp parallel for schedule(dynamic) reduction(max : failed)
    for (int t = 0; t < count; ++t) {
        Run silent;
        if (write_table(piv, tasks[t].frame, &silent) != FUDO_OK) failed = t;
    }
    for (int t = 0; t <= failed; ++t)
        TRY(write_table(piv, tasks[t].frame, run)); /* for the message */
    return FUDO_OK;
}

static const char *terms_of(const Piv *piv, const Frame *frame)
{
    static const char *const TERMS[] = {"steady, in-plane", "Reynolds stresses",
                                        "time derivative",  "Reynolds stresses, time derivative",
                                        "out-of-plane",     "Reynolds stresses, out-of-plane"};
    const bool has_stress =
        frame->plane.stress[0] || frame->plane.stress[1] || frame->plane.stress[2];
    const int beside = !frame->beside[0] && !frame->beside[1] ? 0 : frame->across_planes ? 2 : 1;
    return piv->settings->method == PAPER_METHOD ? "the paper's" : TERMS[2 * beside + has_stress];
}

static Status add_point(Piv *piv, const Frame *frame, const char *file, Run *run)
{
    const Plane *plane = &frame->plane;
    const int size = block_size(&plane->block);
    int invalid = 0, unsolved = 0;
    double low = INFINITY, high = -INFINITY;
    for (int n = 0; n < size; ++n) {
        invalid += !plane->known[n], unsolved += !frame->region[n];
        if (frame->region[n] == main_region(frame))
            low = lesser(low, frame->pressure[n]), high = greater(high, frame->pressure[n]);
    }
    const NoiseStudy *noise = &frame->noise;
    const bool is_noisy = noise->deviation;
    const double depression = depression_of(frame, frame->pressure);
    run_say(run, FUDO_NOTE, "Terms of the momentum equation: %s", terms_of(piv, frame));
    char csv[NAME_SIZE], level[48] = "";
    name_piv_file(piv, frame->point, "csv", csv);
    if (!is_xy_plane(plane))
        snprintf(level, sizeof level, " at %c = %g m", "xyz"[plane->axes[2]],
                 isnan(plane->level) ? 0 : plane->level);
    run_say(run, is_point_drawn(&piv->summary) ? FUDO_RESULT : FUDO_STEP,
            "%s%s: %d x %d, %d invalid, %d outliers, %d region%s; p from %.5g to %.5g Pa (%d "
            "iterations)",
            file, level, plane->block.nx, plane->block.ny, invalid, frame->outliers, frame->regions,
            frame->regions == 1 ? "" : "s", low, high, frame->reading.iterations);
    if (is_noisy && is_point_drawn(&piv->summary))
        run_say(run, FUDO_RESULT,
                "  with %s: standard deviation %.3g Pa on average and %.3g at most; largest error "
                "%.3g Pa",
                piv->settings->noise, noise->mean_deviation, noise->largest_deviation,
                noise->largest_error);
    return summary_add_point(
        &piv->summary,
        json_pack("{si ss so* so* si si si si si si si ss so* so* sf so* so* so* so* sb si ss ss}",
                  "frame", frame->number + 1, "file", file, "time",
                  real_if(!isnan(piv->settings->frame_rate) || plane->clock, time_of(piv, frame)),
                  "level", real_if(*level, plane->level), "nx", plane->block.nx, "ny",
                  plane->block.ny, "vectors", size, "invalid", invalid, "outliers", frame->outliers,
                  "unsolved", unsolved, "regions", frame->regions, "terms", terms_of(piv, frame),
                  "p_min", real_if(true, low), "p_max", real_if(true, high), "depression",
                  isfinite(depression) ? depression : 0, "p_std_mean",
                  real_if(is_noisy, noise->mean_deviation), "p_std_max",
                  real_if(is_noisy, noise->largest_deviation), "p_error_max",
                  real_if(is_noisy, noise->largest_error), "depression_with_noise",
                  real_if(is_noisy, noise->depression), "converged", frame->reading.converged,
                  "iterations", frame->reading.iterations, "cgns", piv->cgns_name, "csv", csv),
        run);
}

static bool has_a_good_cell(const Plane *plane)
{
    const int nx = plane->block.nx;
    const uint8_t *known = plane->known;
    for (int n = 0; n + nx + 1 < block_size(&plane->block); ++n)
        if ((n + 1) % nx && known[n] && known[n + 1] && known[n + nx] && known[n + nx + 1])
            return true;
    return false;
}

Status open_piv_folder(Piv *piv, const Frame *first, Run *run)
{
    const Block *block = &first->plane.block;
    if (!piv->is_series && !has_a_good_cell(&first->plane))
        return BAD_INPUT(run,
                         "%s: it has no two by two good vectors; is the sense of its flags right? "
                         "In --columns, valid is 1 and mask is 0 for a good one",
                         first->plane.path);
    if (piv->settings->solver == SOR) piv->settings->omega = piv->solver.problem.omega;
    TRY(summary_set(&piv->summary, "mesh",
                    json_pack("{si si}", "cells", (block->nx - 1) * (block->ny - 1), "nodes",
                              block_size(block)),
                    run));
    piv->has_folder = true, piv->first_good = first->point;
    return summary_open_folder(piv->task, &piv->summary,
                               piv->is_series ? piv->task->input_count : 1,
                               24.0 * block_size(block), run);
}

Status write_bad_frame(Piv *piv, const BadFrame *bad, Run *run)
{
    piv->fields = (FrameFields){0};
    run_say(run, FUDO_WARNING, "frame %d failed, and the series goes on without it: %s",
            bad->number + 1, bad->error);
    return summary_add_point(&piv->summary,
                             json_pack("{si ss sb ss}", "frame", bad->number + 1, "file", bad->file,
                                       "converged", false, "error", bad->error),
                             run);
}

Status write_frame(Piv *piv, const Frame *frame, Run *run)
{
    SCRATCH(scratch);
    const char *file;
    Columns columns;
    NEED(file = as_utf8(&scratch, file_name(frame->plane.path)));
    warn_of_frame(piv, frame, run);
    TRY(frame_fields(piv, frame, &piv->fields, run));
    if (piv->summary.results->room) {
        TRY(frame_columns(frame, &columns, &scratch, run));
        TRY(keep_columns(&piv->summary, &columns, run));
        TRY(keep_frame_fields(piv, &piv->fields, run));
    }
    if (!collects_from_checkpoints(&piv->summary)) TRY(add_to_series(piv, &piv->fields, run));
    TRY(draw_frame(piv, frame, file, run));
    return add_point(piv, frame, file, run);
}
