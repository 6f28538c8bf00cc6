/* Flutter of a section on two springs, from Scanlan's derivatives. With K = omega B / U, heave h
 * and lift L positive downward, and pitch a and moment M nose up:
 *
 *   L = rho U^2 B   / 2 (K H1 h' / U + K H2 B a' / U + K^2 H3 a + K^2 H4 h / B),
 *   M = rho U^2 B^2 / 2 (K A1 h' / U + K A2 B a' / U + K^2 A3 a + K^2 A4 h / B). */
#pragma once

typedef struct {
    double reduced_velocity; /* U / f B */
    double h[6], a[6], p[6]; /* H1 to H6, and so on; flutter takes only H1 to H4 and A1 to A4 */
} Derivatives;

/* In SI, for a metre of span. */
typedef struct {
    double width, mass, inertia, heave_frequency, pitch_frequency, damping, density;
} Structure;

/* One mode at one reduced velocity. Its speed is NaN if there is none such. */
typedef struct {
    double speed, frequency, reduced_velocity;
    const char *mode; /* "heave" or "pitch" */
} ModeState;

/* A mode's speed is U/fB times its own frequency, so each spans other speeds in one table. */
typedef struct {
    ModeState onset;          /* the slowest with no damping */
    ModeState unstable_first; /* the slowest that is unstable in the first row */
    ModeState slowest_last;   /* in the last row: past its speed, the table lacks a mode */
    double projected_speed;   /* where that mode's damping would vanish at its last slope, or NaN */
    double divergence_speed;  /* with K^2 A3 of the last row for the moment's slope, or NaN */
} Flutter;

/* The table is in ascending reduced velocity. */
Flutter find_flutter(const Derivatives *table, int count, const Structure *structure);

/* Of a thin plate that pitches about its middle. */
Derivatives theodorsen_derivatives(double reduced_velocity);

/* Of its lift in a gust, over the quasi-steady lift. */
double sears_magnitude(double reduced_velocity);

/* CD by B, and the slopes of CL and CM a radian. */
typedef struct {
    double drag, lift, moment;
} Slopes;

/* Each is NaN where there is no such instability. Selberg's estimate is of a thin plate's flutter.
 */
double divergence_speed(const Structure *structure, double moment_slope);
double galloping_speed(const Structure *structure, Slopes slopes);
double selberg_speed(const Structure *structure);
