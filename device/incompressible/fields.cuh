// What the kernels of the SIMPLE solver share.
#pragma once

#include "physics/turbulence.cuh"
#include "runtime/cells.cuh"

namespace BUILD::incompressible
{

// What changes between readings, and so lives on the device, where a recorded graph finds it.
struct Controls {
    real relaxation;
    real damping;        // the gain of selective frequency damping, over the inertia
    real gain;           // a correction p' changes the velocity by -gain D grad p'
    real pressure_share; // of p' that joins the pressure
    // 1 on a mesh with layers, else 0: shorter steps in a wake's thin cells make it shed vortices.
    real layer_inertia = 0;
};

// A row of `states`: the primitive variables with D = V / a_P, and then grad u and grad p.
template <int DIM> struct State {
    static constexpr int SIZE = ROW_SIZE + PADDED<DIM *(DIM + 1)>;
    static constexpr int AT_D = AT_EXTRA, AT_PRESSURE_GRADIENT = ROW_SIZE + DIM * DIM;
    // A wall's ghost has no use for a velocity gradient, and keeps its wall function's values
    // there.
    static constexpr int AT_WALL_PRODUCTION = ROW_SIZE, AT_WALL_SCALE = ROW_SIZE + 1;
};

// A cell's equations: the residuals of u, k and the scale over their diagonals, and 1 / diagonal.
enum { K_RESIDUAL = 3, SCALE_RESIDUAL, U_INVERSE, K_INVERSE, SCALE_INVERSE, EQUATIONS_SIZE };

// A tile of `closure`: P / nu_t, and the turbulence model's two auxiliary values.
enum { PRODUCTION_RATE, MODEL_AUXILIARY, CLOSURE_SIZE = MODEL_AUXILIARY + 2 };

struct Fields {
    real viscosity;
    TurbulenceModel model;
    Production production;
    const Controls *controls;
    const real *volume, *wall_distance, *gradient_factor; // by cell
    const real *boundary_values;                          // rows by ghost
    real *states;                                         // rows by item
    real *predicted; // rows by item: the changes, and then the predicted state with p' as its last
    real *equations, *closure, *filtered_velocity; // tiles by cell
    real *wall_loads;                              // rows by ghost
    real *flux;                                    // by slot, outwards, as are these two:
    real *transport; // the neighbour's coefficient a_N in the transport equations
    real *coupling;  // and its c in the pressure correction

    // Each of these is null in a flow without such a thing.
    const real *frames = nullptr, *cores = nullptr; // tiles by cell, as problem.h has them
    real *jump = nullptr; // by slot: the rise of pressure that porous parts and fans make
    real *jump_slope = nullptr, *jump_offset = nullptr; // it changes by slope [p'] + offset
    real *line_links = nullptr; // tiles by cell: 1 if its line comes from a cell, and if it goes on
    real *onward = nullptr;     // by cell: a_N of the line's next cell, in place of `transport`
};

// Whether any cell at hand has a face with a jump of pressure.
KERNEL_FN bool has_jumps(const Fields &fields, unsigned i)
{
    return fields.cores && any(load(fields.cores + tile_index(i, CORE_SIZE)));
}

// The force across a porous core's axis, over the velocity across it.
template <int DIM> KERNEL_FN Real cross_resistance(const Real *core, const Real *velocity)
{
    return core[CORE_VISCOUS] + core[CORE_INERTIAL] * sqrt(dot<DIM>(velocity, velocity));
}

// Tells which of a cell's faces lie along its implicit line.
struct LineFaces {
    Real of[2] = {};
    int cell, onward_slot;
    bool has_lines;

    KERNEL_FN LineFaces(const Cells &cells, const Fields &fields, int i)
        : cell(i), onward_slot(cells.onward_slot(i)), has_lines(fields.line_links)
    {
        if (has_lines) load_tile(fields.line_links, i, of);
    }

    KERNEL_FN Real includes(const Cells &cells, int slot) const
    {
        const Real back = of[0] * equals(cells.neighbour + slot, cell - SLICE);
        return slot == onward_slot ? back + of[1] : back;
    }
};

// A face between the centres of two cells, or of a cell and a ghost, which lies on the face.
template <int DIM> struct Link {
    Real area[DIM], to_face[DIM], from_neighbour[DIM], step[DIM];
    Real size, length; // of the area and of the step
    Real inner;        // 1 towards a cell, and 0 towards a ghost
    // The neighbour's weight on an inner face is a half wherever the face lies. Only then is the
    // pressure force the adjoint of the divergence; otherwise skewed cells create energy.
    Real weight;
    Real
        conductance; // S^2 / S . d, the over-relaxed form, which is stable on a non-orthogonal mesh

    KERNEL_FN Link(const Cells &cells, int slot, int shape)
    {
        load_tile(cells.area, shape, area);
        load_tile(cells.to_face, shape, to_face);
        load_tile(cells.from_neighbour, shape, from_neighbour);
        EACH(d, DIM) step[d] = to_face[d] - from_neighbour[d];
        size = sqrt(dot<DIM>(area, area));
        length = sqrt(dot<DIM>(step, step));
        inner = cells.is_inner(slot);
        weight = 1 - inner / 2;
        const Real least = real(MIN_COSINE) * size * length;
        conductance = size * size / (fmax(dot<DIM>(area, step), least) + TINY);
    }

    KERNEL_FN Real between(Real own, Real other) const { return own + weight * (other - own); }
};

} // namespace BUILD::incompressible
