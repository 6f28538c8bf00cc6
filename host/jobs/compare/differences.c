/* Each run's difference from the first, in counts of 0.001, and whether it stands out from what the
 * iteration and the mesh leave uncertain. */
#include "io/text/csv.h"
#include "jobs/compare/compare.h"

#include <string.h>

static const double COUNTS = 1000;

static const struct {
    const char *key, *label;
    const char *like; /* the load whose uncertainty stands for its own */
    /* What another mesh makes of a difference, over the drag, unless the runs have measured it.
     * docs/validation.md has the spreads behind these. */
    double assumed;
} LOADS[] = {{"cd", "CD", "cd", 0.015},
             {"cl", "CL", "cl", 0.06},
             {"cl_front", "front CL", "cl", 0.06},
             {"cl_rear", "rear CL", "cl", 0.06}};

static double number_named(const json_t *point, const char *stem, const char *suffix)
{
    char key[32];
    snprintf(key, sizeof key, "%s%s", stem, suffix);
    return number_at(point, key);
}

/* A point that an earlier release stored has only its swing. */
static double swing_of(const json_t *point, const char *key)
{
    const double interval = number_named(point, key, "_ci");
    return isnan(interval)
               ? fmax(number_named(point, key, "_swing"), 0.005 * number_at(point, "cd"))
               : interval;
}

typedef struct {
    const json_t *from, *to;
    double scale; /* brings the latter's coefficients to the former's area */
} Pair;

/* What one of them lacks counts as zero. */
static double change_of(Pair pair, const char *key)
{
    return COUNTS * ((pair.to ? pair.scale * number_at(pair.to, key) : 0) -
                     (pair.from ? number_at(pair.from, key) : 0));
}

/* With --estimate-error in both runs, the mesh's share is how much the difference changed from
 * their coarser meshes; but at least a third of the assumed one, since two meshes may agree by
 * chance. */
static json_t *load_difference(Pair pair, int load)
{
    const char *like = LOADS[load].like;
    const double change = change_of(pair, LOADS[load].key),
                 swing = COUNTS * hypot(swing_of(pair.from, like), swing_of(pair.to, like)),
                 assumed = COUNTS * LOADS[load].assumed * fabs(number_at(pair.from, "cd")),
                 measured = COUNTS * fabs(pair.scale * number_named(pair.to, like, "_change") -
                                          number_named(pair.from, like, "_change")),
                 mesh = isnan(measured) ? assumed : greater(measured, assumed / 3),
                 both = hypot(swing, mesh);
    const bool has_settled =
        number_at(pair.from, "converged") + number_at(pair.to, "converged") == 2;
    if (isnan(change + both)) return NULL;
    return json_pack("{ss sf sf sf sf ss sb ss}", "load", LOADS[load].label, "counts", change,
                     "uncertainty", both, "from_swing", swing, "from_mesh", mesh, "mesh_share",
                     isnan(measured) ? "assumed" : "measured", "significant",
                     has_settled && fabs(change) > both, "verdict",
                     !has_settled          ? "a run has not settled"
                     : fabs(change) > both ? "beyond its uncertainty"
                                           : "within its uncertainty");
}

static const json_t *part_named(const json_t *point, const json_t *name)
{
    const json_t *parts = json_object_get(point, "parts");
    for (size_t p = 0; p < json_array_size(parts); ++p)
        if (json_equal(json_object_get(json_array_get(parts, p), "name"), name))
            return json_array_get(parts, p);
    return NULL;
}

/* Parts are matched by name, and two bodies of one part each whatever their names. */
static json_t *part_differences(Pair pair)
{
    json_t *rows = json_array();
    const json_t *lists[] = {json_object_get(pair.from, "parts"),
                             json_object_get(pair.to, "parts")};
    for (int side = 0; side < 2 && json_array_size(lists[0]) + json_array_size(lists[1]) > 2;
         ++side)
        for (size_t p = 0; p < json_array_size(lists[side]); ++p) {
            json_t *name = json_object_get(json_array_get(lists[side], p), "name");
            const Pair own = {part_named(pair.from, name), part_named(pair.to, name), pair.scale};
            if (side && own.from) continue;
            json_t *row = json_pack("{sO}", "name", name);
            for (int load = 0; load < COUNT_OF(LOADS); ++load)
                json_object_set_new(row, LOADS[load].key,
                                    real_if(true, change_of(own, LOADS[load].key)));
            json_array_append_new(rows, row);
        }
    return rows;
}

static double number_in(const Results *results, const char *path)
{
    return number_of(value_at_path(results->summary, path));
}

static Status show_difference(Comparison *all, int r, const json_t *difference, Run *run)
{
    static const PageColumn COLUMNS[] = {
        {"load", "in counts of 0.001"}, {"counts", "difference"},
        {"uncertainty", "±"},           {"from_swing", "from the iteration"},
        {"from_mesh", "from the mesh"}, {"mesh_share", "which is"},
        {"verdict", "so it is"},        {0}};
    static const PageColumn PARTS[] = {{"name", "by part"},   {"cd", "ΔCD"},       {"cl", "ΔCL"},
                                       {"cl_front", "front"}, {"cl_rear", "rear"}, {0}};
    FILE *page = all->summary.figures;
    const int point = (int)number_at(difference, "point");
    json_t *rows = json_array();
    for (int load = 0; load < COUNT_OF(LOADS); ++load)
        json_array_append(rows, json_object_get(difference, LOADS[load].key));
    page_heading(page,
                 json_array_size(results_points(&all->runs[r])) > 1 ? "%s less %s, at point %d"
                                                                    : "%s less %s",
                 all->names[r], all->names[0], point);
    page_table(page, rows, COLUMNS);
    json_decref(rows);
    page_table(page, json_object_get(difference, "parts"), PARTS);
    return point < 3
               ? draw_wall_difference(all, (int)number_at(difference, "first_point"), r, point, run)
               : FUDO_OK;
}

static Status add_difference(Comparison *all, int r, int point, json_t *list, Run *run)
{
    static const char *const CONDITIONS[] = {"yaw", "speed"};
    const json_t *to = json_array_get(results_points(&all->runs[r]), point);
    const int first = nearest_point(all->runs, to);
    const Pair pair = {json_array_get(results_points(all->runs), first), to,
                       number_in(&all->runs[r], "reference.area") /
                           number_in(all->runs, "reference.area")};
    if (isnan(change_of(pair, "cd")) || !pair.from) return FUDO_OK;
    for (int c = 0; c < COUNT_OF(CONDITIONS); ++c)
        if (number_at(pair.from, CONDITIONS[c]) != number_at(to, CONDITIONS[c]))
            run_say(
                run, FUDO_WARNING,
                "%s has no point at the %s of %g that %s has, so their difference includes that",
                all->names[0], CONDITIONS[c], number_at(to, CONDITIONS[c]), all->names[r]);
    json_t *difference = json_pack("{ss si si so}", "run", all->names[r], "point", point,
                                   "first_point", first, "parts", part_differences(pair));
    NEED(!json_array_append_new(list, difference));
    for (int load = 0; load < COUNT_OF(LOADS); ++load) {
        json_t *own = load_difference(pair, load);
        if (!own) continue;
        NEED(!json_object_set_new(difference, LOADS[load].key, own));
        run_say(run, FUDO_RESULT, "%s, point %d: %s %+.1f +- %.1f counts: %s", all->names[r], point,
                LOADS[load].label, number_at(own, "counts"), number_at(own, "uncertainty"),
                json_string_value(json_object_get(own, "verdict")));
    }
    return show_difference(all, r, difference, run);
}

Status find_differences(Comparison *all, Run *run)
{
    if (strcmp(all->job, "car") != 0 || all->count < 2) return FUDO_OK;
    json_t *list = json_array();
    TRY(summary_set(&all->summary, "differences", list, run));
    for (int r = 1; r < all->count; ++r) {
        if (fabs(number_in(&all->runs[r], "reference.area") /
                     number_in(all->runs, "reference.area") -
                 1) > 1e-4)
            run_say(run, FUDO_NOTE,
                    "The differences are all by the area of %s, so they are those of the forces",
                    all->names[0]);
        if (fabs(number_in(&all->runs[r], "mesh.resolution") -
                 number_in(all->runs, "mesh.resolution")) > 0)
            run_say(run, FUDO_WARNING,
                    "%s and %s have different resolutions, so their difference includes the mesh's "
                    "error",
                    all->names[0], all->names[r]);
        for (size_t p = 0; p < json_array_size(results_points(&all->runs[r])); ++p)
            TRY(add_difference(all, r, (int)p, list, run));
    }
    return FUDO_OK;
}

Status write_differences(const Comparison *all, Run *run)
{
    const json_t *list = json_object_get(all->summary.root, "differences");
    Output csv;
    if (!list) return FUDO_OK;
    TRY(csv_open(&csv, all->summary.folder, "differences.csv",
                 "run,point,cd,cd_uncertainty,cl,cl_uncertainty,cl_front,cl_front_uncertainty,cl_"
                 "rear,cl_rear_uncertainty",
                 run));
    for (size_t k = 0; k < json_array_size(list); ++k) {
        const json_t *difference = json_array_get(list, k);
        double row[1 + 2 * COUNT_OF(LOADS)] = {number_at(difference, "point")};
        for (int column = 1; column < COUNT_OF(row); ++column)
            row[column] = number_at(json_object_get(difference, LOADS[(column - 1) / 2].key),
                                    column % 2 ? "counts" : "uncertainty");
        csv_text(&csv, json_string_value(json_object_get(difference, "run")));
        csv_row(&csv, row, COUNT_OF(row));
    }
    return output_close(&csv, run);
}
