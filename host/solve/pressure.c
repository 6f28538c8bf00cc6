#include "solve/pressure.h"

#include "layout/reals.h"

#include <omp.h>
#include <string.h>

enum { WORTH_THREADS = 1 << 13, FITS_IN_CACHE = 1 << 18, FILLS_A_GPU = 1 << 22 }; /* nodes */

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
    return block_size(&solver->block) > (solver->volume.count ? WORTH_THREADS : FITS_IN_CACHE);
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
    const Volume volume = solver->volume;
    if (volume.count) {
        void *rises;
        NEED(problem->rises = rises = arena_allocate(arena, volume.count, real_size(solver)));
        for (int k = 0; k + 1 < volume.count; ++k)
            set_real(rises, real_size(solver), k,
                     (volume.levels[k + 1].plane.level - volume.levels[k].plane.level) /
                         solver->length);
        problem->depth =
            fabs(volume.levels[volume.count - 1].plane.level - volume.levels->plane.level) /
            (volume.count - 1) / solver->length * sqrt(problem->elongation);
    }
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
    TRY(block_copy(&first->block, block, &solver->arena, run));
    solver->length = block_spacing(block);
    solver->speed = plane_speed(first);
    EACH_LEVEL(frame, solver->volume) /* the flow in a level may be all across it */
    for (int n = 0; n < size; n += 1 + size / 100)
        solver->speed = greater(solver->speed, norm(plane_vector(frame->plane.velocity, n)));

    const double vectors = (double)size * (solver->volume.count ? solver->volume.count : expected);
    device_choose(solver->device, (Workload){vectors, 0.2e-6 * vectors}, run);
    const bool on_gpu = solver->device->kind == GPU;
    const int slots =
        solver->volume.count ? solver->volume.count
        : on_gpu ? (int)clamped(ceil((double)FILLS_A_GPU / size), 1, lesser(expected, 1024))
                 : 1;
    const int workers = on_gpu || solver->volume.count || size > FITS_IN_CACHE
                            ? 1
                            : (int)lesser(expected, omp_get_max_threads());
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

static Status send_vector(const PressureSolver *solver, Worker *worker, PlaneField first, int slot,
                          double *const vector[3], double unit, Run *run)
{
    for (int d = 0; d < 3; ++d)
        TRY(send(solver, worker, first + d, slot, vector ? vector[d] : NULL, unit, run));
    return FUDO_OK;
}

static Status clean_vectors(const PressureSolver *solver, Worker *worker, Frame *frame,
                            double *const vectors[3], Run *run)
{
    Plane *plane = &frame->plane, tested = *plane;
    const int size = block_size(&plane->block);
    double *values = worker->values;
    memcpy(tested.velocity, vectors, sizeof tested.velocity);
    const double unit = vectors == plane->velocity ? solver->speed : plane_speed(&tested);
#pragma omp parallel for if (is_large(solver))
    for (int n = 0; n < size; ++n) values[n] = plane->known[n];
    TRY(send(solver, worker, FIELD_KIND, 0, values, 1, run));
    TRY(send_vector(solver, worker, FIELD_U, 0, vectors, unit, run));
    const Step step = {.piv = {.outlier_threshold = solver->settings.outlier_threshold,
                               .scatter = plane_noise(&tested) / unit}};
    CALL(advance, &step, &(Reading){0});
    TRY(fetch(solver, worker, FIELD_OUTLIER, 0, values, 1, run));

    int found = 0;
    for (int n = 0; n < size; ++n) found += values[n] > 0;
    if (!found) return FUDO_OK;
    if (!frame->outlier) ALLOCATE(&plane->arena, frame->outlier, size);
    for (int n = 0; n < size; ++n)
        frame->outliers += values[n] > 0 && !frame->outlier[n], frame->outlier[n] |= values[n] > 0;
    for (int d = 0; d < 3 && vectors[d]; ++d) {
        TRY(fetch(solver, worker, FIELD_U + d, 0, values, unit, run));
        for (int n = 0; n < size; ++n)
            if (frame->outlier[n]) vectors[d][n] = values[n];
    }
    return FUDO_OK;
}

/* Scattered vectors have lost their outliers before they were fitted. */
static Status clean_frame(const PressureSolver *solver, Worker *worker, Frame *frame, Run *run)
{
    Plane *plane = &frame->plane;
    if (plane->particles) return frame->outliers = plane->dropped, FUDO_OK;
    TRY(clean_vectors(solver, worker, frame, plane->velocity, run));
    return *plane->acceleration ? clean_vectors(solver, worker, frame, plane->acceleration, run)
                                : FUDO_OK;
}

static Status send_beside(const PressureSolver *solver, Worker *worker, int slot,
                          const Frame *frame, int side, Run *run)
{
    const Frame *beside = frame->beside[side];
    for (int n = 0; beside && n < block_size(&solver->block); ++n)
        worker->values[n] = share_of_side(frame, side, n);
    const double unit = (frame->across_planes ? 1 : solver->speed) / solver->length;
    TRY(send(solver, worker, FIELD_SHARE_BEFORE + side, slot, beside ? worker->values : NULL, unit,
             run));
    return send_vector(solver, worker, FIELD_BEFORE + 3 * side, slot,
                       beside ? beside->plane.velocity : NULL, solver->speed, run);
}

static double acceleration_unit(const PressureSolver *solver)
{
    return solver->speed * solver->speed / solver->length;
}

static double pressure_unit(const PressureSolver *solver)
{
    return solver->settings.density * solver->speed * solver->speed;
}

/* Held pressures are sent less the first of them, since they may be absolute. Sets that `datum`. */
static Status send_frame(const PressureSolver *solver, Worker *worker, int slot, const Frame *frame,
                         const Noise *noise, double *datum, Run *run)
{
    const Plane *plane = &frame->plane;
    const int size = block_size(&solver->block);
    double *kinds = worker->values, *held = frame->pressure;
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
    TRY(send(solver, worker, FIELD_HAS_ACCELERATION, slot, *plane->acceleration ? kinds : NULL, 1,
             run));
    TRY(send_vector(solver, worker, FIELD_ACCELERATION, slot, plane->acceleration,
                    acceleration_unit(solver), run));
    TRY(send_vector(solver, worker, FIELD_U, slot, plane->velocity, solver->speed, run));
    TRY(send(solver, worker, FIELD_WEIGHT_DEFICIT, slot, frame->weight_deficit, 1, run));
    TRY(send_vector(solver, worker, FIELD_CONVECTION, slot, frame->convection, solver->speed, run));
    if (noise && noise->kind == MEASURED_NOISE)
        TRY(send_vector(solver, worker, FIELD_UNCERTAINTY, slot, plane->uncertainty, solver->speed,
                        run));
    for (int k = 0; k < 6; ++k)
        TRY(send(solver, worker, FIELD_STRESS + k, slot, plane->stress[k],
                 solver->speed * solver->speed, run));
    for (int side = 0; side < 2; ++side) TRY(send_beside(solver, worker, slot, frame, side, run));
    return FUDO_OK;
}

static Status fetch_noisy_velocities(const PressureSolver *solver, Worker *worker, int slot,
                                     const Frame *frame, Run *run)
{
    const Frame *frames[] = {frame, frame->beside[0], frame->beside[1]};
    for (int k = 0; k < 9; ++k) {
        const Frame *of = frames[k / 3];
        if (of && of->plane.velocity[k % 3])
            TRY(fetch(solver, worker, FIELD_U + k, slot, of->plane.velocity[k % 3], solver->speed,
                      run));
    }
    return FUDO_OK;
}

static Status fetch_frame(const PressureSolver *solver, Worker *worker, int slot, double datum,
                          Frame *frame, Run *run)
{
    const int size = block_size(&solver->block);
    double *pressure = frame->pressure;
    const int *region = frame->region;
    TRY(fetch(solver, worker, FIELD_PRESSURE, slot, pressure, pressure_unit(solver), run));
#pragma omp parallel for if (is_large(solver))
    for (int n = 0; n < size; ++n) pressure[n] = region[n] ? pressure[n] + datum : NAN;
    if (!frame->is_examined || solver->problem.method != GRADIENT_METHOD) return FUDO_OK;
    if (!frame->unexplained) ALLOCATE(&frame->plane.arena, frame->unexplained, size);
    double *unexplained = frame->unexplained;
    TRY(fetch(solver, worker, FIELD_UNEXPLAINED, slot, unexplained,
              pow(acceleration_unit(solver), 2), run));
#pragma omp parallel for if (is_large(solver))
    for (int n = 0; n < size; ++n) unexplained[n] = region[n] ? sqrt(unexplained[n]) : NAN;
    return FUDO_OK;
}

static Status solve_batch(const PressureSolver *solver, Worker *worker, PressureTask task, Run *run)
{
    SCRATCH(scratch);
    const LevelRule *rule = &solver->settings.level;
    const int levels = solver->volume.count ? task.count : 1;
    double *datums;
    PivStep step = {.noise = task.noise};
    ALLOCATE(&scratch, datums, task.count);
    for (int slot = 0; slot < task.count; ++slot) {
        Frame *frame = task.frames[slot];
        if (!task.noise && slot % levels == 0)
            TRY(find_regions((Volume){frame, levels}, rule, run));
        TRY(send_frame(solver, worker, slot, frame, task.noise, &datums[slot], run));
        step.across_planes |= frame->across_planes, step.finds_unexplained |= frame->is_examined;
    }
    for (int slot = task.count; slot < solver->problem.frames; ++slot)
        TRY(send(solver, worker, FIELD_KIND, slot, NULL, 1, run));
    Reading reading;
    const double start = clock_seconds();
    CALL(advance, &(Step){.piv = step}, &reading);
    device_count(solver->device,
                 (double)block_size(&solver->block) * task.count * reading.iterations, start);
    for (int slot = 0; slot < task.count; ++slot) {
        Frame *frame = task.frames[slot];
        frame->reading = reading;
        TRY(fetch_frame(solver, worker, slot, isnan(datums[slot]) ? 0 : datums[slot], frame, run));
        if (task.keeps_noise) TRY(fetch_noisy_velocities(solver, worker, slot, frame, run));
    }
    for (int slot = 0; slot < task.count && solver->problem.method == GRADIENT_METHOD;
         slot += levels)
        TRY(set_levels((Volume){task.frames[slot], levels}, rule, run));
    return FUDO_OK;
}

/* What the workers share out: frames to clean, or else a task to solve. */
typedef struct {
    Frame *unclean;
    PressureTask task;
} Work;

/* The kernels take a field's memory when it is first used, so a GPU may prove too small only now.
 */
static Status do_batch(PressureSolver *solver, Worker *worker, Work work)
{
    SCRATCH(scratch);
    Run *run = &worker->run;
    const Status status = work.unclean ? clean_frame(solver, worker, work.unclean, run)
                                       : solve_batch(solver, worker, work.task, run);
    if (!worker->is_on_gpu || !device_fall_back(solver->device, worker->failure)) return status;
    TRY(describe_problem(solver, worker->values, &scratch, run));
    TRY(create_kernels(solver, worker, run));
    return do_batch(solver, worker, work);
}

static Status do_share(PressureSolver *solver, int w, Work work)
{
    const int slots = work.unclean ? 1 : solver->problem.frames;
    for (int first = w * slots; first < work.task.count; first += solver->worker_count * slots) {
        Noise samples = work.task.noise ? *work.task.noise : (Noise){0};
        samples.first_sample += first;
        if (!samples.relative) samples.size /= solver->speed;
        Work own = work;
        own.task.count = (int)lesser(work.task.count - first, slots);
        if (work.task.noise) own.task.noise = &samples;
        if (work.unclean)
            own.unclean += first;
        else
            own.task.frames += first;
        TRY(do_batch(solver, &solver->workers[w], own));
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
    return share_out(solver, (Work){frames, {.count = count}}, run);
}

Status pressure_solve(PressureSolver *solver, PressureTask task, Run *run)
{
    PHASE("iterating");
    return share_out(solver, (Work){NULL, task}, run);
}
