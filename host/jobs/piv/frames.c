/* From the planes in the files to the frames that are solved: masked, cleaned and linked. */
#include "jobs/piv/piv.h"

#include "io/text/text.h"

#include <sys/stat.h>

static bool is_one_record(const Piv *piv)
{
    return piv->is_averaging || !isnan(piv->settings->frame_rate);
}

/* A rank needs its own frames and, for a time derivative, their neighbours. */
bool is_file_needed(const Piv *piv, int file)
{
    const int reach = piv->summary.points_in_turn > 1 ? 2 : 0; /* past a bad one too */
    bool is_needed = !piv->skips_files;
    for (int frame = file - reach; frame <= file + reach; ++frame)
        is_needed |= is_own_point(&piv->summary, frame);
    return is_needed;
}

/* Files that are as large as a first one of one frame are taken to have one each. */
void choose_share_of_files(Piv *piv, Volume first)
{
    enum { LONGEST_TURN = 32 };
    const Team *team = piv->summary.point_team;
    const Plane *ahead = &piv->ahead.plane;
    const int files = piv->task->input_count;
    bool may_skip = team && files > 2 && first.count == 1 && !piv->settings->plane &&
                    !piv->bad_count && piv->frames_read == piv->reader.next_path &&
                    !plane_reader_has_more(&piv->reader) &&
                    (isnan(first.levels->plane.level) || !first.levels->plane.velocity[2] ||
                     (ahead->block.nx && is_at_level(ahead, first.levels->plane.level)));
    struct stat own, like = {0};
    for (int f = 0; f < files && may_skip; ++f)
        may_skip = !stat(piv->task->inputs[f], f ? &own : &like) &&
                   (!f || 2 * own.st_size < 3 * like.st_size);
    if (!may_skip) return;
    piv->skips_files = piv->is_series = true;
    if (piv->has_times || !isnan(piv->settings->frame_rate))
        piv->summary.points_in_turn =
            (int)clamped(floor((double)files / team->size), 2, LONGEST_TURN);
}

static Status check_frame(Piv *piv, const Plane *plane, Run *run)
{
    if (piv->skips_files && (plane_reader_has_more(&piv->reader) ||
                             (plane->velocity[2] && !is_at_level(plane, piv->last_level))))
        return piv->is_fatal = true, BAD_INPUT(run,
                                               "%s holds several frames or another plane, unlike "
                                               "the first file; solve these files on one rank",
                                               plane->path);
    if (piv->has_noise && piv->noise.kind == MEASURED_NOISE && !*plane->uncertainty)
        return BAD_INPUT(run,
                         "%s: --noise file needs an uncertainty for each component; --columns "
                         "names them u_error and v_error",
                         plane->path);
    return FUDO_OK;
}

static Status read_frame(Piv *piv, const Block *known, Frame *frame, Run *run)
{
    PHASE("reading");
    const bool has_grid = (is_one_record(piv) || piv->has_times) && piv->solver.worker_count;
    for (; piv->skips_files && piv->frames_read < piv->task->input_count &&
           !is_file_needed(piv, piv->frames_read);
         ++piv->frames_read)
        skip_file(&piv->reader);
    *frame = (Frame){.number = piv->frames_read, .step = piv->frames_read};
    if (piv->is_averaging && piv->task->cancel(piv->task->user))
        return run_set_error(run, "stopped as asked"), FUDO_STOPPED;
    TRY(read_next_plane(piv, has_grid ? &piv->solver.block : known, &frame->plane, run));
    if (!frame->plane.block.nx) return FUDO_OK;
    if (has_grid && !same_block(&piv->solver.block, &frame->plane.block)) {
        if (is_one_record(piv))
            return BAD_INPUT(
                run, "%s: frame %d has another grid than the first, and --%s needs one for all",
                frame->plane.path, piv->frames_read + 1,
                piv->settings->average ? "average"
                : piv->is_averaging    ? "convection auto"
                                       : "frame-rate");
        run_say(run, FUDO_WARNING, "frames on different grids give each other no time derivative");
    }
    TRY(check_frame(piv, &frame->plane, run));
    TRY(mask_body(piv, &frame->plane, run));
    piv->has_times = frame->plane.clock;
    ++piv->frames_read;
    return FUDO_OK;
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
    if (piv->skips_files) plane_reader_close(&piv->reader);
    return FUDO_OK;
}

Status read_good_frame(Piv *piv, const Block *known, Frame *frame, Run *run)
{
    for (;;) {
        const Status status = read_frame(piv, known, frame, run);
        if (status == FUDO_OK)
            return frame->plane.block.nx ? open_solver(piv, &frame->plane, run) : FUDO_OK;
        arena_free(&frame->plane.arena);
        *frame = (Frame){0};
        if (status != FUDO_BAD_INPUT || piv->is_averaging || piv->is_fatal) return status;
        TRY(add_bad_frame(piv, run));
    }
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

bool is_wanted(const Piv *piv, const Plane *plane)
{
    const double level = piv->wanted_level * piv->reader.units.to_si[COLUMN_X + plane->axes[2]];
    return isnan(piv->wanted_level) ||
           fabs(plane->level - level) < 0.05 * block_spacing(&plane->block);
}

double time_between(const Piv *piv, const Frame *a, const Frame *b, Run *run)
{
    const Plane *from = &a->plane, *to = &b->plane;
    if (piv->has_convection) return 0;
    const double by_rate = (b->step - a->step) / piv->settings->frame_rate;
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
    const bool is_timed = !isnan(piv->settings->frame_rate);
    const double gap = b->plane.level - a->plane.level;
    const bool is_later = a->plane.clock && b->plane.clock && a->plane.time != b->plane.time;
    if (!piv->settings->plane)
        run_say(run, FUDO_WARNING,
                "these planes are solved apart, each on its own level of pressure, so compare "
                "pressures only within one. A volume needs all three components, one grid, levels "
                "at most 8 cells apart, and --method gradient");
    if (is_timed || is_later)
        run_say(run, FUDO_WARNING,
                "%s not applied to planes at different levels, which are solved as steady",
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

static void link_frames(Frame *before, Frame *after, double offset)
{
    before->beside[1] = offset != 0 && offset * before->offset[0] <= 0 ? after : NULL;
    after->beside[0] = offset != 0 ? before : NULL;
    before->offset[1] = offset, after->offset[0] = -offset;
}

void link_in_time(Frame *before, Frame *after, double offset, Run *run)
{
    if (offset * before->offset[0] > 0)
        run_say(run, FUDO_WARNING,
                "the frames are not in the order of their times, so some have a "
                "coarse time derivative; give them in order");
    link_frames(before, after, offset);
}

void link_neighbours(const Piv *piv, Frame *frames, int count, Run *run)
{
    for (Frame *frame = frames; frame + 1 < frames + count; ++frame) {
        const bool is_across = !is_at_level(&frame->plane, frame[1].plane.level);
        double offset = (is_across ? gap_between : time_between)(piv, frame, frame + 1, run);
        if (frame->offset[0] != 0 && frame->across_planes != is_across) offset = 0;
        is_across ? link_frames(frame, frame + 1, offset)
                  : link_in_time(frame, frame + 1, offset, run);
        for (int k = 0; k < 2; ++k) {
            frame[k].plane.is_slice |= is_across;
            if (offset != 0) frame[k].across_planes = is_across;
        }
    }
}
