/* From the planes in the files to the frames that are solved: cleaned, averaged or linked. */
#include "jobs/piv/piv.h"

#include <string.h>

static bool is_one_record(const PivSettings *settings)
{
    return settings->average || !isnan(settings->frame_rate);
}

Status read_frame(Piv *piv, Frame *frame, Run *run)
{
    PHASE("reading");
    const bool has_grid =
        (is_one_record(piv->settings) || piv->has_times) && piv->solver.worker_count;
    *frame = (Frame){.number = piv->frames_read};
    if (piv->settings->average && piv->task->cancel(piv->task->user))
        return run_set_error(run, "stopped as asked"), FUDO_STOPPED;
    TRY(read_plane(&piv->reader, has_grid ? &piv->solver.block : NULL, &frame->plane, run));
    if (!frame->plane.block.nx) return FUDO_OK;
    if (has_grid && !same_block(&piv->solver.block, &frame->plane.block)) {
        if (is_one_record(piv->settings))
            return BAD_INPUT(
                run, "%s: frame %d has another grid than the first, and --%s needs one for all",
                frame->plane.path, piv->frames_read + 1,
                piv->settings->average ? "average" : "frame-rate");
        run_say(run, FUDO_WARNING, "frames on different grids give each other no time derivative");
    }
    piv->has_times = frame->plane.clock;
    ++piv->frames_read;
    return FUDO_OK;
}

static Status check_reference(const Piv *piv, const Plane *plane, Run *run)
{
    const LevelRule *rule = &piv->solver.settings.level;
    const Box box = block_bounds(&plane->block);
    for (int d = 0; d < 2 && rule->has_reference; ++d)
        if (fabs(rule->reference.at[d] - box_centre(box).at[d]) >
            box_size(box).at[d] / 2 + block_spacing(&plane->block))
            return BAD_INPUT(run,
                             "--reference: the point is outside %s, which spans x = %g to %g and y "
                             "= %g to %g metres",
                             plane->path, box.low.x, box.high.x, box.low.y, box.high.y);
    return FUDO_OK;
}

Status open_solver(Piv *piv, const Plane *plane, Run *run)
{
    enum { USUAL_ZONES = 32, BYTES_PER_NODE = 250 };
    const PivSettings *settings = piv->settings;
    if (piv->solver.worker_count) return FUDO_OK;
    TRY(check_reference(piv, plane, run));
    if ((double)BYTES_PER_NODE * block_size(&plane->block) > memory_available())
        return BAD_INPUT(run, "%s: a plane of %d by %d would not fit in memory", plane->path,
                         plane->block.nx, plane->block.ny);
    const int frames = settings->average                     ? 1
                       : plane_reader_has_more(&piv->reader) ? USUAL_ZONES
                                                             : piv->task->input_count;
    const double start = clock_seconds();
    TRY(pressure_open(&piv->solver, plane,
                      (int)greater(frames, settings->noise ? settings->samples : 1), run));
    piv->summary.mesh_seconds += clock_seconds() - start;
    return FUDO_OK;
}

Status clean_frames(Piv *piv, Frame *frames, int count, Run *run)
{
    const double start = clock_seconds();
    TRY(pressure_clean(&piv->solver, frames, count, run));
    piv->summary.solve_seconds += clock_seconds() - start;
    return FUDO_OK;
}

/* Welford's running mean and sums of products. An outlier is left out, not replaced. */
static void add_to_mean(const Frame *frame, Plane *mean, int *counts)
{
    const Plane *plane = &frame->plane;
    for (int n = 0; n < block_size(&plane->block); ++n) {
        if (!plane->known[n] || (frame->outlier && frame->outlier[n])) continue;
        const double share = 1.0 / ++counts[n];
        double change[3] = {0};
        for (int d = 0; d < 3 && mean->velocity[d] && plane->velocity[d]; ++d) {
            change[d] = plane->velocity[d][n] - mean->velocity[d][n];
            mean->velocity[d][n] += share * change[d];
        }
        for (int k = 0; k < 3; ++k)
            mean->stress[k][n] += (1 - share) * change[k / 2] * change[(k + 1) / 2] +
                                  (plane->stress[k] ? plane->stress[k][n] : 0);
        if (mean->pressure && plane->pressure)
            mean->pressure[n] += share * (plane->pressure[n] - mean->pressure[n]);
    }
}

static Status start_mean(const Piv *piv, const Plane *first, Plane *mean, Run *run)
{
    const int size = block_size(&first->block);
    *mean = (Plane){first->path, piv->solver.block, .level = first->level};
    memcpy(mean->axes, first->axes, sizeof mean->axes);
    ALLOCATE(&mean->arena, mean->known, size);
    if (first->pressure) ALLOCATE(&mean->arena, mean->pressure, size);
    for (int d = 0; d < 3; ++d) {
        if (first->velocity[d]) ALLOCATE(&mean->arena, mean->velocity[d], size);
        ALLOCATE(&mean->arena, mean->stress[d], size);
    }
    return FUDO_OK;
}

static Status average_next(Piv *piv, Frame *frame, Frame *mean, int **counts, Run *run)
{
    TRY(open_solver(piv, &frame->plane, run));
    TRY(clean_frames(piv, frame, 1, run));
    if (!*counts) {
        TRY(start_mean(piv, &frame->plane, &mean->plane, run));
        ALLOCATE(&mean->plane.arena, *counts, block_size(&frame->plane.block));
    }
    if (!is_at_level(&mean->plane, frame->plane.level))
        return BAD_INPUT(run,
                         "%s: frame %d lies in another plane than the first; give --plane to "
                         "average one of them",
                         frame->plane.path, piv->frames_read);
    add_to_mean(frame, &mean->plane, *counts);
    mean->outliers += frame->outliers;
    run_say(run, FUDO_STEP, "averaging frame %d", piv->frames_read);
    return FUDO_OK;
}

Status read_average(Piv *piv, Frame *mean, Run *run)
{
    int *counts = NULL, frames = 0;
    for (bool more = true; more;) {
        Frame frame;
        Status status = read_frame(piv, &frame, run);
        more = status == FUDO_OK && frame.plane.block.nx;
        if (more && is_wanted(piv, &frame.plane))
            status = average_next(piv, &frame, mean, &counts, run), ++frames;
        arena_free(&frame.plane.arena);
        TRY(status);
    }
    Plane *plane = &mean->plane;
    for (int n = 0; counts && n < block_size(&plane->block); ++n) {
        plane->known[n] = counts[n] && 2 * counts[n] >= frames;
        for (int d = 0; d < 3; ++d) {
            plane->stress[d][n] = plane->known[n] ? plane->stress[d][n] / counts[n] : 0;
            if (plane->velocity[d]) plane->velocity[d][n] *= plane->known[n];
        }
    }
    run_say(run, FUDO_NOTE,
            "Averaged %d frames; a node counts if half of them or more have a good vector there",
            frames);
    if (frames && frames < 20)
        run_say(run, FUDO_WARNING, "--average has only %d frame%s, too few for Reynolds stresses",
                frames, frames > 1 ? "s" : "");
    return FUDO_OK;
}

bool is_wanted(const Piv *piv, const Plane *plane)
{
    const double level = piv->wanted_level * piv->reader.units.to_si[COLUMN_X + plane->axes[2]];
    return isnan(piv->wanted_level) ||
           fabs(plane->level - level) < 0.05 * block_spacing(&plane->block);
}

/* From a to b: by --frame-rate, else by the times in the files. 0 if it is not known. */
static double time_between(const Piv *piv, const Frame *a, const Frame *b, Run *run)
{
    const Plane *from = &a->plane, *to = &b->plane;
    const double by_rate = (b->number - a->number) / piv->settings->frame_rate;
    const double stated = from->clock && to->clock ? to->time - from->time : 0;
    const bool may_count = to->clock == TIME_WITHOUT_UNIT && from->time == floor(from->time) &&
                           to->time == floor(to->time);
    if (!isnan(by_rate)) {
        if (stated != 0 && !may_count && fabs(stated - by_rate) > 0.02 * by_rate)
            run_say(run, FUDO_WARNING,
                    "--frame-rate is used, though the times in the files give another");
        return by_rate;
    }
    if (stated != 0 && may_count)
        run_say(run, FUDO_WARNING,
                "the times are whole numbers without a unit, and may only count the "
                "frames; for the time derivative, give --frame-rate");
    else if (stated != 0 && to->clock == TIME_WITHOUT_UNIT)
        run_say(run, FUDO_NOTE, "Times in s (assumed)");
    return may_count ? 0 : stated;
}

/* From a to b along the normal; 0 if they are no neighbours. */
static double gap_between(const Piv *piv, const Frame *a, const Frame *b, Run *run)
{
    enum { FARTHEST_PLANE = 8 }; /* in cells */
    const bool is_timed = !isnan(piv->settings->frame_rate);
    const double gap = b->plane.level - a->plane.level;
    const bool is_later = a->plane.clock && b->plane.clock && a->plane.time != b->plane.time;
    if (!piv->settings->plane)
        run_say(run, FUDO_WARNING,
                "the planes of a volume are solved apart, each on its own level of "
                "pressure, so compare pressures only within one plane");
    if (is_timed || is_later)
        run_say(run, FUDO_WARNING,
                "%s not applied to a series of volumes: their planes are solved as steady",
                is_timed ? "--frame-rate is" : "the times are");
    if (is_later || (gap * a->offset[0] > 0 && a->plane.path != b->plane.path))
        return 0; /* the next volume */
    const char *hindrance = is_timed ? "--frame-rate is given"
                            : !a->plane.velocity[2] || !b->plane.velocity[2]
                                ? "the velocity across them is not given"
                            : fabs(gap) > FARTHEST_PLANE * block_spacing(&a->plane.block)
                                ? "they are more than 8 cells apart"
                                : NULL;
    if (hindrance)
        run_say(run, FUDO_NOTE, "Planes are solved without their out-of-plane terms where %s",
                hindrance);
    return hindrance ? 0 : gap;
}

void link_neighbours(const Piv *piv, Frame *frames, int count, Run *run)
{
    for (Frame *frame = frames; frame + 1 < frames + count; ++frame) {
        const bool is_across = !is_at_level(&frame->plane, frame[1].plane.level);
        double offset = (is_across ? gap_between : time_between)(piv, frame, frame + 1, run);
        if (frame->offset[0] != 0 && frame->across_planes != is_across) offset = 0;
        if (!is_across && offset * frame->offset[0] > 0)
            run_say(run, FUDO_WARNING,
                    "the frames are not in the order of their times, so some have a "
                    "coarse time derivative; give them in order");
        frame[0].beside[1] = offset != 0 && offset * frame->offset[0] <= 0 ? frame + 1 : NULL;
        frame[1].beside[0] = offset != 0 ? frame : NULL;
        frame[0].offset[1] = offset, frame[1].offset[0] = -offset;
        for (int k = 0; k < 2; ++k) {
            frame[k].plane.is_slice |= is_across;
            if (offset != 0) frame[k].across_planes = is_across;
        }
    }
}
