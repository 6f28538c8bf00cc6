/* Metrics of an O-grid, stored by wall-normal line. Multigrid levels are semi-coarsened: they merge
 * neighbouring lines and keep every cell along a line. */
#include "layout/line_grids.h"

#include "layout/reals.h"

enum { FEWEST_LINES = 5, FEWEST_ON_A_WALL = 2 };

/* Line l of a level merges the block's lines from edge[l] up to edge[l + 1]. */
typedef struct {
    int count;
    int *edge, *place; /* `place` is a line's index after sorting by colour */
    const int *across; /* the line beyond each one's cut, or itself */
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
        block_cell(&grids->mesh->block, i, j, corners);
        const double volume = polygon_area(corners, 4);
        cell.volume += volume;
        cell.centre = between(cell.centre,
                              between(between(corners[0], corners[2], 0.5),
                                      between(corners[1], corners[3], 0.5), 0.5),
                              volume / cell.volume);
        if (grids->drag) cell.drag += grids->drag[j * (grids->mesh->block.nx - 1) + i];
    }
    return cell;
}

static void set_tile(const LineGrids *grids, void *tiles, int item, const double *values, int width)
{
    for (int k = 0; k < width; ++k)
        set_real(tiles, grids->real_size, tile_index(item, width) + (size_t)k * SLICE, values[k]);
}

static const int FIRST_CORNER[] = {[WEST] = 3, [EAST] = 1, [SOUTH] = 0, [NORTH] = 2};

/* A coarse face merges several of the block's; only its area and conductance are used. */
static void face_metrics(const LineGrids *grids, const Level *level, const Level *finest, int line,
                         int j, int side, double *tile)
{
    const Block *block = &grids->mesh->block;
    const int from = level->edge[line], past = level->edge[line + 1];
    const bool is_first = side == SOUTH && j == 0, is_cut = is_first && level->across[line] != line,
               is_boundary = (is_first && !is_cut) || (side == NORTH && j + 2 == block->ny);
    double conductance = 0;
    for (int i = side == EAST ? past - 1 : from; i < (side == WEST ? from + 1 : past); ++i) {
        Vec3 corners[4];
        block_cell(block, i, j, corners);
        const Vec3 a = corners[FIRST_CORNER[side]], b = corners[(FIRST_CORNER[side] + 1) % 4];
        const Vec3 area = vec3(b.y - a.y, a.x - b.x, 0), middle = between(a, b, 0.5);
        const Cell own = cell_of(grids, finest, i, j);
        const Cell other = is_boundary ? (Cell){own.volume, 0, middle}
                           : is_cut    ? cell_of(grids, finest, finest->across[i], 0)
                                       : cell_of(grids, finest, i + (side == EAST) - (side == WEST),
                                                 j + (side == NORTH) - (side == SOUTH));
        const Vec3 step = minus(other.centre, own.centre);
        const double gap = greater(dot(step, unit(area)), 0.2 * norm(step));
        const double across = side == WEST ? 0 : side == EAST ? 1 : 0.5;
        const Vec3 wall = between(block_node(block, i), block_node(block, i + 1), across);
        const double height = finest->across[i] == i ? distance(middle, wall) : INFINITY;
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

/* Red-black colouring, with one colour on both sides of a cut. A line on a wall takes a third where
 * its neighbours have used both. */
static Status sort_lines(Level *level, LineGrid *grid, Arena *arena, Run *run)
{
    const int count = level->count;
    int *colours;
    ALLOCATE(arena, level->place, count);
    ALLOCATE(arena, colours, count);
    for (int line = 0; line < count; ++line)
        colours[line] =
            level->across[line] == line ? -1 : (int)lesser(line, level->across[line]) % 2;
    for (int line = 0; line < count; ++line)
        while (level->across[line] == line &&
               (colours[line] < 0 || colours[line] == colours[(line + count - 1) % count] ||
                colours[line] == colours[(line + 1) % count]))
            ++colours[line];
    for (int colour = 0; colour < LINE_COLOURS; ++colour) {
        grid->colour_start[colour] = grid->lines;
        for (int line = 0; line < level->count; ++line)
            if (colours[line] == colour) level->place[line] = grid->lines++;
        grid->colour_end[colour] = grid->lines;
        grid->lines = whole_slices(grid->lines);
    }
    return FUDO_OK;
}

static Status link_cuts(LineGrids *grids, const Level *level, LineGrid *grid, Run *run)
{
    int *across, cuts = 0;
    for (int line = 0; line < level->count; ++line) cuts += level->across[line] != line;
    if (!cuts) return FUDO_OK;
    ALLOCATE(&grids->arena, across, 2 * grid->lines);
    grid->across = across;
    for (int place = 0; place < grid->lines; ++place) across[place] = place;
    for (int line = 0; line < level->count; ++line)
        across[level->place[line]] = level->place[level->across[line]];
    for (int place = 0; place < grid->lines; ++place)
        across[grid->lines + place] = line_item(across[place], grid->depth);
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
    return link_cuts(grids, level, grid, run);
}

/* Marks each fine line that starts a coarse one, and returns how many do. No pair straddles the end
 * of a cut, and its two sides are paired alike. One body's count is kept even where it can be, by
 * leaving one or two lines single. A line that stayed so on every grid would grow too thin beside
 * its neighbours, and the cycle would diverge; so every other grid `shifts` them. */
static int pair_lines(const Level *fine, bool shifts, bool *starts)
{
    const int *across = fine->across;
    int total = 0;
    for (int first = 0, past; first < fine->count; first = past) {
        const bool is_wall = across[first] == first;
        for (past = first + 1;
             past < fine->count && across[past] == across[past - 1] + (is_wall ? 1 : -1);)
            ++past;
        const int lines = past - first,
                  count = lines == fine->count ? (lines + 3) / 4 * 2
                          : is_wall
                              ? (int)greater((lines + 1) >> 1, lesser(lines, FEWEST_ON_A_WALL))
                              : (lines + 1) / 2;
        const int shift = shifts && lines == fine->count ? count / 2 : 0;
        for (int k = 0; k < count; ++k)
            starts[across[first] < first ? past - (k + 1) * lines / count
                                         : first + (k * lines + shift) / count] = true;
        total += count;
    }
    return total;
}

static Status coarsen(LineGrids *grids, const Level *fine, const bool *starts, Level *coarse,
                      Arena *arena, Run *run)
{
    LineGrid *finer = &grids->grid[grids->count - 1], *grid = &grids->grid[grids->count++];
    int *children, *parent, *merged, *across;
    grid->depth = finer->depth;
    ALLOCATE(arena, coarse->edge, coarse->count + 1);
    ALLOCATE(arena, across, coarse->count);
    ALLOCATE(arena, merged, fine->count);
    for (int line = 0; line < fine->count; ++line)
        merged[line] = line ? merged[line - 1] + starts[line] : 0;
    for (int line = 0; line < fine->count; ++line)
        across[merged[line]] = merged[fine->across[line]];
    coarse->across = across;
    TRY(sort_lines(coarse, grid, arena, run));
    ALLOCATE(&grids->arena, children, 3 * grid->lines);
    ALLOCATE(&grids->arena, parent, 2 * finer->lines);
    grid->children = children, finer->parent = parent;
    for (int line = 0; line < fine->count; ++line) {
        const int place = coarse->place[merged[line]],
                  item = line_item(fine->place[line], grid->depth);
        coarse->edge[merged[line] + 1] = fine->edge[line + 1];
        if (starts[line]) children[place] = item;
        children[grid->lines + place] = item;
        ++children[2 * grid->lines + place];
        parent[fine->place[line]] = line_item(place, grid->depth);
        const int side = !starts[line] ? 1 : starts[(line + 1) % fine->count] ? 0 : -1;
        parent[finer->lines + fine->place[line]] = line_item(
            coarse->place[(merged[line] + side + coarse->count) % coarse->count], grid->depth);
    }
    return FUDO_OK;
}

static Status find_wall_distances(LineGrids *grids, const Level *finest, Run *run)
{
    const LineGrid *grid = grids->grid;
    NEED(grids->wall_distances =
             arena_allocate(&grids->arena, (size_t)grid->lines * grid->depth, grids->real_size));
    for (size_t item = 0; item < (size_t)grid->lines * grid->depth; ++item)
        set_real(grids->wall_distances, grids->real_size, item, 1); /* at 0, padding overflows */
#pragma omp parallel for
    for (int line = 0; line < finest->count; ++line)
        for (int j = 0; j < grid->depth; ++j)
            set_real(grids->wall_distances, grids->real_size, grids->first_item[line] + j * SLICE,
                     o_grid_wall_distance(grids->mesh, cell_of(grids, finest, line, j).centre));
    return FUDO_OK;
}

Status line_grids_build(LineGrids *grids, Run *run)
{
    SCRATCH(scratch);
    Level finest = {.count = grids->mesh->block.nx - 1, .across = grids->mesh->across};
    grids->count = 1;
    grids->grid[0] = (LineGrid){.depth = grids->mesh->block.ny - 1};
    ALLOCATE(&scratch, finest.edge, finest.count + 1);
    ALLOCATE(&grids->arena, grids->first_item, finest.count);
    for (int line = 0; line <= finest.count; ++line) finest.edge[line] = line;
    TRY(sort_lines(&finest, grids->grid, &scratch, run));
    for (int line = 0; line < finest.count; ++line)
        grids->first_item[line] = line_item(finest.place[line], grids->grid->depth);
    TRY(lay_out(grids, &finest, &finest, grids->grid, run));
    for (Level fine = finest, coarse; fine.count > FEWEST_LINES; fine = coarse) {
        bool *starts;
        ALLOCATE(&scratch, starts, fine.count);
        coarse = (Level){.count = pair_lines(&fine, grids->count % 2 == 0, starts)};
        if (coarse.count > 0.8 * fine.count) break;
        TRY(coarsen(grids, &fine, starts, &coarse, &scratch, run));
        TRY(lay_out(grids, &coarse, &finest, &grids->grid[grids->count - 1], run));
    }
    return grids->needs_wall_distances ? find_wall_distances(grids, &finest, run) : FUDO_OK;
}

/* Each face takes the mean of w along it, so that the fluxes of a cell add up to zero. */
static void gust_tile(const Vec3 corners[4], Vec3 along, double wavenumber, double phase,
                      double *tile)
{
    double centre = 0;
    for (int side = 0; side < 4; ++side) {
        const Vec3 a = corners[FIRST_CORNER[side]], b = corners[(FIRST_CORNER[side] + 1) % 4];
        const double half = wavenumber * dot(minus(b, a), along) / 2,
                     middle = wavenumber * dot(plus(a, b), along) / 2,
                     mean = cos(middle - phase) * (half == 0 ? 1 : sin(half) / half);
        tile[side] = -mean * dot(minus(b, a), along);
        tile[GUST_SHEAR] += mean * cross(along, minus(b, a)).z;
        centre += middle / 4;
    }
    tile[GUST_SPEED] = cos(centre - phase);
}

Status lay_out_gust(const LineGrids *grids, double alpha, const double *wavenumbers, int count,
                    void **modes, Arena *arena, Run *run)
{
    const Block *block = &grids->mesh->block;
    const int depth = grids->grid->depth, items = grids->grid->lines * depth;
    NEED(*modes = arena_allocate(arena, (size_t)2 * count * items, GUST_TILE * grids->real_size));
    for (int mode = 0; mode < 2 * count; ++mode)
        for (int cell = 0; cell < (block->nx - 1) * depth; ++cell) {
            Vec3 corners[4];
            double tile[GUST_TILE] = {0};
            block_cell(block, cell / depth, cell % depth, corners);
            gust_tile(corners, vec3(cos(alpha), sin(alpha), 0), wavenumbers[mode / 2],
                      mode % 2 * M_PI / 2, tile);
            set_tile(grids, *modes,
                     mode * items + grids->first_item[cell / depth] + cell % depth * SLICE, tile,
                     GUST_TILE);
        }
    return FUDO_OK;
}
