// A Grid on the device.
#pragma once

#include "runtime/queue.cuh"

namespace BUILD
{

// What a kernel captures. grid.h describes the fields.
struct Cells {
    int count, own, first_symmetry, first_wall, items;
    const int *first_slot, *shape_shift, *neighbour, *owner, *parent, *first_child, *child;
    const real *area, *to_face, *from_neighbour, *ghost_area, *ghost_offset, *ghost_position;
    const real *ghost_wall_normal, *coarse_scale;
    const int *first_merged, *merged;
    const int *line_length;
    const real *conductance;
    const int *colour_start;
    int colours, slots, second_colour, last_colour; // the last two: where those start

    // 1 where a slot leads to a cell, and 0 where it leads to a ghost.
    KERNEL_FN Real is_inner(int slot) const { return 1 - at_least(neighbour + slot, count); }

    // The slot, and its shape, that lead from a cell to the next of its line.
    KERNEL_FN int onward_slot(unsigned i) const { return first_slot[i / SLICE] + int(i % SLICE); }
    KERNEL_FN int onward_shape(unsigned i) const { return onward_slot(i) + shape_shift[i / SLICE]; }
    KERNEL_FN int line_end(unsigned first) const
    {
        return int(first) + SLICE * line_length[first / SLICE];
    }

    // 1 where the line that starts at `first` goes on after cell i, else 0.
    KERNEL_FN Real goes_on(int first, int i) const
    {
        return i + SLICE < line_end(first) ? equals(neighbour + onward_slot(i), i + SLICE) : Real{};
    }
};

// Visits the cells of the line that starts at item `first`, if one does.
#define EACH_OF_LINE(i, cells, first)                                                              \
    for (int i = (first); (i) < (cells).line_end(first); (i) += SLICE)

// Visits the slots, or the children, of cell i.
#define EACH_SLOT(slot, first, i)                                                                  \
    for (int slot = (first)[unsigned(i) / SLICE] + int(unsigned(i) % SLICE),                       \
             past = (first)[unsigned(i) / SLICE + 1];                                              \
         (slot) < past; (slot) += SLICE)

// The same, with the number of each slot's shape: of the faces that fall to this thread, or of all.
#define EACH_OWN_FACE(slot, shape, cells, i, share)                                                \
    for (int slot = (cells).onward_slot(i) + (share).part * SLICE,                                 \
             past = (cells).first_slot[unsigned(i) / SLICE + 1],                                   \
             shape = (slot) + (cells).shape_shift[unsigned(i) / SLICE];                            \
         (slot) < past; (slot) += (share).parts * SLICE, (shape) += (share).parts * SLICE)

#define EACH_FACE(slot, shape, cells, i) EACH_OWN_FACE(slot, shape, cells, i, FaceShare{})

inline Cells share_grid(Queue &queue, const Grid &grid)
{
    const size_t slices = grid.cells / SLICE, ghosts = grid.items - grid.cells;
    const size_t slots = slots_of(&grid);
    const auto vectors = [&](const void *host, size_t count) {
        return queue.share(static_cast<const real *>(host), count * grid.dim);
    };
    return {grid.cells,
            own_cells(&grid),
            grid.first_symmetry,
            grid.first_wall,
            grid.items,
            queue.share(grid.first_slot, slices + 1),
            queue.share(grid.shape_shift, slices),
            queue.share(grid.neighbour, slots),
            queue.share(grid.owner, ghosts),
            queue.share(grid.parent, grid.cells),
            queue.share(grid.first_child, slices + 1),
            queue.share(grid.child, grid.child ? grid.first_child[slices] : 0),
            vectors(grid.area, grid.shapes),
            vectors(grid.to_face, grid.shapes),
            vectors(grid.from_neighbour, grid.shapes),
            vectors(grid.ghost_area, ghosts),
            vectors(grid.ghost_offset, ghosts),
            vectors(grid.ghost_position, ghosts),
            vectors(grid.ghost_wall_normal, ghosts),
            queue.share(static_cast<const real *>(grid.coarse_scale), slots),
            queue.share(grid.first_merged, slots / SLICE + 1),
            queue.share(grid.merged, grid.merged ? grid.first_merged[slots / SLICE] : 0),
            queue.share(grid.line_length, slices),
            queue.share(static_cast<const real *>(grid.conductance), grid.shapes),
            queue.share(grid.colour_start, grid.colours + 1),
            grid.colours,
            slots_of(&grid),
            grid.colour_start[1],
            grid.colour_start[grid.colours - 1]};
}

// A face's unit normal and size. Both are zero for an empty slot.
template <int DIM> struct Face {
    Real normal[DIM], size;

    KERNEL_FN Face(const real *areas, int shape, bool is_rough = false)
    {
        load_tile(areas, shape, normal);
        const Real size_squared = dot<DIM>(normal, normal);
        const Real floored = size_squared + TINY;
        const Real per_size = is_rough ? rough_inverse_root(floored) : inverse_root(floored);
        EACH(d, DIM) normal[d] *= per_size;
        size = size_squared * per_size;
    }
};

} // namespace BUILD
