#include "solve/pressure.h"

#include <omp.h>

enum { FITS_IN_CACHE = 1 << 18, FILLS_A_GPU = 1 << 22 }; /* nodes */

typedef struct Worker {
    Solver *kernels;
    bool is_on_gpu;
    const char *failure; /* of its last call */
    void *packed;        /* one field, as the kernels hold it */
    double *values;      /* one field, as a plane holds it */
    Run run;
} Worker;

#define CALL(name, ...)                                                                            \
    TRY(device_check(solver->device,                                                               \
                     worker->failure = worker->kernels->name(worker->kernels, __VA_ARGS__), run))

static size_t real_size(const PressureSolver *solver) { return solver->device->factory.real_size; }

/* A small plane's worker is one thread of several. */
static bool is_large(const PressureSolver *solver)
{
    return block_size(&solver->block) > FITS_IN_CACHE;
}

static void pack(const PressureSolver *solver, const double *values, double unit, void *packed)
{
    const int nx = solver->block.nx, stride = solver->problem.stride;
    const double per_unit = 1 / unit;
#pragma omp parallel for if (is_large(solver))
    for (size_t j = 0; j < (size_t)solver->block.ny; ++j) {
        const double *from = values + j * nx;
        if (real_size(solver) == sizeof(float))
            for (int i = 0; i < nx; ++i)
                ((float *)packed)[j * stride + i] = (float)(from[i] * per_unit);
        else
            for (int i = 0; i < nx; ++i) ((double *)packed)[j * stride + i] = from[i] * per_unit;
    }
}

static Status send(const PressureSolver *solver, Worker *worker, PlaneField field, int slot,
                   const double *values, double unit, Run *run)
{
    if (values) pack(solver, values, unit, worker->packed);
    CALL(write, field, slot, values ? worker->packed : NULL);
    return FUDO_OK;
}

static Status fetch(const PressureSolver *solver, Worker *worker, PlaneField field, int slot,
                    double *values, double unit, Run *run)
{
    const int nx = solver->block.nx, stride = solver->problem.stride;
    CALL(read, field, slot, worker->packed);
#pragma omp parallel for if (is_large(solver))
    for (size_t j = 0; j < (size_t)solver->block.ny; ++j) {
        double *to = values + j * nx;
        if (real_size(solver) == sizeof(float))
            for (int i = 0; i < nx; ++i)
                to[i] = unit * ((const float *)worker->packed)[j * stride + i];
        else
            for (int i = 0; i < nx; ++i)
                to[i] = unit * ((const double *)worker->packed)[j * stride + i];
    }
    return FUDO_OK;
}

/* Samples the cells for their shape. */
static void survey_cells(const Block *block, PivProblem *problem)
{
    double logs = 0, count = 0;
    for (int j = 0; j + 1 < block->ny; j += 1 + block->ny / 61)
        for (int i = 0; i + 1 < block->nx; i += 1 + block->nx / 61, ++count) {
            const int n = j * block->nx + i;
            const Vec3 along = minus(block_node(block, n + 1), block_node(block, n));
            const Vec3 up = minus(block_node(block, n + block->nx), block_node(block, n));
            if (norm(up) > 0 && norm(along) > 0) logs += log(norm(up) / norm(along));
            problem->skewed |= dot(along, up) != 0;
        }
    problem->elongation = exp(logs / count);
}

/* Young's optimum, for the longest wave that a rectangle without flux through its edges holds. */
static double best_omega(const PivProblem *problem)
{
    const double along = problem->elongation * problem->elongation;
    const double slack = lesser(along * (1 - cos(M_PI / problem->nx)), 1 - cos(M_PI / problem->ny));
    const double jacobi = 1 - slack / (1 + along);
    return 2 / (1 + sqrt(1 - jacobi * jacobi));
}

static Status describe_problem(PressureSolver *solver, double *values, Arena *arena, Run *run)
{
    const Block *block = &solver->block;
    const PressureSettings *settings = &solver->settings;
    PivProblem *problem = &solver->problem;
    const int size = block_size(block);
    for (int k = 0; k < 4; ++k) {
        const double *at = k % 2 ? block->y : block->x;
        const int jump = k < 2 ? 1 : block->nx;
        void *steps;
        NEED(problem->steps[k] = steps =
                 arena_allocate(arena, (size_t)problem->stride * block->ny, real_size(solver)));
#pragma omp parallel for if (is_large(solver))
        for (int n = 0; n < size - jump; ++n) values[n] = at[n + jump] - at[n];
        for (int n = k < 2 ? block->nx - 1 : size - jump; n < size; n += k < 2 ? block->nx : 1)
            values[n] = 0;
        pack(solver, values, solver->length, steps);
    }
    survey_cells(block, problem);
    problem->method = settings->level.method;
    problem->solver = settings->solver;
    problem->omega = isnan(settings->omega) ? best_omega(problem) : settings->omega;
    problem->viscosity = settings->viscosity / (solver->speed * solver->length);
    problem->tolerance = settings->tolerance;
    problem->most_iterations = settings->most_iterations;
    return FUDO_OK;
}

static Status create_kernels(PressureSolver *solver, Worker *worker, Run *run)
{
    if (worker->kernels) worker->kernels->destroy(worker->kernels);
    worker->kernels = NULL, worker->failure = NULL;
    TRY(device_create(solver->device, &(Problem){PIV_SOLVER, .piv = solver->problem},
                      &worker->kernels, run));
    worker->is_on_gpu = solver->device->kind == GPU;
    return FUDO_OK;
}

Status pressure_open(PressureSolver *solver, const Plane *first, int expected, Run *run)
{
    PHASE("laying out grids");
    SCRATCH(scratch);
    Block *block = &solver->block;
    const int size = block_size(&first->block);
    *block = first->block;
    ALLOCATE(&solver->arena, block->x, size);
    ALLOCATE(&solver->arena, block->y, size);
#pragma omp parallel for if (is_large(solver))
    for (int n = 0; n < size; ++n) block->x[n] = first->block.x[n], block->y[n] = first->block.y[n];
    solver->length = block_spacing(block);
    solver->speed = plane_speed(first);

    const bool on_gpu = solver->device->kind == GPU;
    const int slots =
        on_gpu ? (int)clamped(ceil((double)FILLS_A_GPU / size), 1, lesser(expected, 1024)) : 1;
    const int workers =
        on_gpu || size > FITS_IN_CACHE ? 1 : (int)lesser(expected, omp_get_max_threads());
    solver->capacity = workers > 1 ? 4 * workers : slots;
    solver->problem = (PivProblem){block->nx, block->ny, whole_slices(block->nx), .frames = slots};
    ALLOCATE(&solver->arena, solver->workers, workers);
    for (; solver->worker_count < workers; ++solver->worker_count) {
        Worker *worker = &solver->workers[solver->worker_count];
        NEED(worker->packed = arena_allocate(
                 &solver->arena, (size_t)solver->problem.stride * block->ny, real_size(solver)));
        ALLOCATE(&solver->arena, worker->values, size);
        if (solver->worker_count == 0) TRY(describe_problem(solver, worker->values, &scratch, run));
        TRY(create_kernels(solver, worker, run));
    }
    return FUDO_OK;
}

void pressure_close(PressureSolver *solver)
{
    for (int w = 0; w < solver->worker_count; ++w)
        if (solver->workers[w].kernels)
            solver->workers[w].kernels->destroy(solver->workers[w].kernels);
    arena_free(&solver->arena);
    *solver = (PressureSolver){.device = solver->device, .settings = solver->settings};
}

static Status send_velocities(const PressureSolver *solver, Worker *worker, int slot,
                              const Plane *plane, Run *run)
{
    for (int d = 0; d < 3; ++d)
        TRY(send(solver, worker, FIELD_U + d, slot, plane->velocity[d], solver->speed, run));
    return FUDO_OK;
}

static Status clean_frame(const PressureSolver *solver, Worker *worker, Frame *frame, Run *run)
{
    Plane *plane = &frame->plane;
    const int size = block_size(&plane->block);
    double *values = worker->values;
#pragma omp parallel for if (is_large(solver))
    for (int n = 0; n < size; ++n) values[n] = plane->known[n];
    TRY(send(solver, worker, FIELD_KIND, 0, values, 1, run));
    TRY(send_velocities(solver, worker, 0, plane, run));
    const Step step = {.piv = {.outlier_threshold = solver->settings.outlier_threshold,
                               .scatter = plane_noise(plane) / solver->speed}};
    CALL(advance, &step, &(Reading){0});
    TRY(fetch(solver, worker, FIELD_OUTLIER, 0, values, 1, run));

    for (int n = 0; n < size; ++n) frame->outliers += values[n] > 0;
    if (!frame->outliers) return FUDO_OK;
    ALLOCATE(&plane->arena, frame->outlier, size);
    for (int n = 0; n < size; ++n) frame->outlier[n] = values[n] > 0;
    for (int d = 0; d < 3 && plane->velocity[d]; ++d) {
        TRY(fetch(solver, worker, FIELD_U + d, 0, values, solver->speed, run));
        for (int n = 0; n < size; ++n)
            if (frame->outlier[n]) plane->velocity[d][n] = values[n];
    }
    return FUDO_OK;
}

/* The derivative at 0 of the parabola through the offsets a, 0 and b is
 * b (f_a - f) / a (b - a) + a (f_b - f) / b (a - b). With one of them it is a plain difference. */
static Status send_beside(const PressureSolver *solver, Worker *worker, int slot,
                          const Frame *frame, int side, Run *run)
{
    const Frame *beside = frame->beside[side], *opposite = frame->beside[!side];
    const double a = frame->offset[side], b = frame->offset[!side];
    for (int n = 0; beside && n < block_size(&solver->block); ++n)
        worker->values[n] = !beside->plane.known[n]                ? 0
                            : opposite && opposite->plane.known[n] ? b / (a * (b - a))
                                                                   : 1 / a;
    const double unit = (frame->across_planes ? 1 : solver->speed) / solver->length;
    TRY(send(solver, worker, FIELD_SHARE_BEFORE + side, slot, beside ? worker->values : NULL, unit,
             run));
    for (int d = 0; d < 2; ++d)
        TRY(send(solver, worker, FIELD_U_BEFORE + 2 * side + d, slot,
                 beside ? beside->plane.velocity[d] : NULL, solver->speed, run));
    return FUDO_OK;
}

static double pressure_unit(const PressureSolver *solver)
{
    return solver->settings.density * solver->speed * solver->speed;
}

/* Held pressures are sent less the first of them, since they may be absolute. Sets that `datum`. */
static Status send_frame(const PressureSolver *solver, Worker *worker, int slot,
                         const PressureTask *task, double *datum, Run *run)
{
    const Frame *frame = task->frame;
    const int size = block_size(&solver->block);
    double *kinds = worker->values, *held = task->pressure;
#pragma omp parallel for if (is_large(solver))
    for (int n = 0; n < size; ++n) kinds[n] = frame->region[n] ? FREE_NODE : MASKED_NODE;
    *datum = NAN;
    if (solver->problem.method == PAPER_METHOD) {
        TRY(hold_nodes(frame, &solver->settings.level, held, run));
        for (int n = 0; n < size; ++n) {
            if (!isnan(held[n])) kinds[n] = DIRICHLET_NODE;
            if (isnan(*datum)) *datum = held[n];
            held[n] = isnan(held[n]) ? 0 : held[n] - *datum;
        }
        TRY(send(solver, worker, FIELD_EDGE_PRESSURE, slot, held, pressure_unit(solver), run));
    }
    TRY(send(solver, worker, FIELD_KIND, slot, kinds, 1, run));
    TRY(send_velocities(solver, worker, slot, &frame->plane, run));
    for (int k = 0; k < 3; ++k)
        TRY(send(solver, worker, FIELD_UU + k, slot, frame->plane.stress[k],
                 solver->speed * solver->speed, run));
    for (int side = 0; side < 2; ++side) TRY(send_beside(solver, worker, slot, frame, side, run));
    return FUDO_OK;
}

static Status solve_batch(const PressureSolver *solver, Worker *worker, PressureTask *tasks,
                          int count, const Noise *noise, Run *run)
{
    SCRATCH(scratch);
    double *datums;
    bool across_planes = false;
    ALLOCATE(&scratch, datums, count);
    for (int slot = 0; slot < count; ++slot) {
        if (!noise) TRY(find_regions(tasks[slot].frame, &solver->settings.level, run));
        TRY(send_frame(solver, worker, slot, &tasks[slot], &datums[slot], run));
        across_planes |= tasks[slot].frame->across_planes;
    }
    for (int slot = count; slot < solver->problem.frames; ++slot)
        TRY(send(solver, worker, FIELD_KIND, slot, NULL, 1, run));
    Reading reading;
    const double start = clock_seconds();
    CALL(advance, &(Step){.piv = {across_planes, .noise = noise}}, &reading);
    device_count(solver->device, (double)block_size(&solver->block) * count * reading.iterations,
                 start);
    for (int slot = 0; slot < count; ++slot) {
        const Frame *frame = tasks[slot].frame;
        double *pressure = tasks[slot].pressure;
        const double datum = isnan(datums[slot]) ? 0 : datums[slot];
        tasks[slot].reading = reading;
        TRY(fetch(solver, worker, FIELD_PRESSURE, slot, pressure, pressure_unit(solver), run));
        const int size = block_size(&solver->block);
#pragma omp parallel for if (is_large(solver))
        for (int n = 0; n < size; ++n) pressure[n] = frame->region[n] ? pressure[n] + datum : NAN;
        if (solver->problem.method == GRADIENT_METHOD)
            TRY(set_levels(frame, &solver->settings.level, pressure, run));
    }
    return FUDO_OK;
}

/* What the workers share out: frames to clean, or else tasks to solve. */
typedef struct {
    int count;
    Frame *frames;
    PressureTask *tasks;
    const Noise *noise;
} Work;

/* The kernels take a field's memory when it is first used, so a GPU may prove too small only now.
 */
static Status do_batch(PressureSolver *solver, Worker *worker, Work work, int first, int count,
                       const Noise *noise)
{
    SCRATCH(scratch);
    Run *run = &worker->run;
    const Status status = work.frames
                              ? clean_frame(solver, worker, &work.frames[first], run)
                              : solve_batch(solver, worker, work.tasks + first, count, noise, run);
    if (!worker->is_on_gpu || !device_fall_back(solver->device, worker->failure)) return status;
    TRY(describe_problem(solver, worker->values, &scratch, run));
    TRY(create_kernels(solver, worker, run));
    return do_batch(solver, worker, work, first, count, noise);
}

static Status do_share(PressureSolver *solver, int w, Work work)
{
    Worker *worker = &solver->workers[w];
    const int slots = work.frames ? 1 : solver->problem.frames;
    for (int first = w * slots; first < work.count; first += solver->worker_count * slots) {
        Noise samples = work.noise ? *work.noise : (Noise){0};
        samples.first_sample += first;
        if (!samples.relative) samples.size /= solver->speed;
        TRY(do_batch(solver, worker, work, first, (int)lesser(work.count - first, slots),
                     work.noise ? &samples : NULL));
    }
    return FUDO_OK;
}

/* A lone worker's kernels use the threads themselves. */
static Status share_out(PressureSolver *solver, Work work, Run *run)
{
    int failed = -1;
    if (solver->worker_count == 1) {
        if (do_share(solver, 0, work) != FUDO_OK) failed = 0;
        run_pass_on(&solver->workers->run, run);
    } else {
#pragma omp parallel for reduction(max : failed)
        for (int w = 0; w < solver->worker_count; ++w)
            if (do_share(solver, w, work) != FUDO_OK) failed = w;
    }
    return failed < 0 ? FUDO_OK : FAILURE(run, "%s", solver->workers[failed].run.error);
}

Status pressure_clean(PressureSolver *solver, Frame *frames, int count, Run *run)
{
    PHASE("outliers");
    if (solver->settings.outlier_threshold == 0 || count == 0) return FUDO_OK;
    return share_out(solver, (Work){count, .frames = frames}, run);
}

Status pressure_solve(PressureSolver *solver, PressureTask *tasks, int count, const Noise *noise,
                      Run *run)
{
    PHASE("iterating");
    return share_out(solver, (Work){count, NULL, tasks, noise}, run);
}
