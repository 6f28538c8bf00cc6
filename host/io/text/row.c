#include "io/text/row.h"

#include "io/text/text.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>

static bool is_digit(char c) { return c >= '0' && c <= '9'; }

/* The length of the blank at `at`, which may be a no-break space. */
static int blank_length(const char *at)
{
    return *at == ' ' || *at == '\t' ? 1 : at[0] == '\xc2' && at[1] == '\xa0' ? 2 : 0;
}

static const char *skip_blanks(const char *at, char separator)
{
    while (*at != separator && blank_length(at)) at += blank_length(at);
    return at;
}

/* The line's separator; ' ' means any run of blanks. "0,5;0,1" and "0,5 0,1" are two numbers each,
 * and so are "0.5,0.1", "1,0" and "1, 0". */
static char separator_of(const char *line)
{
    if (strchr(line, ';')) return ';';
    if (!strchr(line, ',')) return ' ';
    if (strchr(line, '.') || strstr(line, "\",")) return ',';
    for (const char *at = line; *at; ++at)
        if (*at == ',' && (at == line || !is_digit(at[1]) || !is_digit(at[-1]))) return ',';
    return strpbrk(line, " \t") ? ' ' : ',';
}

bool has_decimal_commas(const char *line) { return separator_of(line) != ','; }

/* Plain decimals of up to 15 digits are exact in one multiplication or division (Clinger 1990).
 * Returns the end of such a number, or NULL. */
static const char *parse_plain_number(const char *at, double *number)
{
    static const double TENS[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                  1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                  1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    const bool negative = *at == '-';
    uint64_t digits = 0;
    int count = 0, power = 0;
    for (at += negative; is_digit(*at); ++at, ++count) digits = 10 * digits + (*at - '0');
    if (*at == '.')
        for (++at; is_digit(*at); ++at, ++count, --power) digits = 10 * digits + (*at - '0');
    if ((*at == 'e' || *at == 'E') && (at[1] == '-' || at[1] == '+') && is_digit(at[2]) &&
        is_digit(at[3])) {
        power += (at[1] == '-' ? -1 : 1) * (10 * (at[2] - '0') + at[3] - '0');
        at += 4;
    }
    if (count == 0 || count > 19 || digits >> 53 || abs(power) > 22) return NULL;
    const double size = power < 0 ? (double)digits / TENS[-power] : (double)digits * TENS[power];
    *number = negative ? -size : size;
    return at;
}

bool parse_number(const char *at, const char *end, double *number)
{
    char word[64], *stop;
    size_t length = 0;
    for (; at < end && length + 1 < sizeof word; ++at) {
        const bool is_minus = !strncmp(at, "\xe2\x88\x92", 3); /* U+2212 */
        word[length++] = (char)(is_minus                   ? '-'
                                : *at == ','               ? '.'
                                : *at == 'D' || *at == 'd' ? 'e'
                                                           : *at);
        at += is_minus ? 2 : 0;
    }
    word[length] = '\0';
    *number = strtod(word, &stop);
    return at == end && stop > word && !*skip_blanks(stop, '"');
}

typedef struct {
    const char *start, *end; /* without quotes */
    const char *next;        /* NULL after the last */
} Cell;

static Cell cell_at(const char *at, char separator)
{
    Cell cell = {at, at, at};
    const char *closing = *at == '"' ? strchr(at + 1, '"') : NULL;
    if (closing) cell = (Cell){at + 1, closing, closing + 1};
    const char *rest = cell.next;
    while (*rest && *rest != separator && !(separator == ' ' && blank_length(rest))) ++rest;
    if (!closing) cell.end = rest;
    cell.next = !*rest ? NULL : separator == ' ' ? rest : rest + 1;
    return cell;
}

static void read_cells(const char *at, char separator, Row *row)
{
    const char kept_blank = separator == '\t' ? '\t' : '\0';
    uint64_t with_commas = 0;
    bool has_points = false;
    row->count = 0;
    row->words = row->empty = 0;
    for (int k = 0; at && *(at = skip_blanks(at, kept_blank)); ++k) {
        const uint64_t bit = k < MOST_CELLS_IN_ROW ? (uint64_t)1 << k : 0;
        double number;
        const char *end = parse_plain_number(at, &number);
        if (end && (!*end || *end == separator || (separator == ' ' && *end == '\t'))) {
            for (; !has_points && at < end; ++at) has_points = *at == '.';
            at = *end ? end + 1 : NULL;
            row->count = k + 1;
        } else {
            const Cell cell = cell_at(at, separator);
            const bool is_empty = cell.start == cell.end;
            if (is_empty || !parse_number(cell.start, cell.end, &number)) {
                number = NAN;
                *(is_empty ? &row->empty : &row->words) |= bit;
            } else {
                with_commas |= memchr(cell.start, ',', cell.end - cell.start) ? bit : 0;
                has_points |= memchr(cell.start, '.', cell.end - cell.start) != NULL;
            }
            if (!is_empty) row->count = k + 1;
            at = cell.next;
        }
        if (bit) row->at[k] = number;
    }
    if (has_points && with_commas) { /* ambiguous: either may separate thousands */
        row->words |= with_commas;
        for (; with_commas; with_commas &= with_commas - 1)
            row->at[__builtin_ctzll(with_commas)] = NAN;
    }
    if (row->count < MOST_CELLS_IN_ROW) row->empty &= ((uint64_t)1 << row->count) - 1;
}

void row_read(const char *line, int columns, Row *row)
{
    const char separator = separator_of(line);
    read_cells(line, separator, row);
    if ((row->words || (columns && row->count != columns)) && separator != ';' &&
        strchr(line, '\t')) {
        Row tabbed;
        read_cells(line, '\t', &tabbed);
        if (tabbed.count == columns || (!columns && tabbed.words != row->words && tabbed.count > 1))
            *row = tabbed;
    }
}

bool is_comment(const char *line)
{
    if (*line != '#') return *line == '%' || *line == '!';
    const size_t capitals = strspn(line + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
    const char after = line[1 + capitals];
    return strncmp(line, "#N/A", 4) != 0 && !(capitals >= 3 && (after == '!' || after == '?'));
}

bool is_mostly_numbers(const Row *row)
{
    const int words = __builtin_popcountll(row->words),
              numbers = row->count - words - __builtin_popcountll(row->empty);
    return numbers > words || (numbers >= 2 && !(row->words & 3));
}

int line_numbers(const char *line, double *numbers, int most)
{
    Row row;
    row_read(line, 0, &row);
    for (int k = 0; k < most && k < row.count && k < MOST_CELLS_IN_ROW; ++k) numbers[k] = row.at[k];
    return row.words | row.empty ? -1 : row.count;
}

static void copy_trimmed(char *to, size_t room, const char *from, const char *end)
{
    from = skip_blanks(from, '\0');
    while (end > from && isspace((unsigned char)end[-1])) --end;
    snprintf(to, room, "%.*s", end > from ? (int)(end - from) : 0, from);
}

Heading heading_of(const char *text, int length)
{
    static const char UNITS[] = "m mm cm um in ft px pix pixel pixels s";
    Heading heading = {0};
    char whole[128];
    copy_trimmed(whole, sizeof whole, text, text + length);
    copy_trimmed(heading.text, sizeof heading.text, text, text + length);
    char *end = whole + strlen(whole), *name_end = end;
    char *last_word = strrchr(whole, ' ') ? strrchr(whole, ' ') : strrchr(whole, '_');
    char *opening =
        end > whole && strchr(")]", end[-1]) ? strrchr(whole, end[-1] == ')' ? '(' : '[') : NULL;
    if (opening && opening > whole) {
        copy_trimmed(heading.unit, sizeof heading.unit, opening + 1, end - 1);
        name_end = whole + 1 + strcspn(whole + 1, "([");
    } else if (last_word && !memchr(whole, '/', last_word - whole) &&
               is_listed(last_word + 1, strcspn(last_word + 1, "/"), UNITS)) {
        copy_trimmed(heading.unit, sizeof heading.unit, last_word + 1, end);
        name_end = last_word;
    }
    copy_trimmed(heading.name, sizeof heading.name, whole, name_end);
    for (char *c = heading.name; *c; ++c) *c = (char)tolower((unsigned char)*c);
    return heading;
}

int row_headings(const char *line, Heading *headings)
{
    const char *at = line + strspn(line, "#% ");
    const char *separators = "\t;, "; /* in order of preference */
    while (*separators != ' ' && !strchr(at, *separators)) ++separators;
    const char separator = *separators;
    int count = 0;
    while (at && *(at = skip_blanks(at, separator == '\t' ? '\t' : '\0')) &&
           count < MOST_CELLS_IN_ROW) {
        Cell cell = cell_at(at, separator);
        const char *after = cell.next && separator == ' ' ? skip_blanks(cell.next, '\0') : "";
        if (*after == '[' || *after == '(') { /* a unit belongs to the name before it */
            const char *closing = strchr(after, *after == '[' ? ']' : ')');
            const Cell unit = cell_at(closing ? closing : after, separator);
            cell.end = unit.end, cell.next = unit.next;
        }
        headings[count++] = heading_of(cell.start, (int)(cell.end - cell.start));
        at = cell.next;
    }
    while (count && !*headings[count - 1].name) --count;
    return count;
}
