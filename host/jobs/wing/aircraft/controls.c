/* The options --control, --deflect and --trim. */
#include "jobs/wing/aircraft/aircraft.h"

#include <string.h>

enum { MOST_DEGREES = 45, LONGEST_NAME = 24, MOST_POINTS = 1000000 };

#define NAME_LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-"

/* Cuts the word off the end of `fields`, if it stands there after a colon. */
static bool take_last(char *fields, const char *word)
{
    char *last = strrchr(fields, ':');
    if (!last || strcasecmp(last + 1, word) != 0) return false;
    return *last = '\0', true;
}

/* FROM-TO or FROM:TO, or all. */
static bool read_span(const char *text, double span[2])
{
    span[0] = 0, span[1] = 1;
    if (!*text || !strcasecmp(text, ":all")) return true;
    if (*text++ != ':' || !take_number(&text, &span[0]) || (*text != '-' && *text != ':'))
        return false;
    ++text;
    return take_number(&text, &span[1]) && !*text && span[0] >= 0 && span[1] > span[0] &&
           span[1] <= 1;
}

static bool read_hinge(const char *text, Control *control)
{
    if (!strncasecmp(text, "all", 3)) return read_span(text + 3, control->span);
    return take_number(&text, &control->chord_share) && control->chord_share >= 0 &&
           control->chord_share <= 0.95 && read_span(text, control->span);
}

/* A part's own name may have colons, so the hinge is the first field after which all else fits. */
static Status read_control(Wing *wing, char *text, Control *control, Run *run)
{
    const size_t length = strspn(text, NAME_LETTERS);
    NEED(control->text = arena_print(&wing->arena, "%s", text));
    if (!length || length > LONGEST_NAME || text[length] != '=' || !strchr(text, ':'))
        return BAD_INPUT(run,
                         "--control %s: give NAME=PART:HINGE:SPAN, with a name of up to %d letters "
                         "and digits, such as flap=wing:0.7:0.1-0.5",
                         text, LONGEST_NAME);
    char *part = text + length + 1, *colon;
    text[length] = '\0';
    control->name = text, control->part = part;
    control->is_opposite =
        take_last(part, "opposite") || (!take_last(part, "same") && !strncasecmp(text, "ail", 3));
    for (colon = strchr(part, ':'); colon; colon = strchr(colon + 1, ':')) {
        control->chord_share = 0;
        if (read_hinge(colon + 1, control)) break;
    }
    if (!colon)
        return BAD_INPUT(
            run,
            "--control %s: HINGE is a share of the chord up to 0.95, or all; SPAN is two "
            "rising shares of the semispan such as 0.1-0.5, or all",
            control->text);
    *colon = '\0';
    bool is_named = false;
    for (int p = 0; p < wing->surface.part_count; ++p)
        is_named |= names_part(part, wing->surface.parts[p].name);
    if (!is_named)
        return BAD_INPUT(run, "--control %s: the body has no part \"%s\"; it has %s", control->text,
                         part, part_names(&wing->surface, NULL).text);
    control->is_upright = wing->surface.dim == 3 && is_upright_part(&wing->surface, part);
    control->angles.count = 1;
    return FUDO_OK;
}

static Control *control_named(const Wing *wing, const char *name)
{
    for (Control *control = wing->controls; control < wing->controls + wing->control_count;
         ++control)
        if (!strcasecmp(control->name, name)) return control;
    return NULL;
}

static Status find_control(const Wing *wing, const char *option, const char *name,
                           Control **control, Run *run)
{
    char names[MOST_CONTROLS * (LONGEST_NAME + 2) + 1] = "";
    if ((*control = control_named(wing, name))) return FUDO_OK;
    for (int c = 0; c < wing->control_count; ++c)
        snprintf(names + strlen(names), sizeof names - strlen(names), "%s%s", c ? ", " : "",
                 wing->controls[c].name);
    return BAD_INPUT(run, "--%s: there is no control \"%s\"; %s%s", option, name,
                     *names ? "--control defines " : "define it with --control", names);
}

/* A list has commas of its own, so it ends at the last one before the next equals sign. Of two
 * lists for one control the later counts, so that a flag overrides a case file. */
static Status read_deflections(Wing *wing, Run *run)
{
    static const Option ANGLES = {"deflect",     LIST,         0,         "0",
                                  -MOST_DEGREES, MOST_DEGREES, "degrees", ""};
    char *name;
    NEED(name = arena_print(&wing->arena, "%s", wing->settings->deflect));
    while (name) {
        char *list = strchr(name += strspn(name, " "), '='),
             *next = list ? strchr(list + 1, '=') : NULL;
        if (next) next = memrchr(list, ',', next - list);
        if (!list)
            return BAD_INPUT(run, "--deflect %s: give NAME=LIST, such as elevator=-10:10:5", name);
        *list++ = '\0';
        if (next) *next++ = '\0';
        Control *control;
        TRY(find_control(wing, "deflect", name, &control, run));
        const Status status = option_set(&ANGLES, list, &control->angles, &wing->arena, run);
        if (status != FUDO_OK) run_locate_error(run, "--deflect %s", name);
        TRY(status);
        name = next;
    }
    return FUDO_OK;
}

Status read_controls(Wing *wing, Run *run)
{
    const WingSettings *settings = wing->settings;
    char *rest = NULL;
    if (settings->control && settings->drawing.mesh)
        return BAD_INPUT(run, "--control needs a shape, since a --mesh is solved as it is");
    if (settings->control) {
        NEED(rest = arena_print(&wing->arena, "%s", settings->control));
        ALLOCATE(&wing->arena, wing->controls, MOST_CONTROLS + 1);
    }
    for (char *text; (text = strsep(&rest, ","));) {
        Control *control = &wing->controls[wing->control_count], *earlier;
        TRY(read_control(wing, text + strspn(text, " "), control, run));
        if ((earlier = control_named(wing, control->name)))
            *earlier = *control, *control = (Control){0};
        else if (++wing->control_count > MOST_CONTROLS)
            return BAD_INPUT(run, "--control: there are over %d", MOST_CONTROLS);
    }
    if (settings->deflect) TRY(read_deflections(wing, run));
    if (!settings->trim) return FUDO_OK;
    Control *trimming;
    TRY(find_control(wing, "trim", settings->trim, &trimming, run));
    if (trimming->angles.count > 1)
        return BAD_INPUT(run, "with --trim %s, --deflect gives it the one angle to start from",
                         trimming->name);
    if (trimming->is_opposite || trimming->is_upright)
        return BAD_INPUT(run, "--trim %s: that control rolls or yaws; name one that pitches",
                         trimming->name);
    wing->trimming = trimming;
    return FUDO_OK;
}

/* The first that is deflected and makes the shape asymmetric, or NULL. */
static const Control *lateral_control(const Wing *wing)
{
    for (const Control *control = wing->controls; control < wing->controls + wing->control_count;
         ++control)
        if (control->is_opposite != control->is_upright &&
            (control->angles.count > 1 || control->angles.at[0] != 0))
            return control;
    return NULL;
}

bool needs_both_sides(const Wing *wing)
{
    return has_sideslip(wing->settings) || wing->settings->finds_stability || lateral_control(wing);
}

Status check_aircraft(const Wing *wing, Run *run)
{
    const WingSettings *settings = wing->settings;
    const Control *lateral = lateral_control(wing);
    if (lateral && wing->is_half)
        return BAD_INPUT(run, "--deflect %s makes the two sides differ; give --symmetry none",
                         lateral->name);
    if (wing->drawing.symmetry_axis == 2 &&
        (settings->finds_stability || wing->control_count || wing->propeller_count))
        return BAD_INPUT(run, "--stability, --control and --propeller need both the top and the "
                              "bottom; leave out --symmetry");
    if (settings->finds_stability && (settings->adapt || settings->wall == IMMERSED))
        return BAD_INPUT(run, "--stability compares flows on one fitted mesh; leave out %s",
                         settings->adapt ? "--adapt" : "--wall");
    if ((double)settings->mach.count * settings->beta.count * angle_count(settings) *
            shape_count(wing) >
        MOST_POINTS)
        return BAD_INPUT(run, "the lists make over %d points", MOST_POINTS);
    return check_thrust(wing, run);
}

double shape_count(const Wing *wing)
{
    double count = 1;
    for (int c = 0; c < wing->control_count; ++c) count *= wing->controls[c].angles.count;
    return count;
}

Deflections deflections_of(const Wing *wing, int shape)
{
    Deflections deflections = {{0}};
    for (int c = wing->control_count - 1; c >= 0; --c) {
        const List *angles = &wing->controls[c].angles;
        deflections.at[c] = angles->at[shape % angles->count];
        shape /= angles->count;
    }
    return deflections;
}
