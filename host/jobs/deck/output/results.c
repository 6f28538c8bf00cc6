/* What each test of a deck job adds to the summary, and its tables. */
#include "jobs/deck/deck.h"
#include "run/point_fields.h"

#include <string.h>

static Status write_wall(Deck *deck, const WindRecord *record, const char *name, Run *run)
{
    SCRATCH(scratch);
    Columns wall;
    const char *header;
    NEED(header =
             arena_print(&scratch, "x,y,cp,cp_rms%s%s", has_turbulence(record) ? ",y_plus" : "",
                         record->body_count ? ",body" : ""));
    TRY(columns_create(&wall, header, record->around, &scratch, run));
    for (int i = 0; i < record->around; ++i) {
        const Block *block = &deck->mesh.block;
        const Vec3 at = in_drawing(deck,
                                   between(block_node(block, i), block_node(block, i + 1), 0.5)),
                   cp = wall_pressure(record, i);
        const double body = deck->mesh.body[i] + 1;
        if (deck->mesh.body[i] != NO_BODY)
            columns_add_row(
                &wall, (double[]){at.x, at.y, cp.x, cp.y,
                                  has_turbulence(record) ? wall_mean(record, WALL_Y_PLUS, i) : body,
                                  body});
    }
    return add_columns(&deck->summary, name, &wall, run);
}

static Status write_history(const Deck *deck, const WindRecord *record, const char *name, Run *run)
{
    SCRATCH(scratch);
    const WindTest *test = &record->test;
    const bool has_cause = test->motion == SWAYING || test->motion == IN_GUST;
    Output csv;
    double *const *of = record->signals;
    const char *header;
    NEED(header = arena_print(&scratch, "time,cd,cl,cm,heave,pitch,divergence%s%s",
                              has_cause ? "," : "", has_cause ? MOTION_NAMES[test->motion] : ""));
    for (int b = 1; b <= record->body_count; ++b)
        NEED(header = arena_print(&scratch, "%s,cd_%d,cl_%d,cm_%d", header, b, b, b));
    TRY(csv_open(&csv, deck->summary.folder, name, header, run));
    for (int step = 0; step < record->steps; ++step) {
        const double time = (step + 1) * test->time_step;
        double row[2 + SIGNALS + MOST_BODIES * LOADS] = {time,
                                                         of[DRAG][step],
                                                         of[LIFT][step],
                                                         of[MOMENT][step],
                                                         of[HEAVE][step],
                                                         of[PITCH][step] * 180 / M_PI,
                                                         of[DIVERGENCE][step],
                                                         multisine_value(&test->waves, time)};
        int count = 1 + SIGNALS + has_cause;
        for (int k = 0; k < record->body_count * LOADS; ++k)
            row[count++] = record->body_loads[k / LOADS][k % LOADS][step];
        csv_row(&csv, row, count);
    }
    return output_close(&csv, run);
}

/* The bodies' loads add up to the whole, with the furniture's as a last part. */
static Status add_parts(const Deck *deck, const WindRecord *record, json_t *point, Run *run)
{
    const int first = record->first_averaged, count = record->steps - first;
    Average rest[LOADS], of[LOADS];
    memcpy(rest, record->averages, sizeof rest);
    for (int b = 0; b < record->body_count + (deck->furniture.count > 0); ++b) {
        const bool is_body = b < record->body_count;
        char name[32];
        json_t *part;
        snprintf(name, sizeof name, is_body ? "body_%d" : "furniture", b + 1);
        for (int k = 0; k < LOADS; ++k) {
            of[k] = is_body ? average_of(record->body_loads[b][k] + first, count,
                                         1 / (record->frequency * record->test.time_step))
                            : (Average){rest[k].mean, NAN, NAN};
            rest[k].mean -= of[k].mean;
        }
        const double depth = is_body ? box_size(outline_bounds(&deck->bodies.at[b])).y : NAN;
        TRY(add_part(point, &(Patch){.name = name, .part = name}, &part, run));
        NEED(!json_object_update_new(
            part, json_pack("{sf sf sf so* so*}", "cd", of[DRAG].mean, "cl", of[LIFT].mean, "cm",
                            of[MOMENT].mean, "cd_depth", real_if(true, of[DRAG].mean / depth),
                            "cl_rms", real_if(true, of[LIFT].rms))));
        if (record->test.motion == HELD)
            run_say(run, FUDO_RESULT, "  %s: CD %.4f  CL %.4f  CM %.4f", name, of[DRAG].mean,
                    of[LIFT].mean, of[MOMENT].mean);
    }
    return FUDO_OK;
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
    if (test->reynolds > 1e4 && !has_turbulence(record))
        run_say(
            run, FUDO_WARNING,
            "at this Reynolds number the real flow is three-dimensional. Without --model "
            "k-omega-sst, the drag, the lift and the Strouhal number can be far from a tunnel's");
    if (of[DIVERGENCE].mean > 2 * test->tolerance)
        run_say(run, FUDO_WARNING,
                "%s: the steps reached a divergence of only %.1e; raise --max-iterations, or lower "
                "--time-step",
                title, of[DIVERGENCE].mean);
    if (test->motion == SPRUNG && !seeks_limit_cycle(test) &&
        record->steps * test->time_step < 4 * test->usual_period + 10 * test->period)
        run_say(run, FUDO_WARNING,
                "%s: the record is too short to tell whether the motion is stable; raise --time",
                title);
    if (is_broadband(test) && !record->is_firm)
        run_say(run, FUDO_WARNING,
                "%s: the response is uncertain by over 5%%, as the flow sheds strongly or is not "
                "linear in the motion; check it with --excitation sine",
                title);
    if (test->motion == HELD &&
        (of[DRAG].confidence > 0.1 * fabs(of[DRAG].mean) ||
         (record->steps - record->first_averaged) * test->time_step < 4 * test->usual_period))
        run_say(run, FUDO_WARNING, "%s: the record is too short for firm averages; raise --time",
                title);
}

/* Of the wind on a section on springs, in m/s. */
static double wind_speed(const Deck *deck, const WindTest *test)
{
    const Structure *structure = &deck->settings->structure;
    return structure->heave_frequency * structure->width / test->springs.frequency[0];
}

static Status add_stability(const Deck *deck, const WindRecord *record, const char *title,
                            json_t *point, Run *run)
{
    const double speed = wind_speed(deck, &record->test),
                 rate = record->growth * speed / deck->settings->structure.width;
    if (record->is_unstable)
        run_say(run, FUDO_RESULT,
                "%s: unstable at %.1f m/s; the motion grows as exp(%.3g t), t in seconds", title,
                speed, rate);
    NEED(!json_object_update_new(point, json_pack("{sf sb so?}", "speed", speed, "unstable",
                                                  record->is_unstable, "growth_rate",
                                                  real_if(record->is_unstable, rate))));
    return FUDO_OK;
}

const char *const MOTION_NAMES[] = {"none", "heave", "pitch", "free", "sway", "gust"};

bool is_point_of(const json_t *point, MotionKind motion, double alpha)
{
    const char *name = json_string_value(json_object_get(point, "motion"));
    return name && !strcmp(name, MOTION_NAMES[motion]) &&
           fabs(number_at(point, "alpha") - alpha) < 1e-9;
}

json_t *deck_conditions(const Deck *deck, const WindTest *test, PointTitle title)
{
    const double alpha = test->alpha * 180 / M_PI;
    const char *motion = MOTION_NAMES[test->motion],
               *mode = seeks_limit_cycle(test) ? MOTION_NAMES[HEAVING + test->free_mode] : NULL;
    if (mode)
        snprintf(title, sizeof(PointTitle), "alpha %g, free in %s at %.4g m/s", alpha, mode,
                 wind_speed(deck, test));
    else
        snprintf(title, sizeof(PointTitle),
                 test->motion == HELD ? "alpha %g"
                 : is_broadband(test) ? "alpha %g, broadband %s"
                                      : "alpha %g, %s at U/fB %g",
                 alpha, motion, test->period);
    return json_pack("{sf sf ss ss* so*}", "alpha", alpha, "reynolds", test->reynolds, "motion",
                     motion, "mode", mode, "reduced_velocity",
                     real_if(test->motion != HELD && !is_broadband(test), test->period));
}

/* What tells the files of a test from the others'. */
static const char *file_tag(const Deck *deck, const WindTest *test, Arena *arena)
{
    const double alpha = test->alpha * 180 / M_PI;
    if (deck->test_count == 1) return "";
    if (seeks_limit_cycle(test))
        return arena_print(arena, "_a%.10g_%s_v%.6g", alpha,
                           MOTION_NAMES[HEAVING + test->free_mode], wind_speed(deck, test));
    return arena_print(arena,
                       test->motion == HELD ? "_a%.10g"
                       : is_broadband(test) ? "_a%.10g_%s"
                                            : "_a%.10g_%s%.10g",
                       alpha, MOTION_NAMES[test->motion], test->period);
}

static double highest_y_plus(const WindRecord *record)
{
    double highest = 0;
    for (int i = 0; i < record->around; ++i)
        highest = greater(highest, wall_mean(record, WALL_Y_PLUS, i));
    return highest;
}

Status write_deck_point(Deck *deck, const WindRecord *record, Run *run)
{
    PHASE("writing");
    SCRATCH(scratch);

    const WindTest *test = &record->test;
    const Average *of = record->averages;
    const double strouhal = record->frequency * deck->depth;
    const bool moves = test->motion != HELD, is_free = test->motion == SPRUNG;
    const char *tag, *names[4] = {"flow%s.cgns", "mean%s.cgns", "wall%s.csv", "history%s.csv"};
    PointTitle title;
    json_t *point = deck_conditions(deck, test, title);
    TRY(summary_add_point(&deck->summary, point, run));
    NEED(tag = file_tag(deck, test, &scratch));
    for (int k = 0; k < COUNT_OF(names); ++k) NEED(names[k] = arena_print(&scratch, names[k], tag));
    run_say(run, FUDO_RESULT,
            isnan(strouhal) || moves ? "%s: CD %.4f +- %.4f  CL %.4f +- %.4f  CM %.4f +- %.4f  "
                                       "(time %.4g to %.4g, divergence %.1e)"
                                     : "%s: CD %.4f +- %.4f  CL %.4f +- %.4f  CM %.4f +- %.4f  "
                                       "(time %.4g to %.4g, divergence %.1e)  St %.4f",
            title, of[DRAG].mean, of[DRAG].confidence, of[LIFT].mean, of[LIFT].confidence,
            of[MOMENT].mean, of[MOMENT].confidence, record->first_averaged * test->time_step,
            record->steps * test->time_step, of[DIVERGENCE].mean, strouhal);
    if (record->body_count) TRY(add_parts(deck, record, point, run));
    warn_of_record(record, title, run);
    if (record->kept_count) TRY(write_deck_fields(deck, record, false, names[0], run));
    TRY(write_deck_fields(deck, record, true, names[1], run));
    TRY(write_wall(deck, record, names[2], run));
    TRY(write_history(deck, record, names[3], run));
    TRY(draw_deck_point(deck, record, title, run));
    if (is_free) TRY(add_stability(deck, record, title, point, run));
    if (seeks_limit_cycle(test)) TRY(add_limit_cycle(deck, record, title, point, run));
    if (has_turbulence(record))
        NEED(!json_object_set_new(point, "y_plus_max", real_or_null(highest_y_plus(record))));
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
    NEED(!json_object_set_new(point, "static", json_boolean(test->motion == HELD)));
    return is_forced(test->motion) ? add_responses(deck, record, point, run) : FUDO_OK;
}
