#include "io/text/csv.h"

#include <endian.h>
#include <math.h>
#include <string.h>

Status csv_open(Output *csv, const char *folder, const char *name, const char *header, Run *run)
{
    TRY(output_open(csv, folder, name, run));
    fprintf(csv->stream, "%s\n", header);
    return FUDO_OK;
}

void csv_text(Output *csv, const char *text)
{
    fputs(*text && strchr("=+-@\t\r", *text) ? "\"'" : "\"", csv->stream);
    for (; *text; ++text) fprintf(csv->stream, *text == '"' ? "\"%c" : "%c", *text);
    fputs("\",", csv->stream);
}

/* Their values, in the bytes of a little-endian word from the first digit to the last. */
static uint64_t eight_digits(uint64_t number)
{
    const uint64_t fours = number / 10000 | number % 10000 << 32;
    const uint64_t hundreds = fours * 10486 >> 20 & 0x7f0000007f;
    const uint64_t twos = (fours - 100 * hundreds) << 16 | hundreds;
    const uint64_t tens = twos * 103 >> 10 & 0x000f000f000f000f;
    return (twos - 10 * tens) << 8 | tens;
}

enum { LONGEST_NUMBER = 20, SPARE_BYTES = 32 }; /* put_number() may write the latter past its end */

/* As "%.9g" does, many times faster and in any locale. Returns the end. */
static char *put_number(char *at, double number)
{
    static const double TENS[] = {1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12};
    const double size = fabs(number);
    if (!(size >= 1e-4 && size < 999999999.5)) {
        if (!isnormal(size))
            return stpcpy(at, isnan(size) ? "nan" : size < 1 ? "0" : number > 0 ? "inf" : "-inf");
        const int power = (int)floor(log10(size) + 2.2e-10); /* 9.999999995 rounds up */
        at = put_number(at, number / pow(10, power));
        return at + sprintf(at, "e%+03d", power);
    }
    int decimals = 0;
#pragma omp simd reduction(+ : decimals)
    for (int k = 0; k < 12; ++k) decimals += size * TENS[k] < 1e8;
    const uint64_t digits = (uint64_t)(int64_t)(size * TENS[decimals] + 0.5),
                   zeros = 0x3030303030303030;
    const uint64_t high = digits / 100000000, low = eight_digits(digits % 100000000);
    const uint64_t words[4] = {htole64(zeros | (high < 10 ? high << 56 : (uint64_t)1 << 48)),
                               htole64(zeros | low)};
    const int point = 16 - decimals, lead = high < 10 ? 7 : 6,
              first = point > lead ? lead : point - 1;
    const int past = low ? 16 - __builtin_clzll(low) / 8 : lead + 1;
    *at = '-', at += number < 0;
    memcpy(at, (const char *)words + first, 16);
    at += point - first;
    *at = '.';
    memcpy(at + 1, (const char *)words + point, 16);
    return past > point ? at + 1 + past - point : at;
}

void csv_row(Output *csv, const double *numbers, int count)
{
    char text[MOST_CSV_COLUMNS * LONGEST_NUMBER + SPARE_BYTES], *end = text;
    for (int i = 0; i < count && i < MOST_CSV_COLUMNS; ++i) {
        end = put_number(end, numbers[i]);
        *end++ = i + 1 < count ? ',' : '\n';
    }
    fwrite_unlocked(text, 1, end - text, csv->stream);
}

Status columns_create(Columns *columns, const char *header, size_t most_rows, Arena *arena,
                      Run *run)
{
    *columns = (Columns){.header = header};
    for (const char *name = header; name; name = strchr(name + 1, ','), ++columns->count)
        ALLOCATE(arena, columns->values[columns->count], most_rows);
    return FUDO_OK;
}

void columns_add_row(Columns *columns, const double *numbers)
{
    for (int k = 0; k < columns->count; ++k) columns->values[k][columns->rows] = numbers[k];
    ++columns->rows;
}

/* A number that repeats the one above it, as a grid's coordinates do, is copied. */
static char *put_rows(char *at, const Columns *columns, size_t first, size_t past)
{
    const char *above[MOST_CSV_COLUMNS] = {0};
    int lengths[MOST_CSV_COLUMNS] = {0};
    for (size_t row = first; row < past; ++row)
        for (int k = 0; k < columns->count; ++k) {
            const double *number = columns->values[k] + row;
            if (above[k] && number[0] == number[-1])
                memmove(at, above[k], 16);
            else
                lengths[k] = (int)(put_number(at, *number) - at), above[k] = at;
            at += lengths[k];
            *at++ = k + 1 < columns->count ? ',' : '\n';
        }
    return at;
}

Status csv_write(const char *folder, const char *name, const Columns *columns, Run *run)
{
    enum { BYTES = 1 << 17 };
    Output csv;
    const size_t step = BYTES / LONGEST_NUMBER / columns->count;
    TRY(csv_open(&csv, folder, name, columns->header, run));
#pragma omp parallel for ordered schedule(static, 1) if (columns->rows > 4 * step)
    for (size_t first = 0; first < columns->rows; first += step) {
        char text[BYTES + SPARE_BYTES];
        const char *end = put_rows(text, columns, first,
                                   first + step < columns->rows ? first + step : columns->rows);
#pragma omp ordered
        fwrite(text, 1, end - text, csv.stream);
    }
    return output_close(&csv, run);
}
