/* Vectors from the first base of a CGNS file: each solution of each zone in turn. */
#include "io/cgns/cgns_tree.h"
#include "io/piv/vector_table.h"

#include <stdlib.h>

/* The coordinates, then the fields. Returns their number. */
static int list_arrays(const CgnsNode *grid, const CgnsNode *solution, const CgnsNode **arrays)
{
    int count = 0;
    for (int k = 0; k < 2; ++k)
        EACH_CHILD(array, k ? solution : grid, "DataArray_t")
            if (count < MOST_CELLS_IN_ROW) arrays[count++] = array;
    return count;
}

static void read_layout(const CgnsNode **arrays, int count, TableLayout *layout)
{
    Heading headings[MOST_CELLS_IN_ROW] = {0};
    for (int k = 0; k < count; ++k)
        headings[k] = heading_of(arrays[k]->name, (int)strlen(arrays[k]->name));
    *layout = (TableLayout){.format = "CGNS"};
    name_columns(layout, headings, count);
    const char *length = NULL, *per_second = NULL;
    for (int k = 0; k < count; ++k) {
        const ColumnRole role = layout->role[k];
        if (role <= COLUMN_W)
            *(role <= COLUMN_Z ? &length : &per_second) = cgns_length_unit(arrays[k]);
    }
    if (!length && !per_second) return;
    char speed[8];
    snprintf(speed, sizeof speed, "%s/s", per_second ? per_second : length);
    set_units(layout, length ? length : per_second, speed);
}

static Status read_solution(const CgnsNode *solution, VectorTable *table, Run *run)
{
    SCRATCH(scratch);
    ZoneSize size;
    const CgnsNode *arrays[MOST_CELLS_IN_ROW];
    TRY(cgns_zone_size(solution->parent, &size, run));
    const char *location = cgns_text(solution, "GridLocation_t", "Vertex");
    const bool in_cells = size.is_structured && !strcmp(location, "CellCenter");
    if (!in_cells && strcmp(location, "Vertex") != 0)
        return BAD_INPUT(run,
                         "%s: this is a mesh of cells, not a plane of vectors; in ParaView, probe "
                         "it with a plane and save that as CSV",
                         table->path);
    const int *samples = in_cells ? size.cells : size.nodes;
    const int count = list_arrays(size.grid, solution, arrays);
    TableLayout *layout = &table->layout;
    read_layout(arrays, count, layout);
    if ((samples[0] > 1) + (samples[1] > 1) + (samples[2] > 1) == 2)
        layout->row_length = samples[0] > 1 ? samples[0] : samples[1];
    table->count = (int)product_of(samples);
    TRY(table_reserve(table, table->count, run));

    double *values;
    ALLOCATE(&scratch, values, product_of(size.nodes));
    for (int k = 0; k < count; ++k) {
        const ColumnRole role = layout->role[k];
        if (role == COLUMN_UNUSED) continue;
        if (arrays[k]->parent == size.grid) {
            TRY(cgns_reals(size.grid, arrays[k]->name, size.nodes, values, run));
            if (role < VALUE_COLUMNS)
                average_corners(size.nodes, samples, values, table->values[role]);
            continue;
        }
        TRY(cgns_reals(solution, arrays[k]->name, samples,
                       role < VALUE_COLUMNS ? table->values[role] : values, run));
        for (int p = 0; p < table->count && role >= VALUE_COLUMNS; ++p)
            table->flagged[p] |= is_flag_set(role, values[p]);
    }
    for (int p = 0; p < table->count; ++p) table->lines[p] = p + 1;
    return FUDO_OK;
}

Status read_cgns_table(CgnsCursor *cursor, VectorTable *table, Run *run)
{
    HOLD_CGNS();
    if (!cursor->file) {
        NEED(cursor->file = malloc(sizeof *cursor->file));
        TRY(cgns_tree_open(table->path, cursor->file, run));
        cursor->zone = cgns_next(cursor->file->base, "Zone_t", NULL);
        for (const CgnsNode *base = cursor->file->base;
             (base = cgns_next(base->parent, "CGNSBase_t", base));)
            run_say(run, FUDO_WARNING, "%s: only the first base is read, and not %s", table->path,
                    base->name);
    }
    for (; cursor->zone; cursor->zone = cgns_next(cursor->file->base, "Zone_t", cursor->zone))
        if ((cursor->solution = cgns_next(cursor->zone, "FlowSolution_t", cursor->solution)))
            return read_solution(cursor->solution, table, run);
    return FUDO_OK;
}

void close_cgns_cursor(CgnsCursor *cursor)
{
    HOLD_CGNS();
    if (cursor->file) cgns_tree_close(cursor->file);
    free(cursor->file);
    *cursor = (CgnsCursor){0};
}
