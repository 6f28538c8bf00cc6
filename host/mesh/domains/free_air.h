/* The mesh round a body in free air, from its surface alone. */
#pragma once

#include "geometry/surface.h"
#include "mesh/domains/mesh_control.h"
#include "mesh/layers/layered_mesh.h"
#include "mesh/octree/leaks.h"
#include "mesh/poly/poly_mesh.h"
#include "mesh/poly/quality.h"

enum { NO_AXIS = -1 };

/* Columns of prisms; an immersed boundary; or cubes extended to the wall, the simple cut cell. */
typedef enum { FITTED, IMMERSED, PROJECTED } WallMethod;

typedef struct {
    double length;     /* the reference length */
    double resolution; /* reference length / cell size on a flat wall */
    int symmetry_axis; /* the plane x[symmetry_axis] = 0 bounds the flow, unless NO_AXIS */
    double most_cells; /* that fit in memory */
    Box wake;          /* refined to twice the wall cell size, unless empty */
    WallMethod wall;
    WallLayers layers;    /* on a fitted wall */
    bool is_viscous;      /* the field and the near wake are finer */
    bool has_deep_layers; /* they fill two wall cells' height, not one */
    /* If there are any, these set the field's cell sizes, and the resolution only the wall's. */
    const Refinement *refinements;
    int refinement_count;
    int halvings; /* of the resolution, for a coarser mesh on the same tree */
    MeshControl control;
    const Zone *slipstreams;
    int slipstream_count;
} FreeAir;

/* The frame that the body would have by itself. */
OctreeFrame free_air_frame(const Surface *surface, const FreeAir *air);

/* The result can be reused for every mesh with that length and resolution. */
Status free_air_sizes(const Surface *surface, const FreeAir *air, SizedSurface *sized, Arena *arena,
                      Run *run);

Status free_air_mesh(const Surface *surface, const SizedSurface *sized, const FreeAir *air,
                     PolyMesh *mesh, MeshQuality *quality, Leak *leak, Run *run);
