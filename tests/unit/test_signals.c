/* The rules that tell shedding from noise, and an unstable motion from a limit cycle. */
#include "check.h"

#include "solve/statistics.h"

enum { COUNT = 3000, PERIOD = 70, TRIALS = 40 };

static double samples[COUNT];

static void make_wave(double (*amplitude)(double), double noise)
{
    uint64_t seed = 1;
    for (int i = 0; i < COUNT; ++i)
        samples[i] = 3 + amplitude((double)i / COUNT) * sin(2 * M_PI * i / PERIOD) +
                     random_between(&seed, -noise, noise);
}

/* Noise through x[i] = first x[i - 1] + second x[i - 2]. */
static void make_noise(uint64_t seed, double first, double second)
{
    double last = 0, before = 0;
    for (int i = -COUNT; i < COUNT; ++i) {
        const double next = first * last + second * before + random_between(&seed, -1, 1);
        before = last, last = next;
        if (i >= 0) samples[i] = next;
    }
}

static bool sheds(int count)
{
    return is_sustained(samples, count,
                        peak_frequency(samples, count, 0.25 / PERIOD, 8.0 / PERIOD));
}

static double steady(double t) { return 1 + 0 * t; }
static double dying(double t) { return exp(-2 * t); }
static double impulse(double t) { return exp(-30 * t); }
static double growing(double t) { return exp(3 * t); }
static double barely_growing(double t) { return exp(0.2 * t); }
static double growing_late(double t) { return exp(-4 * t) + 1e-5 * exp(12 * t); }
static double locking_in(double t) { return 1 / sqrt(1 + 1e3 * exp(-20 * t)); }
static double building_up(double t) { return 1 - exp(-2 * t); }
static double beating(double t) { return 1 + 0.4 * sin(40 * t); }

TEST(a_tone_has_a_frequency_even_in_noise_or_a_short_record)
{
    make_wave(steady, 0);
    assert_true(sheds(COUNT) && sheds(4 * PERIOD));
    assert_false(sheds(2 * PERIOD));
    make_wave(beating, 1.5);
    assert_true(sheds(COUNT));
}

TEST(a_broad_peak_has_a_frequency)
{
    const double omega = 2 * M_PI / PERIOD, radius = exp(-0.15 * omega);
    int found = 0;
    for (int trial = 0; trial < TRIALS; ++trial) {
        make_noise(trial, 2 * radius * cos(omega), -radius * radius);
        found += sheds(COUNT);
    }
    assert_in_range(found, TRIALS - 2, TRIALS);
}

TEST(white_and_red_noise_have_no_frequency_and_do_not_grow)
{
    static const double MEMORIES[] = {0, 0.8, 0.95, 0.99, 1};
    int found = 0, grown = 0;
    for (int trial = 0; trial < 5 * TRIALS; ++trial) {
        make_noise(trial, MEMORIES[trial % 5], 0);
        found += sheds(COUNT) + sheds(COUNT / 4);
        grown += is_growing(samples, COUNT, PERIOD, &(Growth){0});
    }
    assert_in_range(found, 0, 8); /* of 400 */
    assert_in_range(grown, 0, 2);
}

TEST(a_transient_has_no_frequency)
{
    double (*const transients[])(double) = {dying, impulse, growing};
    for (int k = 0; k < 3; ++k) {
        make_wave(transients[k], 1e-3);
        assert_false(sheds(COUNT));
    }
}

TEST(a_growing_motion_gives_its_rate)
{
    Growth growth;
    make_wave(growing, 0.1);
    assert_true(is_growing(samples, COUNT, PERIOD, &growth) && !growth.is_slowing);
    assert_near(growth.rate * COUNT, 3, 0.03);
    make_wave(barely_growing, 0);
    assert_true(is_growing(samples, COUNT, 1.5 * PERIOD, &growth));
    assert_near(growth.rate * COUNT, 0.2, 0.01);
    make_wave(growing_late, 0);
    assert_true(is_growing(samples, COUNT, PERIOD, &growth));
    make_wave(building_up, 0);
    assert_true(is_growing(samples, COUNT, PERIOD, &growth) && growth.is_slowing);
    for (int i = 0; i < COUNT; ++i) samples[i] = growing((double)i / COUNT); /* static divergence */
    assert_true(is_growing(samples, COUNT, PERIOD, &growth));
    assert_near(growth.rate * COUNT, 3, 0.03);
}

TEST(a_limit_cycle_a_beat_and_a_decay_do_not_grow)
{
    double (*const bounded[])(double) = {steady, locking_in, beating, dying};
    for (int k = 0; k < 4; ++k) {
        make_wave(bounded[k], 1e-3);
        assert_false(is_growing(samples, COUNT, PERIOD, &(Growth){0}));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_tone_has_a_frequency_even_in_noise_or_a_short_record),
        cmocka_unit_test(a_broad_peak_has_a_frequency),
        cmocka_unit_test(white_and_red_noise_have_no_frequency_and_do_not_grow),
        cmocka_unit_test(a_transient_has_no_frequency),
        cmocka_unit_test(a_growing_motion_gives_its_rate),
        cmocka_unit_test(a_limit_cycle_a_beat_and_a_decay_do_not_grow),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
