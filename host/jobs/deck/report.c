/* The figures of a deck job. */
#include "jobs/deck/deck.h"
#include "run/report_file.h"

#include <string.h>

static Box near_section(const Deck *deck, double wake)
{
    const Box box = outline_bounds(&deck->section);
    const double size = longest_side(box), reach = 0.25 * size + deck->depth * wake / 2;
    return (Box){vec3(box.low.x - 0.25 * size, box.low.y - reach, 0),
                 vec3(box.high.x + 0.25 * size + wake * (0.8 * size + 4 * deck->depth),
                      box.high.y + reach, 0)};
}

static Status draw_cells(const Deck *deck, Map map, const double *values, Run *run)
{
    SCRATCH(scratch);
    const int around = deck->block.nx - 1;
    map.x_label = "x / B", map.y_label = "y / B";
    TRY(map_start(&map, &scratch, run));
    for (int cell = 0; cell < around * (deck->block.ny - 1); ++cell) {
        Vec3 corners[4];
        block_cell(&deck->block, cell % around, cell / around, corners);
        map_polygon(&map, corners, 4, values[cell]);
    }
    return draw_map(deck->summary.figures, &map, run);
}

static Status draw_fields(const Deck *deck, const WindRecord *record, Run *run)
{
    SCRATCH(scratch);
    const int cells = (deck->block.nx - 1) * (deck->block.ny - 1);
    const double strongest = 3 / greater(deck->depth, 0.1);
    double *values;
    ALLOCATE(&scratch, values, cells);
    for (int cell = 0; cell < cells; ++cell)
        values[cell] = record->kept[record->kept_count - 1].fields[FLOW_VORTICITY * cells + cell];
    TRY(draw_cells(deck,
                   (Map){"Vorticity at the end, times B / U", .window = near_section(deck, 1),
                         SIGNED_COLOURS, -strongest, strongest},
                   values, run));
    for (int cell = 0; cell < cells; ++cell)
        values[cell] = hypot(record->mean[cell], record->mean[cells + cell]);
    return draw_cells(deck,
                      (Map){"Speed of the mean flow, over U", .window = near_section(deck, 1),
                            RISING_COLOURS, 0, 1.5},
                      values, run);
}

static Status draw_signals(const Deck *deck, const WindRecord *record, Run *run)
{
    SCRATCH(scratch);
    enum { FREQUENCIES = 400 };
    static const char *const NAMES[] = {"CD", "CL", "CM", "heave / B", "pitch, rad"};
    FILE *page = deck->summary.figures;
    const double dt = record->test.time_step;
    const int skipped = (int)lesser(record->test.usual_period / dt, record->steps / 4.0),
              count = record->steps - skipped;
    Curve curves[PITCH + 1];
    Vec3 *points;
    for (int s = 0; s <= PITCH; ++s) {
        ALLOCATE(&scratch, points, count);
        for (int k = 0; k < count; ++k)
            points[k] = vec3((skipped + k + 1) * dt, record->signals[s][skipped + k], 0);
        curves[s] = (Curve){NAMES[s], points, count};
    }
    char caption[96];
    snprintf(caption, sizeof caption, "Forces, which are averaged from time %.4g",
             record->first_averaged * dt);
    draw_chart(page, &(Chart){caption, "time, B / U", .y_label = "coefficient"}, curves, 3);
    if (record->test.motion == SPRUNG)
        draw_chart(page, &(Chart){"Motion", "time, B / U", .y_label = ""}, curves + HEAVE, 2);

    ALLOCATE(&scratch, points, FREQUENCIES);
    for (int k = 0; k < FREQUENCIES; ++k) {
        const double frequency = 5.0 * (k + 1) / FREQUENCIES / record->test.usual_period;
        points[k] = vec3(frequency * deck->depth,
                         amplitude_at(record->signals[LIFT] + record->first_averaged,
                                      record->steps - record->first_averaged, frequency * dt),
                         0);
    }
    draw_chart(page, &(Chart){"Spectrum of the lift", "f H / U", .y_label = "amplitude of CL"},
               &(Curve){NULL, points, FREQUENCIES}, 1);
    return FUDO_OK;
}

static Status draw_wall(const Deck *deck, const WindRecord *record, Run *run)
{
    SCRATCH(scratch);
    const int count = deck->block.nx - 1;
    Vec3 *mean, *rms;
    ALLOCATE(&scratch, mean, count);
    ALLOCATE(&scratch, rms, count);
    for (int i = 0; i < count; ++i) {
        const Vec3 cp = wall_pressure(&deck->block, record, i);
        const double x = (deck->block.x[i] + deck->block.x[i + 1]) / 2;
        mean[i] = vec3(x, cp.x, 0), rms[i] = vec3(x, cp.y, 0);
    }
    draw_chart(deck->summary.figures,
               &(Chart){"Pressure round the wall", "x / B", "Cp", .y_down = true},
               (Curve[]){{"mean", mean, count}, {"rms", rms, count}}, 2);
    return FUDO_OK;
}

Status draw_deck_point(const Deck *deck, const WindRecord *record, const char *title, Run *run)
{
    if (!is_point_drawn(&deck->summary) || !record->kept_count) return FUDO_OK;
    page_heading(deck->summary.figures, "%s%s", title, record->trouble ? ": not converged" : "");
    TRY(draw_fields(deck, record, run));
    TRY(draw_signals(deck, record, run));
    return draw_wall(deck, record, run);
}

/* As a chequerboard, with the furniture over it. */
static Status draw_grid(const Deck *deck, Run *run)
{
    SCRATCH(scratch);
    const char *const names[] = {"", "", deck->grids.drag ? "furniture" : "", NULL};
    const int around = deck->block.nx - 1, cells = around * (deck->block.ny - 1);
    double *values;
    ALLOCATE(&scratch, values, cells);
    for (int cell = 0; cell < cells; ++cell)
        values[cell] = deck->grids.drag && deck->grids.drag[cell] > 0
                           ? 2
                           : (cell / around / 2 + cell % around / 2) % 2;
    page_heading(deck->summary.figures, "Grid");
    return draw_cells(deck,
                      (Map){"The grid, in squares of two by two cells",
                            .window = near_section(deck, 0), NAMED_COLOURS, .names = names},
                      values, run);
}

static Status draw_derivatives(FILE *page, const json_t *flutter, Run *run)
{
    SCRATCH(scratch);
    static const PageColumn COLUMNS[] = {{"reduced_velocity", "U / fB"},
                                         {"h1", "H1*"},
                                         {"h2", "H2*"},
                                         {"h3", "H3*"},
                                         {"h4", "H4*"},
                                         {"a1", "A1*"},
                                         {"a2", "A2*"},
                                         {"a3", "A3*"},
                                         {"a4", "A4*"},
                                         {0}};
    static const PageColumn INTERVALS[] = {{"reduced_velocity", "95% intervals"},
                                           {"h1_ci", "± H1*"},
                                           {"h2_ci", "± H2*"},
                                           {"h3_ci", "± H3*"},
                                           {"h4_ci", "± H4*"},
                                           {"a1_ci", "± A1*"},
                                           {"a2_ci", "± A2*"},
                                           {"a3_ci", "± A3*"},
                                           {"a4_ci", "± A4*"},
                                           {0}};
    const json_t *rows = json_object_get(flutter, "derivatives"),
                 *speed = json_object_get(flutter, "critical_speed");
    const int count = (int)json_array_size(rows);
    Vec3 *found, *plate;
    ALLOCATE(&scratch, found, count);
    ALLOCATE(&scratch, plate, count);
    page_heading(page,
                 json_is_real(speed) ? "Flutter sets in at %.1f m/s, in the %s mode"
                                     : "Flutter derivatives",
                 json_real_value(speed), json_string_value(json_object_get(flutter, "mode")));
    page_notice(
        page,
        "With K = ωB/U, heave h and lift L positive downward, and pitch α and moment M nose up: "
        "L = ½ρU²B (K H1* h′/U + K H2* Bα′/U + K² H3* α + K² H4* h/B), and M = ½ρU²B² times the "
        "same in A1* to A4*.",
        false);
    page_table(page, rows, COLUMNS);
    if (json_object_get(json_array_get(rows, 0), "h1_ci")) page_table(page, rows, INTERVALS);
    for (int k = 0; k < 8; ++k) {
        if (!json_is_real(json_object_get(json_array_get(rows, 0), COLUMNS[k + 1].key))) continue;
        for (int r = 0; r < count; ++r) {
            const json_t *row = json_array_get(rows, r),
                         *value = json_object_get(row, COLUMNS[k + 1].key);
            const Derivatives theory =
                theodorsen_derivatives(json_real_value(json_object_get(row, "reduced_velocity")));
            found[r] = vec3(theory.reduced_velocity,
                            json_is_real(value) ? json_real_value(value) : NAN, 0);
            plate[r] = vec3(theory.reduced_velocity, k < 4 ? theory.h[k] : theory.a[k - 4], 0);
        }
        draw_chart(page,
                   &(Chart){"Beside Theodorsen's thin plate", "U / fB", COLUMNS[k + 1].heading,
                            .marks_points = count < 30},
                   (Curve[]){{"section", found, count}, {"plate", plate, count}}, 2);
    }
    return FUDO_OK;
}

static Status draw_overview(FILE *page, const Summary *summary, Run *run)
{
    const json_t *flutter = json_object_get(summary->root, "flutter"),
                 *second = json_array_get(summary->points, 1);
    if (flutter) return draw_derivatives(page, flutter, run);
    if (!second) return FUDO_OK;
    page_heading(page, "All converged points");
    static const PointChart MOTIONS[] = {
        {"Heave", "heave_rms", "rms / B"}, {"Pitch", "pitch_rms", "rms, degrees"}, {0}};
    static const PointChart LOADS[] = {{"Drag, by the depth", "cd_depth", "CD"},
                                       {"Lift, by the width", "cl", "CL"},
                                       {"Moment, nose up", "cm", "CM"},
                                       {0}};
    if (json_object_get(second, "speed"))
        return chart_points(page, summary, MOTIONS, "speed", "wind, m/s", "alpha", run);
    return chart_points(page, summary, LOADS, "alpha", "α, degrees", NULL, run);
}

Status write_deck_report(const Case *task, Deck *deck, Run *run)
{
    static const PageColumn COLUMNS[] = {{"alpha", "α, °"},
                                         {"motion", "motion"},
                                         {"reduced_velocity", "U / fB"},
                                         {"cd_depth", "CD by H"},
                                         {"cd_depth_ci", "±"},
                                         {"cl", "CL"},
                                         {"cl_ci", "±"},
                                         {"cm", "CM"},
                                         {"cm_ci", "±"},
                                         {"cl_rms", "CL rms"},
                                         {"strouhal", "St by H"},
                                         {"converged", "converged"},
                                         {0}};
    TRY(draw_grid(deck, run));
    return write_report(task, &deck->summary, COLUMNS, draw_overview, run);
}
