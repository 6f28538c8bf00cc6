// The multigrid V-cycle for A x = b, from x = 0. Level 0 is the finest, and the operator supplies
//
//   level_count()
//   presmooth(l)          starts x on level l; in a sawtooth cycle, it only clears the coarsest
//   restrict_residual(l)  b on level l + 1 = R (b - A x) on level l
//   prolong(l)            x on level l += P x on level l + 1
//   postsmooth(l)
#pragma once

#include "runtime/lanes.cuh"

namespace BUILD
{

template <class Operator> void multigrid_cycle(Operator &system, int level = 0)
{
    system.presmooth(level);
    if (level + 1 < system.level_count()) {
        system.restrict_residual(level);
        multigrid_cycle(system, level + 1);
        system.prolong(level);
    }
    system.postsmooth(level);
}

// Conjugate gradients, which the cycle preconditions: z = cycle(r).
struct ConjugateGradients {
    real *x, *d, *a_d, *r; // the solution, the search direction, A d, and the residual

    // At item i:  d = z + beta d,  x = old_x + alpha d,  r -= alpha A d.
    KERNEL_FN void step(int i, Real z, Real a_z, Real old_x, real alpha, real beta) const
    {
        if (beta != 0) z += beta * load(d + i), a_z += beta * load(a_d + i);
        store(d + i, z), store(a_d + i, a_z);
        store(x + i, old_x + alpha * z);
        store(r + i, load(r + i) - alpha * a_z);
    }
};

} // namespace BUILD
