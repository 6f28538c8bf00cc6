/* The CGNS files of a deck job. Fields are for a wind of 1 m/s, in air of 1 kg/m^3. */

#include "jobs/deck/deck.h"
#include "run/point_fields.h"

/* The grid in the drawing's own place and unit, moved as the section has. */
static void place_grid(const Deck *deck, const Snapshot *pose, const WindTest *test, Block *placed)
{
    const Vec3 along = vec3(cos(test->alpha), sin(test->alpha), 0);
    const Vec3 lifted =
        moved(scaled(vec3(-along.y, along.x, 0), pose->heave), along,
              test->motion == SWAYING ? multisine_value(&test->waves, pose->time) : 0);
    const double cosine = cos(pose->pitch), sine = sin(pose->pitch);
    for (int n = 0; n < block_size(placed); ++n) {
        const Vec3 at = block_node(&deck->mesh.block, n);
        const Vec3 node = in_drawing(
            deck, plus(vec3(cosine * at.x + sine * at.y, cosine * at.y - sine * at.x, 0), lifted));
        placed->x[n] = node.x, placed->y[n] = node.y;
    }
}

/* The mean flow, which has `mean_on` for its grid, is also kept in the results. */
static Status add_step(Deck *deck, CgnsSeries *series, const SeriesGrid *mean_on, double time,
                       double *values, const WindRecord *record, Run *run)
{
    const long cells = record->cells;
    double *vorticity = values + FLOW_VORTICITY * cells,
           *eddy = has_turbulence(record) ? values + FLOW_EDDY_VISCOSITY * cells : NULL;
    for (int cell = 0; cell < cells; ++cell) vorticity[cell] /= deck->width;
    for (int cell = 0; cell < cells && eddy; ++cell) eddy[cell] *= deck->width;
    const NodeField fields[] = {
        {"VelocityX", VELOCITY, values},
        {"VelocityY", VELOCITY, values + cells},
        {"CoefPressure", RATIO, values + FLOW_CP * cells},
        /* VTK 9.1 takes a lone VorticityZ for a vector, and crashes. */
        {"Vorticity", RATE, vorticity},
        {"TurbulentEnergyKinetic", ENERGY, eddy ? values + FLOW_K * cells : NULL},
        {"ViscosityEddyKinematic", DIFFUSIVITY, eddy}};
    if (mean_on) TRY(keep_block_fields(&deck->summary, mean_on, fields, COUNT_OF(fields), run));
    return series ? cgns_series_add(series, time * deck->width, fields, COUNT_OF(fields)) : FUDO_OK;
}

/* With no record, the grid alone. Else the mean flow, or the snapshots. */
Status write_deck_fields(Deck *deck, const WindRecord *record, bool is_mean, const char *name,
                         Run *run)
{
    SCRATCH(scratch);
    const int size = record ? record->field_count * record->cells : 0;
    const bool is_animation = record && !is_mean, moves = is_animation &&
                                                          record->test.motion != HELD &&
                                                          record->test.motion != IN_GUST;
    Block placed = deck->mesh.block;
    double *values;
    ALLOCATE(&scratch, placed.x, block_size(&placed));
    ALLOCATE(&scratch, placed.y, block_size(&placed));
    ALLOCATE(&scratch, values, size);
    for (int v = 0; v < size; ++v) values[v] = record->mean[v];
    place_grid(deck, moves ? record->kept : &(Snapshot){0}, moves ? &record->test : &(WindTest){0},
               &placed);
    const NamedValue reference[] = {{"Density", DENSITY, 1},
                                    {"VelocityMagnitude", VELOCITY, 1},
                                    {"LengthReference", LENGTH, deck->width},
                                    {"Reynolds", RATIO, deck->settings->reynolds},
                                    {0}};
    const SeriesGrid grid = {&placed, 2, {0, 1, 2}, 0, reference, is_animation, .is_o_grid = true};
    CgnsSeries *series = NULL;
    if (!deck->summary.folder)
        return is_mean ? add_step(deck, NULL, &grid, 0, values, record, run) : FUDO_OK;
    Status status = cgns_series_open(deck->summary.folder, name, &grid, &series, run);
    if (status == FUDO_OK && is_mean)
        status = add_step(deck, series, &grid, 0, values, record, run);
    for (int k = 0; is_animation && k < record->kept_count && status == FUDO_OK; ++k) {
        for (int v = 0; v < size; ++v) values[v] = record->kept[k].fields[v];
        if (moves && k) place_grid(deck, &record->kept[k], &record->test, &placed);
        if (moves && k) status = cgns_series_move(series, &placed);
        if (status == FUDO_OK)
            status = add_step(deck, series, NULL, record->kept[k].time, values, record, run);
    }
    return cgns_series_close(&series, status);
}

Status write_deck_mesh(Deck *deck, Run *run)
{
    TRY(summary_set_mesh_file(&deck->summary, "mesh.cgns", run));
    return write_deck_fields(deck, NULL, false, "mesh.cgns", run);
}
