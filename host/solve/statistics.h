/* What can be said of a signal sampled at even steps. */
#pragma once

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
