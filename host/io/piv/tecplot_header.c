/* The records of Tecplot's ASCII format that stand before a zone's values. */
#include "geometry/vector.h"
#include "io/piv/vector_table.h"

#include <ctype.h>
#include <stdlib.h>

static const char RECORDS[] =
    "title variables zone filetype datasetauxdata varauxdata text geometry customlabels";

static size_t word_length(const char *at)
{
    size_t length = 0;
    while (isalnum((unsigned char)at[length]) || at[length] == '_' || at[length] == '.') ++length;
    return length;
}

bool is_tecplot_record(const char *line) { return is_listed(line, word_length(line), RECORDS); }

/* The next of these words that stands outside quotes, and is not the name of auxiliary data. */
static const char *find_word(const char *at, const char *words)
{
    for (bool is_name = false; *at;) {
        const size_t length = word_length(at);
        if (length && !is_name && is_listed(at, length, words)) return at;
        if (length) is_name = is_listed(at, length, "auxdata datasetauxdata");
        if (*at == '"')
            for (++at; *at && *at != '"' && *at != '\n'; ++at)
                at += at[0] == '\\' && at[1] == '"' && at[2] && !strchr(" ,\n", at[2]);
        at += length ? length : *at != '\0';
    }
    return NULL;
}

/* What follows `key =`; or NULL. */
static const char *value_of(const char *text, const char *key)
{
    for (const char *at = text; (at = find_word(at, key));) {
        at += word_length(at);
        at += strspn(at, " \t\n");
        if (*at == '=') return at + 1 + strspn(at + 1, " \t\n");
    }
    return NULL;
}

static double number_at(const char *value)
{
    double number;
    if (!value) return 0;
    value += *value == '"';
    return parse_number(value, value + strcspn(value, "\",; \t\n"), &number) ? number : 0;
}

static double auxiliary_number(const char *text, const char *name)
{
    const char *at = strcasestr(text, name);
    return at ? number_at(value_of(at, name)) : 0;
}

bool is_in_tecplot_drawing(const char *text, bool was)
{
    for (const char *at = text; (at = find_word(at, "zone geometry")); at += word_length(at))
        was = after_prefix(at, "geometry");
    return was;
}

int list_variables(const char *at, Heading *headings)
{
    int count = 0;
    for (; count < MOST_CELLS_IN_ROW && *at; at += strspn(at, ",; \t\n")) {
        const bool quoted = *at == '"' || *at == '\'';
        const char *after = at + word_length(at);
        if (!quoted && (is_tecplot_record(at) || after[strspn(after, " \t")] == '=')) break;
        const int length = (int)strcspn(at + quoted, !quoted      ? ",; \t\n"
                                                     : *at == '"' ? "\"\n"
                                                                  : "'\n");
        if (count && (*at == '[' || *at == '(')) { /* the unit of a bare name */
            char *text = headings[count - 1].text;
            snprintf(text + strlen(text), HEADING_SIZE - strlen(text), "%.*s", length, at);
        } else {
            headings[count++] = heading_of(at + quoted, length);
        }
        at += quoted + length;
        at += quoted && *at;
    }
    return count;
}

static void read_variables(const char *text, const char *variables, TableLayout *layout)
{
    Heading headings[MOST_CELLS_IN_ROW];
    const TableLayout comment = *layout; /* PIVlab gives its units in one */
    name_columns(layout, headings, list_variables(variables, headings));
    for (const char *at = text; (at = find_word(at, "varauxdata"));) {
        char unit[24];
        const long k = strtol(at + word_length(at), (char **)&at, 10) - 1;
        const char *value = value_of(at, "unit units"), *next = find_word(at, RECORDS);
        if (k >= 0 && k < layout->count && value && (!next || value < next) &&
            sscanf(value, "\"%23[^\"]", unit) == 1)
            set_column_unit(&layout->columns[k], unit);
    }
    for (int k = 0; k < layout->count; ++k)
        if (!*layout->columns[k].unit && !comment.zone.number && layout->role[k] < VALUE_COLUMNS)
            set_column_unit(&layout->columns[k], unit_of(&comment, layout->role[k]));
    const bool is_davis = strstr(variables, "\"Vx\"");
    layout->format = is_davis                         ? "DaVis Tecplot"
                     : strstr(variables, "\"CHC\"")   ? "TSI Insight"
                     : strstr(variables, "\"isNaN\"") ? "PIVlab Tecplot"
                                                      : "Tecplot";
    layout->usual_length_unit = is_davis ? "mm" : NULL;
    layout->may_be_pixels = false;
    layout->zero_is_invalid = is_davis && !has_column(layout, COLUMN_VALID);
    layout->pulse_seconds = 1e-6 * auxiliary_number(text, "MicrosecondsPerDeltaT");
    layout->pixel_metres = 1e-6 * auxiliary_number(text, "MicrometersPerPixelX");
}

/* Sets of variables, as in ([1,2]=1, [4-6]). Each member gets the set's value: its number, 1 for
 * CELLCENTERED, 0 for NODAL, and else `usual`. A location without a set is the next variable's. */
static void read_sets(const char *at, int usual, int *values)
{
    int next = 0;
    while (at && *(at += strspn(at, "(, \t\n")) && *at != ')') {
        uint64_t set = 0;
        const bool is_bracketed = *at == '[';
        for (at += is_bracketed; isdigit((unsigned char)*(at += strspn(at, ", \t\n")));) {
            const long first = strtol(at, (char **)&at, 10);
            at += strspn(at, " ");
            const long last = *at == '-' ? strtol(at + 1, (char **)&at, 10) : first;
            for (long k = first; k <= last && k <= MOST_CELLS_IN_ROW; ++k)
                set |= k ? (uint64_t)1 << (k - 1) : 0;
        }
        at += strspn(at, "] \t\n");
        int value = usual;
        if (*at == '=' || (!set && isalpha((unsigned char)*at))) {
            if (*at != '=' && next < MOST_CELLS_IN_ROW) set = (uint64_t)1 << next++;
            at += strspn(at, "= \t\n");
            value = isdigit((unsigned char)*at)
                        ? (int)lesser(number_at(strndupa(at, word_length(at))), 1e9)
                        : after_prefix(at, "cell") != NULL;
            at += word_length(at);
        }
        for (int k = 0; k < MOST_CELLS_IN_ROW; ++k)
            if (set >> k & 1) values[k] = value;
        if (!set || !(*at == '[' || *at == ',' || *at == ' ' || *at == '\n')) return;
        if (!is_bracketed && !next) return;
        if (is_bracketed && at[strspn(at, ", \t\n")] != '[') return;
    }
}

static Status read_zone(const char *text, const Text *place, TableLayout *layout, Run *run)
{
    TecplotZone *zone = &layout->zone;
    const char *packing = value_of(text, "datapacking f"), *type = value_of(text, "zonetype");
    if ((type && after_prefix(type, "fe")) || (packing && after_prefix(packing, "fe")) ||
        value_of(text, "et elements"))
        return BAD_LINE(run, place,
                        "this Tecplot zone is of finite elements, and its points lie on no ordered "
                        "grid; interpolate it to a rectangular zone, and export that");
    double size[3];
    for (int d = 0; d < 3; ++d)
        size[d] = floor(greater(number_at(value_of(text, (const char *[]){"i", "j", "k"}[d])), 1));
    const double count = size[0] * size[1] * size[2];
    if (!(count <= 1e9)) return BAD_LINE(run, place, "the zone's I, J and K are too large");
    for (int d = 0; d < 3; ++d) zone->size[d] = (int)size[d];
    layout->row_count = count > 1 ? (int)count : 0;
    read_sets(value_of(text, "varsharelist d"), zone->number > 1 ? zone->number - 1 : 1,
              zone->source);
    read_sets(value_of(text, "passivevarlist"), 1, zone->is_passive);
    read_sets(value_of(text, "varlocation"), 0, zone->is_centred);
    zone->packing = !packing                         ? UNSTATED_PACKING
                    : after_prefix(packing, "block") ? BLOCK_PACKING
                                                     : POINT_PACKING;
    const char *time = value_of(text, "solutiontime");
    layout->has_time = time, layout->time = number_at(time);
    if (zone->packing == BLOCK_PACKING && (!layout->row_count || !layout->count))
        return BAD_LINE(run, place, "a BLOCK zone needs VARIABLES, I and J");
    return FUDO_OK;
}

Status read_tecplot_header(char *text, const Text *place, TableLayout *layout, Run *run)
{
    const char *variables = value_of(text, "variables"), *zone = text;
    if (variables) read_variables(text, variables, layout);
    if (find_word(text, "text geometry"))
        run_say(run, FUDO_NOTE, "Tecplot's TEXT and GEOMETRY records are not used");
    layout->zone = (TecplotZone){.number = layout->zone.number + 1};
    for (const char *at = text; (at = find_word(at, "zone"));) zone = at += word_length(at);
    const char *end = zone > text ? find_word(zone, "text geometry customlabels") : NULL;
    if (end) text[end - text] = '\0'; /* their parameters have the same names as a zone's */
    const char *titles[] = {value_of(text, "title"), value_of(zone, "t")};
    for (int k = 0; k < COUNT_OF(titles); ++k) {
        char title[256];
        if (titles[k] && sscanf(titles[k], "\"%255[^\"\n]", title) == 1)
            find_stated_units(title, layout);
    }
    return read_zone(zone, place, layout, run);
}
