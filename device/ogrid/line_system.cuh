// Linear equations on the lines of an O-grid. A line's block-tridiagonal equations are solved
// exactly, and the lines of one colour all at once.
//
// They are eliminated from the far field inwards, which leaves x_0 = y_0 - G x_beyond at the first
// cell, with G = 0 on a wall. So the two lines at a branch cut are solved as one.
#pragma once

#include "fv/line_solve.cuh"
#include "ogrid/lines.cuh"

namespace BUILD::ogrid
{

constexpr int END_ROW = 12; // holds G and then y_0, for up to three unknowns

struct LineSystem {
    Lines lines;
    real *states, *sources, *changes; // rows
    real *neighbours[4];              // tiles: each side's block
    real *pivots; // tiles: the diagonal blocks, until they are replaced by the inverted pivots
    real *ends;   // rows, by line
};

template <class Block> void factorise(Queue &queue, LineSystem system)
{
    constexpr int N = Block::SIZE;
    const Lines lines = system.lines;
    queue.for_each_line(0, lines.count, [=] ON_DEVICE(int line) {
        const int first = line_item(line, lines.depth);
        if (lines.is_padding(first)) return;
        Real pivot[N * N] = {}, diagonal[N * N];
        Block outer, inner = {};
        for (int i = first + (lines.depth - 1) * SLICE; i >= first; i -= SLICE) {
            load_tile(system.neighbours[NORTH], i, outer.at, -1);
            load_tile(system.pivots, i, diagonal, -1);
            schur_complement(outer, pivot, inner, diagonal);
            invert<N>(diagonal);
            EACH(k, N * N) pivot[k] = diagonal[k];
            store_tile(system.pivots, i, pivot);
            load_tile(system.neighbours[SOUTH], i, inner.at, -1);
        }
    });
}

// Keeps G and y_0 of the line that starts at item i, for the line beyond its cut.
template <class Block, int N = Block::SIZE>
KERNEL_FN void store_end(const LineSystem &system, int line, int i, const Real *y)
{
    Real pivot[N * N], end[END_ROW] = {};
    Block inner;
    load_tile(system.pivots, i, pivot);
    load_tile(system.neighbours[SOUTH], i, inner.at);
    EACH(k, N * N)
        EACH(m, N) end[k] += pivot[k / N * N + m] * inner.entry(m, k % N);
    EACH(v, N) end[N * N + v] = y[v];
    store_row(system.ends, line, end);
}

// x of the first cell beyond the cut, from (I - G' G) x = y' - G' y.
template <int N> KERNEL_FN void solve_beyond(const LineSystem &system, int line, Real *x)
{
    Real own[END_ROW], other[END_ROW], matrix[N * N], rest[N];
    load_row(system.ends, line, own);
    gather_near(system.ends, system.lines.across + line, other);
    EACH(k, N * N) {
        matrix[k] = splat(k / N == k % N);
        EACH(m, N) matrix[k] -= other[k / N * N + m] * own[m * N + k % N];
    }
    EACH(v, N) rest[v] = other[N * N + v] - dot<N>(other + v * N, own + N * N);
    invert<N>(matrix);
    multiply<N>(matrix, rest, x);
}

template <class Block> void relax_lines(Queue &queue, LineSystem system, int begin, int end)
{
    constexpr int N = Block::SIZE;
    const Lines lines = system.lines;
    const auto inwards = [=] ON_DEVICE(int line, int j, const Real *above, Real *change) {
        const int i = line_item(line, lines.depth) + j * SLICE;
        Row rest, other;
        Block block;
        Real pivot[N * N];
        load_row(system.sources, i, rest);
        EACH(side, 2) {
            lines.gather(system.changes, line, j, 2 * side - 1, other);
            load_tile(system.neighbours[side], i, block.at, -1);
            subtract_product(block, other, rest);
        }
        load_tile(system.neighbours[NORTH], i, block.at, -1);
        load_tile(system.pivots, i, pivot, -1);
        substitute(pivot, block, above, rest, change);
    };
    const auto outwards = [=] ON_DEVICE(int line, int j, const Real *below, Real *change) {
        const int i = line_item(line, lines.depth) + j * SLICE;
        Row forward;
        Block block;
        Real pivot[N * N], zero[N] = {}, inner[N];
        EACH(v, N) inner[v] = below[v];
        if (j == 0 && lines.across) solve_beyond<N>(system, line, inner);
        load_tile(system.neighbours[SOUTH], i, block.at);
        load_tile(system.pivots, i, pivot);
        substitute(pivot, block, inner, zero, change);
        load_row(system.changes, i, forward);
        EACH(v, N) change[v] += forward[v];
    };
    const auto keep = [=] ON_DEVICE(int line, int j, const Real *change) {
        Row row = {};
        EACH(v, N) row[v] = change[v];
        store_row(system.changes, line_item(line, lines.depth) + j * SLICE, row);
    };
    queue.sweep_lines<N>(begin, end, lines.depth, true, inwards, keep);
    if (lines.across)
        queue.for_each(begin, whole_slices(end), [=] ON_DEVICE(int line) {
            Row first;
            load_row(system.changes, line_item(line, lines.depth), first);
            store_end<Block>(system, line, line_item(line, lines.depth), first);
        });
    queue.sweep_lines<N>(begin, end, lines.depth, false, outwards, keep);
}

} // namespace BUILD::ogrid
