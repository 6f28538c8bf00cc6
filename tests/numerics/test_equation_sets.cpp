// What the solvers' kernels promise to any equation set: rows of any width, and the force integral.
#include "compressible/implicit.cuh"

#include "check.h"

// Five scalars that a unit velocity carries along x.
struct Advection {
    static constexpr int DIM = 2, UNKNOWNS = 5, ROW = PADDED<UNKNOWNS>;
    real smooth_variation[UNKNOWNS] = {0.1, 0.1, 0.1, 0.1, 0.1};

    void subtract_flux(const Real *left, const Real *right, const Face<DIM> &face,
                       Real *residual) const
    {
        const Real flux = face.normal[0] * face.size;
        EACH(v, UNKNOWNS) residual[v] -= flux * (flux > 0 ? left[v] : right[v]);
    }

    Real smoothness(Real) const { return 1; }
    void hold_off_vacuum(const Real *, Real *) const {}
    void restore_total_pressure(const Real *, const real *, Real, Real *) const {}
    void linearise(const Real *, Real *) const {}

    template <int SIGN> struct SplitJacobian {
        Real half_spectral_radius, split;

        SplitJacobian(const Advection &, const Real *, const Face<DIM> &face, real)
            : half_spectral_radius(face.size / 2), split((face.normal[0] + SIGN) * face.size / 2)
        {
        }

        void add_product(const Real *change, Real *flux) const { add_diagonal(change, 0, 0, flux); }

        void add_diagonal(const Real *change, Real, Real inertia, Real *flux) const
        {
            EACH(v, UNKNOWNS) flux[v] += (split + inertia) * change[v];
        }
    };
};

TEST(a_fifth_unknown_is_reconstructed_and_relaxed_as_the_first_is)
{
    constexpr int ROW = Advection::ROW;
    Queue queue(nullptr);
    const auto reals = [&](size_t width) { return queue.allocate<real>(SLICE * width); };
    const int first_slot[2] = {0, 2 * SLICE}, shape_shift = 0;
    int neighbour[2 * SLICE];
    real *area = reals(4), *to_face = reals(4), *from_neighbour = reals(4);
    for (int slot = 0; slot < 2 * SLICE; ++slot) { // a periodic row of unit cells
        const int side = slot < SLICE ? -1 : 1;
        neighbour[slot] = (slot + SLICE + side) % SLICE;
        area[tile_index(slot, 2)] = side;
        to_face[tile_index(slot, 2)] = side / 2.0,
                                 from_neighbour[tile_index(slot, 2)] = -side / 2.0;
    }
    Cells cells = {};
    cells.count = cells.first_symmetry = cells.first_wall = SLICE;
    cells.first_slot = first_slot, cells.shape_shift = &shape_shift, cells.neighbour = neighbour;
    cells.colours = 1;
    cells.area = area, cells.to_face = to_face, cells.from_neighbour = from_neighbour;
    const compressible::Controls controls = {1, 0, 1, 1, 0};
    const compressible::Flow<Advection> flow = {
        cells,    {},       VENKATAKRISHNAN, &controls, reals(ROW), reals(size_t(3) * ROW),
        reals(5), reals(1), nullptr,         {},        false};
    const compressible::System<Advection> system = {
        cells, {}, &controls, reals(size_t(2) * ROW), reals(ROW), reals(25), true};
    for (size_t i = 0; i < SLICE; ++i)
        flow.states[i * ROW] = flow.states[i * ROW + 4] = uniform(-1, 1);

    reconstruct(queue, flow);
    compressible::find_residuals<false>(queue, flow, system.sources);
    linearise_cells(queue, system, flow.states);
    Grid grid = {};
    grid.colours = 1, grid.colour_start[1] = SLICE;
    Exchange halo(queue, grid, 2 * ROW);
    QueueRunner on = {queue, &halo};
    relax(on, 0, system, 3);
    for (size_t i = 0; i < SLICE; ++i) {
        const real *change = system.unknowns + i * 2 * ROW;
        const real *upwind = system.unknowns + size_t(neighbour[i]) * 2 * ROW;
        assert_true(change[0] != 0);
        assert_near(change[4], change[0], 1e-14);
        assert_near(2 * change[4] - upwind[4], system.sources[i * ROW + 4], 1e-12);
    }
}

TEST(a_halo_refuses_a_row_that_is_wider_than_its_buffers)
{
    Queue queue(nullptr);
    const Grid grid = {};
    Exchange halo(queue, grid, 4);
    assert_null(guarded([&] { halo.share(nullptr, 4, [] {}); }));
    assert_non_null(guarded([&] { halo.share(nullptr, 8, [] {}); }));
}

TEST(a_uniform_load_acts_at_the_centroid_of_the_wall)
{
    Queue queue(nullptr);
    const Grid grid = {};
    Exchange halo(queue, grid, 4);
    double positions[3 * SLICE], f[3], sum[3] = {};
    randomise(positions), randomise(f);
    for (int k = 0; k < 3 * SLICE; ++k) sum[k / SLICE] += positions[k];
    Cells cells = {};
    cells.items = SLICE, cells.ghost_position = positions;
    const Reading loads =
        sum_loads<3>(queue, halo, cells, [&](int, Real *force) { std::copy_n(f, 3, force); });
    EACH(d, 3) assert_near(loads.force[d], SLICE * f[d], 1e-12);
    assert_near(loads.moment[0], sum[1] * f[2] - sum[2] * f[1], 1e-12);
    assert_near(loads.moment[1], sum[2] * f[0] - sum[0] * f[2], 1e-12);
    assert_near(loads.moment[2], sum[0] * f[1] - sum[1] * f[0], 1e-12);
}

int main()
{
    const CMUnitTest tests[] = {
        cmocka_unit_test(a_fifth_unknown_is_reconstructed_and_relaxed_as_the_first_is),
        cmocka_unit_test(a_halo_refuses_a_row_that_is_wider_than_its_buffers),
        cmocka_unit_test(a_uniform_load_acts_at_the_centroid_of_the_wall),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
