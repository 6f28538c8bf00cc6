// The point functions of the viscous compressible solver, against exact and published values.
#include "physics/navier_stokes.cuh"
#include "physics/transport_models.cuh"

#include <vector>

#include "check.h"

using Sa = SpalartAllmaras;

TEST(the_wall_law_has_its_published_values_and_is_inverted)
{
    assert_near(Sa::wall_law(10), 8.9545, 1e-4);
    assert_near(Sa::wall_law(100), 16.320, 1e-3);
    for (int k = 0; k < SAMPLES; ++k) {
        const double y_plus = std::exp(uniform(-3, 9));
        assert_near(Sa::wall_units(y_plus * Sa::wall_law(y_plus)) / y_plus, 1, 1e-3);
    }
}

// With u_tau = nu = 1, nu~ = kappa y from the wall up, and its diffusion is (1 + cb2) kappa^2 /
// sigma.
TEST(the_wall_layer_is_in_equilibrium_whatever_ft2_is)
{
    for (int k = 0; k < SAMPLES; ++k) {
        const double y = std::exp(uniform(-1, 8)), value = 0.41 * y;
        const double shear = 1 / (1 + Sa::eddy_viscosity(1, value));
        assert_near(Sa::source(1, value, shear, y, 1, uniform(-5, 1.2)), -1.622 * 0.41 * 0.41 * 1.5,
                    1e-6);
    }
}

TEST(a_negative_variable_has_no_viscosity_and_is_driven_back)
{
    for (int k = 0; k < SAMPLES; ++k) {
        const double value = -std::exp(uniform(-5, 5));
        assert_true(Sa::eddy_viscosity(1, value) == 0 && Sa::diffusivity(1, value) > 0);
        assert_true(Sa::source(1, value, uniform(0, 9), uniform(0.1, 9), 1, 0) > 0);
    }
}

static const NavierStokes<3> AIR = {1.05, 0.25, 1e-6, 0.38, true};

TEST(roes_flux_is_consistent_and_conservative)
{
    for (int k = 0; k < SAMPLES; ++k) {
        double a[5], b[5], n[3], back[3], flux[4], other[4];
        randomise(a, 0.4), randomise(b, 0.4), randomise(n);
        const double size = std::sqrt(dot<3>(n, n));
        EACH(d, 3) back[d] = -(n[d] /= size);
        AIR.inviscid_flux(a, a, n, 0, flux);
        assert_near(flux[3], AIR.density(a) * dot<3>(a, n), 1e-12);
        EACH(d, 3) assert_near(flux[d], flux[3] * a[d] + a[3] * n[d], 1e-12);
        AIR.inviscid_flux(a, b, n, 0, flux), AIR.inviscid_flux(b, a, back, 0, other);
        EACH(v, 4) assert_near(flux[v], -other[v], 1e-12);
    }
}

// In simple shear it keeps the shear stress, and has u'u' - v'v' = 1.2 |u'v'|.
TEST(the_quadratic_relation_makes_the_normal_stresses_unequal)
{
    const double g[3][3] = {{0, 2, 0}}, axes[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    double stress[3][3];
    EACH(d, 3) AIR.traction(g, 0, 5, axes[d], stress[d]);
    assert_near(stress[0][1], 10, 1e-9);
    assert_near(stress[1][0], 10, 1e-9);
    assert_near(stress[0][0], -6, 1e-9);
    assert_near(stress[1][1], 6, 1e-9);
    assert_near(stress[2][2], 0, 1e-9);
}

// Marches n along a Falkner-Skan layer, f''' + f f'' + beta (1 - f'^2) = 0, with U ~ x^m. With R
// the Reynolds number on its similarity length,  2 / (1 + m) f' dn/d(ln x) = n'' + f n' + R f''
// growth.
static double critical_reynolds(double beta, double wall_shear)
{
    constexpr int POINTS = 120, SUBSTEPS = 500;
    constexpr double H = 0.05, STEP = 0.01;
    std::vector<double> f(POINTS), u(POINTS), s(POINTS), n(POINTS + 1), ratio(POINTS);
    double at[3] = {0, 0, wall_shear}, theta = 0, reynolds = 10;
    for (int j = 0; j < POINTS * SUBSTEPS; ++j) {
        const double third = -at[0] * at[2] - beta * (1 - at[1] * at[1]), h = H / SUBSTEPS;
        if (j % SUBSTEPS == SUBSTEPS / 2)
            f[j / SUBSTEPS] = at[0], u[j / SUBSTEPS] = at[1], s[j / SUBSTEPS] = at[2];
        theta += h * at[1] * (1 - at[1]);
        at[0] += h * at[1], at[1] += h * at[2], at[2] += h * third;
    }
    const double half = 1 / (2 - beta); // (1 + m) / 2
    while (*std::max_element(n.begin(), n.end()) < 9 && reynolds < 1e5) {
        reynolds *= std::exp(STEP * half);
        for (int j = 0; j < POINTS; ++j) {
            const double y = (j + 0.5) * H, inertia = u[j] / (half * STEP);
            const double below = j ? 1 / (H * H) - f[j] / (2 * H) : 0,
                         above = 1 / (H * H) + f[j] / (2 * H);
            const double pivot = inertia + above + below * (1 - ratio[std::max(j - 1, 0)]);
            const double made =
                reynolds * s[j] * Amplification::growth(s[j] * y, reynolds * s[j] * y * y);
            n[j] = (inertia * n[j] + made + below * n[std::max(j - 1, 0)]) / pivot;
            ratio[j] = above / pivot;
        }
        for (int j = POINTS - 1; j >= 0; --j) n[j] += ratio[j] * n[j + 1];
    }
    return reynolds * theta;
}

// Drela's envelope reaches n = 9 at these Re_theta.
TEST(similar_layers_turn_turbulent_where_the_envelope_says)
{
    assert_near(critical_reynolds(0, 0.4696) / 1103, 1, 0.12);
    assert_near(critical_reynolds(-0.1, 0.31927) / 527, 1, 0.13);
    assert_near(critical_reynolds(-0.18, 0.12864) / 238, 1, 0.12);
}

int main()
{
    const CMUnitTest tests[] = {
        cmocka_unit_test(the_wall_law_has_its_published_values_and_is_inverted),
        cmocka_unit_test(the_wall_layer_is_in_equilibrium_whatever_ft2_is),
        cmocka_unit_test(a_negative_variable_has_no_viscosity_and_is_driven_back),
        cmocka_unit_test(roes_flux_is_consistent_and_conservative),
        cmocka_unit_test(the_quadratic_relation_makes_the_normal_stresses_unequal),
        cmocka_unit_test(similar_layers_turn_turbulent_where_the_envelope_says),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
