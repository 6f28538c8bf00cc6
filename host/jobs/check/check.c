/* Whether this build gives right answers on this machine, and how fast. */
#include "jobs/check/check.h"

#include "run/summary.h"

#include <errno.h>
#include <ftw.h>
#include <stdlib.h>
#include <sys/utsname.h>

enum { ALL_SIZES, SMALL_CASES, LARGE_CASES };

typedef struct {
    CommonSettings common;
    int size, only; /* the latter is 0, or 1 more than a place in JOBS */
} CheckSettings;

typedef struct {
    const Case *task;
    char folder[PATH_MAX]; /* for the cases' own files */
    bool is_there[CPU + 1];
    double bandwidth[CPU + 1]; /* bytes a second; NaN if it was not measured */
    json_t *root, *devices, *runs;
    int faults;
} Check;

static const char *const KIND_NAMES[] = {[GPU] = "gpu", [CPU] = "cpu"};
static const char *const PRECISION_NAMES[] = {[SINGLE] = "single", [DOUBLE] = "double"};

static Status survey_device(Check *check, DeviceKind kind, Run *run)
{
    const CheckSettings *settings = check->task->settings;
    Device device;
    Run silent = {0};
    TRY(device_open(kind == GPU ? ANY_DEVICE : CPU, SINGLE, settings->common.threads, &device,
                    &silent));
    if (!(check->is_there[kind] = device.kind == kind)) {
        if (settings->common.device == GPU)
            return FAILURE(run, "no GPU can be used: %s", device.factory.no_gpu);
        run_say(run, FUDO_RESULT, "gpu: none, since %s", device.factory.no_gpu);
        NEED(!json_object_set_new(check->root, "no_gpu", json_string(device.factory.no_gpu)));
        return FUDO_OK;
    }
    double *bandwidth = &check->bandwidth[kind];
    char measured[300] = "";
    *bandwidth = NAN;
    if (settings->size != SMALL_CASES) {
        const char *failure = device.backend->measure_bandwidth(bandwidth);
        if (failure) snprintf(measured, sizeof measured, "; no bandwidth measured: %s", failure);
        if (!failure) snprintf(measured, sizeof measured, ", %.0f GB/s", 1e-9 * *bandwidth);
    }
    run_say(run, FUDO_RESULT, "%s: %s%s", KIND_NAMES[kind], device_name(&device), measured);
    NEED(!json_object_set_new(check->devices, KIND_NAMES[kind],
                              json_pack("{ss so*}", "name", device_name(&device),
                                        "bytes_per_second", real_if(true, *bandwidth))));
    return FUDO_OK;
}

/* Sets the run's error, and fails, at the first value that is off. */
static Status judge(const CheckCase *which, const Measurement *measured, const Measurement *first,
                    Run *run)
{
    for (int q = 0; q < MOST_QUANTITIES && which->quantities[q].key; ++q) {
        const KnownValue *quantity = &which->quantities[q];
        const double value = measured->values[q];
        if (!(fabs(value / quantity->known - 1) <= quantity->tolerance))
            return FAILURE(run, "%s is %.5g, and should be within %g%% of %g", quantity->key, value,
                           100 * quantity->tolerance, quantity->known);
        if (!(fabs(value / first->values[q] - 1) <= which->agreement))
            return FAILURE(run, "%s is %.5g, and should be within %g%% of the first run's %.5g",
                           quantity->key, value, 100 * which->agreement, first->values[q]);
    }
    return FUDO_OK;
}

/* `fault` is NULL if the run is right. */
static Status record_run(Check *check, const CheckCase *which, const CommonSettings *how,
                         const Measurement *measured, const char *fault, Run *run)
{
    const double rate = measured->cell_iterations / measured->iteration_seconds;
    const double bytes = which->bytes * (how->precision == DOUBLE ? 2 : 1);
    const double share = bytes > 0 ? rate * bytes / check->bandwidth[how->device] : NAN;
    char percent[16] = "-", answers[128] = "";
    json_t *values = json_object();
    if (isfinite(share)) snprintf(percent, sizeof percent, "%.0f%%", 100 * share);
    for (int q = 0; q < MOST_QUANTITIES && which->quantities[q].key && measured->cells; ++q) {
        const KnownValue *quantity = &which->quantities[q];
        const size_t used = strlen(answers);
        snprintf(answers + used, sizeof answers - used, "  %s %.5f", quantity->key,
                 measured->values[q]);
        json_object_set_new(values, quantity->key,
                            json_pack("{so* sf sf}", "value", real_if(true, measured->values[q]),
                                      "known", quantity->known, "relative_tolerance",
                                      quantity->tolerance));
    }
    if (measured->cells)
        run_say(run, FUDO_RESULT, "  %s %s %9.0f %8.2f %9.1f %9s  %-5s%s", KIND_NAMES[how->device],
                PRECISION_NAMES[how->precision], measured->cells, measured->seconds, 1e-6 * rate,
                percent, fault ? "WRONG" : "ok", answers);
    if (fault)
        run_say(run, FUDO_RESULT, "  %s %s FAILED: %s", KIND_NAMES[how->device],
                PRECISION_NAMES[how->precision], fault);
    check->faults += fault != NULL;
    NEED(!json_array_append_new(
        check->runs,
        json_pack("{ss ss ss ss ss sb ss* so si sf so* so*}", "job", which->job, "case",
                  which->input, "size", which->is_large ? "large" : "small", "device",
                  KIND_NAMES[how->device], "precision", PRECISION_NAMES[how->precision], "ok",
                  !fault, "error", fault, "values", values, "cells", (int)measured->cells,
                  "seconds", measured->seconds, "cells_per_second", real_if(true, rate),
                  "bandwidth_share", real_if(true, share))));
    return FUDO_OK;
}

static Status check_case(Check *check, const CheckCase *which, Run *run)
{
    CommonSettings how = {.out = check->folder,
                          .share = AUTOMATIC,
                          .checkpoint_every = INFINITY,
                          .threads = ((const CommonSettings *)check->task->settings)->threads,
                          .overwrite = true};
    Measurement first = {0};
    run_say(run, FUDO_RESULT, "%s %s, %s (reference: %s)", which->job, which->input,
            which->is_large ? "large" : "small", which->source);
    for (how.device = CPU; how.device >= GPU && check->is_there[how.device]; --how.device)
        for (how.precision = DOUBLE; how.precision >= SINGLE; --how.precision) {
            Run own = {0};
            Measurement measured = {0};
            Status status = which->solve(which, check->task, &how, &measured, &own);
            if (status == FUDO_STOPPED) return run_set_error(run, "stopped as asked"), status;
            if (!first.cells) first = measured;
            if (status == FUDO_OK) status = judge(which, &measured, &first, &own);
            TRY(record_run(check, which, &how, &measured, status == FUDO_OK ? NULL : own.error,
                           run));
        }
    return FUDO_OK;
}

static Status write_check(const Check *check, const char *folder, Run *run)
{
    Output output;
    NEED(!json_object_set_new(check->root, "ok", json_boolean(!check->faults)));
    TRY(output_open(&output, folder, "check.json", run));
    json_dumpf(check->root, output.stream, JSON_INDENT(2) | JSON_REAL_PRECISION(10));
    fputc('\n', output.stream);
    return output_close(&output, run);
}

static Status run_steps(Check *check, Run *run)
{
    const CheckSettings *settings = check->task->settings;
    const double start = clock_seconds();
    NEED(check->root = json_pack(
             "{ss si so so}", "version", fudo_version(), "threads", settings->common.threads,
             "devices", check->devices = json_object(), "runs", check->runs = json_array()));
    if (settings->common.out) TRY(make_folder(settings->common.out, run));
    struct utsname system;
    uname(&system);
    run_say(run, FUDO_RESULT,
            "fudo %s, built by GCC " __VERSION__ ", on %s %s %s with %d CPU thread%s",
            fudo_version(), system.sysname, system.release, system.machine,
            settings->common.threads, settings->common.threads > 1 ? "s" : "");
    TRY(survey_device(check, CPU, run));
    if (settings->common.device != CPU) TRY(survey_device(check, GPU, run));
    run_say(run, FUDO_RESULT, "\n%22s %8s %9s %9s", "cells", "seconds", "Mcells/s", "bandwidth");
    for (const CheckCase *which = CHECK_CASES; which->job; ++which)
        if (settings->size != (which->is_large ? SMALL_CASES : LARGE_CASES) &&
            (!settings->only || !strcmp(JOBS[settings->only - 1]->name, which->job)))
            TRY(check_case(check, which, run));
    if (settings->common.out) TRY(write_check(check, settings->common.out, run));
    const int count = (int)json_array_size(check->runs);

    if (check->faults) return FAILURE(run, "%d of %d runs are not right", check->faults, count);
    run_say(run, FUDO_RESULT,
            "\nAll %d runs agree with each other and with the known values (%.0f s)%s", count,
            clock_seconds() - start, check->is_there[GPU] ? "" : "; no GPU was checked");
    return FUDO_OK;
}

static int remove_entry(const char *path, const struct stat *facts, int kind, struct FTW *place)
{
    return (void)facts, (void)kind, (void)place, remove(path);
}

static Status run_check(Case *task, Run *run)
{
    Check check = {.task = task};
    const char *temporary = getenv("TMPDIR");
    snprintf(check.folder, sizeof check.folder, "%s/fudo-XXXXXX", temporary ? temporary : P_tmpdir);
    if (!mkdtemp(check.folder))
        return FAILURE(run, "%s: %s; set TMPDIR to a folder that can be written", check.folder,
                       strerror(errno));
    const Status status = run_steps(&check, run);
    nftw(check.folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
    json_decref(check.root);
    return status;
}

const Job CHECK_JOB = {
    .name = "check",
    .summary = "Whether each solver is right on this machine's CPU and GPU, and how fast",
    .input_usage = "",
    .input_help = "It takes no input, and writes check.json only if --out names a folder.",
    .options =
        (const Option[]){{"size", CHOICE, offsetof(CheckSettings, size), "all", 0, 0,
                          "all|small|large", "which cases to solve"},
                         {"only", CHOICE, offsetof(CheckSettings, only), "all", 0, 0,
                          "all|wing|car|deck|piv", "solve only the cases of this job"},
                         {"device", CHOICE, offsetof(CommonSettings, device), "auto", 0, 0,
                          "auto|gpu|cpu", "gpu: fail if none can be used; cpu: leave it out"},
                         {"threads", INTEGER, offsetof(CommonSettings, threads), "auto", 1, 1024,
                          "", "CPU threads; auto: one for each core"},
                         {0}},
    .settings_size = sizeof(CheckSettings),
    .run = run_check,
    .solves_nothing = true,
};
