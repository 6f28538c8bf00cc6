/* The wind tests that a deck job's options ask for. */
#include "jobs/deck/deck.h"
#include "physics/turbulence_models.h"

static Status add_test(Deck *deck, double alpha, MotionKind motion, WindTest **added, Run *run)
{
    const DeckSettings *s = deck->settings;
    const double k = 1.5 * s->intensity * s->intensity;
    MAKE_ROOM(&deck->arena, deck->tests, deck->test_count);
    *added = &deck->tests[deck->test_count++];
    **added = (WindTest){radians(alpha),
                         s->reynolds,
                         s->time_step,
                         s->divergence,
                         s->order ? 5 : 3,
                         s->max_iterations,
                         greater(7 * deck->depth, 1),
                         s->time,
                         s->average_from,
                         s->frames,
                         motion,
                         .pseudocompressibility = fmax(s->pseudocompressibility, 0),
                         {k, sqrt(k / sqrt(C_MU)) / s->turbulence_length},
                         s->production == KATO_LAUNDER_PRODUCTION};
    return FUDO_OK;
}

/* The wind is for `frequency` to have the period of the test. */
static void put_on_springs(const Structure *s, double frequency, WindTest *test)
{
    const double per_hertz = 1 / (frequency * test->period);
    test->springs = (Springs){
        {s->mass / (s->density * pow(s->width, 2)), s->inertia / (s->density * pow(s->width, 4))},
        {s->heave_frequency * per_hertz, s->pitch_frequency * per_hertz},
        s->damping};
}

static Status add_free_test(Deck *deck, double alpha, double reduced_velocity, Run *run)
{
    const Structure *structure = &deck->settings->structure;
    WindTest *test;
    TRY(add_test(deck, alpha, SPRUNG, &test, run));
    test->period = reduced_velocity;
    put_on_springs(structure, structure->heave_frequency, test);
    test->time_step = lesser(
        test->time_step, 0.025 / greater(test->springs.frequency[0], test->springs.frequency[1]));
    resolve(&test->end, greater(30 * test->period, 60 * test->usual_period));
    return FUDO_OK;
}

/* Without speeds, each mode is tried where Strouhal numbers from 0.3 to 0.08 would excite it. It
 * starts with its edge moving by 3% of the depth. */
static Status add_vortex_scan(Deck *deck, double alpha, Run *run)
{
    enum { USUAL_SPEEDS = 13 };
    const Structure *s = &deck->settings->structure;
    const List *speeds = &deck->settings->wind_speed;
    for (int mode = 0; mode < 2; ++mode)
        for (int k = 0; k < (speeds->count ? speeds->count : USUAL_SPEEDS); ++k) {
            const double frequency = mode ? s->pitch_frequency : s->heave_frequency;
            WindTest *test;
            TRY(add_test(deck, alpha, SPRUNG, &test, run));
            test->period = speeds->count ? speeds->at[k] / (frequency * s->width)
                                         : 3.3 * pow(1.12, k) * vortex_size(deck);
            put_on_springs(s, frequency, test);
            test->time_step = test->period / greater(ceil(test->period / test->time_step), 50);
            test->free_mode = mode, test->first_amplitude = 0.03 * deck->depth * (mode ? 2 : 1);
        }
    return FUDO_OK;
}

/* Unless it is given, a heave turns the wind that the section feels by the pitch amplitude, as a
 * gust does; a sway changes its speed by twice that share. */
static double amplitude_of(const DeckSettings *settings, MotionKind motion, double period)
{
    const double angle = radians(settings->pitch_amplitude);
    if (motion == PITCHING || motion == IN_GUST) return angle;
    if (!isnan(settings->heave_amplitude)) return settings->heave_amplitude;
    return (motion == SWAYING ? 2 : 1) * angle * period / (2 * M_PI);
}

/* It gets a whole number of steps to a period, and whole periods: enough to forget the start, and
 * then enough to average the shedding out. */
static Status add_forced_test(Deck *deck, double alpha, MotionKind motion, Multisine waves,
                              Run *run)
{
    WindTest *test;
    TRY(add_test(deck, alpha, motion, &test, run));
    for (Wave *wave = waves.of; wave < waves.of + waves.count; ++wave)
        wave->amplitude *= amplitude_of(deck->settings, motion, wave->period);
    test->waves = waves, test->period = waves.of[0].period;
    test->time_step =
        test->period / greater(ceil(test->period / test->time_step),
                               ceil(50 * test->period / waves.of[waves.count - 1].period));
    resolve(&test->average_from, fmin(8 * test->usual_period, test->end / 2));
    if (!is_broadband(test))
        resolve(&test->end,
                test->average_from +
                    test->period * greater(ceil(20 * test->usual_period / test->period), 4));
    if (test->end - test->average_from < test->period * (1 - 1e-9))
        return BAD_INPUT(run,
                         "--time leaves less than one period of %g B/U to average over; give %g or "
                         "more, or leave it out",
                         test->period,
                         ceil(test->period + fmax(deck->settings->average_from,
                                                  lesser(8 * test->usual_period, test->period))));
    return FUDO_OK;
}

/* One broadband motion serves where the loads are linear in it, which they are not near the
 * shedding frequency. The files of --motion, and of --flutter at one angle, are named for each
 * frequency, so those keep their sines. The search for flutter goes on to the longest wave. */
static Status choose_waves(Deck *deck, Multisine *waves, Run *run)
{
    const DeckSettings *s = deck->settings;
    List *velocities = &deck->velocities;
    *velocities = s->reduced_velocity;
    const double lowest = velocities->at[0], highest = velocities->at[velocities->count - 1];
    const bool fits = plan_multisine(3 * highest, lowest, waves),
               is_wanted = s->excitation == AUTOMATIC
                               ? s->motion == HELD && (!s->flutter || s->alpha.count > 1) &&
                                     velocities->count > 2 && lowest > 18 * deck->depth
                               : s->excitation == BROADBAND;
    if (!fits && s->excitation == BROADBAND)
        return BAD_INPUT(run, "--reduced-velocity spans too much for one broadband motion; narrow "
                              "it, or give --excitation sine");
    if (!fits || !is_wanted) return waves->count = 0, FUDO_OK;
    run_say(run, FUDO_NOTE, "Broadband excitation: %d sines at once, from U/fB %.3g to %.3g",
            waves->count, waves->of[waves->count - 1].period, waves->of[0].period);
    static const double FURTHER[] = {1.5, 2, 3};
    for (int k = 0; k < COUNT_OF(FURTHER) && has_structure(s) && velocities->count < LONGEST_LIST;
         ++k)
        velocities->at[velocities->count++] = FURTHER[k] * highest;
    return FUDO_OK;
}

static Status add_forced_tests(Deck *deck, const MotionKind *motions, int count, Run *run)
{
    const List *alpha = &deck->settings->alpha;
    Multisine waves;
    TRY(choose_waves(deck, &waves, run));
    for (int a = 0; a < alpha->count; ++a)
        for (int k = 0; k < (waves.count ? 1 : deck->velocities.count); ++k)
            for (int m = 0; m < count; ++m)
                TRY(add_forced_test(
                    deck, alpha->at[a], motions[m],
                    waves.count ? waves : (Multisine){1, {{deck->velocities.at[k], 1, 0}}}, run));
    if (motions[0] == IN_GUST) return FUDO_OK;
    ALLOCATE(&deck->arena, deck->sets, deck->set_count = alpha->count);
    return FUDO_OK;
}

static bool has_static_test(const Deck *deck, double alpha)
{
    for (const WindTest *test = deck->tests; test < deck->tests + deck->test_count; ++test)
        if (test->motion == HELD && fabs(test->alpha - radians(alpha)) < 1e-9) return true;
    return false;
}

static Status add_static_tests(Deck *deck, Run *run)
{
    const List *alpha = &deck->settings->alpha;
    WindTest *test;
    for (int a = 0; a < alpha->count; ++a) TRY(add_test(deck, alpha->at[a], HELD, &test, run));
    for (int k = 0; k < 2 * alpha->count && needs_slopes(deck); ++k) {
        const double next = alpha->at[k / 2] + (k % 2 ? 1 : -1) * slope_step(deck);
        if (!has_static_test(deck, next)) TRY(add_test(deck, next, HELD, &test, run));
    }
    return FUDO_OK;
}

Status plan_tests(Deck *deck, Run *run)
{
    const DeckSettings *s = deck->settings;
    const bool shakes = s->flutter || s->sway || checks_stability(s);
    MotionKind motions[4];
    int count = 0;
    if (shakes) motions[count++] = HEAVING, motions[count++] = PITCHING;
    if (s->sway) motions[count++] = SWAYING;
    if (is_forced(s->motion)) motions[count++] = s->motion;
    if (s->admittance) motions[count++] = IN_GUST;
    if (count) TRY(add_forced_tests(deck, motions, count, run));
    for (int a = 0; a < s->alpha.count; ++a) {
        for (int k = 0; k < s->reduced_velocity.count && s->motion == SPRUNG; ++k)
            TRY(add_free_test(deck, s->alpha.at[a], s->reduced_velocity.at[k], run));
        if (s->vortex_scan) TRY(add_vortex_scan(deck, s->alpha.at[a], run));
    }
    return needs_slopes(deck) || !deck->test_count ? add_static_tests(deck, run) : FUDO_OK;
}
