/* Flutter of a section on two springs, from Scanlan's derivatives. With K = omega B / U, heave h
 * and lift L positive downward, and pitch a and moment M nose up:
 *
 *   L = rho U^2 B   / 2 (K H1 h' / U + K H2 B a' / U + K^2 H3 a + K^2 H4 h / B),
 *   M = rho U^2 B^2 / 2 (K A1 h' / U + K A2 B a' / U + K^2 A3 a + K^2 A4 h / B). */
#pragma once

#include <stdbool.h>

typedef struct {
    double reduced_velocity; /* U / f B */
    double h[4], a[4];       /* H1 to H4, and A1 to A4 */
} Derivatives;

/* In SI, for a metre of span. */
typedef struct {
    double width, mass, inertia, heave_frequency, pitch_frequency, damping, density;
} Structure;

typedef struct {
    double speed, frequency, reduced_velocity; /* NaN unless it sets in within the table */
    bool unstable_from_start;
} Flutter;

/* The table is in ascending reduced velocity. */
Flutter find_flutter(const Derivatives *table, int count, const Structure *structure);

/* Of a thin plate that pitches about its middle. */
Derivatives theodorsen_derivatives(double reduced_velocity);
