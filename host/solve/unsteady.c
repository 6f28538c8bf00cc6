#include "solve/unsteady.h"

#include "layout/reals.h"

#include <stdlib.h>

enum { SAMPLES_IN_PERIOD = 20, MOST_BLOCKS = 64 };

typedef struct {
    March march;
    const LineGrids *grids;
    WindRecord *record;
    Pose pose;
    LimitCycleSearch search;
    double gust[MOST_GUST_MODES];
    void *rows[2]; /* of the solution, and of the turbulence or the wall */
    int most_steps, sample_steps, samples;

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

static int stage_steps(const WindTest *test)
{
    return (int)lround(PERIODS_IN_A_STAGE * test->period / test->time_step);
}

/* The load is extrapolated from the last two steps. The section feels it once the shock of the
 * start has passed. */
static void move_on_springs(TimeMarch *self)
{
    const WindRecord *record = self->record;
    const WindTest *test = &record->test;
    const int steps = record->steps;
    const double dt = test->time_step,
                 share = clamped(steps * dt / test->usual_period / 2 - 1, 0, 1),
                 more_damping = seeks_limit_cycle(test)
                                    ? search_damping(&self->search,
                                                     steps % stage_steps(test) * dt / test->period)
                                    : 0;
    for (int d = 0; d < 2; ++d)
        if (!seeks_limit_cycle(test) || d == test->free_mode)
            move_on_spring(&test->springs, d,
                           share *
                               (2 * load_at(record, d, steps - 1) - load_at(record, d, steps - 2)),
                           more_damping, dt, &self->pose);
}

static void move(TimeMarch *self, double time)
{
    const WindTest *test = &self->record->test;
    if (test->motion == SPRUNG) move_on_springs(self);
    if (test->motion == HEAVING || test->motion == PITCHING) {
        self->pose.displacement[test->motion == PITCHING] = multisine_value(&test->waves, time);
        self->pose.rate[test->motion == PITCHING] = multisine_rate(&test->waves, time);
    }
    for (long k = 0; k < test->waves.count && test->motion == IN_GUST; ++k) {
        const Wave *wave = &test->waves.of[k]; /* sin(phase - k x), by its modes */
        const double phase = 2 * M_PI * time / wave->period + wave->phase;
        self->gust[2 * k] = wave->amplitude * sin(phase);
        self->gust[2 * k + 1] = -wave->amplitude * cos(phase);
    }
}

/* A symmetric flow would take long to start shedding, so a cross-wind blows for the first period.
 */
static double starting_gust(const WindTest *test, double time)
{
    return is_forced(test->motion) || seeks_limit_cycle(test) || time > test->usual_period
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
    const double pitch_before = pose->displacement[1], time = (record->steps + 1) * test->time_step;
    move(self, time);
    const double angle = test->alpha + pose->displacement[1],
                 sway = test->motion == SWAYING ? multisine_rate(&test->waves, time) : 0;
    const Vec3 along = vec3(cos(angle), sin(angle), 0), up = vec3(-along.y, along.x, 0),
               wind = moved(along, up, starting_gust(test, time)),
               velocity = moved(scaled(up, pose->rate[0]), along, sway);
    return (Step){(int)greater(test->most_iterations,
                               record->steps < STARTING_STEPS ? FEWEST_STARTING_ITERATIONS : 0),
                  .ogrid = {{wind.x, wind.y},
                            {velocity.x, velocity.y},
                            -pose->rate[1],
                            pitch_before - pose->displacement[1],
                            test->tolerance,
                            self->gust}};
}

/* From the solver's force, and its moment as z, to coefficients on the wind's axes. */
static Vec3 coefficients_of(const TimeMarch *self, Vec3 load)
{
    const double angle = self->record->test.alpha + self->pose.displacement[1];
    return scaled(vec3(cos(angle) * load.x + sin(angle) * load.y,
                       cos(angle) * load.y - sin(angle) * load.x, -load.z),
                  2);
}

static Status read_rows(TimeMarch *self, int field, Run *run)
{
    Solver *solver = self->march.solver;
    return device_check(self->march.device,
                        solver->read(solver, field, 0, self->rows[field != SOLUTION_FIELD]), run);
}

/* Of line i, once the wall's field has been read. */
static double wall_value(const TimeMarch *self, int i, int which)
{
    const LineGrids *grids = self->grids;
    const size_t item = grids->first_item[i],
                 line = item / grids->grid->depth / SLICE * SLICE + item % SLICE;
    return get_real(self->rows[1], grids->real_size, 4 * line + which);
}

static Status add_body_loads(TimeMarch *self, Run *run)
{
    WindRecord *record = self->record;
    TRY(read_rows(self, WALL_FIELD, run));
    for (int i = 0; i < record->around; ++i) {
        const int body = self->grids->mesh->body[i];
        const Vec3 load = coefficients_of(
            self, vec3(wall_value(self, i, 0), wall_value(self, i, 1), wall_value(self, i, 2)));
        for (int k = 0; k < LOADS && body != NO_BODY; ++k)
            record->body_loads[body][k][record->steps - 1] += load.at[k];
    }
    return FUDO_OK;
}

static void add_signals(TimeMarch *self, const Reading *reading)
{
    WindRecord *record = self->record;
    const Pose *pose = &self->pose;
    const Vec3 force =
        coefficients_of(self, vec3(reading->force[0], reading->force[1], reading->moment[2]));
    const double values[SIGNALS] = {force.x,
                                    force.y,
                                    force.z,
                                    pose->displacement[0],
                                    pose->displacement[1],
                                    sqrt(reading->imbalance / record->cells)};
    if (!(values[DIVERGENCE] < 1) || !isfinite(norm(force))) {
        record->trouble = "the flow blew up; lower --time-step, or raise --grid";
        return;
    }
    if (is_out_of_bounds(pose->displacement[0], pose->displacement[1]))
        record->trouble =
            "the motion grew past a width or 20 degrees, so the section is unstable in this wind";
    for (int s = 0; s < SIGNALS; ++s) record->signals[s][record->steps] = values[s];
    record->iterations += reading->iterations;
    ++record->steps;
}

static int sum_size(const WindRecord *record)
{
    return record->field_count * record->cells + (1 + has_turbulence(record)) * record->around;
}

static Status take_sample(TimeMarch *self, Run *run)
{
    WindRecord *record = self->record;
    const LineGrids *grids = self->grids;
    const int cells = record->cells, around = record->around, fields = record->field_count,
              block = (record->steps - 1) / self->block_steps;
    TRY(read_rows(self, SOLUTION_FIELD, run));
    if (has_turbulence(record)) TRY(read_rows(self, TURBULENCE_FIELD, run));
    Snapshot *snapshot = &record->kept[self->samples++ % record->test.frames];
    if (!snapshot->fields) ALLOCATE(&record->arena, snapshot->fields, fields * cells);
    if (!self->sums[block]) ALLOCATE(&self->arena, self->sums[block], sum_size(record));
    *snapshot = (Snapshot){record->steps * record->test.time_step, self->pose.displacement[0],
                           self->pose.displacement[1], snapshot->fields};
    const double cosine = cos(snapshot->pitch), sine = sin(snapshot->pitch);
    float *sums = self->sums[block], *on_wall = sums + (long)fields * cells;
    for (int j = 0, cell = 0; cell < cells; ++j)
        for (int i = 0; i < around; ++i, ++cell) {
            double row[8] = {0};
            for (int k = 0; k < (has_turbulence(record) ? 8 : 4); ++k)
                row[k] = get_real(self->rows[k / 4], grids->real_size,
                                  (size_t)(grids->first_item[i] + j * SLICE) * 4 + k % 4);
            const double values[] = {cosine * row[0] + sine * row[1],
                                     cosine * row[1] - sine * row[0],
                                     2 * row[2],
                                     row[3],
                                     row[4],
                                     row[6]};
            for (int k = 0; k < fields && k < COUNT_OF(values); ++k)
                sums[k * cells + cell] += snapshot->fields[k * cells + cell] = (float)values[k];
            if (j == 0) on_wall[i] += (float)(values[FLOW_CP] * values[FLOW_CP]);
        }
    ++self->counts[block];
    if (!has_turbulence(record)) return FUDO_OK;
    TRY(read_rows(self, WALL_FIELD, run));
    for (int i = 0; i < around; ++i)
        on_wall[WALL_Y_PLUS * around + i] += (float)wall_value(self, i, 3);
    return FUDO_OK;
}

static Status finish_fields(TimeMarch *self, Run *run)
{
    WindRecord *record = self->record;
    conclude_signals(record);
    const int size = sum_size(record), last = (record->steps - 1) / self->block_steps;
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
    const int size = wind->field_count * wind->cells;
    SERIALISE(record, "iterations", wind->iterations);
    SERIALISE(record, "displacement", self->pose.displacement);
    SERIALISE(record, "velocity", self->pose.rate);
    SERIALISE(record, "acceleration", self->pose.acceleration);
    SERIALISE(record, "limit_cycle_search", self->search);
    SERIALISE(record, "samples", self->samples);
    SERIALISE(record, "sample_counts", self->counts);
    if ((record->is_broken |= wind->steps < 0 || wind->steps >= self->most_steps)) return FUDO_OK;
    for (int s = 0; s < SIGNALS; ++s)
        serialise_bytes(record, SIGNAL_NAMES[s], wind->signals[s], wind->steps * sizeof(double));
    for (int k = 0; k < wind->body_count * LOADS; ++k)
        serialise_bytes(record, numbered("body_load", k).text,
                        wind->body_loads[k / LOADS][k % LOADS], wind->steps * sizeof(double));
    SERIALISE_COLUMN(record, "snapshot.time", wind->kept, wind->test.frames, time);
    SERIALISE_COLUMN(record, "snapshot.heave", wind->kept, wind->test.frames, heave);
    SERIALISE_COLUMN(record, "snapshot.pitch", wind->kept, wind->test.frames, pitch);
    for (int k = 0; k < wind->test.frames && k < self->samples; ++k)
        SERIALISE_ARRAY(record, numbered("snapshot", k).text, &wind->arena, wind->kept[k].fields,
                        size);
    for (int block = 0; block < MOST_BLOCKS; ++block)
        if (self->counts[block])
            SERIALISE_ARRAY(record, numbered("sum", block).text, &self->arena, self->sums[block],
                            sum_size(wind));
    return FUDO_OK;
}

/* At the end of a stage of the search. */
static bool has_found_limit_cycle(TimeMarch *self)
{
    WindRecord *record = self->record;
    const WindTest *test = &record->test;
    const double period = test->period / test->time_step;
    const int count = (int)lround(MEASURED_PERIODS * period);
    if ((record->steps - count) * test->time_step < 4 * test->usual_period) return false;
    const Growth growth =
        growth_of(record->signals[HEAVE + test->free_mode] + record->steps - count, count, period);
    if (sqrt(2) * growth.amplitude < test->first_amplitude &&
        fabs(frequency_ratio(record, record->steps - count) - 1) > 0.2)
        return true; /* its own motion has died, and it only follows the shedding */
    if (!plan_stage(&self->search, growth.rate * period,
                    sqrt(2) * growth.amplitude < 0.15 * test->first_amplitude))
        return true;
    if (record->steps + stage_steps(test) <= self->most_steps) return false;
    record->trouble = "its amplitude has not settled; raise --time";
    return true;
}

static bool has_settled(TimeMarch *self)
{
    enum { FEWEST_PERIODS = 20, PERIODS_BETWEEN_CHECKS = 5 };
    WindRecord *record = self->record;
    const WindTest *test = &record->test;
    const int steps = record->steps, period_steps = (int)ceil(test->usual_period / test->time_step);
    if (seeks_limit_cycle(test))
        return steps % stage_steps(test) == 0 && has_found_limit_cycle(self);
    if (!isnan(test->end) || steps * test->time_step <= test->average_from) return false;
    const bool is_due = is_broadband(test)
                            ? (steps - lround(test->average_from / test->time_step)) %
                                      lround(test->period / test->time_step) ==
                                  0
                            : steps >= FEWEST_PERIODS * period_steps &&
                                  steps % (PERIODS_BETWEEN_CHECKS * period_steps) == 0;
    return is_due && average_signals(record);
}

static Status assess_time_step(March *march, const Step *step, const Reading *reading, Run *run)
{
    TimeMarch *self = (TimeMarch *)march;
    WindRecord *record = self->record;
    const WindTest *test = &record->test;
    (void)step;
    add_signals(self, reading);
    const int steps = record->steps;
    if ((march->is_done = record->trouble)) return FUDO_OK;
    if (record->body_count) TRY(add_body_loads(self, run));
    march->is_done = has_settled(self) || steps == self->most_steps;
    if (steps % self->sample_steps && !(march->is_done && !self->samples)) return FUDO_OK;
    run_say(run, FUDO_STEP, "alpha %g  time %6.2f  CD %8.4f  CL %8.4f  divergence %.1e",
            test->alpha * 180 / M_PI, steps * test->time_step, record->signals[DRAG][steps - 1],
            record->signals[LIFT][steps - 1], record->signals[DIVERGENCE][steps - 1]);
    return take_sample(self, run);
}

static double longest_time(const WindTest *test)
{
    enum { MOST_PERIODS = 60, MOST_BROADBAND_PERIODS = 3 };
    return !isnan(test->end) ? test->end
           : seeks_limit_cycle(test)
               ? MOST_STAGES * stage_steps(test) * test->time_step
               : greater(test->average_from, 0) + (is_broadband(test)
                                                       ? MOST_BROADBAND_PERIODS * test->period
                                                       : MOST_PERIODS * test->usual_period);
}

static Status prepare_record(TimeMarch *self, Run *run)
{
    WindRecord *record = self->record;
    const WindTest *test = &record->test;
    const OGrid *mesh = self->grids->mesh;
    if (longest_time(test) / test->time_step > 1e8)
        return BAD_INPUT(run,
                         "the run would take over 1e8 steps; raise --time-step, or lower --time");
    record->around = mesh->block.nx - 1, record->cells = record->around * (mesh->block.ny - 1);
    record->field_count = 1 + (self->grids->wall_distances ? FLOW_EDDY_VISCOSITY : FLOW_VORTICITY);
    self->most_steps = (int)greater(round(longest_time(test) / test->time_step), 1);
    const double period = test->waves.count  ? test->waves.of[test->waves.count - 1].period
                          : test->period > 0 ? test->period
                                             : test->usual_period;
    self->sample_steps = (int)greater(round(period / test->time_step / SAMPLES_IN_PERIOD), 1);
    self->block_steps = self->most_steps / MOST_BLOCKS + 1;
    for (int s = 0; s < SIGNALS; ++s)
        ALLOCATE(&record->arena, record->signals[s], self->most_steps);
    for (int i = 0; i < record->around; ++i)
        if (mesh->body[i] > 0)
            record->body_count = (int)greater(record->body_count, mesh->body[i] + 1);
    for (int k = 0; k < record->body_count * LOADS; ++k)
        ALLOCATE(&record->arena, record->body_loads[k / LOADS][k % LOADS], self->most_steps);
    ALLOCATE(&record->arena, record->kept, test->frames);
    return FUDO_OK;
}

static Status prepare(TimeMarch *self, Run *run)
{
    TRY(prepare_record(self, run));
    const WindTest *test = &self->record->test;
    const LineGrids *grids = self->grids;
    const Block *block = &grids->mesh->block;
    const int cells = self->record->cells;
    int *items;
    for (int k = 0; k < 2; ++k)
        NEED(self->rows[k] =
                 arena_allocate(&self->arena, (size_t)grids->grid->lines * grids->grid->depth,
                                4 * grids->real_size));
    ALLOCATE(&self->arena, items, cells);
    for (int cell = 0, around = block->nx - 1; cell < cells; ++cell)
        items[cell] = grids->first_item[cell % around] + cell / around * SLICE;
    self->march.order = (MeshOrder){
        grids->real_size, cells, 0, items, .nodes = block->x, block_size(block) * sizeof *block->x};
    self->search = start_limit_cycle_search();
    if (seeks_limit_cycle(test))
        self->pose.rate[test->free_mode] = 2 * M_PI / test->period * test->first_amplitude;
    if (test->motion != IN_GUST) return FUDO_OK;
    double wavenumbers[MOST_WAVES];
    void *modes;
    for (int k = 0; k < test->waves.count; ++k)
        wavenumbers[k] = 2 * M_PI / test->waves.of[k].period;
    TRY(lay_out_gust(grids, test->alpha, wavenumbers, test->waves.count, &modes, &self->arena,
                     run));
    self->march.problem.ogrid.gust_modes = modes;
    self->march.problem.ogrid.gust_mode_count = 2 * test->waves.count;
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
                                                {cos(test->alpha), sin(test->alpha)},
                                                test->pseudocompressibility,
                                                grids->smagorinsky > 0,
                                                grids->wall_distances,
                                                {test->ambient[0], test->ambient[1]},
                                                .is_kato_launder = test->is_kato_launder}},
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
