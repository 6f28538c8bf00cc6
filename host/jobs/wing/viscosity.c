/* What makes a wing's flow viscous: its Reynolds number, its turbulence and its layers. */
#include "jobs/wing/wing.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_INVISCID_LAYERS = 3 };

static const double LEAST_INVISCID_MACH = 0.1, VISCOUS_GROWTH = 1.25;
static const double SST_Y_PLUS = 0.2;  /* omega is singular at a wall; at 1, friction is 7% low */
static const double GRAVITY = 9.80665; /* as ISO 2533 has it */

/* ISO 2533, by geopotential altitude: the temperature is linear in each layer, and hydrostatic. */
static void set_standard_atmosphere(WingSettings *settings)
{
    static const struct {
        double top, lapse; /* m, and K/m */
    } LAYERS[] = {{11000, -0.0065}, {20000, 0}, {32000, 0.001}, {47000, 0.0028}};
    double pressure = 101325, temperature = 288.15, base = 0;
    for (int k = 0; k == 0 || (k < COUNT_OF(LAYERS) && settings->altitude > base); ++k) {
        const double rise = lesser(settings->altitude, LAYERS[k].top) - base,
                     lapse = LAYERS[k].lapse;
        pressure *= lapse == 0
                        ? exp(-GRAVITY * rise / (GAS_CONSTANT * temperature))
                        : pow(1 + lapse * rise / temperature, -GRAVITY / (GAS_CONSTANT * lapse));
        temperature += lapse * rise;
        base = LAYERS[k].top;
    }
    settings->pressure = pressure, settings->temperature = temperature;
}

static Status read_transition(Wing *wing, Run *run)
{
    const WingSettings *settings = wing->settings;
    const char *text = settings->transition;
    char *end;
    if (!text || !strcasecmp(text, "none")) return FUDO_OK;
    wing->has_free_transition = !strcasecmp(text, "free");
    wing->trip = strtod(text, &end);
    if (!wing->has_free_transition && (*end || !(wing->trip >= 0 && wing->trip <= 1)))
        return BAD_INPUT(
            run, "--transition is none, free, or a share of the chord from 0 to 1, not \"%s\"",
            text);
    if (wing->has_free_transition) wing->trip = 2; /* behind the tail */
    if (wing->has_free_transition && settings->model == VISCOUS_SST)
        return BAD_INPUT(run,
                         "--transition free needs --model sa; with k-omega-sst, give the share of "
                         "the chord to trip at");
    return FUDO_OK;
}

Status resolve_viscosity(Wing *wing, Run *run)
{
    WingSettings *settings = wing->settings;
    for (int m = 0; m < settings->mach.count && !has_viscosity(settings); ++m)
        if (settings->mach.at[m] < LEAST_INVISCID_MACH)
            return BAD_INPUT(run,
                             "--mach %g: inviscid flow is solved from Mach %g, where it is already "
                             "incompressible; give that, or --reynolds",
                             settings->mach.at[m], LEAST_INVISCID_MACH);
    if (!has_viscosity(settings)) return FUDO_OK;
    if (!isnan(settings->reynolds) && !isnan(settings->altitude))
        return BAD_INPUT(run, "give --reynolds or --altitude, not both");
    if (settings->wall != FITTED && !settings->mesh_only)
        return BAD_INPUT(run, "viscous flow needs layers on the wall; leave out --wall");
    if (!isnan(settings->altitude)) {
        set_standard_atmosphere(settings);
        run_say(run, FUDO_NOTE,
                "At %g m the air has %.0f Pa and %.2f K; Mach %g is %.4g m/s, and Reynolds number "
                "%.4g on %.4g m",
                settings->altitude, settings->pressure, settings->temperature, settings->mach.at[0],
                settings->mach.at[0] * sqrt(HEAT_RATIO * GAS_CONSTANT * settings->temperature),
                reynolds_at(wing, settings->mach.at[0]), settings->ref_length);
    }
    return read_transition(wing, run);
}

double reynolds_at(const Wing *wing, double mach)
{
    const WingSettings *settings = wing->settings;
    if (isnan(settings->altitude)) return settings->reynolds;
    const double t = settings->temperature;
    const double viscosity = 1.458e-6 * pow(t, 1.5) / (t + SUTHERLAND_TEMPERATURE); /* Pa s */
    return settings->pressure * mach * sqrt(HEAT_RATIO / (GAS_CONSTANT * t)) *
           settings->ref_length / viscosity;
}

Viscosity viscosity_at(const Wing *wing, double mach)
{
    const WingSettings *settings = wing->settings;
    if (!has_viscosity(settings)) return (Viscosity){0};
    return (Viscosity){
        reynolds_at(wing, mach),
        settings->temperature,
        settings->model,
        settings->has_qcr,
        wing->trip > 0,
        .intensity = wing->trip > 0 && settings->model == VISCOUS_SA ? settings->turbulence : 0};
}

double highest_reynolds(const Wing *wing)
{
    double mach = 0;
    for (int m = 0; m < wing->settings->mach.count; ++m)
        mach = greater(mach, wing->settings->mach.at[m]);
    return reynolds_at(wing, mach);
}

/* By Blasius, or the 1/7 power law. */
double plate_thickness(const Wing *wing)
{
    const double reynolds = highest_reynolds(wing), laminar = 5 / sqrt(reynolds);
    return wing->settings->ref_length * (wing->settings->model == VISCOUS_LAMINAR
                                             ? laminar
                                             : greater(laminar, 0.16 * pow(reynolds, -1.0 / 7)));
}

/* Even inviscid flow gets a layer: a thin wall cell more than halves the false drag. A Reynolds
 * number alone asks for a resolved boundary layer. One that outgrows the wall cells gets deeper
 * layers, since a sudden step in height inside it would lower its friction. */
Status choose_wing_layers(Wing *wing, double cell_size, Run *run)
{
    const WingSettings *settings = wing->settings;
    LayerSettings layering = settings->layering;
    if (has_viscosity(settings) &&
        isnan(layering.wall_spacing)) /* at a low Reynolds number, less */
        resolve(&layering.y_plus,
                lesser(settings->model == VISCOUS_SST ? SST_Y_PLUS : 1,
                       0.05 * cell_size /
                           plate_wall_unit(highest_reynolds(wing), settings->ref_length)));
    wing->has_deep_layers = has_viscosity(settings) && plate_thickness(wing) > 1.2 * cell_size;
    TRY(choose_layers(layering, 1, highest_reynolds(wing), settings->ref_length,
                      cell_size * (1 + wing->has_deep_layers),
                      has_viscosity(settings) ? VISCOUS_GROWTH : LAYER_GROWTH, &wing->layers, run));
    if (wing->layers.count > MOST_INVISCID_LAYERS && !settings->mesh_only &&
        !has_viscosity(settings))
        run_say(run, FUDO_WARNING,
                "inviscid flow can separate falsely from cells as thin as those of %d layers, and "
                "then has wrong forces; leave out --layers and --wall-spacing, or compare with a "
                "run that does",
                wing->layers.count);
    return FUDO_OK;
}
