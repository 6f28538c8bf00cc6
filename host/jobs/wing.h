/* What the parts of the wing job share. */
#pragma once

#include "geometry/surface.h"
#include "jobs/summary.h"
#include "mesh/free_air.h"
#include "mesh/wall_trace.h"
#include "solve/steady_euler.h"

/* `symmetry` and `up` are axes: 1 for y and 2 for z. A symmetry of 0 is none. */
typedef struct {
    CommonSettings common;
    List mach, alpha, sections, ref_point;
    double beta, resolution, wake, ref_area, ref_length;
    int symmetry, up_choice, limiter, max_iterations;
    bool mesh_only;
} WingSettings;

typedef struct {
    WingSettings *settings;
    Summary summary;
    Surface surface;
    int up, span_axis;
    double root, tip; /* on the span axis: where --sections 0 and 1 cut */
    Vec3 ref_point;
    PolyMesh mesh;
    Grids grids;
} Wing;

/* In wing_body.c: reads the shapes, and resolves the options that follow from them. */
bool is_built_in_wing(const char *name);
Status load_wing(const Case *task, Wing *wing, Run *run);

/* The section, or the cut at that fraction of the semispan. */
Status cut_wing(const Wing *wing, double fraction, WallTrace *trace, Arena *arena, Run *run);

/* In wing_doubts.c: warnings for when the Euler equations do not describe the flow. */
Status doubt_shape(const Wing *wing, Run *run);
void doubt_flow(const EulerFlow *flow, double alpha, Run *run);

/* In wing_report.c. */
Status draw_wing_point(const Wing *wing, double alpha, const EulerFlow *flow, Run *run);
Status write_wing_report(const Case *task, Wing *wing, Run *run);

/* In wing_results.c. */
Status write_wing_mesh(Wing *wing, Run *run);
Status write_wing_point(Wing *wing, double alpha, const EulerFlow *flow, Run *run);
Status write_wing_polar(const Wing *wing, Run *run);
