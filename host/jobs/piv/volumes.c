/* Planes that follow each other level by level are gathered, and solved as one volume. */
#include "core/limits.h"
#include "jobs/piv/piv.h"

void free_gathered(Gathered *gathered)
{
    EACH_LEVEL(frame, gathered->volume) arena_free(&frame->plane.arena);
    arena_free(&gathered->arena);
    *gathered = (Gathered){0};
}

static bool may_be_a_level(const Piv *piv, const Plane *plane)
{
    return plane->velocity[2] && isfinite(plane->level) && !piv->settings->plane &&
           piv->settings->method == GRADIENT_METHOD;
}

static bool is_next_level(const Piv *piv, Volume volume, const Plane *next)
{
    const Plane *first = &volume.levels->plane, *last = &volume.levels[volume.count - 1].plane;
    const double gap = next->level - last->level;
    return may_be_a_level(piv, next) && !is_at_level(last, next->level) &&
           gap * (last->level - first->level) >= 0 &&
           fabs(gap) <= FARTHEST_PLANE * block_spacing(&first->block) &&
           next->axes[2] == first->axes[2] &&
           !(next->clock && last->clock && next->time != last->time) &&
           same_block(&first->block, &next->block);
}

/* Takes over the frame. */
static Status add_level(Gathered *gathered, Frame *frame, Run *run)
{
    Volume *volume = &gathered->volume;
    MAKE_ROOM(&gathered->arena, volume->levels, volume->count);
    Plane *plane = &frame->plane;
    if (volume->count) {
        arena_release(&plane->arena, plane->block.x);
        arena_release(&plane->arena, plane->block.y);
        plane->block = volume->levels->plane.block;
    }
    volume->levels[volume->count++] = *frame;
    *frame = (Frame){0};
    return FUDO_OK;
}

static Status finish_volume(Piv *piv, Volume volume, Run *run)
{
    enum { BYTES_PER_NODE = 100 }; /* beyond the vectors */
    const Plane *first = &volume.levels->plane;
    piv->is_fatal = true;
    TRY(check_limit((double)(first->block.nx + 16) * first->block.ny * volume.count, 1 << 30,
                    "nodes in one volume", first->path, run));
    TRY(check_fits((double)BYTES_PER_NODE * block_size(&first->block) * volume.count, "the volume",
                   first->path, run));
    const double level = piv->solver.settings.level.reference_level,
                 last = volume.levels[volume.count - 1].plane.level;
    if (fabs(level - (first->level + last) / 2) >
        fabs(last - first->level) * (0.5 + 1.0 / volume.count))
        return BAD_INPUT(run, "--reference: the level is outside %s, which spans %g to %g metres",
                         first->path, first->level, last);
    piv->is_fatal = false;
    EACH_LEVEL(frame, volume)
    {
        frame->layer = (int)(frame - volume.levels), frame->layers = volume.count,
        frame->plane.is_slice = true;
        if (frame->plane.stress[0] &&
            !(frame->plane.stress[3] && frame->plane.stress[4] && frame->plane.stress[5]))
            run_say(
                run, FUDO_WARNING,
                "a volume needs all six Reynolds stresses; those that it lacks are taken as zero");
    }
    return FUDO_OK;
}

/* A file that cannot be read between two volumes stands for one. */
static void count_step(Piv *piv, Volume volume)
{
    for (int k = piv->bad_count - 1; k >= 0 && piv->bad[k].number >= piv->gathered_frames; --k)
        piv->steps += piv->bad[k].number < volume.levels->number;
    EACH_LEVEL(frame, volume) frame->step = volume.count > 1 ? piv->steps : frame->number;
    ++piv->steps, piv->gathered_frames = volume.levels[volume.count - 1].number + 1;
}

Status gather_frames(Piv *piv, Gathered *gathered, Run *run)
{
    Frame *ahead = &piv->ahead;
    Volume *volume = &gathered->volume;
    *gathered = (Gathered){0};
    if (!ahead->plane.block.nx) TRY(read_good_frame(piv, NULL, ahead, run));
    if (!ahead->plane.block.nx) return FUDO_OK;
    const bool starts_volume =
        may_be_a_level(piv, &ahead->plane) &&
        (ahead->plane.is_slice || !piv->steps || !is_at_level(&ahead->plane, piv->last_level));
    piv->last_level = ahead->plane.level;
    do {
        TRY(add_level(gathered, ahead, run));
        if (starts_volume)
            TRY(read_good_frame(
                piv, volume->levels->plane.is_slice ? &volume->levels->plane.block : NULL, ahead,
                run));
    } while (ahead->plane.block.nx && is_next_level(piv, *volume, &ahead->plane));
    if (volume->count > 1) piv->last_level = NAN;
    count_step(piv, *volume);
    return volume->count > 1 ? finish_volume(piv, *volume, run) : FUDO_OK;
}

bool have_one_grid(Volume a, Volume b)
{
    bool is_same = a.count == b.count && same_block(&a.levels->plane.block, &b.levels->plane.block);
    for (int k = 0; k < a.count && is_same; ++k)
        is_same = is_at_level(&a.levels[k].plane, b.levels[k].plane.level);
    return is_same;
}

void link_volumes(const Piv *piv, Volume before, Volume after, Run *run)
{
    double offset = time_between(piv, before.levels, after.levels, run);
    const Plane *last = &before.levels[before.count - 1].plane;
    if ((after.levels->plane.level - last->level) * (last->level - before.levels->plane.level) > 0)
        run_say(run, FUDO_WARNING,
                "the levels fall into separate volumes, as where they are over %d cells apart. "
                "Each has its own level of pressure",
                FARTHEST_PLANE);
    if (offset != 0 && !have_one_grid(before, after))
        run_say(run, FUDO_WARNING, "frames on different grids give each other no time derivative"),
            offset = 0;
    for (int k = 0; k < before.count && offset != 0; ++k)
        link_in_time(&before.levels[k], &after.levels[k], offset, run);
}
