#include "mesh/structured/plane.h"

#include "core/key_map.h"

#include <stdlib.h>

void forget_node(Plane *plane, int node)
{
    plane->known[node] = 0;
    for (int k = 0; k < 6; ++k) {
        double *vector = (k < 3 ? plane->velocity : plane->acceleration)[k % 3];
        if (vector) vector[node] = 0;
        if (plane->stress[k]) plane->stress[k][node] = 0;
    }
}

double plane_speed(const Plane *plane)
{
    double sum = 0;
    int count = 0;
    for (int d = 0; d < 2; ++d) {
#pragma omp simd reduction(+ : sum, count)
        for (int n = 0; n < block_size(&plane->block); ++n) {
            sum += plane->velocity[d][n] * plane->velocity[d][n];
            count += plane->known[n];
        }
    }
    return sum > 0 ? sqrt(2 * sum / count) : 1;
}

double plane_noise(const Plane *plane)
{
    enum { SAMPLES = 255 };
    double residuals[SAMPLES];
    const int nx = plane->block.nx;
    int count = 0;
    for (uint64_t draw = 1; draw <= (uint64_t)8 * SAMPLES && count < SAMPLES; ++draw) {
        const int n = (int)(scramble(draw) % block_size(&plane->block));
        if (n % nx == 0 || n % nx == nx - 1 || !plane->known[n - 1] || !plane->known[n] ||
            !plane->known[n + 1])
            continue;
        double residual = 0;
        for (int d = 0; d < 3 && plane->velocity[d]; ++d) {
            const double *u = plane->velocity[d] + n;
            residual = greater(residual, fabs(u[0] - (u[-1] + u[1]) / 2));
        }
        residuals[count++] = residual;
    }
    qsort(residuals, count, sizeof *residuals, ascending);
    return greater(0.02 * plane_speed(plane), count ? residuals[count / 2] : 0);
}
