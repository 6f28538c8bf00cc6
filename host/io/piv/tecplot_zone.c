/* The values of an ordered Tecplot zone. They may wrap over lines in any way: variable by variable
 * in a BLOCK zone, else point by point. */
#include "core/limits.h"
#include "io/piv/vector_table.h"

#include <math.h>
#include <stdlib.h>

/* A later zone may share the variables of an earlier one. */
typedef struct KeptZone {
    struct KeptZone *earlier;
    int number, count[MOST_CELLS_IN_ROW];
    const double *values[MOST_CELLS_IN_ROW]; /* NULL if passive */
    double *storage;
    double bytes; /* of this zone and those before it */
} KeptZone;

typedef struct {
    double *at;
    int *lines;
    long count, needed;
    int ragged_line; /* the first that is not one whole point, or 0 */
    bool starts_whole;
} Numbers;

static void add_numbers(Numbers *numbers, double value, long repeats, int line)
{
    for (long k = numbers->count; k < numbers->count + repeats && k < numbers->needed; ++k)
        numbers->at[k] = value, numbers->lines[k] = line;
    numbers->count += repeats;
}

/* "21*0" is 21 zeros. */
static Status add_line(const char *at, const Text *text, Numbers *numbers, Run *run)
{
    const char *separators = has_decimal_commas(at) ? "; \t" : ",; \t";
    for (size_t length; *(at += strspn(at, separators)) && *at != '#'; at += length) {
        char *star;
        double value;
        length = strcspn(at, separators);
        const long repeats = strtol(at, &star, 10);
        const bool is_repeated = *star == '*' && repeats > 0 && repeats <= INT_MAX;
        if (!parse_number(is_repeated ? star + 1 : at, at + length, &value))
            return BAD_LINE(run, text, "\"%.*s\" is not a number", length < 40 ? (int)length : 40,
                            at);
        add_numbers(numbers, value, is_repeated ? repeats : 1, text->line);
    }
    return FUDO_OK;
}

static void add_plain_points(Lines *lines, const TableLayout *layout, Numbers *numbers)
{
    double *to[MOST_CELLS_IN_ROW];
    if (numbers->count >= numbers->needed) return;
    for (int k = 0; k < layout->count; ++k) to[k] = numbers->at + numbers->count + k;
    const PlainRows rows = {layout->count, to, layout->count,
                            .may_be_nan = columns_with_gaps(layout)};
    const int before = lines->text.line;
    const int count =
        lines_plain_rows(lines, &rows, (int)((numbers->needed - numbers->count) / layout->count));
    for (int r = 1; r <= count; ++r)
        for (int k = 0; k < layout->count; ++k) numbers->lines[numbers->count++] = before + r;
}

/* `width` is the number of values of a point, or 0 if they do not come point by point. */
static Status read_numbers(Lines *lines, const TableLayout *layout, int width, Numbers *numbers,
                           Run *run)
{
    for (;;) {
        Row row;
        char *line;
        TRY(next_row(lines, width, &row, &line, run));
        if (!row.count) return FUDO_OK;
        const bool is_whole = width && width == layout->count && numbers->count % width == 0 &&
                              !strchr(line, '*') && (!row.words || !strstr(line, " #")) &&
                              (!numbers->count ? row.count == width : numbers->starts_whole) &&
                              fill_row(&row, line, &lines->text, width);
        if (!numbers->count) numbers->starts_whole = is_whole;
        if (is_whole)
            TRY(check_row(&row, line, &lines->text, layout, run));
        else if (!numbers->ragged_line)
            numbers->ragged_line = lines->text.line;
        if (!is_whole && (row.words || row.count > MOST_CELLS_IN_ROW))
            TRY(add_line(line, &lines->text, numbers, run));
        else
            for (int k = 0; k < row.count; ++k)
                add_numbers(numbers, row.at[k], 1, lines->text.line);
        if (is_whole) add_plain_points(lines, layout, numbers);
    }
}

static Status check_count(const Numbers *numbers, int width, Text place, Run *run)
{
    const char *hint = numbers->count < numbers->needed ? "; is the file cut short?" : "";
    if (numbers->count == numbers->needed) return FUDO_OK;
    if (width && numbers->starts_whole && !numbers->ragged_line)
        return BAD_LINE(run, &place, "the header announces %ld vectors, and %ld follow%s",
                        numbers->needed / width, numbers->count / width, hint);
    if (numbers->starts_whole)
        place.line = numbers->ragged_line, hint = "; this row is not one point";
    return BAD_LINE(run, &place, "the zone needs %ld numbers, and has %ld%s", numbers->needed,
                    numbers->count, hint);
}

/* Tecplot's default packing has changed from POINT to BLOCK. In a block, neighbouring numbers are
 * closer than those a point apart. Taken wrongly, the points would lie on no grid. */
static bool looks_like_block(const Numbers *numbers, int width)
{
    double next = 0, apart = 0;
    for (long k = 0; k + width < numbers->needed / width; ++k) {
        next += fmax(fabs(numbers->at[k + 1] - numbers->at[k]), 0);
        apart += fmax(fabs(numbers->at[k + width] - numbers->at[k]), 0);
    }
    return next < apart;
}

/* Beyond a budget, only the first zones and the last are kept, so that a long series fits. */
static void keep_zone(KeptZone *zone, TableLayout *layout, Arena *arena)
{
    enum { BUDGET = 64 << 20 };
    KeptZone *last = zone->earlier = layout->kept_zones;
    if (last && last->earlier && last->bytes > BUDGET) {
        zone->earlier = last->earlier;
        arena_release(arena, last->storage);
        arena_release(arena, last);
    }
    zone->bytes += zone->earlier ? zone->earlier->bytes : 0;
    layout->kept_zones = zone;
}

static Status share_variable(const TableLayout *layout, int k, const Text *place, KeptZone *zone,
                             double *values, Run *run)
{
    const KeptZone *source = layout->kept_zones;
    while (source && source->number != layout->zone.source[k]) source = source->earlier;
    if (!source || source->count[k] != zone->count[k])
        return BAD_LINE(run, place, "this zone shares variable %d with zone %d, which %s", k + 1,
                        layout->zone.source[k],
                        source ? "is of another size" : "was not read, or lies too far back");
    if (source->values[k])
        zone->values[k] = memcpy(values, source->values[k], zone->count[k] * sizeof *values);
    return FUDO_OK;
}

/* The mean of the nodes round a cell. */
static double at_centre(const double *values, const int nodes[3], const int cells[3], int cell)
{
    double sum = 0;
    for (int c = 0; c < 8; ++c) {
        const int i = cell % cells[0] + (c & 1 && nodes[0] > 1),
                  j = cell / cells[0] % cells[1] + (c & 2 && nodes[1] > 1),
                  k = cell / cells[0] / cells[1] + (c & 4 && nodes[2] > 1);
        sum += values[i + nodes[0] * (j + nodes[1] * k)];
    }
    return sum / 8;
}

/* The vectors are where the velocity is: at the nodes, or at the cell centres. */
static Status fill_table(const KeptZone *zone, const int cells[3], const Text *place,
                         VectorTable *table, Run *run)
{
    TableLayout *layout = &table->layout;
    const int *size = layout->zone.size;
    for (int k = 0; k < layout->count; ++k)
        if (layout->role[k] >= COLUMN_U && layout->role[k] <= COLUMN_W &&
            layout->zone.is_centred[k])
            size = cells;
    const int count = size[0] * size[1] * size[2];
    if ((size[0] > 1) + (size[1] > 1) + (size[2] > 1) == 2) layout->row_length = size[size[0] == 1];
    TRY(table_reserve(table, count, run));
    for (int k = 0; k < layout->count; ++k) {
        const ColumnRole role = layout->role[k];
        const double *values = zone->values[k];
        if (role == COLUMN_UNUSED) continue;
        if (!values)
            run_say(run, FUDO_NOTE, "\"%s\" is passive in a zone: %s", layout->columns[k].heading,
                    role < VALUE_COLUMNS ? "zero" : "not used");
        if (zone->count[k] < count && role == COLUMN_P) {
            run_say(run, FUDO_NOTE, "The pressure is not used, since it is at the cell centres");
            table->values[role] = NULL;
        } else if (zone->count[k] < count) {
            return BAD_LINE(run, place,
                            "\"%s\" is at the cell centres and the velocity at the nodes; "
                            "skip it with --columns",
                            layout->columns[k].heading);
        }
        if (values && zone->count[k] == count &&
            role <= COLUMN_W) { /* a volume is too large to copy */
            arena_release(&table->arena, table->values[role]);
            table->values[role] = (double *)values;
            continue;
        }
        for (int p = 0; p < count && zone->count[k] >= count && (values || role < VALUE_COLUMNS);
             ++p)
            table_store(table, p, role,
                        !values                   ? 0
                        : zone->count[k] == count ? values[p]
                                                  : at_centre(values, layout->zone.size, cells, p));
    }
    table->count = count;
    return FUDO_OK;
}

/* From the numbers as they were read, whose memory goes back as this goes on. */
static void sort_by_variable(double *const *firsts, long stride, long nodes, int variables,
                             KeptZone *zone)
{
    enum { PIECE = 1 << 18 };
#pragma omp parallel for if (nodes > PIECE)
    for (long start = 0; start < nodes; start += PIECE) {
        double *read = NULL;
        long count = 0;
        for (int k = 0; k < variables; ++k) {
            if (!firsts[k] || start >= zone->count[k]) continue;
            double *from = firsts[k] + start * stride, *to = zone->storage + k * nodes + start;
            count = zone->count[k] - start < PIECE ? zone->count[k] - start : PIECE;
            for (long p = 0; p < count; ++p) to[p] = from[p * stride];
            if (!read) read = from;
            if (stride == 1 && nodes > PIECE) release_pages(from, count * sizeof *from);
        }
        if (read && stride > 1 && nodes > PIECE) release_pages(read, count * stride * sizeof *read);
    }
}

Status read_tecplot_zone(Lines *lines, VectorTable *table, Run *run)
{
    SCRATCH(scratch);
    TableLayout *layout = &table->layout;
    const TecplotZone *header = &layout->zone;
    const Text start = lines->text;
    const long nodes = layout->row_count;
    int cells[3], width = 0;
    for (int d = 0; d < 3; ++d) cells[d] = header->size[d] - (header->size[d] > 1);
    TRY(check_fits(((header->size[2] > 1 ? 0 : 200.0) + 20 * layout->count) * (double)nodes,
                   "the plane", table->path, run));
    KeptZone *zone;
    ALLOCATE(&lines->arena, zone, 1);
    ALLOCATE(&lines->arena, zone->storage, nodes * layout->count);
    zone->number = header->number, zone->bytes = 8.0 * (double)nodes * layout->count;
    Numbers numbers = {0};
    bool is_block = header->packing == BLOCK_PACKING;
    for (int k = 0; k < layout->count; ++k) {
        zone->count[k] = header->is_centred[k] ? cells[0] * cells[1] * cells[2] : (int)nodes;
        if (header->source[k] || header->is_passive[k]) continue;
        numbers.needed += zone->count[k], ++width;
        is_block |= header->is_centred[k];
    }
    ALLOCATE(&scratch, numbers.at, numbers.needed + 1);
    ALLOCATE(&scratch, numbers.lines, numbers.needed + 1);
    TRY(read_numbers(lines, layout, is_block ? 0 : width, &numbers, run));
    TRY(check_count(&numbers, width, lines->text, run));
    if (header->packing == UNSTATED_PACKING && width) is_block |= looks_like_block(&numbers, width);

    const long stride = is_block ? 1 : width;
    double *next = numbers.at, *firsts[MOST_CELLS_IN_ROW] = {0};
    for (int k = 0; k < layout->count; ++k) {
        double *values = zone->storage + k * nodes;
        if (header->source[k]) TRY(share_variable(layout, k, &start, zone, values, run));
        if (header->source[k] || header->is_passive[k]) continue;
        zone->values[k] = values, firsts[k] = next;
        next += is_block ? zone->count[k] : 1;
    }
    sort_by_variable(firsts, stride, nodes, layout->count, zone);
    keep_zone(zone, layout, &lines->arena);
    TRY(fill_table(zone, cells, &start, table, run));
    for (int p = 0; p < table->count; ++p)
        table->lines[p] = p * stride < numbers.needed ? numbers.lines[p * stride] : start.line;
    return FUDO_OK;
}
