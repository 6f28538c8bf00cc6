/* Error bars by Monte Carlo: the frame is solved again and again with noise on its velocities. */
#include "solve/pressure.h"

/* `sums` and the study's `deviation` gather the errors and their squares. */
static void add_sample(Frame *frame, const double *pressure, double *sums)
{
    double largest = 0;
    for (int n = 0; n < block_size(&frame->plane.block); ++n) {
        const double error = pressure[n] - frame->pressure[n];
        sums[n] += error;
        frame->noise.deviation[n] += error * error;
        if (frame->region[n] == main_region(frame)) largest = greater(largest, fabs(error));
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
        if (frame->region[n] != main_region(frame)) continue;
        study->largest_deviation = greater(study->largest_deviation, study->deviation[n]);
        study->mean_deviation += (study->deviation[n] - study->mean_deviation) / ++count;
    }
    study->largest_error /= samples;
    study->depression /= samples;
}

Status study_noise(PressureSolver *solver, Frame *frame, Noise noise, int samples, Run *run)
{
    SCRATCH(scratch);
    const int size = block_size(&solver->block);
    PressureTask *tasks;
    double *sums;
    ALLOCATE(&frame->plane.arena, frame->noise.deviation, size);
    ALLOCATE(&scratch, sums, size);
    ALLOCATE(&scratch, tasks, solver->capacity);
    for (int t = 0; t < solver->capacity; ++t) {
        tasks[t].frame = frame;
        ALLOCATE(&scratch, tasks[t].pressure, size);
    }
    noise.series = frame->number;
    for (int done = 0; done < samples; done += solver->capacity) {
        const int count = samples - done < solver->capacity ? samples - done : solver->capacity;
        noise.first_sample = done;
        TRY(pressure_solve(solver, tasks, count, &noise, run));
        for (int t = 0; t < count; ++t) {
            add_sample(frame, tasks[t].pressure, sums);
            frame->reading.converged &= tasks[t].reading.converged;
        }
        if (done)
            run_say(run, FUDO_STEP, "frame %d, sample %d of %d", frame->number + 1, done + count,
                    samples);
    }
    conclude(frame, sums, samples);
    return FUDO_OK;
}
