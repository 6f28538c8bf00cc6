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
    /* The binary exponent gives the decimal one, or one less. */
    uint64_t bits;
    memcpy(&bits, &size, sizeof bits);
    int decimals = 8 - (((int)(bits >> 52) - 1023 + 4096) * 1233 / 4096 - 1233);
    decimals = decimals > 12 ? 12 : decimals;
    decimals -= size * TENS[decimals] >= 999999999.5;
    const uint32_t digits = (uint32_t)(size * TENS[decimals] + 0.5);
    const uint64_t low = eight_digits(digits % 100000000), zeros = 0x3030303030303030;
    const int past =
        low ? 9 - __builtin_clzll(low) / 8 : 1; /* of the nine digits, without the last zeros */
    const int whole = 9 - decimals;             /* of them, before the point */
    const uint64_t rest = htole64(low | zeros);
    *at = '-', at += number < 0;
    if (whole <= 0) memcpy(at, (char[8]){"0.000"}, 8), at += 2 - whole;
    *at = (char)('0' + digits / 100000000);
    memcpy(at + 1, &rest, sizeof rest);
    if (whole <= 0 || past <= whole) return at + (whole <= 0 ? past : whole);
    const uint64_t fraction = htole64((low | zeros) >> 8 * (whole - 1));
    at[whole] = '.';
    memcpy(at + whole + 1, &fraction, sizeof fraction);
    return at + past + 1;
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

/* The text of numbers that have been written. */
enum { REMEMBERED = 1 << 11 };

typedef struct {
    uint64_t bits;
    char text[23], length; /* 0 while it holds none */
} WrittenNumber;

static char *put_rows(char *at, const Columns *columns, size_t first, size_t past,
                      WrittenNumber *written)
{
    for (size_t row = first; row < past; ++row)
        for (int k = 0; k < columns->count; ++k) {
            const double number = columns->values[k][row];
            uint64_t bits;
            memcpy(&bits, &number, sizeof bits);
            WrittenNumber *known =
                &written[bits * 0x9e3779b97f4a7c15 / (UINT64_MAX / REMEMBERED + 1)];
            if (known->length && known->bits == bits) {
                memcpy(at, known->text, 16), at += known->length;
            } else {
                const char *start = at;
                at = put_number(at, number);
                if (columns->repeating >> k & 1)
                    known->bits = bits, known->length = (char)(at - start),
                    memcpy(known->text, start, 16);
            }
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
#pragma omp parallel if (columns->rows > 4 * step)
    {
        WrittenNumber written[REMEMBERED] = {0};
        char text[BYTES + SPARE_BYTES];
#pragma omp for ordered schedule(static, 1)
        for (size_t first = 0; first < columns->rows; first += step) {
            const char *end =
                put_rows(text, columns, first,
                         first + step < columns->rows ? first + step : columns->rows, written);
#pragma omp ordered
            fwrite(text, 1, end - text, csv.stream);
        }
    }
    return output_close(&csv, run);
}
