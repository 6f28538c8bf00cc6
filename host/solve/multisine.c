#include "solve/multisine.h"

#include "geometry/vector.h"

bool plan_multisine(double longest, double shortest, Multisine *waves)
{
    waves->count = 0;
    for (int n = 1; waves->count < 4 || waves->of[waves->count - 1].period > shortest;
         n += 2 * (1 + n / 12)) {
        if (waves->count == MOST_WAVES) return false;
        waves->of[waves->count++].period = longest / n;
    }
    for (int k = 0; k < waves->count; ++k) {
        waves->of[k].amplitude = 1 / sqrt(waves->count);
        waves->of[k].phase = -M_PI * k * k / waves->count;
    }
    return true;
}

double multisine_value(const Multisine *waves, double time)
{
    double sum = 0;
    for (const Wave *wave = waves->of; wave < waves->of + waves->count; ++wave)
        sum += wave->amplitude * sin(2 * M_PI / wave->period * time + wave->phase);
    return sum;
}

double multisine_rate(const Multisine *waves, double time)
{
    double sum = 0;
    for (const Wave *wave = waves->of; wave < waves->of + waves->count; ++wave)
        sum += wave->amplitude * (2 * M_PI / wave->period) *
               cos(2 * M_PI / wave->period * time + wave->phase);
    return sum;
}

typedef struct {
    const double *samples;
    int first, count;
    double step;
} Series;

/* The parts of the samples and of 1 / t that go with the sine, as real parts, and the cosine. */
static void project(Series series, double frequency, double phase, double complex parts[2])
{
    parts[0] = parts[1] = 0;
    for (int k = 0; k < series.count; ++k) {
        const double time = (series.first + k + 1) * series.step;
        const double complex wave =
            2 * I * cexp(-I * (2 * M_PI * frequency * time + phase)) / series.count;
        parts[0] += series.samples[k] * wave, parts[1] += wave / time;
    }
}

/* The starting vortex leaves a drift of c / t in the loads (Wagner). It is fitted to the record's
 * next frequency after each wave, which nothing excites, and what is left there measures the noise.
 * In a record of one period those are the even harmonics, and so hold the square of the motion too.
 */
void fit_responses(const Multisine *waves, const double *samples, int first, int count, double step,
                   Response *responses)
{
    const Series series = {samples, first, count, step};
    const double base = 1 / (count * step), student = 2.45; /* of 6 degrees of freedom */
    double complex between[MOST_WAVES][2], own[2];
    double product = 0, square = 0;
    for (int k = 0; k < waves->count; ++k) {
        project(series, 1 / waves->of[k].period + base, 0, between[k]);
        product += creal(between[k][0] * conj(between[k][1]));
        square += creal(between[k][1] * conj(between[k][1]));
    }
    const double drift = product / square;
    for (int k = 0; k < waves->count; ++k) {
        const Wave *wave = &waves->of[k];
        const int middle = (int)clamped(k, 1, waves->count - 2);
        double variance = 0;
        for (int near = middle - 1; near <= middle + 1; ++near)
            variance += pow(cabs(between[near][0] - drift * between[near][1]), 2) / 6;
        project(series, 1 / wave->period, wave->phase, own);
        const double confidence = student * sqrt(variance) / wave->amplitude;
        responses[k] =
            (Response){(own[0] - drift * own[1]) / wave->amplitude, {confidence, confidence}};
    }
}

Response response_between(const Multisine *waves, const Response *responses, int power,
                          double period)
{
    int first = 0;
    while (first + 4 < waves->count && waves->of[first + 2].period > period) ++first;
    Response sum = {0};
    for (int k = first; k < first + 4; ++k) {
        const double own = waves->of[k].period;
        double weight = pow(own / period, power);
        for (int other = first; other < first + 4; ++other)
            if (other != k)
                weight *= (1 / period - 1 / waves->of[other].period) /
                          (1 / own - 1 / waves->of[other].period);
        sum.gain += weight * responses[k].gain;
        for (int part = 0; part < 2; ++part)
            sum.confidence[part] =
                hypot(sum.confidence[part], weight * responses[k].confidence[part]);
    }
    return sum;
}
