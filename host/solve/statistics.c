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
