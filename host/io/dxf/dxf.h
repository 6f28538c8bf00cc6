/* The outlines that a DXF drawing shows in model space. */
#pragma once

#include "geometry/outline.h"
#include "io/text/file.h"

/* Lists of layers have commas between the names, which match in any case. */
typedef struct {
    const char *only;   /* NULL for all that are shown */
    const char *except; /* or NULL */
    const char *option; /* that chooses them, for messages; NULL for --layer */
    bool fuses;         /* closed curves of one layer that share an edge are one outline */
    bool is_deck;       /* lines that stand upright on its top are railings */
} Layers;

bool is_dxf(const FileBytes *bytes);

/* `unit` is the symbol of $INSUNITS, such as "mm", and is left alone if the drawing has none. */
Status dxf_read(FileBytes *bytes, const Layers *layers, Outlines *outlines, const char **unit,
                Arena *arena, Run *run);
