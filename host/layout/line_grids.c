/* Metrics of an O-grid, stored by wall-normal line. Multigrid levels are semi-coarsened: they merge
 * neighbouring lines and keep every cell along a line. */
#include "layout/line_grids.h"

#include "layout/reals.h"

enum { FEWEST_LINES = 12 };

/* Line l of a level merges the block's lines from edge[l] up to edge[l + 1]. */
typedef struct {
    int count;
    int *edge, *place; /* `place` is a line's index after sorting by colour */
} Level;

typedef struct {
    double volume, drag;
    Vec3 centre;
} Cell;

static Cell cell_of(const LineGrids *grids, const Level *level, int line, int j)
{
    Cell cell = {0};
    line = (line + level->count) % level->count;
    for (int i = level->edge[line]; i < level->edge[line + 1]; ++i) {
        Vec3 corners[4];
        block_cell(grids->block, i, j, corners);
        const double volume = polygon_area(corners, 4);
        cell.volume += volume;
        cell.centre = between(cell.centre,
                              between(between(corners[0], corners[2], 0.5),
                                      between(corners[1], corners[3], 0.5), 0.5),
                              volume / cell.volume);
        if (grids->drag) cell.drag += grids->drag[j * (grids->block->nx - 1) + i];
    }
    return cell;
}

static void set_tile(const LineGrids *grids, void *tiles, int item, const double *values, int width)
{
    for (int k = 0; k < width; ++k)
        set_real(tiles, grids->real_size, tile_index(item, width) + (size_t)k * SLICE, values[k]);
}

/* A coarse face merges several of the block's; only its area and conductance are used. */
static void face_metrics(const LineGrids *grids, const Level *level, const Level *finest, int line,
                         int j, int side, double *tile)
{
    static const int FIRST_CORNER[] = {[WEST] = 3, [EAST] = 1, [SOUTH] = 0, [NORTH] = 2};
    const Block *block = grids->block;
    const int from = level->edge[line], past = level->edge[line + 1];
    const bool is_boundary = (side == SOUTH && j == 0) || (side == NORTH && j + 2 == block->ny);
    double conductance = 0;
    for (int i = side == EAST ? past - 1 : from; i < (side == WEST ? from + 1 : past); ++i) {
        Vec3 corners[4];
        block_cell(block, i, j, corners);
        const Vec3 a = corners[FIRST_CORNER[side]], b = corners[(FIRST_CORNER[side] + 1) % 4];
        const Vec3 area = vec3(b.y - a.y, a.x - b.x, 0), middle = between(a, b, 0.5);
        const Cell own = cell_of(grids, finest, i, j);
        const Cell other = is_boundary ? (Cell){own.volume, 0, middle}
                                       : cell_of(grids, finest, i + (side == EAST) - (side == WEST),
                                                 j + (side == NORTH) - (side == SOUTH));
        const Vec3 step = minus(other.centre, own.centre);
        const double gap = greater(dot(step, unit(area)), 0.2 * norm(step));
        const double across = side == WEST ? 0 : side == EAST ? 1 : 0.5;
        const Vec3 wall = between(block_node(block, i), block_node(block, i + 1), across);
        const double height = distance(middle, wall);
        conductance += norm(area) / gap;
        tile[FACE_X] += area.x, tile[FACE_Y] += area.y, tile[FACE_SIZE] += norm(area);
        tile[FACE_SWEEP] += cross(middle, area).z;
        tile[FACE_SKEW_X] = area.x - norm(area) / gap * step.x;
        tile[FACE_SKEW_Y] = area.y - norm(area) / gap * step.y;
        tile[FACE_MIXING] = pow(
            lesser(grids->smagorinsky * sqrt((own.volume + other.volume) / 2), 0.41 * height), 2);
    }
    tile[FACE_DISTANCE] = tile[FACE_SIZE] / conductance * (side < SOUTH ? past - from : 1);
}

/* Red-black colouring. With an odd number of lines the last takes a third colour. */
static Status sort_lines(Level *level, LineGrid *grid, Arena *arena, Run *run)
{
    ALLOCATE(arena, level->place, level->count);
    for (int colour = 0; colour < LINE_COLOURS; ++colour) {
        grid->colour_start[colour] = grid->lines;
        for (int line = 0; line < level->count; ++line)
            if ((line + 1 == level->count && level->count % 2 ? 2 : line % 2) == colour)
                level->place[line] = grid->lines++;
        grid->colour_end[colour] = grid->lines;
        grid->lines = whole_slices(grid->lines);
    }
    return FUDO_OK;
}

static Status lay_out(LineGrids *grids, const Level *level, const Level *finest, LineGrid *grid,
                      Run *run)
{
    const int depth = grid->depth, items = grid->lines * depth;
    int *beside;
    void *faces[4], *cells;
    ALLOCATE(&grids->arena, beside, (2 * REACH + 1) * grid->lines);
    grid->beside = beside;
    for (int k = 0; k < (2 * REACH + 1) * grid->lines; ++k)
        beside[k] = line_item(k % grid->lines, depth);
    for (int side = 0; side < 4; ++side)
        NEED(grid->faces[side] = faces[side] =
                 arena_allocate(&grids->arena, items, FACE_TILE * grids->real_size));
    NEED(grid->cells = cells = arena_allocate(&grids->arena, items, CELL_TILE * grids->real_size));
#pragma omp parallel for
    for (int line = 0; line < level->count; ++line) {
        for (int k = -REACH; k <= REACH; ++k)
            beside[(REACH + k) * grid->lines + level->place[line]] =
                line_item(level->place[(line + k + level->count) % level->count], depth);
        for (int j = 0, item = line_item(level->place[line], depth); j < depth;
             ++j, item += SLICE) {
            const Cell cell = cell_of(grids, level, line, j);
            set_tile(grids, cells, item,
                     (double[]){cell.volume, cell.drag, cell.centre.x, cell.centre.y}, CELL_TILE);
            for (int side = 0; side < 4; ++side) {
                double tile[FACE_TILE] = {0};
                face_metrics(grids, level, finest, line, j, side, tile);
                set_tile(grids, faces[side], item, tile, FACE_TILE);
            }
        }
    }
    return FUDO_OK;
}

/* Pairs the lines. The count is kept even where it can be, by leaving one or two lines single. */
static Status coarsen(LineGrids *grids, const Level *fine, Level *coarse, Arena *arena, Run *run)
{
    LineGrid *finer = &grids->grid[grids->count - 1], *grid = &grids->grid[grids->count++];
    int *children, *parent;
    *coarse = (Level){.count = (fine->count + 3) / 4 * 2};
    grid->depth = finer->depth;
    ALLOCATE(arena, coarse->edge, coarse->count + 1);
    TRY(sort_lines(coarse, grid, arena, run));
    ALLOCATE(&grids->arena, children, 3 * grid->lines);
    ALLOCATE(&grids->arena, parent, finer->lines);
    grid->children = children, finer->parent = parent;
    for (int line = 0; line < coarse->count; ++line) {
        const int first = line * fine->count / coarse->count,
                  past = (line + 1) * fine->count / coarse->count;
        const int place = coarse->place[line];
        coarse->edge[line + 1] = fine->edge[past];
        children[place] = line_item(fine->place[first], grid->depth);
        children[grid->lines + place] = line_item(fine->place[past - 1], grid->depth);
        children[2 * grid->lines + place] = past - first;
        parent[fine->place[first]] = parent[fine->place[past - 1]] = line_item(place, grid->depth);
    }
    return FUDO_OK;
}

Status line_grids_build(LineGrids *grids, Run *run)
{
    SCRATCH(scratch);
    Level finest = {.count = grids->block->nx - 1};
    grids->count = 1;
    grids->grid[0] = (LineGrid){.depth = grids->block->ny - 1};
    ALLOCATE(&scratch, finest.edge, finest.count + 1);
    ALLOCATE(&grids->arena, grids->first_item, finest.count);
    for (int line = 0; line <= finest.count; ++line) finest.edge[line] = line;
    TRY(sort_lines(&finest, grids->grid, &scratch, run));
    for (int line = 0; line < finest.count; ++line)
        grids->first_item[line] = line_item(finest.place[line], grids->grid->depth);
    TRY(lay_out(grids, &finest, &finest, grids->grid, run));
    for (Level fine = finest, coarse; fine.count > FEWEST_LINES; fine = coarse) {
        TRY(coarsen(grids, &fine, &coarse, &scratch, run));
        TRY(lay_out(grids, &coarse, &finest, &grids->grid[grids->count - 1], run));
    }
    return FUDO_OK;
}
