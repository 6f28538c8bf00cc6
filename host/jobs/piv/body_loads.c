/* The force on the model, and the error bars of it and of the pressure. */
#include "analysis/control_volume.h"
#include "jobs/piv/piv.h"

/* The nodes within three quarters of a spacing of the body's bounds. */
static NodeBox nodes_round_body(const Piv *piv, const Block *block)
{
    NodeBox box = {{block->nx, block->ny}, {-1, -1}};
    const double reach = 0.75 * block_spacing(block);
    for (int n = 0; n < block_size(block); ++n)
        for (int d = 0; d < 2 && distance_to_box(piv->body_bounds, block_node(block, n)) < reach;
             ++d) {
            const int place = d ? n / block->nx : n % block->nx;
            box.low[d] = (int)lesser(box.low[d], place),
            box.high[d] = (int)greater(box.high[d], place);
        }
    return box;
}

/* Sums over the samples of noise, of the force less that without it. */
typedef struct {
    const Contours *contours;
    Vec3 plain, sum, squares;
} NoisyLoads;

static void add_noisy_loads(void *context, Volume sample)
{
    NoisyLoads *loads = context;
    const Vec3 error = minus(balance_momentum(sample, loads->contours).force, loads->plain);
    for (int d = 0; d < 3; ++d)
        loads->sum.at[d] += error.at[d], loads->squares.at[d] += error.at[d] * error.at[d];
}

/* A copy without the vectors inside a contour. The copies own only what `arena` and their planes
 * do. */
static Status copy_outside(Volume volume, NodeBox contour, Volume *outer, Frame ***frames,
                           Arena *arena, Run *run)
{
    const int nx = volume.levels->plane.block.nx, size = block_size(&volume.levels->plane.block);
    ALLOCATE(arena, outer->levels, volume.count);
    NEED(*frames = arena_allocate(arena, volume.count, sizeof(Frame *)));
    EACH_LEVEL(frame, volume)
    {
        Frame *copy = (*frames)[outer->count] = &outer->levels[outer->count];
        *copy = *frame, ++outer->count;
        copy->plane.arena = (Arena){0}, copy->is_examined = false, copy->region = NULL,
        copy->noise = (NoiseStudy){0};
        ALLOCATE(arena, copy->pressure, size);
        ALLOCATE(arena, copy->plane.known, size);
        for (int n = 0; n < size; ++n)
            copy->plane.known[n] = frame->plane.known[n] &&
                                   (n % nx < contour.low[0] + 2 || n % nx > contour.high[0] - 2 ||
                                    n / nx < contour.low[1] + 2 || n / nx > contour.high[1] - 2);
    }
    return FUDO_OK;
}

/* The rms of the difference between two pressures, over that of the second's variation. */
static double pressure_shift(const Frame *frame, const Frame *outer)
{
    double count = 0, sums[2] = {0}, squares[2] = {0};
    for (int n = 0; n < block_size(&frame->plane.block); ++n) {
        if (outer->region[n] != outer->main_region || frame->region[n] != frame->main_region)
            continue;
        const double values[] = {frame->pressure[n] - outer->pressure[n], outer->pressure[n]};
        for (int k = 0; k < 2; ++k) sums[k] += values[k], squares[k] += values[k] * values[k];
        ++count;
    }
    return sqrt((squares[0] - sums[0] * sums[0] / count) /
                (squares[1] - sums[1] * sums[1] / count));
}

/* An error in the vectors beside the body would reach every contour through the pressure. So that
 * is found again without them. */
static Status balance_outside(Piv *piv, PressureSolver *solver, Volume volume,
                              const Contours *contours, Volume *outer, Arena *arena, Run *run)
{
    Frame **frames;
    TRY(copy_outside(volume, contours->at[0], outer, &frames, arena, run));
    const LevelRule rule = solver->settings.level;
    solver->settings.level.has_reference = false;
    Status status = pressure_solve(solver, (PressureTask){frames, .count = volume.count}, run);
    Contours closed = *contours;
    closed.count = 0;
    for (int c = 0; c < contours->count && status == FUDO_OK; ++c)
        if (is_closed_contour(*outer, contours->at[c])) closed.at[closed.count++] = contours->at[c];
    BodyLoads loads = balance_momentum(*outer, &closed);
    NoisyLoads noisy = {&closed, .plain = loads.force};
    const int samples = piv->settings->samples;
    if (piv->has_noise && closed.count)
        status = study_noise(solver, *outer,
                             (Sampling){piv->noise, samples, add_noisy_loads, &noisy}, run);
    solver->settings.level = rule;
    TRY(status);
    for (int d = 0; d < 3; ++d)
        loads.deviation.at[d] =
            piv->has_noise
                ? sqrt(greater(noisy.squares.at[d] - pow(noisy.sum.at[d], 2) / samples, 0) /
                       (samples - 1))
                : NAN;
    loads.shift =
        pressure_shift(&volume.levels[volume.count / 2], &outer->levels[volume.count / 2]);
    EACH_LEVEL(frame, volume) frame->loads = loads;
    return FUDO_OK;
}

Status find_loads_and_noise(Piv *piv, PressureSolver *solver, Volume volume, Run *run)
{
    SCRATCH(scratch);
    const PivSettings *settings = piv->settings;
    Contours contours = {.density = settings->density, .viscosity = settings->viscosity};
    NodeBox body = {.high = {-1}};
    if (piv->has_noise)
        TRY(study_noise(solver, volume, (Sampling){piv->noise, .count = settings->samples}, run));
    if (settings->loads && settings->body)
        body = nodes_round_body(piv, &volume.levels->plane.block);
    if (settings->loads && !settings->body) TRY(find_hole(volume, &body, run));
    if (*body.high >= 0) find_contours(volume, body, &contours);
    Volume outer = {0};
    const Status status =
        contours.count ? balance_outside(piv, solver, volume, &contours, &outer, &scratch, run)
                       : FUDO_OK;
    EACH_LEVEL(frame, outer) arena_free(&frame->plane.arena);
    EACH_LEVEL(frame, volume) frame->loads.has_body = *body.high >= 0;
    return status;
}

static void warn_of_loads(const Frame *frame, Run *run)
{
    const BodyLoads *loads = &frame->loads;
    if (!loads->contours)
        return run_say(
            run, FUDO_WARNING, "--loads: a frame has none, since %s",
            loads->has_body
                ? "no contour of good vectors closes round the body; a shadow or the edge is in "
                  "the way"
                : "the flow surrounds no masked patch; give the model's outline with --body");
    if (loads->contours == 1 || norm(loads->spread) > 0.1 * norm(loads->force))
        run_say(run, FUDO_WARNING,
                "--loads: %s. The data may lack a term: the time derivative, the Reynolds "
                "stresses, or the flow through the plane",
                loads->contours == 1 ? "there is room for only one contour, so nothing checks them"
                                     : "the contours differ by over a tenth of the force");
    if (loads->shift > 0.2)
        run_say(run, FUDO_WARNING,
                "the vectors beside the body do not resolve its flow, and distort the pressure far "
                "from it too; a --body that covers them keeps them out. The loads do not use them");
    if (*frame->convection)
        run_say(run, FUDO_WARNING,
                "--loads lacks the change of momentum in time, which Taylor's hypothesis does not "
                "give near a body");
}

/* Drag is along the axis that the stream follows most nearly. */
Status add_body_loads(const Piv *piv, const Frame *frame, json_t *point, Run *run)
{
    const BodyLoads *loads = &frame->loads;
    if (!piv->settings->loads) return FUDO_OK;
    warn_of_loads(frame, run);
    if (!loads->contours) return FUDO_OK;
    const int along = loads->drag_axis, across = along == 1 ? 0 : 1;
    const double drag = loads->drag_sign * loads->force.at[along], lift = loads->force.at[across];
    const double span = frame->layers ? fabs(frame[frame->layers - 1 - frame->layer].plane.level -
                                             frame[-frame->layer].plane.level)
                                      : 1;
    const double reference =
        piv->body.count ? dynamic_pressure(piv) * box_size(piv->body_bounds).at[along] * span : NAN;
    json_t *force = json_object();
    for (int d = 0; d < (frame->layers ? 3 : 2); ++d)
        json_object_set_new(force, (const char *[]){"x", "y", "z"}[frame->plane.axes[d]],
                            real_if(true, loads->force.at[d]));
    NEED(!json_object_update_new(
        point,
        json_pack("{so* so* so* so* so* so* so* so* si so}", "drag", real_if(true, drag), "lift",
                  real_if(true, lift), "drag_spread", real_if(true, loads->spread.at[along]),
                  "lift_spread", real_if(true, loads->spread.at[across]), "drag_std",
                  real_if(true, loads->deviation.at[along]), "lift_std",
                  real_if(true, loads->deviation.at[across]), "cd", real_if(true, drag / reference),
                  "cl", real_if(true, lift / reference), "contours", loads->contours, "force",
                  force)));
    if (!frame->is_examined) return FUDO_OK;
    char noise[64] = "";
    if (piv->has_noise)
        snprintf(noise, sizeof noise, "; by noise %.2g and %.2g", loads->deviation.at[along],
                 loads->deviation.at[across]);
    run_say(run, FUDO_RESULT,
            "  drag %.4g along %c%c and lift %.4g along +%c, in %s; %d contour%s differ by %.2g "
            "and %.2g%s",
            drag, loads->drag_sign > 0 ? '+' : '-', "xyz"[frame->plane.axes[along]], lift,
            "xyz"[frame->plane.axes[across]], frame -> layers ? "N" : "N/m", loads->contours,
            loads->contours > 1 ? "s" : "", fmax(loads->spread.at[along], 0),
            fmax(loads->spread.at[across], 0), noise);
    return FUDO_OK;
}
