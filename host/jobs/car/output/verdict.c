/* How far a car's answers can be trusted. The figures are those of docs/validation.md. */
#include "run/verdict.h"
#include "jobs/car/car.h"

static const TypicalError ERRORS[] = {{"cd", {0.04, 0}, {0.05, 0}},
                                      {"cl", {0.02, 0.03}, {0.02, 0.07}},
                                      {"cl_front", {0.02, 0.02}, {0.02, 0.05}},
                                      {"cl_rear", {0.02, 0.02}, {0.02, 0.05}},
                                      {0}};

Status judge_car(Car *car, Run *run)
{
    Summary *summary = &car->summary;
    const CarSettings *settings = car->settings;
    const bool is_3d = car->variant.tunnel.dim == 3;
    const double coarseness =
                     settings->drawing.mesh ? NAN : (is_3d ? 128 : 200) / settings->resolution,
                 reynolds = largest_of(summary->points, "reynolds");
    if (!json_array_size(summary->points)) return FUDO_OK;
    TRY(judge_convergence(summary,
                          "Read the warnings. If the forces were still settling, go on with "
                          "--resume and a larger --max-iterations.",
                          run));
    if (car->duct != NO_DUCT) return FUDO_OK;
    for (size_t p = 0; p < json_array_size(summary->points); ++p)
        TRY(add_uncertainties(json_array_get(summary->points, p), ERRORS, coarseness,
                              settings->tolerance, run));
    TRY(judge_mesh(summary, ERRORS, coarseness, run));
    const char *const outside[] = {
        is_3d ? NULL : "a 2-D section",
        reynolds < 1e6 || reynolds > 3e7 ? "a Reynolds number outside 1 to 30 million" : NULL,
        largest_of(summary->points, "yaw") > 5 ? "yaw past 5°" : NULL,
        settings->ground == NO_GROUND ? "no ground" : NULL,
        TURBULENCE_TRAITS[settings->model].scale_variable == NO_TURBULENCE ? "laminar flow" : NULL,
        is_3d && settings->mesher != OCTREE && !settings->drawing.mesh
            ? "another mesher than the octree"
            : NULL};
    return judge_range(summary,
                       "a road vehicle in turbulent flow. A difference between designs is known "
                       "better than this; see fudo compare",
                       outside, COUNT_OF(outside), run);
}
