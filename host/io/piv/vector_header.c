/* The headers that PIV programs write. docs/piv.md lists them. */
#include "geometry/vector.h"
#include "io/piv/vector_table.h"

#include <ctype.h>
#include <stdlib.h>

static bool is_tecplot_record(const char *line)
{
    size_t length = 0;
    while (isalnum((unsigned char)line[length])) ++length;
    return is_listed(line, length, "title variables zone filetype datasetauxdata text geometry");
}

/* Whether the line names two coordinates and a velocity. */
static bool names_vectors(const Heading *headings, int count)
{
    int coordinates = 0, velocities = 0;
    for (int k = 0; k < count; ++k) {
        const ColumnRole role = role_of(headings[k].name);
        coordinates += role <= COLUMN_Z;
        velocities += role >= COLUMN_U && role <= COLUMN_W;
    }
    return coordinates + velocities >= 3 && coordinates && velocities;
}

bool starts_header(const char *line)
{
    Heading headings[MOST_CELLS_IN_ROW];
    return is_tecplot_record(line) || after_prefix(line, "#DaVis") ||
           after_prefix(line, "PIVlab") || after_prefix(line, ">>*") ||
           names_vectors(headings, row_headings(line, headings));
}

/* What follows `key =`, where the key is a whole word outside quotes; or NULL. */
static const char *value_of(const char *text, const char *key)
{
    bool quoted = false;
    for (const char *at = text; *at; ++at) {
        quoted = *at != '\n' && quoted != (*at == '"');
        if (quoted || !after_prefix(at, key) || (at > text && isalnum((unsigned char)at[-1])))
            continue;
        const char *after = at + strlen(key) + strspn(at + strlen(key), " \t");
        if (*after == '=') return after + 1 + strspn(after + 1, " \t\n");
    }
    return NULL;
}

static double number_of(const char *text, const char *key)
{
    const char *value = value_of(text, key);
    return value ? strtod(value + (*value == '"'), NULL) : 0;
}

/* Tecplot's VARIABLES: quoted names, or bare ones up to the end of the line. */
static int list_variables(const char *at, Heading *headings)
{
    const bool quoted = *at == '"' || *at == '\'';
    int count = 0;
    while (count < MOST_CELLS_IN_ROW &&
           (quoted ? *at == '"' || *at == '\'' : *at && *at != '\n' && !is_tecplot_record(at))) {
        const int length = (int)strcspn(at + quoted, !quoted ? ", \t\n" : *at == '"' ? "\"" : "'");
        headings[count++] = heading_of(at + quoted, length);
        at += quoted + length;
        at += quoted && *at;
        at += strspn(at, quoted ? ",; \t\n" : ", \t");
    }
    return count;
}

static Status read_tecplot(const char *text, const Text *header_end, TableLayout *layout, Run *run)
{
    const char *variables = value_of(text, "variables");
    if (variables) {
        Heading headings[MOST_CELLS_IN_ROW];
        name_columns(layout, headings, list_variables(variables, headings));
        const bool is_davis = strstr(variables, "\"Vx\""),
                   is_insight = strstr(variables, "\"CHC\"");
        layout->format = is_davis ? "DaVis Tecplot" : is_insight ? "TSI Insight" : "Tecplot";
        layout->usual_length_unit = is_davis ? "mm" : NULL;
        layout->zero_is_invalid = is_davis && !has_column(layout, COLUMN_VALID);
        layout->pulse_seconds = 1e-6 * number_of(text, "MicrosecondsPerDeltaT");
        layout->pixel_metres = 1e-6 * number_of(text, "MicrometersPerPixelX");
    }
    const char *packing =
        value_of(text, "datapacking") ? value_of(text, "datapacking") : value_of(text, "f");
    const char *type = value_of(text, "zonetype") ? value_of(text, "zonetype") : packing;
    if ((type && after_prefix(type, "fe")) || value_of(text, "varsharelist") ||
        strcasestr(text, "cellcentered"))
        return BAD_LINE(run, header_end,
                        "this Tecplot zone has elements, cell-centred values or shared variables; "
                        "export an ordered zone with every value at its nodes");
    layout->is_block = packing && after_prefix(packing, "block");
    const double i = greater(number_of(text, "i"), 1), j = greater(number_of(text, "j"), 1),
                 k = greater(number_of(text, "k"), 1);
    if (i * j * k > 1e9) return BAD_LINE(run, header_end, "the zone's I, J and K are too large");
    layout->row_count = i * j * k > 1 ? (int)(i * j * k) : 0;
    layout->row_length = (i > 1) + (j > 1) + (k > 1) == 2 ? (int)(i > 1 ? i : j) : 0;
    if (layout->is_block && (!layout->row_count || !layout->count))
        return BAD_LINE(run, header_end, "a BLOCK zone needs VARIABLES, I and J");
    return FUDO_OK;
}

/* #DaVis 8.1.6 2D-vector 32 64 64 "position" "mm" "position" "mm" "velocity" "m/s". Later versions
 * put headings such as "x [mm]" in the quotes. */
static void read_davis(const char *line, TableLayout *layout)
{
    Heading quoted[MOST_CELLS_IN_ROW] = {0};
    const char *first = strchr(line, '"');
    const int count = first ? list_variables(first, quoted) : 0;
    *layout =
        (TableLayout){.format = "DaVis text", .zero_is_invalid = true, .usual_length_unit = "mm"};
    if (names_vectors(quoted, count)) return name_columns(layout, quoted, count);
    const bool is_stereo = strstr(line, "3D-vector") || strstr(line, " 3C");
    impose_columns(layout, is_stereo ? "x,y,z,u,v,w" : "x,y,u,v");
    if (count >= 6) set_units(layout, quoted[1].name, quoted[count - 1].name);
    const char *sizes = strstr(line, "-vector ");
    char *end = NULL;
    if (!sizes || strtol(sizes + strlen("-vector "), &end, 10) <= 0) return;
    const double rows = strtod(end, &end), count_in_row = strtod(end, NULL);
    if (rows * count_in_row < 1e9) layout->row_count = (int)greater(rows * count_in_row, 0);
}

/* A row of names, or the row of units under one. */
static void read_headings(const char *line, bool follows_names, TableLayout *layout)
{
    Heading headings[MOST_CELLS_IN_ROW];
    const int count = row_headings(line, headings);
    if (names_vectors(headings, count)) {
        name_columns(layout, headings, count);
        layout->may_be_pixels = *line == '#' && has_column(layout, COLUMN_MASK);
        if (layout->may_be_pixels) layout->format = "OpenPIV";
        if (strcasestr(line, "vector type")) layout->format = "PIVlab";
    } else if (follows_names && !is_comment(line)) {
        for (int k = 0; k < count && k < layout->count; ++k) {
            const char *unit = headings[k].name + strspn(headings[k].name, "[(");
            if (layout->role[k] < VALUE_COLUMNS && !*layout->unit[layout->role[k]])
                snprintf(layout->unit[layout->role[k]], sizeof layout->unit[0], "%.*s",
                         (int)lesser((double)strcspn(unit, ")]"), 23), unit);
        }
    }
}

Status read_header(Lines *lines, TableLayout *layout, Run *run)
{
    SCRATCH(scratch);
    enum { LONGEST_HEADER = 1 << 16 };
    char *tecplot, *line;
    size_t length = 0;
    ALLOCATE(&scratch, tecplot, LONGEST_HEADER + 1);
    layout->row_count = layout->row_length = 0;
    if (!layout->format) layout->format = "a plain table";
    for (bool follows_names = false;;) {
        TRY(lines_next(lines, &line, run));
        if (!line) return FUDO_OK;
        Row row;
        row_read(line, layout->count, &row);
        if (row.count == 0) continue;
        if (!is_comment(line) && !starts_header(line) && is_mostly_numbers(&row)) break;
        const bool was_named = layout->is_named;
        const bool starts_tecplot =
            is_tecplot_record(line) && (strchr(line, '=') || after_prefix(line, "zone"));
        if (after_prefix(line, "#DaVis"))
            read_davis(line, layout);
        else if (after_prefix(line, ">>*HEADER*<<"))
            layout->format = "Dantec";
        else if (!is_comment(line) && (length || starts_tecplot))
            length = (size_t)lesser(
                (double)length + snprintf(tecplot + length, LONGEST_HEADER - length, "%s\n", line),
                LONGEST_HEADER - 1);
        else
            read_headings(line, follows_names, layout);
        follows_names = layout->is_named && !was_named;
    }
    lines_put_back(lines, line);
    const Text header_end = {.path = lines->text.path, .line = lines->text.line - 1};
    return length ? read_tecplot(tecplot, &header_end, layout, run) : FUDO_OK;
}
