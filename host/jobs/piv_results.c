/* The files of a piv job. */
#include "io/csv.h"
#include "jobs/piv.h"
#include "jobs/report.h"

#include <string.h>

enum { NAME_SIZE = 64 };

static void name_file(const Piv *piv, size_t point, const char *suffix, char *name)
{
    if (point == 0 && !piv->is_series)
        snprintf(name, NAME_SIZE, "pressure.%s", suffix);
    else
        snprintf(name, NAME_SIZE, "pressure_%04zu.%s", point + 1, suffix);
}

static Status write_table(const Piv *piv, const Frame *frame, size_t point, Run *run)
{
    const Block *block = &frame->plane.block;
    const double *deviation = frame->noise.deviation;
    char name[NAME_SIZE];
    Output csv;
    name_file(piv, point, "csv", name);
    TRY(csv_open(&csv, piv->summary.folder, name, deviation ? "x,y,p,region,p_std" : "x,y,p,region",
                 run));
    for (int n = 0; n < block_size(block); ++n)
        csv_row(&csv,
                (double[]){block->x[n], block->y[n], frame->pressure[n], frame->region[n],
                           deviation ? deviation[n] : 0},
                deviation ? 5 : 4);
    return output_close(&csv, run);
}

/* Turning numbers into text takes longer than solving for them, so the threads share the frames. */
static Status write_tables(const Piv *piv, const PressureTask *tasks, int count, Run *run)
{
    const size_t first = json_array_size(piv->summary.points);
    int failed = -1;
#pragma omp parallel for schedule(dynamic) reduction(max : failed)
    for (int t = 0; t < count; ++t) {
        Run unheard;
        if (write_table(piv, tasks[t].frame, first + t, &unheard) != FUDO_OK) failed = t;
    }
    for (int t = 0; t <= failed; ++t)
        TRY(write_table(piv, tasks[t].frame, first + t, run)); /* for the message */
    return FUDO_OK;
}

/* At z = 0, or with no z at all. */
static bool is_xy_plane(const Plane *plane)
{
    return plane->axes[2] == 2 && !(fabs(plane->level) > 0);
}

static Status open_cgns(Piv *piv, const Plane *plane, Run *run)
{
    const size_t point = json_array_size(piv->summary.points);
    const NamedValue reference[] = {{"Density", DENSITY, piv->settings->density}, {0}};
    const bool is_flat = is_xy_plane(plane) && !plane->velocity[2];
    SeriesGrid grid = {&plane->block, is_flat ? 2 : 3,
                       {0},           isnan(plane->level) ? 0 : plane->level,
                       reference,     .has_steps = piv->frames_read > 1};
    memcpy(grid.axes, plane->axes, sizeof grid.axes);
    name_file(piv, point, "cgns", piv->cgns_name);
    if (point == 0) strcpy(piv->cgns_name, "pressure.cgns");
    piv->cgns_level = plane->level;
    return cgns_series_open(piv->summary.folder, piv->cgns_name, &grid, &piv->cgns, run);
}

static double time_of(const Piv *piv, const Frame *frame)
{
    return frame->number / (isnan(piv->settings->frame_rate) ? 1 : piv->settings->frame_rate);
}

static Status write_fields(Piv *piv, const Frame *frame, Run *run)
{
    SCRATCH(scratch);
    const Plane *plane = &frame->plane;
    const int size = block_size(&plane->block);
    if (!is_at_level(plane, piv->cgns_level)) TRY(cgns_series_close(&piv->cgns, FUDO_OK));
    if (!piv->cgns) TRY(open_cgns(piv, plane, run));
    double *valid, *region, *still = NULL;
    const double *velocity[3];
    ALLOCATE(&scratch, valid, size);
    ALLOCATE(&scratch, region, size);
    for (int n = 0; n < size; ++n) valid[n] = frame->region[n] > 0, region[n] = frame->region[n];
    if (!plane->velocity[2] && !is_xy_plane(plane)) ALLOCATE(&scratch, still, size);
    for (int d = 0; d < 3; ++d)
        velocity[plane->axes[d]] = plane->velocity[d] ? plane->velocity[d] : still;
    const NodeField fields[] = {{"Pressure", PRESSURE, frame->pressure},
                                {"VelocityX", VELOCITY, velocity[0]},
                                {"VelocityY", VELOCITY, velocity[1]},
                                {"VelocityZ", VELOCITY, velocity[2]},
                                {"Valid", RATIO, valid},
                                {"Region", RATIO, region},
                                {"PressureDeviation", PRESSURE, frame->noise.deviation}};
    return cgns_series_add(piv->cgns, time_of(piv, frame), fields, COUNT_OF(fields));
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
    name_file(piv, json_array_size(piv->summary.points), "csv", csv);
    if (!is_xy_plane(plane))
        snprintf(level, sizeof level, " at %c = %g m", "xyz"[plane->axes[2]],
                 isnan(plane->level) ? 0 : plane->level);
    run_say(run, is_next_point_drawn(&piv->summary) ? FUDO_RESULT : FUDO_STEP,
            "%s%s: %d x %d, %d invalid, %d outliers, %d region%s; p from %.5g to %.5g Pa (%d "
            "iterations)",
            file, level, plane->block.nx, plane->block.ny, invalid, frame->outliers, frame->regions,
            frame->regions == 1 ? "" : "s", low, high, frame->reading.iterations);
    if (is_noisy && is_next_point_drawn(&piv->summary))
        run_say(run, FUDO_RESULT,
                "  with %s: standard deviation %.3g Pa on average and %.3g at most; largest error "
                "%.3g Pa",
                piv->settings->noise, noise->mean_deviation, noise->largest_deviation,
                noise->largest_error);
    return summary_add_point(
        &piv->summary,
        json_pack("{si ss so* so* si si si si si si si ss so* so* sf so* so* so* so* sb si ss ss}",
                  "frame", frame->number + 1, "file", file, "time",
                  real_if(!isnan(piv->settings->frame_rate), time_of(piv, frame)), "level",
                  real_if(*level, plane->level), "nx", plane->block.nx, "ny", plane->block.ny,
                  "vectors", size, "invalid", invalid, "outliers", frame->outliers, "unsolved",
                  unsolved, "regions", frame->regions, "terms", terms_of(piv, frame), "p_min",
                  real_if(true, low), "p_max", real_if(true, high), "depression",
                  isfinite(depression) ? depression : 0, "p_std_mean",
                  real_if(is_noisy, noise->mean_deviation), "p_std_max",
                  real_if(is_noisy, noise->largest_deviation), "p_error_max",
                  real_if(is_noisy, noise->largest_error), "depression_with_noise",
                  real_if(is_noisy, noise->depression), "converged", frame->reading.converged,
                  "iterations", frame->reading.iterations, "cgns", piv->cgns_name, "csv", csv),
        run);
}

static Status open_folder(Piv *piv, const Frame *first, Run *run)
{
    const Block *block = &first->plane.block;
    if (!first->regions && !piv->is_series)
        return BAD_INPUT(run,
                         "%s: it has no two by two good vectors; is the sense of its flags right? "
                         "In --columns, valid is 1 and mask is 0 for a good one",
                         first->plane.path);
    if (piv->settings->solver == SOR) piv->settings->omega = piv->solver.problem.omega;
    TRY(summary_set(&piv->summary, "mesh",
                    json_pack("{si si}", "cells", (block->nx - 1) * (block->ny - 1), "nodes",
                              block_size(block)),
                    run));
    piv->has_folder = true;
    return summary_open_folder(piv->task, &piv->summary, run);
}

Status write_frames(Piv *piv, PressureTask *tasks, int count, Run *run)
{
    SCRATCH(scratch);
    if (!piv->has_folder) TRY(open_folder(piv, tasks[0].frame, run));
    TRY(write_tables(piv, tasks, count, run));
    for (int t = 0; t < count; ++t) {
        const Frame *frame = tasks[t].frame;
        const char *file;
        NEED(file = as_utf8(&scratch, file_name(frame->plane.path)));
        doubt_frame(piv, frame, run);
        TRY(write_fields(piv, frame, run));
        TRY(draw_frame(piv, frame, file, run));
        TRY(add_point(piv, frame, file, run));
    }
    return FUDO_OK;
}
