#include "run/summary.h"

#include "io/text/csv.h"
#include "io/text/text.h"
#include "run/measured_table.h"

#include <stdlib.h>
#include <unistd.h>

/* Where the cells are split, only the root comes back to go on with the job. */
static Status open_device(const CommonSettings *common, Summary *summary, Run *run)
{
    Team *team = run->team;
    Device *device = &summary->device;
    TRY(agree(device_open(common->device, common->precision, common->threads, device, run), run));
    if (!team) return FUDO_OK;
    run_say(run, FUDO_NOTE, "Ranks: %d, which share the %s", team->size,
            team->splits_cells ? "cells" : "points");
    if (!team->splits_cells) return summary->point_team = team, FUDO_OK;
    if (!is_root(run)) set_interrupt((Interrupt){0}); /* the root stops them */
    team->serve(team, &device->factory);
    if (is_root(run)) device->team = team;
    return is_root(run) ? FUDO_OK : NOTHING_LEFT;
}

Status summary_start(Case *task, Summary *summary, Run *run)
{
    CommonSettings *common = task->settings;
    *summary = (Summary){.folder = common->out, .results = task->results, .start = clock_seconds()};
    summary->saved_at = summary->start, summary->cpu_start = cpu_seconds();
    summary->draws = common->out || task->memory == FUDO_MEMORY_WITH_REPORT;
    if (!task->job->solves_nothing) TRY(open_device(common, summary, run));
    if (common->profile)
        summary->device.timings = &summary->kernels, run->phases = &summary->phases;

    NEED(summary->figures = open_memstream(&summary->figures_text, &summary->figures_size));
    NEED(summary->log = open_memstream(&summary->log_text, &summary->log_size));
    NEED(summary->points = json_array());
    NEED(summary->root = json_pack("{si ss ss ss si}", "format", SUMMARY_FORMAT, "version",
                                   fudo_version(), "job", task->job->name, "precision",
                                   common->precision == SINGLE ? "single" : "double", "threads",
                                   common->threads));
    return common->measured ? read_measured_table(common->measured, &summary->measured, run)
                            : FUDO_OK;
}

bool varies_in(const json_t *points, const char *key)
{
    for (size_t p = 1; p < json_array_size(points); ++p)
        if (fabs(number_at(json_array_get(points, p), key) -
                 number_at(json_array_get(points, 0), key)) > 0)
            return true;
    return false;
}

json_t *mesh_facts(const PolyMesh *mesh, const MeshQuality *quality, double resolution)
{
    return json_pack("{si si si si si so* sf sf sf sf sf}", "dimensions", mesh->dim, "cells",
                     mesh->cell_count, "faces", mesh->face_count, "nodes", mesh->node_count,
                     "wall_faces", quality->wall_faces, "resolution", real_if(true, resolution),
                     "wall_area", quality->wall_area, "least_volume", quality->least_volume,
                     "worst_closure", quality->worst_closure, "worst_non_orthogonality",
                     quality->worst_non_orthogonality, "mean_non_orthogonality",
                     quality->mean_non_orthogonality);
}

Status summary_set(Summary *summary, const char *key, json_t *value, Run *run)
{
    NEED(!json_object_set_new(summary->root, key, value));
    return FUDO_OK;
}

Status summary_set_mesh_file(Summary *summary, const char *name, Run *run)
{
    NEED(!json_object_set_new(json_object_get(summary->root, "mesh"), "cgns", json_string(name)));
    return FUDO_OK;
}

Status summary_set_reference(Summary *summary, double area, double length, const List *point,
                             Run *run)
{
    const double *at = point->at;
    if (point->count)
        run_say(run, FUDO_NOTE,
                "Reference: area %.5g, length %.5g, moments about (%.4g, %.4g, %.4g)", area, length,
                at[0], at[1], at[2]);
    return summary_set(
        summary, "reference",
        json_pack("{sf sf s[fff]}", "area", area, "length", length, "point", at[0], at[1], at[2]),
        run);
}

Status add_part(json_t *point, const Patch *patch, json_t **part, Run *run)
{
    SCRATCH(scratch);
    if (!json_object_get(point, "parts")) NEED(!json_object_set_new(point, "parts", json_array()));
    *part = json_pack("{ss ss}", "name", as_utf8(&scratch, patch->part), "patch", patch->name);
    NEED(!json_array_append_new(json_object_get(point, "parts"), *part));
    return FUDO_OK;
}

Status add_coarser(json_t *point, const MeshLoads *loads, Run *run)
{
    const double *coefficients = loads->cl_cd_cm;
    const bool converged = loads->converged;
    if (!loads->cells) return FUDO_OK;
    static const char *const KEYS[][2] = {
        {"cl", "cl_change"}, {"cd", "cd_change"}, {"cm", "cm_change"}};
    json_t *coarser = json_pack("{si sb}", "cells", loads->cells, "converged", converged);
    NEED(!json_object_set_new(point, "coarser", coarser));
    double change[3];
    for (int k = 0; k < 3; ++k) {
        change[k] = json_number_value(json_object_get(point, KEYS[k][0])) - coefficients[k];
        NEED(!json_object_set_new(coarser, KEYS[k][0], json_real(coefficients[k])));
        NEED(!json_object_set_new(point, KEYS[k][1],
                                  converged ? json_real(change[k]) : json_null()));
    }
    if (converged)
        run_say(run, FUDO_RESULT, "  changed from the coarser mesh by CL %+.5f  CD %+.5f  CM %+.5f",
                change[0], change[1], change[2]);
    else
        run_say(run, FUDO_WARNING,
                "the coarser mesh did not converge, so there is no estimate of the error");
    return FUDO_OK;
}

Status summary_add_point(Summary *summary, json_t *value, Run *run)
{
    NEED(!json_array_append_new(summary->points, value));
    return FUDO_OK;
}

Status write_json_table(const char *folder, const char *name, const char *comment,
                        const json_t *rows, const char *const *keys, Run *run)
{
    Output csv;
    TRY(output_open(&csv, folder, name, run));
    if (comment) fprintf(csv.stream, "# %s\n", comment);
    int columns = 0;
    for (; keys[columns] && columns < MOST_CSV_COLUMNS; ++columns)
        fprintf(csv.stream, "%s%c", keys[columns], keys[columns + 1] ? ',' : '\n');
    for (size_t place = 0; place < json_array_size(rows); ++place) {
        double row[MOST_CSV_COLUMNS];
        for (int k = 0; k < columns; ++k) row[k] = number_at(json_array_get(rows, place), keys[k]);
        csv_row(&csv, row, columns);
    }
    return output_close(&csv, run);
}

Status summary_write_table(const Summary *summary, const char *name, const char *const *keys,
                           Run *run)
{
    return write_json_table(summary->folder, name, NULL, summary->points, keys, run);
}

Status summary_write_parts(const Summary *summary, const char *const *keys, Run *run)
{
    Output csv = {0};
    for (size_t point = 0; point < json_array_size(summary->points); ++point) {
        const json_t *parts = json_object_get(json_array_get(summary->points, point), "parts");
        for (size_t p = 0; p < json_array_size(parts) && json_array_size(parts) > 1; ++p) {
            const json_t *part = json_array_get(parts, p);
            double row[MOST_CSV_COLUMNS] = {(double)point};
            int count = 1;
            if (!csv.stream) {
                TRY(output_open(&csv, summary->folder, "parts.csv", run));
                fputs("part,point", csv.stream);
                for (int k = 0; keys[k]; ++k) fprintf(csv.stream, ",%s", keys[k]);
                fputc('\n', csv.stream);
            }
            for (int k = 0; keys[k]; ++k) row[count++] = number_at(part, keys[k]);
            csv_text(&csv, json_string_value(json_object_get(part, "name")));
            csv_row(&csv, row, count);
        }
    }
    return csv.stream ? output_close(&csv, run) : FUDO_OK;
}

static Status add_ranks(Summary *summary, const Team *team, Run *run)
{
    TRY(summary_set(summary, "ranks", json_integer(team->size), run));
    if (!team->tallies->cells) return FUDO_OK;
    json_t *parts = json_array();
    TRY(summary_set(summary, "partition", parts, run));
    for (const Tally *at = team->tallies; at < team->tallies + team->size; ++at)
        NEED(!json_array_append_new(
            parts, json_pack("{si si si sf sf sf sI}", "cells", (int)at->cells, "halo_cells",
                             (int)at->halo_cells, "peers", (int)at->peers, "messages", at->messages,
                             "bytes_sent", at->bytes_sent, "sums", at->sums, "peak_bytes",
                             (json_int_t)at->peak_bytes)));
    return FUDO_OK;
}

static int count_failed(const json_t *points)
{
    int failed = 0;
    for (size_t p = 0; p < json_array_size(points); ++p)
        failed += json_object_get(json_array_get(points, p), "error") != NULL;
    return failed;
}

Status check_convergence(const json_t *points, Run *run)
{
    const int count = (int)json_array_size(points), failed = count_failed(points);
    int unconverged = -failed;
    for (int p = 0; p < count; ++p)
        unconverged += json_is_false(json_object_get(json_array_get(points, p), "converged"));
    if (failed)
        run_set_error(run, "%d of %d points failed, and %d more did not converge", failed, count,
                      unconverged);
    else if (unconverged)
        run_set_error(run, "%d of %d points did not converge; their last state is written",
                      unconverged, count);
    return failed || unconverged ? FUDO_NOT_CONVERGED : FUDO_OK;
}

Status summary_finish(Summary *summary, Run *run)
{
    SCRATCH(scratch);
    const double total = clock_seconds() - summary->start;
    const Device *device = &summary->device;
    NEED(!json_object_update_new(
        summary->root,
        json_pack("{ss ss sf s{sf sf sf sf}}", "device", device->kind == GPU ? "gpu" : "cpu",
                  "device_name", device_name(device), "cell_iterations", device->cell_iterations,
                  "seconds", "mesh", summary->mesh_seconds, "solve", summary->solve_seconds,
                  "iterations", device->seconds, "total", total)));
    TRY(summary_add_profile(summary, total, run));
    if (run->team) TRY(add_ranks(summary, run->team, run));
    json_t *warnings = json_array();
    TRY(summary_set(summary, "warnings", warnings, run));
    for (int i = 0; i < run->warning_count; ++i)
        NEED(!json_array_append_new(warnings, json_string(as_utf8(&scratch, run->warnings[i]))));
    TRY(summary_set(summary, "points", json_incref(summary->points), run));

    Output output;
    TRY(output_open(&output, summary->folder, "summary.json", run));
    json_dumpf(summary->root, output.stream, JSON_INDENT(2) | JSON_REAL_PRECISION(10));
    fputc('\n', output.stream);
    TRY(output_close(&output, run));
    if (summary->folder)
        run_say(run, FUDO_RESULT, "Results are in %s; start with report.html (%.2f s)",
                summary->folder, total);
    if (!count_failed(summary->points)) /* else --resume tries those again */
        checkpoints_remove(&summary->checkpoints, "");
    summary->results->summary = json_incref(summary->root);
    return check_convergence(summary->points, run);
}

void summary_free(Summary *summary)
{
    if (summary->device.team) summary->device.team->dismiss(summary->device.team);
    if (summary->figures) fclose(summary->figures);
    if (summary->log) fclose(summary->log);
    if (summary->lock) close(summary->lock - 1);
    free(summary->figures_text);
    free(summary->log_text);
    arena_free(&summary->arena);
    json_decref(summary->measured);
    json_decref(summary->root);
    json_decref(summary->points);
}
