/* --measured: the user's tunnel data, which the report lays over its charts. */
#pragma once

#include "core/run.h"

#include <jansson.h>

/* An object of columns, by the summary's keys and in its units; null stands for an empty cell. The
 * caller owns it, whatever the result. */
Status read_measured_table(const char *path, json_t **columns, Run *run);
