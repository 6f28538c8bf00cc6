#include "geometry/built_in/wing_body.h"

#include "geometry/built_in/naca.h"

enum { CHORD_STEPS = 80, RIBS_A_SIDE = 20, FRAMES = 160, STRINGERS = 128 };

/* A lofted surface: each row of points is a closed section. */
typedef Vec3 Loft(int row, int column);

static Status add_loft(Loft *loft, int rows, int columns, Surface *surface, Run *run)
{
    for (int i = 0; i < rows; ++i)
        for (int j = 0; j < columns; ++j)
            TRY(surface_add_quad(surface, loft(i, j), loft(i + 1, j),
                                 loft(i + 1, (j + 1) % columns), loft(i, (j + 1) % columns), run));
    return FUDO_OK;
}

/* A trapezoid of taper 0.3, filled out to an unswept trailing edge inboard of the kink. */
static Vec3 wing_point(int rib, int station)
{
    const double semispan = WING_BODY_SEMISPAN, kink = 0.4,
                 root_chord = WING_BODY_AREA / (1.3 * semispan);
    const double side = (double)(rib - RIBS_A_SIDE) / RIBS_A_SIDE, eta = fabs(side);
    const double inboard = greater(kink - eta, 0), sweep = semispan * tan(radians(27.1));
    const double chord = root_chord * (1 - 0.7 * greater(eta, kink)) + inboard * sweep;
    const double twist = radians(3 - 3.5 * eta);
    const int from_nose = station > CHORD_STEPS ? 2 * CHORD_STEPS - station : station;
    const Vec3 at =
        naca_point(0.015, 0.6, 0.11 + 0.075 * inboard,
                   (1 - cos(M_PI * from_nose / CHORD_STEPS)) / 2, station > CHORD_STEPS ? -1 : 1);
    return vec3(0.38 + eta * sweep + chord * (at.x * cos(twist) + at.y * sin(twist)),
                side * semispan,
                -0.03 + eta * semispan * tan(radians(4.8)) +
                    chord * (at.y * cos(twist) - at.x * sin(twist)));
}

/* The first and last rows close the tips by collapsing their sections onto the camber line. */
static Vec3 closed_wing_point(int row, int station)
{
    const int rib = (int)clamped(row - 1, 0, 2 * RIBS_A_SIDE);
    const Vec3 point = wing_point(rib, station);
    if (rib == row - 1) return point;
    return scaled(plus(point, wing_point(rib, 2 * CHORD_STEPS - station)), 0.5);
}

/* An elliptic nose, a cylinder, and a tail that sweeps up to a point. */
static Vec3 fuselage_point(int frame, int stringer)
{
    const double length = 1.192, radius = 0.074, nose = 0.22, tail = 0.44;
    const double x = length * (1 - cos(M_PI * frame / FRAMES)) / 2;
    const double fore = greater(1 - x / nose, 0), aft = greater(1 - (length - x) / tail, 0);
    const double r = radius * sqrt(1 - fore * fore) * (1 - aft * aft);
    const double turn = 2 * M_PI * stringer / STRINGERS;
    return vec3(x, r * sin(turn), 0.6 * radius * aft * aft - r * cos(turn));
}

Status wing_body_parts(Surface *surface, Run *run)
{
    TRY(surface_start_part(surface, "wing", run));
    TRY(add_loft(closed_wing_point, 2 * RIBS_A_SIDE + 2, 2 * CHORD_STEPS, surface, run));
    TRY(surface_start_part(surface, "fuselage", run));
    return add_loft(fuselage_point, FRAMES, STRINGERS, surface, run);
}
