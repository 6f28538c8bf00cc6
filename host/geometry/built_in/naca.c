#include "geometry/built_in/naca.h"

#include <string.h>
#include <strings.h>

bool is_naca_name(const char *name)
{
    const size_t length = strlen(name);
    return (length == 8 || length == 9) && !strncasecmp(name, "naca", 4) &&
           strspn(name + 4, "0123456789") == length - 4;
}

/* The NACA thickness law, extended to its zero at x = 1.0089 and rescaled to unit chord. */
static double half_thickness(double thickness, double x)
{
    const double closes_at = 1.008930411365, s = x * closes_at;
    return 5 * thickness / closes_at *
           (0.2969 * sqrt(s) - s * (0.1260 + s * (0.3516 - s * (0.2843 - s * 0.1015))));
}

Vec3 naca_point(double camber, double camber_x, double thickness, double x, int side)
{
    if (x >= 1) return vec3(1, 0, 0);
    const double extent = x < camber_x ? camber_x : 1 - camber_x, u = (x - camber_x) / extent;
    const Vec3 normal = unit(vec3(2 * camber * u / extent, 1, 0));
    return moved(vec3(x, camber * (1 - u * u), 0), normal, side * half_thickness(thickness, x));
}

/* The five-digit mean lines for a design lift coefficient of 0.3, by the second and third digits:
 *   y = k1 / 6 (k (x - r)^3 - k21 (1 - r)^3 x - r^3 x + r^3),  k = 1 before x = r and k21 behind.
 * Only a reflexed one has a k21. */
typedef struct {
    double r, k1, k21;
} MeanLine;

static const MeanLine MEAN_LINES[10][10] = {[1] = {{0.0580, 361.4, 0}},
                                            [2] = {{0.1260, 51.64, 0}, {0.1300, 51.99, 0.000764}},
                                            [3] = {{0.2025, 15.957, 0}, {0.2170, 15.793, 0.00677}},
                                            [4] = {{0.2900, 6.643, 0}, {0.3180, 6.520, 0.0303}},
                                            [5] = {{0.3910, 3.230, 0}, {0.4410, 3.191, 0.1355}}};

static Vec3 section_point(const int *digit, int digits, double thickness, double x, int side)
{
    if (digits == 4 || x >= 1)
        return naca_point(digit[0] / 100.0, digit[1] / 10.0, thickness, x, side);
    const MeanLine line = MEAN_LINES[digit[1]][digit[2]];
    const double scale = digit[0] / 2.0 * line.k1 / 6, k = x < line.r ? 1 : line.k21;
    const double fall = line.k21 * pow(1 - line.r, 3) + pow(line.r, 3);
    const double y = x > 0 ? scale * (k * pow(x - line.r, 3) - fall * x + pow(line.r, 3)) : 0;
    const Vec3 normal = unit(vec3(scale * (fall - 3 * k * pow(x - line.r, 2)), 1, 0));
    return moved(vec3(x, y, 0), normal, side * half_thickness(thickness, x));
}

Status naca_section(const char *name, Surface *surface, Run *run)
{
    enum { PIECES = 1000 };
    const int digits = strlen(name) == 8 ? 4 : 5;
    int digit[5] = {0};
    for (int k = 0; k < digits; ++k) digit[k] = name[4 + k] - '0';
    const double thickness = digit[digits - 2] / 10.0 + digit[digits - 1] / 100.0;
    if (thickness == 0) return BAD_INPUT(run, "%s: the thickness, its last two digits, is 0", name);
    if (digit[0] > 0 && digit[1] == 0)
        return BAD_INPUT(run, "%s: the position of maximum camber, its second digit, is 0", name);
    if (digits == 5 && digit[0] == 6 && digit[1] >= 3)
        return BAD_INPUT(run, "%s: this names the NACA 6%d-%s; give a 6-series section as a file",
                         name, digit[1], name + 6);
    if (digits == 5 && digit[0] > 0 && MEAN_LINES[digit[1]][digit[2]].r == 0)
        return BAD_INPUT(run,
                         "%s: the second and third of five digits are 10, 20, 30, 40 or 50, or 21, "
                         "31, 41 or 51 if reflexed; give a 6-series section as a file",
                         name);
    if (digits == 5 && digit[0] > 4)
        run_say(run, FUDO_WARNING,
                "%s is taken as a five-digit section with a design lift coefficient of %g, though "
                "those in use have up to 0.6; give a section of another series as a file",
                name, 0.15 * digit[0]);
    for (int side = -1; side <= 1; side += 2) {
        Vec3 last = section_point(digit, digits, thickness, 0, side);
        for (int k = 1; k <= PIECES; ++k) {
            const double x = (1 - cos(M_PI * k / PIECES)) / 2;
            const Vec3 next = section_point(digit, digits, thickness, x, side);
            TRY(surface_add(surface, segment(last, next), run));
            last = next;
        }
    }
    return FUDO_OK;
}
