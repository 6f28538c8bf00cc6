/* The options for wall layers that `wing` and `car` share, and what is said of the result. */
#pragma once

#include "case/options.h"
#include "jobs/body/drawing.h"
#include "mesh/layers/layered_mesh.h"
#include "run/summary.h"

typedef struct {
    int count;
    double y_plus, wall_spacing;
} LayerSettings;

#define LAYER_OPTION(Settings, name, type, field, ...)                                             \
    {                                                                                              \
        name, type, offsetof(Settings, layering.field), __VA_ARGS__                                \
    }

#define LAYER_OPTIONS(Settings, usual)                                                             \
    LAYER_OPTION(Settings, "layers", INTEGER, count, "auto", 0, MOST_LAYERS, "",                   \
                 "of prisms on the body; auto: " usual                                             \
                 ", or enough to grow from the first by 1.2 to 1.25"),                             \
        LAYER_OPTION(Settings, "y-plus", NUMBER, y_plus, "none", 0.01, 1e4, "",                    \
                     "at the centre of the first layer, by a flat plate's friction"),              \
        LAYER_OPTION(Settings, "wall-spacing", NUMBER, wall_spacing, "none", 1e-15, 1e6, "m",      \
                     "the height of the first layer, in place of --y-plus")

/* The height of y+ 1 at the end of a turbulent flat plate. */
double plate_wall_unit(double reynolds, double length);

/* `usual` layers unless the settings say more. The Reynolds number is on `length`, or NaN; the cell
 * size is that on a flat wall. */
Status choose_layers(LayerSettings settings, int usual, double reynolds, double length,
                     double cell_size, double growth, WallLayers *layers, Run *run);

/* Says what layers the mesh has, and where it backed off. */
void describe_layers(const PolyMesh *mesh, WallLayers asked, const Drawing *drawing, Run *run);

/* Adds the same to the summary's `facts` of the mesh, and returns them. */
json_t *with_layer_facts(json_t *facts, const LayerFacts *layers, const Drawing *drawing);
