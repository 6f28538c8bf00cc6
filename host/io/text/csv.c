#include "io/text/csv.h"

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

/* As "%.9g" does, several times faster for numbers of everyday size. Returns the end. */
static char *put_number(char *at, double number)
{
    static const double TENS[] = {1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12};
    const double size = fabs(number);
    if (isnan(number) || size == 0) return stpcpy(at, size == 0 ? "0" : "nan");
    if (size < 1e-4 || size >= 1e8) return at + sprintf(at, "%.9g", number);
    int decimals = 1;
    for (int k = 1; k < 12; ++k) decimals += size * TENS[k] < 1e8;
    unsigned digits = (unsigned)(size * TENS[decimals] + 0.5);
    char text[] = "0000000000000";
    for (int k = 12; k > 2; --k, digits /= 10) text[k] = (char)('0' + digits % 10);
    int first = 0, point = 13 - decimals, past = 13;
    while (first + 1 < point && text[first] == '0') ++first;
    while (past > point && text[past - 1] == '0') --past;
    if (number < 0) *at++ = '-';
    for (int k = first; k < past; ++k) {
        if (k == point) *at++ = '.';
        *at++ = text[k];
    }
    return at;
}

void csv_row(Output *csv, const double *numbers, int count)
{
    char text[MOST_CSV_COLUMNS * 24], *end = text;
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

Status csv_write(const char *folder, const char *name, const Columns *columns, Run *run)
{
    Output csv;
    double numbers[MOST_CSV_COLUMNS];
    TRY(csv_open(&csv, folder, name, columns->header, run));
    for (size_t row = 0; row < columns->rows; ++row) {
        for (int k = 0; k < columns->count; ++k) numbers[k] = columns->values[k][row];
        csv_row(&csv, numbers, columns->count);
    }
    return output_close(&csv, run);
}
