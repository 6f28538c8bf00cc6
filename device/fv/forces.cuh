// The force on the walls and its moment about the grid's origin:  F = sum f,  M = sum r x f.
#pragma once

#include "runtime/cells.cuh"
#include "runtime/exchange.cuh"

namespace BUILD
{

// face_force(ghost, f) gives the force on one wall face. The reading gets the sums of all ranks.
template <int DIM, class FaceForce>
Reading sum_loads(Queue &queue, Exchange &halo, Cells cells, FaceForce face_force)
{
    const Totals<6> loads =
        halo.total(queue.sum<6>(cells.first_wall - cells.count, cells.items - cells.count,
                                [=] ON_DEVICE(int ghost, Real *terms) {
                                    Real position[DIM], f[3] = {}, r[3] = {};
                                    face_force(ghost, f);
                                    load_tile(cells.ghost_position, ghost, position);
                                    EACH(d, DIM) r[d] = position[d];
                                    EACH(d, 3) {
                                        terms[d] = f[d];
                                        terms[3 + d] = r[(d + 1) % 3] * f[(d + 2) % 3] -
                                                       r[(d + 2) % 3] * f[(d + 1) % 3];
                                    }
                                }));
    Reading reading = {};
    std::copy_n(loads.of, 3, reading.force);
    std::copy_n(loads.of + 3, 3, reading.moment);
    return reading;
}

} // namespace BUILD
