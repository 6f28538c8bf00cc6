/* How far the pressure of measured vectors can be trusted. */
#include "run/verdict.h"
#include "jobs/piv/piv.h"

/* Past this share of the acceleration, a missing term may outweigh the noise. */
static const double MOST_UNEXPLAINED = 0.4;

/* The pressure's is the noise's alone. A load also differs from contour to contour. */
static Status add_piv_uncertainties(json_t *point, Run *run)
{
    const double noise = number_at(point, "p_std_mean"),
                 bias = fabs(number_at(point, "depression_with_noise") -
                             number_at(point, "depression"));
    json_object_set_new(
        point, "depression_uncertainty",
        real_if(!(number_at(point, "unexplained") >= MOST_UNEXPLAINED), hypot(2 * noise, bias)));
    static const char *const LOADS[][4] = {{"drag", "drag_spread", "drag_std", "drag_uncertainty"},
                                           {"lift", "lift_spread", "lift_std", "lift_uncertainty"}};
    for (int k = 0; k < COUNT_OF(LOADS); ++k)
        if (isfinite(number_at(point, LOADS[k][1])))
            NEED(
                !json_object_set_new(point, LOADS[k][3],
                                     json_real(hypot(number_at(point, LOADS[k][1]),
                                                     2 * fmax(number_at(point, LOADS[k][2]), 0)))));
    return FUDO_OK;
}

/* The worst share of the acceleration that no pressure explains stands for a mesh's error. */
static Status judge_vectors(Piv *piv, Run *run)
{
    SCRATCH(scratch);
    const double share = largest_of(piv->summary.points, "unexplained");
    const char *next =
        piv->has_noise ? NULL : "Add --noise with the vectors' uncertainty, for error bars.";
    if (isnan(share))
        return add_verdict(&piv->summary, "mesh", UNKNOWN,
                           "Whether the vectors resolve the flow was not checked.", next, run);
    const Judgement judgement = share < 0.15 ? YES : share < MOST_UNEXPLAINED ? UNKNOWN : NO;
    return add_verdict(
        &piv->summary, "mesh", judgement,
        arena_print(&scratch,
                    "The vectors %s the flow: %.2g%% of their acceleration fits no pressure.",
                    judgement == YES  ? "resolve"
                    : judgement == NO ? "are noisy, or miss part of"
                                      : "may be noisy, or miss part of",
                    100 * share),
        judgement == NO ? "Look at the map of that acceleration. For unsteady flow give "
                          "--frame-rate, --convection or --average."
                        : next,
        run);
}

Status judge_piv(Piv *piv, Run *run)
{
    Summary *summary = &piv->summary;
    double missing = 0;
    for (size_t p = 0; p < json_array_size(summary->points); ++p) {
        json_t *point = json_array_get(summary->points, p);
        TRY(add_piv_uncertainties(point, run));
        missing = fmax(missing, number_at(point, "outliers") / number_at(point, "vectors"));
    }
    TRY(judge_convergence(summary, "Read the warnings; a larger --max-iterations may help.", run));
    TRY(judge_vectors(piv, run));
    const char *const outside[] = {
        missing > 0.1 ? "over a tenth of the vectors are outliers" : NULL,
        largest_of(summary->points, "three_dimensional") > 0.2
            ? "over a fifth of the plane has 3-D flow"
            : NULL,
        piv->settings->method == PAPER_METHOD ? "--method paper, which is sensitive to noise"
                                              : NULL};
    return judge_range(summary,
                       "incompressible flow, with the terms that are listed below. A ± leaves out "
                       "any that the data lack",
                       outside, COUNT_OF(outside), run);
}
