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
    enum { KIND_UNKNOWN, KIND_KNOWN, KIND_GIVEN } rank; /* the last by --boundary */
    int listed, inner, outranked; /* its faces: all, between two cells, and left to other groups */
} Boundary;

enum { NO_BOUNDARY = -1, MOST_FACE_CORNERS = 256, MOST_SKIPPED = 24 };

/* The patch of the faces that no boundary lists. */
#define UNNAMED "unnamed"

typedef struct {
    const char *path;
    /* The nodes, and a "face" for each element, whose `sides` hold its Shape and its boundary. */
    PolyMesh list;
    int dim; /* the highest among the elements */
    int boundary_count;
    Boundary *boundaries; /* an element is listed once for each that it is in */
    bool is_extruded;     /* the file's mesh is one cell thick, along `span_axis` */
    int span_axis;
    const char *unit;                 /* of length, as --units spells it, if the file states one */
    double alpha_offset, beta_offset; /* degrees, which SU2 adds to the wind's angles */
    int skipped_count;
    struct {
        char what[96];
        long count;
    } * skipped;
} LooseMesh;

/* Everything is allocated in `list.arena`. */
Status loose_add_node(LooseMesh *loose, Vec3 node, Run *run);
Status loose_add_element(LooseMesh *loose, Shape shape, int boundary, const int *corners, int count,
                         Run *run);

/* Finds the boundary of that name, or adds it with a copy of the name. */
Status loose_boundary(LooseMesh *loose, const char *name, Condition stated, bool is_fallback,
                      int *number, Run *run);

/* Counts what the file holds and fudo does not use, under the words "things name". */
Status loose_skip(LooseMesh *loose, int count, const char *things, const char *name, Run *run);

/* In extrusion.c. A mesh one cell thick becomes 2-D, with its other two axes as x and y. */
Status flatten_extrusion(LooseMesh *loose, Run *run);

/* Counts the faces of each boundary, and adds UNNAMED as the last. Call it before connecting. */
Status list_boundaries(LooseMesh *loose, Run *run);

/* In connect.c. The mesh gets its metrics, and a wall patch, perhaps empty, for each boundary. */
Status connect_elements(LooseMesh *loose, PolyMesh *mesh, Run *run);

static inline int shape_dim(Shape shape) { return shape < TETRAHEDRON ? (int)shape : 3; }

static inline Shape shape_of(const LooseMesh *loose, int element)
{
    return (Shape)loose->list.sides[element].left;
}

/* NULL unless the element is a face, and in a boundary. */
static inline Boundary *boundary_of_face(const LooseMesh *loose, int element)
{
    const int boundary = loose->list.sides[element].right;
    const bool is_face = shape_dim(shape_of(loose, element)) == loose->dim - 1;
    return is_face && boundary != NO_BOUNDARY ? &loose->boundaries[boundary] : NULL;
}

typedef struct {
    int count;
    int corner[MOST_FACE_CORNERS];
} FaceNodes;

void element_nodes(const LooseMesh *loose, int element, FaceNodes *polygon);

/* Face k of the cell that starts at that element; false past the last. It may have collapsed. */
bool face_of(const LooseMesh *loose, int element, int k, FaceNodes *polygon);
