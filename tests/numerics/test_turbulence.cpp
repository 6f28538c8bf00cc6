// Each turbulence model against the closed-form solutions of its own equations.
#include "physics/turbulence.cuh"

#include "check.h"

// What the models' papers give.
struct Published {
    TurbulenceModel model;
    double c_mu;
    double karman; // that its constants imply
    double decay;  // n in k ~ t^-n, for homogeneous turbulence
};

static const Published MODELS[] = {
    {K_EPSILON, 0.09, 0.4327, 1 / (1.92 - 1)},
    {K_OMEGA_SST, 0.09, 0.4082, 0.09 / 0.0828},
    {RNG_K_EPSILON, 0.0845, 0.3976, 1 / (1.68 - 1)},
};

static bool has_omega(const Published &of)
{
    return TURBULENCE_TRAITS[of.model].scale_variable == OMEGA;
}

static Closure closure_at(const Published &of, const TurbulencePoint &point)
{
    return with_model(of.model, [&](auto model) { return model.closure(point); });
}

static Sources sources_at(const Published &of, const TurbulencePoint &point)
{
    const Closure closure = closure_at(of, point);
    const double production = closure.eddy_viscosity * point.strain_squared;
    return with_model(of.model, [&](auto model) {
        return model.sources(closure, point.k, point.scale, production);
    });
}

// With u_tau = 1.
static TurbulencePoint log_layer(const Published &of, double karman, double y)
{
    const double k = 1 / std::sqrt(of.c_mu), strain = 1 / (karman * y);
    return {1e-9, k, has_omega(of) ? strain * k : strain, y, strain * strain, 0};
}

TEST(every_model_is_tested)
{
    assert_int_equal(std::size(MODELS), std::size(TURBULENCE_TRAITS) - 1); // but the laminar one
}

TEST(the_log_layer_is_in_equilibrium)
{
    for (const Published &of : MODELS)
        for (const double y : {1e-3, 0.1}) {
            const TurbulencePoint point = log_layer(of, of.karman, y);
            const Closure closure = closure_at(of, point);
            const Sources sources = sources_at(of, point);
            const Diffusivities diffusion =
                with_model(of.model, [&](auto model) { return model.diffusivities(closure); });
            assert_near(closure.eddy_viscosity / (of.karman * y), 1, 1e-12);
            assert_near(sources.net[0] * y, 0, 1e-12);
            // The scale falls as 1 / y and nu_t grows as y, so its diffusion is this:
            const double diffused = diffusion.sigma[1] * of.karman * point.scale / y;
            assert_near(-sources.net[1] / diffused, 1, 2e-3);
        }
}

TEST(homogeneous_turbulence_decays_by_the_published_power_of_time)
{
    for (const Published &of : MODELS) {
        TurbulencePoint point = {1e-9, 1, 1, 1e9, 0, 0};
        double time = 0, late_time = 0, late_k = 0;
        while (time < 1e7) {
            if (time < 1e6) late_time = time, late_k = point.k;
            const Sources sources = sources_at(of, point);
            const double step = -1e-4 * point.k / sources.net[0];
            point.k += step * sources.net[0], point.scale += step * sources.net[1], time += step;
        }
        assert_near(std::log(late_k / point.k) / std::log(time / late_time), of.decay, 1e-3);
    }
}

TEST(the_implicit_parts_of_the_sources_never_weaken_the_diagonal)
{
    const auto any = [] { return std::exp(uniform(-8, 8)); };
    for (const Published &of : MODELS)
        for (int k = 0; k < SAMPLES; ++k) {
            const Sources sources =
                sources_at(of, {1e-6, any(), any(), any(), any(), any() - any()});
            assert_true(sources.implicit[0] >= 0 && sources.implicit[1] >= 0);
        }
}

TEST(the_wall_function_agrees_with_the_log_layer)
{
    for (const Published &of : MODELS) {
        const double y = 1e-5;
        const TurbulencePoint point = log_layer(of, KARMAN, y);
        const double u_plus = std::log(LOG_LAW_E * y / point.nu) / KARMAN;
        const WallValues wall = with_model(
            of.model, [&](auto model) { return model.wall(point.nu, y, u_plus, point.k); });
        assert_near(wall.friction * u_plus, 1, 0.01);
        assert_near(wall.log_slope * KARMAN * u_plus, 1, 0.01);
        assert_near(wall.production * KARMAN * y, 1, 0.02);
        assert_near(wall.scale / point.scale, 1, 0.01);
    }
}

TEST(the_sst_wall_function_is_viscous_in_the_sublayer)
{
    const double nu = 1e-6, y = 0.5 * nu;
    const WallValues wall = KOmegaSst::wall(nu, y, 0.5, 1e-4);
    assert_near(wall.friction * y / nu, 1, 1e-3);
    assert_near(wall.log_slope, 1, 1e-3);
    assert_near(wall.scale * 0.075 * y * y / (6 * nu), 1, 1e-3);
}

int main()
{
    const CMUnitTest tests[] = {
        cmocka_unit_test(every_model_is_tested),
        cmocka_unit_test(the_log_layer_is_in_equilibrium),
        cmocka_unit_test(homogeneous_turbulence_decays_by_the_published_power_of_time),
        cmocka_unit_test(the_implicit_parts_of_the_sources_never_weaken_the_diagonal),
        cmocka_unit_test(the_wall_function_agrees_with_the_log_layer),
        cmocka_unit_test(the_sst_wall_function_is_viscous_in_the_sublayer),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
