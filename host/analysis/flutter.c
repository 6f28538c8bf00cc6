#include "analysis/flutter.h"

#include "geometry/vector.h"

#include <complex.h>
#include <stddef.h>

Derivatives theodorsen_derivatives(double reduced_velocity)
{
    const double K = 2 * M_PI / reduced_velocity, k = K / 2;
    const double complex first = j1(k) - I * y1(k),
                         theodorsen = first / (first + I * (j0(k) - I * y0(k)));
    const double F = creal(theodorsen), G = cimag(theodorsen), pi = M_PI;
    return (Derivatives){reduced_velocity,
                         {-2 * pi * F / K, -pi / (2 * K) * (1 + F + 4 * G / K),
                          -2 * pi / (K * K) * (F - K * G / 4), pi / 2 * (1 + 4 * G / K)},
                         {pi * F / (2 * K), -pi / (8 * K) * (1 - F - 4 * G / K),
                          pi / (2 * K * K) * (F - K * G / 4 + K * K / 32), -pi * G / (2 * K)},
                         {0}};
}

double sears_magnitude(double reduced_velocity)
{
    const double k = M_PI / reduced_velocity;
    return 2 / (M_PI * k * hypot(j0(k) - y1(k), y0(k) + j1(k)));
}

/* The wind's moment cancels the spring's: rho U^2 B^2 CM' / 2 = I omega^2. */
double divergence_speed(const Structure *s, double moment_slope)
{
    return moment_slope > 0 ? 2 * M_PI * s->pitch_frequency / s->width *
                                  sqrt(2 * s->inertia / (s->density * moment_slope))
                            : NAN;
}

/* The wind's damping cancels the structure's (Den Hartog): rho U B (CL' + CD) / 2 = -2 m zeta
 * omega.
 */
double galloping_speed(const Structure *s, Slopes slopes)
{
    const double damping = slopes.lift + slopes.drag;
    return damping < 0 ? -8 * M_PI * s->mass * s->damping * s->heave_frequency /
                             (s->density * s->width * damping)
                       : NAN;
}

/* It fails as the two frequencies meet. */
double selberg_speed(const Structure *s)
{
    const double ratio = s->heave_frequency / s->pitch_frequency;
    return ratio < 1 / 1.1 ? 3.72 * s->pitch_frequency * s->width *
                                 sqrt(sqrt(s->mass * s->inertia) / (s->density * pow(s->width, 3)) *
                                      (1 - ratio * ratio))
                           : NAN;
}

/* The derivatives grow as powers of the reduced velocity, so those are taken out to interpolate. */
static Derivatives interpolated(const Derivatives *row, double share)
{
    static const int POWERS[4] = {1, 1, 2, 0};
    Derivatives at = {.reduced_velocity =
                          row[0].reduced_velocity +
                          share * (row[1].reduced_velocity - row[0].reduced_velocity)};
    for (int k = 0; k < 4; ++k)
        for (int end = 0; end < 2; ++end) {
            const double weight = (end ? share : 1 - share) *
                                  pow(at.reduced_velocity / row[end].reduced_velocity, POWERS[k]);
            at.h[k] += weight * row[end].h[k], at.a[k] += weight * row[end].a[k];
        }
    return at;
}

/* The equations of heave and pitch, for motion as exp(i omega t). They are exact where omega is
 * real, which is where flutter sets in. */
typedef struct {
    double complex heave, pitch, coupling;
} Impedance;

static Impedance impedance(const Derivatives *at, const Structure *s, double complex omega)
{
    const double heave = 2 * M_PI * s->heave_frequency, pitch = 2 * M_PI * s->pitch_frequency;
    const double complex lift = omega * omega * s->density * pow(s->width, 2) / (2 * s->mass);
    const double complex moment = omega * omega * s->density * pow(s->width, 4) / (2 * s->inertia);
    return (Impedance){heave * heave + 2 * I * s->damping * heave * omega - omega * omega -
                           lift * (at->h[3] + I * at->h[0]),
                       pitch * pitch + 2 * I * s->damping * pitch * omega - omega * omega -
                           moment * (at->a[2] + I * at->a[1]),
                       lift * (at->h[2] + I * at->h[1]) * moment * (at->a[3] + I * at->a[0])};
}

static double complex determinant(const Derivatives *at, const Structure *s, double complex omega)
{
    const Impedance z = impedance(at, s, omega);
    return z.heave * z.pitch - z.coupling;
}

/* Rounding leaves an undamped mode this much damping, of either sign. */
static const double NEUTRAL = 1e-8;

/* The roots that oscillate. */
typedef struct {
    int count, unstable;
    ModeState of[4];
    double damping[4]; /* as a share of critical */
} Modes;

/* By the method of Durand and Kerner. A mode is named for the equation that it nearly meets alone.
 */
static Modes modes_at(Derivatives at, const Structure *structure)
{
    const double scale = 2 * M_PI * structure->pitch_frequency, far = 1e6 * scale;
    const double complex leading = determinant(&at, structure, far) / pow(far, 4);
    double complex roots[4];
    for (int k = 0; k < 4; ++k) roots[k] = scale * cpow(0.4 + 0.9 * I, k);
    double change = INFINITY;
    for (int pass = 0; pass < 100 && change > 1e-13 * scale; ++pass) {
        change = 0;
        for (int k = 0; k < 4; ++k) {
            double complex apart = leading;
            for (int other = 1; other < 4; ++other) apart *= roots[k] - roots[(k + other) % 4];
            const double complex step = determinant(&at, structure, roots[k]) / apart;
            roots[k] -= step, change += cabs(step);
        }
    }
    Modes modes = {0};
    for (int k = 0; k < 4; ++k) {
        const double frequency = creal(roots[k]) / (2 * M_PI), damping = sin(carg(roots[k]));
        if (!(frequency > 0 && fabs(damping) < 0.99)) continue;
        const Impedance z = impedance(&at, structure, roots[k]);
        modes.of[modes.count] =
            (ModeState){at.reduced_velocity * frequency * structure->width, frequency,
                        at.reduced_velocity, cabs(z.heave) < cabs(z.pitch) ? "heave" : "pitch"};
        modes.damping[modes.count++] = damping;
        modes.unstable += damping < -NEUTRAL;
    }
    return modes;
}

static void keep_slower(ModeState *kept, ModeState other)
{
    if (!(kept->speed <= other.speed)) *kept = other;
}

/* Bisects to each place between two shares of a row's interval where a mode changes stability. */
static void find_onsets(const Derivatives *row, const Structure *structure, double low, double high,
                        int unstable_low, int unstable_high, ModeState *onset)
{
    if (unstable_low == unstable_high) return;
    const double middle = (low + high) / 2;
    const Modes modes = modes_at(interpolated(row, middle), structure);
    if (high - low > 1e-11) {
        find_onsets(row, structure, low, middle, unstable_low, modes.unstable, onset);
        find_onsets(row, structure, middle, high, modes.unstable, unstable_high, onset);
        return;
    }
    for (int k = 0; k < modes.count; ++k)
        if (fabs(modes.damping[k] + NEUTRAL) < NEUTRAL / 2) keep_slower(onset, modes.of[k]);
}

static double projected_speed(const Modes *before, ModeState last, double damping)
{
    for (int k = 0; k < before->count; ++k)
        if (before->of[k].mode == last.mode && before->of[k].speed < last.speed &&
            before->damping[k] > damping && damping > 0)
            return last.speed +
                   (last.speed - before->of[k].speed) * damping / (before->damping[k] - damping);
    return NAN;
}

Flutter find_flutter(const Derivatives *table, int count, const Structure *structure)
{
    const ModeState none = {NAN, NAN, NAN, NULL};
    Flutter flutter = {none, none, none, NAN, NAN};
    Modes modes = modes_at(*table, structure), before = modes;
    for (int k = 0; k < modes.count; ++k)
        if (modes.damping[k] < -NEUTRAL) keep_slower(&flutter.unstable_first, modes.of[k]);

    /* A mode may lose its damping and regain it between two rows. */
    const int parts = 1 + 1000 / count;
    const Derivatives *last = table + count - 1;
    for (const Derivatives *row = table; row < last; ++row)
        for (int part = 0; part < parts; ++part) {
            const double low = (double)part / parts, high = (part + 1.0) / parts;
            before = modes, modes = modes_at(interpolated(row, high), structure);
            find_onsets(row, structure, low, high, before.unstable, modes.unstable, &flutter.onset);
        }
    if (flutter.unstable_first.speed < flutter.onset.speed) flutter.onset = none;

    for (int k = 0; k < modes.count; ++k) {
        if (flutter.slowest_last.speed <= modes.of[k].speed) continue;
        flutter.slowest_last = modes.of[k];
        flutter.projected_speed = projected_speed(&before, modes.of[k], modes.damping[k]);
    }
    flutter.divergence_speed =
        divergence_speed(structure, pow(2 * M_PI / last->reduced_velocity, 2) * last->a[2]);
    return flutter;
}
