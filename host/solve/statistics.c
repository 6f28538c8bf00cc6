#include "solve/statistics.h"

#include "geometry/vector.h"

#include <complex.h>

static double mean_of(const double *signal, int count)
{
    double sum = 0;
    for (int i = 0; i < count; ++i) sum += signal[i];
    return sum / count;
}

static double variance_of(const double *signal, int count, double mean)
{
    double sum = 0;
    for (int i = 0; i < count; ++i) sum += (signal[i] - mean) * (signal[i] - mean);
    return sum / count;
}

Average average_of(const double *signal, int count, double period)
{
    enum { MOST_BATCHES = 8 };
    static const double STUDENT[MOST_BATCHES + 1] = {0,     0,     12.71, 4.303, 3.182,
                                                     2.776, 2.571, 2.447, 2.365};
    const double periods = floor(count / period + 0.01), mean = mean_of(signal, count);
    const int batches = (int)lesser(periods >= 2 ? lesser(periods, MOST_BATCHES) : 4, count);
    double means[MOST_BATCHES];
    for (int b = 0; b < batches; ++b) {
        const double whole = periods >= 2 ? periods : batches;
        const int from = (int)lround(floor(whole * b / batches) / whole * count),
                  past = (int)lround(floor(whole * (b + 1) / batches) / whole * count);
        means[b] = mean_of(signal + from, past - from);
    }
    const double scatter =
        batches > 1 ? sqrt(variance_of(means, batches, mean) / (batches - 1)) : 0;
    return (Average){mean, sqrt(variance_of(signal, count, mean)), STUDENT[batches] * scatter};
}

int end_of_transient(const double *signal, int count, int block)
{
    const int blocks = count / block, spare = count - blocks * block;
    const double level = mean_of(signal + count / 2, count - count / 2);
    int latest = 0;
    for (int power = 1; power <= 2; ++power) {
        double sum = 0, squares = 0, least = INFINITY;
        int start = 0;
        for (int b = blocks - 1; b >= 0; --b) {
            const double *part = signal + spare + (long)b * block, left = blocks - b;
            const double value =
                power == 1 ? mean_of(part, block) - level : variance_of(part, block, level);
            sum += value, squares += value * value;
            const double error = (squares - sum * sum / left) / (left * left);
            if (3 * left >= blocks && error <= least) least = error, start = spare + b * block;
        }
        if (start > latest) latest = start;
    }
    return latest;
}

double amplitude_at(const double *signal, int count, double frequency)
{
    const double mean = mean_of(signal, count);
    const double complex wave_step = cexp(2 * M_PI * I * frequency),
                         window_step = cexp(2 * M_PI * I / count);
    double complex sum = 0, wave = 1, window = csqrt(window_step);
    for (int i = 0; i < count; ++i, wave *= wave_step, window *= window_step)
        sum += (signal[i] - mean) * (1 - creal(window)) * wave;
    return 2 * cabs(sum) / count;
}

double peak_frequency(const double *signal, int count, double low, double high)
{
    double best = low, highest = -1, step = greater(0.5 / count, (high - low) / 4000);
    for (int pass = 0; pass < 4; ++pass) {
        for (int k = 0; low + k * step <= high; ++k) {
            const double amplitude =
                amplitude_at(signal, count, low + k * step) * (pass ? 1 : sqrt(low + k * step));
            if (amplitude > highest) highest = amplitude, best = low + k * step;
        }
        highest = -1, low = best - step, high = best + step, step /= 8;
    }
    return best;
}

/* Through a Hann window, so that it hardly depends on the phase at the ends. */
static double windowed_rms(const double *signal, int count)
{
    double weights = 0, sum = 0, squares = 0;
    for (int i = 0; i < count; ++i) {
        const double weight = 1 - cos(2 * M_PI * (i + 0.5) / count), value = signal[i] - *signal;
        weights += weight, sum += weight * value, squares += weight * value * value;
    }
    return sqrt(greater(squares / weights - pow(sum / weights, 2), 0));
}

enum { WINDOWS = 8 };

/* Also gives the logarithms of the amplitude, in windows spread evenly over the signal. */
static Growth fit_growth(const double *signal, int count, double period, double *logs)
{
    const int width = (int)lesser(greater(2 * period, (double)count / WINDOWS), count / 2.0);
    if (width < 4) return (Growth){0};
    const double stride = (count - width) / (WINDOWS - 1.0);
    double moment = 0, spread = 0;
    for (int k = 0; k < WINDOWS; ++k) {
        const double place = k - (WINDOWS - 1) / 2.0;
        logs[k] = log(windowed_rms(signal + (int)(k * stride), width) + 1e-300);
        moment += place * logs[k], spread += place * place;
    }
    const double slope = moment / spread,
                 scatter =
                     WINDOWS * variance_of(logs, WINDOWS, mean_of(logs, WINDOWS)) - slope * moment;
    const double student = 5.96; /* of 6 degrees of freedom, at 99.9% */
    return (Growth){slope / stride, exp(logs[WINDOWS - 1]),
                    slope * moment > student * student * scatter / (WINDOWS - 2),
                    logs[WINDOWS - 1] - logs[WINDOWS - 4] < 0.8 * (logs[3] - logs[0])};
}

Growth growth_of(const double *signal, int count, double period)
{
    return fit_growth(signal, count, period, (double[WINDOWS]){0});
}

bool is_growing(const double *signal, int count, double period, Growth *growth)
{
    double logs[WINDOWS] = {0};
    for (int part = 2; part <= 4; part += 2) {
        const int span = count / part;
        if (part > 2 && span < 6 * period) break;
        *growth = fit_growth(signal + count - span, span, period, logs);
        if (growth->is_clear && growth->rate * span > 0.05 &&
            logs[WINDOWS - 1] - logs[WINDOWS - 3] > 0.01)
            return true;
    }
    return false;
}

/* The variance in the octave about a frequency. A Hann window is 1.5 bins wide. */
static double octave_variance(const double *signal, int count, double frequency)
{
    double sum = 0;
    for (int half_bin = (int)ceil(M_SQRT2 * frequency * count);
         half_bin < lesser(2 * M_SQRT2 * frequency, 1) * count; ++half_bin)
        sum += pow(amplitude_at(signal, count, 0.5 * half_bin / count), 2) / 2;
    return sum / 2 / 1.5;
}

bool is_sustained(const double *signal, int count, double frequency)
{
    const double periods = frequency * count;
    if (!(periods >= 3)) return false;
    const Growth growth = growth_of(signal, count, 1 / frequency);
    const int third = count / 3;
    const double change = average_of(signal, third, INFINITY).rms /
                          average_of(signal + count - third, third, INFINITY).rms;
    if ((growth.is_clear && fabs(growth.rate) * count > M_LN2) || change > 3 || change < 1 / 3.0)
        return false;

    /* White or red noise has at least half as much variance in the octave on either side. A deck's
     * broad peak falls away only above. The fewer the periods, the higher a peak comes by chance.
     */
    const int span = (int)lesser(count, 400 / frequency);
    signal += count - span;
    const double peak = octave_variance(signal, span, frequency),
                 below = octave_variance(signal, span, frequency / 2),
                 above = octave_variance(signal, span, frequency * 2);
    return peak > lesser(0.15 + 3 / periods, 0.8) * pow(windowed_rms(signal, span), 2) &&
           peak > (2 + 20 / periods) * lesser(above, 3 * below);
}
