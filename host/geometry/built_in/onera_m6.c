#include "geometry/built_in/onera_m6.h"

enum { TABLE_STEPS = 60, CHORD_STEPS = 2 * TABLE_STEPS, SPAN_STEPS = 40, TIP_STEPS = 24 };

/* Half thickness over chord at x/c = (1 - cos(pi k / 60)) / 2, sampled from the CAD model that
 * ONERA and NASA's Turbulence Modeling Resource publish under CC0. */
static const double HALF_THICKNESS[TABLE_STEPS + 1] = {
    0.0000000, 0.0045489, 0.0090923, 0.0135226, 0.0176540, 0.0212740, 0.0242276, 0.0265474,
    0.0284583, 0.0302595, 0.0320729, 0.0338682, 0.0356160, 0.0372932, 0.0388835, 0.0403772,
    0.0417669, 0.0430487, 0.0442196, 0.0452765, 0.0462128, 0.0470192, 0.0476829, 0.0481880,
    0.0485166, 0.0486503, 0.0485720, 0.0482678, 0.0477289, 0.0469532, 0.0459458, 0.0447192,
    0.0432929, 0.0416916, 0.0399441, 0.0380800, 0.0361284, 0.0341158, 0.0320643, 0.0299914,
    0.0279091, 0.0258256, 0.0237466, 0.0216765, 0.0196208, 0.0175875, 0.0155884, 0.0136389,
    0.0117584, 0.0099678, 0.0082897, 0.0067455, 0.0053503, 0.0041104, 0.0030290, 0.0021088,
    0.0013524, 0.0007620, 0.0003390, 0.0000848, 0.0000000};

/* As a function of k, the thickness is odd about the leading edge and even about the trailing edge.
 */
static double table_at(int k)
{
    return k < 0 ? -HALF_THICKNESS[-k] : HALF_THICKNESS[k > TABLE_STEPS ? 2 * TABLE_STEPS - k : k];
}

/* Odd stations are cubic interpolations, midway between two table entries. */
static double half_thickness(int station)
{
    const int k = station / 2;
    if (station % 2 == 0) return table_at(k);
    return (9 * (table_at(k) + table_at(k + 1)) - table_at(k - 1) - table_at(k + 2)) / 16;
}

/* Ribs run out along the upper side, round the tip, and back along the lower side. */
static Vec3 wing_point(int rib, int station)
{
    const double root_chord = 0.810491, tip_chord = 0.455914, sweep = radians(30);
    const double from_root = lesser(rib, 2 * SPAN_STEPS + TIP_STEPS - rib);
    const double eta = lesser(from_root / SPAN_STEPS, 1), y = eta * ONERA_M6_SEMISPAN;
    const double chord = root_chord + eta * (tip_chord - root_chord);
    const double x = y * tan(sweep) + chord * (1 - cos(M_PI * station / CHORD_STEPS)) / 2;
    const double turn = M_PI * clamped((double)(rib - SPAN_STEPS) / TIP_STEPS, 0, 1);
    const double radius = chord * half_thickness(station);
    return vec3(x, y + (turn < M_PI ? radius * sin(turn) : 0), radius * cos(turn));
}

Status onera_m6_wing(Surface *surface, Run *run)
{
    const int ribs = 2 * SPAN_STEPS + TIP_STEPS;
    for (int rib = 0; rib < ribs; ++rib) {
        /* The lower side's triangles mirror the upper side's. */
        const int inner = 2 * rib < ribs ? rib : rib + 1, outer = 2 * rib + 1 - inner;
        for (int k = 0; k < CHORD_STEPS; ++k) {
            const Vec3 a = wing_point(inner, k), b = wing_point(inner, k + 1);
            const Vec3 c = wing_point(outer, k + 1), d = wing_point(outer, k);
            TRY(surface_add(surface, (Facet){{a, b, d}}, run));
            TRY(surface_add(surface, (Facet){{b, c, d}}, run));
        }
    }
    return FUDO_OK;
}
