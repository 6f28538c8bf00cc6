#include "solve/unsteady.h"

#include "layout/reals.h"

#include <stdlib.h>

enum { SAMPLES_IN_PERIOD = 20, MOST_BLOCKS = 64 };

/* Heave, then pitch. */
typedef struct {
    double displacement[2], rate[2], acceleration[2];
} Pose;

typedef struct {
    March march;
    const LineGrids *grids;
    WindRecord *record;
    Pose pose;
    void *rows;
    int cells, most_steps, sample_steps, samples;

    /* Where the average starts is known only at the end, so the fields are summed block by block.
     */
    float *sums[MOST_BLOCKS];
    int block_steps, counts[MOST_BLOCKS];
    Arena arena;
} TimeMarch;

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
                     displacement = pose->displacement[d] + dt / 2 * (pose->rate[d] + rate);
        pose->acceleration[d] = (load - friction * rate - omega * omega * displacement) /
                                (1 + dt / 2 * friction + dt * dt / 4 * omega * omega);
        pose->rate[d] = rate + dt / 2 * pose->acceleration[d];
        pose->displacement[d] = displacement + dt * dt / 4 * pose->acceleration[d];
    }
}

static void move(const WindRecord *record, Pose *pose)
{
    const WindTest *test = &record->test;
    const double time = (record->steps + 1) * test->time_step;
    if (test->motion == SPRUNG) move_on_springs(record, pose);
    if (!is_shaking(test->motion)) return;
    const double omega = 2 * M_PI / test->period;
    pose->displacement[test->motion == PITCHING] = test->amplitude * sin(omega * time);
    pose->rate[test->motion == PITCHING] = test->amplitude * omega * cos(omega * time);
}

/* A symmetric flow would take long to start shedding, so a cross-wind blows for the first period.
 */
static double starting_gust(const WindTest *test, double time)
{
    const bool is_shaken = is_shaking(test->motion);
    return is_shaken || time > test->usual_period
               ? 0
               : 0.03 * test->usual_period * sin(2 * M_PI * time / test->usual_period);
}

static Step plan_time_step(March *march)
{
    enum { STARTING_STEPS = 10, FEWEST_STARTING_ITERATIONS = 40 };
    TimeMarch *self = (TimeMarch *)march;
    WindRecord *record = self->record;
    const WindTest *test = &record->test;
    Pose *pose = &self->pose;
    const double pitch_before = pose->displacement[1];
    move(record, pose);
    const double angle = test->alpha + pose->displacement[1],
                 gust = starting_gust(test, (record->steps + 1) * test->time_step);
    const Vec3 along = vec3(cos(angle), sin(angle), 0), up = vec3(-along.y, along.x, 0),
               wind = moved(along, up, gust);
    return (Step){(int)greater(test->most_iterations,
                               record->steps < STARTING_STEPS ? FEWEST_STARTING_ITERATIONS : 0),
                  .ogrid = {{wind.x, wind.y},
                            {pose->rate[0] * up.x, pose->rate[0] * up.y},
                            -pose->rate[1],
                            pitch_before - pose->displacement[1],
                            test->tolerance}};
}

static bool is_out_of_bounds(double heave, double pitch)
{
    return fabs(heave) > 1 || fabs(pitch) > radians(20);
}

static void add_signals(TimeMarch *self, const Reading *reading)
{
    WindRecord *record = self->record;
    const Pose *pose = &self->pose;
    const double angle = record->test.alpha + pose->displacement[1];
    const Vec3 along = vec3(cos(angle), sin(angle), 0), up = vec3(-along.y, along.x, 0);
    const Vec3 force = vec3(2 * reading->force[0], 2 * reading->force[1], 0);
    const double values[SIGNALS] = {
        dot(force, along),     dot(force, up),        -2 * reading->moment[2],
        pose->displacement[0], pose->displacement[1], sqrt(reading->imbalance / self->cells)};
    if (!(values[DIVERGENCE] < 1) || !isfinite(norm(force))) {
        record->trouble = "the flow blew up; lower --time-step";
        return;
    }
    if (is_out_of_bounds(pose->displacement[0], pose->displacement[1]))
        record->trouble =
            "the motion grew past a width or 20 degrees, so the section is unstable in this wind";
    for (int s = 0; s < SIGNALS; ++s) record->signals[s][record->steps] = values[s];
    record->iterations += reading->iterations;
    ++record->steps;
}

static Status take_sample(TimeMarch *self, Run *run)
{
    WindRecord *record = self->record;
    const LineGrids *grids = self->grids;
    const int cells = self->cells, around = grids->block->nx - 1,
              block = (record->steps - 1) / self->block_steps;
    Solver *solver = self->march.solver;
    TRY(device_check(self->march.device, solver->read(solver, SOLUTION_FIELD, 0, self->rows), run));
    Snapshot *snapshot = &record->kept[self->samples++ % record->test.frames];
    if (!snapshot->fields) ALLOCATE(&record->arena, snapshot->fields, FLOW_FIELDS * cells);
    if (!self->sums[block]) ALLOCATE(&self->arena, self->sums[block], FLOW_FIELDS * cells + around);
    *snapshot = (Snapshot){record->steps * record->test.time_step, self->pose.displacement[0],
                           self->pose.displacement[1], snapshot->fields};
    const double cosine = cos(snapshot->pitch), sine = sin(snapshot->pitch);
    float *sums = self->sums[block];
    for (int j = 0, cell = 0; cell < cells; ++j)
        for (int i = 0; i < around; ++i, ++cell) {
            double row[FLOW_FIELDS];
            for (int k = 0; k < FLOW_FIELDS; ++k)
                row[k] = get_real(self->rows, grids->real_size,
                                  (size_t)(grids->first_item[i] + j * SLICE) * 4 + k);
            const double values[FLOW_FIELDS] = {cosine * row[0] + sine * row[1],
                                                cosine * row[1] - sine * row[0], 2 * row[2],
                                                row[3]};
            for (int k = 0; k < FLOW_FIELDS; ++k)
                sums[k * cells + cell] += snapshot->fields[k * cells + cell] = (float)values[k];
            if (j == 0) sums[FLOW_FIELDS * cells + i] += (float)(values[FLOW_CP] * values[FLOW_CP]);
        }
    ++self->counts[block];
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

/* Heave and pitch are compared by how far they move the section's edge. One that hardly moves it,
 * and is levelling off, is only being dragged along by the other. */
static void judge_free_motion(WindRecord *record)
{
    const double ROUNDING = 2e-6; /* of the amplitude, in B */
    const WindTest *test = &record->test;
    const int steps = record->steps;
    const bool was_stopped =
        is_out_of_bounds(record->signals[HEAVE][steps - 1], record->signals[PITCH][steps - 1]);
    Growth of[2];
    bool grows[2];
    for (int d = 0; d < 2; ++d) {
        /* The wind lowers a spring's frequency, and the shedding may be slower still. */
        const double period = greater(1.5 / test->springs.frequency[d], test->usual_period);
        grows[d] = is_growing(record->signals[HEAVE + d], steps, period / test->time_step, &of[d]);
    }
    of[1].amplitude /= 2;
    for (int d = 0; d < 2; ++d)
        grows[d] &= of[d].amplitude >
                    (of[d].is_slowing ? greater(0.05 * of[!d].amplitude, ROUNDING) : ROUNDING);
    const int d = grows[0] == grows[1] ? of[1].amplitude > of[0].amplitude : grows[1];
    if (!was_stopped && (record->trouble || !grows[d])) return;
    record->is_unstable = true;
    record->growth = greater(of[d].rate / test->time_step, 0);
    if (was_stopped) return;
    record->trouble = of[d].is_slowing
                          ? "the motion is still growing, though more slowly; raise --time to see "
                            "whether it reaches a limit cycle"
                          : "the motion grows, so the section is unstable in this wind";
}

static Status finish_fields(TimeMarch *self, Run *run)
{
    WindRecord *record = self->record;
    if (record->steps == 0) record->steps = 1;
    analyse(record);
    const double dt = record->test.time_step;
    const int after_gust =
        (int)clamped(record->test.usual_period / dt, record->first_averaged, record->steps);
    if (!is_sustained(record->signals[LIFT] + after_gust, record->steps - after_gust,
                      record->frequency * dt))
        record->frequency = NAN;
    if (record->test.motion == SPRUNG) judge_free_motion(record);
    const int size = FLOW_FIELDS * self->cells + self->grids->block->nx - 1,
              last = (record->steps - 1) / self->block_steps;
    int samples = 0;
    ALLOCATE(&record->arena, record->mean, size);
    for (int block = last;
         block >= 0 && (!samples || block * self->block_steps >= record->first_averaged); --block) {
        samples += self->counts[block];
        for (int k = 0; k < size && self->sums[block]; ++k) record->mean[k] += self->sums[block][k];
    }
    for (int k = 0; k < size && samples; ++k) record->mean[k] /= samples;
    record->kept_count = (int)lesser(self->samples, record->test.frames);
    qsort(record->kept, record->kept_count, sizeof *record->kept, ascending);
    return FUDO_OK;
}

static Status serialise_time_march(Record *record, void *state, Run *run)
{
    static const char *const SIGNAL_NAMES[SIGNALS] = {"drag",  "lift",  "moment",
                                                      "heave", "pitch", "divergence"};
    TimeMarch *self = state;
    WindRecord *wind = self->record;
    const int size = FLOW_FIELDS * self->cells;
    SERIALISE(record, "iterations", wind->iterations);
    SERIALISE(record, "displacement", self->pose.displacement);
    SERIALISE(record, "velocity", self->pose.rate);
    SERIALISE(record, "acceleration", self->pose.acceleration);
    SERIALISE(record, "samples", self->samples);
    SERIALISE(record, "sample_counts", self->counts);
    if ((record->is_broken |= wind->steps < 0 || wind->steps >= self->most_steps)) return FUDO_OK;
    for (int s = 0; s < SIGNALS; ++s)
        serialise_bytes(record, SIGNAL_NAMES[s], wind->signals[s], wind->steps * sizeof(double));
    SERIALISE_COLUMN(record, "snapshot.time", wind->kept, wind->test.frames, time);
    SERIALISE_COLUMN(record, "snapshot.heave", wind->kept, wind->test.frames, heave);
    SERIALISE_COLUMN(record, "snapshot.pitch", wind->kept, wind->test.frames, pitch);
    for (int k = 0; k < wind->test.frames && k < self->samples; ++k)
        SERIALISE_ARRAY(record, numbered("snapshot", k).text, &wind->arena, wind->kept[k].fields,
                        size);
    for (int block = 0; block < MOST_BLOCKS; ++block)
        if (self->counts[block])
            SERIALISE_ARRAY(record, numbered("sum", block).text, &self->arena, self->sums[block],
                            size + self->grids->block->nx - 1);
    return FUDO_OK;
}

static Status assess_time_step(March *march, const Step *step, const Reading *reading, Run *run)
{
    enum { FEWEST_PERIODS = 20, PERIODS_BETWEEN_CHECKS = 5 };
    TimeMarch *self = (TimeMarch *)march;
    WindRecord *record = self->record;
    const WindTest *test = &record->test;
    (void)step;
    add_signals(self, reading);
    const int steps = record->steps, period_steps = (int)ceil(test->usual_period / test->time_step);
    march->is_done = record->trouble || steps == self->most_steps;
    if (record->trouble) return FUDO_OK;
    if (isnan(test->end) && steps >= FEWEST_PERIODS * period_steps &&
        steps % (PERIODS_BETWEEN_CHECKS * period_steps) == 0 &&
        !(steps * test->time_step <= test->average_from))
        march->is_done |= analyse(record);
    if (steps % self->sample_steps && !(march->is_done && !self->samples)) return FUDO_OK;
    run_say(run, FUDO_STEP, "alpha %g  time %6.2f  CD %8.4f  CL %8.4f  divergence %.1e",
            test->alpha * 180 / M_PI, steps * test->time_step, record->signals[DRAG][steps - 1],
            record->signals[LIFT][steps - 1], record->signals[DIVERGENCE][steps - 1]);
    return take_sample(self, run);
}

static Status prepare(TimeMarch *self, Run *run)
{
    enum { MOST_PERIODS = 60 };
    WindRecord *record = self->record;
    const WindTest *test = &record->test;
    const LineGrids *grids = self->grids;
    const double end = !isnan(test->end)
                           ? test->end
                           : MOST_PERIODS * test->usual_period + greater(test->average_from, 0);
    if (end / test->time_step > 1e8)
        return BAD_INPUT(run,
                         "the run would take over 1e8 steps; raise --time-step, or lower --time");
    self->cells = (grids->block->nx - 1) * (grids->block->ny - 1);
    self->most_steps = (int)greater(round(end / test->time_step), 1);
    self->sample_steps = (int)greater(round((test->period > 0 ? test->period : test->usual_period) /
                                            test->time_step / SAMPLES_IN_PERIOD),
                                      1);
    self->block_steps = self->most_steps / MOST_BLOCKS + 1;
    for (int s = 0; s < SIGNALS; ++s)
        ALLOCATE(&record->arena, record->signals[s], self->most_steps);
    ALLOCATE(&record->arena, record->kept, test->frames);
    NEED(self->rows = arena_allocate(&self->arena, (size_t)grids->grid->lines * grids->grid->depth,
                                     4 * grids->real_size));
    int *items;
    const Block *block = grids->block;
    ALLOCATE(&self->arena, items, self->cells);
    for (int cell = 0, around = block->nx - 1; cell < self->cells; ++cell)
        items[cell] = grids->first_item[cell % around] + cell / around * SLICE;
    self->march.order = (MeshOrder){grids->real_size,
                                    self->cells,
                                    0,
                                    items,
                                    .nodes = block->x,
                                    block_size(block) * sizeof *block->x};
    return FUDO_OK;
}

Status run_wind_test(Device *device, const LineGrids *grids, const WindTest *test,
                     WindRecord *record, Run *run)
{
    *record = (WindRecord){.test = *test};
    TimeMarch self = {{device,
                       {OGRID_SOLVER, .ogrid = {grids->grid,
                                                grids->count,
                                                test->order,
                                                1 / test->reynolds,
                                                test->time_step,
                                                {cos(test->alpha), sin(test->alpha)}}},
                       .checkpoint = test->checkpoint,
                       NULL,
                       &record->steps,
                       "step",
                       plan_time_step,
                       assess_time_step,
                       serialise_time_march},
                      grids,
                      .record = record};
    Status status = prepare(&self, run);
    if (status == FUDO_OK) status = march_flow(&self.march, run);
    if (status == FUDO_OK) status = finish_fields(&self, run);
    arena_free(&self.arena);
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
