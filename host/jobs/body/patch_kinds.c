#include "jobs/body/patch_kinds.h"

#include <ctype.h>
#include <fnmatch.h>
#include <string.h>

static const char *const CONDITION_NAMES[] = {"wall",  "far-field", "symmetry",
                                              "inlet", "outlet",    "ground"};

/* Whether one of the phrases, which commas part, stands in the name as whole words. Words end at
 * all but letters, and where a capital follows a small letter. */
static bool has_words(const char *name, const char *phrases)
{
    char words[256] = " ", phrase[32];
    size_t size = 1;
    for (const unsigned char *at = (const unsigned char *)name; size < sizeof words - 3; ++at) {
        const bool is_letter = isalpha(*at) || *at > 127;
        if (words[size - 1] != ' ' && (!is_letter || (isupper(*at) && islower(at[-1]))))
            words[size++] = ' ';
        if (is_letter) words[size++] = (char)tolower(*at);
        if (!*at) break;
    }
    for (size_t length; (length = strcspn(phrases, ",")); phrases += length + !!phrases[length]) {
        snprintf(phrase, sizeof phrase, " %.*s ", (int)length, phrases);
        if (strstr(words, phrase)) return true;
    }
    return false;
}

static const char GROUND_WORDS[] = "ground,groundplane,floor,road";

bool names_ground(const char *name) { return has_words(name, GROUND_WORDS); }

static Condition condition_from_name(const char *name)
{
    /* The first row that matches counts. */
    static const struct {
        Condition condition;
        const char *words, *unless;
    } TABLE[] = {
        {SYMMETRY_CONDITION,
         "sym,symm,symmetry,symmetric,symplane,symmplane,symmetryplane,centre plane,center plane,"
         "centreplane,centerplane",
         ""},
        {SYMMETRY_CONDITION, "slip,slipwall,slipwalls,freeslip", "no slip,non slip"},
        {GROUND_CONDITION, GROUND_WORDS, ""},
        {FAR_CONDITION, "far,farfield,pressurefarfield,freestream,free stream,outer,outerboundary",
         "wall,walls"},
        {INLET_CONDITION, "inlet,inlets,inflow,velocityinlet", "wall,walls,outlet,outflow"},
        {OUTLET_CONDITION, "outlet,outlets,outflow,pressureoutlet", "wall,walls,inlet,inflow"}};
    for (int row = 0; row < COUNT_OF(TABLE); ++row)
        if (has_words(name, TABLE[row].words) && !has_words(name, TABLE[row].unless))
            return TABLE[row].condition;
    return NO_CONDITION;
}

/* Gives the condition to the patches whose name matches, as far as the first of the `stops`.
 * Returns whether there are any. */
static bool give_condition(LooseMesh *loose, const char *pattern, const char *stops,
                           Condition condition)
{
    bool is_found = false;
    Boundary *const past = loose->boundaries + loose->boundary_count;
    for (Boundary *at = loose->boundaries; at < past; ++at) {
        /* The ends of a mesh one cell thick may be named, though their faces are gone. */
        if (!at->listed && at != past - 1 && !loose->is_extruded) continue;
        char word[256];
        snprintf(word, sizeof word, "%.*s", (int)strcspn(at->name, stops), at->name);
        const char *name = *stops ? word : at->name;
        if (!strcmp(pattern, name) || !fnmatch(pattern, name, FNM_CASEFOLD))
            at->stated = condition, at->rank = KIND_GIVEN, is_found = true;
    }
    return is_found;
}

/* The option is NAME=KIND,... A name may have wildcards, and the last match counts. One that is no
 * patch's whole name may be its first word. */
Status rank_boundaries(const char *option, LooseMesh *loose, Run *run)
{
    SCRATCH(scratch);
    char *rest;
    Boundary *const first = loose->boundaries, *const past = first + loose->boundary_count;
    for (Boundary *at = first; at < past; ++at)
        if (at->stated != NO_CONDITION || condition_from_name(at->name) != NO_CONDITION)
            at->rank = KIND_KNOWN;
    NEED(rest = arena_print(&scratch, "%s", option ? option : ""));
    for (char *name; (name = strtok_r(rest, ",", &rest));) {
        char *kind = strrchr(name += strspn(name, " "), '=');
        Condition condition = BODY_CONDITION;
        while (kind && condition < NO_CONDITION &&
               strcasecmp(kind + 1, CONDITION_NAMES[condition]) != 0)
            ++condition;
        if (!kind || condition == NO_CONDITION)
            return BAD_INPUT(run,
                             "--boundary: \"%s\" is not NAME=wall, far-field, symmetry, inlet, "
                             "outlet or ground",
                             name);
        *kind = '\0';
        if (give_condition(loose, name, "", condition) ||
            give_condition(loose, name, " \t", condition))
            continue;
        const char *names = "";
        for (const Boundary *at = first; at < past; ++at)
            if (at->listed)
                NEED(names =
                         arena_print(&scratch, "%.600s%s%s", names, *names ? ", " : "", at->name));
        return BAD_INPUT(run, "--boundary: %s has no patch \"%s\"; it has %s", loose->path, name,
                         *names ? names : past[-1].name);
    }
    return FUDO_OK;
}

static Box bounds_of(const PolyMesh *mesh, int first, int count)
{
    Box box = empty_box();
    for (const int *n = group_items(&mesh->corners, first);
         n < group_items(&mesh->corners, first + count); ++n)
        box = box_with(box, mesh->nodes[*n]);
    return box;
}

/* Names mislead: an engine has an inlet, a car a floor, and a tunnel walls. So a patch is the
 * body's only if it lies well inside the domain, and a name counts only on the domain's bounds,
 * which the parts of a half model merely touch. */
static Condition condition_of(const PolyMesh *mesh, const Patch *patch, Condition stated,
                              Box domain)
{
    const Box box = bounds_of(mesh, patch->first, patch->count);
    const double margin = 0.01 * box_size(domain).x;
    const bool is_inner = box.low.x > domain.low.x + margin &&
                          box.high.x < domain.high.x - margin &&
                          box_size(box).x < box_size(domain).x / 2;
    bool touches_bounds = false, is_outer = false;
    for (int d = 0; d < mesh->dim; ++d) {
        const double gap = lesser(box.low.at[d] - domain.low.at[d],
                                  domain.high.at[d] - box.high.at[d]),
                     tolerance = 1e-6 * box_size(domain).at[d];
        touches_bounds |= gap < tolerance;
        is_outer |= gap + (is_inner ? box_size(box).at[d] : 0) < tolerance;
    }
    const Condition named = condition_from_name(patch->name);
    if (stated == BODY_CONDITION) { /* the ground and a slip wall are walls too */
        if (is_outer && (named == GROUND_CONDITION || (named == SYMMETRY_CONDITION && !is_inner)))
            return named;
        return is_inner ? BODY_CONDITION : NO_CONDITION;
    }
    if (stated != NO_CONDITION)
        return touches_bounds || stated == SYMMETRY_CONDITION ? stated : NO_CONDITION;
    if (named != NO_CONDITION) return is_outer ? named : NO_CONDITION;
    return is_inner && strcmp(patch->name, UNNAMED) != 0 ? BODY_CONDITION : NO_CONDITION;
}

static Status report_unused_faces(LooseMesh *loose, const Boundary *group, int used, Run *run)
{
    if (group->is_fallback) return FUDO_OK;
    TRY(loose_skip(loose, group->inner, "faces between two cells in", group->name, run));
    TRY(loose_skip(loose, group->outranked, "faces left to other groups by", group->name, run));
    if (!used && group->listed && !group->outranked &&
        !has_words(group->name, "interior,internal,interface,wake,cut"))
        run_say(run, FUDO_WARNING,
                "%s: the patch %s bounds no cell, or has cells on both sides; it is ignored",
                loose->path, group->name);
    return FUDO_OK;
}

Status assign_conditions(LooseMesh *loose, const PolyMesh *mesh, Condition *conditions, Run *run)
{
    SCRATCH(scratch);
    const Box domain = bounds_of(mesh, mesh->inner_count, mesh->face_count - mesh->inner_count);
    const char *known = "", *unknown = "";
    for (int p = 0; p < mesh->patch_count; ++p) {
        const Patch *patch = &mesh->patches[p];
        const Boundary *group = &loose->boundaries[p];
        TRY(report_unused_faces(loose, group, patch->count, run));
        conditions[p] = !patch->count ? SYMMETRY_CONDITION
                        : group->rank == KIND_GIVEN
                            ? group->stated
                            : condition_of(mesh, patch, group->stated, domain);
        const bool is_known = conditions[p] != NO_CONDITION;
        const char **list = is_known ? &known : &unknown;
        if (patch->count)
            NEED(*list =
                     arena_print(&scratch, "%.900s%s%s=%s", *list, **list ? "," : "", patch->name,
                                 is_known ? CONDITION_NAMES[conditions[p]] : "KIND"));
    }
    if (*unknown)
        return BAD_INPUT(run,
                         "%s: say what its patches are, with --boundary %.600s. A KIND is wall "
                         "(of the body), far-field, symmetry, inlet, outlet or ground",
                         loose->path, unknown);
    run_say(run, FUDO_NOTE, "Patches: %s", known);
    return FUDO_OK;
}
