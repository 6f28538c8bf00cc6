/* The files of a piv job. */

#include "jobs/piv/piv.h"
#include "run/report_file.h"

void name_piv_file(const Piv *piv, const char *stem, int point, const char *suffix, char *name)
{
    if (point == 0 && !piv->is_series)
        snprintf(name, NAME_SIZE, "%s.%s", stem, suffix);
    else
        snprintf(name, NAME_SIZE, "%s_%04d.%s", stem, point + 1, suffix);
}

static Status frame_columns(const Piv *piv, const Frame *frame, Columns *columns, Arena *arena,
                            Run *run)
{
    static const char *const HEADERS[] = {"x,y,p,region", "x,y,p,region,p_std", "x,y,p,region,cp",
                                          "x,y,p,region,p_std,cp"};
    const Block *block = &frame->plane.block;
    const int size = block_size(block);
    const bool has_deviation = frame->noise.deviation, has_cp = !isnan(dynamic_pressure(piv));
    double *region, *cp;
    ALLOCATE(arena, region, size);
    for (int n = 0; n < size; ++n) region[n] = frame->region[n];
    *columns = (Columns){HEADERS[has_deviation + 2 * has_cp],
                         4 + has_deviation,
                         size,
                         {block->x, block->y, frame->pressure, region, frame->noise.deviation},
                         .repeating = 1 | 2 | 8};
    if (!has_cp) return FUDO_OK;
    TRY(pressure_coefficients(piv, frame, &cp, arena, run));
    columns->values[columns->count++] = cp;
    return FUDO_OK;
}

Status pressure_coefficients(const Piv *piv, const Frame *frame, double **cp, Arena *arena,
                             Run *run)
{
    ALLOCATE(arena, *cp, block_size(&frame->plane.block));
    for (int n = 0; n < block_size(&frame->plane.block); ++n)
        (*cp)[n] = frame->is_levelled && frame->region[n] == frame->main_region
                       ? frame->pressure[n] / dynamic_pressure(piv)
                       : NAN;
    return FUDO_OK;
}

static Status write_table(const Piv *piv, const Frame *frame, Run *run)
{
    SCRATCH(scratch);
    char name[NAME_SIZE];
    Columns columns;
    name_piv_file(piv, "pressure", frame->point, "csv", name);
    TRY(frame_columns(piv, frame, &columns, &scratch, run));
    return csv_write(piv->summary.folder, name, &columns, run);
}

/* Turning numbers into text takes longer than solving for them, so the threads share the frames. */
Status write_tables(const Piv *piv, Frame *const *frames, int count, Run *run)
{
    int failed = -1;
    if (!piv->summary.folder) return FUDO_OK;
#pragma omp parallel for schedule(dynamic) reduction(max : failed) if (count > 1)
    for (int t = 0; t < count; ++t) {
        Run silent;
        if (write_table(piv, frames[t], &silent) != FUDO_OK) failed = t;
    }
    for (int t = 0; t <= failed; ++t) TRY(write_table(piv, frames[t], run)); /* for the message */
    return FUDO_OK;
}

static const char *terms_of(const Piv *piv, const Frame *frame)
{
    static const char *const TERMS[][2] = {
        {"steady, in-plane", "Reynolds stresses"},
        {"time derivative", "Reynolds stresses, time derivative"},
        {"out-of-plane", "Reynolds stresses, out-of-plane"},
        {"time derivative, out-of-plane", "Reynolds stresses, time derivative, out-of-plane"},
        {"Taylor's hypothesis", "Reynolds stresses, Taylor's hypothesis"}};
    if (piv->settings->method == PAPER_METHOD) return "the paper's";
    if (*frame->plane.acceleration) return "measured acceleration";
    const int beside = !frame->beside[0] && !frame->beside[1] ? 0 : frame->across_planes ? 2 : 1;
    return TERMS[*frame->convection ? 4 : beside + 2 * (frame->layers > 0)]
                [frame->plane.stress[0] != NULL];
}

typedef struct {
    int invalid, unsolved, outliers;
    double low, high; /* of the main region's pressure */
} FrameCounts;

static FrameCounts counts_of(const Frame *frames, int count)
{
    int invalid = 0, unsolved = 0, outliers = 0;
    double low = INFINITY, high = -INFINITY;
    for (const Frame *frame = frames; frame < frames + count; ++frame) {
        const int size = block_size(&frame->plane.block), main = frame->main_region;
#pragma omp simd reduction(+ : invalid, unsolved) reduction(min : low) reduction(max : high)
        for (int n = 0; n < size; ++n) {
            const double pressure = frame->pressure[n];
            invalid += !frame->plane.known[n], unsolved += !frame->region[n];
            low = lesser(low, frame->region[n] == main ? pressure : INFINITY),
            high = greater(high, frame->region[n] == main ? pressure : -INFINITY);
        }
        outliers += frame->outliers;
    }
    return (FrameCounts){invalid, unsolved, outliers, low, high};
}

static void say_frame(const Piv *piv, const Frame *frame, const char *file, FrameCounts counts,
                      Run *run)
{
    const Plane *plane = &frame->plane;
    const NoiseStudy *noise = &frame->noise;
    const bool is_whole = frame->layers && frame->is_examined; /* it stands for its volume */
    char level[48] = "", layers[16] = "";
    if (is_whole)
        counts = counts_of(frame - frame->layer, frame->layers),
        snprintf(layers, sizeof layers, " x %d", frame->layers);
    if ((frame->layers || !is_xy_plane(plane)) && !is_whole)
        snprintf(level, sizeof level, " at %c = %g m", "xyz"[plane->axes[2]],
                 isnan(plane->level) ? 0 : plane->level);
    run_say(run, FUDO_NOTE, "Terms of the momentum equation: %s", terms_of(piv, frame));
    run_say(run, frame->is_examined ? FUDO_RESULT : FUDO_STEP,
            "%s%s: %d x %d%s, %d invalid, %d outliers, %d region%s; p from %.5g to %.5g Pa (%d "
            "iterations)",
            file, level, plane->block.nx, plane->block.ny, layers, counts.invalid, counts.outliers,
            frame->regions, frame->regions == 1 ? "" : "s", counts.low, counts.high,
            frame->reading.iterations);
    if (noise->deviation && frame->is_examined)
        run_say(run, FUDO_RESULT,
                "  with %s: standard deviation %.3g Pa on average and %.3g at most; largest error "
                "%.3g Pa",
                piv->noise.kind == MEASURED_NOISE ? "the file's uncertainties"
                                                  : piv->settings->noise,
                noise->mean_deviation, noise->largest_deviation, noise->largest_error);
}

/* What only some frames have. */
static Status add_particulars(const Piv *piv, const Frame *frame, json_t *point, Run *run)
{
    const Plane *plane = &frame->plane;
    if (frame->layers)
        NEED(!json_object_update_new(point, json_pack("{si si sf}", "volume", frame->step + 1, "nz",
                                                      frame->layers, "level", plane->level)));
    if (plane->particles)
        NEED(!json_object_update_new(point, json_pack("{si sf}", "particles", plane->particles,
                                                      "fit_error", plane->fit_error)));
    if (*frame->convection && !piv->mean.volume.count) {
        double along[3];
        for (int d = 0; d < 3; ++d) along[plane->axes[d]] = frame->convection_velocity.at[d];
        NEED(!json_object_set_new(point, "convection",
                                  json_pack("[fff]", along[0], along[1], along[2])));
        if (frame->is_examined)
            run_say(run, FUDO_RESULT, "  carried at (%.4g, %.4g, %.4g) m/s", along[0], along[1],
                    along[2]);
    }
    return add_body_loads(piv, frame, point, run);
}

static Status add_point(Piv *piv, const Frame *frame, const char *file, Run *run)
{
    const Plane *plane = &frame->plane;
    const FrameCounts counts = counts_of(frame, 1);
    const NoiseStudy *noise = &frame->noise;
    const bool is_noisy = noise->deviation;
    const double depression = depression_of(frame, frame->pressure);
    char csv[NAME_SIZE];
    name_piv_file(piv, "pressure", frame->point, "csv", csv);
    say_frame(piv, frame, file, counts, run);
    TRY(summary_add_point(
        &piv->summary,
        json_pack("{si ss so* so* si si si si si si si ss so* so* sf so* so* so* so* sb si ss ss}",
                  "frame", frame->number + 1, "file", file, "time",
                  real_if(!isnan(piv->settings->frame_rate) || plane->clock, time_of(piv, frame)),
                  "level", real_if(!is_xy_plane(plane), plane->level), "nx", plane->block.nx, "ny",
                  plane->block.ny, "vectors", block_size(&plane->block), "invalid", counts.invalid,
                  "outliers", frame->outliers, "unsolved", counts.unsolved, "regions",
                  frame->regions, "terms", terms_of(piv, frame), "p_min", real_if(true, counts.low),
                  "p_max", real_if(true, counts.high), "depression",
                  isfinite(depression) ? depression : 0, "p_std_mean",
                  real_if(is_noisy, noise->mean_deviation), "p_std_max",
                  real_if(is_noisy, noise->largest_deviation), "p_error_max",
                  real_if(is_noisy, noise->largest_error), "depression_with_noise",
                  real_if(is_noisy, noise->depression), "converged", frame->reading.converged,
                  "iterations", frame->reading.iterations, "cgns", piv->cgns_name, "csv", csv),
        run));
    return add_particulars(piv, frame, last_point(&piv->summary), run);
}

static Status examine_frame(Piv *piv, const Frame *frame, const char *file, Run *run)
{
    SCRATCH(scratch);
    FlowQuality quality;
    TRY(assess_flow(frame, piv->settings->density, &quality, &scratch, run));
    NEED(!json_object_update_new(
        last_point(&piv->summary),
        json_pack("{so* so* so*}", "divergence", real_if(true, quality.divergence_share),
                  "unexplained", real_if(true, quality.unexplained_share), "three_dimensional",
                  real_if(true, quality.three_dimensional_share))));
    warn_of_quality(frame, &quality, run);
    return draw_frame(piv, frame, &quality, file, run);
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
    if (*first->plane.uncertainty && !piv->has_noise && piv->is_series)
        run_say(run, FUDO_NOTE,
                "The file has uncertainties; --noise file turns them into error bars");
    else if (*first->plane.uncertainty && !piv->has_noise)
        piv->has_noise = true,
        piv->noise = (Noise){MEASURED_NOISE, 1, true, .seed = piv->noise.seed};
    if (first->layers && piv->settings->reference.count == 3)
        run_say(run, FUDO_NOTE,
                "--reference holds on a volume's first level; X,Y,LEVEL,P names another");
    if (piv->settings->solver == SOR) piv->settings->omega = piv->solver.problem.omega;
    TRY(summary_set(
        &piv->summary, "mesh",
        json_pack("{si si}", "cells",
                  (block->nx - 1) * (block->ny - 1) * (first->layers ? first->layers - 1 : 1),
                  "nodes", block_size(block) * (first->layers ? first->layers : 1)),
        run));
    piv->has_folder = true, piv->first_good = first->point;
    return summary_open_folder(piv->task, &piv->summary,
                               piv->is_series && !piv->settings->average ? piv->task->input_count
                                                                         : 1,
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
        TRY(frame_columns(piv, frame, &columns, &scratch, run));
        TRY(keep_columns(&piv->summary, &columns, run));
        TRY(keep_frame_fields(piv, &piv->fields, run));
    }
    if (!collects_from_checkpoints(&piv->summary)) TRY(add_to_series(piv, &piv->fields, run));
    TRY(add_point(piv, frame, file, run));
    if (frame->is_examined) TRY(examine_frame(piv, frame, file, run));
    return write_body_wall(piv, frame, last_point(&piv->summary), run);
}
