// Gradients, limiters and face values.
#include "fv/gradients.cuh"
#include "fv/limiters.cuh"
#include "ogrid/residual.cuh"
#include "piv/geometry.cuh"

#include "check.h"

template <int DIM> TEST(least_squares_is_exact_for_a_linear_field_on_stretched_stencils)
{
    for (int k = 0; k < SAMPLES; ++k) {
        double exact[2][DIM], plain[2][DIM], by_volume[2][DIM];
        randomise(exact[0]), randomise(exact[1]);
        LeastSquares<DIM, 2> fit;
        for (int neighbour = 0; neighbour < 3 * DIM; ++neighbour) {
            double d[DIM];
            randomise(d);
            d[0] *= 1e-3;
            const double difference[2] = {dot<DIM>(exact[0], d), dot<DIM>(exact[1], d)};
            fit.add(1 / dot<DIM>(d, d), d, difference);
        }
        fit.solve_by_volume(uniform(0.1, 2), 1, by_volume);
        fit.solve(0, plain);
        EACH(v, 2)
            EACH(d, DIM) {
                assert_near(plain[v][d], exact[v][d], 1e-9);
                assert_near(by_volume[v][d], exact[v][d], 1e-9);
            }
    }
}

TEST(a_regularised_gradient_is_zero_along_an_axis_without_neighbours)
{
    const double d[2] = {1, 0}, difference = 3;
    double gradient[1][2];
    LeastSquares<2, 1> fit;
    fit.add(1, d, &difference);
    fit.solve(1e-3, gradient);
    assert_near(gradient[0][0], 3, 4e-3);
    assert_near(gradient[0][1], 0, 0);
}

TEST(the_piv_gradient_is_exact_for_a_linear_field_on_a_curved_grid_and_its_edges)
{
    Queue queue(nullptr);
    const piv::Lattice lattice = {6, 5, SLICE, 1};
    const auto field = [&] { return lattice.allocate(queue); };
    const piv::Geometry geometry = {
        lattice, {field(), field(), field(), field()}, {}, nullptr, nullptr};
    const piv::Links open = piv::Links::allocate(queue, lattice, false);
    real *position[2] = {field(), field()}, *q = field();
    const auto each_node = [&](auto work) {
        for (int row = 0; row < lattice.ny; ++row)
            for (int column = 0; column < lattice.nx; ++column)
                work(row * SLICE + column, row, column);
    };
    each_node([&](int i, int row, int column) {
        position[0][i] = column + 0.05 * row * row, position[1][i] = row + uniform(-0.2, 0.2);
        q[i] = 2 * position[0][i] - 3 * position[1][i];
        open.east[i] = column + 1 < lattice.nx, open.north[i] = row + 1 < lattice.ny;
    });
    each_node([&](int i, int, int) {
        EACH(d, 2) {
            geometry.steps[d][i] = open.east[i] * (position[d][i + 1] - position[d][i]);
            geometry.steps[2 + d][i] = open.north[i] * (position[d][i + SLICE] - position[d][i]);
        }
    });
    each_node([&](int i, int, int) {
        const piv::Pair gradient = piv::Gradient(geometry, open, i).of(q);
        assert_near(gradient.x, 2, 1e-12);
        assert_near(gradient.y, -3, 1e-12);
    });
}

TEST(the_o_grid_gradient_is_exact_for_a_linear_field_on_parallelograms)
{
    constexpr int DEPTH = 3, ITEMS = SLICE * DEPTH;
    const double a[2] = {1, 0.2}, b[2] = {0.3, 0.5}; // from line to line, and from layer to layer
    const double areas[4][2] = {{-b[1], b[0]}, {b[1], -b[0]}, {a[1], -a[0]}, {-a[1], a[0]}};
    Queue queue(nullptr);
    const auto reals = [&](size_t width) { return queue.allocate<real>(ITEMS * width); };
    real *faces[4] = {reals(FACE_TILE), reals(FACE_TILE), reals(FACE_TILE), reals(FACE_TILE)};
    real *cells = reals(CELL_TILE);
    int neighbours[(2 * REACH + 1) * SLICE];
    for (int k = 0; k < (2 * REACH + 1) * SLICE; ++k)
        neighbours[k] = (k + SLICE + k / SLICE - REACH) % SLICE;
    ogrid::Fields flow = {};
    flow.states = reals(4), flow.gradients = reals(4);
    double exact[4];
    randomise(exact);
    for (int i = 0; i < ITEMS; ++i) {
        const int line = i % SLICE, layer = i / SLICE;
        const double x[2] = {line * a[0] + layer * b[0], line * a[1] + layer * b[1]};
        store_row<4, 4>(flow.states, i, {dot<2>(exact, x), dot<2>(exact + 2, x)});
        store_tile<CELL_TILE>(cells, i, {a[0] * b[1] - a[1] * b[0]});
        EACH(side, 4) store_tile<FACE_TILE>(faces[side], i, {areas[side][0], areas[side][1]});
    }
    const ogrid::Motion still = {};
    find_gradients(queue,
                   {SLICE,
                    DEPTH,
                    neighbours,
                    nullptr,
                    nullptr,
                    {faces[0], faces[1], faces[2], faces[3]},
                    cells,
                    &still,
                    0,
                    1},
                   flow);
    for (int i = SLICE + 1; i < 2 * SLICE - 1; ++i)
        EACH(k, 4) assert_near(flow.gradients[4 * i + k], exact[k], 1e-12);
}

TEST(upwind_face_values_are_exact_for_cell_means_of_polynomials_below_their_order)
{
    for (const int order : {2, 3, 5})
        for (int power = 1; power < order; ++power) {
            double q[5]; // the means of x^power in cells of unit width, with the face at x = 0.3
            EACH(k, 5)
                q[k] = (std::pow(k - 1.7, power + 1) - std::pow(k - 2.7, power + 1)) / (power + 1);
            assert_near(ogrid::upwind_value(order, q[0], q[1], q[2], q[3], q[4]),
                        std::pow(0.3, power), 1e-13);
        }
}

template <Limiter LIMITER> TEST(a_limited_face_value_overshoots_by_less_than_eps)
{
    for (int k = 0; k < 10 * SAMPLES; ++k) {
        const double room = k % 4 ? uniform(0, 1) : 0, increment = uniform(0, 2), eps = 0.01;
        const double phi = std::min(limiter_function(LIMITER, room, increment, eps), 1.0);
        assert_true(phi >= 0 && phi * increment <= room + eps);
    }
}

// On a uniform mesh, the neighbour of a linear field is twice as far off as the face.
template <Limiter LIMITER> TEST(a_linear_field_is_not_limited)
{
    for (int k = 0; k < SAMPLES; ++k) {
        const double increment = uniform(0, 1);
        assert_true(limiter_function(LIMITER, 2 * increment, increment, 0.01) >= 1 - 1e-13);
    }
}

TEST(venkatakrishnan_leaves_a_smooth_extremum_alone_and_barth_jespersen_clips_it)
{
    assert_near(limiter_function(VENKATAKRISHNAN, 0, 1e-3, 0.1), 1, 1e-3);
    assert_true(limiter_function(BARTH_JESPERSEN, 0, 1e-3, 0.1) < 0.1);
}

TEST(van_albada_leaves_a_linear_field_alone)
{
    for (int k = 0; k < SAMPLES; ++k) {
        double g[3][3], d[3], r[3], jump[3], increment[3];
        randomise(d);
        EACH(v, 3) randomise(g[v]), jump[v] = dot<3>(g[v], d), r[v] = d[v] / 2;
        van_albada_increment(g, jump, d, r, increment);
        EACH(v, 3) assert_near(increment[v], jump[v] / 2, 1e-13);
    }
}

TEST(van_albada_gives_a_gentle_parabolas_face_value_from_its_cell_means)
{
    constexpr double C = 1e-4; // u = C x^2, whose mean over cell i is C (i^2 + 1 / 12)
    const double g[2][2] = {{2 * C, 0}}, jump[2] = {3 * C, 0}, d[2] = {1, 0}, r[2] = {0.5, 0};
    double increment[2];
    van_albada_increment(g, jump, d, r, increment);
    assert_near(C * (1 + 1.0 / 12) + increment[0], C * 1.5 * 1.5, 1e-3 * C);
}

TEST(van_albada_is_first_order_at_an_extremum)
{
    const double g[2][2] = {{0.25, 0}}, jump[2] = {1, 0}, d[2] = {1, 0}, r[2] = {0.5, 0};
    double increment[2];
    van_albada_increment(g, jump, d, r, increment);
    assert_near(increment[0], 0, 1e-3);
}

TEST(van_albada_keeps_the_increment_below_the_jump_on_any_face)
{
    for (int k = 0; k < SAMPLES; ++k) {
        double g[3][3], d[3], r[3], jump[3], increment[3];
        randomise(d), randomise(r, 5), randomise(jump);
        EACH(v, 3) randomise(g[v]);
        van_albada_increment(g, jump, d, r, increment);
        assert_true(dot<3>(increment, increment) <= 0.49 * dot<3>(jump, jump) + 1e-5);
    }
}

int main()
{
    const CMUnitTest tests[] = {
        cmocka_unit_test(least_squares_is_exact_for_a_linear_field_on_stretched_stencils<2>),
        cmocka_unit_test(least_squares_is_exact_for_a_linear_field_on_stretched_stencils<3>),
        cmocka_unit_test(a_regularised_gradient_is_zero_along_an_axis_without_neighbours),
        cmocka_unit_test(
            the_piv_gradient_is_exact_for_a_linear_field_on_a_curved_grid_and_its_edges),
        cmocka_unit_test(the_o_grid_gradient_is_exact_for_a_linear_field_on_parallelograms),
        cmocka_unit_test(
            upwind_face_values_are_exact_for_cell_means_of_polynomials_below_their_order),
        cmocka_unit_test(a_limited_face_value_overshoots_by_less_than_eps<VENKATAKRISHNAN>),
        cmocka_unit_test(a_limited_face_value_overshoots_by_less_than_eps<BARTH_JESPERSEN>),
        cmocka_unit_test(a_linear_field_is_not_limited<VENKATAKRISHNAN>),
        cmocka_unit_test(a_linear_field_is_not_limited<BARTH_JESPERSEN>),
        cmocka_unit_test(
            venkatakrishnan_leaves_a_smooth_extremum_alone_and_barth_jespersen_clips_it),
        cmocka_unit_test(van_albada_leaves_a_linear_field_alone),
        cmocka_unit_test(van_albada_gives_a_gentle_parabolas_face_value_from_its_cell_means),
        cmocka_unit_test(van_albada_is_first_order_at_an_extremum),
        cmocka_unit_test(van_albada_keeps_the_increment_below_the_jump_on_any_face),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
