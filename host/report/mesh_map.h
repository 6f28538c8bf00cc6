/* Maps of a polyhedral mesh: a cut through its cells, or a view of its walls. */
#pragma once

#include "mesh/poly/poly_mesh.h"
#include "report/figure.h"

typedef struct {
    const PolyMesh *mesh;
    int right, up; /* the axes of the picture */
    /* A half model is drawn with its reflection in the symmetry plane y = `symmetry_y`. */
    bool is_half_model;
    double symmetry_y;
    double (*value)(const void *source, int index); /* by cell, or for a wall by face */
    Vec3 (*velocity)(const void *source,
                     int index); /* likewise, for streamlines; a wall may have none */
    const void *source;
} View;

/* Paints the cells that the plane at `depth` on the third axis cuts; in 2-D, all cells. */
void map_cells(Map *map, const View *view, double depth);

/* The same as a whole figure, with streamlines of the velocity in that plane. */
Status draw_cut(FILE *page, Map *map, const View *view, double depth, Run *run);

/* The walls from `first_patch` on, seen from the positive (`side` 1) or negative (-1) end of the
 * third axis. Sets the map's window and range. */
Status draw_wall(FILE *page, Map *map, const View *view, int first_patch, int side, Run *run);
