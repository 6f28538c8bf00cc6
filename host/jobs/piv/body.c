/* The model in the flow: its mask, the pressure along its outline, and the force on it. */
#include "analysis/control_volume.h"
#include "io/shapes/shape_file.h"
#include "jobs/piv/piv.h"
#include "report/page.h"

#include <stdlib.h>

/* It is drawn in the unit of the vectors' positions, unless its file states one. */
static Status load_body(Piv *piv, const Plane *plane, Run *run)
{
    ShapeQuery query = {0};
    const char *path = piv->settings->body;
    TRY(outlines_read(path, true, &query, &piv->body, &piv->arena, run));
    const UnitWord *stated = query.unit ? parse_unit(query.unit, UNIT_LENGTH).word : NULL;
    const double metres =
        stated ? stated->si : fabs(piv->reader.units.to_si[COLUMN_X + plane->axes[0]]);
    piv->body_bounds = empty_box();
    for (Outline *outline = piv->body.at; outline < piv->body.at + piv->body.count; ++outline)
        for (int p = 0; p < outline->count; ++p)
            piv->body_bounds =
                box_with(piv->body_bounds, outline->points[p] = scaled(outline->points[p], metres));
    const Box body = piv->body_bounds, all = block_bounds(&plane->block);
    if (gap_between_boxes(body, all) == 0 && longest_side(body) > block_spacing(&plane->block) &&
        longest_side(body) < 20 * longest_side(all))
        return run_say(run, FUDO_NOTE, "The body spans x = %g to %g and y = %g to %g m", body.low.x,
                       body.high.x, body.low.y, body.high.y),
               FUDO_OK;
    return BAD_INPUT(
        run,
        "%s: the body spans x = %g to %g and y = %g to %g m, and the vectors %g to %g and %g to "
        "%g; draw it on their axes and in their unit, or name its unit, as in x [mm]",
        path, body.low.x, body.high.x, body.low.y, body.high.y, all.low.x, all.high.x, all.low.y,
        all.high.y);
}

static bool is_in_body(const Piv *piv, Vec3 at)
{
    const Box *box = &piv->body_bounds;
    bool is_inside = false;
    if (at.x < box->low.x || at.x > box->high.x || at.y < box->low.y || at.y > box->high.y)
        return false;
    for (const Outline *outline = piv->body.at;
         outline < piv->body.at + piv->body.count && !is_inside; ++outline)
        for (int p = 0; p < outline->count; ++p) {
            const Vec3 a = outline->points[p], b = outline->points[p ? p - 1 : outline->count - 1];
            is_inside ^= (a.y > at.y) != (b.y > at.y) &&
                         at.x < a.x + (b.x - a.x) * (at.y - a.y) / (b.y - a.y);
        }
    return is_inside;
}

Status mask_body(Piv *piv, Plane *plane, Run *run)
{
    if (!piv->settings->body) return FUDO_OK;
    if (!piv->body.count) {
        const Status status = load_body(piv, plane, run);
        piv->is_fatal = status != FUDO_OK;
        TRY(status);
    }
    for (int n = 0; n < block_size(&plane->block); ++n)
        if (plane->known[n] && is_in_body(piv, block_node(&plane->block, n))) forget_node(plane, n);
    return FUDO_OK;
}

/* Cauchy's weight, by the acceleration that no pressure explains over what is usual: three times
 * its median, or what a tenth of the nodes exceed. */
static Status weigh_nodes(Frame *frame, Run *run)
{
    enum { SAMPLES = 1001 };
    static const double LEAST_WEIGHT = 0.003;
    const int size = block_size(&frame->plane.block);
    double sorted[SAMPLES];
    int count = 0;
    for (int n = 0; n < size; n += 1 + size / SAMPLES)
        if (frame->region[n]) sorted[count++] = frame->unexplained[n];
    qsort(sorted, count, sizeof *sorted, ascending);
    const double scale = count ? greater(3 * sorted[count / 2], sorted[count - 1 - count / 10]) : 0;
    if (!frame->doubt) ALLOCATE(&frame->plane.arena, frame->doubt, size);
    for (int n = 0; n < size && scale > 0; ++n)
        if (frame->region[n])
            frame->doubt[n] =
                1 - greater(1 / (1 + pow(frame->unexplained[n] / scale, 2)), LEAST_WEIGHT);
    return FUDO_OK;
}

/* The vectors seldom resolve the flow at a wall, and plain least squares would spread their error
 * over the whole frame. So with a body the fit is reweighted. */
Status solve_round_body(const Piv *piv, PressureSolver *solver, Frame **frames, int count, Run *run)
{
    enum { PASSES = 2 };
    for (int f = 0; f < count; ++f) frames[f]->is_examined = true;
    for (int pass = 0;
         pass < PASSES && piv->settings->body && piv->settings->method == GRADIENT_METHOD; ++pass) {
        TRY(pressure_solve(solver, (PressureTask){frames, .count = count}, run));
        for (int f = 0; f < count; ++f) TRY(weigh_nodes(frames[f], run));
    }
    for (int f = 0; f < count; ++f) frames[f]->is_examined = is_drawn(frames[f]);
    return pressure_solve(solver, (PressureTask){frames, .count = count}, run);
}

/* The nodes in its bounds, and one more on each side. */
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

/* The nodes with a pressure that lie near the body. */
static Status gather_near_body(const Piv *piv, const Frame *frame, Cloud *cloud, double **pressures,
                               Arena *arena, Run *run)
{
    const Block *block = &frame->plane.block;
    const double reach = 8 * block_spacing(block);
    Vec3 *points;
    int count = 0;
    ALLOCATE(arena, points, block_size(block));
    ALLOCATE(arena, *pressures, block_size(block));
    for (int n = 0; n < block_size(block); ++n)
        if (frame->region[n] == frame->main_region &&
            distance_to_box(piv->body_bounds, block_node(block, n)) < reach)
            points[count] = block_node(block, n), (*pressures)[count++] = frame->pressure[n];
    return cloud_create(2, points, count, cloud, arena, run);
}

/* From the nodes on this side of the body only, since a thin one has another pressure on the other.
 */
static double wall_pressure(const Piv *piv, const Cloud *cloud, const double *pressures, Vec3 at,
                            Vec3 normal, double spacing)
{
    enum { NEAR = 40, USED = 16 };
    SCRATCH(scratch);
    LocalFit fit;
    Cloud side;
    Vec3 points[NEAR];
    double values[NEAR];
    int count = 0;
    fit_locally(cloud, moved(at, normal, spacing), (FitOrder){0, NEAR}, NO_POINT, &fit);
    for (int k = 0; k < fit.count; ++k) {
        const Vec3 node = cloud->points[fit.points[k]];
        if (dot(minus(node, at), normal) > 0 ||
            (!is_in_body(piv, between(at, node, 0.5)) && !is_in_body(piv, between(at, node, 0.1))))
            points[count] = node, values[count++] = pressures[fit.points[k]];
    }
    if (count < USED / 2 || cloud_create(2, points, count, &side, &scratch, &(Run){0}) != FUDO_OK)
        return NAN;
    fit_locally(&side, at, (FitOrder){2, USED}, NO_POINT, &fit);
    if (fit.gain > 30) fit_locally(&side, at, (FitOrder){1, USED}, NO_POINT, &fit);
    return fit.nearest < 3 * spacing ? fitted_value(&fit, values) : NAN;
}

/* A point for each spacing of the grid, along each outline in turn. */
static Status trace_wall(const Piv *piv, const Frame *frame, Columns *wall, Arena *arena, Run *run)
{
    Cloud cloud;
    double *pressures, all = 0;
    const double spacing = block_spacing(&frame->plane.block);
    TRY(gather_near_body(piv, frame, &cloud, &pressures, arena, run));
    for (const Outline *outline = piv->body.at; outline < piv->body.at + piv->body.count; ++outline)
        for (int p = 0; p < outline->count; ++p)
            all += distance(outline->points[p], outline->points[(p + 1) % outline->count]);
    const double step = lesser(spacing, all / 64);
    TRY(columns_create(wall, "part,x,y,p,cp", (size_t)(all / step) + 2 * (size_t)piv->body.count,
                       arena, run));
    for (int part = 0; part < piv->body.count && cloud.count; ++part) {
        const Outline *outline = &piv->body.at[part];
        const double turn = copysign(1, polygon_area(outline->points, outline->count));
        double along = step / 2;
        for (int p = 0; p < outline->count; ++p) {
            const Vec3 a = outline->points[p], b = outline->points[(p + 1) % outline->count],
                       edge = unit(minus(b, a));
            while (along < distance(a, b)) {
                const Vec3 at = moved(a, edge, along);
                const double pressure = wall_pressure(
                    piv, &cloud, pressures, at, vec3(turn * edge.y, -turn * edge.x, 0), spacing);
                columns_add_row(
                    wall, (double[]){part, at.x, at.y, pressure, pressure / dynamic_pressure(piv)});
                along += step;
            }
            along -= distance(a, b);
        }
    }
    return FUDO_OK;
}

Status write_body_wall(Piv *piv, const Frame *frame, json_t *point, Run *run)
{
    SCRATCH(scratch);
    Columns wall;
    char name[NAME_SIZE];
    if (!piv->body.count) return FUDO_OK;
    name_piv_file(piv, "wall", frame->point, "csv", name);
    TRY(trace_wall(piv, frame, &wall, &scratch, run));
    TRY(csv_write(piv->summary.folder, name, &wall, run));
    NEED(!json_object_set_new(point, "wall_csv", json_string(name)));
    if (!frame->is_examined) return FUDO_OK;
    const bool has_cp = !isnan(dynamic_pressure(piv));
    Vec3 *points;
    int count = 0;
    ALLOCATE(&scratch, points, 2 * wall.rows);
    for (size_t row = 0; row < wall.rows; ++row) {
        if (row && wall.values[0][row] != wall.values[0][row - 1]) points[count++].x = NAN;
        points[count++] = vec3(wall.values[1][row], wall.values[3 + has_cp][row], 0);
    }
    draw_chart(piv->summary.figures,
               &(Chart){"Pressure on the body, extrapolated from the nodes beside it",
                        AXIS_LABELS[frame->plane.axes[0]], has_cp ? "Cp" : "Pa", .y_down = true},
               &(Curve){NULL, points, count}, 1);
    return FUDO_OK;
}
