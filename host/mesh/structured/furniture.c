#include "mesh/structured/furniture.h"

/* Sutherland-Hodgman clipping: the signed area of a triangle's part inside a convex cell. */
static double area_inside(Vec3 a, Vec3 b, Vec3 c, const Vec3 cell[4])
{
    Vec3 points[12] = {a, b, c}, kept[12];
    int count = 3;
    for (int k = 0; k < 4; ++k) {
        const Vec3 edge = minus(cell[(k + 1) % 4], cell[k]);
        int size = 0;
        for (int i = 0; i < count && size + 2 <= COUNT_OF(kept); ++i) {
            const Vec3 from = points[i], to = points[(i + 1) % count];
            const double near = cross(edge, minus(from, cell[k])).z,
                         far = cross(edge, minus(to, cell[k])).z;
            if (near >= 0) kept[size++] = from;
            if (near * far < 0) kept[size++] = between(from, to, near / (near - far));
        }
        for (count = 0; count < size; ++count) points[count] = kept[count];
    }
    return polygon_area(points, count);
}

/* From Idelchik's handbook: a thin perforated plate, and a grid of round bars. */
double screen_loss(Screen screen, double porosity)
{
    const double open = greater(porosity, 0.02);
    return screen == SHARP_SCREEN ? pow((1 + 0.707 * sqrt(1 - open) - open) / open, 2)
                                  : 1.3 * (1 - open) + pow(1 / open - 1, 2);
}

double add_furniture_drag(const Block *block, const Outline *part, double loss, double *drag)
{
    const Box bounds = outline_bounds(part);
    const double area = polygon_area(part->points, part->count),
                 thickness = fabs(area) / longest_side(bounds);
    double wetted = 0;
    for (int j = 0; j + 1 < block->ny; ++j)
        for (int i = 0; i + 1 < block->nx; ++i) {
            Vec3 cell[4];
            block_cell(block, i, j, cell);
            if (distance_to_box(bounds, cell[0]) >
                distance(cell[0], cell[2]) + distance(cell[1], cell[3]))
                continue;
            double fraction = 0;
            for (int k = 2; k < part->count; ++k)
                fraction +=
                    area_inside(part->points[0], part->points[k - 1], part->points[k], cell) / area;
            drag[j * (block->nx - 1) + i] +=
                greater(fraction, 0) * fabs(area) * loss / (2 * thickness);
            wetted += fraction;
        }
    return wetted;
}
