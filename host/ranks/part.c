#include "ranks/part.h"

#include "core/key_map.h"

#include <string.h>

/* One grid while a part is cut from it. */
typedef struct {
    const Grid *whole;
    Grid *grid;
    int *whole_item; /* by the part's item; -1 for padding */
    int *local;      /* by the whole's item: 1 + the part's, or 0. NULL for a gathered grid. */
    int *local_slot; /* likewise */
} Cut;

static int local_item(const Cut *cut, int item, int otherwise)
{
    return !cut->local ? item : cut->local[item] ? cut->local[item] - 1 : otherwise;
}

static void add_item(Cut *cut, int item)
{
    cut->whole_item[cut->grid->items++] = item;
    if (item >= 0) cut->local[item] = cut->grid->items;
}

static int end_slice(Cut *cut)
{
    while (cut->grid->items % SLICE) add_item(cut, -1);
    return cut->grid->items;
}

/* Lays SLICE lines side by side, as grid.h has them, from their first cells. */
static void add_lines(Cut *cut, int *cells, int count, int *line_length)
{
    int *length = &line_length[cut->grid->items / SLICE];
    for (int left = count; left; ++*length) {
        for (int k = 0; k < count; ++k) {
            add_item(cut, cells[k]);
            left -= cells[k] >= 0 && (cells[k] = next_in_line(cut->whole, cells[k])) < 0;
        }
        end_slice(cut);
    }
}

static Status order_own_cells(Cut *cut, const GridPartition *division, int rank, int *line_length,
                              Run *run)
{
    SCRATCH(scratch);
    const Grid *whole = cut->whole;
    bool *is_lent; /* for the first cell of a line: whether any of it is */
    ALLOCATE(&scratch, is_lent, whole->cells);
    for (const HaloCell *shared = division->halo_cells;
         shared < division->halo_cells + division->halo_count; ++shared) {
        int item = shared->item;
        while (!starts_line(whole, item)) item -= SLICE;
        is_lent[item] = true;
    }
    const int *first = group_items(&division->cells, rank),
              *end = group_items(&division->cells, rank + 1);
    for (int c = 0; c < whole->colours; ++c) {
        const int *past = first;
        while (past < end && *past < whole->colour_start[c + 1]) ++past;
        for (int rim = 1; rim >= 0; --rim) {
            int lines[SLICE], count = 0;
            for (const int *item = first; item < past; ++item) {
                if (starts_line(whole, *item) && is_lent[*item] == rim) lines[count++] = *item;
                if (count == SLICE || item + 1 == past)
                    add_lines(cut, lines, count, line_length), count = 0;
            }
            *(rim ? &cut->grid->halo.border_end[c] : &cut->grid->colour_start[c + 1]) =
                cut->grid->items;
        }
        first = past;
    }
    return FUDO_OK;
}

/* The first shared that is not before this one. */
static const HaloCell *loans_from(const GridPartition *division, int reader, int owner, int item)
{
    int low = 0, high = division->halo_count;
    while (low < high) {
        const int middle = (low + high) / 2;
        const HaloCell *shared = &division->halo_cells[middle];
        const bool is_before = shared->reader != reader ? shared->reader < reader
                               : shared->owner != owner ? shared->owner < owner
                                                        : shared->item < item;
        if (is_before)
            low = middle + 1;
        else
            high = middle;
    }
    return division->halo_cells + low;
}

static Status add_halo(Cut *cut, const GridPartition *division, int rank, int ranks, Arena *arena,
                       Run *run)
{
    const int colours = cut->whole->colours, *start = cut->whole->colour_start;
    Halo *halo = &cut->grid->halo;
    int *peer, *first_sent, *first_received, *sent;
    ALLOCATE(arena, peer, ranks);
    ALLOCATE(arena, first_sent, ranks * (colours + 1));
    ALLOCATE(arena, first_received, ranks * (colours + 1));
    ALLOCATE(arena, sent, division->halo_count);
    for (int other = 0; other < ranks && division->halo_count; ++other) {
        const HaloCell *out = loans_from(division, other, rank, 0),
                       *in = loans_from(division, rank, other, 0);
        const int before = halo->sent_count + cut->grid->items, row = halo->peers * (colours + 1);
        for (int c = 0; c <= colours; ++c) {
            for (const HaloCell *past = loans_from(division, other, rank, start[c]); out < past;
                 ++out)
                sent[halo->sent_count++] = cut->local[out->item] - 1;
            for (const HaloCell *past = loans_from(division, rank, other, start[c]); in < past;
                 ++in)
                add_item(cut, in->item);
            first_sent[row + c] = halo->sent_count, first_received[row + c] = cut->grid->items;
        }
        if (halo->sent_count + cut->grid->items > before) peer[halo->peers++] = other;
    }
    halo->peer = peer, halo->sent = sent;
    halo->first_sent = first_sent, halo->first_received = first_received;
    cut->grid->cells = end_slice(cut);
    return FUDO_OK;
}

/* There is always a first ghost, since an absent child points to it. */
static Status add_ghosts(Cut *cut, Run *run)
{
    SCRATCH(scratch);
    const Grid *whole = cut->whole;
    Grid *grid = cut->grid;
    bool *is_met;
    ALLOCATE(&scratch, is_met, whole->items);
    for (int i = 0; i < own_cells(grid); ++i)
        for (int k = 0, item = cut->whole_item[i];
             item >= 0 && k < slice_width(whole->first_slot, item); ++k)
            is_met[whole->neighbour[slot_of(whole->first_slot, item, k)]] = true;
    const int bounds[] = {whole->cells, whole->first_symmetry, whole->first_wall, whole->items};
    add_item(cut, -1);
    for (int kind = 0; kind < 3; ++kind) {
        for (int item = bounds[kind]; item < bounds[kind + 1]; ++item)
            if (is_met[item]) add_item(cut, item);
        end_slice(cut);
        if (kind < 2) *(kind ? &grid->first_wall : &grid->first_symmetry) = grid->items;
    }
    return FUDO_OK;
}

static Status order_items(Cut *cut, const Partition *partition, int level, int rank, Arena *scratch,
                          Arena *arena, Run *run)
{
    const Grid *whole = cut->whole;
    *cut->grid = (Grid){.dim = whole->dim, .colours = whole->colours, .halo.is_split = true};
    /* Lines of unlike lengths may come to lie side by side. */
    const size_t most = (size_t)whole->items * (whole->line_length ? 5 : 1) +
                        (size_t)(2 * whole->colours + 5) * SLICE;
    int *line_length;
    ALLOCATE(scratch, cut->whole_item, most);
    ALLOCATE(arena, line_length, most / SLICE);
    if (whole->line_length) cut->grid->line_length = line_length;
    ALLOCATE(scratch, cut->local, whole->items);
    TRY(order_own_cells(cut, &partition->of[level], rank, line_length, run));
    TRY(add_halo(cut, &partition->of[level], rank, partition->ranks, arena, run));
    return add_ghosts(cut, run);
}

/* Where each slice's places start, for the places that its own cells use of these of the whole. */
static Status plan_slices(const Cut *cut, const int *first, const int *values, int empty,
                          const int **starts, Arena *arena, Run *run)
{
    int *sizes;
    ALLOCATE(arena, sizes, cut->grid->cells / SLICE + 1);
    for (int i = 0; i < own_cells(cut->grid); ++i) {
        const int item = cut->whole_item[i];
        const int size =
            item < 0 ? 0 : SLICE * places_used(first, values, item, empty < 0 ? item : empty);
        if (size > sizes[i / SLICE]) sizes[i / SLICE] = size;
    }
    sizes_to_starts(sizes, cut->grid->cells / SLICE);
    *starts = sizes;
    return FUDO_OK;
}

static Status link_cells(Cut *cut, Arena *scratch, Arena *arena, Run *run)
{
    const Grid *whole = cut->whole;
    Grid *grid = cut->grid;
    int *neighbour, *parent;
    TRY(plan_slices(cut, whole->first_slot, whole->neighbour, -1, &grid->first_slot, arena, run));
    ALLOCATE(arena, neighbour, slots_of(grid) + LOOK_AHEAD);
    ALLOCATE(arena, parent, grid->cells + LOOK_AHEAD);
    if (whole[1].merged) ALLOCATE(scratch, cut->local_slot, slots_of(whole));
    for (int i = 0; i < grid->cells; ++i) {
        const int item = cut->whole_item[i], orphan = cut[1].grid->cells;
        const int faces = item < 0 || i >= own_cells(grid) ? 0 : face_count(whole, item);
        parent[i] = item < 0 ? orphan : local_item(cut + 1, whole->parent[item], orphan);
        for (int k = 0; k < slice_width(grid->first_slot, i); ++k) {
            const int slot = slot_of(grid->first_slot, i, k);
            neighbour[slot] = i;
            if (k >= faces) continue;
            neighbour[slot] = cut->local[whole->neighbour[slot_of(whole->first_slot, item, k)]] - 1;
            if (cut->local_slot) cut->local_slot[slot_of(whole->first_slot, item, k)] = slot + 1;
        }
    }
    grid->neighbour = neighbour, grid->parent = parent;
    return FUDO_OK;
}

static void copy_vector(const void *from, int at, void *to, int i, int dim, size_t size)
{
    for (size_t d = 0; from && d < (size_t)dim; ++d) {
        char *place = (char *)to + (tile_index(i, dim) + d * SLICE) * size;
        const char *value = (const char *)from + (tile_index(at, dim) + d * SLICE) * size;
        size == sizeof(float) ? memcpy(place, value, sizeof(float))
                              : memcpy(place, value, sizeof(double));
    }
}

/* Makes each array that the whole has. */
static Status allocate_vectors(const void *const *wholes, void **made, int arrays, int count,
                               const GridPart *part, Arena *arena, Run *run)
{
    for (int a = 0; a < arrays; ++a)
        NEED(!wholes[a] ||
             (made[a] = arena_allocate(arena, count, part->grids->dim * part->real_size)));
    return FUDO_OK;
}

static int first_shape(const Grid *grid, int item)
{
    return item < 0 ? -1 : grid->first_slot[item / SLICE] + grid->shape_shift[item / SLICE];
}

/* Slices whose cells all shared their shapes in the whole still do. */
static Status copy_shapes(const Cut *cut, GridPart *part, Run *run)
{
    SCRATCH(scratch);
    const Grid *whole = cut->whole;
    Grid *grid = cut->grid;
    const int slices = own_cells(grid) / SLICE;
    KeyMap forms;
    int *shift, *firsts;
    bool *owns;
    TRY(key_map_create(&forms, (size_t)slices, &scratch, run));
    ALLOCATE(&scratch, firsts, slices);
    ALLOCATE(&scratch, owns, slices);
    ALLOCATE(&part->arena, shift, grid->cells / SLICE);
    for (int s = 0; s < slices; ++s) {
        const int *items = cut->whole_item + (size_t)s * SLICE, known = forms.count;
        int form = first_shape(whole, *items);
        for (int lane = 1; lane < SLICE; ++lane)
            if (first_shape(whole, items[lane]) != form) form = -1 - s;
        const int number = key_map_add(&forms, (uint64_t)form);
        if ((owns[s] = number == known))
            firsts[number] = grid->shapes,
            grid->shapes += grid->first_slot[s + 1] - grid->first_slot[s];
        shift[s] = firsts[number] - grid->first_slot[s];
    }
    const void *const wholes[] = {whole->area, whole->to_face, whole->from_neighbour};
    void *made[COUNT_OF(wholes)] = {0}, *conductance = NULL;
    TRY(allocate_vectors(wholes, made, COUNT_OF(wholes), grid->shapes, part, &part->arena, run));
    if (whole->conductance)
        NEED(grid->conductance = conductance =
                 arena_allocate(&part->arena, grid->shapes, part->real_size));
    for (int i = 0; i < own_cells(grid); ++i) {
        const int item = cut->whole_item[i],
                  faces = item < 0 || !owns[i / SLICE] ? 0 : face_count(whole, item);
        for (int k = 0; k < faces; ++k) {
            const int from = first_shape(whole, item) + item % SLICE + k * SLICE,
                      to = slot_of(grid->first_slot, i, k) + shift[i / SLICE];
            for (int a = 0; a < COUNT_OF(wholes); ++a)
                copy_vector(wholes[a], from, made[a], to, grid->dim, part->real_size);
            copy_vector(whole->conductance, from, conductance, to, 1, part->real_size);
        }
    }
    grid->shape_shift = shift;
    grid->area = made[0], grid->to_face = made[1], grid->from_neighbour = made[2];
    return FUDO_OK;
}

static Status copy_ghosts(const Cut *cut, GridPart *part, Run *run)
{
    const Grid *whole = cut->whole;
    Grid *grid = cut->grid;
    const int ghosts = grid->items - grid->cells;
    const void *const wholes[] = {whole->ghost_area, whole->ghost_offset, whole->ghost_position,
                                  whole->ghost_wall_normal};
    void *made[COUNT_OF(wholes)] = {0};
    int *owner;
    TRY(allocate_vectors(wholes, made, COUNT_OF(wholes), ghosts, part, &part->arena, run));
    ALLOCATE(&part->arena, owner, ghosts + LOOK_AHEAD);
    for (int ghost = 0; ghost < ghosts; ++ghost) {
        const int at = cut->whole_item[grid->cells + ghost] - whole->cells;
        if (at < 0) continue;
        owner[ghost] = cut->local[whole->owner[at]] - 1;
        for (int a = 0; a < COUNT_OF(wholes); ++a)
            copy_vector(wholes[a], at, made[a], ghost, grid->dim, part->real_size);
    }
    grid->owner = owner;
    grid->ghost_area = made[0], grid->ghost_offset = made[1];
    grid->ghost_position = made[2], grid->ghost_wall_normal = made[3];
    return FUDO_OK;
}

/* The whole's item for one that this rank computes, or -1. */
static int computed_item(const Cut *cut, int i)
{
    return !cut->local ? i : i < own_cells(cut->grid) ? cut->whole_item[i] : -1;
}

/* A gathered cell has only the children that this rank holds. */
static Status link_children(const Cut *cut, const Cut *fine, Arena *arena, Run *run)
{
    const Grid *whole = cut->whole;
    Grid *grid = cut->grid;
    int *child;
    if (cut->local)
        TRY(plan_slices(cut, whole->first_child, whole->child, fine->whole->cells,
                        &grid->first_child, arena, run));
    ALLOCATE(arena, child, grid->first_child[grid->cells / SLICE] + LOOK_AHEAD);
    for (int i = 0; i < grid->cells; ++i)
        for (int k = 0, item = computed_item(cut, i); k < slice_width(grid->first_child, i); ++k) {
            const int absent = fine->grid->cells;
            const bool has_place = item >= 0 && k < slice_width(whole->first_child, item);
            const int found =
                has_place ? whole->child[slot_of(whole->first_child, item, k)] : fine->whole->cells;
            const int local = found < fine->whole->cells ? local_item(fine, found, absent) : absent;
            child[slot_of(grid->first_child, i, k)] =
                local < own_cells(fine->grid) ? local : absent;
        }
    grid->child = child;
    return FUDO_OK;
}

static Status merge_slots(const Cut *cut, const Cut *fine, GridPart *part, Run *run)
{
    SCRATCH(scratch);
    const Grid *whole = cut->whole;
    Grid *grid = cut->grid;
    const size_t size = part->real_size;
    int *covering;
    char *coarse_scale;
    ALLOCATE(&scratch, covering, slots_of(fine->grid));
    ALLOCATE(&part->arena, coarse_scale, slots_of(grid) * size);
    memset(covering, -1, slots_of(fine->grid) * sizeof *covering);
    for (int i = 0; i < grid->cells; ++i) {
        const int item = computed_item(cut, i), faces = item < 0 ? 0 : face_count(whole, item);
        for (int k = 0; k < faces; ++k) {
            const int slot = slot_of(grid->first_slot, i, k),
                      from = slot_of(whole->first_slot, item, k);
            memcpy(coarse_scale + slot * size, (const char *)whole->coarse_scale + from * size,
                   size);
            const int covered =
                places_used(whole->first_merged, whole->merged, from, slots_of(fine->whole));
            for (int m = 0; m < covered; ++m) {
                const int local =
                    fine->local_slot[whole->merged[slot_of(whole->first_merged, from, m)]];
                if (local) covering[local - 1] = slot;
            }
        }
    }
    grid->coarse_scale = coarse_scale;
    return list_merged_slots(covering, slots_of(fine->grid), grid, &part->arena, run);
}

static Status keep_map(const Cut *cut, PartMap *map, Arena *arena, Run *run)
{
    const Grid *grid = cut->grid;
    *map = (PartMap){own_cells(grid), grid->cells, grid->items, NULL, NULL};
    ALLOCATE(arena, map->whole_item, grid->items);
    ALLOCATE(arena, map->first_slot, grid->cells / SLICE + 1);
    memcpy(map->whole_item, cut->whole_item, grid->items * sizeof(int));
    memcpy(map->first_slot, grid->first_slot, (grid->cells / SLICE + 1) * sizeof(int));
    return FUDO_OK;
}

Status cut_part(const Partition *partition, int rank, GridPart *part, PartMap *map, Arena *arena,
                Run *run)
{
    SCRATCH(scratch);
    Cut cuts[MOST_GRIDS] = {{0}};
    const int gathered = partition->gathered;
    if (gathered < 1) return FAILURE(run, "the mesh is too small to split between ranks");
    part->grid_count = partition->grid_count;
    memcpy(part->grids, partition->grids, part->grid_count * sizeof(Grid));
    part->grids[gathered].halo.is_gathered = true;
    for (int level = 0; level <= gathered; ++level) {
        cuts[level] = (Cut){.whole = &partition->grids[level], .grid = &part->grids[level]};
        if (level < gathered)
            TRY(order_items(&cuts[level], partition, level, rank, &scratch, &part->arena, run));
    }
    for (Cut *cut = cuts; cut < cuts + gathered; ++cut) {
        TRY(link_cells(cut, &scratch, &part->arena, run));
        TRY(copy_shapes(cut, part, run));
    }
    for (const Cut *fine = cuts; fine < cuts + gathered; ++fine) {
        TRY(link_children(fine + 1, fine, &part->arena, run));
        if (fine->local_slot) TRY(merge_slots(fine + 1, fine, part, run));
    }
    TRY(copy_ghosts(cuts, part, run));
    return keep_map(cuts, map, arena, run);
}
