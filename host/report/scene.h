/* The 3-D view: a body's walls, and slices through the cells round it. */
#pragma once

#include "geometry/axes.h"
#include "mesh/poly/poly_mesh.h"
#include "report/figure.h"

typedef struct {
    const char *label; /* NULL ends a list of them */
    double (*value)(const void *source, int index);
} SceneField;

typedef struct {
    const PolyMesh *mesh, *walls; /* the second has the nodes of the wall's faces */
    int first_patch;
    const Axes *axes;
    bool is_half_model; /* it is shown with its reflection in y = `symmetry_y` */
    double symmetry_y;
    const void *source;
    const SceneField *wall_fields, *cell_fields; /* by face and by cell; each may be NULL */
    int most_polygons; /* a wall with more faces is drawn from fewer, and so is a slice */
} Scene;

Status draw_scene(FILE *page, const Scene *scene, Run *run);

/* Scenes on one mesh each write its polygons. This writes them once, with all else of the text. */
Status put_without_repeats(FILE *page, const char *text, size_t size, Run *run);
