/* Grid convergence studies against exact solutions. Each halves the spacing h twice, and from the
 * errors e finds the observed orders
 *
 *   p = log2(e(h) / e(h / 2)). */
#pragma once

#include "../unit/check.h"

enum { LEVELS = 3 };

/* Prints a row of the table, and fails unless both orders reach `least_order`. */
void check_order(const char *solver, const char *mesh, const char *quantity,
                 const double errors[LEVELS], double least_order);

/* Weighted sums of the error over a mesh. */
typedef struct {
    double weight, sum, squares;
} ErrorSums;

static inline void add_error(ErrorSums *sums, double weight, double error)
{
    sums->weight += weight, sums->sum += weight * error, sums->squares += weight * error * error;
}

static inline double mean_error(ErrorSums sums) { return sums.sum / sums.weight; }
static inline double rms_error(ErrorSums sums) { return sqrt(sums.squares / sums.weight); }

/* For a pressure, whose level is arbitrary. */
static inline double rms_about_mean(ErrorSums sums)
{
    return sqrt(sums.squares / sums.weight - mean_error(sums) * mean_error(sums));
}

/* Maps [0, 1] onto itself, with a spacing that grows smoothly by `ratio` from end to end. */
static inline double stretched(double s, double ratio) { return (pow(ratio, s) - 1) / (ratio - 1); }

/* Each runs one solver's studies, and returns how many failed. */
int compressible_orders(void);
int viscous_orders(void);
int incompressible_orders(void);
int ogrid_orders(void);
int piv_orders(void);
