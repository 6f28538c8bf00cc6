/* The aerodynamic admittance of a deck: its loads in a gust, over their quasi-steady values. */
#include "jobs/deck/deck.h"

static const char CONVENTION[] =
    "A frozen gust w exp(iωt), upward, at the centre of moments. Lift is upward and the moment "
    "nose "
    "up. L = ½ρU²B (CL′ + CD) χL w/U and M = ½ρU²B² CM′ χM w/U; lift and moment are |χ|, not its "
    "square, and phases are leads in degrees. The real and imaginary parts of cl, cm and cd are "
    "per "
    "unit of w/U.";

static json_t *admittance_row(double alpha, double reduced_velocity, const json_t *found,
                              const json_t *slopes)
{
    const double complex lift = number_at(found, "cl_real") + I * number_at(found, "cl_imag"),
                         moment = number_at(found, "cm_real") + I * number_at(found, "cm_imag");
    const double lift_slope = number_at(slopes, "den_hartog"),
                 moment_slope = number_at(slopes, "cm_slope");
    return json_pack("{sf sf so so so so so so sf sf sf sf sf sf sf}", "alpha", alpha,
                     "reduced_velocity", reduced_velocity, "lift",
                     real_or_null(cabs(lift / lift_slope)), "lift_phase",
                     real_or_null(carg(lift / lift_slope) * 180 / M_PI), "moment",
                     real_or_null(cabs(moment / moment_slope)), "moment_phase",
                     real_or_null(carg(moment / moment_slope) * 180 / M_PI), "lift_ci",
                     real_or_null(number_at(found, "cl_real_ci") / fabs(lift_slope)), "moment_ci",
                     real_or_null(number_at(found, "cm_real_ci") / fabs(moment_slope)), "sears",
                     sears_magnitude(reduced_velocity), "cl_real", creal(lift), "cl_imag",
                     cimag(lift), "cm_real", creal(moment), "cm_imag", cimag(moment), "cd_real",
                     number_at(found, "cd_real"), "cd_imag", number_at(found, "cd_imag"));
}

Status conclude_admittance(Deck *deck, Run *run)
{
    const List *angles = &deck->settings->alpha;
    json_t *rows = json_array();
    TRY(summary_set(&deck->summary, "admittance",
                    json_pack("{ss so}", "convention", CONVENTION, "rows", rows), run));
    for (int k = 0; k < angles->count * deck->velocities.count; ++k) {
        const double alpha = angles->at[k / deck->velocities.count],
                     velocity = deck->velocities.at[k % deck->velocities.count];
        for (size_t p = 0; p < json_array_size(deck->summary.points); ++p) {
            const json_t *point = json_array_get(deck->summary.points, p),
                         *found = responses_at(point, velocity);
            if (!is_point_of(point, IN_GUST, alpha) || !json_object_get(found, "cl_real")) continue;
            json_t *row = admittance_row(alpha, velocity, found, slopes_at(deck, alpha));
            NEED(!json_array_append_new(rows, row));
            run_say(run, FUDO_RESULT,
                    "alpha %g, U/fB %g: admittance of lift %.3f +- %.3f, of moment %.3f +- %.3f "
                    "(Sears %.3f)",
                    alpha, velocity, number_at(row, "lift"), number_at(row, "lift_ci"),
                    number_at(row, "moment"), number_at(row, "moment_ci"), number_at(row, "sears"));
        }
    }
    static const char *const KEYS[] = {
        "alpha",        "reduced_velocity", "lift",    "lift_phase", "moment",
        "moment_phase", "cl_real",          "cl_imag", "cm_real",    "cm_imag",
        "cd_real",      "cd_imag",          "sears",   NULL};
    return write_json_table(deck->summary.folder, "admittance.csv", CONVENTION, rows, KEYS, run);
}
