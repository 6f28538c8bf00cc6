/* A face-based mesh of polygons (2-D) or polyhedra (3-D), with named patches. */
#pragma once

#include "core/groups.h"
#include "mesh/poly/layer_facts.h"

#include <stdint.h>

/* The corners of all faces must be countable in 32 bits, here and in CGNS. */
enum { MOST_CELLS = 120000000 };

typedef enum { FAR_FIELD, SYMMETRY, WALL, PATCH_KINDS } PatchKind;

extern const char *const PATCH_KIND_NAMES[PATCH_KINDS];

typedef struct {
    const char *name;
    PatchKind kind;
    int first, count; /* of faces */
    const char *part; /* the name of the body's part, as in its file; else NULL */
} Patch;

/* A face's normal leaves `left`. On the boundary, `right` is on_patch(p). */
typedef struct {
    int left, right;
} FaceSides;

/* Its own inverse: also gives the patch of a boundary face from `right`. */
static inline int on_patch(int patch) { return -1 - patch; }

/* The cell on the other side of a face, or on_patch() of the face's patch. */
static inline int other_side(FaceSides sides, int cell)
{
    return sides.left == cell ? sides.right : sides.left;
}

/* A hash key for the edge from node a to node b, and one for that edge in either direction. */
static inline uint64_t directed_edge_key(int a, int b) { return (uint64_t)a << 32 | (uint64_t)b; }
static inline uint64_t edge_key(int a, int b)
{
    return a < b ? directed_edge_key(a, b) : directed_edge_key(b, a);
}

typedef struct {
    int dim;
    int node_count, cell_count, patch_count;
    int face_count, inner_count; /* inner faces come first, then each patch's */
    Vec3 *nodes;
    Groups corners; /* of each face: anticlockwise about its normal; in 2-D, about `left` */
    FaceSides *sides;
    Patch *patches;
    uint64_t *morton_key; /* for octree meshes, by cell: a 1, then `dim` bits per level */
    LayerFacts layers;

    /* Only with an immersed boundary. */
    Vec3 *projected_nodes; /* the nodes, with wall nodes projected onto the surface */
    const struct Immersion *immersion;

    /* Metrics, from poly_mesh_metrics(). */
    Groups faces; /* of each cell */
    Vec3 *face_area, *face_centre, *cell_centre;
    double *volume;

    Arena arena;
} PolyMesh;

Status poly_mesh_metrics(PolyMesh *mesh, Run *run);

void poly_mesh_face_metrics(PolyMesh *mesh, int face);

/* Frees the interior faces' metrics and the cell-to-face lists: over half of the mesh's memory. */
void poly_mesh_release_interior(PolyMesh *mesh);

/* Pages out what only meshing and writing read, as arena_page_out() does. */
void poly_mesh_page_out(const PolyMesh *mesh, const char *folder);

/* Rebuilds the cell-to-face lists and, if asked, the interior faces' metrics. */
Status poly_mesh_restore_interior(PolyMesh *mesh, bool with_face_metrics, Run *run);

Status faces_of_cells(const FaceSides *sides, int face_count, int cell_count, Groups *faces,
                      Arena *arena, Run *run);

/* 1 if the face's normal leaves the cell, else -1. */
static inline int outward(const PolyMesh *mesh, int face, int cell)
{
    return mesh->sides[face].left == cell ? 1 : -1;
}

/* From 0 to 1, as the cell's two largest faces go from 70% to 90% of its surface. */
double cell_thinness(const PolyMesh *mesh, int cell, int largest[2]);

/* Whether the face has collapsed to a line or a point, as wall faces do at a sharp edge. */
bool is_collapsed(const PolyMesh *mesh, int face);

static inline bool is_wall(const PolyMesh *mesh, int face)
{
    return face >= mesh->inner_count &&
           mesh->patches[on_patch(mesh->sides[face].right)].kind == WALL;
}

/* Walks from `cell` to the cell that contains the point, or to the last one before a boundary. */
int walk_towards(const PolyMesh *mesh, int cell, Vec3 point);

/* The nodes of a 2-D cell, anticlockwise: as many as it has faces. */
void cell_polygon(const PolyMesh *mesh, int cell, int *nodes);

/* The cell across a cell's face k, or on_patch() of its patch. */
static inline int neighbour_of(const PolyMesh *mesh, int cell, int k)
{
    return other_side(mesh->sides[group_items(&mesh->faces, cell)[k]], cell);
}
