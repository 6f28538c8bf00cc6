#include "report/figure.h"

const char *const AXIS_LABELS[] = {"x, m", "y, m", "z, m"};

enum { LEFT_MARGIN = 72, TOP_MARGIN = 12, BOTTOM_MARGIN = 44 };

void put_text(FILE *page, const char *text)
{
    for (; *text; ++text)
        if (*text == '<' || *text == '>' || *text == '&' || *text == '"')
            fprintf(page, "&#%d;", *text);
        else
            fputc(*text, page);
}

Ticks choose_ticks(double low, double high, double intervals)
{
    const double least = fabs(high - low) / clamped(intervals, 1, MOST_TICKS - 1),
                 decade = pow(10, floor(log10(least)));
    const int multiple = least <= decade       ? 1
                         : least <= 2 * decade ? 2
                         : least <= 5 * decade ? 5
                                               : 10;
    const double step = multiple * decade, first = ceil(lesser(low, high) / step - 1e-9);
    Ticks ticks = {0};
    for (int k = 0; k < MOST_TICKS && (first + k) * step <= greater(low, high) + 1e-9 * step; ++k)
        ticks.at[ticks.count++] = (first + k) * step + 0.0; /* never -0 */
    return ticks;
}

Vec3 to_figure(const PlotAxes *axes, Vec3 point)
{
    const Box *window = &axes->window;
    return vec3(axes->width * (point.x - window->low.x) / box_size(*window).x,
                axes->height * (window->high.y - point.y) / box_size(*window).y, 0);
}

void figure_open(FILE *page, const PlotAxes *axes, double key_width)
{
    const double width = LEFT_MARGIN + axes->width + 20 + key_width,
                 height = TOP_MARGIN + axes->height + BOTTOM_MARGIN;
    fprintf(page, "<figure><svg role=\"img\" width=\"%.0f\" viewBox=\"%d %d %.0f %.0f\">\n", width,
            -LEFT_MARGIN, -TOP_MARGIN, width, height);
}

void figure_close(FILE *page, const PlotAxes *axes, const char *caption)
{
    const Box *window = &axes->window;
    Ticks ticks = choose_ticks(window->low.x, window->high.x, axes->width / 48);
    for (int k = 0; k < ticks.count; ++k) {
        const double x = to_figure(axes, vec3(ticks.at[k], 0, 0)).x;
        fprintf(page,
                "<path class=\"frame\" d=\"M%.1f %.0fv5\"/><text x=\"%.1f\" y=\"%.0f\" "
                "text-anchor=\"middle\">%.7g</text>\n",
                x, axes->height, x, axes->height + 19, ticks.at[k]);
    }
    ticks = choose_ticks(window->low.y, window->high.y, greater(axes->height / 30, 3));
    for (int k = 0; k < ticks.count; ++k) {
        const double y = to_figure(axes, vec3(0, ticks.at[k], 0)).y;
        fprintf(page,
                "<path class=\"frame\" d=\"M0 %.1fh-5\"/><text x=\"-8\" y=\"%.1f\" "
                "text-anchor=\"end\">%.7g</text>\n",
                y, y + 4, ticks.at[k]);
    }
    fprintf(page,
            "<rect class=\"frame\" width=\"%.0f\" height=\"%.0f\"/>\n"
            "<text x=\"%.0f\" y=\"%.0f\" text-anchor=\"middle\">%s</text>\n"
            "<text transform=\"translate(-58 %.0f) rotate(-90)\" "
            "text-anchor=\"middle\">%s</text>\n</svg><figcaption>",
            axes->width, axes->height, axes->width / 2, axes->height + 38, axes->x_label,
            axes->height / 2, axes->y_label);
    put_text(page, caption);
    fputs("</figcaption></figure>\n", page);
}
