/* The mean of a series with its Reynolds stresses, and Taylor's hypothesis, which may rest on it.
 */
#include "analysis/measured_flow.h"
#include "jobs/piv/piv.h"

#include <string.h>

enum { ENOUGH_FRAMES = 20 };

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
            if (mean->uncertainty[d] && plane->uncertainty[d])
                mean->uncertainty[d][n] += pow(plane->uncertainty[d][n], 2);
        }
        for (int b = 0, k = 0; b < 3 && mean->stress[k]; ++b)
            for (int a = 0; a <= b; ++a, ++k)
                mean->stress[k][n] += (1 - share) * change[a] * change[b] +
                                      (plane->stress[k] ? plane->stress[k][n] : 0);
        if (mean->pressure && plane->pressure)
            mean->pressure[n] += share * (plane->pressure[n] - mean->pressure[n]);
    }
}

static Status start_level(const Frame *first, Frame *frame, Run *run)
{
    const Plane *like = &first->plane;
    const int size = block_size(&like->block);
    Plane *mean = &frame->plane;
    *mean = (Plane){like->path, mean->block, .level = like->level, .is_slice = first->layers};
    frame->layer = frame->number = first->layer, frame->layers = first->layers;
    memcpy(mean->axes, like->axes, sizeof mean->axes);
    if (!first->layer) TRY(block_copy(&like->block, &mean->block, &mean->arena, run));
    ALLOCATE(&mean->arena, mean->known, size);
    if (like->pressure) ALLOCATE(&mean->arena, mean->pressure, size);
    for (int d = 0; d < 3; ++d) {
        if (like->velocity[d]) ALLOCATE(&mean->arena, mean->velocity[d], size);
        if (like->uncertainty[d]) ALLOCATE(&mean->arena, mean->uncertainty[d], size);
    }
    for (int k = 0; k < (first->layers ? 6 : 3); ++k) ALLOCATE(&mean->arena, mean->stress[k], size);
    return FUDO_OK;
}

static Status average_next(Piv *piv, Volume next, Gathered *mean, int **counts, Run *run)
{
    const size_t size = block_size(&next.levels->plane.block);
    Volume *sum = &mean->volume;
    TRY(clean_frames(piv, next.levels, next.count, run));
    if (!*counts) {
        ALLOCATE(&mean->arena, sum->levels, next.count);
        ALLOCATE(&mean->arena, *counts, size * next.count);
        EACH_LEVEL(frame, next)
        {
            sum->levels[sum->count].plane.block = sum->levels->plane.block;
            TRY(start_level(frame, &sum->levels[sum->count++], run));
        }
    }
    if (!have_one_grid(*sum, next))
        return BAD_INPUT(run,
                         "%s: frame %d lies in another plane than the first; give --plane to "
                         "average one of them",
                         next.levels->plane.path, next.levels->number + 1);
#pragma omp parallel for if (next.count > 1)
    for (int k = 0; k < next.count; ++k) {
        add_to_mean(&next.levels[k], &sum->levels[k].plane, *counts + k * size);
        sum->levels[k].outliers += next.levels[k].outliers;
    }
    run_say(run, FUDO_STEP, "averaging frame %d", piv->frames_read);
    return FUDO_OK;
}

static void finish_level(Plane *plane, const int *counts, int frames)
{
    for (int n = 0; n < block_size(&plane->block); ++n) {
        plane->known[n] = counts[n] && 2 * counts[n] >= frames;
        if (!plane->known[n]) forget_node(plane, n);
        for (int k = 0; k < 6 && plane->known[n]; ++k) {
            if (plane->stress[k]) plane->stress[k][n] /= counts[n];
            if (k < 3 && plane->uncertainty[k])
                plane->uncertainty[k][n] = sqrt(plane->uncertainty[k][n]) / counts[n];
        }
    }
}

static Status read_mean(Piv *piv, int *frames, Run *run)
{
    int *counts = NULL;
    piv->is_averaging = true;
    for (bool more = true; more;) {
        Gathered next;
        Status status = gather_frames(piv, &next, run);
        more = status == FUDO_OK && next.volume.count;
        if (more && is_wanted(piv, &next.volume.levels->plane))
            status = average_next(piv, next.volume, &piv->mean, &counts, run), ++*frames;
        free_gathered(&next);
        TRY(status);
    }
    piv->is_averaging = false;
    for (int k = 0; counts && k < piv->mean.volume.count; ++k) {
        Plane *plane = &piv->mean.volume.levels[k].plane;
        finish_level(plane, counts + (size_t)k * block_size(&plane->block), *frames);
    }
    return FUDO_OK;
}

Status read_average(Piv *piv, Run *run)
{
    int frames = 0;
    TRY(read_mean(piv, &frames, run));
    run_say(run, FUDO_NOTE,
            "Averaged %d frames; a node counts if half of them or more have a good vector there",
            frames);
    if (frames && frames < ENOUGH_FRAMES)
        run_say(run, FUDO_WARNING, "--average has only %d frame%s, too few for Reynolds stresses",
                frames, frames > 1 ? "s" : "");
    return FUDO_OK;
}

Status prepare_convection(Piv *piv, Run *run)
{
    int frames = 0;
    if (!piv->has_convection || !isnan(piv->convection.x)) return FUDO_OK;
    TRY(read_mean(piv, &frames, run));
    if (frames < ENOUGH_FRAMES) free_gathered(&piv->mean);
    if (frames < ENOUGH_FRAMES)
        run_say(run, FUDO_NOTE,
                "Each frame is taken to be carried at one velocity, which is its `convection` in "
                "the summary");
    else
        run_say(run, FUDO_NOTE,
                "The fluctuations are taken to be carried by the mean flow of the %d frames",
                frames);
    plane_reader_close(&piv->reader);
    forget_early_files(piv), piv->first_early = 0;
    piv->reader = (PlaneReader){.files = piv->reader.files, .track_grid = piv->reader.track_grid};
    piv->frames_read = piv->gathered_frames = piv->steps = 0;
    return FUDO_OK;
}

Status add_convection(Piv *piv, Volume volume, Run *run)
{
    if (!piv->has_convection || !is_wanted(piv, &volume.levels->plane)) return FUDO_OK;
    const Volume mean = piv->mean.volume;
    const int size = block_size(&volume.levels->plane.block);
    Vec3 uniform = {0};
    for (int d = 0; d < 3; ++d) uniform.at[d] = piv->convection.at[volume.levels->plane.axes[d]];
    if (isnan(piv->convection.x) && !mean.count) TRY(convection_velocity(volume, &uniform, run));
    for (int k = 0; k < volume.count; ++k) {
        Frame *frame = &volume.levels[k];
        frame->convection_velocity = uniform;
        for (int n = 0; mean.count && n < size; ++n)
            if (!mean.levels[k].plane.known[n]) forget_node(&frame->plane, n);
        for (int d = 0; d < (volume.count > 1 ? 3 : 2); ++d) {
            frame->convection[d] =
                mean.count ? mean.levels[k].plane.velocity[d] : volume.levels->convection[d];
            if (frame->convection[d]) continue;
            ALLOCATE(&frame->plane.arena, frame->convection[d], size);
            for (int n = 0; n < size; ++n) frame->convection[d][n] = uniform.at[d];
        }
    }
    return FUDO_OK;
}
