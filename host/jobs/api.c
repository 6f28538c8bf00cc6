/* The public interface, include/fudo/fudo.h. */
#include "jobs/case.h"

#include <locale.h>
#include <stdlib.h>

struct FudoCase {
    Case task;
    Run run;
    Arena arena;
    locale_t plain; /* the C locale: a decimal point is a point, whatever the caller's is */
};

static void restore_locale(const locale_t *callers) { uselocale(*callers); }

#define IN_C_LOCALE(fudo)                                                                          \
    __attribute__((cleanup(restore_locale), unused)) const locale_t callers =                      \
        uselocale((fudo)->plain)

const char *fudo_version(void) { return FUDO_VERSION; }

FudoCase *fudo_create(void)
{
    FudoCase *fudo = calloc(1, sizeof *fudo);
    if (fudo && (fudo->plain = newlocale(LC_ALL_MASK, "C", NULL))) return fudo;
    free(fudo);
    return NULL;
}

void fudo_destroy(FudoCase *fudo)
{
    if (!fudo) return;
    freelocale(fudo->plain);
    arena_free(&fudo->arena);
    free(fudo);
}

const char *fudo_error(const FudoCase *fudo) { return fudo->run.error; }

static Status need_job(FudoCase *fudo)
{
    return fudo->task.job ? FUDO_OK : BAD_INPUT(&fudo->run, "choose a job or load a case first");
}

FudoStatus fudo_choose_job(FudoCase *fudo, const char *job)
{
    IN_C_LOCALE(fudo);
    return case_start(&fudo->task, job, &fudo->arena, &fudo->run);
}

FudoStatus fudo_load(FudoCase *fudo, const char *case_file)
{
    IN_C_LOCALE(fudo);
    return case_load(&fudo->task, case_file, &fudo->arena, &fudo->run);
}

FudoStatus fudo_set(FudoCase *fudo, const char *name, const char *value)
{
    IN_C_LOCALE(fudo);
    const Option *option;
    TRY(need_job(fudo));
    TRY(job_find_option(fudo->task.job, name, "--", &option, &fudo->run));
    if (!value) return BAD_INPUT(&fudo->run, "--%s needs a value", option->name);
    const Status status = option_set(option, value, fudo->task.settings, &fudo->arena, &fudo->run);
    if (status != FUDO_OK) run_locate_error(&fudo->run, "--%s", option->name);
    return status;
}

FudoStatus fudo_add_input(FudoCase *fudo, const char *input)
{
    TRY(need_job(fudo));
    return case_add_input(&fudo->task, input, &fudo->arena, &fudo->run);
}

FudoStatus fudo_run(FudoCase *fudo, FudoProgress *progress, void *user)
{
    IN_C_LOCALE(fudo);
    TRY(need_job(fudo));
    fudo->run = (Run){.progress = progress, .user = user};
    return case_run(&fudo->task, &fudo->run);
}

bool fudo_is_switch(const FudoCase *fudo, const char *name)
{
    Run unheard;
    const Option *option;
    return fudo->task.job &&
           job_find_option(fudo->task.job, name, "", &option, &unheard) == FUDO_OK &&
           option->type == SWITCH;
}

const char *fudo_help(FudoCase *fudo)
{
    IN_C_LOCALE(fudo);
    const char *text = help_text(fudo->task.job, &fudo->arena);
    return text ? text : "out of memory\n";
}
