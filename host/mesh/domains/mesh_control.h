/* What the user adds to a domain's own octree: finer parts and boxes, and another run's tree. */
#pragma once

#include "geometry/axes.h"
#include "mesh/octree/octree.h"
#include "mesh/octree/sizing.h"

/* A part gets `levels` more than it would have, and a box that many more than a flat wall. */
typedef struct {
    const char *text; /* as the user gave it */
    const char *part; /* a name, which may have wildcards; NULL for a box */
    Box box;          /* in the tunnel's axes, on the side of a symmetry plane that is solved */
    int levels;
} RefineRule;

typedef struct {
    int count;
    RefineRule *at;
} RefineRules;

/* What a domain lays its root, its zones and its wall sizes out from. */
typedef struct {
    int dim;
    Box body;
    double length, resolution; /* their quotient is the size of a cell on a flat wall */
    double ground;             /* its height, or NaN */
    int symmetry_axis;         /* normal to the symmetry plane; 0 for none */
    int solved_side;           /* of that plane: 1 or -1 */
    double symmetry_at;
    int element_levels; /* that a multi-element section adds at its edges */
} OctreeFrame;

/* All that another run needs to make the same tree. */
typedef struct {
    OctreeFrame frame;
    RefineRules rules;
    Vec3 centre; /* of the root */
    double size;
    SplitBits splits;
    bool is_adapted; /* its run went on to other trees */
    Arena arena;
} KeptOctree;

/* All zeros leave a domain's tree as it is. */
typedef struct {
    RefineRules rules;
    const KeptOctree *like; /* whose frame stands for the body's own; or NULL */
    /* A coarser or adapted mesh has the frame and the rules, but neither takes nor keeps splits. */
    bool is_derived;
    KeptOctree *kept; /* gets the root and the splits, unless it is NULL */
    Axes axes;        /* of the drawing, for messages */
    double metres;
} MeshControl;

bool rule_names_part(const RefineRule *rule, const char *name);

/* Lowers the sizes that the parts request. Of the rules that name a part, the last counts. `arena`
 * is that of `sized`. */
Status refine_parts(const MeshControl *control, const Surface *surface, SizedSurface *sized,
                    Arena *arena, Run *run);

/* octree_build(), with the control's boxes and kept splits. `wall_size` is that of this mesh. */
Status controlled_octree(const MeshControl *control, const SizedSurface *sized,
                         const OctreePlan *plan, double wall_size, Octree *tree, Run *run);

/* What to lower if the mesh is too large. */
static inline const char *size_options(const MeshControl *control)
{
    return control->rules.count ? "--refine or --resolution" : "--resolution";
}
