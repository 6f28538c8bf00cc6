#include "solve/unsteady.h"

#include "layout/reals.h"

#include <stdlib.h>

enum { SAMPLES_IN_PERIOD = 20, MOST_BLOCKS = 64 };

/* Heave, then pitch. */
typedef struct {
    double place[2], rate[2], acceleration[2];
} Pose;

typedef struct {
    Device *device;
    const LineGrids *grids;
    const PseudoCalls *calls;
    PseudoSolver *solver;
    WindRecord *record;
    Pose pose;
    void *rows;
    int cells, most_steps, sample_steps, samples;

    /* Where the average starts is known only at the end, so the fields are summed block by block.
     */
    float *sums[MOST_BLOCKS];
    int block_steps, counts[MOST_BLOCKS];
    Arena arena;
} Tunnel;

static double load_at(const WindRecord *record, int d, int step)
{
    return step < 0 ? 0 : record->signals[LIFT + d][step] / 2;
}

/* The trapezoidal rule, with the load extrapolated from the last two steps. The section is let go
 * once the shock of the start has passed. */
static void move_on_springs(const WindRecord *record, Pose *pose)
{
    const Springs *springs = &record->test.springs;
    const double dt = record->test.time_step,
                 share = clamped(record->steps * dt / record->test.usual_period / 2 - 1, 0, 1);
    for (int d = 0; d < 2; ++d) {
        const double omega = 2 * M_PI * springs->frequency[d],
                     friction = 2 * springs->damping * omega;
        const double load =
            share *
            (2 * load_at(record, d, record->steps - 1) - load_at(record, d, record->steps - 2)) /
            springs->mass[d];
        const double rate = pose->rate[d] + dt / 2 * pose->acceleration[d],
                     place = pose->place[d] + dt / 2 * (pose->rate[d] + rate);
        pose->acceleration[d] = (load - friction * rate - omega * omega * place) /
                                (1 + dt / 2 * friction + dt * dt / 4 * omega * omega);
        pose->rate[d] = rate + dt / 2 * pose->acceleration[d];
        pose->place[d] = place + dt * dt / 4 * pose->acceleration[d];
    }
}

static void move(const WindRecord *record, Pose *pose)
{
    const WindTest *test = &record->test;
    const double time = (record->steps + 1) * test->time_step;
    if (test->motion == SPRUNG) move_on_springs(record, pose);
    if (!is_shaking(test->motion)) return;
    const double omega = 2 * M_PI / test->period;
    pose->place[test->motion == PITCHING] = test->amplitude * sin(omega * time);
    pose->rate[test->motion == PITCHING] = test->amplitude * omega * cos(omega * time);
}

/* A symmetric flow would take long to start shedding, so a cross-wind blows for the first period.
 */
static double nudge(const WindTest *test, double time)
{
    const bool is_shaken = is_shaking(test->motion);
    return is_shaken || time > test->usual_period
               ? 0
               : 0.03 * test->usual_period * sin(2 * M_PI * time / test->usual_period);
}

static Status take_step(Tunnel *tunnel, Run *run)
{
    enum { STARTING_STEPS = 10, FEWEST_STARTING_ITERATIONS = 40 };
    WindRecord *record = tunnel->record;
    const WindTest *test = &record->test;
    Pose *pose = &tunnel->pose;
    const double pitch_before = pose->place[1];
    move(record, pose);
    const double angle = test->alpha + pose->place[1],
                 gust = nudge(test, (record->steps + 1) * test->time_step);
    const Vec3 along = vec3(cos(angle), sin(angle), 0), up = vec3(-along.y, along.x, 0),
               wind = moved(along, up, gust);
    const PseudoStep step = {{wind.x, wind.y},
                             {pose->rate[0] * up.x, pose->rate[0] * up.y},
                             -pose->rate[1],
                             pitch_before - pose->place[1],
                             test->tolerance,
                             (int)greater(test->most_iterations, record->steps < STARTING_STEPS
                                                                     ? FEWEST_STARTING_ITERATIONS
                                                                     : 0)};
    PseudoReading reading;
    const double start = clock_seconds();
    TRY(device_check(tunnel->device, tunnel->calls->advance(tunnel->solver, &step, &reading), run));
    device_count(tunnel->device, (double)tunnel->cells * reading.iterations, start);
    const Vec3 force = vec3(2 * reading.force[0], 2 * reading.force[1], 0);
    const double values[SIGNALS] = {dot(force, along),   dot(force, up),
                                    -2 * reading.moment, pose->place[0],
                                    pose->place[1],      sqrt(reading.divergence / tunnel->cells)};
    if (!(values[DIVERGENCE] < 1) || !isfinite(norm(force))) {
        record->trouble = "the flow blew up; lower --time-step";
        return FUDO_OK;
    }
    if (fabs(pose->place[0]) > 1 || fabs(pose->place[1]) > radians(20))
        record->trouble =
            "the motion grew past a width or 20 degrees, so the section is unstable in this wind";
    for (int s = 0; s < SIGNALS; ++s) record->signals[s][record->steps] = values[s];
    record->iterations += reading.iterations;
    ++record->steps;
    return FUDO_OK;
}

static Status take_sample(Tunnel *tunnel, Run *run)
{
    WindRecord *record = tunnel->record;
    const LineGrids *grids = tunnel->grids;
    const int cells = tunnel->cells, around = grids->block->nx - 1,
              block = (record->steps - 1) / tunnel->block_steps;
    TRY(device_check(tunnel->device, tunnel->calls->read(tunnel->solver, tunnel->rows), run));
    Snapshot *snapshot = &record->kept[tunnel->samples++ % record->test.frames];
    if (!snapshot->fields) ALLOCATE(&record->arena, snapshot->fields, FLOW_FIELDS * cells);
    if (!tunnel->sums[block])
        ALLOCATE(&tunnel->arena, tunnel->sums[block], FLOW_FIELDS * cells + around);
    *snapshot = (Snapshot){record->steps * record->test.time_step, tunnel->pose.place[0],
                           tunnel->pose.place[1], snapshot->fields};
    const double cosine = cos(snapshot->pitch), sine = sin(snapshot->pitch);
    float *sums = tunnel->sums[block];
    for (int j = 0, cell = 0; cell < cells; ++j)
        for (int i = 0; i < around; ++i, ++cell) {
            double row[FLOW_FIELDS];
            for (int k = 0; k < FLOW_FIELDS; ++k)
                row[k] = get_real(tunnel->rows, grids->real_size,
                                  (size_t)(grids->first_item[i] + j * SLICE) * 4 + k);
            const double values[FLOW_FIELDS] = {cosine * row[0] + sine * row[1],
                                                cosine * row[1] - sine * row[0], 2 * row[2],
                                                row[3]};
            for (int k = 0; k < FLOW_FIELDS; ++k)
                sums[k * cells + cell] += snapshot->fields[k * cells + cell] = (float)values[k];
            if (j == 0) sums[FLOW_FIELDS * cells + i] += (float)(values[FLOW_CP] * values[FLOW_CP]);
        }
    ++tunnel->counts[block];
    return FUDO_OK;
}

/* Averages over whole periods after the transient, and returns whether that is good enough to stop.
 */
static bool analyse(WindRecord *record)
{
    const WindTest *test = &record->test;
    const bool is_shaken = is_shaking(test->motion);
    const int steps = record->steps, block = (int)greater(test->usual_period / test->time_step, 1);
    const double *lift = record->signals[LIFT];
    int start =
        isnan(test->average_from) ? steps / 4 : (int)lround(test->average_from / test->time_step);
    for (int s = DRAG; s <= PITCH && isnan(test->average_from) && steps >= 4 * block; ++s)
        start = (int)greater(start, end_of_transient(record->signals[s], steps, block));
    if (start >= steps) start = steps / 2;

    const int third = (steps - start + 2) / 3;
    const double early = average_of(lift + start, third, INFINITY).rms,
                 late = average_of(lift + steps - third, third, INFINITY).rms;
    const bool is_steady = late < 1e-3 || (late < 0.005 && late < 0.7 * early); /* or dying away */
    const double frequency = is_steady
                                 ? NAN
                                 : peak_frequency(lift + start, steps - start,
                                                  greater(1.5 / (steps - start), 0.25 / block),
                                                  lesser(8.0 / block, 0.25));
    const double period = is_shaken   ? test->period / test->time_step
                          : is_steady ? INFINITY
                                      : 1 / frequency;
    const double periods = floor((steps - start) / period + 1e-6);
    if (periods >= 1) start = (int)greater(steps - round(periods * period), 0);
    record->first_averaged = start;
    record->frequency = frequency / test->time_step;
    for (int s = 0; s < SIGNALS; ++s)
        record->averages[s] = average_of(record->signals[s] + start, steps - start, period);
    const Average *of = record->averages;
    return (is_steady || periods >= 8) &&
           of[DRAG].confidence < (is_steady ? 0.002 : 0.01) * fabs(of[DRAG].mean) &&
           of[LIFT].confidence < 0.005 + 0.01 * fabs(of[LIFT].mean);
}

static Status finish_fields(Tunnel *tunnel, Run *run)
{
    WindRecord *record = tunnel->record;
    const int size = FLOW_FIELDS * tunnel->cells + tunnel->grids->block->nx - 1,
              last = (record->steps - 1) / tunnel->block_steps;
    int samples = 0;
    ALLOCATE(&record->arena, record->mean, size);
    for (int block = last;
         block >= 0 && (!samples || block * tunnel->block_steps >= record->first_averaged);
         --block) {
        samples += tunnel->counts[block];
        for (int k = 0; k < size && tunnel->sums[block]; ++k)
            record->mean[k] += tunnel->sums[block][k];
    }
    for (int k = 0; k < size && samples; ++k) record->mean[k] /= samples;
    record->kept_count = (int)lesser(tunnel->samples, record->test.frames);
    qsort(record->kept, record->kept_count, sizeof *record->kept, ascending);
    return FUDO_OK;
}

static Status carry_tunnel(Record *record, void *state, Run *run)
{
    Tunnel *tunnel = state;
    WindRecord *wind = tunnel->record;
    const int size = FLOW_FIELDS * tunnel->cells;
    CARRY(record, wind->steps);
    CARRY(record, wind->iterations);
    CARRY(record, tunnel->pose);
    CARRY(record, tunnel->samples);
    CARRY(record, tunnel->counts);
    if ((record->is_broken |= wind->steps < 0 || wind->steps >= tunnel->most_steps)) return FUDO_OK;
    for (int s = 0; s < SIGNALS; ++s)
        carry_bytes(record, wind->signals[s], wind->steps * sizeof(double));
    for (int k = 0; k < wind->test.frames && k < tunnel->samples; ++k) {
        Snapshot *snapshot = &wind->kept[k];
        CARRY(record, snapshot->time);
        CARRY(record, snapshot->heave);
        CARRY(record, snapshot->pitch);
        CARRY_ARRAY(record, &wind->arena, snapshot->fields, size);
    }
    for (int block = 0; block < MOST_BLOCKS; ++block)
        if (tunnel->counts[block])
            CARRY_ARRAY(record, &tunnel->arena, tunnel->sums[block],
                        size + tunnel->grids->block->nx - 1);
    const StateKeeper keeper = keeper_of(record);
    return device_check(tunnel->device, tunnel->calls->keep(tunnel->solver, &keeper), run);
}

static Status blow(Tunnel *tunnel, Run *run)
{
    enum { FEWEST_PERIODS = 20, PERIODS_BETWEEN_CHECKS = 5 };
    WindRecord *record = tunnel->record;
    const WindTest *test = &record->test;
    const int period_steps = (int)ceil(test->usual_period / test->time_step);
    Bookmark bookmark = test->bookmark;
    bool resumed;
    TRY(bookmark_open(&bookmark, tunnel->cells, carry_tunnel, tunnel, &resumed, run));
    if (resumed) run_say(run, FUDO_RESULT, "Going on from step %d", record->steps);
    const int first = record->steps;
    for (bool is_done = false; !is_done && !record->trouble;) {
        if (record->steps > first && record->steps % tunnel->sample_steps == 0)
            TRY(bookmark_tend(&bookmark, carry_tunnel, tunnel, run));
        TRY(take_step(tunnel, run));
        if (record->trouble) break;
        const int steps = record->steps;
        is_done = steps == tunnel->most_steps;
        if (isnan(test->end) && steps >= FEWEST_PERIODS * period_steps &&
            steps % (PERIODS_BETWEEN_CHECKS * period_steps) == 0 &&
            !(steps * test->time_step <= test->average_from))
            is_done |= analyse(record);
        if (steps % tunnel->sample_steps && !(is_done && !tunnel->samples)) continue;
        TRY(take_sample(tunnel, run));
        run_say(run, FUDO_STEP, "alpha %g  time %6.2f  CD %8.4f  CL %8.4f  divergence %.1e",
                test->alpha * 180 / M_PI, steps * test->time_step, record->signals[DRAG][steps - 1],
                record->signals[LIFT][steps - 1], record->signals[DIVERGENCE][steps - 1]);
    }
    if (record->steps == 0) record->steps = 1;
    analyse(record);
    return finish_fields(tunnel, run);
}

static Status prepare(Tunnel *tunnel, Run *run)
{
    enum { MOST_PERIODS = 60 };
    WindRecord *record = tunnel->record;
    const WindTest *test = &record->test;
    const LineGrids *grids = tunnel->grids;
    const double end = !isnan(test->end)
                           ? test->end
                           : MOST_PERIODS * test->usual_period + greater(test->average_from, 0);
    if (end / test->time_step > 1e8)
        return BAD_INPUT(run,
                         "the run would take over 1e8 steps; raise --time-step, or lower --time");
    tunnel->cells = (grids->block->nx - 1) * (grids->block->ny - 1);
    tunnel->most_steps = (int)greater(round(end / test->time_step), 1);
    tunnel->sample_steps =
        (int)greater(round((test->period > 0 ? test->period : test->usual_period) /
                           test->time_step / SAMPLES_IN_PERIOD),
                     1);
    tunnel->block_steps = tunnel->most_steps / MOST_BLOCKS + 1;
    for (int s = 0; s < SIGNALS; ++s)
        ALLOCATE(&record->arena, record->signals[s], tunnel->most_steps);
    ALLOCATE(&record->arena, record->kept, test->frames);
    NEED(tunnel->rows =
             arena_allocate(&tunnel->arena, (size_t)grids->grid->lines * grids->grid->depth,
                            4 * grids->real_size));
    const PseudoProblem problem = {grids->grid,
                                   grids->count,
                                   test->order,
                                   1 / test->reynolds,
                                   test->time_step,
                                   {cos(test->alpha), sin(test->alpha)},
                                   tunnel->device->timings};
    const Backend *backend;
    const char *failure;
    do {
        tunnel->calls = (backend = tunnel->device->backend)->pseudo;
        failure = tunnel->calls->create(&problem, &tunnel->solver);
    } while (device_falls_back(tunnel->device, backend, failure, run));
    return device_check(tunnel->device, failure, run);
}

Status run_wind_test(Device *device, const LineGrids *grids, const WindTest *test,
                     WindRecord *record, Run *run)
{
    *record = (WindRecord){.test = *test};
    Tunnel tunnel = {device, grids, .record = record};
    TRY(check_for_stop(test->bookmark.store, run));
    Status status = prepare(&tunnel, run);
    if (status == FUDO_OK) status = blow(&tunnel, run);
    if (tunnel.solver) tunnel.calls->destroy(tunnel.solver);
    arena_free(&tunnel.arena);
    return status;
}

Status harmonic_of(const WindRecord *record, int signal, double lead, Average *part, Run *run)
{
    SCRATCH(scratch);
    const int first = record->first_averaged, count = record->steps - first;
    const double period = record->test.period / record->test.time_step;
    double *products;
    ALLOCATE(&scratch, products, count);
    for (int k = 0; k < count; ++k)
        products[k] = 2 * sin(2 * M_PI * (first + k + 1) / period + lead) *
                      (record->signals[signal][first + k] - record->averages[signal].mean);
    *part = average_of(products, count, period);
    return FUDO_OK;
}

Vec3 wall_pressure(const Block *block, const WindRecord *record, int i)
{
    const int cells = (block->nx - 1) * (block->ny - 1);
    const double mean = record->mean[FLOW_CP * cells + i];
    return vec3(mean, sqrt(greater(record->mean[FLOW_FIELDS * cells + i] - mean * mean, 0)), 0);
}
