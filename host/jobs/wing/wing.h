/* What the parts of the wing job share. They work in the tunnel's axes, with the span along y. */
#pragma once

#include "jobs/body/layering.h"
#include "jobs/body/octree_options.h"
#include "jobs/body/ref_point.h"
#include "mesh/domains/free_air.h"
#include "mesh/poly/immersed.h"
#include "mesh/poly/wall_trace.h"
#include "run/sweep.h"
#include "solve/gas/steady_euler.h"
#include "solve/gas/steady_viscous.h"

typedef struct {
    CommonSettings common;
    DrawingSettings drawing;
    LayerSettings layering;
    OctreeSettings octree;
    List mach, alpha, target_cl, sections, ref_point;
    double pressure, temperature, beta, resolution, wake, ref_area, ref_length, tolerance;
    double reynolds, altitude, turbulence;
    const char *transition;
    int model, wall, adapt, limiter, max_iterations;
    bool has_qcr, estimates_error, mesh_only;
} WingSettings;

enum { MOST_HALVINGS = 4 };

/* A mesh, and its layout for the kernels. */
typedef struct {
    PolyMesh mesh;
    MeshQuality quality;
    Unresolved unresolved; /* in the mesh's arena */
    Grids grids;
    float *increment; /* of the last point, as gas_flow.h describes it; in the mesh's arena */
} MeshLevel;

typedef struct {
    WingSettings *settings;
    Summary summary;
    Drawing drawing;
    RunOctrees octrees;
    MeshControl control;
    Surface surface;
    double root, tip; /* along y: where --sections 0 and 1 cut */
    Vec3 ref_point;
    double trip; /* the share of the chord that may be laminar */
    bool has_free_transition;
    WallLayers layers;
    bool has_deep_layers;
    SizedSurface sized; /* in the surface's arena */
    MeshLevel plain, coarse[MOST_HALVINGS], adapted[2];
    struct {
        double mach, alpha, cl; /* a Mach number of 0 if there are no increments */
    } previous;
} Wing;

typedef struct {
    SweepPoint base;
    double mach, alpha;
    double target_cl; /* or NaN */
    int marches;      /* how many solves it has taken so far */
    GasFlow flow;
    MeshLevel *level; /* that the flow is on */
    MeshLoads coarser;
    struct {
        int trials;
        bool is_bracketed; /* it has had both too much lift and too little */
        bool is_exhausted; /* its flows converged, and none met the target */
        double alpha, cl;  /* of the converged trial that came nearest; NaN if none */
    } search;              /* for the target */
} WingPoint;

static inline int wing_point_count(const WingSettings *settings)
{
    return settings->mach.count *
           (settings->target_cl.count ? settings->target_cl : settings->alpha).count;
}

static inline bool has_viscosity(const WingSettings *settings)
{
    return !isnan(settings->reynolds) || !isnan(settings->altitude);
}

static inline int up_axis(const Wing *wing) { return wing->surface.dim - 1; }

/* The mesh whose wall faces carry the flow's wall values. */
static inline const PolyMesh *walls_of(const GasFlow *flow)
{
    return projected_mesh(flow->grids->mesh);
}

/* In wing.c. The mesh is adapted to `flow`, unless that is NULL. */
Status mesh_wing(Wing *wing, int halvings, const GasFlow *flow, MeshLevel *level, Run *run);
Status record_wing_mesh(Wing *wing, const MeshLevel *level, Run *run);
void free_level(MeshLevel *level);

/* In flow.c. Grid sequencing: flows on coarser meshes give the plain one its first guess. */
GasCase wing_case(const Wing *wing, double mach, double alpha);
Status lay_out_sequence(Wing *wing, bool has_increments, Run *run);

/* Without increments and unless `is_last`, it only reads the wing. The last frees the coarser
 * meshes. */
Status solve_sequence(Wing *wing, WingPoint *point, bool is_last, Run *run);
Status adapt_point(Wing *wing, WingPoint *point, Run *run);

/* Finds the angle that gives the point its target. */
Status trim_point(Wing *wing, WingPoint *point, Run *run);

/* In viscosity.c. The first checks and resolves the options, once the reference length is known. */
Status resolve_viscosity(Wing *wing, Run *run);
double reynolds_at(const Wing *wing, double mach);
Viscosity viscosity_at(const Wing *wing, double mach);
Status choose_wing_layers(Wing *wing, double cell_size, Run *run);
double highest_reynolds(const Wing *wing);
double plate_thickness(const Wing *wing); /* of the boundary layer, one reference length along */

/* In viscous_warnings.c. */
void warn_of_regime(const Wing *wing, Run *run);
Status check_wall_spacing(const Wing *wing, Run *run); /* of the plain mesh */
double separated_share(const GasFlow *flow);           /* of the wall's area */
void warn_of_viscous_flow(const Wing *wing, const GasFlow *flow, const char *title, Run *run);

/* In sweep.c. */
Status solve_wing_points(Wing *wing, Run *run);

/* In options.c. */
extern const Option WING_OPTIONS[];
void warn_of_unused_wing_options(const Case *task, const Wing *wing, Run *run);

/* In body.c: reads the shapes or the mesh, and resolves the options that follow from them. */
bool is_built_in_wing(const char *name);
Status add_built_in_wing(const char *name, Surface *surface, Run *run); /* if it is one, in 3-D */
Status load_wing(const Case *task, Wing *wing, Run *run);

/* In section.c: the reference values in 2-D. `given` are the points in its file, if it has one. */
Status measure_section(Wing *wing, const Outline *given, Run *run);

/* The section, or the cut at that fraction of the semispan. */
Status cut_wing(const Wing *wing, const PolyMesh *mesh, double fraction, WallTrace *trace,
                Arena *arena, Run *run);

/* In warnings.c: warnings for when the Euler equations do not suit the shape. */
void warn_of_attitude(const Wing *wing, const DrawingSettings *asked, Run *run);
bool is_round_body(const Wing *wing); /* as tall as it is wide, like a body of revolution */
Status warn_of_shape(const Wing *wing, Run *run);

/* In flow_warnings.c: the same for a solved point, and whatever its iteration fell short of. */
Status warn_of_flow(const Wing *wing, const WingPoint *point, Run *run);

/* In report.c. */
Status draw_wing_point(const Wing *wing, const GasFlow *flow, const json_t *point, Run *run);
Status write_wing_report(const Case *task, Wing *wing, Run *run);

/* In results.c. */
Status write_wing_mesh(const Case *task, Wing *wing, Run *run);
Status write_wing_point(Wing *wing, const WingPoint *solved, Run *run);

/* In fields.c. */
Status write_wing_fields(Wing *wing, const GasFlow *flow, const char *name, Run *run);

/* In polar.c. */
Status write_wing_polar(Wing *wing, Run *run);
