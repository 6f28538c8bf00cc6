// Measurement error, for the Monte Carlo study. Philox (Salmon and others 2011) makes each number
// from its own counter, so a sample is the same on any device and in any batch.
#pragma once

#include "piv/lattice.cuh"

#define R123_USE_SSE 0 // unused, and nvcc 12.0 cannot parse the intrinsics of GCC 12
#include <Random123/philox.h>

namespace BUILD::piv
{

// Of unit size: the standard deviation, the half width, or the mean magnitude.
KERNEL_FN float draw(const Noise &noise, unsigned node, unsigned sample, unsigned field)
{
    if (noise.kind == GAIN_NOISE) return 1;
    const philox4x32_ctr_t counter = {{node, sample, field, noise.series}};
    const philox4x32_key_t key = {{noise.seed, 0}};
    const philox4x32_ctr_t bits = philox4x32(counter, key);
    const float a = (float(bits.v[0] >> 9) + 0.5F) / (1 << 23),
                b = (float(bits.v[1] >> 9) + 0.5F) / (1 << 23);
    if (noise.kind == UNIFORM_NOISE) return 2 * a - 1;
    if (noise.kind == EXPONENTIAL_NOISE) return b < 0.5F ? logf(a) : -logf(a);
    return sqrtf(-2 * logf(a)) * cosf(float(2 * M_PI) * b); // Box and Muller
}

inline void add_noise(Queue &queue, Lattice lattice, Noise noise, int field, const real *clean,
                      const real *uncertainty, real *noisy)
{
    const real size = real(noise.size);
    const bool goes_as_square =
        field >= FIELD_STRESS && (field < FIELD_CONVECTION || field >= FIELD_ACCELERATION);
    queue.for_each(0, lattice.count(), [=] ON_DEVICE(int i) {
        const unsigned sample =
            noise.first_sample + (lattice.is_volume ? 0 : lattice.place(i).frame);
        const int node = lattice.is_volume ? i : lattice.within_frame(i);
        const Real error = size * by_lane([&](int lane) {
                               return real(draw(noise, node + lane, sample, field - FIELD_KIND));
                           });
        const Real value = load(clean + i);
        store(noisy + i, goes_as_square ? value * square(1 + error)
                                        : value + error * (uncertainty      ? load(uncertainty + i)
                                                           : noise.relative ? value
                                                                            : splat(1)));
    });
}

} // namespace BUILD::piv
