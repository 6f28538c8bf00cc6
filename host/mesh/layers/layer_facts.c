/* How much of the wall has its layers and follows the surface, and where it does not. */
#include "mesh/layers/slicing.h"

/* A wall face whose centre is this many cell sizes from the surface does not follow it. */
static const double OFF_SURFACE_SIZES = 0.3;

typedef struct {
    Vec3 centre;
    double area;
    double spacing, growth; /* of its layers */
    bool is_in[2];          /* the regions short of layers and off the surface */
} Footprint;

static Footprint footprint_of(const Columns *columns, const Column *column, WallLayers layers)
{
    Footprint print = {0};
    const GridLine *lines = columns->lines;
    const Vec3 first = lines[column->line[0]].foot;
    Vec3 area = {0};
    bool is_doubtful = false;
    for (int k = 0; k < column->count; ++k) {
        const GridLine *line = &lines[column->line[k]];
        const GridLine *next = &lines[column->line[corner_after(column, k)]];
        print.centre = moved(print.centre, line->foot, 1.0 / column->count);
        area = moved(area, cross(minus(line->foot, first), minus(next->foot, first)), 0.5);
        is_doubtful |= line->support == OFF_SURFACE || dot(line->normal, next->normal) < 0.7;
    }
    print.area = columns->dim == 3 ? norm(area) : distance(first, lines[column->line[1]].foot);
    print.is_in[1] =
        is_doubtful && !facet_tree_requests_finer(columns->surface, print.centre,
                                                  OFF_SURFACE_SIZES * column->size, INFINITY);
    if (layers.count) {
        const LineHeights heights = heights_of(&lines[column->line[0]], layers);
        print.spacing = heights.first, print.growth = heights.ratio;
    }
    return print;
}

static Status find_region(const Columns *columns, const Footprint *prints, int which, double total,
                          WallRegion *region, Run *run)
{
    SCRATCH(scratch);
    int *piece;
    double *area;
    ALLOCATE(&scratch, piece, columns->count);
    ALLOCATE(&scratch, area, columns->count);
    for (int c = 0; c < columns->count; ++c) {
        piece[c] = c;
        for (int k = 0; prints[c].is_in[which] && k < columns->columns[c].count; ++k) {
            const int other = columns->columns[c].beside[k];
            if (other >= 0 && other < c && prints[other].is_in[which])
                piece[find_root(piece, other)] = c;
        }
    }
    for (int c = 0; c < columns->count; ++c)
        if (prints[c].is_in[which]) {
            area[find_root(piece, c)] += prints[c].area;
            region->share += prints[c].area / total;
        }
    while (region->place_count < MOST_PLACES && columns->count) {
        int largest = 0, widest = -1;
        for (int c = 0; c < columns->count; ++c)
            if (area[c] > area[largest]) largest = c;
        if (area[largest] == 0) break;
        for (int c = 0; c < columns->count; ++c)
            if (find_root(piece, c) == largest &&
                (widest < 0 || prints[c].area > prints[widest].area))
                widest = c;
        region->places[region->place_count++] = prints[widest].centre;
        area[largest] = 0;
    }
    return FUDO_OK;
}

Status find_layer_facts(const Columns *columns, WallLayers layers, const int *cell_of_prism,
                        LayerFacts *facts, Run *run)
{
    SCRATCH(scratch);
    Footprint *prints;
    double total = 1e-300;
    ALLOCATE(&scratch, prints, columns->count);
#pragma omp parallel for schedule(dynamic, 256)
    for (int c = 0; c < columns->count; ++c) {
        const int *cells = cell_of_prism + (size_t)c * (layers.count + 1);
        prints[c] = footprint_of(columns, &columns->columns[c], layers);
        for (int k = 0; k < layers.count; ++k) prints[c].is_in[0] |= cells[k] == cells[k + 1];
    }
    *facts = (LayerFacts){true, .count = layers.count};
    for (int c = 0; c < columns->count; ++c) total += prints[c].area;
    for (int c = 0; c < columns->count; ++c) {
        facts->wall_spacing += prints[c].spacing * prints[c].area / total;
        facts->growth += prints[c].growth * prints[c].area / total;
    }
    TRY(find_region(columns, prints, 0, total, &facts->short_of_layers, run));
    return find_region(columns, prints, 1, total, &facts->off_surface, run);
}
