/* A measured plane beside the same plane of a simulation. */
#include "io/text/csv.h"
#include "jobs/compare/compare.h"
#include "mesh/structured/plane.h"
#include "mesh/structured/scattered.h"
#include "report/block_map.h"

#include <string.h>

enum { U, V, CP, QUANTITIES, MEASURED = 0, SIMULATED, DIFFERENCE };

/* Velocities are over the stream's speed, along the plane's two axes. */
typedef struct {
    Block block;
    int axes[3];
    Vec3 *places; /* of its nodes, in the measurement's space */
    double *values[DIFFERENCE + 1][QUANTITIES];
    bool has_level; /* of pressure */
} SampledPlane;

static Status read_component(Results *results, int point, const char *name, int axis, Values *field,
                             Run *run)
{
    char whole[32];
    snprintf(whole, sizeof whole, "%s%c", name, "XYZ"[axis]);
    return results_field(results, point, whole, field, run);
}

/* Where its values lie. `dim` is 2 if the flow has no z. */
static Status read_places(Results *results, int point, Vec3 **places, size_t *count, int *dim,
                          Arena *arena, Run *run)
{
    Values at;
    for (*dim = 0; *dim < 3; ++*dim) {
        const Status status = read_component(results, point, "Centre", *dim, &at, run);
        if (status == FUDO_BAD_INPUT && *dim == 2) break;
        TRY(status);
        if (!*dim) ALLOCATE(arena, *places, *count = at.count);
        for (size_t n = 0; n < at.count && n < *count; ++n) (*places)[n].at[*dim] = at.values[n];
    }
    return FUDO_OK;
}

static Status read_measured(Results *results, int point, double speed, SampledPlane *overlay,
                            Arena *arena, Run *run)
{
    const json_t *facts = json_array_get(results_points(results), point);
    size_t count = 0;
    int dim;
    double density;
    Values valid, field;
    TRY(results_reference(results, point, "Density", &density, run));
    TRY(read_places(results, point, &overlay->places, &count, &dim, arena, run));
    if (number_at(facts, "nx") * number_at(facts, "ny") != (double)count)
        return BAD_INPUT(run, "%s: its summary and its CGNS file differ in size", results->folder);
    TRY(block_allocate(&overlay->block, (int)number_at(facts, "nx"), (int)number_at(facts, "ny"),
                       arena, run));
    Box box = empty_box();
    for (size_t n = 0; n < count; ++n) box = box_with(box, overlay->places[n]);
    const int normal = box_size(box).z == 0 ? 2 : box_size(box).y == 0;
    plane_axes(normal, overlay->axes);
    TRY(results_field(results, point, "Valid", &valid, run));
    for (int q = 0; q < QUANTITIES; ++q) {
        TRY(q == CP ? results_field(results, point, "Pressure", &field, run)
                    : read_component(results, point, "Velocity", overlay->axes[q], &field, run));
        for (int k = 0; k <= DIFFERENCE; ++k) ALLOCATE(arena, overlay->values[k][q], count);
        for (size_t n = 0; n < count; ++n) {
            overlay->values[MEASURED][q][n] =
                valid.values[n] > 0
                    ? field.values[n] / (q == CP ? density * speed * speed / 2 : speed)
                    : NAN;
            if (q != CP)
                (q == U ? overlay->block.x : overlay->block.y)[n] =
                    overlay->places[n].at[overlay->axes[q]];
        }
    }
    return FUDO_OK;
}

/* By a linear fit to the nearest cells, kept within their values. A node far outside them gets
 * none. */
static void interpolate(const Cloud *cloud, const Values fields[QUANTITIES], Vec3 place,
                        double values[QUANTITIES])
{
    LocalFit fit;
    fit_locally(cloud, place, (FitOrder){1, cloud->dim == 2 ? 8 : 16}, NO_POINT, &fit);
    Box box = empty_box();
    for (int k = 0; k < fit.count; ++k) box = box_with(box, cloud->points[fit.points[k]]);
    for (int q = 0; q < QUANTITIES; ++q) {
        double low = INFINITY, high = -INFINITY;
        for (int k = 0; k < fit.count; ++k)
            low = lesser(low, fields[q].values[fit.points[k]]),
            high = greater(high, fields[q].values[fit.points[k]]);
        values[q] = fit.nearest > longest_side(box)
                        ? NAN
                        : clamped(fitted_value(&fit, fields[q].values), low, high);
    }
}

/* A simulation in two dimensions lies in the measured plane. */
static Status sample_simulation(Results *results, int point, double speed,
                                const CompareSettings *settings, SampledPlane *overlay, Run *run)
{
    SCRATCH(scratch);
    Vec3 *centres = NULL;
    size_t count = 0;
    int dim;
    Values fields[QUANTITIES];
    Cloud cloud;
    TRY(read_places(results, point, &centres, &count, &dim, &scratch, run));
    TRY(results_field(results, point, "CoefPressure", &fields[CP], run));
    for (int q = U; q <= V; ++q)
        TRY(read_component(results, point, "Velocity", dim == 2 ? q : overlay->axes[q], &fields[q],
                           run));
    TRY(cloud_create(dim, centres, (int)count, &cloud, &scratch, run));
#pragma omp parallel for
    for (int n = 0; n < block_size(&overlay->block); ++n) {
        Vec3 place =
            scaled(dim == 2 ? block_node(&overlay->block, n) : overlay->places[n], settings->scale);
        for (int d = 0; d < settings->offset.count && d < dim; ++d)
            place.at[d] += settings->offset.at[d];
        double values[QUANTITIES];
        interpolate(&cloud, fields, place, values);
        for (int q = 0; q < QUANTITIES; ++q)
            overlay->values[SIMULATED][q][n] =
                isnan(overlay->values[MEASURED][q][n]) ? NAN : values[q] / (q == CP ? 1 : speed);
    }
    return FUDO_OK;
}

/* Without a level, the measured pressure takes the simulation's mean. Returns the rms. */
static double subtract(SampledPlane *overlay, int q, int *count)
{
    double *measured = overlay->values[MEASURED][q], *simulated = overlay->values[SIMULATED][q],
           mean = 0, squares = 0;
    *count = 0;
    for (int n = 0; n < block_size(&overlay->block); ++n)
        if (!isnan(simulated[n])) mean += (simulated[n] - measured[n] - mean) / ++*count;
    for (int n = 0; n < block_size(&overlay->block); ++n) {
        if (q == CP && !overlay->has_level) measured[n] += mean;
        overlay->values[DIFFERENCE][q][n] = simulated[n] - measured[n];
        if (!isnan(simulated[n])) squares += pow(simulated[n] - measured[n], 2);
    }
    return sqrt(squares / *count);
}

static Status draw_quantity(FILE *page, const SampledPlane *overlay, int q, Run *run)
{
    static const char *const KINDS[] = {"measured", "simulated", "simulated less measured"};
    Map map = {NULL, AXIS_LABELS[overlay->axes[0]], AXIS_LABELS[overlay->axes[1]], .low = INFINITY,
               .high = -INFINITY};
    for (int k = MEASURED; k <= SIMULATED; ++k)
        for (int n = 0; n < block_size(&overlay->block); ++n)
            map.low = fmin(map.low, overlay->values[k][q][n]),
            map.high = fmax(map.high, overlay->values[k][q][n]);
    for (int k = MEASURED; k <= DIFFERENCE; ++k) {
        char caption[64];
        snprintf(caption, sizeof caption, "%s, %s",
                 q == CP ? "Cp" : (const char *[]){"u / U", "v / U", "w / U"}[overlay->axes[q]],
                 KINDS[k]);
        map.caption = caption;
        if (k == DIFFERENCE) map.colours = SIGNED_COLOURS, map.low = map.high = 0;
        TRY(draw_block_map(page, map, &overlay->block, overlay->values[k][q], 0.005, run));
    }
    return FUDO_OK;
}

static Status choose_point(const Results *results, int asked, const char *option, int *point,
                           Run *run)
{
    const int count = (int)json_array_size(results_points(results));
    *point = asked == AUTOMATIC ? count / 2 : asked - 1;
    if (*point >= count)
        return BAD_INPUT(run, "--%s: %s has %d points", option, results->folder, count);
    if (asked == AUTOMATIC && count > 1)
        run_say(run, FUDO_WARNING, "%s has %d points, and number %d is taken; --%s chooses",
                results->folder, count, *point + 1, option);
    return FUDO_OK;
}

static Status lay_over(Comparison *all, const CompareSettings *settings, SampledPlane *overlay,
                       Run *run)
{
    const int own = strcmp(all->job, "piv") != 0;
    Results *measured = &all->runs[own], *simulated = &all->runs[!own];
    int frame, point;
    double speed, stream;
    TRY(choose_point(measured, settings->frame, "frame", &frame, run));
    TRY(choose_point(simulated, settings->point, "point", &point, run));
    TRY(results_reference(measured, frame, "VelocityMagnitude", &stream, run));
    TRY(results_reference(simulated, point, "VelocityMagnitude", &speed, run));
    overlay->has_level = !isnan(stream);
    if (!overlay->has_level && !strcmp(job_of(simulated), "deck"))
        return BAD_INPUT(run,
                         "%s: a deck's flow has no speed of its own, so give piv its --free-stream",
                         measured->folder);
    if (!overlay->has_level)
        run_say(run, FUDO_WARNING,
                "%s had no --free-stream, so its speed is taken as the simulation's, %g m/s, and "
                "its mean pressure too",
                measured->folder, speed);
    TRY(read_measured(measured, frame, overlay->has_level ? stream : speed, overlay, &all->arena,
                      run));
    return sample_simulation(simulated, point, speed, settings, overlay, run);
}

/* The rms of the measured velocity about its mean. */
static double variation_of(const SampledPlane *overlay)
{
    double count = 0, squares = 0;
    Vec3 sum = {0};
    for (int n = 0; n < block_size(&overlay->block); ++n) {
        const Vec3 velocity =
            vec3(overlay->values[MEASURED][U][n], overlay->values[MEASURED][V][n], 0);
        if (!isnan(velocity.x)) sum = plus(sum, velocity), squares += squared(velocity), ++count;
    }
    return sqrt(greater(squares / count - squared(sum) / (count * count), 1e-6));
}

Status compare_with_measurement(Case *task, Comparison *all, Run *run)
{
    SampledPlane overlay = {0};
    double rms[QUANTITIES];
    int count, valid = 0;
    TRY(lay_over(all, task->settings, &overlay, run));
    for (int q = 0; q < QUANTITIES; ++q) rms[q] = subtract(&overlay, q, &count);
    for (int n = 0; n < block_size(&overlay.block); ++n)
        valid += !isnan(overlay.values[MEASURED][U][n]);
    if (!count)
        return BAD_INPUT(
            run,
            "the measured plane lies outside the simulation; place it with --offset and --scale");
    if (count < 0.9 * valid || hypot(rms[U], rms[V]) > lesser(0.2, 0.7 * variation_of(&overlay)))
        run_say(run, FUDO_WARNING,
                "%s; check on the maps that --offset and --scale place the plane rightly",
                count < 0.9 * valid ? "part of the measured plane lies outside the simulation"
                                    : "the two flows are not much alike");
    run_say(run, FUDO_RESULT,
            "Simulated less measured, rms over %d nodes: Cp %.3g; velocity %.3g and %.3g of the "
            "stream's",
            count, rms[CP], rms[U], rms[V]);
    TRY(summary_set(&all->summary, "plane",
                    json_pack("{si so* so* so* ss}", "nodes", count, "cp_rms",
                              real_if(true, rms[CP]), "u_rms", real_if(true, rms[U]), "v_rms",
                              real_if(true, rms[V]), "csv", "plane.csv"),
                    run));
    page_heading(all->summary.figures, "The measured plane");
    for (int q = 0; q < QUANTITIES; ++q)
        TRY(draw_quantity(all->summary.figures, &overlay, (q + CP) % QUANTITIES, run));
    all->plane = (Columns){"x,y,u_measured,v_measured,cp_measured,u_simulated,v_simulated,cp_"
                           "simulated,u_difference,v_difference,cp_difference",
                           2 + 3 * QUANTITIES, block_size(&overlay.block),
                           .values = {overlay.block.x, overlay.block.y}};
    memcpy(all->plane.values + 2, overlay.values, sizeof overlay.values);
    return FUDO_OK;
}
