/* The jobs. Each is a folder here, and a name in this list. */
#include "case/case.h"

#define JOB_LIST(X) X(WING_JOB) X(CAR_JOB) X(DECK_JOB) X(PIV_JOB) X(COMPARE_JOB) X(CHECK_JOB)

#define DECLARED(job) extern const Job job;
#define LISTED(job) &job,

JOB_LIST(DECLARED)
const Job *const JOBS[] = {JOB_LIST(LISTED) NULL};
