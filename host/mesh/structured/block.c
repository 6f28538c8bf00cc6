#include "mesh/structured/block.h"

#include "core/groups.h"

#include <stdlib.h>
#include <string.h>

Status block_allocate(Block *block, int nx, int ny, Arena *arena, Run *run)
{
    *block = (Block){.nx = nx, .ny = ny};
    ALLOCATE(arena, block->x, nx * ny);
    ALLOCATE(arena, block->y, nx * ny);
    return FUDO_OK;
}

Status block_copy(const Block *from, Block *to, Arena *arena, Run *run)
{
    TRY(block_allocate(to, from->nx, from->ny, arena, run));
    memcpy(to->x, from->x, block_size(from) * sizeof *to->x);
    memcpy(to->y, from->y, block_size(from) * sizeof *to->y);
    return FUDO_OK;
}

Box block_bounds(const Block *block)
{
    const int nx = block->nx, last = block_size(block) - 1;
    Box box = empty_box();
    for (int i = 0; i < nx; ++i)
        box = box_with(box_with(box, block_node(block, i)), block_node(block, last - i));
    for (int n = 0; n < last; n += nx)
        box = box_with(box_with(box, block_node(block, n)), block_node(block, last - n));
    return box;
}

double block_spacing(const Block *block)
{
    const Vec3 size = box_size(block_bounds(block));
    return sqrt(size.x * size.y / ((block->nx - 1.0) * (block->ny - 1.0)));
}

bool same_block(const Block *a, const Block *b)
{
    if (a->nx != b->nx || a->ny != b->ny) return false;
    if (a->x == b->x) return true;
    const double tolerance = 0.01 * block_spacing(a);
    int apart = 0;
    for (int n = 0; n < block_size(a); ++n)
        apart |= fabs(a->x[n] - b->x[n]) + fabs(a->y[n] - b->y[n]) > tolerance;
    return !apart;
}

bool block_is_valid(const Block *block)
{
    int left = 0, right = 0;
    for (int j = 0; j + 1 < block->ny; ++j)
        for (int n = j * block->nx; n + 1 < (j + 1) * block->nx; ++n) {
            const Vec3 a = block_node(block, n), b = block_node(block, n + 1);
            const Vec3 c = block_node(block, n + block->nx + 1),
                       d = block_node(block, n + block->nx);
            const double turn = cross(minus(c, a), minus(d, b)).z;
            const bool is_twisted = dot(minus(b, a), minus(c, d)) <= 0;
            left += turn > 0 && !is_twisted;
            right += turn < 0 && !is_twisted;
        }
    const int folded = (block->nx - 1) * (block->ny - 1) - (left > right ? left : right);
    return 4 * folded < lesser(block->nx, block->ny) - 1;
}

bool block_gradient(const Block *block, const double *field, const uint8_t *known, int n,
                    Vec3 *gradient)
{
    const int nx = block->nx;
    if (n < nx || n >= block_size(block) - nx || n % nx == 0 || n % nx == nx - 1) return false;
    if (!known[n] || !known[n - 1] || !known[n + 1] || !known[n - nx] || !known[n + nx])
        return false;
    const Vec3 along = minus(block_node(block, n + 1), block_node(block, n - 1));
    const Vec3 up = minus(block_node(block, n + nx), block_node(block, n - nx));
    const double a = field[n + 1] - field[n - 1], b = field[n + nx] - field[n - nx];
    *gradient =
        scaled(vec3(a * up.y - b * along.y, b * along.x - a * up.x, 0), 1 / cross(along, up).z);
    return true;
}

static void drop_isolated_nodes(int nx, int ny, int *kept)
{
    for (bool changed = true; changed;) {
        changed = false;
        for (int j = 0, n = 0; j < ny; ++j)
            for (int i = 0; i < nx; ++i, ++n) {
                if (!kept[n]) continue;
                const bool in_row = (i > 0 && kept[n - 1]) || (i + 1 < nx && kept[n + 1]);
                const bool in_column = (j > 0 && kept[n - nx]) || (j + 1 < ny && kept[n + nx]);
                if (!in_row || !in_column) kept[n] = 0, changed = true;
            }
    }
}

/* Consecutive known nodes of one row. Regions are found by union-find over these runs. */
typedef struct {
    int start, end;
    int size, number; /* of its region, if it is a root */
} RowRun;

static int larger_first(const void *a, const void *b, void *runs)
{
    const int i = *(const int *)a, j = *(const int *)b;
    const int order = ((RowRun *)runs)[j].size - ((RowRun *)runs)[i].size;
    return order ? order : i - j;
}

/* Joins each run to those that it touches in the row below, and returns the number of runs. With
 * NULL `runs` it only counts. */
static int find_runs(int nx, int ny, const int *kept, RowRun *runs, int *parent)
{
    int count = 0, below = 0;
    for (int j = 0; j < ny; ++j)
        for (int n = j * nx; n < (j + 1) * nx; ++n) {
            if (!kept[n]) continue;
            const int start = n, s = count++;
            while (n + 1 < (j + 1) * nx && kept[n + 1]) ++n;
            if (!runs) continue;
            runs[s] = (RowRun){start, n + 1, 0, 0};
            parent[s] = s;
            while (runs[below].end <= start - nx) ++below;
            for (int b = below; runs[b].start <= n - nx; ++b) {
                const int theirs = find_root(parent, b), ours = find_root(parent, s);
                parent[theirs < ours ? ours : theirs] = theirs < ours ? theirs : ours;
            }
        }
    return count;
}

int block_regions(const Block *block, const uint8_t *known, int *region)
{
    SCRATCH(scratch);
    const int size = block_size(block);
    for (int n = 0; n < size; ++n) region[n] = known[n];
    drop_isolated_nodes(block->nx, block->ny, region);
    const int count = find_runs(block->nx, block->ny, region, NULL, NULL);
    RowRun *runs = arena_allocate(&scratch, count, sizeof *runs);
    int *roots = arena_allocate(&scratch, count, sizeof *roots), regions = 0;
    int *parent = arena_allocate(&scratch, count, sizeof *parent);
    if (!runs || !roots || !parent) return -1;
    find_runs(block->nx, block->ny, region, runs, parent);
    for (int s = 0; s < count; ++s) {
        runs[find_root(parent, s)].size += runs[s].end - runs[s].start;
        if (parent[s] == s) roots[regions++] = s;
    }
    qsort_r(roots, regions, sizeof *roots, larger_first, runs);
    for (int r = 0; r < regions; ++r) runs[roots[r]].number = r + 1;
    for (int s = 0; s < count; ++s) {
        const int number = runs[find_root(parent, s)].number, end = runs[s].end;
        for (int n = runs[s].start; n < end; ++n) region[n] = number;
    }
    return regions;
}
