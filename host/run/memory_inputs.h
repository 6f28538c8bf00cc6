/* Inputs that a program gives from memory. Each becomes the bytes of a file, so that one reader
 * checks both, and so that a run can keep them with its results. */
#pragma once

#include "case/case.h"

Status add_outline_input(Case *task, const char *name, const double *points, size_t count,
                         Arena *arena, Run *run);
Status add_triangles_input(Case *task, const char *name, const double *corners, size_t count,
                           Arena *arena, Run *run);
Status add_vectors_input(Case *task, const char *name, const char *headings, const double *columns,
                         size_t rows, size_t row_length, Arena *arena, Run *run);
Status add_plane_input(Case *task, const char *name, size_t nx, size_t ny,
                       const double *const xyuv[4], Arena *arena, Run *run);

/* Gives the case their paths under --out. One rank `writes` them there. */
Status save_memory_inputs(Case *task, bool writes, Arena *arena, Run *run);
