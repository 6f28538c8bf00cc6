#include "jobs/piv/piv.h"

#include <stdlib.h>
#include <string.h>

#define AT(field) offsetof(PivSettings, field)

const Option PIV_OPTIONS[] = {
    {"density", NUMBER, AT(density), "1.225", 1e-9, 1e9, "kg/m3",
     "of the fluid; the default is air's"},
    {"viscosity", NUMBER, AT(viscosity), "1.5e-05", 0, 1e9, "m2/s", "kinematic"},
    {"reference", POINT, AT(reference), "auto", -1e15, 1e15, "X,Y,P",
     "the pressure at one point, in m and Pa; in a volume X,Y,LEVEL,P. auto: a mean of zero"},
    {"free-stream", NUMBER, AT(free_stream), "none", 1e-9, 1e6, "m/s",
     "its speed; sets the level of the pressure by Bernoulli, and gives Cp"},
    {"body", PATH, AT(body), "none", 0, 0, "FILE",
     "the model's outline, as x,y rows or DXF; it is masked, and gets its pressure"},
    {"loads", SWITCH, AT(loads), "false", 0, 0, "",
     "find the lift and drag on the body, or on a masked patch"},
    {"method", CHOICE, AT(method), "gradient", 0, 0, "gradient|paper",
     "integrate the momentum equation, or solve its divergence"},
    {"edge", CHOICE, AT(edge), "none", 0, 0, "none|all|left|right|bottom|top",
     "where --method paper holds the pressure, at the file's p or else at P"},
    {"average", SWITCH, AT(average), "false", 0, 0, "",
     "solve the mean of the frames, with their Reynolds stresses"},
    {"frame-rate", NUMBER, AT(frame_rate), "none", 1e-9, 1e12, "Hz",
     "of a time-resolved series; adds the time derivative"},
    {"convection", TEXT, AT(convection), "none", 0, 0, "auto|U",
     "for snapshots: the time derivative by Taylor's hypothesis, at U m/s along x, or U,V,W"},
    {"spacing", NUMBER, AT(spacing), "auto", 1e-12, 1e6, "m",
     "of the grid that scattered vectors are fitted to; auto: by their density"},
    {"plane", TEXT, AT(plane), "none", 0, 0, "x=LEVEL",
     "solve only this plane of several, in the file's unit"},
    {"outliers", NUMBER, AT(outliers), "2", 0, 1000, "",
     "threshold of the normalised median test; 0 keeps every vector"},
    {"noise", TEXT, AT(noise), "none", 0, 0, "KIND:SIZE",
     "for error bars: normal, uniform, exponential or gain, as in normal:4% or normal:0.1 (m/s); "
     "or file, for its uncertainties"},
    {"samples", INTEGER, AT(samples), "100", 2, 1e6, "", "of that noise"},
    {"seed", INTEGER, AT(seed), "1", 0, 2147483647, "", "of that noise"},
    {"columns", TEXT, AT(columns), "auto", 0, 0, "NAMES",
     "such as x,y,u,v,-,valid; auto: from the header"},
    {"length-unit", CHOICE, AT(length_unit), "auto", 0, 0, LENGTH_UNITS,
     "auto: from the header, else m"},
    {"velocity-unit", CHOICE, AT(velocity_unit), "auto", 0, 0, VELOCITY_UNITS,
     "auto: from the header, else m/s"},
    {"scale", NUMBER, AT(scale), "auto", 1e-15, 1e9, "m a pixel",
     "for data in pixels; auto: from the header"},
    {"dt", NUMBER, AT(dt), "auto", 1e-15, 1e9, "s",
     "between the pulses, for data in pixels; auto: from the header"},
    {"flip-v", SWITCH, AT(flip_v), "false", 0, 0, "", "for a file whose v points against its y"},
    {"solver", CHOICE, AT(solver), "multigrid", 0, 0, "multigrid|sor", "of the Poisson equation"},
    {"omega", NUMBER, AT(omega), "auto", 0.1, 1.9999, "",
     "of --solver sor; auto: the best for the grid"},
    {"tolerance", NUMBER, AT(tolerance), "1e-05", 1e-14, 0.1, "",
     "the solver's error in the pressure gradient, over that gradient"},
    {"max-iterations", INTEGER, AT(max_iterations), "auto", 1, 1e9, "",
     "cycles or sweeps; auto: 2000 or 200000"},
    {0},
};

static Status parse_noise(const char *text, Noise *noise, Run *run)
{
    static const char *const KINDS[] = {"normal:", "uniform:", "exponential:", "gain:"};
    if (!strcmp(text, "file"))
        return *noise = (Noise){MEASURED_NOISE, 1, .relative = true}, FUDO_OK;
    for (int kind = 0; kind < COUNT_OF(KINDS); ++kind) {
        if (strncmp(text, KINDS[kind], strlen(KINDS[kind])) != 0) continue;
        char *end;
        const double size = strtod(text + strlen(KINDS[kind]), &end);
        *noise = (Noise){kind, *end == '%' ? size / 100 : size, .relative = *end == '%'};
        if (kind == GAIN_NOISE && !noise->relative)
            return BAD_INPUT(run, "--noise: a gain is in percent, as in gain:4%%");
        if (!end[noise->relative] && isfinite(size) &&
            (size > 0 || (kind == GAIN_NOISE && size != 0)))
            return FUDO_OK;
    }
    return BAD_INPUT(run,
                     "--noise: \"%s\" is not normal, uniform, exponential or gain and a size, as "
                     "in normal:4%%; or file",
                     text);
}

static Status parse_plane(const char *text, Piv *piv, Run *run)
{
    char *end = NULL;
    if (*text >= 'x' && *text <= 'z' && text[1] == '=') piv->wanted_level = strtod(text + 2, &end);
    if (!end || end == text + 2 || *end || !isfinite(piv->wanted_level))
        return BAD_INPUT(run, "--plane: \"%s\" is not an axis and a level, as in x=0.25", text);
    piv->reader.files.normal = *text - 'x';
    return FUDO_OK;
}

static Status parse_convection(const char *text, Vec3 *velocity, Run *run)
{
    const char *rest = text;
    if (!strcasecmp(text, "auto")) return *velocity = vec3(NAN, NAN, NAN), FUDO_OK;
    for (int d = 0; d < 3 && take_number(&rest, &velocity->at[d]); ++d) {
        if (!*rest) return FUDO_OK;
        if (*rest++ != ',') break;
    }
    return BAD_INPUT(
        run, "--convection: \"%s\" is not auto, a speed along x in m/s, or its components U,V,W",
        text);
}

static Status refuse_clashes(const PivSettings *settings, Run *run)
{
    const bool is_timed = !isnan(settings->frame_rate);
    const char *clash =
        settings->reference.count == 2 ? "--reference needs x,y,p"
        : settings->edge && settings->method != PAPER_METHOD
            ? "--edge needs --method paper; the gradient method takes its edges from the data"
        : is_timed && settings->average
            ? "--average has no time derivative, so it takes no --frame-rate"
        : settings->convection && (is_timed || settings->average)
            ? "--convection is for snapshots, so it takes no --frame-rate or --average"
        : settings->reference.count && !isnan(settings->free_stream)
            ? "--reference and --free-stream each set the level of the pressure; give one"
        : settings->method == PAPER_METHOD &&
                (settings->loads || settings->convection || !isnan(settings->free_stream))
            ? "--loads, --convection and --free-stream need --method gradient"
        : !isnan(settings->omega) && settings->solver != SOR ? "--omega needs --solver sor"
                                                             : NULL;
    return clash ? BAD_INPUT(run, "%s", clash) : FUDO_OK;
}

Status resolve_piv_options(Piv *piv, Run *run)
{
    PivSettings *settings = piv->settings;
    TRY(refuse_clashes(settings, run));
    warn_if_unused(piv->task, settings->noise, "samples seed", "without --noise", run);
    if (settings->max_iterations == AUTOMATIC)
        settings->max_iterations = settings->solver == SOR ? 200000 : 2000;
    piv->reader.files = (PlaneFiles){
        piv->task->inputs,
        piv->task->input_count,
        settings->columns,
        {settings->length_unit, settings->velocity_unit, settings->scale, settings->dt},
        -1,
        settings->flip_v,
        settings->spacing,
        settings->outliers,
        settings->body || settings->reference.count == 4};
    piv->wanted_level = NAN;
    if (settings->columns) TRY(check_columns(settings->columns, run));
    if (settings->plane) TRY(parse_plane(settings->plane, piv, run));
    if (settings->noise) TRY(parse_noise(settings->noise, &piv->noise, run));
    piv->has_noise = settings->noise, piv->has_convection = settings->convection;
    if (settings->convection) TRY(parse_convection(settings->convection, &piv->convection, run));
    piv->noise.seed = settings->seed;
    warn_if_unused(piv->task, !settings->noise || piv->noise.kind != GAIN_NOISE, "samples seed",
                   "on a gain, which is not random", run);
    if (settings->noise && piv->noise.kind == GAIN_NOISE)
        settings->samples = 2; /* they are all alike */

    const double *reference = settings->reference.at;
    const LevelRule level = {
        settings->method,
        settings->edge,
        settings->reference.count > 0,
        vec3(reference[0], reference[1], reference[settings->reference.count == 4 ? 3 : 2]),
        settings->reference.count == 4 ? reference[2] : NAN,
        settings->free_stream,
        settings->density};
    piv->solver.settings = (PressureSettings){level,
                                              settings->solver,
                                              settings->omega,
                                              settings->tolerance,
                                              settings->density,
                                              settings->viscosity,
                                              settings->max_iterations,
                                              settings->outliers};
    return FUDO_OK;
}
