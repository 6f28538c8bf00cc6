// Boundary conditions. A ghost holds the state on its face. Where the flux is given, its D is 0.
//
// Each fills either the drafts, whose rows have ROW_SIZE reals, or the profiles.
#pragma once

#include "incompressible/turbulence.cuh"

namespace BUILD::simple
{

template <int DIM, int SIZE> void fill_open(Queue &queue, Cells cells, Fields fields, real *rows)
{
    queue.for_each(
        cells.count, cells.first_symmetry, KERNEL(int i) {
            Real row[SIZE], given[ROW_SIZE];
            gather_row(rows, cells.owner + (i - cells.count), row);
            load_row(fields.given, i - cells.count, given);
            const auto is_outlet = given[AT_SPARE] > 0;
            EACH(v, AT_SPARE)
                if (v != AT_PRESSURE) row[v] = is_outlet ? row[v] : given[v];
            row[AT_PRESSURE] = is_outlet ? Real{} : row[AT_PRESSURE];
            row[AT_SPARE] *= SIZE == ROW_SIZE ? 1 - given[AT_SPARE] : given[AT_SPARE];
            store_row(rows, i, row);
        });
}

template <int DIM, int SIZE> void fill_symmetry(Queue &queue, Cells cells, real *rows)
{
    queue.for_each(
        cells.first_symmetry, cells.first_wall, KERNEL(int i) {
            Real row[SIZE];
            gather_row(rows, cells.owner + (i - cells.count), row);
            const Face<DIM> face(cells.ghost_area, i - cells.count);
            const Real through = dot<DIM>(row, face.normal);
            EACH(d, DIM) row[d] -= through * face.normal[d];
            row[AT_SPARE] *= real(SIZE == ROW_SIZE);
            store_row(rows, i, row);
        });
}

// The ghost's velocity lies on the tangent to the wall law at the cell's centre, so that the cell
// gets the law's gradient. Its viscosity is that which turns this gradient into the law's stress.
// Its pressure is extrapolated, since cells on a curved wall are too thick to leave that out;
// but by no more than stopping or turning the flow could give, since a sliver's gradient is loose.
template <int DIM, int SIZE> void fill_walls(Queue &queue, Cells cells, Fields fields, real *rows)
{
    using P = Profile<DIM>;
    queue.for_each(
        cells.first_wall, cells.items, KERNEL(int i) {
            const int ghost = i - cells.count;
            Real row[SIZE], given[ROW_SIZE], offset[DIM], slip[DIM], slope[4];
            gather_row(rows, cells.owner + ghost, row);
            gather_row<P::SIZE>(fields.profiles + P::SIZE - 4, cells.owner + ghost, slope);
            load_row(fields.given, ghost, given);
            load_tile(cells.ghost_offset, ghost, offset);
            const Face<DIM> face(cells.ghost_area, ghost);
            const Real least = real(LEAST_COSINE) * sqrt(dot<DIM>(offset, offset)) + real(1e-9);
            const Real y = fmax(dot<DIM>(offset, face.normal), least);

            const Real through = dot<DIM>(row, face.normal), lift = dot<DIM>(given, face.normal);
            EACH(d, DIM) slip[d] = row[d] - given[d] - (through - lift) * face.normal[d];
            const Real speed = sqrt(dot<DIM>(slip, slip));
            const WallLaw law = wall_law(fields, y, speed, row[AT_K]);
            EACH(d, DIM) row[d] -= through * face.normal[d] + law.steepness * slip[d];
            row[AT_EDDY_VISCOSITY] = law.friction * y / law.steepness - fields.viscosity;
            const Real rise = dot<DIM>(slope + P::AT_PRESSURE_SLOPE % 4, offset);
            const Real head =
                real(0.5) * fmin(square(through) + real(0.4) * square(speed), splat(1));
            row[AT_PRESSURE] += fmax(fmin(rise, head), -head);

            if (SIZE > ROW_SIZE) {
                Real load[ROW_SIZE] = {};
                EACH(d, DIM) load[d] = law.friction * slip[d];
                load[AT_PRESSURE] = row[AT_PRESSURE];
                load[AT_SPARE] = sqrt(law.friction * speed) * y / fields.viscosity;
                store_row(fields.loads, ghost, load);
                row[P::AT_MOBILITY] = Real{};
                row[P::AT_WALL_PRODUCTION % SIZE] = law.production;
                row[P::AT_WALL_DISSIPATION % SIZE] = law.dissipation;
            }
            store_row(rows, i, row);
        });
}

template <int DIM, int SIZE>
void fill_ghosts(Queue &queue, const Cells &cells, const Fields &fields, real *rows)
{
    fill_open<DIM, SIZE>(queue, cells, fields, rows);
    fill_symmetry<DIM, SIZE>(queue, cells, rows);
    fill_walls<DIM, SIZE>(queue, cells, fields, rows);
}

template <int DIM> Totals<6> sum_loads(Queue &queue, Cells cells, Fields fields)
{
    return queue.sum<6>(
        cells.first_wall - cells.count, cells.items - cells.count, KERNEL(int ghost, Real *terms) {
            Real load[ROW_SIZE], given[ROW_SIZE], at[DIM], r[3] = {};
            load_row(fields.loads, ghost, load);
            load_row(fields.given, ghost, given);
            load_tile(cells.ghost_position, ghost, at);
            const Face<DIM> face(cells.ghost_area, ghost);
            terms[2] = Real{};
            EACH(d, DIM) {
                terms[d] =
                    given[AT_SPARE] * face.size * (load[AT_PRESSURE] * face.normal[d] + load[d]);
                r[d] = at[d];
            }
            EACH(d, 3)
                terms[3 + d] =
                    r[(d + 1) % 3] * terms[(d + 2) % 3] - r[(d + 2) % 3] * terms[(d + 1) % 3];
        });
}

} // namespace BUILD::simple
