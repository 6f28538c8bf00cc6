/* The points of a wing job, each from a rough flow on coarser meshes to its last adapted one. */
#include "jobs/wing.h"

#include <omp.h>

/* A mesh coarser than this, by dimension, gives no useful first guess. */
static const double LEAST_RESOLUTION[] = {[2] = 40, [3] = 12};
static const double GUESS_TOLERANCE = 0.02;
enum { MOST_GUESS_ITERATIONS = 40 };

/* A section has too few cells to fill a GPU, or to keep many cores busy. So its points are solved
 * side by side: each by one thread, and on a GPU in its own stream. */
enum { SECTIONS_ON_A_GPU = 16 };

typedef struct {
    double alpha;
    EulerCase problem;
    EulerFlow flow;
    Weighing coarser;
    Status status;
    Run run; /* in a batch */
} Point;

EulerCase wing_case(const Wing *wing, double mach, double alpha)
{
    const WingSettings *settings = wing->settings;
    const Vec3 aft = axis_vector(0), up = axis_vector(up_axis(wing)), starboard = cross(up, aft);
    const double a = radians(alpha), b = radians(settings->beta);
    const Vec3 level = moved(scaled(aft, cos(a)), up, sin(a));
    return (EulerCase){.mach = mach,
                       .drag = moved(scaled(level, cos(b)), starboard, -sin(b)),
                       .lift = cross(level, starboard),
                       .pitch = starboard,
                       .area = settings->ref_area,
                       .limiter = settings->limiter,
                       .most_iterations = settings->max_iterations,
                       .tolerance = settings->tolerance};
}

static Status lay_out(const Wing *wing, Stage *stage, Run *run)
{
    const GridUnits units = {wing->ref_point, wing->settings->ref_length,
                             wing->summary.device.backend->real_size};
    TRY(grids_build(&stage->mesh, units, BY_FAMILY, &stage->grids, run));
    poly_mesh_shed(&stage->mesh);
    return FUDO_OK;
}

/* A coarser mesh that cannot be made is only no help, unless its forces are wanted. */
static Status lay_out_ladder(Wing *wing, Run *run)
{
    const WingSettings *settings = wing->settings;
    const double room = settings->drawing.mesh
                            ? 0
                            : log2(settings->resolution / LEAST_RESOLUTION[wing->surface.dim]);
    TRY(lay_out(wing, &wing->plain, run));
    for (int k = 0; k < (int)clamped(room, settings->estimates_error, MOST_HALVINGS); ++k) {
        Stage *stage = &wing->coarse[k];
        Run *told = k == 0 && settings->estimates_error ? run : &(Run){.phases = run->phases};
        Status status = mesh_wing(wing, k + 1, NULL, stage, told);
        if (status == FUDO_OK) status = lay_out(wing, stage, told);
        if (status == FUDO_OK) status = poly_mesh_restore(&stage->mesh, false, told);
        if (status != FUDO_OK) free_stage(stage);
        if (told == run) TRY(status);
    }
    return FUDO_OK;
}

static Weighing weighing_of(const EulerFlow *flow)
{
    const EulerRecord *last = last_record(flow);
    return (Weighing){
        flow->grids->mesh->cell_count, {last->cl, last->cd, last->cm}, flow->converged};
}

/* Replaces a flow, which may be empty, with the first guess that it gives on another mesh. */
static Status move_flow(const Stage *stage, const EulerCase *problem, EulerFlow *flow, Run *run)
{
    EulerFlow before = *flow;
    const bool is_sound =
        before.iterations && (before.converged || last_record(&before)->residual < 0.01);
    const Status status = start_euler(&stage->grids, problem, is_sound ? &before : NULL, flow, run);
    arena_free(&before.arena);
    return status;
}

/* Unless `is_last`, it only reads the wing. Then it frees the coarser meshes, to make room. */
static Status climb_ladder(Wing *wing, Point *point, bool is_last, Run *run)
{
    for (int k = MOST_HALVINGS - 1; k >= 0; --k) {
        if (!wing->coarse[k].grids.count) continue;
        EulerCase rough = point->problem;
        const bool is_weighed = k == 0 && wing->settings->estimates_error;
        if (!is_weighed)
            rough.tolerance = GUESS_TOLERANCE, rough.most_iterations = MOST_GUESS_ITERATIONS;
        TRY(move_flow(&wing->coarse[k], &rough, &point->flow, run));
        Run unheard = {.phases = run->phases};
        if (solve_euler(&wing->summary.device, &point->flow, &unheard) != FUDO_OK)
            return FAILURE(run, "%s", unheard.error);
        if (is_weighed) point->coarser = weighing_of(&point->flow);
    }
    TRY(move_flow(&wing->plain, &point->problem, &point->flow, run));
    for (int k = 0; k < MOST_HALVINGS && is_last; ++k) free_stage(&wing->coarse[k]);
    return solve_euler(&wing->summary.device, &point->flow, run);
}

static Status climb_ladders(Wing *wing, Point *points, int count, bool is_last, Run *run)
{
    if (count == 1) return climb_ladder(wing, points, is_last, run);
    PHASE("iterating");
#pragma omp parallel for schedule(dynamic)                                                         \
    num_threads(threads_for_batch(&wing->summary.device, count))
    for (int p = 0; p < count; ++p)
        points[p].status = climb_ladder(wing, &points[p], false, &points[p].run);
    for (const Point *point = points; point < points + count; ++point) {
        for (int n = 0; n < point->run.note_count; ++n)
            run_say(run, FUDO_NOTE, "%s", point->run.notes[n]);
        if (point->status != FUDO_OK) return FAILURE(run, "%s", point->run.error);
    }
    return FUDO_OK;
}

static Status adapt_point(Wing *wing, Point *point, Stage **stage, Run *run)
{
    for (int pass = 0; pass < wing->settings->adapt && point->flow.converged; ++pass) {
        const Weighing last = point->coarser = weighing_of(&point->flow);
        run_say(run, FUDO_RESULT, "  on %d cells: CL %.5f  CD %.5f", last.cells, last.cl_cd_cm[0],
                last.cl_cd_cm[1]);
        TRY(poly_mesh_restore(&(*stage)->mesh, true, run));
        *stage = &wing->adapted[pass % 2];
        free_stage(*stage);
        TRY(mesh_wing(wing, 0, &point->flow, *stage, run));
        TRY(lay_out(wing, *stage, run));
        TRY(move_flow(*stage, &point->problem, &point->flow, run));
        free_stage(&wing->adapted[1 - pass % 2]);
        TRY(solve_euler(&wing->summary.device, &point->flow, run));
    }
    return FUDO_OK;
}

/* The time in which nothing is meshed or written. */
static double solving_clock(const Wing *wing)
{
    return clock_seconds() - wing->summary.mesh_seconds;
}

static Status solve_batch(Wing *wing, Point *points, int count, bool is_last, Run *run)
{
    double start = solving_clock(wing);
    if (!wing->plain.grids.count) TRY(lay_out_ladder(wing, run));
    poly_mesh_shed(&wing->plain.mesh);
    TRY(climb_ladders(wing, points, count, is_last, run));
    for (Point *point = points; point < points + count; ++point) {
        Stage *stage = &wing->plain;
        TRY(adapt_point(wing, point, &stage, run));
        wing->summary.solve_seconds += solving_clock(wing) - start;
        TRY(poly_mesh_restore(&stage->mesh, false, run));
        TRY(record_wing_mesh(wing, stage, run));
        TRY(write_wing_point(wing, point->alpha, &point->flow, &point->coarser, run));
        start = solving_clock(wing);
    }
    return FUDO_OK;
}

Status solve_wing_points(Wing *wing, Run *run)
{
    const List *machs = &wing->settings->mach, *alphas = &wing->settings->alpha;
    const int total = machs->count * alphas->count;
    const int batch = wing->surface.dim == 3             ? 1
                      : wing->summary.device.kind == GPU ? SECTIONS_ON_A_GPU
                                                         : 4 * omp_get_max_threads();
    for (int first = 0; first < total; first += batch) {
        SCRATCH(scratch);
        const int count = (int)lesser(batch, total - first);
        Point *points;
        ALLOCATE(&scratch, points, count);
        for (int p = 0; p < count; ++p) {
            points[p].alpha = alphas->at[(first + p) % alphas->count];
            points[p].problem =
                wing_case(wing, machs->at[(first + p) / alphas->count], points[p].alpha);
        }
        const Status status = solve_batch(wing, points, count, first + count == total, run);
        for (int p = 0; p < count; ++p) arena_free(&points[p].flow.arena);
        TRY(status);
    }
    return write_wing_polar(wing, run);
}
