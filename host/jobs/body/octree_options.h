/* --refine and --mesh-like, for the wing and the car. */
#pragma once

#include "jobs/body/drawing.h"
#include "run/octree_file.h"

typedef struct {
    const char *refine, *mesh_like;
} OctreeSettings;

#define OCTREE_OPTION(Settings, key, member, type, form, help)                                     \
    {                                                                                              \
        .name = key, type, offsetof(Settings, octree.member), "none", 0, 0, form, help             \
    }

/* Rows of an option table, for settings of this type with the member `octree`. */
#define OCTREE_OPTIONS(Settings)                                                                   \
    OCTREE_OPTION(Settings, "refine", refine, REFINEMENTS, "WHERE=HOW,...",                        \
                  "finer cells: PART=LEVELS, or a box as drawn, X0:X1,Y0:Y1[,Z0:Z1]=LEVELS past "  \
                  "the wall's or =SIZE, such as 20mm; each flag adds to the list"),                \
        OCTREE_OPTION(Settings, "mesh-like", mesh_like, PATH, "DIR",                               \
                      "keep the octree of the run there, so that two designs' meshes differ only " \
                      "where their shapes do")

typedef struct {
    KeptOctree like; /* that --mesh-like names */
    KeptOctree own;  /* of the run's first mesh, to be saved with its results */
} RunOctrees;

static inline void free_octrees(RunOctrees *trees)
{
    arena_free(&trees->like.arena);
    arena_free(&trees->own.arena);
}

/* Bad input if either option is given. `mesh` is what has no octree, such as "a --mesh". */
Status refuse_octree_options(const OctreeSettings *settings, const char *mesh, Run *run);

/* Reads any --mesh-like, and gives --resolution that run's value. */
Status read_mesh_like(const Case *task, const OctreeSettings *settings, int dim, double *resolution,
                      RunOctrees *trees, Run *run);

/* The height of the ground of --mesh-like, or NaN. */
double kept_ground(const RunOctrees *trees);

/* `frame` is the body's own. Checks that it fits the one of --mesh-like, and resolves --refine. */
Status control_mesh(const OctreeSettings *settings, const Drawing *drawing, const Surface *surface,
                    OctreeFrame frame, RunOctrees *trees, MeshControl *control, Run *run);

/* Warns if this run or that of --mesh-like adapts its mesh. */
void heed_adaptation(bool adapts, RunOctrees *trees, Run *run);
