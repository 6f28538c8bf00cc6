/* What the texts that are made from the option tables share. Each writer ignores its job. */
#pragma once

#include "case/case.h"

typedef struct {
    char text[MESSAGE_SIZE];
} Line;

/* Its help, and then its default, range and unit. */
Line account_of(const Option *option);

/* Writes the text, with `with` in place of each `letter`. */
void put_replacing(FILE *out, const char *text, char letter, const char *with);

/* In completion.c. */
void write_bash_completion(FILE *out, const Job *unused);
void write_zsh_completion(FILE *out, const Job *unused);
void write_fish_completion(FILE *out, const Job *unused);

/* In python_jobs.c. */
void write_python_jobs(FILE *out, const Job *unused);
