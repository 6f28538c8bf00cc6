// The three solvers' fluxes, their Jacobians, and the compressible boundary states.
#include "incompressible/transport.cuh"
#include "ogrid/relaxation.cuh"
#include "physics/euler.cuh"

#include "check.h"

// A random face, the same from its other side, and two random subsonic states.
template <int DIM> struct RiemannProblem {
    Euler<DIM> euler{0.7};
    Face<DIM> face = random_face(), reversed = face;
    double left[4], right[4];

    RiemannProblem()
    {
        for (double &n : reversed.normal) n = -n;
        randomise(left, 0.4), randomise(right, 0.4);
    }

    static Face<DIM> random_face()
    {
        double area[DIM];
        randomise(area);
        return {Tile<DIM>(area).values, 0};
    }

    void exact_flux(const double *q, double *flux) const
    {
        const double mass = euler.gas.density(q) * dot<DIM>(q, face.normal) * face.size;
        EACH(d, DIM) flux[d] = mass * q[d] + q[DIM] * face.normal[d] * face.size;
        flux[DIM] = mass;
    }

    void make_supersonic(double *q) const
    {
        EACH(d, DIM) q[d] = 1.5 * face.normal[d] + 0.1 * q[d];
    }

    template <int SIGN> void add_jacobian_product(const double *change, double *product) const
    {
        double frozen[4];
        euler.linearise(left, frozen);
        typename Euler<DIM>::template SplitJacobian<SIGN>(euler, frozen, face, 0)
            .add_product(change, product);
    }
};

template <int DIM> TEST(slau_gives_the_exact_flux_of_a_uniform_state)
{
    for (int k = 0; k < SAMPLES; ++k) {
        RiemannProblem<DIM> p;
        double sum[4];
        if (k % 2) p.make_supersonic(p.left);
        p.exact_flux(p.left, sum);
        p.euler.subtract_flux(p.left, p.left, p.face, sum);
        EACH(v, DIM + 1) assert_near(sum[v], 0, 1e-13);
    }
}

template <int DIM> TEST(slau_gives_one_cell_what_it_takes_from_the_other)
{
    for (int k = 0; k < SAMPLES; ++k) {
        const RiemannProblem<DIM> p;
        double sum[4] = {};
        p.euler.subtract_flux(p.left, p.right, p.face, sum);
        p.euler.subtract_flux(p.right, p.left, p.reversed, sum);
        EACH(v, DIM + 1) assert_near(sum[v], 0, 1e-13);
    }
}

TEST(slau_takes_the_upwind_pressure_in_supersonic_flow)
{
    for (int k = 0; k < SAMPLES; ++k) {
        RiemannProblem<3> p;
        p.make_supersonic(p.left), p.make_supersonic(p.right);
        assert_near(slau(p.euler.gas, p.left, p.right, p.face.normal).pressure, p.left[3], 1e-13);
    }
}

template <int DIM> TEST(the_split_jacobians_add_up_to_the_derivative_of_the_euler_flux)
{
    constexpr double H = 1e-6;
    for (int k = 0; k < SAMPLES; ++k) {
        RiemannProblem<DIM> p;
        if (k % 2) p.make_supersonic(p.left);
        double change[4], product[4] = {}, fluxes[2][4];
        randomise(change);
        p.template add_jacobian_product<1>(change, product);
        p.template add_jacobian_product<-1>(change, product);
        EACH(side, 2) {
            const double h = side ? H : -H, rho = p.euler.gas.density(p.left);
            double q[4];
            EACH(d, DIM) q[d] = p.left[d] + h * change[d] / rho;
            q[DIM] = (rho + h * change[DIM]) * p.euler.gas.sound_squared(q) / GAMMA - FREE_PRESSURE;
            p.exact_flux(q, fluxes[side]);
        }
        EACH(v, DIM + 1) assert_near(product[v], (fluxes[1][v] - fluxes[0][v]) / (2 * H), 1e-7);
    }
}

TEST(nothing_travels_upstream_in_the_supersonic_jacobian)
{
    RiemannProblem<3> p;
    double change[4], product[4] = {};
    p.make_supersonic(p.left), randomise(change);
    p.add_jacobian_product<-1>(change, product);
    for (const double each : product) assert_near(each, 0, 1e-13);
}

TEST(the_far_field_leaves_the_free_stream_alone)
{
    for (int k = 0; k < SAMPLES; ++k) {
        const RiemannProblem<3> p;
        double ghost[4];
        p.euler.far_field(p.left, p.left, p.face.normal, ghost);
        EACH(v, 4) assert_near(ghost[v], p.left[v], 1e-13);
    }
}

TEST(a_slip_wall_passes_no_mass_and_feels_the_pressure_of_its_flux)
{
    for (int k = 0; k < SAMPLES; ++k) {
        const RiemannProblem<3> p;
        double ghost[4], on_wall[4], residual[4] = {};
        p.euler.slip_wall(p.left, p.face.normal, ghost, on_wall);
        p.euler.subtract_flux(p.left, ghost, p.face, residual);
        assert_near(residual[3], 0, 1e-13);
        const double pressure = -dot<3>(residual, p.face.normal) / p.face.size;
        EACH(d, 3) assert_near(residual[d], -pressure * p.face.normal[d] * p.face.size, 1e-13);
        assert_near(on_wall[3], std::min(pressure, p.euler.total_pressure), 1e-13);
    }
}

// A face of a moving O-grid, whose EAST side is the reverse of its WEST.
struct MovingFace {
    double tiles[2][FACE_TILE * SLICE] = {}, area[2] = {uniform(-1, 1), uniform(-1, 1)};
    ogrid::Motion motion = {{}, {uniform(-1, 1), uniform(-1, 1)}, 0, 0, 0, {}};
    ogrid::Lines lines = {1,       1,       nullptr, nullptr, nullptr, {tiles[0], tiles[1]},
                          nullptr, &motion, 0.01,    10};

    MovingFace()
    {
        store_tile<FACE_TILE>(tiles[EAST], 0,
                              {area[0], area[1], std::hypot(area[0], area[1]), 0.3});
        store_tile<FACE_TILE>(tiles[WEST], 0,
                              {-area[0], -area[1], std::hypot(area[0], area[1]), 0.3});
    }

    void flux(int side, const ogrid::Row (&q)[6], int order, ogrid::Row &result) const
    {
        ogrid::inner_flux(lines, ogrid::Side(lines, side, 0), q, order, order, {}, {}, result);
    }
};

TEST(the_pseudocompressible_flux_is_exact_for_a_uniform_state)
{
    for (int k = 0; k < SAMPLES; ++k) {
        const MovingFace face;
        ogrid::Row q[6], flux;
        randomise(q[0]);
        EACH(j, 5) std::copy_n(q[0], 4, q[j + 1]);
        face.flux(EAST, q, k % 2 ? 3 : 5, flux);
        const double volume = dot<2>(q[0], face.area);
        const double relative = volume - dot<2>(face.motion.velocity, face.area);
        assert_near(flux[2], volume, 1e-13);
        EACH(d, 2) assert_near(flux[d], relative * q[0][d] + q[0][2] * face.area[d], 1e-13);
    }
}

TEST(the_pseudocompressible_flux_changes_sign_with_its_face)
{
    for (int k = 0; k < SAMPLES; ++k) {
        const MovingFace face;
        ogrid::Row q[6], reversed[6], east, west;
        EACH(j, 6) randomise(q[j]), std::copy_n(q[j], 4, reversed[5 - j]);
        face.flux(EAST, q, 5, east), face.flux(WEST, reversed, 5, west);
        EACH(v, 3) assert_near(east[v], -west[v], 1e-12);
    }
}

// About fluid at rest, since the Jacobian freezes the convecting velocity; the grid still moves.
TEST(the_line_jacobian_is_the_derivative_of_the_first_order_flux)
{
    constexpr double H = 1e-8;
    for (int k = 0; k < SAMPLES; ++k) {
        const MovingFace face;
        const ogrid::Side side(face.lines, EAST, 0);
        ogrid::FaceTerms terms;
        terms.add_inner(side, {}, ogrid::FaceTerms::diffusion(face.lines, side, 0), 1);
        const ogrid::Block &block = terms.other;
        EACH(column, 3) {
            ogrid::Row q[6] = {}, flux;
            q[3][column] = H, q[1][column] = 2 * H, q[4][column] = -H; // face values of 0 and H
            face.flux(EAST, q, 3, flux);
            EACH(row, 3) assert_near(block.entry(row, column), flux[row] / H, 1e-6);
        }
    }
}

// Two cells that share a skewed face, in a linear pressure field. Cell i sees it through slot i.
struct TwoCells {
    using State = incompressible::State<3>;
    alignas(16) double states[2][State::SIZE] = {};
    double area[3] = {1, 0.2, -0.1}, step[3] = {0.5, -0.1, 0.15}, flux[2] = {0.3, -0.3};
    incompressible::Balance<3> sums[2] = {};

    TwoCells()
    {
        double gradient[3];
        randomise(states[0]), randomise(states[1]), randomise(gradient);
        states[1][AT_PRESSURE] = states[0][AT_PRESSURE] + dot<3>(gradient, step);
        for (double *state : states) std::copy_n(gradient, 3, state + State::AT_PRESSURE_GRADIENT);
    }

    void assemble()
    {
        double areas[3 * SLICE], to_face[3 * SLICE], from_neighbour[3 * SLICE], unused[2];
        const int neighbour[2] = {1, 0};
        EACH(i, 2)
            EACH(d, 3) {
                areas[d * SLICE + i] = i ? -area[d] : area[d];
                to_face[d * SLICE + i] = from_neighbour[d * SLICE + 1 - i] = (0.4 - i) * step[d];
            }
        Cells cells = {};
        cells.count = cells.first_symmetry = cells.first_wall = 2, cells.neighbour = neighbour;
        cells.area = areas, cells.to_face = to_face, cells.from_neighbour = from_neighbour;
        incompressible::Fields fields = {};
        fields.states = states[0], fields.flux = flux, fields.transport = fields.coupling = unused;
        cells.first_slot = neighbour + 1;
        const incompressible::CellTerms terms = {{1, 0, 1, 1},       1,    {{1, 1}}, {fields, 0},
                                                 {cells, fields, 0}, false};
        EACH(i, 2) add_face(cells, fields, terms, i, i, states[i], sums[i]);
    }
};

TEST(the_rhie_chow_flux_is_exact_in_linear_fields)
{
    TwoCells pair;
    EACH(v, 3) {
        double *gradient = pair.states[0] + ROW_SIZE + 3 * v;
        std::copy_n(gradient, 3, pair.states[1] + ROW_SIZE + 3 * v);
        pair.states[1][v] = pair.states[0][v] + dot<3>(gradient, pair.step);
    }
    pair.assemble();
    double exact = 0; // the face is 0.4 of the way
    EACH(v, 3) exact += (0.6 * pair.states[0][v] + 0.4 * pair.states[1][v]) * pair.area[v];
    assert_near(pair.flux[0], exact, 1e-13);
}

// Each cell leaves out its own velocity and pressure, whose terms cancel over a closed cell.
TEST(the_incompressible_fluxes_conserve_mass_and_momentum)
{
    for (int k = 0; k < SAMPLES; ++k) {
        TwoCells pair;
        pair.states[1][AT_PRESSURE] = uniform(-1, 1);
        const double flux = pair.flux[0], *a = pair.states[0], *b = pair.states[1];
        pair.assemble();
        assert_near(pair.flux[0], -pair.flux[1], 1e-13);
        EACH(d, 3)
            assert_near(pair.sums[0].momentum[d] + pair.sums[1].momentum[d],
                        flux * (a[d] - b[d]) + (a[AT_PRESSURE] - b[AT_PRESSURE]) * pair.area[d],
                        1e-12);
    }
}

int main()
{
    const CMUnitTest tests[] = {
        cmocka_unit_test(slau_gives_the_exact_flux_of_a_uniform_state<2>),
        cmocka_unit_test(slau_gives_the_exact_flux_of_a_uniform_state<3>),
        cmocka_unit_test(slau_gives_one_cell_what_it_takes_from_the_other<2>),
        cmocka_unit_test(slau_gives_one_cell_what_it_takes_from_the_other<3>),
        cmocka_unit_test(slau_takes_the_upwind_pressure_in_supersonic_flow),
        cmocka_unit_test(the_split_jacobians_add_up_to_the_derivative_of_the_euler_flux<2>),
        cmocka_unit_test(the_split_jacobians_add_up_to_the_derivative_of_the_euler_flux<3>),
        cmocka_unit_test(nothing_travels_upstream_in_the_supersonic_jacobian),
        cmocka_unit_test(the_far_field_leaves_the_free_stream_alone),
        cmocka_unit_test(a_slip_wall_passes_no_mass_and_feels_the_pressure_of_its_flux),
        cmocka_unit_test(the_pseudocompressible_flux_is_exact_for_a_uniform_state),
        cmocka_unit_test(the_pseudocompressible_flux_changes_sign_with_its_face),
        cmocka_unit_test(the_line_jacobian_is_the_derivative_of_the_first_order_flux),
        cmocka_unit_test(the_rhie_chow_flux_is_exact_in_linear_fields),
        cmocka_unit_test(the_incompressible_fluxes_conserve_mass_and_momentum),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
