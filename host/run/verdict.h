/* How far a run's answers can be trusted: their uncertainties, and a verdict on the convergence,
 * the mesh and the range. Both go into the summary, from which the report shows them. */
#pragma once

#include "run/summary.h"

typedef enum { YES, UNKNOWN, NO } Judgement;

/* `topic` is "converged", "mesh" or "validated". `next` says what to do about it, or is NULL. */
Status add_verdict(Summary *summary, const char *topic, Judgement judgement, const char *text,
                   const char *next, Run *run);

Status judge_convergence(Summary *summary, const char *next, Run *run);

/* A share of the value, and an amount beside that. */
typedef struct {
    double share, amount;
} Allowance;

/* What the cases of docs/validation.md show for a result, at the default resolution. */
typedef struct {
    const char *key;       /* NULL ends a list of them */
    Allowance mesh, model; /* from the limit of fine meshes, and of that limit from the tunnel */
} TypicalError;

/* Gives the point its KEY_uncertainty: the root of the squares of the model's, the mesh's and the
 * iteration's. `coarseness` is the default resolution over the run's. A point that has neither
 * converged nor settled about a mean gets none. */
Status add_uncertainties(json_t *point, const TypicalError *errors, double coarseness,
                         double tolerance, Run *run);

/* Of a wing or a car, by the points' changes from a coarser mesh, or else by its `coarseness`. */
Status judge_mesh(Summary *summary, const TypicalError *errors, double coarseness, Run *run);

/* `outside` lists how the run differs from the validated cases, with NULL for each way in which it
 * does not. `inside` describes those. */
Status judge_range(Summary *summary, const char *inside, const char *const *outside, int count,
                   Run *run);

/* The largest magnitude that any point has; NaN if none has the key. */
double largest_of(const json_t *points, const char *key);
