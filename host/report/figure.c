#include "report/figure.h"

enum { LEFT_MARGIN = 72, TOP_MARGIN = 12, BOTTOM_MARGIN = 44 };

void put_text(FILE *page, const char *text)
{
    for (; *text; ++text)
        if (*text == '<' || *text == '>' || *text == '&' || *text == '"')
            fprintf(page, "&#%d;", *text);
        else
            fputc(*text, page);
}

int choose_ticks(double low, double high, double room, double ticks[MOST_TICKS])
{
    const double least = fabs(high - low) / clamped(room, 1, MOST_TICKS - 1),
                 decade = pow(10, floor(log10(least)));
    const double step = decade * (least <= decade       ? 1
                                  : least <= 2 * decade ? 2
                                  : least <= 5 * decade ? 5
                                                        : 10);
    const double first = ceil(lesser(low, high) / step - 1e-9);
    int count = 0;
    for (; count < MOST_TICKS && (first + count) * step <= greater(low, high) + 1e-9 * step;
         ++count)
        ticks[count] = (first + count) * step + 0.0;
    return count;
}

Vec3 figure_place(const Scales *axes, Vec3 point)
{
    const Box *window = &axes->window;
    return vec3(axes->width * (point.x - window->low.x) / box_size(*window).x,
                axes->height * (window->high.y - point.y) / box_size(*window).y, 0);
}

void figure_open(FILE *page, const Scales *axes, double aside)
{
    const double width = LEFT_MARGIN + axes->width + 20 + aside,
                 height = TOP_MARGIN + axes->height + BOTTOM_MARGIN;
    fprintf(page, "<figure><svg role=\"img\" width=\"%.0f\" viewBox=\"%d %d %.0f %.0f\">\n", width,
            -LEFT_MARGIN, -TOP_MARGIN, width, height);
}

void figure_close(FILE *page, const Scales *axes, const char *caption)
{
    const Box *window = &axes->window;
    double ticks[MOST_TICKS];
    for (int k = 0, count = choose_ticks(window->low.x, window->high.x, axes->width / 48, ticks);
         k < count; ++k) {
        const double x = figure_place(axes, vec3(ticks[k], 0, 0)).x;
        fprintf(page,
                "<path class=\"frame\" d=\"M%.1f %.0fv5\"/><text x=\"%.1f\" y=\"%.0f\" "
                "text-anchor=\"middle\">%.7g</text>\n",
                x, axes->height, x, axes->height + 19, ticks[k]);
    }
    for (int k = 0, count = choose_ticks(window->low.y, window->high.y,
                                         greater(axes->height / 30, 3), ticks);
         k < count; ++k) {
        const double y = figure_place(axes, vec3(0, ticks[k], 0)).y;
        fprintf(page,
                "<path class=\"frame\" d=\"M0 %.1fh-5\"/><text x=\"-8\" y=\"%.1f\" "
                "text-anchor=\"end\">%.7g</text>\n",
                y, y + 4, ticks[k]);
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
