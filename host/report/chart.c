/* Line charts. */
#include "report/figure.h"

#include "io/text/text.h"

#include <ctype.h>

const char *quantity_named(const char *label)
{
    /* The key, and its other names without case, blanks or underscores. */
    static const char *const NAMES[][2] = {
        {"alpha", "alpha alfa α aoa angle angleofattack incidence"},
        {"beta", "beta β sideslip"},
        {"mach", "mach m ma machnumber"},
        {"yaw", "yaw yawangle psi ψ"},
        {"slant", "slant"},
        {"pitch", "pitch"},
        {"clearance", "clearance"},
        {"ride_height", "rideheight"},
        {"speed", "speed wind windspeed"},
        {"reduced_velocity", "reducedvelocity u/fb ur vr u* v*"},
        {"span_fraction", "spanfraction eta η 2y/b y/b y/s"},
        {"x_over_c", "xoverc x/c x/l"},
        {"x_over_b", "xoverb x/b"},
        {"x", "x"},
        {"cl", "cl"},
        {"cd", "cd"},
        {"cm", "cm"},
        {"cs", "cs cy"},
        {"c_roll", "croll"},
        {"c_yaw", "cyaw cn"},
        {"cl_front", "clfront frontcl clf"},
        {"cl_rear", "clrear rearcl clr"},
        {"cd_depth", "cddepth cdbyh"},
        {"lift_to_drag", "lifttodrag l/d cl/cd"},
        {"strouhal", "strouhal st"},
        {"cp", "cp cpupper cpu"},
        {"cp_lower", "cplower cpl"},
        {"cf", "cf"},
        {"drag", "drag"},
        {"lift", "lift"},
        {"h1", "h1 h1*"},
        {"h2", "h2 h2*"},
        {"h3", "h3 h3*"},
        {"h4", "h4 h4*"},
        {"a1", "a1 a1*"},
        {"a2", "a2 a2*"},
        {"a3", "a3 a3*"},
        {"a4", "a4 a4*"}};
    char name[48];
    size_t length = 0;
    for (; *label && *label != ',' && length < sizeof name; ++label)
        if (!strchr(" _", *label)) name[length++] = (char)tolower((unsigned char)*label);
    for (int k = 0; k < COUNT_OF(NAMES) && length; ++k)
        if (is_listed(name, length, NAMES[k][1])) return NAMES[k][0];
    return NULL;
}

bool has_chart(const char *text, const char *x, const char *y)
{
    char keys[96];
    snprintf(keys, sizeof keys, "\"keys\":[\"%s\",\"%s\"]", x, y);
    return strstr(text, keys);
}

/* A long curve keeps only the points that a screen can tell apart. */
static json_t *curve_data(const Curve *curve)
{
    enum { RESOLVED = 2000 };
    SCRATCH(scratch);
    double(*points)[2] = arena_allocate(&scratch, curve->count, sizeof *points);
    Box box = empty_box();
    Vec3 last = vec3(NAN, NAN, 0);
    size_t count = 0;
    for (int i = 0; i < curve->count; ++i)
        if (isfinite(curve->points[i].x + curve->points[i].y))
            box = box_with(box, curve->points[i]);
    const Vec3 least = scaled(box_size(box), curve->count > RESOLVED ? 1.0 / RESOLVED : 0);
    for (const Vec3 *at = curve->points; points && at < curve->points + curve->count; ++at) {
        if (fabs(at->x - last.x) < least.x && fabs(at->y - last.y) <= 2 * least.y) continue;
        last = *at;
        points[count][0] = (float)at->x, points[count++][1] = (float)at->y; /* which deflate well */
    }
    return json_pack("{ss* so}", "label", curve->label ? as_utf8(&scratch, curve->label) : NULL,
                     "points", points ? packed(points, 2 * count, sizeof **points) : NULL);
}

void draw_chart(FILE *page, const Chart *chart, const Curve *curves, int count)
{
    SCRATCH(scratch);
    json_t *list = json_array();
    for (int c = 0; c < count; ++c) json_array_append_new(list, curve_data(&curves[c]));
    put_figure(page, "chart", chart->caption,
               json_pack("{s[ss] s[s?s?] sb sb so}", "labels", as_utf8(&scratch, chart->x_label),
                         chart->y_label, "keys", quantity_named(chart->x_label),
                         quantity_named(chart->y_label), "down", chart->y_down, "marks",
                         chart->marks_points, "curves", list));
}
