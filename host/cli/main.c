/* The fudo command. It uses the public interface alone. */
#include <fudo/fudo.h>

#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

typedef struct {
    bool is_terminal, step_is_showing;
    double last_step; /* when, in seconds */
} Console;

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static void clear_step(Console *console)
{
    if (console->step_is_showing) fputs("\r\033[K", stdout);
    console->step_is_showing = false;
    fflush(stdout);
}

/* On a terminal each step replaces the last. A log gets a plain line every second. */
static void show(void *user, FudoEvent event, const char *line)
{
    Console *console = user;
    if (event == FUDO_STEP) {
        if (now() - console->last_step < (console->is_terminal ? 0.05 : 1)) return;
        console->last_step = now();
    }
    clear_step(console);
    console->step_is_showing = event == FUDO_STEP && console->is_terminal;
    if (event == FUDO_WARNING)
        fprintf(stderr, "warning: %s\n", line);
    else
        printf(console->step_is_showing ? "%s" : "%s\n", line);
    fflush(stdout);
}

static atomic_int caught_signal;

static void catch_signal(int number) { caught_signal = number; }

static bool has_caught_signal(void *unused)
{
    (void)unused;
    return caught_signal;
}

/* A second Ctrl-C ends the run at once. One that is ignored, as in the background, stays so. */
static void stop_on_signals(FudoCase *fudo)
{
    struct sigaction action = {.sa_handler = catch_signal, .sa_flags = SA_RESTART}, before;
    sigaction(SIGTERM, &action, NULL);
    action.sa_flags |= SA_RESETHAND;
    if (!sigaction(SIGINT, NULL, &before) && before.sa_handler != SIG_IGN)
        sigaction(SIGINT, &action, NULL);
    signal(SIGXFSZ, SIG_IGN); /* so that a file past its limit is an error with a message */
    signal(SIGPIPE, SIG_IGN); /* and a reader that has gone loses only the log */
    fudo_set_cancel(fudo, has_caught_signal, NULL);
}

static bool asks_for_help(const char *word)
{
    return !strcmp(word, "--help") || !strcmp(word, "-h");
}

/* Takes --name value, --name=value, --switch and inputs in any order. After "--", only inputs. */
static FudoStatus read_arguments(FudoCase *fudo, char **word)
{
    for (bool flags = true; *word; ++word) {
        FudoStatus status = FUDO_OK;
        if (flags && !strcmp(*word, "--")) {
            flags = false;
        } else if (flags && **word == '-' && (*word)[1]) {
            char *name = *word + strspn(*word, "-"), *equals = strchr(name, '=');
            if (equals) *equals = '\0';
            const char *value = equals ? equals + 1 : fudo_is_switch(fudo, name) ? "true" : NULL;
            if (!value && word[1] && strncmp(word[1], "--", 2) != 0) value = *++word;
            status = fudo_set(fudo, name, value);
        } else {
            status = fudo_add_input(fudo, *word);
        }
        if (status != FUDO_OK) return status;
    }
    return FUDO_OK;
}

static FudoStatus run_command(FudoCase *fudo, int count, char **words, bool speaks)
{
    const bool from_file = !strcmp(words[1], "run");
    bool help = !strcmp(words[1], "help");
    for (int i = 1; i < count && strcmp(words[i], "--") != 0; ++i) help |= asks_for_help(words[i]);
    if (help) {
        const char *topic = words[count > 2 && !strcmp(words[1], "help") ? 2 : 1];
        const char *manual = fudo_manual(fudo, topic);
        if (fudo_choose_job(fudo, topic) == FUDO_FAILED) return FUDO_FAILED;
        if (speaks)
            fputs(manual ? manual : fudo_help(fudo), stdout); /* of all jobs, if that was none */
        return FUDO_OK;
    }
    FudoStatus status = from_file ? fudo_load(fudo, words[2]) : fudo_choose_job(fudo, words[1]);
    if (status == FUDO_OK) status = read_arguments(fudo, words + 2 + from_file);
    if (status != FUDO_OK) return status;
    const char *terminal = getenv("TERM");
    const bool is_plain = (terminal && !strcmp(terminal, "dumb")) ||
                          getenv("OMPI_COMM_WORLD_SIZE"); /* mpirun passes for a terminal */
    Console console = {isatty(STDOUT_FILENO) && !is_plain, false, 0};
    stop_on_signals(fudo);
    fudo_limit_fields(fudo, 0);
    status = fudo_run(fudo, show, &console);
    clear_step(&console);
    return status;
}

int main(int count, char **words)
{
    if (count > 1 && !strcmp(words[1], "--version")) return printf("fudo %s\n", fudo_version()) < 0;
    FudoCase *fudo = fudo_create();
    if (!fudo) return FUDO_FAILED;
    FudoStatus status = FUDO_BAD_INPUT;
    const bool speaks = fudo_start_ranks() == 0;
    if (count < 2 || (count == 2 && !strcmp(words[1], "run"))) {
        if (speaks) fputs(fudo_help(fudo), stderr);
    } else {
        status = run_command(fudo, count, words, speaks);
        if (status != FUDO_OK && speaks) fprintf(stderr, "fudo: %s\n", fudo_error(fudo));
    }
    fudo_destroy(fudo);
    fudo_end_ranks();
    if (!speaks) return FUDO_OK; /* the first rank's status is the run's */
    if (status != FUDO_STOPPED) return (int)status;
    signal(caught_signal, SIG_DFL); /* so that a script that runs fudo stops too */
    raise(caught_signal);
    return FUDO_FAILED;
}
