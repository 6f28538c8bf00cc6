#include "run/verdict.h"

Status add_verdict(Summary *summary, const char *topic, Judgement judgement, const char *text,
                   const char *next, Run *run)
{
    static const char *const ANSWERS[] = {"yes", "unknown", "no"};
    if (!json_object_get(summary->root, "verdict"))
        TRY(summary_set(summary, "verdict", json_object(), run));
    NEED(!json_object_set_new(
        json_object_get(summary->root, "verdict"), topic,
        json_pack("{ss ss ss*}", "answer", ANSWERS[judgement], "text", text, "next", next)));
    return FUDO_OK;
}

double largest_of(const json_t *points, const char *key)
{
    double largest = NAN;
    for (size_t p = 0; p < json_array_size(points); ++p)
        largest = fmax(largest, fabs(number_at(json_array_get(points, p), key)));
    return largest;
}

Status judge_convergence(Summary *summary, const char *next, Run *run)
{
    SCRATCH(scratch);
    const int count = (int)json_array_size(summary->points);
    const bool swings = largest_of(summary->points, "cd_swing") > 0;
    int short_of = 0;
    for (int p = 0; p < count; ++p)
        short_of += number_at(json_array_get(summary->points, p), "converged") == 0;
    const char *text =
        !short_of ? arena_print(&scratch, "%s%s.", count > 1 ? "All points converged" : "Converged",
                                swings ? "; the forces are means of a flow that fluctuates" : "")
        : count == 1 ? "Not converged: do not use these numbers."
                     : arena_print(&scratch, "Not converged at %d of %d points.", short_of, count);
    return add_verdict(summary, "converged", short_of ? NO : YES, text, short_of ? next : NULL,
                       run);
}

static double number_after(const json_t *point, const char *key, const char *suffix)
{
    char whole[48];
    snprintf(whole, sizeof whole, "%s%s", key, suffix);
    return fabs(number_at(point, whole));
}

static double allowed(Allowance allowance, double value)
{
    return allowance.share * fabs(value) + allowance.amount;
}

Status add_uncertainties(json_t *point, const TypicalError *errors, double coarseness,
                         double tolerance, Run *run)
{
    if (number_at(point, "converged") != 1 && !(number_at(point, "cl_swing") > 0)) return FUDO_OK;
    for (; errors->key; ++errors) {
        const double value = number_at(point, errors->key), typical = allowed(errors->mesh, value),
                     change = number_after(point, errors->key, "_change"),
                     interval = number_after(point, errors->key, "_ci"),
                     swing = number_after(point, errors->key, "_swing");
        /* Errors fall at an order between 1 and 2, and two meshes may agree by chance. */
        const double mesh = fmax(change,
                                 typical * pow(fmax(coarseness, isnan(change) ? 1 : 0.5), 1.5)),
                     iteration = fmax(tolerance * fabs(value), isnan(interval) ? swing : interval);
        char key[48];
        snprintf(key, sizeof key, "%s_uncertainty", errors->key);
        if (isfinite(value))
            NEED(!json_object_set_new(
                point, key,
                json_real(hypot(hypot(mesh, iteration), allowed(errors->model, value)))));
    }
    return FUDO_OK;
}

/* Halving the cells takes away about two thirds of the error, so the change is twice what is left.
 */
static bool has_small_changes(const json_t *points, const TypicalError *errors)
{
    for (; errors->key; ++errors)
        for (size_t p = 0; p < json_array_size(points); ++p) {
            const json_t *point = json_array_get(points, p);
            if (number_after(point, errors->key, "_change") >
                2 * allowed(errors->mesh, number_at(point, errors->key)))
                return false;
        }
    return true;
}

Status judge_mesh(Summary *summary, const TypicalError *errors, double coarseness, Run *run)
{
    SCRATCH(scratch);
    const json_t *mesh = json_object_get(summary->root, "mesh");
    const double resolution = number_at(mesh, "resolution"),
                 lift = largest_of(summary->points, "cl_change"),
                 drag = largest_of(summary->points, "cd_change");
    const bool has_gaps = json_array_size(json_object_get(mesh, "closed_gaps")) ||
                          json_array_size(json_object_get(mesh, "thin_parts"));
    if (has_gaps && !(coarseness > 1.3))
        return add_verdict(
            summary, "mesh", NO,
            "The mesh is too coarse for some gaps or thin parts, which the ± leaves out.",
            "If they matter, refine them with --refine; the warnings say where they are.", run);
    const bool is_fine = has_small_changes(summary->points, errors), is_coarse = coarseness > 1.3;
    if (!isnan(drag) && !(is_fine && is_coarse)) {
        return add_verdict(
            summary, "mesh", is_fine ? YES : NO,
            arena_print(&scratch,
                        "The mesh is %s: from a coarser one, CL moved by %.2g and CD by %.2g%s.",
                        is_fine ? "fine enough" : "not fine enough", lift, drag,
                        json_array_size(summary->points) > 1 ? " at most" : ""),
            is_fine ? NULL
                    : arena_print(&scratch, "Run again with --resolution %.0f.",
                                  fmax(1.5, coarseness) * resolution),
            run);
    }
    if (isnan(coarseness))
        return add_verdict(
            summary, "mesh", UNKNOWN,
            "The mesh is your own, and was not checked; the ± holds only if it is a good one.",
            "Solve on a finer mesh too, and compare.", run);
    if (is_coarse)
        return add_verdict(
            summary, "mesh", NO,
            "The mesh is coarser than the validated ones, and the ± is widened for that.",
            arena_print(&scratch, "Run again with --resolution %.0f --estimate-error.",
                        coarseness * resolution),
            run);
    return add_verdict(
        summary, "mesh", UNKNOWN,
        "The mesh was not checked; the ± takes its error to be that of the validated cases.",
        "Add --estimate-error to measure the mesh's error for this shape.", run);
}

Status judge_range(Summary *summary, const char *inside, const char *const *outside, int count,
                   Run *run)
{
    SCRATCH(scratch);
    const char *ways = NULL;
    for (int k = 0; k < count; ++k)
        if (outside[k])
            NEED(ways = ways ? arena_print(&scratch, "%s; %s", ways, outside[k]) : outside[k]);
    return add_verdict(
        summary, "validated", ways ? NO : YES,
        ways ? arena_print(&scratch, "Outside the validated range, so the ± may be too small: %s.",
                           ways)
             : arena_print(&scratch, "Inside the validated range: %s.", inside),
        ways ? "Check a like case against a measurement; --measured lays one over the plots."
             : NULL,
        run);
}
