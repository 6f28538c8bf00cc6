/* What follows from the signals of a wind test. */
#include "solve/unsteady.h"

static void fit_load(const WindRecord *record, int load, Response *responses)
{
    const int first = record->first_averaged;
    fit_responses(&record->test.waves, record->signals[load] + first, first, record->steps - first,
                  record->test.time_step, responses);
}

/* The lift and the moment are known to 5%, on average over the waves. A sway hardly changes those
 * of a symmetric section, so it is judged by its drag. */
static bool has_firm_response(const WindRecord *record)
{
    const int count = record->test.waves.count;
    const bool sways = record->test.motion == SWAYING;
    for (int load = sways ? DRAG : LIFT; load <= (sways ? DRAG : MOMENT); ++load) {
        Response responses[MOST_WAVES];
        double error = 0;
        fit_load(record, load, responses);
        for (int k = 1; k < count; ++k)
            error += responses[k].confidence[0] / cabs(responses[k].gain);
        if (!(error < 0.05 * (count - 1))) return false;
    }
    return true;
}

/* The starting vortex lowers the loads by a share that falls as 1 / t, so what is left of it is
 * about their change over the last half of the run. 0 where the shedding would hide that. */
static double drift_of(const WindRecord *record, int load)
{
    const int steps = record->steps, window = steps / 4;
    if (record->test.motion != HELD || !isnan(record->test.average_from) || window < 8) return 0;
    const Average late = average_of(record->signals[load] + steps - window, window, INFINITY),
                  early = average_of(record->signals[load] + steps / 2 - window / 2, window / 2,
                                     INFINITY);
    return late.rms < 0.1 * fabs(late.mean) && fabs(late.mean - early.mean) > late.rms
               ? fabs(late.mean - early.mean)
               : 0;
}

bool average_signals(WindRecord *record)
{
    const WindTest *test = &record->test;
    const bool is_shaken = is_forced(test->motion);
    const int steps = record->steps, block = (int)greater(test->usual_period / test->time_step, 1);
    const double *lift = record->signals[LIFT];
    int start =
        isnan(test->average_from) ? steps / 4 : (int)lround(test->average_from / test->time_step);
    for (int s = DRAG; s <= PITCH && isnan(test->average_from) && steps >= 4 * block; ++s)
        start = (int)greater(start, end_of_transient(record->signals[s], steps, block));
    if (start >= steps) start = steps / 2;
    const double drift = drift_of(record, LIFT);
    if (drift > 0) start = (int)greater(start, steps - greater(steps / 4.0, 5 * block));
    if (seeks_limit_cycle(test))
        start = (int)greater(steps - round(MEASURED_PERIODS * test->period / test->time_step), 0);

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
    if (periods >= 1 && !seeks_limit_cycle(test))
        start = (int)greater(steps - round(periods * period), 0);
    record->first_averaged = start;
    record->frequency = frequency / test->time_step;
    for (int s = 0; s < SIGNALS; ++s)
        record->averages[s] = average_of(record->signals[s] + start, steps - start, period);
    for (int s = DRAG; s < LOADS && drift > 0; ++s)
        record->averages[s].confidence =
            greater(record->averages[s].confidence, drift_of(record, s));
    if (is_broadband(test)) return has_firm_response(record);
    const Average *of = record->averages;
    return (is_steady || periods >= 8) && drift < 0.0005 + 0.01 * fabs(of[LIFT].mean) &&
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
    if (!was_stopped && (record->trouble || !grows[d] || seeks_limit_cycle(test))) return;
    record->is_unstable = true;
    record->growth = greater(of[d].rate / test->time_step, 0);
    if (was_stopped) return;
    record->trouble = of[d].is_slowing
                          ? "the motion is still growing, though more slowly; raise --time to see "
                            "whether it reaches a limit cycle"
                          : "the motion grows, so the section is unstable in this wind";
}

void conclude_signals(WindRecord *record)
{
    if (record->steps == 0) record->steps = 1;
    record->is_firm = average_signals(record);
    const double dt = record->test.time_step;
    const int after_gust =
        (int)clamped(record->test.usual_period / dt, record->first_averaged, record->steps);
    if (is_broadband(&record->test) ||
        !is_sustained(record->signals[LIFT] + after_gust, record->steps - after_gust,
                      record->frequency * dt))
        record->frequency = NAN;
    if (record->test.motion == SPRUNG) judge_free_motion(record);
}

double frequency_ratio(const WindRecord *record, int first)
{
    const double own = record->test.time_step / record->test.period;
    return peak_frequency(record->signals[HEAVE + record->test.free_mode] + first,
                          record->steps - first, own / 3, 3 * own) /
           own;
}

/* One sine's intervals come from the scatter between its periods. */
static Status first_harmonic(const WindRecord *record, int load, Response *response, Run *run)
{
    SCRATCH(scratch);
    const int first = record->first_averaged, count = record->steps - first;
    const double period = record->test.period / record->test.time_step,
                 amplitude = record->test.waves.of[0].amplitude;
    double *products;
    ALLOCATE(&scratch, products, count);
    *response = (Response){0};
    for (int part = 0; part < 2; ++part) {
        for (int k = 0; k < count; ++k)
            products[k] = 2 * sin(2 * M_PI * (first + k + 1) / period + part * M_PI / 2) *
                          (record->signals[load][first + k] - record->averages[load].mean);
        const Average average = average_of(products, count, period);
        response->gain += (part ? I : 1) * average.mean / amplitude;
        response->confidence[part] = average.confidence / amplitude;
    }
    return FUDO_OK;
}

/* The wind feels the rate of a heave or a sway, so their loads go with the frequency. */
Status response_at(const WindRecord *record, int load, double period, Response *response, Run *run)
{
    const WindTest *test = &record->test;
    Response responses[MOST_WAVES];
    if (!is_broadband(test)) return first_harmonic(record, load, response, run);
    fit_load(record, load, responses);
    *response = response_between(&test->waves, responses,
                                 test->motion == HEAVING || test->motion == SWAYING, period);
    return FUDO_OK;
}

Vec3 wall_pressure(const WindRecord *record, int face)
{
    const double mean = record->mean[FLOW_CP * record->cells + face];
    return vec3(mean, sqrt(greater(wall_mean(record, WALL_CP_SQUARED, face) - mean * mean, 0)), 0);
}
