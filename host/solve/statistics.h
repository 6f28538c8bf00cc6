/* What can be said of a signal sampled at even steps. */
#pragma once

#include <stdbool.h>

typedef struct {
    double mean, rms;  /* the latter about the mean */
    double confidence; /* half the width of the mean's 95% interval */
} Average;

/* The interval comes from the means of 8 batches, each of whole `periods` (in samples) if they fit.
 */
Average average_of(const double *signal, int count, double period);

/* Where the transient ends: the start that leaves the mean, and the mean square about it, the
 * smallest standard error (White's MSER rule, 1997), on blocks of `block` samples. */
int end_of_transient(const double *signal, int count, int block);

/* The amplitude at `frequency`, in cycles a sample, through a Hann window. */
double amplitude_at(const double *signal, int count, double frequency);

/* The frequency, between two, of the peak with most power in its octave: so not of a slow drift. */
double peak_frequency(const double *signal, int count, double low, double high);

/* A line fitted to the logarithm of an oscillation's amplitude. */
typedef struct {
    double rate;      /* of growth, a sample */
    double amplitude; /* the rms at the end */
    bool is_clear;    /* the rate stands out from the scatter */
    bool is_slowing;  /* the rate is falling, as on the way to a limit cycle */
} Growth;

/* `period` is the oscillation's, roughly, in samples. */
Growth growth_of(const double *signal, int count, double period);

/* Whether the last half or quarter of a signal grows clearly, by 5% or more, and to its end. */
bool is_growing(const double *signal, int count, double period, Growth *growth);

/* Whether the peak at this frequency is a lasting oscillation: so not noise, nor a transient. */
bool is_sustained(const double *signal, int count, double frequency);
