/* An element-based mesh as a file lists it: nodes and elements, with no face connectivity. */
#pragma once

#include "mesh/poly/poly_mesh.h"

/* Corners are in the order of CGNS, or its mirror image. A polyhedron is a row of faces, which all
 * point out of it or all into it. */
typedef enum {
    DOT,
    BAR,
    POLYGON,
    TETRAHEDRON,
    PYRAMID,
    PRISM,
    HEXAHEDRON,
    FIRST_FACE,
    NEXT_FACE
} Shape;

typedef enum {
    BODY_CONDITION,
    FAR_CONDITION,
    SYMMETRY_CONDITION,
    INLET_CONDITION,
    OUTLET_CONDITION,
    GROUND_CONDITION,
    NO_CONDITION
} Condition;

typedef struct {
    const char *name;
    Condition stated; /* the boundary condition in the file */
    bool is_fallback; /* it yields to any other boundary, and to a zone interface */
} Boundary;

enum { NO_BOUNDARY = -1 };

typedef struct {
    const char *path;
    /* The nodes, and a "face" for each element, whose `sides` hold its Shape and its boundary. */
    PolyMesh list;
    int dim; /* the highest among the elements */
    int boundary_count;
    Boundary *boundaries;
} LooseMesh;

/* Everything is allocated in `list.arena`. */
Status loose_add_node(LooseMesh *loose, Vec3 node, Run *run);
Status loose_add_element(LooseMesh *loose, Shape shape, int boundary, const int *corners, int count,
                         Run *run);

/* Finds the boundary of that name, or adds it with a copy of the name. */
Status loose_boundary(LooseMesh *loose, Boundary boundary, int *number, Run *run);

/* In connect.c. The mesh gets its metrics, and a wall patch, perhaps empty, for each boundary. */
Status connect_elements(LooseMesh *loose, PolyMesh *mesh, Run *run);

static inline int shape_dim(Shape shape) { return shape < TETRAHEDRON ? (int)shape : 3; }
