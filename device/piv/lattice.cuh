// Frames of nx by ny nodes, stacked in one array, and the weighted links between their nodes.
//
// A link that would leave the lattice has no weight, and every array has a margin of zeros. So a
// kernel reads its neighbours without asking whether they exist.
#pragma once

#include "runtime/queue.cuh"

namespace BUILD::piv
{

struct Place {
    int frame, row, column;
};

struct Lattice {
    int nx, ny, stride, frames;
    bool is_volume = false; // its frames are levels, with links between them

    int count() const { return frames * ny * stride; }

    real *allocate(Queue &queue) const
    {
        const size_t margin = 2 * size_t(is_volume ? ny * stride : stride) + SLICE;
        return queue.allocate<real>(count() + 2 * margin) + margin;
    }

    KERNEL_FN Place place(unsigned i) const
    {
        const unsigned row = i / stride;
        return {int(row / ny), int(row % ny), int(i % stride)};
    }

    KERNEL_FN int index(int frame, int row, int column) const
    {
        return (frame * ny + row) * stride + column;
    }
    KERNEL_FN int within_frame(unsigned i) const { return int(i % (ny * stride)); }
};

// (A p)_i = sum w (p_i - p_j) + dirichlet p_i. That is the weight of links to Dirichlet nodes, or
// null. Only a volume has links `up`.
struct Links {
    int stride, level_size;
    real *east, *north, *up, *dirichlet;

    static Links allocate(Queue &queue, Lattice on, bool has_dirichlet)
    {
        return {on.stride,
                on.ny * on.stride,
                on.allocate(queue),
                on.allocate(queue),
                on.is_volume ? on.allocate(queue) : nullptr,
                has_dirichlet ? on.allocate(queue) : nullptr};
    }

    KERNEL_FN Real diagonal(int i) const
    {
        const Real sum = load_near(east + i) + load_near(east + i - 1) + load_near(north + i) +
                         load_near(north + i - stride);
        if (up) return sum + load_near(up + i) + load_near(up + i - level_size);
        return dirichlet ? sum + load_near(dirichlet + i) : sum;
    }

    KERNEL_FN Real apply(const real *p, int i) const
    {
        const Real own = load_near(p + i);
        const Real sum = load(east + i) * (own - load_near(p + i + 1)) +
                         load_near(east + i - 1) * (own - load_near(p + i - 1)) +
                         load(north + i) * (own - load(p + i + stride)) +
                         load_near(north + i - stride) * (own - load_near(p + i - stride));
        if (up)
            return sum + load(up + i) * (own - load(p + i + level_size)) +
                   load_near(up + i - level_size) * (own - load_near(p + i - level_size));
        return dirichlet ? sum + load_near(dirichlet + i) * own : sum;
    }

    // Node i's share of p . A p.
    KERNEL_FN Real energy(const real *p, int i) const
    {
        const Real own = load_near(p + i);
        const Real sum = load_near(east + i) * square(own - load_near(p + i + 1)) +
                         load_near(north + i) * square(own - load_near(p + i + stride));
        if (up) return sum + load_near(up + i) * square(own - load_near(p + i + level_size));
        return dirichlet ? sum + load_near(dirichlet + i) * square(own) : sum;
    }
};

KERNEL_FN Real one_if_positive(Real x) { return x > 0 ? splat(1) : Real{}; }
KERNEL_FN Real ratio_or_zero(Real a, Real b) { return b > 0 ? a / b : Real{}; }

} // namespace BUILD::piv
