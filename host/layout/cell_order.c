/* Cells are sorted by colour. Within a colour they are reordered only inside windows, to preserve
 * the mesh's locality. In each window, cells with one stencil hash fill whole slices, which then
 * share their geometry. The rest are sorted by face count, so that a slice needs little padding.
 * A colour's lines come before its other cells, sorted by length inside windows of their own. */
#include "layout/cell_order.h"

#include "core/key_map.h"

#include <stdlib.h>
#include <string.h>

enum { FACE_CLASSES = 32, WINDOW = 128 * SLICE, MOST_SORTED = 32, LINE_WINDOW = 16 * SLICE };

/* Adds the vector, rounded to multiples of 1 / scale, to a hash. */
static uint64_t hash_vector(uint64_t key, Vec3 v, double scale)
{
    for (int d = 0; d < 3; ++d) key = key * 0x9e3779b97f4a7c15U + (uint64_t)llrint(v.at[d] * scale);
    return key;
}

static uint64_t stencil_hash(const PolyMesh *mesh, int cell)
{
    int *faces = group_items(&mesh->faces, cell), exponent;
    const int count = group_size(&mesh->faces, cell);
    if (count > MOST_SORTED) return 0;
    frexp(mesh->volume[cell], &exponent);
    const double per_length = ldexp(1, -exponent / mesh->dim), scale = 0x1p30 * per_length;
    uint64_t keys[MOST_SORTED], hash = (uint64_t)exponent;
    for (int k = 0; k < count; ++k) {
        const int face = faces[k];
        const int other = other_side(mesh->sides[face], cell);
        const Vec3 centre = mesh->face_centre[face];
        uint64_t key = hash_vector(0, minus(centre, mesh->cell_centre[cell]), scale);
        key = hash_vector(key, mesh->face_area[face],
                          outward(mesh, face, cell) * scale * (mesh->dim == 3 ? per_length : 1));
        if (other >= 0) key = hash_vector(key, minus(centre, mesh->cell_centre[other]), scale);
        hash += scramble(key);
        int place = k;
        for (; place > 0 && keys[place - 1] > key; --place)
            keys[place] = keys[place - 1], faces[place] = faces[place - 1];
        keys[place] = key, faces[place] = face;
    }
    return hash;
}

Status hash_stencils(const PolyMesh *mesh, uint64_t **hashes, Arena *arena, Run *run)
{
    uint64_t *found;
    ALLOCATE(arena, found, mesh->cell_count);
#pragma omp parallel for schedule(static, 4096)
    for (int cell = 0; cell < mesh->cell_count; ++cell) found[cell] = stencil_hash(mesh, cell);
    *hashes = found;
    return FUDO_OK;
}

typedef struct {
    uint64_t keys[WINDOW];
    int buckets[2 * WINDOW];
    int remaining[WINDOW]; /* by hash: how many more of its cells fit in whole slices */
    int next[WINDOW + FACE_CLASSES + 1]; /* by rank: the hashes, then the face counts */
    int rank[WINDOW];
} Window;

static void place_cells(const CellGraph *graph, const uint64_t *hashes, const int *cells, int count,
                        int first_item, Window *window, CellOrder *order)
{
    memset(window, 0, sizeof *window);
    KeyMap known = {window->keys, window->buckets, 2 * WINDOW - 1, 0};
    for (int i = 0; i < count; ++i)
        ++window->remaining[window->rank[i] = key_map_add(&known, hashes ? hashes[cells[i]] : 0)];
    for (int f = 0; f < known.count; ++f)
        window->remaining[f] = known.keys[f] ? window->remaining[f] / SLICE * SLICE : 0;
    for (int i = 0; i < count; ++i) {
        if (window->remaining[window->rank[i]]-- <= 0)
            window->rank[i] =
                known.count + (int)lesser(group_size(&graph->faces, cells[i]), FACE_CLASSES - 1);
        ++window->next[window->rank[i]];
    }
    sizes_to_starts(window->next, known.count + FACE_CLASSES);
    for (int i = 0; i < count; ++i) {
        const int rank = window->rank[i], item = first_item + window->next[rank]++;
        order->item_of_cell[cells[i]] = item;
        order->cell_of_item[item] = cells[i];
        if (rank < known.count) order->hash_of_slice[item / SLICE] = known.keys[rank];
    }
}

typedef struct {
    double key;
    int line;
} SortedLine;

/* Lines of about one length go by their face counts, as their slices then need less padding. */
static double line_key(const CellGraph *graph, const Lines *lines, int line)
{
    const int length = group_size(&lines->cells, line), roughly = (int)(2 * log2(length));
    const int faces = group_size(&graph->faces, group_items(&lines->cells, line)[length / 2]);
    return line - 0x1p27 * ((roughly * 1e3 + faces) * 1e3 + length);
}

/* Returns the item after them. With no `order`, it only counts. */
static int place_lines(const CellGraph *graph, const Lines *lines, const int *numbers, int count,
                       int item, CellOrder *order)
{
    SortedLine sorted[LINE_WINDOW];
    for (int k = 0; k < count; ++k)
        sorted[k] = (SortedLine){line_key(graph, lines, numbers[k]), numbers[k]};
    qsort(sorted, count, sizeof *sorted, ascending);
    for (int first = 0; first < count; first += SLICE) {
        int longest = 0;
        for (int k = first; k < first + SLICE && k < count; ++k) {
            const int length = group_size(&lines->cells, sorted[k].line);
            longest = (int)greater(longest, length);
            for (int j = 0; order && j < length; ++j) {
                const int cell = group_items(&lines->cells, sorted[k].line)[j];
                order->cell_of_item[order->item_of_cell[cell] = item + j * SLICE + k - first] =
                    cell;
            }
        }
        if (order) order->line_length[item / SLICE] = longest;
        item += longest * SLICE;
    }
    return item;
}

static int place_colour(const CellGraph *graph, const Lines *lines, const Groups *colours,
                        int colour, int item, CellOrder *order)
{
    const int count = group_size(colours, colour);
    for (int first = 0; first < count; first += LINE_WINDOW)
        item = place_lines(graph, lines, group_items(colours, colour) + first,
                           (int)lesser(count - first, LINE_WINDOW), item, order);
    return item;
}

Status order_cells(const CellGraph *graph, const uint64_t *hashes, const Lines *lines, Grid *grid,
                   CellOrder *order, Arena *arena, Run *run)
{
    SCRATCH(scratch);
    int *colour_of, *colour_of_line, items = 0;
    Window *window;
    ALLOCATE(&scratch, colour_of, graph->cell_count);
    ALLOCATE(&scratch, colour_of_line, lines->count);
    ALLOCATE(&scratch, window, 1);
    grid->colours = colour_cells(graph, &lines->cells, lines->count, colour_of);
    if (grid->colours > MOST_COLOURS) return FAILURE(run, "a cell has too many neighbours");
    for (int l = 0; l < lines->count; ++l) {
        const int *cells = group_items(&lines->cells, l);
        colour_of_line[l] = colour_of[*cells];
        for (int j = 0; j < group_size(&lines->cells, l); ++j) colour_of[cells[j]] = -1;
    }
    Groups colours, coloured_lines;
    TRY(groups_build(colour_of, graph->cell_count, grid->colours, &colours, &scratch, run));
    TRY(groups_build(colour_of_line, lines->count, grid->colours, &coloured_lines, &scratch, run));
    for (int colour = 0; colour < grid->colours; ++colour)
        items = place_colour(graph, lines, &coloured_lines, colour, items, NULL) +
                whole_slices(group_size(&colours, colour));

    ALLOCATE(arena, order->cell_of_item, items);
    ALLOCATE(arena, order->hash_of_slice, items / SLICE);
    ALLOCATE(arena, order->line_length, items / SLICE);
    memset(order->cell_of_item, -1, items * sizeof(int));
    for (int colour = 0, item = 0; colour < grid->colours; ++colour) {
        const int count = group_size(&colours, colour);
        item = place_colour(graph, lines, &coloured_lines, colour, item, order);
        for (int first = 0; first < count; first += WINDOW)
            place_cells(graph, hashes, group_items(&colours, colour) + first,
                        (int)lesser(count - first, WINDOW), item + first, window, order);
        for (const int past = item + count; item < past; item += SLICE)
            order->line_length[item / SLICE] = 1;
        grid->colour_start[colour + 1] = item;
    }
    grid->cells = items;
    return FUDO_OK;
}
