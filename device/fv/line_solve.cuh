// The block Thomas algorithm for  L_j x_(j-1) + D_j x_j + U_j x_(j+1) = b_j  along a line:
//
//   P_j = (D_j - L_j P_(j-1) U_(j-1))^-1,   y_j = P_j (b_j - L_j y_(j-1)),
//   x_j = y_j - P_j U_j x_(j+1).
//
// A Block has a SIZE and an entry(row, column). Queue::sweep_lines runs each substitution.
#pragma once

#include "runtime/small_matrix.cuh"

namespace BUILD
{

template <class Block> KERNEL_FN void subtract_product(const Block &a, const Real *x, Real *from)
{
    EACH(row, Block::SIZE)
        EACH(column, Block::SIZE) from[row] -= a.entry(row, column) * x[column];
}

// Turns D into D - L P U, whose inverse is the next pivot.
template <class Block, int N = Block::SIZE>
KERNEL_FN void schur_complement(const Block &lower, const Real (&pivot)[N * N], const Block &upper,
                                Real *diagonal)
{
    EACH(k, N) {
        Real column[N], solved[N];
        EACH(row, N) column[row] = upper.entry(row, k);
        multiply<N>(pivot, column, solved);
        EACH(row, N) column[row] = diagonal[row * N + k];
        subtract_product(lower, solved, column);
        EACH(row, N) diagonal[row * N + k] = column[row];
    }
}

// x = P (b - block neighbour): y_j going forwards, and with b = 0, x_j - y_j going back.
template <class Block, int N = Block::SIZE>
KERNEL_FN void substitute(const Real (&pivot)[N * N], const Block &block, const Real *neighbour,
                          Real *b, Real *x)
{
    subtract_product(block, neighbour, b);
    multiply<N>(pivot, b, x);
}

} // namespace BUILD
