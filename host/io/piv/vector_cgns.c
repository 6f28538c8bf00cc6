/* Vectors from the first base of a CGNS file: each solution of each zone in turn. */
#include "core/limits.h"
#include "io/cgns/cgns_library.h"
#include "io/piv/vector_table.h"

/* The extent of a zone along each index; 1 along those that it lacks. */
typedef struct {
    int dim;
    cgsize_t nodes[3], samples[3]; /* the values are at the nodes, or at the cell centres */
} Extent;

static const cgsize_t FIRST[3] = {1, 1, 1};

static Status read_extent(const CgnsCursor *at, const VectorTable *table, Extent *extent, Run *run)
{
    char name[33];
    cgsize_t size[9];
    ZoneType_t type;
    GridLocation_t location;
    CGNS_READ(cg_zone_type(at->file, 1, at->zone, &type));
    CGNS_READ(cg_index_dim(at->file, 1, at->zone, &extent->dim));
    CGNS_READ(cg_zone_read(at->file, 1, at->zone, name, size));
    CGNS_READ(cg_sol_info(at->file, 1, at->zone, at->solution, name, &location));
    if (location != Vertex && (type != Structured || location != CellCenter))
        return BAD_INPUT(run,
                         "%s: this is a mesh of cells, not a plane of vectors; in ParaView, probe "
                         "it with a plane and save that as CSV",
                         table->path);
    for (int d = 0; d < 3; ++d) {
        extent->nodes[d] = d < extent->dim ? size[d] : 1;
        extent->samples[d] = extent->nodes[d] - (d < extent->dim && location == CellCenter);
    }
    const double nodes = (double)extent->nodes[0] * extent->nodes[1] * extent->nodes[2];
    return check_fits(200 * nodes, "the zone", table->path, run);
}

/* A cell's centre is the mean of its corners. */
static void average_to_samples(const Extent *extent, const double *at_nodes, double *at_samples)
{
    const int corners = extent->samples[0] == extent->nodes[0] ? 1 : 1 << extent->dim;
    const cgsize_t *nodes = extent->nodes, *samples = extent->samples;
    for (int p = 0; p < samples[0] * samples[1] * samples[2]; ++p)
        for (int c = 0; c < corners; ++c) {
            const int i = p % samples[0] + (c & 1), j = p / samples[0] % samples[1] + (c >> 1 & 1),
                      k = p / samples[0] / samples[1] + (c >> 2);
            at_samples[p] += at_nodes[i + nodes[0] * (j + nodes[1] * k)] / corners;
        }
}

static void read_units(const CgnsCursor *at, TableLayout *layout)
{
    static const char *const NAMES[NofValidLengthUnits] = {
        [Meter] = "m", [Centimeter] = "cm", [Millimeter] = "mm", [Foot] = "ft", [Inch] = "in"};
    MassUnits_t mass;
    LengthUnits_t length;
    TimeUnits_t time;
    TemperatureUnits_t temperature;
    AngleUnits_t angle;
    if (cg_goto(at->file, 1, NULL) || cg_units_read(&mass, &length, &time, &temperature, &angle) ||
        !NAMES[length])
        return;
    char speed[8];
    snprintf(speed, sizeof speed, "%s/s", NAMES[length]);
    set_units(layout, NAMES[length], speed);
}

static Status read_solution(const CgnsCursor *at, VectorTable *table, Run *run)
{
    SCRATCH(scratch);
    Extent extent;
    int coordinates, fields;
    DataType_t type;
    char names[MOST_CELLS_IN_ROW][33];
    Heading headings[MOST_CELLS_IN_ROW];
    TRY(read_extent(at, table, &extent, run));
    CGNS_READ(cg_ncoords(at->file, 1, at->zone, &coordinates));
    CGNS_READ(cg_nfields(at->file, 1, at->zone, at->solution, &fields));
    int count = 0;
    for (; count < coordinates + fields && count < MOST_CELLS_IN_ROW; ++count) {
        CGNS_READ(count < coordinates
                      ? cg_coord_info(at->file, 1, at->zone, count + 1, &type, names[count])
                      : cg_field_info(at->file, 1, at->zone, at->solution, count - coordinates + 1,
                                      &type, names[count]));
        headings[count] = heading_of(names[count], (int)strlen(names[count]));
    }
    TableLayout *layout = &table->layout;
    *layout = (TableLayout){.format = "CGNS"};
    name_columns(layout, headings, count);
    read_units(at, layout);
    const cgsize_t *samples = extent.samples;
    if ((samples[0] > 1) + (samples[1] > 1) + (samples[2] > 1) == 2)
        layout->row_length = samples[0] > 1 ? samples[0] : samples[1];
    table->count = samples[0] * samples[1] * samples[2];
    TRY(table_reserve(table, table->count, run));

    double *values;
    ALLOCATE(&scratch, values, extent.nodes[0] * extent.nodes[1] * extent.nodes[2]);
    for (int k = 0; k < count; ++k) {
        const ColumnRole role = layout->role[k];
        if (role == COLUMN_UNUSED) continue;
        if (k < coordinates) {
            CGNS_READ(cg_coord_read(at->file, 1, at->zone, names[k], RealDouble, FIRST,
                                    extent.nodes, values));
            if (role < VALUE_COLUMNS) average_to_samples(&extent, values, table->values[role]);
            continue;
        }
        CGNS_READ(cg_field_read(at->file, 1, at->zone, at->solution, names[k], RealDouble, FIRST,
                                samples, role < VALUE_COLUMNS ? table->values[role] : values));
        for (int p = 0; p < table->count && role >= VALUE_COLUMNS; ++p)
            table->flagged[p] |= is_flag_set(role, values[p]);
    }
    for (int p = 0; p < table->count; ++p) table->lines[p] = p + 1;
    return FUDO_OK;
}

Status read_cgns_table(CgnsCursor *cursor, VectorTable *table, Run *run)
{
    HOLD_CGNS();
    int zones, solutions;
    if (!cursor->zone) {
        CGNS_READ(cg_open(table->path, CG_MODE_READ, &cursor->file));
        cursor->zone = 1;
    }
    CGNS_READ(cg_nzones(cursor->file, 1, &zones));
    for (; cursor->zone <= zones; ++cursor->zone, cursor->solution = 0) {
        CGNS_READ(cg_nsols(cursor->file, 1, cursor->zone, &solutions));
        if (++cursor->solution <= solutions) return read_solution(cursor, table, run);
    }
    return FUDO_OK;
}

void close_cgns_cursor(CgnsCursor *cursor)
{
    HOLD_CGNS();
    if (cursor->zone) cg_close(cursor->file);
    *cursor = (CgnsCursor){0};
}
