/* Completion for the shells. */
#include "case/help.h"

#include <string.h>

/* What is neither a job, a flag nor a choice is left to the shell, which offers files. */
void write_bash_completion(FILE *out, const Job *unused)
{
    const Option *option;
    (void)unused;
    fputs("_fudo() {\n    local words=\n    case $COMP_CWORD:${COMP_WORDS[1]}:$3:$2 in\n"
          "    1:*) words='run help",
          out);
    for (int j = 0; JOBS[j]; ++j) fprintf(out, " %s", JOBS[j]->name);
    fputs("' ;;\n", out);
    for (int j = 0; JOBS[j]; ++j) {
        for (int place = 0; (option = job_option(JOBS[j], place)); ++place) {
            if (option->type != CHOICE) continue;
            fprintf(out, "    *:%s:--%s:*) words='", JOBS[j]->name, option->name);
            put_replacing(out, option->unit, '|', " ");
            fputs("' ;;\n", out);
        }
        fprintf(out, "    *:%s:*:-*) words='--help", JOBS[j]->name);
        for (int place = 0; (option = job_option(JOBS[j], place)); ++place)
            fprintf(out, " --%s", option->name);
        fputs("' ;;\n", out);
    }
    fputs("    esac\n    mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$2\")\n}\n"
          "complete -o default -F _fudo fudo\n",
          out);
}

/* Its first clause, without what would end a quotation or a description. */
static void put_description(FILE *out, const char *help)
{
    for (; *help && !strchr(";:", *help); ++help)
        if (*help == '\'')
            fputs("'\\''", out);
        else if (!strchr("[]\\", *help))
            fputc(*help, out);
}

static void put_zsh_option(FILE *out, const Option *option)
{
    fprintf(out, " \\\n        '%s--%s%s[", option->type >= ITEMS ? "*" : "", option->name,
            option->type == SWITCH ? "" : "=");
    put_description(out, option->help);
    fputs(option->type == SWITCH   ? "]"
          : option->type == PATH   ? "]:file:_files"
          : option->type == CHOICE ? "]:choice:("
                                   : "]:value: ",
          out);
    if (option->type == CHOICE) put_replacing(out, option->unit, '|', " "), fputc(')', out);
    fputc('\'', out);
}

void write_zsh_completion(FILE *out, const Job *unused)
{
    const Option *option;
    (void)unused;
    fputs("#compdef fudo\nif ((CURRENT == 2)); then\n    compadd run help", out);
    for (int j = 0; JOBS[j]; ++j) fprintf(out, " %s", JOBS[j]->name);
    fputs("\n    return\nfi\nshift words\n((CURRENT--))\ncase $words[1] in\n", out);
    for (int j = 0; JOBS[j]; ++j) {
        fprintf(out, "%s)\n    _arguments -S --help '*:input:_files'", JOBS[j]->name);
        for (int place = 0; (option = job_option(JOBS[j], place)); ++place)
            put_zsh_option(out, option);
        fputs("\n    ;;\n", out);
    }
    fputs("*) _files ;;\nesac\n", out);
}

void write_fish_completion(FILE *out, const Job *unused)
{
    const Option *option;
    (void)unused;
    fputs("complete -c fudo -n __fish_use_subcommand -f -a 'run help'\n", out);
    for (int j = 0; JOBS[j]; ++j) {
        fprintf(out, "complete -c fudo -n __fish_use_subcommand -f -a %s -d '", JOBS[j]->name);
        put_description(out, JOBS[j]->summary);
        fputs("'\n", out);
        for (int place = 0; (option = job_option(JOBS[j], place)); ++place) {
            fprintf(out, "complete -c fudo -n '__fish_seen_subcommand_from %s' -l %s%s",
                    JOBS[j]->name, option->name,
                    option->type == SWITCH ? ""
                    : option->type == PATH ? " -r"
                                           : " -x");
            if (option->type == CHOICE)
                fputs(" -a '", out), put_replacing(out, option->unit, '|', " "), fputc('\'', out);
            fputs(" -d '", out);
            put_description(out, option->help);
            fputs("'\n", out);
        }
    }
}
