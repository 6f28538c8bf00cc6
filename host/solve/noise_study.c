/* Error bars by Monte Carlo: a frame is solved again and again with noise on its velocities. */
#include "solve/pressure.h"

#include <string.h>

/* `sums` and the study's `deviation` gather the errors and their squares. */
static void add_sample(Frame *frame, const double *pressure, double *sums)
{
    double largest = 0;
    for (int n = 0; n < block_size(&frame->plane.block); ++n) {
        const double error = pressure[n] - frame->pressure[n];
        sums[n] += error;
        frame->noise.deviation[n] += error * error;
        if (frame->region[n] == frame->main_region) largest = greater(largest, fabs(error));
    }
    frame->noise.largest_error += largest;
    frame->noise.depression += depression_of(frame, pressure);
}

static void conclude(Frame *frame, const double *sums, int samples)
{
    NoiseStudy *study = &frame->noise;
    int count = 0;
    for (int n = 0; n < block_size(&frame->plane.block); ++n) {
        if (!frame->region[n]) continue;
        const double scatter = study->deviation[n] - sums[n] * sums[n] / samples;
        study->deviation[n] = samples > 1 ? sqrt(greater(scatter, 0) / (samples - 1)) : 0;
        if (frame->region[n] != frame->main_region) continue;
        study->largest_deviation = greater(study->largest_deviation, study->deviation[n]);
        study->mean_deviation += (study->deviation[n] - study->mean_deviation) / ++count;
    }
    study->largest_error /= samples;
    study->depression /= samples;
}

static Status own_velocities(Frame *copy, Arena *arena, Run *run)
{
    for (int d = 0; d < 3 && copy->plane.velocity[d]; ++d)
        ALLOCATE(arena, copy->plane.velocity[d], block_size(&copy->plane.block));
    return FUDO_OK;
}

/* Its neighbours are `beside`, which has room for two. */
static Status copy_frame(const Frame *frame, bool keeps_noise, Frame *copy, Frame *beside,
                         Arena *arena, Run *run)
{
    *copy = *frame, copy->is_examined = false;
    ALLOCATE(arena, copy->pressure, block_size(&frame->plane.block));
    if (!keeps_noise) return FUDO_OK;
    for (int side = 0; side < 2; ++side) {
        if (!frame->beside[side]) continue;
        beside[side] = *frame->beside[side], copy->beside[side] = &beside[side];
        TRY(own_velocities(&beside[side], arena, run));
    }
    return own_velocities(copy, arena, run);
}

static void restore_velocities(const Frame *frame, const Frame *copy)
{
    for (int k = 0; k < 9; ++k) {
        const Frame *from = k < 3 ? frame : frame->beside[k / 3 - 1],
                    *to = k < 3 ? copy : copy->beside[k / 3 - 1];
        if (from && from->plane.velocity[k % 3])
            memcpy(to->plane.velocity[k % 3], from->plane.velocity[k % 3],
                   block_size(&from->plane.block) * sizeof(double));
    }
}

Status study_noise(PressureSolver *solver, Volume volume, Sampling sampling, Run *run)
{
    PHASE("sampling noise");
    SCRATCH(scratch);
    const size_t size = block_size(&solver->block);
    const int together = solver->capacity / volume.count; /* samples */
    PressureTask task = {.noise = &sampling.noise, .keeps_noise = sampling.measure};
    Frame *copies, *neighbours;
    double *sums;
    EACH_LEVEL(frame, volume) ALLOCATE(&frame->plane.arena, frame->noise.deviation, size);
    ALLOCATE(&scratch, sums, size * volume.count);
    ALLOCATE(&scratch, copies, solver->capacity);
    ALLOCATE(&scratch, neighbours, 2 * solver->capacity);
    NEED(task.frames = arena_allocate(&scratch, solver->capacity, sizeof(Frame *)));
    for (size_t t = 0; t < (size_t)solver->capacity; ++t)
        TRY(copy_frame(&volume.levels[t % volume.count], task.keeps_noise,
                       task.frames[t] = &copies[t], &neighbours[2 * t], &scratch, run));
    sampling.noise.series = volume.levels->number;
    for (int done = 0; done < sampling.count; done += together) {
        const int count = (int)lesser(sampling.count - done, together);
        sampling.noise.first_sample = done, task.count = count * volume.count;
        for (int t = 0; t < task.count && task.keeps_noise; ++t)
            restore_velocities(&volume.levels[t % volume.count], &copies[t]);
        TRY(poll_interrupt(run));
        TRY(pressure_solve(solver, task, run));
        for (int t = 0; t < task.count; ++t) {
            Frame *frame = &volume.levels[t % volume.count];
            add_sample(frame, copies[t].pressure, sums + t % volume.count * size);
            frame->reading.converged &= copies[t].reading.converged;
            if (sampling.measure && frame == volume.levels)
                sampling.measure(sampling.context, (Volume){&copies[t], volume.count});
        }
        if (done)
            run_say(run, FUDO_STEP, "frame %d, sample %d of %d", volume.levels->number + 1,
                    done + count, sampling.count);
    }
    for (int k = 0; k < volume.count; ++k)
        conclude(&volume.levels[k], sums + k * size, sampling.count);
    return FUDO_OK;
}
