#include "analysis/flutter.h"

#include "geometry/vector.h"

#include <complex.h>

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
                          pi / (2 * K * K) * (F - K * G / 4 + K * K / 32), -pi * G / (2 * K)}};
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

/* For motion as exp(i omega t). It is exact where omega is real, which is where flutter sets in. */
static double complex determinant(const Derivatives *at, const Structure *s, double complex omega)
{
    const double heave = 2 * M_PI * s->heave_frequency, pitch = 2 * M_PI * s->pitch_frequency;
    const double complex lift = omega * omega * s->density * pow(s->width, 2) / (2 * s->mass);
    const double complex moment = omega * omega * s->density * pow(s->width, 4) / (2 * s->inertia);
    return (heave * heave + 2 * I * s->damping * heave * omega - omega * omega -
            lift * (at->h[3] + I * at->h[0])) *
               (pitch * pitch + 2 * I * s->damping * pitch * omega - omega * omega -
                moment * (at->a[2] + I * at->a[1])) -
           lift * (at->h[2] + I * at->h[1]) * moment * (at->a[3] + I * at->a[0]);
}

/* The root of positive frequency that dies away least, by the method of Durand and Kerner. */
static double complex least_damped(const Derivatives *at, const Structure *structure)
{
    const double scale = 2 * M_PI * structure->pitch_frequency, far = 1e6 * scale;
    const double complex leading = determinant(at, structure, far) / pow(far, 4);
    double complex roots[4], found = INFINITY * I;
    for (int k = 0; k < 4; ++k) roots[k] = scale * cpow(0.4 + 0.9 * I, k);
    for (int pass = 0; pass < 100; ++pass)
        for (int k = 0; k < 4; ++k) {
            double complex apart = leading;
            for (int other = 1; other < 4; ++other) apart *= roots[k] - roots[(k + other) % 4];
            roots[k] -= determinant(at, structure, roots[k]) / apart;
        }
    for (int k = 0; k < 4; ++k)
        if (creal(roots[k]) > 0 && cimag(roots[k]) < cimag(found)) found = roots[k];
    return found;
}

Flutter find_flutter(const Derivatives *table, int count, const Structure *structure)
{
    Flutter flutter = {NAN, NAN, NAN, cimag(least_damped(table, structure)) < 0};
    for (const Derivatives *row = table; !flutter.unstable_from_start && row + 1 < table + count;
         ++row) {
        if (cimag(least_damped(row + 1, structure)) >= 0) continue;
        double low = 0, high = 1;
        for (int k = 0; k < 40; ++k) {
            const Derivatives at = interpolated(row, (low + high) / 2);
            const double complex omega = least_damped(&at, structure);
            *(cimag(omega) < 0 ? &high : &low) = (low + high) / 2;
            flutter.frequency = creal(omega) / (2 * M_PI);
            flutter.reduced_velocity = at.reduced_velocity;
        }
        flutter.speed = flutter.reduced_velocity * flutter.frequency * structure->width;
        break;
    }
    return flutter;
}
