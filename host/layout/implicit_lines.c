/* After Mavriplis (1998), a line follows the faces of greatest conductance for as long as they
 * stand out. For multigrid, neighbouring lines merge side by side, and their cells in pairs along
 * them. */
#include "layout/implicit_lines.h"

/* Of a cell's whole conductance, by dimension. A cube's faces have 1/4 or 1/6. */
static const double STRONG_SHARE[] = {[2] = 0.3, [3] = 0.24};

/* The two strongest faces of a cell, or -1 where one does not stand out. */
typedef struct {
    int face[2];
} Strongest;

static Strongest strongest_of(const CellGraph *graph, int cell)
{
    Strongest best = {{-1, -1}};
    double most[2] = {0, 0}, sum = 0;
    for (int k = 0; k < group_size(&graph->faces, cell); ++k) {
        const int face = group_items(&graph->faces, cell)[k];
        const double conductance = graph->conductance[face];
        sum += graph->sides[face].right < 0 ? conductance / 2 : conductance;
        if (conductance > most[1]) most[1] = conductance, best.face[1] = face;
        if (conductance > most[0])
            most[1] = most[0], best.face[1] = best.face[0], most[0] = conductance,
            best.face[0] = face;
    }
    for (int k = 0; k < 2; ++k)
        if (most[k] < STRONG_SHARE[graph->dim] * (k ? sum - (most[0] - most[1]) : sum))
            best.face[k] = -1;
    return best;
}

/* The cell across strong face k, if that face is strong for it too and it is in no line; else -1.
 */
static int linked_cell(const CellGraph *graph, const Strongest *strongest, const bool *is_taken,
                       int cell, int k)
{
    const int face = strongest[cell].face[k], other = face < 0 ? -1 : across(graph, face, cell);
    if (other < 0 || is_taken[other]) return -1;
    return strongest[other].face[0] == face || strongest[other].face[1] == face ? other : -1;
}

static bool meets_wall(const CellGraph *graph, Strongest strongest)
{
    for (int k = 0; k < 2; ++k) {
        const int right = strongest.face[k] < 0 ? 0 : graph->sides[strongest.face[k]].right;
        if (right < 0 && graph->patches[on_patch(right)].kind == WALL) return true;
    }
    return false;
}

static void put_onward_faces_first(const CellGraph *graph, const Lines *lines)
{
#pragma omp parallel for
    for (int l = 0; l < lines->count; ++l)
        for (int j = 0; j + 1 < group_size(&lines->cells, l); ++j) {
            const int *cell = group_items(&lines->cells, l) + j;
            int *faces = group_items(&graph->faces, *cell);
            for (int k = 1; k < group_size(&graph->faces, *cell); ++k) {
                const int face = faces[k];
                if (across(graph, face, *cell) == cell[1] &&
                    (across(graph, *faces, *cell) != cell[1] ||
                     graph->conductance[face] > graph->conductance[*faces]))
                    faces[k] = *faces, *faces = face;
            }
        }
}

static Status allocate_lines(Lines *lines, int cells, Arena *arena, Run *run)
{
    *lines = (Lines){0};
    ALLOCATE(arena, lines->cells.start, cells / 2 + 2);
    ALLOCATE(arena, lines->cells.items, cells);
    return FUDO_OK;
}

Status find_lines(CellGraph *graph, Lines *lines, Arena *arena, Run *run)
{
    SCRATCH(scratch);
    float *conductance;
    Strongest *strongest;
    bool *is_taken;
    ALLOCATE(arena, conductance, graph->face_count);
    ALLOCATE(&scratch, strongest, graph->cell_count);
    ALLOCATE(&scratch, is_taken, graph->cell_count);
    TRY(allocate_lines(lines, graph->cell_count, arena, run));
#pragma omp parallel for
    for (int face = 0; face < graph->face_count; ++face)
        conductance[face] = (float)face_conductance(graph, face);
    graph->conductance = conductance;
#pragma omp parallel for
    for (int cell = 0; cell < graph->cell_count; ++cell)
        strongest[cell] = strongest_of(graph, cell);

    enum { FROM_WALLS, FROM_ENDS, ROUND_RINGS };
    for (int pass = FROM_WALLS; pass <= ROUND_RINGS; ++pass)
        for (int first = 0; first < graph->cell_count; ++first) {
            if (is_taken[first]) continue;
            const int links = (linked_cell(graph, strongest, is_taken, first, 0) >= 0) +
                              (linked_cell(graph, strongest, is_taken, first, 1) >= 0);
            if (!links || (pass == FROM_WALLS ? !meets_wall(graph, strongest[first])
                                              : pass == FROM_ENDS && links == 2))
                continue;
            int *cells = group_items(&lines->cells, lines->count), length = 0;
            for (int cell = first; cell >= 0 && length < LONGEST_LINE;) {
                is_taken[cells[length++] = cell] = true;
                const int next = linked_cell(graph, strongest, is_taken, cell, 0);
                cell = next >= 0 ? next : linked_cell(graph, strongest, is_taken, cell, 1);
            }
            if (pass == FROM_WALLS && length > 3 && meets_wall(graph, strongest[cells[length - 1]]))
                for (const int half = length / 2; length > half;) /* the rest is the other wall's */
                    is_taken[cells[--length]] = false;
            lines->cells.start[lines->count + 1] = lines->cells.start[lines->count] + length;
            ++lines->count;
        }
    put_onward_faces_first(graph, lines);
    return FUDO_OK;
}

/* A graph whose first cells are the lines, and whose others are the cells in no line. No face joins
 * the two kinds. `node` and `place` get each cell's own in it, and how far along its line it is. */
static Status collapse_lines(const CellGraph *fine, const Lines *lines, CellGraph *collapsed,
                             int *node, int *place, Arena *arena, Run *run)
{
    uint64_t *keys = NULL;
    int count = lines->count;
    for (int cell = 0; cell < fine->cell_count; ++cell) node[cell] = -1;
    for (int l = 0; l < lines->count; ++l)
        for (int j = 0; j < group_size(&lines->cells, l); ++j) {
            const int cell = group_items(&lines->cells, l)[j];
            node[cell] = l, place[cell] = j;
        }
    for (int cell = 0; cell < fine->cell_count; ++cell)
        if (node[cell] < 0) node[cell] = count++;
    if (fine->morton_key) ALLOCATE(arena, keys, count);
    for (int cell = 0; cell < fine->cell_count && keys; ++cell)
        if (!place[cell]) keys[node[cell]] = fine->morton_key[cell];
    *collapsed = (CellGraph){fine->dim, count, .patches = fine->patches, .morton_key = keys};
    TRY(merge_faces(fine, node, false, collapsed, arena, run));
    FaceSides *sides = (FaceSides *)collapsed->sides;
    for (FaceSides *at = sides; at < sides + collapsed->face_count; ++at)
        if (at->right < 0 || (at->left < lines->count) != (at->right < lines->count))
            *at = (FaceSides){-1, -1};
    return faces_of_cells(sides, collapsed->face_count, count, &collapsed->faces, arena, run);
}

Status coarsen_lines(const CellGraph *fine, const Lines *lines, CellGraph *coarse,
                     Lines *coarse_lines, int **parent, Arena *arena, Run *run)
{
    SCRATCH(scratch);
    CellGraph collapsed, groups;
    int *node, *place, *group, *first;
    ALLOCATE(arena, *parent, fine->cell_count);
    ALLOCATE(&scratch, node, fine->cell_count);
    ALLOCATE(&scratch, place, fine->cell_count);
    TRY(collapse_lines(fine, lines, &collapsed, node, place, &scratch, run));
    if (fine->morton_key) {
        ALLOCATE(&scratch, group, collapsed.cell_count);
        TRY(merge_siblings(&collapsed, &groups, group, &scratch, run));
    } else {
        TRY(pair_cells(&collapsed, fine->dim - (lines->count > 0), false, &groups, &group, &scratch,
                       run));
    }

    ALLOCATE(&scratch, first, groups.cell_count + 1);
    for (int cell = 0; cell < fine->cell_count; ++cell) {
        int *length = &first[group[node[cell]]];
        if (place[cell] / 2 >= *length) *length = place[cell] / 2 + 1;
    }
    const int count = sizes_to_starts(first, groups.cell_count);
    uint64_t *keys = NULL;
    if (fine->morton_key) ALLOCATE(arena, keys, count);
    for (int cell = 0; cell < fine->cell_count; ++cell) {
        (*parent)[cell] = first[group[node[cell]]] + place[cell] / 2;
        if (keys) keys[(*parent)[cell]] = groups.morton_key[group[node[cell]]];
    }
    TRY(allocate_lines(coarse_lines, count, arena, run));
    for (int g = 0, used = 0; g < groups.cell_count; ++g) {
        if (first[g + 1] - first[g] < 2) continue;
        for (int cell = first[g]; cell < first[g + 1]; ++cell)
            coarse_lines->cells.items[used++] = cell;
        coarse_lines->cells.start[++coarse_lines->count] = used;
    }

    *coarse = (CellGraph){fine->dim, count, .patches = fine->patches, .morton_key = keys};
    TRY(merge_faces(fine, *parent, true, coarse, arena, run));
    /* The centres are twice as far apart. */
    for (int face = 0; face < coarse->face_count; ++face) ((float *)coarse->conductance)[face] /= 2;
    put_onward_faces_first(coarse, coarse_lines);
    return FUDO_OK;
}
