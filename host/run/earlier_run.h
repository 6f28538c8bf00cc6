/* The files of a folder that a run may replace or must leave. */
#pragma once

#include "case/case.h"

#include <jansson.h>

/* Bad input if the run would write over one of its own inputs. */
Status guard_inputs(const Case *task, const char *folder, Run *run);

/* Whether any file there has a name that a solved point's may have. */
bool holds_result_names(const char *folder);

/* Removes the files that the last run in the folder wrote, but for this run's inputs. `summary` is
 * that run's, or NULL if it did not finish. */
void remove_earlier_run(const Case *task, const char *folder, const json_t *summary);
