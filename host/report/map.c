/* Colour maps: a PNG inside an SVG frame. */
#include "report/figure.h"

#include <png.h>
#include <string.h>

/* Palette indices. The shades of the colour scale follow BLANK and GREY. */
enum { BLANK, GREY, FIRST_SHADE, SHADES = 64 };

static const double PIXELS_PER_POINT = 1.5;

/* Stops of viridis (Smith and van der Walt), and of a blue to red scale after Brewer. */
static const uint32_t RISING[] = {0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c,
                                  0x28ae80, 0x5ec962, 0xaddc30, 0xfde725};
static const uint32_t SIGNED[] = {0x053061, 0x2f79b5, 0x6bacd1, 0xc2ddec, 0xf7f7f7,
                                  0xfbccb4, 0xe48066, 0xba2832, 0x67001f};
static const uint32_t NAMED[] = {0xbfdcf0, 0x4d4d4d, 0xd55e00, 0xf0e442, 0x009e73};

static uint32_t colour_of(Colours colours, int pixel)
{
    if (pixel < FIRST_SHADE) return pixel == GREY ? 0xc8c8c8 : 0xffffff;
    if (colours == NAMED_COLOURS) return NAMED[(pixel - FIRST_SHADE) % COUNT_OF(NAMED)];
    const uint32_t *stops = colours == RISING_COLOURS ? RISING : SIGNED;
    const double place = (pixel - FIRST_SHADE + 0.5) / SHADES * (COUNT_OF(RISING) - 1),
                 part = place - floor(place);
    uint32_t colour = 0;
    for (int shift = 0; shift < 24; shift += 8)
        colour |= (uint32_t)lround((1 - part) * (stops[(int)place] >> shift & 255) +
                                   part * (stops[(int)place + 1] >> shift & 255))
                  << shift;
    return colour;
}

Status map_start(Map *map, Arena *arena, Run *run)
{
    const Vec3 size = box_size(map->window);
    const double aspect = clamped(size.y / size.x, 0.2, 4),
                 width = round(lesser(400, 420 / aspect));
    map->axes = (PlotAxes){map->window, map->x_label, map->y_label, width, round(width * aspect)};
    map->columns = (int)(PIXELS_PER_POINT * map->axes.width);
    map->rows = (int)(PIXELS_PER_POINT * map->axes.height);
    if (!(map->high > map->low))
        map->low = isfinite(map->low) ? map->low : 0,
        map->high = map->low + greater(1e-6 * fabs(map->low), 1e-12);
    ALLOCATE(arena, map->pixels, map->columns * map->rows);
    return FUDO_OK;
}

/* Scan-line fill, from the polygon's first crossing of each row to its last. */
void map_polygon(Map *map, const Vec3 *corners, int count, double value)
{
    const double shade = map->colours == NAMED_COLOURS
                             ? value
                             : SHADES * (value - map->low) / (map->high - map->low);
    const int pixel = isnan(value) ? GREY : FIRST_SHADE + (int)clamped(shade, 0, SHADES - 1);
    const Box *window = &map->window;
    const double per_x = map->columns / box_size(*window).x,
                 per_y = map->rows / box_size(*window).y;
    double top = -INFINITY, bottom = INFINITY;
    for (int k = 0; k < count; ++k)
        top = greater(top, corners[k].y), bottom = lesser(bottom, corners[k].y);
    const double last_row = lesser((window->high.y - bottom) * per_y - 0.5, map->rows - 1);
    for (int row = (int)ceil(clamped((window->high.y - top) * per_y - 0.5, 0, map->rows));
         row <= last_row; ++row) {
        const double y = clamped(window->high.y - (row + 0.5) / per_y, bottom, top); /* rounding */
        double left = INFINITY, right = -INFINITY;
        for (int k = 0; k < count; ++k) {
            const Vec3 a = corners[k], b = corners[k + 1 < count ? k + 1 : 0];
            if (a.y == b.y || (a.y - y) * (b.y - y) > 0) continue;
            const double x =
                (a.x + (b.x - a.x) * (y - a.y) / (b.y - a.y) - window->low.x) * per_x - 0.5;
            left = lesser(left, x), right = greater(right, x);
        }
        const int first = (int)ceil(clamped(left, 0, map->columns)),
                  past = (int)clamped(right + 1, 0, map->columns);
        if (past > first)
            memset(map->pixels + (size_t)row * map->columns + first, pixel, past - first);
        for (int column = first; map->pixel_ids && column < past; ++column)
            map->pixel_ids[(size_t)row * map->columns + column] = map->polygon_id;
    }
}

static void put_base64(FILE *page, const uint8_t *bytes, size_t size)
{
    static const char DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t i = 0; i < size; i += 3) {
        uint32_t group = 0;
        for (size_t k = 0; k < 3; ++k) group = group << 8 | (i + k < size ? bytes[i + k] : 0);
        for (size_t k = 0; k < 4; ++k)
            fputc_unlocked(i + k <= size ? DIGITS[group >> (18 - 6 * k) & 63] : '=', page);
    }
}

static Status put_picture(FILE *page, const Map *map, Run *run)
{
    SCRATCH(scratch);
    uint8_t palette[FIRST_SHADE + SHADES][3], *png;
    for (int pixel = 0; pixel < COUNT_OF(palette); ++pixel)
        for (int k = 0; k < 3; ++k)
            palette[pixel][k] = colour_of(map->colours, pixel) >> (16 - 8 * k) & 255;
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = map->columns,
                       .height = map->rows,
                       .format = PNG_FORMAT_RGB_COLORMAP,
                       .flags = PNG_IMAGE_FLAG_FAST,
                       .colormap_entries = COUNT_OF(palette)};
    png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
    ALLOCATE(&scratch, png, size);
    if (!png_image_write_to_memory(&image, png, &size, 0, map->pixels, 0, palette))
        return FAILURE(run, "cannot draw the report: %s", image.message);
    fprintf(page,
            "<image width=\"%.0f\" height=\"%.0f\" preserveAspectRatio=\"none\" "
            "href=\"data:image/png;base64,",
            map->axes.width, map->axes.height);
    put_base64(page, png, size);
    fputs("\"/>\n", page);
    return FUDO_OK;
}

static void draw_key(FILE *page, const Map *map)
{
    const double x = map->axes.width + 10, height = map->axes.height;
    for (int k = 0; map->names && map->names[k]; ++k)
        if (*map->names[k])
            fprintf(page,
                    "<rect x=\"%.0f\" y=\"%d\" width=\"12\" height=\"12\" fill=\"#%06x\"/><text "
                    "x=\"%.0f\" y=\"%d\">%s</text>\n",
                    x, 18 * k, colour_of(map->colours, FIRST_SHADE + k), x + 17, 18 * k + 11,
                    map->names[k]);
    if (map->names) return;
    /* Each bar hangs from the top, and the next covers all but its lowest strip. */
    for (int shade = 0; shade < SHADES; ++shade)
        fprintf(page, "<rect x=\"%.0f\" width=\"12\" height=\"%.1f\" fill=\"#%06x\"/>", x,
                height * (SHADES - shade) / SHADES, colour_of(map->colours, FIRST_SHADE + shade));
    const Ticks ticks = choose_ticks(map->low, map->high, greater(height / 28, 4));
    for (int k = 0; k < ticks.count; ++k)
        fprintf(page, "<text x=\"%.0f\" y=\"%.1f\">%.8g</text>\n", x + 17,
                height * (map->high - ticks.at[k]) / (map->high - map->low) + 4, ticks.at[k]);
}

Status draw_map(FILE *page, const Map *map, Run *run)
{
    figure_open(page, &map->axes, 80);
    TRY(put_picture(page, map, run));
    if (map->streamlines)
        fprintf(page, "<path fill=\"none\" stroke=\"#111\" stroke-width=\"0.45\" d=\"%s\"/>\n",
                map->streamlines);
    draw_key(page, map);
    figure_close(page, &map->axes, map->caption);
    return FUDO_OK;
}
