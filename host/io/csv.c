#include "io/csv.h"

#include <math.h>
#include <string.h>

Status csv_open(Output *csv, const char *folder, const char *name, const char *header, Run *run)
{
    TRY(output_open(csv, folder, name, run));
    fprintf(csv->stream, "%s\n", header);
    return FUDO_OK;
}

/* As "%.9g" does, several times faster for numbers of everyday size. Returns the end. */
static char *put_number(char *at, double number)
{
    static const double TENS[] = {1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12};
    const double size = fabs(number);
    if (isnan(number) || size == 0) return stpcpy(at, size == 0 ? "0" : "nan");
    if (size < 1e-4 || size >= 1e8) return at + sprintf(at, "%.9g", number);
    int decimals = 0;
    while (size * TENS[decimals] < 1e8 && decimals < 12) ++decimals;
    unsigned digits = (unsigned)(size * TENS[decimals] + 0.5);
    for (; decimals && digits % 10 == 0; --decimals) digits /= 10;
    char reversed[16];
    int count = 0;
    for (; digits || count <= decimals; digits /= 10) reversed[count++] = (char)('0' + digits % 10);
    if (number < 0) *at++ = '-';
    while (count--) {
        *at++ = reversed[count];
        if (count == decimals && count) *at++ = '.';
    }
    return at;
}

void csv_row(Output *csv, const double *numbers, int count)
{
    for (int i = 0; i < count; ++i) {
        char text[32], *end = put_number(text, numbers[i]);
        *end++ = i + 1 < count ? ',' : '\n';
        fwrite_unlocked(text, 1, end - text, csv->stream);
    }
}
