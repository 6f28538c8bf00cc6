#include "jobs/deck/deck.h"

#include <stdlib.h>

#define AT(field) offsetof(DeckSettings, field)

const Option DECK_OPTIONS[] = {
    {"reynolds", NUMBER, AT(reynolds), "300000", 1, 1e8, "", "on the width B"},
    {"alpha", LIST, AT(alpha), "0", -90, 90, "degrees",
     "angle of attack, nose up; with --derivatives, it chooses the table's rows"},
    {"ref-point", POINT, AT(ref_point), "auto", -1e15, 1e15, "X,Y",
     "centre of moments and of pitch, in the drawing; auto: mid-width and mid-depth"},
    {"furniture", PATH, AT(furniture), "none", 0, 0, "FILE",
     "outlines of railings and barriers in the same drawing, or \"railings\" for generic ones"},
    {"layer", TEXT, AT(layer), "auto", 0, 0, "NAME,...",
     "of the section in a DXF drawing; auto: all that are shown"},
    {"furniture-layer", TEXT, AT(furniture_layer), "auto", 0, 0, "NAME,...",
     "of the furniture, in --furniture or else in the section's drawing; auto: all others shown"},
    {"porosity", NUMBER, AT(porosity), "auto", 0, 0.99, "",
     "the open share of the furniture; auto: 0, but 0.6 for the generic railings"},
    {"screen", CHOICE, AT(screen), "auto", 0, 0, "sharp|round",
     "the edges of the furniture's members; auto: sharp, but round for the generic railings"},
    {"grid", TEXT, AT(grid), "auto", 0, 0, "NIxNJ",
     "points round and outwards; auto: 221x101, but 129x65 up to Re 2000"},
    {"wall-spacing", NUMBER, AT(wall_spacing), "auto", 1e-7, 0.1, "B",
     "of the first cell; auto: 0.11 / sqrt(Re)"},
    {"far-field", NUMBER, AT(far_field), "auto", 2, 1000, "B",
     "auto: 20 widths or 100 depths, whichever is more"},
    {"order", CHOICE, AT(order), "5", 0, 0, "3|5", "of the upwind flux"},
    {"model", CHOICE, AT(model), "none", 0, 0, "none|smagorinsky", "of turbulence"},
    {"time-step", NUMBER, AT(time_step), "auto", 1e-6, 10, "B/U",
     "auto: from the depth and the Reynolds number"},
    {"time", NUMBER, AT(time), "auto", 1e-6, 1e6, "B/U",
     "to run for; auto: until the averages settle"},
    {"average-from", NUMBER, AT(average_from), "auto", 0, 1e6, "B/U",
     "auto: the end of the transient"},
    {"divergence", NUMBER, AT(divergence), "0.0001", 1e-14, 0.1, "",
     "that each step iterates to: the rms of a cell's net flux over U times its surface"},
    {"max-iterations", INTEGER, AT(max_iterations), "20", 1, 1e6, "", "in each step"},
    {"frames", INTEGER, AT(frames), "40", 1, 10000, "",
     "of the animation, 20 to a period, from the end of the run"},
    {"motion", CHOICE, AT(motion), "none", 0, 0, "none|heave|pitch|free",
     "shake the section, or let it move on its springs"},
    {"flutter", SWITCH, AT(flutter), "false", 0, 0, "", "shake it in heave and in pitch"},
    {"reduced-velocity", LIST, AT(reduced_velocity), "4,6,8,10,12,14", 0.5, 100, "U/fB",
     "of the shaking; for --motion free, on the heave frequency"},
    {"heave-amplitude", NUMBER, AT(heave_amplitude), "0.08", 1e-4, 0.5, "B", "of the shaking"},
    {"pitch-amplitude", NUMBER, AT(pitch_amplitude), "3", 0.01, 15, "degrees", "of the shaking"},
    {"derivatives", PATH, AT(derivatives), "none", 0, 0, "FILE",
     "take them from this table, or \"theodorsen\", and solve no flow"},
    {"width", NUMBER, AT(structure.width), "none", 1e-6, 1e4, "m", "B of the real deck"},
    {"mass", NUMBER, AT(structure.mass), "none", 1e-9, 1e12, "kg/m", "of the deck"},
    {"inertia", NUMBER, AT(structure.inertia), "none", 1e-15, 1e15, "kg m2/m",
     "about the centre of pitch"},
    {"heave-frequency", NUMBER, AT(structure.heave_frequency), "none", 1e-6, 1e4, "Hz",
     "in a vacuum"},
    {"pitch-frequency", NUMBER, AT(structure.pitch_frequency), "none", 1e-6, 1e4, "Hz",
     "in a vacuum"},
    {"damping", NUMBER, AT(structure.damping), "0.003", 0, 1, "",
     "of the structure, as a share of critical"},
    {"density", NUMBER, AT(structure.density), "1.225", 1e-9, 1e9, "kg/m3", "of the air"},
    {"mesh-only", SWITCH, AT(mesh_only), "false", 0, 0, "", "write the grid, and solve nothing"},
    {0},
};

static const double LAMINAR_REYNOLDS = 2000;

static bool is_shaken(const DeckSettings *settings)
{
    return settings->flutter || is_shaking(settings->motion);
}

static Status refuse_clashes(const DeckSettings *settings, Run *run)
{
    const Structure *s = &settings->structure;
    const int given = !isnan(s->mass) + !isnan(s->inertia) + !isnan(s->heave_frequency) +
                      !isnan(s->pitch_frequency);
    const char *clash =
        (given || settings->motion == SPRUNG) && (given < 4 || isnan(s->width))
            ? "the structure needs all of --width, --mass, --inertia, --heave-frequency and "
              "--pitch-frequency"
        : given && !settings->flutter && !settings->derivatives && settings->motion != SPRUNG
            ? "the structure is used only with --flutter, --derivatives or --motion free"
        : settings->flutter && settings->motion != HELD
            ? "--flutter makes both motions, so it takes no --motion"
        : is_shaken(settings) && settings->alpha.count > 1 ? "a shaken section takes one --alpha"
        : settings->average_from >= settings->time ? "--average-from must come before --time"
                                                   : NULL;
    return clash ? BAD_INPUT(run, "%s", clash) : FUDO_OK;
}

#define MARCH_OPTIONS                                                                              \
    "order model time-step time average-from divergence max-iterations frames motion flutter "     \
    "reduced-velocity heave-amplitude pitch-amplitude porosity screen"

void warn_of_unused_options(const Case *task, const Deck *deck, Run *run)
{
    const DeckSettings *s = deck->settings;
    if (s->mesh_only) {
        warn_if_unused(
            task, false,
            MARCH_OPTIONS
            " alpha derivatives width mass inertia heave-frequency pitch-frequency damping density",
            "with --mesh-only", run);
        return;
    }
    warn_if_unused(task, !isnan(s->structure.mass), "width damping density",
                   "without the structure: --mass, --inertia and the two frequencies", run);
    if (s->derivatives) {
        warn_if_unused(task, false,
                       MARCH_OPTIONS " reynolds ref-point furniture grid wall-spacing far-field",
                       "with --derivatives, which solves no flow", run);
        warn_if_unused(task, deck->sets && !isnan(deck->sets->alpha), "alpha",
                       "on derivatives with no column of angles", run);
        return;
    }
    warn_if_unused(task, s->furniture, "porosity screen", "without --furniture", run);
    warn_if_unused(task, s->flutter || s->motion != HELD, "reduced-velocity",
                   "without --motion or --flutter", run);
    warn_if_unused(task, s->flutter || s->motion == HEAVING, "heave-amplitude",
                   "without --motion heave or --flutter", run);
    warn_if_unused(task, s->flutter || s->motion == PITCHING, "pitch-amplitude",
                   "without --motion pitch or --flutter", run);
}

static Status parse_grid(const char *text, OGridPlan *plan, Run *run)
{
    char *end;
    const long around = strtol(text, &end, 10),
               outward = *end == 'x' || *end == 'X' ? strtol(end + 1, &end, 10) : 0;
    if (*end || around < 17 || outward < 9 || around > 4097 || outward > 2049)
        return BAD_INPUT(run, "--grid: \"%s\" is not from 17x9 to 4097x2049", text);
    plan->around = (int)around - 1, plan->outward = (int)outward - 1;
    return FUDO_OK;
}

Status resolve_deck_options(Deck *deck, OGridPlan *plan, Run *run)
{
    DeckSettings *settings = deck->settings;
    const bool is_laminar = settings->reynolds <= LAMINAR_REYNOLDS;
    TRY(refuse_clashes(settings, run));
    if (!settings->grid) settings->grid = is_laminar ? "129x65" : "221x101";
    TRY(parse_grid(settings->grid, plan, run));
    resolve(&settings->wall_spacing, lesser(0.11 / sqrt(settings->reynolds), 0.02));
    resolve(&settings->far_field, clamped(100 * deck->depth, 20, 1000));
    resolve(&settings->time_step, is_laminar ? clamped(0.1 * deck->depth, 0.02, 0.1)
                                             : clamped(0.07 * deck->depth, 0.01, 0.02));
    plan->wall_spacing = settings->wall_spacing, plan->far_field = settings->far_field;
    if (plan->wall_spacing * pow(1.6, plan->outward) < plan->far_field ||
        plan->wall_spacing * plan->outward > plan->far_field)
        return BAD_INPUT(
            run, "--grid: %d cells cannot grow smoothly from --wall-spacing %g to --far-field %g",
            plan->outward, plan->wall_spacing, plan->far_field);
    const double bytes = (1200.0 + 16 * settings->frames) * plan->around * plan->outward * 4 *
                         settings->common.threads;
    if (bytes > 4 * memory_available())
        return BAD_INPUT(run, "the run would not fit in memory; lower --grid or --frames");
    qsort(settings->reduced_velocity.at, settings->reduced_velocity.count, sizeof(double),
          ascending);
    return FUDO_OK;
}

static Springs springs_of(const Structure *s, double reduced_velocity)
{
    return (Springs){
        {s->mass / (s->density * pow(s->width, 2)), s->inertia / (s->density * pow(s->width, 4))},
        {1 / reduced_velocity, s->pitch_frequency / s->heave_frequency / reduced_velocity},
        s->damping};
}

/* A shaken section gets a whole number of steps to a period, and whole periods: enough to forget
 * the start, and then enough to average the shedding out. */
static void plan_motion(const DeckSettings *settings, double reduced_velocity, WindTest *test)
{
    test->period = reduced_velocity;
    if (test->motion == SPRUNG) {
        test->springs = springs_of(&settings->structure, reduced_velocity);
        test->time_step = lesser(test->time_step, 0.025 / greater(test->springs.frequency[0],
                                                                  test->springs.frequency[1]));
        resolve(&test->end, greater(30 * test->period, 60 * test->usual_period));
        return;
    }
    test->amplitude =
        test->motion == HEAVING ? settings->heave_amplitude : radians(settings->pitch_amplitude);
    test->time_step = test->period / greater(ceil(test->period / test->time_step), 50);
    resolve(&test->average_from, fmin(8 * test->usual_period, test->end / 2));
    resolve(&test->end,
            test->average_from +
                test->period * greater(ceil(20 * test->usual_period / test->period), 4));
}

Status plan_tests(Deck *deck, Run *run)
{
    const DeckSettings *settings = deck->settings;
    const List *velocities = &settings->reduced_velocity;
    const int runs = settings->flutter          ? 2 * velocities->count
                     : settings->motion == HELD ? 1
                                                : velocities->count;
    ALLOCATE(&deck->arena, deck->tests, runs * settings->alpha.count);
    for (int a = 0; a < settings->alpha.count; ++a)
        for (int k = 0; k < runs; ++k) {
            WindTest *test = &deck->tests[deck->test_count++];
            *test = (WindTest){radians(settings->alpha.at[a]),
                               settings->reynolds,
                               settings->time_step,
                               settings->divergence,
                               settings->order ? 5 : 3,
                               settings->max_iterations,
                               greater(7 * deck->depth, 1),
                               settings->time,
                               settings->average_from,
                               settings->frames,
                               .motion = settings->flutter ? HEAVING + k % 2 : settings->motion};
            if (test->motion != HELD)
                plan_motion(settings, velocities->at[settings->flutter ? k / 2 : k], test);
            if (is_shaken(settings) && test->end - test->average_from < test->period * (1 - 1e-9))
                return BAD_INPUT(run, "--time leaves less than one period of %g to average over",
                                 test->period);
        }
    if (!is_shaken(settings)) return FUDO_OK;
    ALLOCATE(&deck->arena, deck->derivatives, deck->derivative_count = velocities->count);
    ALLOCATE(&deck->arena, deck->intervals, velocities->count);
    for (int k = 0; k < velocities->count; ++k)
        deck->derivatives[k] = deck->intervals[k] =
            (Derivatives){velocities->at[k], {NAN, NAN, NAN, NAN}, {NAN, NAN, NAN, NAN}};
    return FUDO_OK;
}
