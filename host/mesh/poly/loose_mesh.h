/* A mesh as a file lists it: nodes, and elements that do not know their neighbours. */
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
    Condition stated; /* by the file */
    bool is_fallback; /* it gives way to any other, and to a neighbouring zone */
} Boundary;

enum { NO_BOUNDARY = -1 };

typedef struct {
    const char *path;
    PolyMesh
        list; /* has the nodes; each face is an element, with its Shape and boundary as sides */
    int dim;  /* of the elements that have most */
    int boundary_count;
    Boundary *boundaries;
} LooseMesh;

/* Its memory is that of `list.arena`. */
Status loose_add_node(LooseMesh *loose, Vec3 node, Run *run);
Status loose_add_element(LooseMesh *loose, Shape shape, int boundary, const int *corners, int count,
                         Run *run);

/* Finds the boundary of that name, or adds it with a copy of the name. */
Status loose_boundary(LooseMesh *loose, Boundary boundary, int *number, Run *run);

/* In connect.c. The mesh is measured, and has a wall patch for each boundary, which may be empty.
 */
Status connect_elements(LooseMesh *loose, PolyMesh *mesh, Run *run);

static inline int shape_dim(Shape shape) { return shape < TETRAHEDRON ? (int)shape : 3; }
