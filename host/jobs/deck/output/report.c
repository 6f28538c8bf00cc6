/* The figures of a deck job. */
#include "jobs/deck/deck.h"
#include "report/block_map.h"
#include "run/report_file.h"

#include <stdlib.h>
#include <string.h>

static Box near_section(const Deck *deck, double wake)
{
    const Box box = deck->girders;
    const double size = longest_side(box), reach = 0.25 * size + deck->depth * wake / 2;
    return (Box){vec3(box.low.x - 0.25 * size, box.low.y - reach, 0),
                 vec3(box.high.x + 0.25 * size + wake * (0.8 * size + 4 * deck->depth),
                      box.high.y + reach, 0)};
}

/* Each node takes the mean of the cells round it. */
static Status draw_smoothly(const Deck *deck, Map map, const double *values, Run *run)
{
    SCRATCH(scratch);
    const Block *block = &deck->mesh.block;
    const int around = block->nx - 1;
    double *at_nodes;
    ALLOCATE(&scratch, at_nodes, block_size(block));
    for (int n = 0; n < block_size(block); ++n)
        for (int k = 0; k < 4; ++k) {
            const int i = (n % block->nx + around - k % 2) % around, j = n / block->nx - k / 2;
            at_nodes[n] += values[(int)clamped(j, 0, block->ny - 2) * around + i] / 4;
        }
    return draw_block_map(deck->summary.figures, map, block, at_nodes, 0, run);
}

static Status draw_cells(const Deck *deck, Map map, const double *values, Run *run)
{
    SCRATCH(scratch);
    const int around = deck->mesh.block.nx - 1;
    map.x_label = "x / B", map.y_label = "y / B";
    if (!map.names) return draw_smoothly(deck, map, values, run);
    TRY(map_start(&map, &scratch, run));
    for (int cell = 0; cell < around * (deck->mesh.block.ny - 1); ++cell) {
        Vec3 corners[4];
        block_cell(&deck->mesh.block, cell % around, cell / around, corners);
        map_polygon(&map, corners, 4, values[cell]);
    }
    return draw_map(deck->summary.figures, &map, run);
}

static Status draw_fields(const Deck *deck, const WindRecord *record, Run *run)
{
    SCRATCH(scratch);
    const int cells = (deck->mesh.block.nx - 1) * (deck->mesh.block.ny - 1);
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
    TRY(draw_cells(deck,
                   (Map){"Speed of the mean flow, over U", .window = near_section(deck, 1),
                         RISING_COLOURS, 0, 1.5},
                   values, run));
    if (!has_turbulence(record) || record->test.motion != HELD) return FUDO_OK;
    for (int cell = 0; cell < cells; ++cell)
        values[cell] = record->mean[FLOW_EDDY_VISCOSITY * cells + cell] / vortex_size(deck);
    return draw_cells(deck,
                      (Map){"Mean eddy viscosity, over U times the depth or B / 8",
                            .window = near_section(deck, 1), RISING_COLOURS, 0, 0.05},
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
    const int count = deck->mesh.block.nx - 1;
    Vec3 *mean, *rms;
    ALLOCATE(&scratch, mean, count);
    ALLOCATE(&scratch, rms, count);
    for (int i = 0; i < count; ++i) {
        const Vec3 cp =
            deck->mesh.body[i] == NO_BODY ? vec3(NAN, NAN, 0) : wall_pressure(record, i);
        const double x = (deck->mesh.block.x[i] + deck->mesh.block.x[i + 1]) / 2;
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
    char *rest;
    const double alpha = strtod(title + strlen("alpha "), &rest);
    page_heading(deck->summary.figures, "α %g°%s%s", alpha, rest,
                 record->trouble ? ": not converged" : "");
    TRY(draw_fields(deck, record, run));
    TRY(draw_signals(deck, record, run));
    return draw_wall(deck, record, run);
}

/* As a chequerboard, with the furniture over it. */
static Status draw_grid(const Deck *deck, Run *run)
{
    SCRATCH(scratch);
    const char *const names[] = {"", "", deck->grids.drag ? "furniture" : "", NULL};
    const int around = deck->mesh.block.nx - 1, cells = around * (deck->mesh.block.ny - 1);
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

Status write_deck_report(const Case *task, Deck *deck, Run *run)
{
    static const PageColumn COLUMNS[] = {{"alpha", "α, °"},
                                         {"motion", "motion"},
                                         {"mode", "mode"},
                                         {"reduced_velocity", "U / fB"},
                                         {"cd_depth", "CD by H"},
                                         {"cd_depth_uncertainty", "±"},
                                         {"cl", "CL"},
                                         {"cl_uncertainty", "±"},
                                         {"cm", "CM"},
                                         {"cm_uncertainty", "±"},
                                         {"cl_rms", "CL rms"},
                                         {"strouhal", "St by H"},
                                         {"converged", "converged"},
                                         {0}};
    static const Answer ANSWERS[] = {{"cd_depth", "CD, by the depth", NULL},
                                     {"cl", "CL", NULL},
                                     {"cm", "CM", NULL},
                                     {"strouhal", "Strouhal number", NULL},
                                     {0}},
                        CONCLUSIONS[] = {{"stability.critical_speed", "Critical wind speed", "m/s"},
                                         {0}};
    if (deck->summary.draws) TRY(draw_grid(deck, run));
    return write_report(task, &deck->summary,
                        &(Report){COLUMNS, ANSWERS, CONCLUSIONS, draw_deck_overview}, run);
}
