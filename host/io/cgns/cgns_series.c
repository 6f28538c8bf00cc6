#include "io/cgns/cgns_series.h"

#include "io/cgns/cgns_writer.h"

#include <stdlib.h>
#include <string.h>

enum { NAME_BYTES = 32 };

struct CgnsSeries {
    Writer writer;
    int nodes, steps;
    bool in_cells, moves;
    double *times;
    float *values;
    Arena arena;
};

static void name_step(char *name, bool of_grid, int step)
{
    if (of_grid && step == 0) /* the standard fixes the name of a zone's first grid */
        snprintf(name, NAME_BYTES + 1, "GridCoordinates");
    else
        snprintf(name, NAME_BYTES + 1, "%s%06d", of_grid ? "GridCoordinates" : "FlowSolution",
                 step + 1);
}

/* The wall and the far field get no BC_t: VTK 9.1 crashes on those of a 2-D structured zone. */
static Status write_seam_connectivity(Writer *writer, const Block *block)
{
    const cgsize_t ends[2][4] = {{1, 1, 1, block->ny}, {block->nx, 1, block->nx, block->ny}};
    for (int k = 0, index; k < 2; ++k)
        CGNS(cg_1to1_write(writer->file, writer->base, writer->zone, k ? "SeamEnd" : "SeamStart",
                           "Field", ends[k], ends[!k], (int[]){1, 2}, &index));
    return FUDO_OK;
}

static Status write_grid(Writer *writer, const SeriesGrid *grid, Run *run)
{
    SCRATCH(scratch);
    const Block *block = grid->block;
    const cgsize_t plane[9] = {block->nx, block->ny, block->nx - 1, block->ny - 1},
                   volume[9] = {block->nx,     block->ny,     grid->layers,
                                block->nx - 1, block->ny - 1, grid->layers - 1};
    double *levels;
    int index;
    ALLOCATE(&scratch, levels, grid->space_dim == 3 ? block_size(block) : 0);
    for (int n = 0; n < block_size(block) && grid->space_dim == 3; ++n) levels[n] = grid->level;
    TRY(cgns_start_base(writer, "Flow", grid->layers ? 3 : 2, grid->space_dim, grid->reference));
    CGNS(cg_family_write(writer->file, writer->base, "Fluid", &index));
    CGNS(cg_zone_write(writer->file, writer->base, "Field", grid->layers ? volume : plane,
                       Structured, &writer->zone));
    CGNS(cg_goto(writer->file, writer->base, "Zone_t", writer->zone, NULL));
    CGNS(cg_famname_write("Fluid"));
    if (grid->layers) return FUDO_OK;
    const double *coordinates[3] = {0};
    coordinates[grid->axes[2]] = levels;
    coordinates[grid->axes[0]] = block->x;
    coordinates[grid->axes[1]] = block->y;
    for (int axis = 0; axis < grid->space_dim && axis < 3; ++axis)
        TRY(cgns_write_coordinate(writer, axis, coordinates[axis]));
    return grid->is_o_grid ? write_seam_connectivity(writer, block) : FUDO_OK;
}

Status cgns_series_open(const char *folder, const char *name, const SeriesGrid *grid,
                        CgnsSeries **series, Run *run)
{
    HOLD_CGNS();
    CgnsSeries *opened = calloc(1, sizeof *opened);
    NEED(opened);
    /* Over HDF5 the library keeps 100 kB for each step until the file is closed. */
    if (grid->has_steps) cg_set_file_type(CG_FILE_ADF);
    const Status status = cgns_open(&opened->writer, folder, name, run);
    cg_set_file_type(CG_FILE_NONE);
    if (status != FUDO_OK) {
        free(opened);
        return status;
    }
    *series = opened;
    opened->in_cells = grid->is_o_grid;
    opened->nodes = (grid->block->nx - opened->in_cells) * (grid->block->ny - opened->in_cells);
    ALLOCATE(&opened->arena, opened->values, opened->nodes);
    return write_grid(&opened->writer, grid, run);
}

Status cgns_series_move(CgnsSeries *series, const Block *block)
{
    HOLD_CGNS();
    Writer *writer = &series->writer;
    char name[NAME_BYTES + 1];
    int grid;
    series->moves = true;
    name_step(name, true, series->steps);
    CGNS(cg_grid_write(writer->file, writer->base, writer->zone, name, &grid));
    CGNS(cg_goto(writer->file, writer->base, "Zone_t", writer->zone, "GridCoordinates_t", grid,
                 NULL));
    for (int d = 0; d < 2; ++d) {
        const char *axis = d ? "CoordinateY" : "CoordinateX";
        CGNS(cg_array_write(axis, RealDouble, 2, (cgsize_t[]){block->nx, block->ny},
                            d ? block->y : block->x));
        TRY(cgns_describe(writer, axis, LENGTH));
    }
    return FUDO_OK;
}

static Status start_step(CgnsSeries *series, double time)
{
    Writer *writer = &series->writer;
    Run *run = writer->run;
    char name[NAME_BYTES + 1];
    int solution;
    name_step(name, false, series->steps);
    MAKE_ROOM(&series->arena, series->times, series->steps);
    series->times[series->steps++] = time;
    CGNS(cg_sol_write(writer->file, writer->base, writer->zone, name,
                      series->in_cells ? CellCenter : Vertex, &solution));
    return FUDO_OK;
}

static const float *single_precision(CgnsSeries *series, const double *values)
{
    float *rounded = series->values;
    const int count = series->nodes;
    for (int n = 0; n < count; ++n) rounded[n] = isnan(values[n]) ? 0 : (float)values[n];
    return rounded;
}

Status cgns_series_add(CgnsSeries *series, double time, const NodeField *fields, int field_count)
{
    HOLD_CGNS();
    TRY(start_step(series, time));
    for (const NodeField *field = fields; field < fields + field_count; ++field) {
        if (!field->values) continue;
        TRY(cgns_write_field(&series->writer, series->steps, field->name, field->quantity,
                             single_precision(series, field->values)));
    }
    return FUDO_OK;
}

static Status write_layer_nodes(Writer *writer, const SeriesGrid *grid, const cgsize_t from[3],
                                const cgsize_t to[3], Run *run)
{
    SCRATCH(scratch);
    static const char *const NAMES[] = {"CoordinateX", "CoordinateY", "CoordinateZ"};
    double *levels;
    ALLOCATE(&scratch, levels, block_size(grid->block));
    for (int n = 0; n < block_size(grid->block); ++n) levels[n] = grid->level;
    for (int axis = 0, index; axis < 3; ++axis) {
        const double *at = axis == grid->axes[0]   ? grid->block->x
                           : axis == grid->axes[1] ? grid->block->y
                                                   : levels;
        CGNS(cg_coord_partial_write(writer->file, writer->base, writer->zone, RealDouble,
                                    NAMES[axis], from, to, at, &index));
        CGNS(cg_goto(writer->file, writer->base, "Zone_t", writer->zone, "GridCoordinates_t", 1,
                     NULL));
        if (from[2] == 1) TRY(cgns_describe(writer, NAMES[axis], LENGTH));
    }
    return FUDO_OK;
}

Status cgns_series_add_layer(CgnsSeries *series, const SeriesGrid *grid, int layer, double time,
                             const NodeField *fields, int field_count)
{
    HOLD_CGNS();
    Writer *writer = &series->writer;
    const cgsize_t from[] = {1, 1, layer + 1}, to[] = {grid->block->nx, grid->block->ny, layer + 1};
    if (!layer) TRY(start_step(series, time));
    if (series->steps == 1) TRY(write_layer_nodes(writer, grid, from, to, writer->run));
    for (const NodeField *field = fields; field < fields + field_count; ++field) {
        int index;
        if (!field->values) continue;
        CGNS(cg_field_partial_write(writer->file, writer->base, writer->zone, series->steps,
                                    RealSingle, field->name, from, to,
                                    single_precision(series, field->values), &index));
        CGNS(cg_goto(writer->file, writer->base, "Zone_t", writer->zone, "FlowSolution_t",
                     series->steps, NULL));
        if (!layer) TRY(cgns_describe(writer, field->name, field->quantity));
    }
    return FUDO_OK;
}

static Status write_pointers(CgnsSeries *series, bool of_grid)
{
    Writer *writer = &series->writer;
    Run *run = writer->run;
    char *pointers;
    ALLOCATE(&series->arena, pointers, series->steps * NAME_BYTES);
    memset(pointers, ' ', (size_t)series->steps * NAME_BYTES);
    for (int step = 0; step < series->steps; ++step) {
        char name[NAME_BYTES + 1];
        name_step(name, of_grid, step);
        for (int k = 0; name[k]; ++k) pointers[step * NAME_BYTES + k] = name[k];
    }
    CGNS(cg_array_write(of_grid ? "GridCoordinatesPointers" : "FlowSolutionPointers", Character, 2,
                        (cgsize_t[]){NAME_BYTES, series->steps}, pointers));
    return FUDO_OK;
}

static Status write_times(CgnsSeries *series)
{
    Writer *writer = &series->writer;
    CGNS(cg_simulation_type_write(writer->file, writer->base, TimeAccurate));
    CGNS(cg_biter_write(writer->file, writer->base, "Times", series->steps));
    CGNS(cg_goto(writer->file, writer->base, "BaseIterativeData_t", 1, NULL));
    CGNS(cg_array_write("TimeValues", RealDouble, 1, &(cgsize_t){series->steps}, series->times));
    TRY(cgns_describe(writer, "TimeValues", TIME));
    CGNS(cg_ziter_write(writer->file, writer->base, writer->zone, "Steps"));
    CGNS(cg_goto(writer->file, writer->base, "Zone_t", writer->zone, "ZoneIterativeData_t", 1,
                 NULL));
    if (series->moves) TRY(write_pointers(series, true));
    return write_pointers(series, false);
}

Status cgns_series_close(CgnsSeries **series, Status status)
{
    if (!*series) return status;
    HOLD_CGNS();
    if (status == FUDO_OK && (*series)->steps > 1) status = write_times(*series);
    status = cgns_close(&(*series)->writer, status);
    arena_free(&(*series)->arena);
    free(*series);
    *series = NULL;
    return status;
}
