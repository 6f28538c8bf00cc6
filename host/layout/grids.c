#include "layout/grids.h"

#include "core/key_map.h"
#include "layout/cell_measures.h"
#include "layout/cell_order.h"
#include "layout/reals.h"
#include "layout/slots.h"
#include "layout/thin_cells.h"
#include "mesh/poly/immersed.h"

#include <string.h>

/* Lower bound on a coarse face's conductance over the sum of its fine faces'. A lower value would
 * suit smooth errors, but the piecewise-constant correction then overshoots. */
static const double LEAST_SHRINKAGE = 0.6;

/* One multigrid level under construction. */
typedef struct {
    CellGraph graph;
    Grid *grid;
    CellOrder order;
    Lines lines;
    ThinCell *thin; /* by cell, on the finest of grids with lines */
} Level;

static bool has_lines(const Grids *grids) { return grids->coarsening >= BY_LINES; }

static bool is_for_poisson(const Grids *grids)
{
    return grids->coarsening == BY_CONDUCTANCE || grids->coarsening == BY_LINES_FOR_POISSON;
}

static void *allocate_vectors(Grids *grids, int count)
{
    return arena_allocate(&grids->arena, count, grids->mesh->dim * grids->units.real_size);
}

static void set_vector(const Grids *grids, void *tiles, int i, Vec3 vector, double unit)
{
    const int dim = grids->mesh->dim;
    for (int d = 0; d < dim; ++d)
        set_real(tiles, grids->units.real_size, tile_index(i, dim) + (size_t)d * SLICE,
                 vector.at[d] / unit);
}

static double unit_area(const Grids *grids)
{
    return grids->units.length * (grids->mesh->dim == 3 ? grids->units.length : 1);
}

/* The normal of a collapsed face is round-off, so its area is set to zero. */
static Vec3 boundary_area(const PolyMesh *mesh, int face)
{
    return is_collapsed(mesh, face) ? vec3(0, 0, 0) : mesh->face_area[face];
}

static Status lay_out_ghosts(Grids *grids, Run *run)
{
    const PolyMesh *mesh = grids->mesh;
    Grid *grid = grids->grid;
    int next[PATCH_KINDS + 1] = {0}, *owner;
    for (int p = 0; p < mesh->patch_count; ++p)
        next[mesh->patches[p].kind] += mesh->patches[p].count;
    for (int kind = 0; kind < PATCH_KINDS; ++kind) next[kind] = whole_slices(next[kind]);
    const int ghosts = sizes_to_starts(next, PATCH_KINDS);
    grid->first_symmetry = grid->cells + next[SYMMETRY];
    grid->first_wall = grid->cells + next[WALL];
    grid->items = grid->cells + ghosts;

    void *area, *offset, *position, *damping = NULL;
    ALLOCATE(&grids->arena, grids->item_of_boundary, mesh->face_count - mesh->inner_count);
    ALLOCATE(&grids->arena, owner, ghosts + LOOK_AHEAD);
    NEED(grid->ghost_area = area = allocate_vectors(grids, ghosts));
    NEED(grid->ghost_offset = offset = allocate_vectors(grids, ghosts));
    NEED(grid->ghost_position = position = allocate_vectors(grids, ghosts));
    if (mesh->immersion) NEED(grid->ghost_wall_normal = damping = allocate_vectors(grids, ghosts));
    grid->owner = owner;
    for (int face = mesh->inner_count; face < mesh->face_count; ++face) {
        const int cell = mesh->sides[face].left, boundary = face - mesh->inner_count;
        const int ghost = next[mesh->patches[on_patch(mesh->sides[face].right)].kind]++;
        const double length = grids->units.length;
        /* An immersed wall takes its state from the image point, and its geometry from the true
         * surface. */
        const ImagePoint *image =
            damping && is_wall(mesh, face) ? &mesh->immersion->images[boundary] : NULL;
        const Vec3 centre = (image ? projected_mesh(mesh) : mesh)->face_centre[face];
        grids->item_of_boundary[boundary] = grid->cells + ghost;
        owner[ghost] = grids->item_of_cell[image ? image->cell : cell];
        set_vector(grids, area, ghost,
                   image ? projected_mesh(mesh)->face_area[face] : boundary_area(mesh, face),
                   unit_area(grids));
        set_vector(grids, offset, ghost,
                   image ? image->offset : minus(centre, mesh->cell_centre[cell]), length);
        set_vector(grids, position, ghost, minus(centre, grids->units.origin), length);
        if (image) set_vector(grids, damping, ghost, image->damping, 1);
    }
    return FUDO_OK;
}

/* Coarse grids have one ghost for the far field, and one for all symmetry planes and walls. */
static int neighbour_item(const Grids *grids, const Level *level, int face, int other)
{
    if (other >= 0) return level->order.item_of_cell[other];
    if (level->grid == grids->grid) return grids->item_of_boundary[face - grids->mesh->inner_count];
    const bool open = level->graph.patches[on_patch(other)].kind == FAR_FIELD;
    return open ? level->grid->cells : level->grid->first_symmetry;
}

/* Slices with one stencil hash share their geometry. `owns` marks the slices that store it. */
static Status share_shapes(Grids *grids, const Level *level, bool *owns, Run *run)
{
    SCRATCH(scratch);
    Grid *grid = level->grid;
    const int slices = grid->cells / SLICE;
    KeyMap hashes;
    int *shift, *first_shape;
    TRY(key_map_create(&hashes, (size_t)slices, &scratch, run));
    ALLOCATE(&scratch, first_shape, slices);
    ALLOCATE(&grids->arena, shift, slices);
    for (int slice = 0; slice < slices; ++slice) {
        const uint64_t hash = level->order.hash_of_slice[slice];
        const int known = hashes.count,
                  number = key_map_add(&hashes, hash ? hash : (uint64_t)slice);
        if ((owns[slice] = number == known)) {
            first_shape[number] = grid->shapes;
            grid->shapes += grid->first_slot[slice + 1] - grid->first_slot[slice];
        }
        shift[slice] = first_shape[number] - grid->first_slot[slice];
    }
    grid->shape_shift = shift;
    return FUDO_OK;
}

static Status lay_out_slots(Grids *grids, const Level *level, Run *run)
{
    const PolyMesh *mesh = grids->mesh;
    const CellGraph *graph = &level->graph;
    Grid *grid = level->grid;
    SCRATCH(scratch);
    int *neighbour;
    bool *owns;
    void *area = NULL, *to_face = NULL, *from_neighbour = NULL, *conductance = NULL;
    TRY(plan_places(&graph->faces, level->order.cell_of_item, grid->cells, &grid->first_slot,
                    &grids->arena, run));
    ALLOCATE(&grids->arena, neighbour, slots_of(grid) + LOOK_AHEAD);
    grid->neighbour = neighbour;
    ALLOCATE(&scratch, owns, grid->cells / SLICE);
    TRY(share_shapes(grids, level, owns, run));
    if (grid == grids->grid || !is_for_poisson(grids))
        NEED(grid->area = area = allocate_vectors(grids, grid->shapes));
    if (grid == grids->grid) {
        NEED(grid->to_face = to_face = allocate_vectors(grids, grid->shapes));
        NEED(grid->from_neighbour = from_neighbour = allocate_vectors(grids, grid->shapes));
    }
    if (grids->coarsening == BY_LINES)
        NEED(grid->conductance = conductance =
                 arena_allocate(&grids->arena, grid->shapes, grids->units.real_size));
    if (has_lines(grids)) {
        const size_t size = sizeof(int) * (grid->cells / SLICE);
        void *lengths;
        NEED(lengths = arena_allocate(&grids->arena, size, 1));
        grid->line_length = memcpy(lengths, level->order.line_length, size);
    }
#pragma omp parallel for schedule(dynamic, 2048)
    for (int item = 0; item < grid->cells; ++item) {
        const int cell = level->order.cell_of_item[item], *first = grid->first_slot + item / SLICE;
        int slot = first[0] + item % SLICE;
        for (int k = 0; cell >= 0 && k < group_size(&graph->faces, cell); ++k, slot += SLICE) {
            const int face = group_items(&graph->faces, cell)[k], other = across(graph, face, cell);
            neighbour[slot] = neighbour_item(grids, level, face, other);
            if (!area || !owns[item / SLICE]) continue;
            const int shape = slot + grid->shape_shift[item / SLICE];
            const Vec3 leaving =
                to_face && other < 0 ? boundary_area(mesh, face) : area_leaving(graph, face, cell);
            set_vector(grids, area, shape, leaving, unit_area(grids));
            const double length = grids->units.length;
            if (conductance && other >= 0)
                set_real(conductance, grids->units.real_size, shape,
                         face_conductance(graph, face) * length / unit_area(grids));
            if (!to_face) continue;
            set_vector(grids, to_face, shape, offset_to_face(mesh, level->thin, cell, face),
                       length);
            if (other >= 0 || level->thin)
                set_vector(grids, from_neighbour, shape,
                           offset_to_face(mesh, level->thin, other, face), length);
        }
        for (; slot < first[1]; slot += SLICE) neighbour[slot] = item;
    }
    return FUDO_OK;
}

static Status link_levels(Grids *grids, const Level *fine, const Level *coarse,
                          const Groups *children, Run *run)
{
    int *child, *parent_item;
    TRY(plan_places(children, coarse->order.cell_of_item, coarse->grid->cells,
                    &coarse->grid->first_child, &grids->arena, run));
    const int entries = coarse->grid->first_child[coarse->grid->cells / SLICE];
    ALLOCATE(&grids->arena, child, entries + LOOK_AHEAD);
    ALLOCATE(&grids->arena, parent_item, fine->grid->cells + LOOK_AHEAD);
#pragma omp parallel for if (entries > WORTH_SHARING)
    for (int place = 0; place < entries; ++place) child[place] = fine->grid->cells;
#pragma omp parallel for if (entries > WORTH_SHARING)
    for (int item = 0; item < fine->grid->cells; ++item) parent_item[item] = coarse->grid->cells;
#pragma omp parallel for if (entries > WORTH_SHARING)
    for (int group = 0; group < coarse->graph.cell_count; ++group) {
        const int item = coarse->order.item_of_cell[group];
        const int first = coarse->grid->first_child[item / SLICE] + item % SLICE;
        for (int k = 0; k < group_size(children, group); ++k) {
            child[first + k * SLICE] = fine->order.item_of_cell[group_items(children, group)[k]];
            parent_item[child[first + k * SLICE]] = item;
        }
    }
    coarse->grid->child = child;
    fine->grid->parent = parent_item;
    return FUDO_OK;
}

static int first_slot_of(const Level *level, int cell)
{
    const int item = level->order.item_of_cell[cell];
    return level->grid->first_slot[item / SLICE] + item % SLICE;
}

/* The index, among a cell's faces, of the first that it shares with `other`; or -1. */
static int face_index_towards(const CellGraph *graph, int cell, int other)
{
    for (int k = 0; k < group_size(&graph->faces, cell); ++k)
        if (across(graph, group_items(&graph->faces, cell)[k], cell) == other) return k;
    return -1;
}

static Status merge_slots(Grids *grids, const Level *fine, const Level *coarse, const int *parent,
                          const Groups *children, Run *run)
{
    SCRATCH(scratch);
    const int fine_slots = slots_of(fine->grid), slots = slots_of(coarse->grid);
    int *coarse_slot;
    double *summed;
    void *coarse_scale;
    ALLOCATE(&scratch, coarse_slot, fine_slots);
    ALLOCATE(&scratch, summed, slots);
#pragma omp parallel for if (fine_slots > WORTH_SHARING)
    for (int slot = 0; slot < fine_slots; ++slot) coarse_slot[slot] = -1;
#pragma omp parallel for if (fine_slots > WORTH_SHARING)
    for (int group = 0; group < coarse->graph.cell_count; ++group)
        for (const int *child = group_items(children, group);
             child < group_items(children, group + 1); ++child)
            for (int k = 0; k < group_size(&fine->graph.faces, *child); ++k) {
                const int cell = *child, face = group_items(&fine->graph.faces, cell)[k];
                const int other = across(&fine->graph, face, cell);
                if (other >= 0 && parent[other] == group) continue;
                const int place =
                    face_index_towards(&coarse->graph, group, other < 0 ? other : parent[other]);
                if (place < 0) continue;
                const int slot = first_slot_of(coarse, group) + place * SLICE;
                coarse_slot[first_slot_of(fine, cell) + k * SLICE] = slot;
                summed[slot] += face_conductance(&fine->graph, face);
            }
    NEED(coarse_scale = arena_allocate(&grids->arena, slots, grids->units.real_size));
#pragma omp parallel for if (fine_slots > WORTH_SHARING)
    for (int group = 0; group < coarse->graph.cell_count; ++group)
        for (int k = 0; k < group_size(&coarse->graph.faces, group); ++k) {
            const int slot = first_slot_of(coarse, group) + k * SLICE;
            const double own =
                face_conductance(&coarse->graph, group_items(&coarse->graph.faces, group)[k]);
            set_real(coarse_scale, grids->units.real_size, slot,
                     clamped(own / (summed[slot] + 1e-300), LEAST_SHRINKAGE, 1));
        }
    coarse->grid->coarse_scale = coarse_scale;
    return list_merged_slots(coarse_slot, fine_slots, coarse->grid, &grids->arena, run);
}

static Status add_coarse_level(Grids *grids, Level *level, Arena *arena, Run *run)
{
    Level coarse = {.grid = &grids->grid[grids->count++]};
    int *parent;
    const bool by_conductance = grids->coarsening == BY_CONDUCTANCE;
    if (has_lines(grids))
        TRY(coarsen_lines(&level->graph, &level->lines, &coarse.graph, &coarse.lines, &parent,
                          arena, run));
    else
        TRY(by_conductance ? pair_cells(&level->graph, 2, false, &coarse.graph, &parent, arena, run)
                           : agglomerate(&level->graph, &coarse.graph, &parent, arena, run));
    ALLOCATE(arena, coarse.order.item_of_cell, coarse.graph.cell_count);
    TRY(order_cells(&coarse.graph, NULL, &coarse.lines, coarse.grid, &coarse.order, arena, run));
    Grid *grid = coarse.grid;
    grid->dim = grids->mesh->dim;
    grid->first_symmetry = grid->cells + SLICE;
    grid->first_wall = grid->items = grid->first_symmetry + SLICE;
    TRY(lay_out_slots(grids, &coarse, run));
    SCRATCH(scratch);
    Groups children;
    TRY(groups_build(parent, level->graph.cell_count, coarse.graph.cell_count, &children, &scratch,
                     run));
    TRY(link_levels(grids, level, &coarse, &children, run));
    if (is_for_poisson(grids)) TRY(merge_slots(grids, level, &coarse, parent, &children, run));
    *level = coarse;
    return FUDO_OK;
}

Status grids_build(const PolyMesh *mesh, GridUnits units, Coarsening coarsening, Grids *grids,
                   Run *run)
{
    PHASE("laying out grids");
    SCRATCH(scratch);
    *grids = (Grids){mesh, units, coarsening, .count = 1, .grid = {{.dim = mesh->dim}}};
    ALLOCATE(&grids->arena, grids->item_of_cell, mesh->cell_count);
    Level level = {graph_of_mesh(mesh), grids->grid,
                   .order = {.item_of_cell = grids->item_of_cell}};
    uint64_t *hashes;
    TRY(hash_stencils(mesh, &hashes, &scratch, run));
    if (has_lines(grids)) {
        TRY(find_lines(&level.graph, &level.lines, &scratch, run));
        TRY(find_thin_cells(mesh, &level.thin, &scratch, run));
    }
    TRY(order_cells(&level.graph, hashes, &level.lines, level.grid, &level.order, &scratch, run));
    arena_release(&scratch, hashes);
    TRY(lay_out_ghosts(grids, run));
    TRY(lay_out_slots(grids, &level, run));
    if (coarsening == BY_LINES) TRY(lay_out_measures(grids, level.thin, run));
    if (has_lines(grids)) arena_release(&scratch, level.thin);
    for (int cell = 0; cell < mesh->cell_count; ++cell)
        grids->key += scramble((uint64_t)cell << 32 | (uint64_t)grids->item_of_cell[cell]);
    const int coarsest_cells = is_for_poisson(grids) ? 2 : 24;
    while (level.graph.cell_count > coarsest_cells && grids->count < MOST_GRIDS) {
        const int cells = level.graph.cell_count;
        TRY(add_coarse_level(grids, &level, &scratch, run));
        if (is_for_poisson(grids) && level.graph.cell_count == cells) break; /* lines stay apart */
    }
    return FUDO_OK;
}

void grids_release_stencils(Grids *grids)
{
    for (Grid *grid = grids->grid; grid < grids->grid + grids->count; ++grid) {
        const void **arrays[] = {&grid->area, &grid->to_face, &grid->from_neighbour,
                                 &grid->conductance};
        for (int k = 0; k < COUNT_OF(arrays); ++k) {
            if (*arrays[k]) arena_release(&grids->arena, (void *)*arrays[k]);
            *arrays[k] = NULL;
        }
    }
}
