/* The headers that PIV programs write. docs/piv.md lists them. */
#include "geometry/vector.h"
#include "io/piv/vector_table.h"

#include <stdlib.h>

enum { LONGEST_NAMES = 4096 };

/* Whether the line names two coordinates and a velocity. */
static bool names_vectors(const Heading *headings, int count)
{
    int coordinates = 0, velocities = 0;
    for (int k = 0; k < count; ++k) {
        const ColumnRole role = column_named(&headings[k]).role;
        coordinates += role <= COLUMN_Z;
        velocities += role >= COLUMN_U && role <= COLUMN_W;
    }
    return coordinates + velocities >= 3 && coordinates && velocities;
}

bool starts_header(const char *line)
{
    Heading headings[MOST_CELLS_IN_ROW];
    if (strchr("+-.0123456789", *line)) return false;
    return is_tecplot_record(line) || after_prefix(line, "#DaVis") ||
           after_prefix(line, "PIVlab") || after_prefix(line, ">>*") ||
           names_vectors(headings, row_headings(line, headings));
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

static bool is_unit(const char *text)
{
    return parse_unit(text, UNIT_SPEED).word || parse_unit(text, UNIT_TIME).word;
}

/* Where blanks both separate the headings and lie within them, puts a tab between headings. Either
 * each ends with its unit in brackets, or a word joins the last if the two make a known heading. */
static void mark_headings(char *line, bool by_brackets)
{
    char *start = line + strspn(line, "#%! ");
    for (char *at = start; (at = strchr(at, ' '));) {
        char *next = at + strspn(at, " ");
        const int length = (int)strcspn(next, " ");
        const Heading word = heading_of(next, length),
                      joined = heading_of(start, (int)(next - start) + length);
        const bool is_closed = at > line && strchr(")]", at[-1]),
                   opens = *next == '[' || *next == '(';
        const bool goes_on = by_brackets ? !is_closed
                                         : *next == '/' || at[-1] == '/' || is_unit(word.text) ||
                                               (column_named(&word).role == COLUMN_UNUSED &&
                                                column_named(&joined).role != COLUMN_UNUSED);
        if (!opens && !goes_on) *at = '\t', start = next;
        at = next;
    }
}

/* The headings of a line, cut so that there are `columns` of them if that can be done. A label such
 * as "Columns:" may stand in front. */
static int fit_headings(const char *line, int columns, Heading *headings)
{
    const char *label_end = strpbrk(line, ":=");
    for (int way = 0; way < (label_end ? 6 : 3); ++way) {
        char marked[LONGEST_NAMES];
        snprintf(marked, sizeof marked, "#%s",
                 (way % 2 && label_end ? label_end + 1 : line + (*line == '!')));
        const int marking = label_end ? way / 2 : way;
        if (marking && !strpbrk(marked, "\t;,")) mark_headings(marked, marking == 2);
        if (row_headings(marked, headings) == columns) return columns;
    }
    return row_headings(line, headings);
}

/* The lines of a plain table's header that matter. */
typedef struct {
    char names[LONGEST_NAMES], units[LONGEST_NAMES];
    int line;
    bool is_known;
} HeaderLines;

static bool is_row_of_units(const char *line)
{
    Heading headings[MOST_CELLS_IN_ROW];
    int units = 0;
    const int count = row_headings(line, headings);
    for (int k = 0; k < count; ++k) units += is_unit(headings[k].text);
    return units >= 2 && 3 * units > count && !names_vectors(headings, count);
}

/* Known names come before unknown ones, a plain line before a comment, and else the last. */
static void consider_line(const char *line, int number, HeaderLines *header)
{
    Heading headings[MOST_CELLS_IN_ROW];
    const int count = row_headings(line, headings);
    const bool is_known = names_vectors(headings, count);
    const bool follows_names = header->is_known && number == header->line + 1 && !is_comment(line);
    if ((follows_names && !is_known) ||
        (header->line && !*header->units && is_row_of_units(line))) {
        snprintf(header->units, LONGEST_NAMES, "%s", line);
    } else if (count &&
               (!header->line || is_known > header->is_known ||
                (is_known == header->is_known && is_comment(line) <= is_comment(header->names)))) {
        snprintf(header->names, LONGEST_NAMES, "%s", line);
        *header->units = '\0';
        header->line = number, header->is_known = is_known;
    }
}

static void use_header(const HeaderLines *header, int columns, TableLayout *layout)
{
    Heading headings[MOST_CELLS_IN_ROW];
    const int count = fit_headings(header->names, columns, headings);
    if (!header->line || (!header->is_known && layout->is_named)) return;
    if (header->is_known || count == columns) name_columns(layout, headings, count);
    const int units = fit_headings(header->units, layout->count, headings);
    for (int k = 0; k < units && k < layout->count; ++k)
        if (!*layout->columns[k].unit) set_column_unit(&layout->columns[k], headings[k].text);
    layout->is_named = header->is_known;
    layout->unknown_line = header->is_known ? 0 : header->line;
    snprintf(layout->unknown_header, sizeof layout->unknown_header, "%.95s", header->names);
    layout->may_be_pixels = *header->names == '#' && has_column(layout, COLUMN_MASK);
    if (layout->may_be_pixels) layout->format = "OpenPIV";
    if (strcasestr(header->names, "vector type")) layout->format = "PIVlab";
}

/* Whether the last of these records is unfinished, so that a line of numbers goes on with it. */
static bool is_open_ended(const char *text, size_t length)
{
    const char *opening = strrchr(text, '(');
    return length > 1 && (text[length - 2] == '=' || (opening && !strpbrk(opening, ")\"")));
}

Status read_header(Lines *lines, TableLayout *layout, Run *run)
{
    SCRATCH(scratch);
    enum { LONGEST_HEADER = 1 << 16 };
    char *tecplot, *line;
    HeaderLines *header;
    size_t length = 0;
    Row row = {0};
    ALLOCATE(&scratch, tecplot, LONGEST_HEADER + 1);
    ALLOCATE(&scratch, header, 1);
    layout->row_count = layout->row_length = 0;
    if (!layout->format) layout->format = "a plain table";
    for (bool is_drawing = false;;) {
        TRY(lines_next(lines, &line, run));
        if (!line) break;
        row_read(line, layout->count, &row);
        if (row.count == 0) continue;
        const bool is_data = length ? strchr("+-.0123456789", *line) || is_mostly_numbers(&row)
                                    : is_mostly_numbers(&row);
        if (is_data && !is_comment(line) && !(row.words && starts_header(line)) &&
            !(length && (strchr(line, '=') || is_open_ended(tecplot, length)))) {
            if (is_drawing) continue;
            break;
        }
        if (after_prefix(line, "zone") && strcasestr(tecplot, "varsharelist"))
            break; /* it shares all */
        const bool starts_tecplot =
            is_tecplot_record(line) &&
            (strchr(line, '=') || is_listed(line, strcspn(line, " ,\t"), "zone variables") ||
             layout->zone.number);
        if (after_prefix(line, "#DaVis")) {
            read_davis(line, layout);
        } else if (after_prefix(line, ">>*HEADER*<<")) {
            layout->format = "Dantec";
        } else if (!is_comment(line) && (length || starts_tecplot)) {
            is_drawing = is_in_tecplot_drawing(line, is_drawing);
            length = (size_t)lesser(
                (double)length + snprintf(tecplot + length, LONGEST_HEADER - length, "%s\n", line),
                LONGEST_HEADER - 1);
        } else if (!length || !layout->zone.number) {
            consider_line(line, lines->text.line, header);
            find_stated_units(line, layout);
        }
    }
    if (!line && !strcasestr(tecplot, "varsharelist")) return FUDO_OK;
    lines_put_back(lines, line);
    if (!layout->zone.number || !length) use_header(header, row.count, layout);
    const Text header_end = {.path = lines->text.path, .line = lines->text.line - 1};
    return length ? read_tecplot_header(tecplot, &header_end, layout, run) : FUDO_OK;
}
