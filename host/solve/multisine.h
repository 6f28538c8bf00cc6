/* A sum of sines that shakes a section or blows on it, and the linear response to it. */
#pragma once

#include <complex.h>
#include <stdbool.h>

enum { MOST_WAVES = 16 };

/* amplitude sin(2 pi t / period + phase) */
typedef struct {
    double period, amplitude, phase;
} Wave;

typedef struct {
    int count;
    Wave of[MOST_WAVES]; /* the longest first */
} Multisine;

/* Odd harmonics of `longest`, down to `shortest` or below, with the rms of one sine of amplitude 1.
 * What the load gains from the square of the motion then falls between them. Schroeder's phases
 * keep the peaks low. Returns false if that takes too many. */
bool plan_multisine(double longest, double shortest, Multisine *waves);

double multisine_value(const Multisine *waves, double time);
double multisine_rate(const Multisine *waves, double time);

/* A load over its cause, and half the width of the 95% interval of each of its two parts. */
typedef struct {
    double complex gain;
    double confidence[2];
} Response;

/* To each wave, by least squares, from `count` samples that span whole periods of the longest.
 * Sample k is at time (first + k + 1) step. */
void fit_responses(const Multisine *waves, const double *samples, int first, int count, double step,
                   Response *responses);

/* At another period: a cubic in the frequency through the response over frequency^power. */
Response response_between(const Multisine *waves, const Response *responses, int power,
                          double period);
