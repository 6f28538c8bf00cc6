#include "jobs/body/layering.h"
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
    {"model", CHOICE, AT(model), "auto", 0, 0, "none|smagorinsky|k-omega-sst",
     "of turbulence; auto: k-omega-sst, but none up to Re 2000"},
    {"turbulence-intensity", NUMBER, AT(intensity), "auto", 1e-4, 0.3, "",
     "of the wind where it meets the section, as a fraction; auto: 0.01"},
    {"turbulence-length", NUMBER, AT(turbulence_length), "auto", 1e-5, 1, "B",
     "the mixing length of that turbulence; auto: a twentieth of the depth, or of B / 8"},
    {"production", CHOICE, AT(production), "kato-launder", 0, 0, "kato-launder|strain",
     "of turbulence; strain, the plain form, makes too much at the nose"},
    {"grid", TEXT, AT(grid), "auto", 0, 0, "NIxNJ",
     "points round and outwards; auto: by the shape and the wall spacing"},
    {"y-plus", NUMBER, AT(y_plus), "auto", 0.01, 300, "",
     "at the centre of the first cell, by a flat plate's friction; auto: 1"},
    {"wall-spacing", NUMBER, AT(wall_spacing), "auto", 1e-7, 0.1, "B",
     "of the first cell; auto: from --y-plus with k-omega-sst, and else 0.11 / sqrt(Re)"},
    {"far-field", NUMBER, AT(far_field), "auto", 2, 1000, "B",
     "auto: 100 depths, and at least 20 widths, or 50 with k-omega-sst"},
    {"order", CHOICE, AT(order), "auto", 0, 0, "3|5",
     "of the upwind flux; auto: 3 with k-omega-sst, and else 5"},
    {"pseudocompressibility", NUMBER, AT(pseudocompressibility), "auto", 0.1, 1e5, "U2",
     "beta of the upwind flux; auto: face by face, from 4"},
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
    {"motion", CHOICE, AT(motion), "none", 0, 0, "none|heave|pitch|free|sway",
     "shake the section, or let it move on its springs"},
    {"flutter", SWITCH, AT(flutter), "false", 0, 0, "", "shake it in heave and in pitch"},
    {"sway", SWITCH, AT(sway), "false", 0, 0, "", "and along the wind too, for all 18 derivatives"},
    {"admittance", SWITCH, AT(admittance), "false", 0, 0, "", "hold it in a vertical gust"},
    {"excitation", CHOICE, AT(excitation), "auto", 0, 0, "sine|broadband",
     "a run for each reduced velocity, or one for all"},
    {"reduced-velocity", LIST, AT(reduced_velocity), "4,6,8,10,12,14", 0.5, 100, "U/fB",
     "of the shaking or the gust; for --motion free, on the heave frequency"},
    {"heave-amplitude", NUMBER, AT(heave_amplitude), "auto", 1e-4, 0.5, "B",
     "of heave and sway; auto: with k-omega-sst, what turns the wind as far as the pitch does; "
     "else 0.08"},
    {"pitch-amplitude", NUMBER, AT(pitch_amplitude), "auto", 0.01, 15, "degrees",
     "of the shaking and the gust; auto: 1.5 with k-omega-sst, and else 3"},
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
    {"design-speed", NUMBER, AT(design_speed), "none", 1e-6, 1e4, "m/s",
     "that the critical speed must exceed"},
    {"drag", NUMBER, AT(slopes.drag), "none", 0, 100, "", "CD by B, to go with --lift-slope"},
    {"lift-slope", NUMBER, AT(slopes.lift), "none", -1e3, 1e3, "1/rad",
     "of the static CL, upward and by B, to go with --derivatives"},
    {"moment-slope", NUMBER, AT(slopes.moment), "none", -1e3, 1e3, "1/rad",
     "of the static CM, to go with --derivatives"},
    {"vortex-scan", SWITCH, AT(vortex_scan), "false", 0, 0, "",
     "find the amplitudes of vortex-induced vibration, in heave and in pitch"},
    {"wind-speed", LIST, AT(wind_speed), "auto", 1e-6, 1e4, "m/s",
     "of that scan; auto: 13 for each mode, from 3.3 to 13 f H"},
    {"mesh-only", SWITCH, AT(mesh_only), "false", 0, 0, "", "write the grid, and solve nothing"},
    {0},
};

static const double LAMINAR_REYNOLDS = 2000;

static Status refuse_clashes(const DeckSettings *settings, Run *run)
{
    const Structure *s = &settings->structure;
    const int given = !isnan(s->mass) + !isnan(s->inertia) + !isnan(s->heave_frequency) +
                      !isnan(s->pitch_frequency);
    const char *clash =
        (given || settings->motion == SPRUNG || settings->vortex_scan) &&
                (given < 4 || isnan(s->width))
            ? "the structure needs all of --width, --mass, --inertia, --heave-frequency and "
              "--pitch-frequency"
        : given && is_forced(settings->motion) && !settings->derivatives && !settings->flutter
            ? "one forced --motion tells nothing of the structure; leave out the one or the other"
        : (settings->flutter || settings->sway) && settings->motion != HELD
            ? "--flutter makes both motions, and --sway a third, so they take no --motion"
        : settings->vortex_scan && settings->motion != HELD
            ? "--vortex-scan moves the section itself, so it takes no --motion"
        : isnan(settings->slopes.drag) != isnan(settings->slopes.lift)
            ? "--lift-slope and --drag go together"
        : settings->average_from >= settings->time ? "--average-from must come before --time"
                                                   : NULL;
    return clash ? BAD_INPUT(run, "%s", clash) : FUDO_OK;
}

#define MARCH_OPTIONS                                                                              \
    "order pseudocompressibility turbulence-intensity turbulence-length production time-step "     \
    "time average-from divergence max-iterations frames motion flutter sway admittance "           \
    "excitation reduced-velocity heave-amplitude pitch-amplitude vortex-scan wind-speed porosity " \
    "screen"
#define SLOPE_OPTIONS "drag lift-slope moment-slope"

static void warn_of_unused_flow_options(const Case *task, const DeckSettings *s, Run *run)
{
    const bool shakes = s->flutter || s->sway || checks_stability(s),
               forces = shakes || s->admittance || is_forced(s->motion);
    warn_if_unused(task, false, SLOPE_OPTIONS, "without --derivatives", run);
    warn_if_unused(task, s->model == SST_MODEL,
                   "turbulence-intensity turbulence-length production y-plus",
                   "without --model k-omega-sst", run);
    warn_if_unused(
        task, s->model != SST_MODEL || isnan(((const DeckSettings *)task->asked)->wall_spacing),
        "y-plus", "with --wall-spacing", run);
    warn_if_unused(task, s->furniture, "porosity screen", "without --furniture", run);
    warn_if_unused(task, s->vortex_scan, "wind-speed", "without --vortex-scan", run);
    warn_if_unused(task, forces || s->motion != HELD, "reduced-velocity",
                   "without --motion or --flutter", run);
    warn_if_unused(task, forces, "excitation", "without a forced motion or a gust", run);
    warn_if_unused(task, shakes || s->motion == HEAVING || s->motion == SWAYING, "heave-amplitude",
                   "without --motion heave or --flutter", run);
    warn_if_unused(task,
                   shakes || s->admittance || s->motion == PITCHING ||
                       (forces && isnan(s->heave_amplitude)),
                   "pitch-amplitude", "without --motion pitch or --flutter", run);
}

void warn_of_unused_options(const Case *task, const Deck *deck, Run *run)
{
    const DeckSettings *s = deck->settings;
    if (s->mesh_only) {
        warn_if_unused(task, false,
                       MARCH_OPTIONS " alpha derivatives width mass inertia heave-frequency "
                                     "pitch-frequency damping density design-speed " SLOPE_OPTIONS,
                       "with --mesh-only", run);
        return;
    }
    warn_if_unused(task, has_structure(s), "width damping density",
                   "without the structure: --mass, --inertia and the two frequencies", run);
    warn_if_unused(task, checks_stability(s), "design-speed", "without a check of stability", run);
    if (!s->derivatives) return warn_of_unused_flow_options(task, s, run);
    warn_if_unused(task, false,
                   MARCH_OPTIONS
                   " model reynolds ref-point furniture grid y-plus wall-spacing far-field",
                   "with --derivatives, which solves no flow", run);
    warn_if_unused(task, has_structure(s), SLOPE_OPTIONS, "without the structure", run);
    warn_if_unused(task, !isnan(deck->sets->alpha), "alpha",
                   "on derivatives with no column of angles", run);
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

/* The options that only the SST model has stay unresolved without it, and so out of a case's key.
 */
static void resolve_for_sst(Deck *deck)
{
    DeckSettings *settings = deck->settings;
    const double y_plus = isnan(settings->y_plus) ? 1 : settings->y_plus;
    resolve(&settings->intensity, 0.01);
    resolve(&settings->turbulence_length, 0.05 * vortex_size(deck));
    resolve(&settings->wall_spacing,
            lesser(2 * y_plus * plate_wall_unit(settings->reynolds, 1), 0.01 * vortex_size(deck)));
    resolve(&settings->far_field, clamped(100 * deck->depth, 50, 1000));
    resolve(&settings->time_step, lesser(0.1 * vortex_size(deck), 0.05 * greater(deck->depth, 1)));
    resolve(&settings->pitch_amplitude, 1.5);
}

static void resolve_without_sst(Deck *deck)
{
    DeckSettings *settings = deck->settings;
    double widest = 0;
    for (int b = 0; b < deck->bodies.count; ++b)
        widest = greater(widest, box_size(outline_bounds(&deck->bodies.at[b])).x);
    resolve(&settings->wall_spacing, lesser(0.11 / sqrt(settings->reynolds), 0.02) *
                                         (deck->bodies.count > 1 ? sqrt(widest) : 1));
    resolve(&settings->far_field, clamped(100 * deck->depth, 20, 1000));
    resolve(&settings->time_step, settings->reynolds <= LAMINAR_REYNOLDS
                                      ? clamped(0.1 * deck->depth, 0.02, 0.1)
                                      : clamped(0.07 * deck->depth, 0.01, 0.02));
    resolve(&settings->heave_amplitude, 0.08);
    resolve(&settings->pitch_amplitude, 3);
}

/* One body without the SST model keeps the plain grid of Kuroda's study. */
static Status plan_grid(Deck *deck, OGridPlan *plan, Run *run)
{
    DeckSettings *settings = deck->settings;
    const bool is_laminar = settings->reynolds <= LAMINAR_REYNOLDS;
    *plan = (OGridPlan){.wall_spacing = settings->wall_spacing, settings->far_field};
    if (settings->model == SST_MODEL || deck->bodies.count > 1) {
        plan->wake_spacing = 0.045 * vortex_size(deck);
        plan->wake_width = vortex_size(deck);
    } else if (!settings->grid) {
        settings->grid = is_laminar ? "129x65" : "221x101";
    }
    if (!settings->grid) return FUDO_OK;
    TRY(parse_grid(settings->grid, plan, run));
    if (plan->wall_spacing * pow(plan->wake_spacing > 0 ? 2 : 1.6, plan->outward) <
            plan->far_field ||
        plan->wall_spacing * plan->outward > plan->far_field)
        return BAD_INPUT(
            run, "--grid: %d cells cannot grow smoothly from --wall-spacing %g to --far-field %g",
            plan->outward, plan->wall_spacing, plan->far_field);
    return FUDO_OK;
}

Status resolve_deck_options(Deck *deck, OGridPlan *plan, Run *run)
{
    DeckSettings *settings = deck->settings;
    TRY(refuse_clashes(settings, run));
    if (settings->model == AUTOMATIC)
        settings->model =
            settings->reynolds <= LAMINAR_REYNOLDS || settings->derivatives ? NO_MODEL : SST_MODEL;
    if (settings->order == AUTOMATIC) settings->order = settings->model != SST_MODEL;
    settings->model == SST_MODEL ? resolve_for_sst(deck) : resolve_without_sst(deck);
    TRY(plan_grid(deck, plan, run));
    const double cells = settings->grid ? plan->around * plan->outward : 3e4;
    if ((1200.0 + 24 * settings->frames) * cells * settings->common.threads > memory_available())
        return BAD_INPUT(run, "the run would not fit in memory; lower --grid or --frames");
    qsort(settings->reduced_velocity.at, settings->reduced_velocity.count, sizeof(double),
          ascending);
    qsort(settings->wind_speed.at, settings->wind_speed.count, sizeof(double), ascending);
    return FUDO_OK;
}
