// Weighted least squares: the gradient g minimises  sum w (q_j - q_i - g . d)^2,  d = x_j - x_i, so
//
//   (sum w d d^T) g = sum w d (q_j - q_i).
#pragma once

#include "runtime/small_matrix.cuh"

namespace BUILD
{

// For N variables of one cell.
template <int DIM, int N> struct LeastSquares {
    Real moments[DIM * DIM] = {}, sums[N][DIM] = {};

    KERNEL_FN void add(Real weight, const Real *d, const Real *difference)
    {
        EACH(j, DIM)
            EACH(k, DIM) moments[j * DIM + k] += weight * d[j] * d[k];
        EACH(v, N)
            EACH(j, DIM) sums[v][j] += weight * d[j] * difference[v];
    }

    // For w = 1 / |d|^2. The regularisation zeroes g along an axis that no neighbour lies on.
    KERNEL_FN void solve(real regularisation, Real (&gradient)[N][DIM])
    {
        EACH(j, DIM) {
            EACH(k, j) moments[k * DIM + j] = moments[j * DIM + k];
            moments[j * DIM + j] += regularisation;
        }
        invert<DIM>(moments);
        EACH(v, N) multiply<DIM>(moments, sums[v], gradient[v]);
    }

    // Gives `factor` g for w = |S| / 2 |d|, which makes g the Green-Gauss gradient on an orthogonal
    // mesh (Shima, Kitamura and Haga 2013). A cell of no volume is padding.
    KERNEL_FN void solve_by_volume(Real volume, Real factor, Real (&gradient)[N][DIM]) const
    {
        const Real per_volume = 1 / (volume + TINY);
        Real inverse[DIM * DIM];
        EACH(j, DIM)
            EACH(k, DIM) {
                const Real moment = moments[j < k ? j * DIM + k : k * DIM + j];
                inverse[j * DIM + k] = volume > 0 ? moment * per_volume : splat(real(j == k));
            }
        invert<DIM>(inverse);
        EACH(v, N)
            EACH(j, DIM)
                gradient[v][j] = dot<DIM>(inverse + j * DIM, sums[v]) * (per_volume * factor);
    }
};

// Green-Gauss with linear interpolation, made exact for a linear field on any mesh:
//
//   (sum a S d^T) g = sum a S (q_j - q_i),      a = the share of d that is inside the cell.
//
// Least squares would let the curvature of a boundary layer's profile into the gradient along the
// wall wherever its columns lean. Here the broad faces of a thin cell only set the one across it.
template <int DIM, int N> struct GreenGauss {
    Real moments[DIM * DIM] = {}, sums[N][DIM] = {};

    KERNEL_FN void add(Real share, const Real *area, const Real *d, const Real *difference)
    {
        EACH(j, DIM) {
            const Real weight = share * area[j];
            EACH(k, DIM) moments[j * DIM + k] += weight * d[k];
            EACH(v, N) sums[v][j] += weight * difference[v];
        }
    }

    // The matrix is close to the volume times I. A cell of no volume is padding.
    KERNEL_FN void solve(Real volume, Real (&gradient)[N][DIM])
    {
        EACH(j, DIM) moments[j * DIM + j] += volume > 0 ? real(1e-6) * volume : splat(1);
        invert<DIM>(moments);
        EACH(v, N) multiply<DIM>(moments, sums[v], gradient[v]);
    }
};

} // namespace BUILD
