/* Runs a case's job, on a copy of its settings and with its threads. */
#pragma once

#include "case/case.h"
#include "run/results.h"

/* `results` is empty but for its room. results_free() follows, whatever the status. */
Status case_run(const Case *task, Results *results, Run *run);
