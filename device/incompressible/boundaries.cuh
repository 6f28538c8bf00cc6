// Boundary conditions. A ghost holds the state on its face. Where the flux is prescribed, D is 0.
// The kernel fills either `predicted`, whose rows have ROW_SIZE reals, or `states`.
#pragma once

#include "fv/forces.cuh"
#include "incompressible/fields.cuh"

#include <type_traits>

namespace BUILD::incompressible
{

// An outlet has its cell's values and p = 0. An inlet has the imposed ones, and its cell's
// pressure.
template <int SIZE> KERNEL_FN void inlet_or_outlet(const Real *imposed, Real (&row)[SIZE])
{
    const auto is_outlet = imposed[AT_EXTRA] > 0;
    EACH(v, AT_EXTRA)
        if (v != AT_PRESSURE) row[v] = is_outlet ? row[v] : imposed[v];
    row[AT_PRESSURE] = is_outlet ? Real{} : row[AT_PRESSURE];
    row[AT_EXTRA] *= SIZE == ROW_SIZE ? 1 - imposed[AT_EXTRA] : imposed[AT_EXTRA];
}

// Differences overrate the diffusion of omega ~ 1 / y^2 from the wall cell, which costs up to 9% of
// the friction. This share of it, by U y / nu, gives a layer of constant stress the log law of a
// fine mesh: to 0.3 in u+, for a first y+ of 0.1 to 100 and rows that grow by 1.2 to 1.4.
KERNEL_FN Real sublayer_share(Real reynolds)
{
    const Real root = sqrt(sqrt(fmax(reynolds, splat(real(0.02)))));
    return real(0.345) * root * sqrt(sqrt(root)) / (1 + square(fmin(reynolds, splat(1e6)) / 68));
}

// The ghost's velocity lies on the tangent to the wall law at the cell's centre, so that the cell
// gets the law's gradient. Its viscosity is that which turns this gradient into the law's stress.
// Its pressure is extrapolated, since cells on a curved wall are too thick to leave that out;
// but within the dynamic pressure, since a sliver cell's gradient is ill-conditioned.
// A wall moves along its normal only in a rotating frame.
template <int DIM, int SIZE>
KERNEL_FN void no_slip_wall(const Cells &cells, const Fields &fields, int ghost,
                            const Real *imposed, Real (&row)[SIZE])
{
    using S = State<DIM>;
    Real offset[DIM], slip[DIM], grad_p[4];
    gather_row<S::SIZE>(fields.states + S::SIZE - 4, cells.owner + ghost, grad_p);
    load_tile(cells.ghost_offset, ghost, offset);
    const Face<DIM> face(cells.ghost_area, ghost);
    const Real least = real(MIN_COSINE) * sqrt(dot<DIM>(offset, offset)) + real(1e-9);
    const Real y = fmax(dot<DIM>(offset, face.normal), least);

    EACH(d, DIM) slip[d] = row[d] - imposed[d];
    const Real u_n = dot<DIM>(slip, face.normal);
    EACH(d, DIM) slip[d] -= u_n * face.normal[d];
    const Real speed = sqrt(dot<DIM>(slip, slip));
    const Real nu = splat(fields.viscosity);
    const WallValues law = with_model(fields.model, [&](auto model) {
        if constexpr (std::is_same_v<decltype(model), KOmegaSst>)
            return model.wall(nu, y, speed, row[AT_K], sublayer_share(speed * y / nu));
        else
            return model.wall(nu, y, speed, row[AT_K]);
    });
    EACH(d, DIM) row[d] -= u_n * face.normal[d] + law.log_slope * slip[d];
    row[AT_EDDY_VISCOSITY] = law.friction * y / law.log_slope - fields.viscosity;
    const Real rise = dot<DIM>(grad_p + S::AT_PRESSURE_GRADIENT % 4, offset);
    const Real bound = real(0.5) * fmin(square(u_n) + real(0.4) * square(speed), splat(1));
    row[AT_PRESSURE] += fmax(fmin(rise, bound), -bound);

    if (SIZE > ROW_SIZE) {
        Real load[ROW_SIZE] = {};
        EACH(d, DIM) load[d] = law.friction * slip[d];
        load[AT_PRESSURE] = row[AT_PRESSURE];
        load[AT_EXTRA] = sqrt(law.friction * speed) * y / fields.viscosity;
        store_row(fields.wall_loads, ghost, load);
        row[S::AT_D] = Real{};
        row[S::AT_WALL_PRODUCTION % SIZE] = law.production;
        row[S::AT_WALL_SCALE % SIZE] = law.scale;
    }
}

template <int DIM, int SIZE> void fill_ghosts(Queue &queue, Cells cells, Fields fields, real *rows)
{
    queue.for_each(cells.count, cells.items, [=] ON_DEVICE(int i) {
        const int ghost = i - cells.count;
        Real row[SIZE], imposed[ROW_SIZE];
        gather_row(rows, cells.owner + ghost, row);
        load_row(fields.boundary_values, ghost, imposed);
        if (i < cells.first_symmetry) {
            inlet_or_outlet(imposed, row);
        } else if (i < cells.first_wall) {
            const Face<DIM> face(cells.ghost_area, ghost);
            const Real u_n = dot<DIM>(row, face.normal);
            EACH(d, DIM) row[d] -= u_n * face.normal[d];
            row[AT_EXTRA] *= real(SIZE == ROW_SIZE);
        } else {
            no_slip_wall<DIM>(cells, fields, ghost, imposed, row);
        }
        store_row(rows, i, row);
    });
}

// Pressure and shear stress, on the walls that count.
template <int DIM> Reading sum_wall_loads(Queue &queue, Exchange &halo, Cells cells, Fields fields)
{
    const auto face_force = [=] ON_DEVICE(int ghost, Real *force) {
        Real load[ROW_SIZE], imposed[ROW_SIZE];
        load_row(fields.wall_loads, ghost, load);
        load_row(fields.boundary_values, ghost, imposed);
        const Face<DIM> face(cells.ghost_area, ghost);
        EACH(d, DIM)
            force[d] =
                imposed[AT_EXTRA] * face.size * (load[AT_PRESSURE] * face.normal[d] + load[d]);
    };
    return sum_loads<DIM>(queue, halo, cells, face_force);
}

} // namespace BUILD::incompressible
