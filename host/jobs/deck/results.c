/* The files of a deck job. Fields are for a wind of 1 m/s, in air of 1 kg/m^3. */

#include "jobs/deck/deck.h"
#include "run/point_fields.h"

/* The grid in the drawing's own place and unit, moved as the section has. */
static void place_grid(const Deck *deck, const Snapshot *pose, double alpha, Block *placed)
{
    const Vec3 lifted = scaled(vec3(-sin(alpha), cos(alpha), 0), pose->heave);
    const double cosine = cos(pose->pitch), sine = sin(pose->pitch);
    for (int n = 0; n < block_size(placed); ++n) {
        const Vec3 at = block_node(&deck->block, n);
        const Vec3 node = in_drawing(
            deck, plus(vec3(cosine * at.x + sine * at.y, cosine * at.y - sine * at.x, 0), lifted));
        placed->x[n] = node.x, placed->y[n] = node.y;
    }
}

/* The mean flow, which has `mean_on` for its grid, is also kept in the results. */
static Status add_step(Deck *deck, CgnsSeries *series, const SeriesGrid *mean_on, double time,
                       const double *values, double *vorticity, Run *run)
{
    const int cells = (deck->block.nx - 1) * (deck->block.ny - 1);
    for (int cell = 0; cell < cells; ++cell)
        vorticity[cell] = values[FLOW_VORTICITY * cells + cell] / deck->width;
    const NodeField fields[] = {{"VelocityX", VELOCITY, values},
                                {"VelocityY", VELOCITY, values + cells},
                                {"CoefPressure", RATIO, values + FLOW_CP * cells},
                                /* VTK 9.1 takes a lone VorticityZ for a vector, and crashes. */
                                {"Vorticity", RATE, vorticity}};
    if (mean_on) TRY(keep_block_fields(&deck->summary, mean_on, fields, COUNT_OF(fields), run));
    return cgns_series_add(series, time * deck->width, fields, COUNT_OF(fields));
}

/* With no record, the grid alone. Else the mean flow, or the snapshots. */
static Status write_fields(Deck *deck, const WindRecord *record, bool is_mean, const char *name,
                           Run *run)
{
    SCRATCH(scratch);
    const int size = FLOW_FIELDS * (deck->block.nx - 1) * (deck->block.ny - 1);
    const bool is_animation = record && !is_mean,
               moves = is_animation && record->test.motion != HELD;
    Block placed = deck->block;
    double *values, *vorticity;
    ALLOCATE(&scratch, placed.x, block_size(&placed));
    ALLOCATE(&scratch, placed.y, block_size(&placed));
    ALLOCATE(&scratch, values, size);
    ALLOCATE(&scratch, vorticity, size / FLOW_FIELDS);
    place_grid(deck, moves ? record->kept : &(Snapshot){0}, moves ? record->test.alpha : 0,
               &placed);
    const NamedValue reference[] = {{"Density", DENSITY, 1},
                                    {"VelocityMagnitude", VELOCITY, 1},
                                    {"LengthReference", LENGTH, deck->width},
                                    {"Reynolds", RATIO, deck->settings->reynolds},
                                    {0}};
    const SeriesGrid grid = {&placed, 2, {0, 1, 2}, 0, reference, is_animation, .is_o_grid = true};
    CgnsSeries *series = NULL;
    Status status = cgns_series_open(deck->summary.folder, name, &grid, &series, run);
    if (status == FUDO_OK && is_mean)
        status = add_step(deck, series, &grid, 0, record->mean, vorticity, run);
    for (int k = 0; is_animation && k < record->kept_count && status == FUDO_OK; ++k) {
        for (int v = 0; v < size; ++v) values[v] = record->kept[k].fields[v];
        if (moves && k) place_grid(deck, &record->kept[k], record->test.alpha, &placed);
        if (moves && k) status = cgns_series_move(series, &placed);
        if (status == FUDO_OK)
            status = add_step(deck, series, NULL, record->kept[k].time, values, vorticity, run);
    }
    return cgns_series_close(&series, status);
}

Status write_deck_mesh(Deck *deck, Run *run)
{
    TRY(summary_set_mesh_file(&deck->summary, "mesh.cgns", run));
    return write_fields(deck, NULL, false, "mesh.cgns", run);
}

static Status write_wall(Deck *deck, const WindRecord *record, const char *name, Run *run)
{
    SCRATCH(scratch);
    Columns wall;
    TRY(columns_create(&wall, "x,y,cp,cp_rms", deck->block.nx, &scratch, run));
    for (int i = 0; i + 1 < deck->block.nx; ++i) {
        const Vec3 at = in_drawing(
            deck, between(block_node(&deck->block, i), block_node(&deck->block, i + 1), 0.5));
        const Vec3 cp = wall_pressure(&deck->block, record, i);
        columns_add_row(&wall, (double[]){at.x, at.y, cp.x, cp.y});
    }
    return add_columns(&deck->summary, name, &wall, run);
}

static Status write_history(const Deck *deck, const WindRecord *record, const char *name, Run *run)
{
    Output csv;
    double *const *of = record->signals;
    TRY(csv_open(&csv, deck->summary.folder, name, "time,cd,cl,cm,heave,pitch,divergence", run));
    for (int step = 0; step < record->steps; ++step)
        CSV_ROW(&csv, (step + 1) * record->test.time_step, of[DRAG][step], of[LIFT][step],
                of[MOMENT][step], of[HEAVE][step], of[PITCH][step] * 180 / M_PI,
                of[DIVERGENCE][step]);
    return output_close(&csv, run);
}

static double worst_divergence(const WindRecord *record)
{
    double worst = 0;
    for (int step = record->first_averaged; step < record->steps; ++step)
        worst = greater(worst, record->signals[DIVERGENCE][step]);
    return worst;
}

static void warn_of_record(const WindRecord *record, const char *title, Run *run)
{
    const WindTest *test = &record->test;
    const Average *of = record->averages;
    if (record->trouble)
        return run_say(run, FUDO_WARNING, "%s did not converge: %s", title, record->trouble);
    if (test->reynolds > 1e4 && of[LIFT].rms > 0.02)
        run_say(
            run, FUDO_WARNING,
            "at this Reynolds number the real flow is three-dimensional. The level of the lift and "
            "the Strouhal number "
            "depend on the grid, and can be far from a tunnel's; slopes and moments hold better");
    if (of[DIVERGENCE].mean > 2 * test->tolerance)
        run_say(run, FUDO_WARNING,
                "%s: the steps reached a divergence of only %.1e; raise --max-iterations, or lower "
                "--time-step",
                title, of[DIVERGENCE].mean);
    if (test->motion == SPRUNG &&
        record->steps * test->time_step < 4 * test->usual_period + 10 * test->period)
        run_say(run, FUDO_WARNING,
                "%s: the record is too short to tell whether the motion is stable; raise --time",
                title);
    if (test->motion == HELD &&
        (of[DRAG].confidence > 0.1 * fabs(of[DRAG].mean) ||
         (record->steps - record->first_averaged) * test->time_step < 4 * test->usual_period))
        run_say(run, FUDO_WARNING, "%s: the record is too short for firm averages; raise --time",
                title);
}

/* `speed` is the wind's, in m/s. */
static Status add_stability(const WindRecord *record, double speed, double width, const char *title,
                            json_t *point, Run *run)
{
    const double rate = record->growth * speed / width;
    if (record->is_unstable)
        run_say(run, FUDO_RESULT,
                "%s: unstable at %.1f m/s; the motion grows as exp(%.3g t), t in seconds", title,
                speed, rate);
    NEED(!json_object_update_new(point, json_pack("{sf sb so?}", "speed", speed, "unstable",
                                                  record->is_unstable, "growth_rate",
                                                  real_if(record->is_unstable, rate))));
    return FUDO_OK;
}

static const char *const MOTIONS[] = {"none", "heave", "pitch", "free"};

json_t *deck_conditions(const WindTest *test, PointTitle title)
{
    const double alpha = test->alpha * 180 / M_PI;
    snprintf(title, sizeof(PointTitle),
             test->motion != HELD ? "alpha %g, %s at U/fB %g" : "alpha %g", alpha,
             MOTIONS[test->motion], test->period);
    return json_pack("{sf sf ss so*}", "alpha", alpha, "reynolds", test->reynolds, "motion",
                     MOTIONS[test->motion], "reduced_velocity",
                     real_if(test->motion != HELD, test->period));
}

Status write_deck_point(Deck *deck, const WindRecord *record, Run *run)
{
    PHASE("writing");
    SCRATCH(scratch);

    const WindTest *test = &record->test;
    const Average *of = record->averages;
    const double alpha = test->alpha * 180 / M_PI, strouhal = record->frequency * deck->depth;
    const bool moves = test->motion != HELD, is_free = test->motion == SPRUNG;
    const char *tag = "", *names[4] = {"flow%s.cgns", "mean%s.cgns", "wall%s.csv", "history%s.csv"};
    PointTitle title;
    json_t *point = deck_conditions(test, title);
    TRY(summary_add_point(&deck->summary, point, run));
    if (deck->test_count > 1)
        NEED(tag = arena_print(&scratch, moves ? "_a%.10g_%s%.10g" : "_a%.10g", alpha,
                               MOTIONS[test->motion], test->period));
    for (int k = 0; k < COUNT_OF(names); ++k) NEED(names[k] = arena_print(&scratch, names[k], tag));
    run_say(run, FUDO_RESULT,
            isnan(strouhal) || moves ? "%s: CD %.4f +- %.4f  CL %.4f +- %.4f  CM %.4f +- %.4f  "
                                       "(time %.4g to %.4g, divergence %.1e)"
                                     : "%s: CD %.4f +- %.4f  CL %.4f +- %.4f  CM %.4f +- %.4f  "
                                       "(time %.4g to %.4g, divergence %.1e)  St %.4f",
            title, of[DRAG].mean, of[DRAG].confidence, of[LIFT].mean, of[LIFT].confidence,
            of[MOMENT].mean, of[MOMENT].confidence, record->first_averaged * test->time_step,
            record->steps * test->time_step, of[DIVERGENCE].mean, strouhal);
    warn_of_record(record, title, run);
    if (record->kept_count) TRY(write_fields(deck, record, false, names[0], run));
    TRY(write_fields(deck, record, true, names[1], run));
    TRY(write_wall(deck, record, names[2], run));
    TRY(write_history(deck, record, names[3], run));
    TRY(draw_deck_point(deck, record, title, run));
    const Structure *structure = &deck->settings->structure;
    if (is_free)
        TRY(add_stability(record, test->period * structure->heave_frequency * structure->width,
                          structure->width, title, point, run));
    NEED(!json_object_update_new(
        point,
        json_pack("{sf sf sf sf sf sf sf sf sf so? so* so* sf sf si sf sf sb sI "
                  "ss* ss ss ss}",
                  "cd", of[DRAG].mean, "cl", of[LIFT].mean, "cm", of[MOMENT].mean, "cd_depth",
                  of[DRAG].mean / deck->depth, "cd_ci", of[DRAG].confidence, "cl_ci",
                  of[LIFT].confidence, "cm_ci", of[MOMENT].confidence, "cd_depth_ci",
                  of[DRAG].confidence / deck->depth, "cl_rms", of[LIFT].rms, "strouhal",
                  real_if(true, strouhal), "heave_rms", real_if(is_free, of[HEAVE].rms),
                  "pitch_rms", real_if(is_free, of[PITCH].rms * 180 / M_PI), "average_from",
                  record->first_averaged * test->time_step, "time", record->steps * test->time_step,
                  "steps", record->steps, "divergence", of[DIVERGENCE].mean, "worst_divergence",
                  worst_divergence(record), "converged", !record->trouble, "iterations",
                  (json_int_t)record->iterations, "cgns", record->kept_count ? names[0] : NULL,
                  "mean_cgns", names[1], "csv", names[2], "history", names[3])));
    return is_shaking(test->motion) ? add_derivatives(record, point, run) : FUDO_OK;
}
