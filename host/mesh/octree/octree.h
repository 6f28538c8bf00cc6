/* A 2:1 balanced octree, or in 2-D a quadtree, refined towards a surface. */
#pragma once

#include "geometry/facet_tree.h"

enum { OUTSIDE = -1, MOST_LEVELS = 31, MOST_ZONES = 33, MOST_FACE_NEIGHBOURS = 24 };

/* The deepest level at which a node's coordinates fit one 64-bit key. */
static inline int deepest_level(int dim) { return dim == 2 ? 30 : 20; }
static inline int key_bits(int dim) { return deepest_level(dim) + 1; }

/* Side 2 d of a cube faces down axis d, and side 2 d + 1 up it. Bit d of a child's number says
 * whether it is the upper one along axis d. */
typedef struct {
    int at[3];        /* its low corner relative to the root's, in units of its own size */
    int neighbour[6]; /* of the same level, or else a coarser leaf, or OUTSIDE */
    int first_child;  /* 0 for a leaf */
    bool is_kept;     /* it is an octant of the plan's kept tree; once split, its children are */
    uint8_t level;
    bool meets_wall;
} Octant;

/* A refinement box. Size 0 turns it off. */
typedef struct {
    Box box;
    double size;
} Zone;

/* A refinement request: a cell of this size at this point. */
typedef struct {
    Vec3 point;
    double size;
} Refinement;

/* A tree apart from its root's place: a bit for each octant, level by level, set if it is split. */
typedef struct {
    int count;
    uint8_t *bits;
} SplitBits;

static inline size_t split_bytes(const SplitBits *splits)
{
    return ((size_t)splits->count + 7) / 8;
}

typedef struct {
    int dim;
    Vec3 centre; /* of the root */
    double size;
    int least_level;
    /* An octant is split if a facet that requests smaller cells lies within reach[level] octant
     * sizes of its centre. octree_build() raises these where 2:1 balance needs it. */
    double reach[MOST_LEVELS];
    double most_leaves;
    /* In leaf sizes: a leaf whose centre is this close to the surface meets the wall. It is at
     * least half a cube's diagonal, or 0 for just the leaves that the surface cuts. */
    double clearance;
    /* By axis: the facets' requests also hold for their images in the plane through the centre,
     * since the two sides of a symmetric body seldom have the same triangles. */
    bool is_symmetric[3];
    Zone zones[MOST_ZONES];
    const Refinement *refinements;
    int refinement_count;
    int halvings; /* of the resolution: each doubles every facet's requested size */
    /* Unlike zones, these are not widened by `reach`, but only as 2:1 balance needs. */
    const Zone *boxes;
    int box_count;
    SplitBits kept;  /* an earlier tree on the same root, whose splits are all made again */
    bool is_refined; /* by the user; for the advice in an error */
} OctreePlan;

typedef struct {
    OctreePlan plan;
    int count, depth;
    Octant *octants; /* level by level */
    Arena arena;
} Octree;

Status octree_build(const FacetTree *surface, const OctreePlan *plan, Octree *tree, Run *run);

Status octree_splits(const Octree *tree, SplitBits *splits, Arena *arena, Run *run);

static inline void octree_free(Octree *tree) { arena_free(&tree->arena); }

/* An octree that is freed on every path out of its scope. */
#define SCRATCH_OCTREE(name) __attribute__((cleanup(octree_free))) Octree name = {0}

/* The point with these coordinates, in units of that level's cell size. */
Vec3 octree_point(const Octree *tree, Vec3 at, int level);

static inline double level_size(const Octree *tree, int level)
{
    return tree->plan.size / (1 << level);
}

static inline double leaf_size(const Octree *tree, int leaf)
{
    return level_size(tree, tree->octants[leaf].level);
}

static inline Box root_box(const Octree *tree)
{
    return (Box){octree_point(tree, vec3(0, 0, 0), 0), octree_point(tree, vec3(1, 1, 1), 0)};
}

Vec3 octant_centre(const Octree *tree, const Octant *octant);

int octree_leaf_at(const Octree *tree, Vec3 point);

/* Stores the leaves across one side of a leaf, and returns their number: 0, 1, 2 or 4. */
int octree_leaves_beside(const Octree *tree, int leaf, int side, int beside[4]);

/* The same for all its sides together. */
int octree_neighbours(const Octree *tree, int leaf, int neighbours[MOST_FACE_NEIGHBOURS]);
