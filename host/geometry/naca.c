#include "geometry/naca.h"

#include <string.h>
#include <strings.h>

bool is_naca_name(const char *name)
{
    return strlen(name) == 8 && !strncasecmp(name, "naca", 4) &&
           strspn(name + 4, "0123456789") == 4;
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

Status naca_section(const char *name, Surface *surface, Run *run)
{
    enum { PIECES = 1000 };
    const char *digit = name + 4;
    const double camber = (digit[0] - '0') / 100.0, camber_x = (digit[1] - '0') / 10.0;
    const double thickness = (digit[2] - '0') / 10.0 + (digit[3] - '0') / 100.0;
    if (thickness == 0) return BAD_INPUT(run, "%s: the thickness, its last two digits, is 0", name);
    if (camber > 0 && camber_x == 0)
        return BAD_INPUT(run, "%s: the position of maximum camber, its second digit, is 0", name);
    for (int side = -1; side <= 1; side += 2) {
        Vec3 last = naca_point(camber, camber_x, thickness, 0, side);
        for (int k = 1; k <= PIECES; ++k) {
            const double x = (1 - cos(M_PI * k / PIECES)) / 2;
            const Vec3 next = naca_point(camber, camber_x, thickness, x, side);
            TRY(surface_add(surface, segment(last, next), run));
            last = next;
        }
    }
    return FUDO_OK;
}
