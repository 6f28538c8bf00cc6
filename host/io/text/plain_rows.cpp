#include "io/text/plain_rows.h"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <omp.h>

namespace
{

const char *skip_blanks(const char *at, bool with_tabs)
{
    while (*at == ' ' || (with_tabs && *at == '\t')) ++at;
    return at;
}

// Returns the next line, or null. Commas, semicolons or blanks separate all of a row's cells alike.
const char *parse_row(const char *at, const char *end, const PlainRows &rows, size_t row)
{
    char separator = ' ';
    at = skip_blanks(at, false);
    for (int k = 0;;) {
        double number = 0;
        const fast_float::from_chars_result read = fast_float::from_chars(at, end, number);
        if (read.ec != std::errc() || !(std::isfinite(number) || rows.may_be_nan >> k & 1))
            return nullptr;
        if (rows.to[k]) rows.to[k][row * rows.stride] = number;
        if (++k == rows.steady_column && number != rows.steady_value) return nullptr;
        at = read.ptr;
        if (k == rows.columns) break;
        if (k == 1 && (*at == ',' || *at == ';')) separator = *at;
        if (*at != separator && (separator != ' ' || *at != '\t')) return nullptr;
        at = skip_blanks(at + 1, separator == ' ');
    }
    at = skip_blanks(at, separator == ' ');
    at += *at == '\r';
    return *at == '\n' ? at + 1 : nullptr;
}

struct Piece {
    const char *start, *end; // the first moves on as its rows are read
    int lines, read;
};

} // namespace

int parse_plain_rows(char **text, const PlainRows *rows, int most)
{
    constexpr int MOST_PIECES = 16, LEAST_BYTES = 1 << 14;
    const size_t size = std::strlen(*text);
    const char *const end = *text + size;
    const int count = std::min(
        {omp_in_parallel() ? 1 : omp_get_max_threads(), MOST_PIECES, int(size / LEAST_BYTES) + 1});
    Piece pieces[MOST_PIECES] = {};
    for (int p = 0; p < count; ++p) {
        const char *line_end = strchrnul(*text + size * (p + 1) / count, '\n');
        pieces[p] = {p ? pieces[p - 1].end : *text, line_end + (line_end < end), 0, 0};
    }
#pragma omp parallel if (count > 1)
    {
#pragma omp for schedule(static, 1)
        for (int p = 0; p < count; ++p) {
            int lines = 0;
            for (const char *at = pieces[p].start; at < pieces[p].end; ++at) lines += *at == '\n';
            pieces[p].lines = lines;
        }
#pragma omp for schedule(static, 1)
        for (int p = 0; p < count; ++p) {
            int first = 0, read = 0;
            for (int earlier = 0; earlier < p; ++earlier) first += pieces[earlier].lines;
            const char *at = pieces[p].start;
            for (const int lines = std::min(pieces[p].lines, most - first); read < lines; ++read) {
                const char *next = parse_row(at, end, *rows, first + read);
                if (!next) break;
                at = next;
            }
            pieces[p].start = at, pieces[p].read = read;
        }
    }
    int read = 0;
    for (const Piece *piece = pieces; piece < pieces + count; ++piece) {
        read += piece->read, *text += piece->start - *text;
        if (piece->start < piece->end) break;
    }
    return read;
}
