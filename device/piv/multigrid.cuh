// Red-black SOR, and a multigrid cycle that smooths with it.
//
// A coarse node is two by two fine ones, and its links are half the sum of the fine links that they
// replace. So a mask of any shape needs no special case. Long cells are first joined only side by
// side. The cycle is symmetric, and conjugate gradients round it mend what the coarse grids miss.
#pragma once

#include "piv/lattice.cuh"

#include <algorithm>
#include <vector>

namespace BUILD
{

struct Level {
    Lattice lattice;
    Links links;
    real *source, *solution, *spare;
    int join_x, join_y; // how many of the finer level's nodes make one of these: 1 or 2
};

// Moves the nodes of one colour omega times the way to their own equation. `from` may be null for
// zero.
inline void relax(Queue &queue, Level level, int colour, real omega, const real *from, real *to)
{
    queue.for_each(
        0, level.lattice.count(), KERNEL(int i) {
            const int row = int(unsigned(i) / level.lattice.stride); // the stride is even
            const Real rest =
                from ? load(level.source + i) - level.links.apply(from, i) : load(level.source + i);
            const Real step = omega * alternating(row + i + colour) *
                              ratio_or_zero(rest, level.links.diagonal(i));
            store(to + i, from ? load(from + i) + step : step);
        });
}

inline void sweep(Queue &queue, const Level &level, int first_colour, real omega, bool from_zero)
{
    relax(queue, level, first_colour, omega, from_zero ? nullptr : level.solution, level.spare);
    relax(queue, level, 1 - first_colour, omega, level.spare, level.solution);
}

// The sum of value(fine index) over a coarse node's children: all, or those of its last column or
// row.
template <class Value>
KERNEL_FN Real over_children(const Level &coarse, const Lattice &fine, int i, bool last_column,
                             bool last_row, Value value)
{
    const Place at = coarse.lattice.place(i);
    Real sum = {};
    if (at.column * coarse.join_x >= fine.stride) return sum;
    for (int k = last_row ? coarse.join_y - 1 : 0; k < coarse.join_y; ++k) {
        const int row = at.row * coarse.join_y + k;
        if (row >= fine.ny) break;
        const int first = fine.index(at.frame, row, at.column * coarse.join_x);
        const Real a = value(first);
        if (coarse.join_x == 1) {
            sum += a;
        } else {
            const Real b = value(first + LANES);
            sum += last_column ? odds(a, b) : odds(a, b) + evens(a, b);
        }
    }
    return sum;
}

inline void coarsen_links(Queue &queue, Level coarse, Level fine)
{
    queue.for_each(
        0, coarse.lattice.count(), KERNEL(int i) {
            const auto sum = [&](const real *field, bool last_column, bool last_row) {
                return over_children(coarse, fine.lattice, i, last_column, last_row,
                                     [=](int j) { return load(field + j); });
            };
            store(coarse.links.east + i, sum(fine.links.east, true, false) / real(coarse.join_x));
            store(coarse.links.north + i, sum(fine.links.north, false, true) / real(coarse.join_y));
            if (fine.links.leak) // a held node is about half as far again from a coarse centre
                store(coarse.links.leak + i, sum(fine.links.leak, false, false) * real(0.7));
        });
}

inline void restrict_residual(Queue &queue, Level coarse, Level fine)
{
    queue.for_each(
        0, coarse.lattice.count(), KERNEL(int i) {
            const auto residual = [&](int j) {
                return load(fine.source + j) - fine.links.apply(fine.solution, j);
            };
            store(coarse.source + i,
                  over_children(coarse, fine.lattice, i, false, false, residual));
        });
}

inline void add_correction(Queue &queue, Level coarse, Level fine)
{
    queue.for_each(
        0, fine.lattice.count(), KERNEL(int i) {
            const Place at = fine.lattice.place(i);
            const int parent = coarse.lattice.index(at.frame, at.row >> (coarse.join_y - 1),
                                                    at.column >> (coarse.join_x - 1));
            if (at.column >= fine.lattice.nx) return;
            const Real correction = load(coarse.solution + parent);
            store(fine.solution + i, load(fine.solution + i) +
                                         (coarse.join_x == 2 ? doubled(correction) : correction));
        });
}

class Multigrid
{
  public:
    Multigrid(Queue &owner, Lattice lattice, Links links, double elongation) : queue(owner)
    {
        add_level(lattice, links, 1, 1);
        while (lattice.nx > 2 || lattice.ny > 2) {
            const int join_x =
                lattice.nx > 2 && (elongation > M_SQRT1_2 || lattice.ny <= 2) ? 2 : 1;
            const int join_y = lattice.ny > 2 && (elongation < M_SQRT2 || lattice.nx <= 2) ? 2 : 1;
            elongation *= double(join_y) / join_x;
            lattice.nx = (lattice.nx + join_x - 1) / join_x;
            lattice.ny = (lattice.ny + join_y - 1) / join_y;
            lattice.stride = whole_slices(lattice.nx);
            links = {lattice.stride, lattice.allocate(queue), lattice.allocate(queue),
                     links.leak ? lattice.allocate(queue) : nullptr};
            add_level(lattice, links, join_x, join_y);
        }
    }

    const Level &finest() const { return levels[0]; }

    // After the finest links have changed.
    void coarsen()
    {
        for (size_t l = 1; l < levels.size(); ++l) coarsen_links(queue, levels[l], levels[l - 1]);
    }

    // Roughly solves the finest level's equations, from zero.
    void cycle()
    {
        queue.repeat(1, [this] { visit(0); });
    }

  private:
    void add_level(Lattice lattice, Links links, int join_x, int join_y)
    {
        levels.push_back({lattice, links, lattice.allocate(queue), lattice.allocate(queue),
                          lattice.allocate(queue), join_x, join_y});
    }

    void visit(size_t l)
    {
        const int across = std::max(levels[l].lattice.nx, levels[l].lattice.ny);
        // More sweeps cost little on coarse grids, and help at thin walls.
        const int sweeps = std::min(1 << std::min(l, size_t(3)), (across + 1) / 2);
        for (int k = 0; k < sweeps; ++k) sweep(queue, levels[l], 0, 1, k == 0);
        if (l + 1 < levels.size()) {
            restrict_residual(queue, levels[l + 1], levels[l]);
            visit(l + 1);
            add_correction(queue, levels[l + 1], levels[l]);
        }
        for (int k = 0; k < sweeps; ++k) sweep(queue, levels[l], 1, 1, false);
    }

    Queue &queue;
    std::vector<Level> levels;
};

} // namespace BUILD
