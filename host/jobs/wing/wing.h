/* What the parts of the wing job share. They work in the tunnel's axes, with the span along y. */
#pragma once

#include "geometry/hinge.h"
#include "geometry/planform.h"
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
    List mach, alpha, beta, target_cl, sections, ref_point;
    double pressure, temperature, resolution, wake, ref_area, ref_length, ref_span, tolerance;
    double reynolds, altitude, turbulence;
    const char *transition, *control, *deflect, *trim, *propeller;
    int model, wall, adapt, limiter, max_iterations;
    bool has_qcr, finds_stability, estimates_error, mesh_only;
} WingSettings;

enum { MOST_HALVINGS = 4, MOST_CONTROLS = 12, MOST_PROPELLERS = 32 };

typedef struct {
    const char *text; /* as the user gave it */
    const char *name, *part;
    double chord_share; /* of the hinge; 0 if all of the surface turns */
    double span[2];     /* shares of the part's own */
    bool is_opposite;   /* its two sides turn against each other */
    bool is_upright;
    List angles; /* in degrees */
    int hinge_count;
    Hinge hinges[2];
    double signs[2];
} Control;

/* An actuator disk. */
typedef struct {
    const char *name;
    Vec3 centre, axis; /* the second is the thrust's direction */
    double diameter, thrust;
} Propeller;

/* By control, in degrees. */
typedef struct {
    double at[MOST_CONTROLS];
} Deflections;

/* Forces on the wind's axes, and moments on stability axes. */
enum { CL, CD, CM, CS, C_ROLL, C_YAW, COMPONENTS };
typedef struct {
    double of[COMPONENTS];
} Components;

enum { BY_ALPHA, BY_Q, BY_BETA, BY_P, BY_R, VARIABLES };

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
    Surface surface;     /* with its controls as `deflected` has them */
    Surface undeflected; /* only if it has controls */
    Deflections deflected;
    Control *controls;
    Propeller *propellers;
    int control_count, propeller_count;
    const Control *trimming; /* or NULL */
    bool is_half;            /* one side of a plane y = `root` is solved */
    double root, tip;        /* along y: where --sections 0 and 1 cut */
    double span;             /* of reference; from tip to tip, even of a half model */
    MainWing *main_wing;     /* NULL for a section, a body or a lone wing */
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
    double previous_beta;
    struct {
        double angle, slope; /* of the last trimmed point, and its CM per degree; 0 before one */
    } last_trim;
    Arena arena;
} Wing;

typedef struct {
    SweepPoint base;
    double mach, alpha, beta;
    Deflections deflections;
    bool is_untrimmed;
    bool has_derivative[VARIABLES];
    Components derivatives[VARIABLES]; /* per radian */
    double target_cl;                  /* or NaN */
    int marches;                       /* how many solves it has taken so far */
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

static inline int angle_count(const WingSettings *settings)
{
    return (settings->target_cl.count ? settings->target_cl : settings->alpha).count;
}

static inline bool has_sideslip(const WingSettings *settings)
{
    return settings->beta.count > 1 || settings->beta.at[0] != 0;
}

/* In Pa. */
static inline double dynamic_pressure(const Wing *wing, double mach)
{
    return HEAT_RATIO / 2 * wing->settings->pressure * mach * mach;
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

/* Makes the surface and its meshes again, unless the controls already stand so. */
Status deflect_wing(Wing *wing, const Deflections *deflections, Run *run);

/* In flow.c. Grid sequencing: flows on coarser meshes give the plain one its first guess. */
GasCase wing_case(const Wing *wing, double mach, double alpha, double beta);
Status lay_out_sequence(Wing *wing, bool has_increments, Run *run);

/* On the mesh as it stands: at the point's angle, or at the one that gives its target lift. Without
 * increments, and unless the point is the last, it only reads the wing. */
Status solve_point(Wing *wing, WingPoint *point, Run *run);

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
double wing_point_count(const Wing *wing);
bool starts_from_last_point(const Wing *wing);
Status solve_wing_points(Wing *wing, Run *run);

/* As in "Mach 0.3, alpha 2, beta 5, elevator -2". */
void title_point(const Wing *wing, const WingPoint *point, PointTitle title);

/* In options.c. */
extern const Option WING_OPTIONS[];
void warn_of_unused_wing_options(const Case *task, const Wing *wing, Run *run);

/* In body.c: reads the shapes or the mesh, and resolves the options that follow from them. */
bool is_built_in_wing(const char *name);
Status add_built_in_wing(const char *name, Surface *surface, Run *run); /* if it is one, in 3-D */
Status load_wing(const Case *task, Wing *wing, Run *run);

/* In section.c: the reference values in 2-D. `given` are the points in its file, if it has one. */
Status measure_section(Wing *wing, const Outline *given, Run *run);

/* The section, or the cut through the main wing at that fraction of the semispan. */
Status cut_wing(const Wing *wing, const PolyMesh *mesh, double fraction, WallTrace *trace,
                Arena *arena, Run *run);

/* That cut through everything, as a trace for each separate piece of each part. */
typedef struct {
    int count;
    WallTrace *at;
} WallTraces;
Status cut_parts(const Wing *wing, const PolyMesh *mesh, double fraction, WallTraces *traces,
                 Arena *arena, Run *run);

static inline const Patch *patch_of(const PolyMesh *mesh, int face)
{
    return &mesh->patches[on_patch(mesh->sides[face].right)];
}

/* In warnings.c: warnings for when the Euler equations do not suit the shape. */
void warn_of_attitude(const Wing *wing, const DrawingSettings *asked, Run *run);
bool is_round_body(const Wing *wing); /* as tall as it is wide, like a body of revolution */
Status warn_of_shape(const Wing *wing, Run *run);

/* In flow_warnings.c: the same for a solved point, and whatever its iteration fell short of. */
Status warn_of_flow(const Wing *wing, const WingPoint *point, Run *run);

/* In verdict.c. */
Status judge_wing(Wing *wing, Run *run);

/* In report.c. */
Status draw_wing_point(const Wing *wing, const WingPoint *solved, const json_t *point, Run *run);
Status write_wing_report(const Case *task, Wing *wing, Run *run);

/* In results.c. */
Status write_wing_mesh(const Case *task, Wing *wing, Run *run);
json_t *point_conditions(const Wing *wing, const WingPoint *point);
Status write_wing_point(Wing *wing, const WingPoint *solved, Run *run);

/* In fields.c. */
Status write_wing_fields(Wing *wing, const GasFlow *flow, const char *name, Run *run);

/* In polar.c. */
Status write_wing_polar(Wing *wing, Run *run);
