/* Line charts. */
#include "report/figure.h"

#include <string.h>

/* Okabe and Ito's palette, which is safe for the colour-blind. */
static const char *const COLOURS[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                      "#e69f00", "#56b4e9", "#555"};

static bool is_drawn(Vec3 point) { return isfinite(point.x + point.y); }

static Box window_of(const Curve *curves, int count)
{
    Box box = empty_box();
    for (const Curve *curve = curves; curve < curves + count; ++curve)
        for (int i = 0; i < curve->count; ++i)
            if (is_drawn(curve->points[i])) box = box_with(box, curve->points[i]);
    if (box.low.x > box.high.x) box = box_with(box, vec3(0, 0, 0));
    for (int d = 0; d < 2; ++d) {
        const double margin =
            greater(0.04 * box_size(box).at[d],
                    box.low.at[d] == 0 && box.high.at[d] == 0 ? 1 : 1e-5 * fabs(box.low.at[d]));
        box.low.at[d] -= margin, box.high.at[d] += margin;
    }
    return box;
}

static void draw_grid(FILE *page, const PlotAxes *axes)
{
    const Ticks ticks = choose_ticks(axes->window.low.y, axes->window.high.y, axes->height / 30);
    for (int k = 0; k < ticks.count; ++k)
        fprintf(page, "<path class=\"grid\" d=\"M0 %.1fh%.0f\"/>",
                to_figure(axes, vec3(0, ticks.at[k], 0)).y, axes->width);
}

static void draw_curve(FILE *page, const PlotAxes *axes, const Curve *curve, const char *colour,
                       bool marks_points)
{
    fprintf(page, "<path class=\"curve\" stroke=\"%s\" d=\"", colour);
    Vec3 last = vec3(NAN, NAN, 0);
    for (int i = 0; i < curve->count; ++i) {
        const Vec3 at = to_figure(axes, curve->points[i]);
        if (distance(at, last) < 0.7) continue; /* too close to see */
        if (is_drawn(at)) fprintf(page, "%c%.1f %.1f", is_drawn(last) ? 'L' : 'M', at.x, at.y);
        last = at;
    }
    fputs("\"/>\n", page);
    for (int i = 0; marks_points && i < curve->count; ++i) {
        const Vec3 at = to_figure(axes, curve->points[i]);
        if (is_drawn(at))
            fprintf(page, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"3\" fill=\"%s\"/>", at.x, at.y,
                    colour);
    }
}

void draw_chart(FILE *page, const Chart *chart, const Curve *curves, int count)
{
    const bool has_key = count && curves->label;
    PlotAxes axes = {window_of(curves, count), chart->x_label, chart->y_label, has_key ? 400 : 480,
                     300};
    if (chart->y_down) {
        const double top = axes.window.low.y;
        axes.window.low.y = axes.window.high.y, axes.window.high.y = top;
    }
    double key_width = has_key ? 80 : 0;
    for (int c = 0; c < count && has_key; ++c)
        key_width = clamped(28 + 6.5 * (double)strlen(curves[c].label), key_width, 300);
    figure_open(page, &axes, key_width);
    draw_grid(page, &axes);
    for (int c = 0; c < count; ++c) {
        const char *colour = COLOURS[c % COUNT_OF(COLOURS)];
        draw_curve(page, &axes, &curves[c], colour, chart->marks_points);
        if (!has_key || c >= 16) continue;
        fprintf(page,
                "<path class=\"curve\" stroke=\"%s\" d=\"M%.0f %dh14\"/><text x=\"%.0f\" y=\"%d\">",
                colour, axes.width + 8, 8 + 18 * c, axes.width + 26, 12 + 18 * c);
        put_text(page, curves[c].label);
        fputs("</text>\n", page);
    }
    figure_close(page, &axes, chart->caption);
}
