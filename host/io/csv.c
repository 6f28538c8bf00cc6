#include "io/csv.h"

Status csv_open(Output *csv, const char *folder, const char *name, const char *header, Run *run)
{
    TRY(output_open(csv, folder, name, run));
    fprintf(csv->stream, "%s\n", header);
    return FUDO_OK;
}

void csv_row(Output *csv, const double *numbers, int count)
{
    for (int i = 0; i < count; ++i)
        fprintf(csv->stream, "%.9g%c", numbers[i] + 0.0, i + 1 < count ? ',' : '\n');
}
