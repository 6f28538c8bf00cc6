/* The public interface, include/fudo/fudo.h. This file is built for any processor, so that it can
 * say when the rest is not. */
#include "core/processor.h"
#include "run/memory_inputs.h"
#include "run/run_case.h"
#include "run/summary.h"

#include <locale.h>
#include <stdatomic.h>
#include <stdlib.h>

struct FudoCase {
    Case task;
    Run run;
    Results results;
    double field_bytes; /* the most that those may keep in memory */
    FudoMemory memory;
    FudoCancel *cancel;
    void *user;
    atomic_bool is_cancelled;
    Arena task_arena, arena;
    locale_t plain; /* the C locale: a decimal point is a point, whatever the caller's is */
};

static void restore_locale(const locale_t *callers) { uselocale(*callers); }

#define IN_C_LOCALE(fudo)                                                                          \
    __attribute__((cleanup(restore_locale), unused)) const locale_t callers =                      \
        uselocale((fudo)->plain)

const char *fudo_version(void) { return FUDO_VERSION; }

static Status need_processor(FudoCase *fudo)
{
    if (!missing_instructions()) return FUDO_OK;
    snprintf(fudo->run.error, sizeof fudo->run.error,
             "this fudo was built for processors with %s, and this one has none; build fudo from "
             "its source here",
             missing_instructions());
    return FUDO_FAILED;
}

FudoCase *fudo_create(void)
{
    FudoCase *fudo = calloc(1, sizeof *fudo);
    if (fudo) fudo->field_bytes = INFINITY;
    if (fudo && (fudo->plain = newlocale(LC_ALL_MASK, "C", NULL))) return fudo;
    free(fudo);
    return NULL;
}

void fudo_destroy(FudoCase *fudo)
{
    if (!fudo) return;
    freelocale(fudo->plain);
    if (!missing_instructions()) {
        results_free(&fudo->results);
        arena_free(&fudo->task_arena);
        arena_free(&fudo->arena);
    }
    free(fudo);
}

const char *fudo_error(const FudoCase *fudo) { return fudo ? fudo->run.error : "the case is NULL"; }

/* Starts each call that returns a status. */
#define ENTER(fudo, has_arguments)                                                                 \
    if (!(fudo)) return FUDO_BAD_INPUT;                                                            \
    if (!(has_arguments)) return refuse_null(fudo, __func__);                                      \
    IN_C_LOCALE(fudo)

static Status refuse_null(FudoCase *fudo, const char *function)
{
    snprintf(fudo->run.error, sizeof fudo->run.error, "%s: an argument is NULL", function);
    return FUDO_BAD_INPUT;
}

static Status need_job(FudoCase *fudo)
{
    TRY(need_processor(fudo));
    return fudo->task.job ? FUDO_OK : BAD_INPUT(&fudo->run, "choose a job or load a case first");
}

/* A failure leaves the case as it was. */
static Status start_anew(FudoCase *fudo, const char *text,
                         Status (*start)(Case *task, const char *text, Arena *arena, Run *run))
{
    TRY(need_processor(fudo));
    SCRATCH(fresh);
    TRY(start(&fudo->task, text, &fresh, &fudo->run));
    const Arena old = fudo->task_arena;
    fudo->task_arena = fresh;
    fresh = old;
    return FUDO_OK;
}

FudoStatus fudo_choose_job(FudoCase *fudo, const char *job)
{
    ENTER(fudo, job);
    return start_anew(fudo, job, case_start);
}

FudoStatus fudo_load(FudoCase *fudo, const char *case_file)
{
    ENTER(fudo, case_file);
    return start_anew(fudo, case_file, case_load);
}

FudoStatus fudo_set(FudoCase *fudo, const char *name, const char *value)
{
    ENTER(fudo, name);
    const Option *option;
    TRY(need_job(fudo));
    TRY(job_find_option(fudo->task.job, name, "--", &option, &fudo->run));
    if (!value) return BAD_INPUT(&fudo->run, "--%s needs a value", option->name);
    const Status status =
        option_set(option, value, fudo->task.settings, &fudo->task_arena, &fudo->run);
    if (status != FUDO_OK) run_locate_error(&fudo->run, "--%s", option->name);
    if (status == FUDO_OK)
        fudo->task.inherited &= ~((uint64_t)1 << option_place(fudo->task.job, option->name));
    return status;
}

FudoStatus fudo_set_number(FudoCase *fudo, const char *name, double value)
{
    ENTER(fudo, name);
    char text[32];
    snprintf(text, sizeof text, "%.17g", value);
    return fudo_set(fudo, name, text);
}

FudoStatus fudo_add_input(FudoCase *fudo, const char *input)
{
    ENTER(fudo, input);
    TRY(need_job(fudo));
    return case_add_input(&fudo->task, input, &fudo->task_arena, &fudo->run);
}

FudoStatus fudo_add_outline(FudoCase *fudo, const char *name, const double *points, size_t count)
{
    ENTER(fudo, name && points);
    TRY(need_job(fudo));
    return add_outline_input(&fudo->task, name, points, count, &fudo->task_arena, &fudo->run);
}

FudoStatus fudo_add_triangles(FudoCase *fudo, const char *name, const double *corners, size_t count)
{
    ENTER(fudo, name && corners);
    TRY(need_job(fudo));
    return add_triangles_input(&fudo->task, name, corners, count, &fudo->task_arena, &fudo->run);
}

FudoStatus fudo_add_plane(FudoCase *fudo, const char *name, size_t nx, size_t ny, const double *x,
                          const double *y, const double *u, const double *v)
{
    ENTER(fudo, name && x && y && u && v);
    TRY(need_job(fudo));
    return add_plane_input(&fudo->task, name, nx, ny, (const double *const[]){x, y, u, v},
                           &fudo->task_arena, &fudo->run);
}

FudoStatus fudo_add_vectors(FudoCase *fudo, const char *name, const char *headings,
                            const double *columns, size_t rows, size_t row_length)
{
    ENTER(fudo, name && headings && columns);
    TRY(need_job(fudo));
    return add_vectors_input(&fudo->task, name, headings, columns, rows, row_length,
                             &fudo->task_arena, &fudo->run);
}

void fudo_set_memory(FudoCase *fudo, FudoMemory memory)
{
    if (fudo) fudo->memory = memory;
}

void fudo_stop(FudoCase *fudo)
{
    if (fudo) fudo->is_cancelled = true;
}

void fudo_set_cancel(FudoCase *fudo, FudoCancel *cancel, void *user)
{
    if (fudo) fudo->cancel = cancel, fudo->user = user;
}

/* One yes holds for all threads. */
static bool is_cancelled(void *user)
{
    FudoCase *fudo = user;
    Team *team = fudo->run.team;
    if (team && team->has_alarm(team)) fudo->is_cancelled = true;
    if (!fudo->is_cancelled && fudo->cancel && fudo->cancel(fudo->user)) fudo->is_cancelled = true;
    return fudo->is_cancelled;
}

FudoStatus fudo_run(FudoCase *fudo, FudoProgress *progress, void *user)
{
    ENTER(fudo, true);
    TRY(need_job(fudo));
    Run *run = &fudo->run;
    *run = (Run){.progress = progress, .user = user};
    fudo->is_cancelled = false;
    fudo->task.cancel = is_cancelled, fudo->task.user = fudo, fudo->task.memory = fudo->memory;
    results_free(&fudo->results);
    TRY(team_join(run));
    fudo->results.room = (size_t)lesser(fudo->field_bytes, memory_available() / 4);
    const Status status = case_run(&fudo->task, &fudo->results, run);
    if (run->team) run->team->leave(run->team);
    run->team = NULL;
    if (status != FUDO_OK && status != FUDO_NOT_CONVERGED) results_free(&fudo->results);
    return status;
}

void fudo_limit_fields(FudoCase *fudo, size_t bytes)
{
    if (fudo) fudo->field_bytes = (double)bytes;
}

int fudo_start_ranks(void) { return missing_instructions() ? 0 : ranks_start(); }

void fudo_end_ranks(void)
{
    if (!missing_instructions()) ranks_end();
}

int fudo_point_count(const FudoCase *fudo)
{
    return fudo ? (int)json_array_size(results_points(&fudo->results)) : 0;
}

double fudo_result(const FudoCase *fudo, int point, const char *key)
{
    if (!fudo || !key || !fudo->results.summary) return NAN;
    const Results *results = &fudo->results;
    return number_of(value_at_path(
        point == -1 ? results->summary : json_array_get(results_points(results), point), key));
}

FudoStatus fudo_field(FudoCase *fudo, int point, const char *name, const double **values,
                      size_t *count)
{
    ENTER(fudo, name && values && count);
    Values field;
    TRY(need_processor(fudo));
    TRY(results_field(&fudo->results, point, name, &field, &fudo->run));
    *values = field.values, *count = field.count;
    return FUDO_OK;
}

FudoStatus fudo_field_names(FudoCase *fudo, int point, const char **names)
{
    ENTER(fudo, names);
    TRY(need_processor(fudo));
    return results_field_names(&fudo->results, point, names, &fudo->run);
}

FudoStatus fudo_mesh(FudoCase *fudo, int point, FudoMesh *mesh)
{
    ENTER(fudo, mesh);
    const Results *results = &fudo->results;
    *mesh = (FudoMesh){0};
    for (int m = 0; m < results->mesh_count && results->meshes[m].first_point <= point; ++m)
        *mesh = results->meshes[m].mesh;
    if (mesh->nodes && point < fudo_point_count(fudo)) return FUDO_OK;
    return BAD_INPUT(&fudo->run,
                     "point %d has no mesh in memory; a run with --out has it in its CGNS file",
                     point);
}

FudoStatus fudo_open(FudoCase *fudo, const char *folder)
{
    ENTER(fudo, folder);
    TRY(need_processor(fudo));
    results_free(&fudo->results);
    const Status status = results_open(folder, &fudo->results, &fudo->run);
    if (status != FUDO_OK) results_free(&fudo->results);
    return status;
}

FudoStatus fudo_file(FudoCase *fudo, const char *name, const char **bytes, size_t *size)
{
    ENTER(fudo, name && bytes && size);
    TRY(need_processor(fudo));
    FileBytes file;
    TRY(results_file(&fudo->results, name, &file, &fudo->run));
    *bytes = file.data, *size = file.size;
    return FUDO_OK;
}

bool fudo_is_switch(const FudoCase *fudo, const char *name)
{
    Run silent;
    const Option *option;
    return fudo && name && fudo->task.job &&
           job_find_option(fudo->task.job, name, "", &option, &silent) == FUDO_OK &&
           option->type == SWITCH;
}

const char *fudo_help(FudoCase *fudo)
{
    if (!fudo) return fudo_error(fudo);
    IN_C_LOCALE(fudo);
    if (need_processor(fudo) != FUDO_OK) return fudo->run.error;
    const char *text = help_text(fudo->task.job, &fudo->arena);
    return text ? text : "out of memory\n";
}

const char *fudo_manual(FudoCase *fudo, const char *form)
{
    if (!fudo || !form) return NULL;
    IN_C_LOCALE(fudo);
    return need_processor(fudo) == FUDO_OK ? manual_text(form, &fudo->arena) : NULL;
}
