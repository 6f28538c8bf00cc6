/* Prints this machine's memory bandwidth and its arithmetic peak in single precision, a second. */
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>

#ifdef __AVX512F__
typedef float Lanes __attribute__((vector_size(64)));
#else
typedef float Lanes __attribute__((vector_size(32)));
#endif

enum { TRIALS = 5, COUNT = 1 << 26, CHAINS = 12, STEPS = 1 << 24 };

static double bytes_moved(float *a, const float *b, const float *c)
{
#pragma omp parallel for
    for (int i = 0; i < COUNT; ++i) a[i] += b[i] * c[i];
    return 4.0 * sizeof *a * COUNT;
}

static double operations_done(float *result)
{
    double operations = 0;
#pragma omp parallel reduction(+ : operations)
    {
        Lanes x[CHAINS];
        for (int k = 0; k < CHAINS; ++k) x[k] = (Lanes){0} + result[k] + (float)k;
        for (int step = 0; step < STEPS; ++step)
#pragma GCC unroll 16
            for (int k = 0; k < CHAINS; ++k) x[k] = 0.999F * x[k] + 0.001F;
        for (int k = 0; k < CHAINS; ++k) result[CHAINS + omp_get_thread_num()] += x[k][0];
        operations += 2.0 * STEPS * CHAINS * sizeof(Lanes) / sizeof(float);
    }
    return operations;
}

int main(void)
{
    float *arrays = malloc(3 * sizeof *arrays * COUNT);
    if (!arrays) return 1;
    for (int i = 0; i < 3 * COUNT; ++i) arrays[i] = 1;
    double best[2] = {0, 0};
    for (int trial = 0; trial < 2 * TRIALS; ++trial) {
        const double start = omp_get_wtime();
        const double work = trial % 2 ? operations_done(arrays)
                                      : bytes_moved(arrays, arrays + COUNT, arrays + COUNT + COUNT);
        const double rate = work / (omp_get_wtime() - start);
        if (rate > best[trial % 2]) best[trial % 2] = rate;
    }
    free(arrays);
    return printf("%g %g\n", best[0], best[1]) < 0;
}
