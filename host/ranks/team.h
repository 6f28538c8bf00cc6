/* The ranks of a run under MPI, as all but host/ranks sees them. Rank 0 leads. */
#pragma once

#include "backend.h"
#include "core/run.h"

/* Of one rank's part in the last solve whose cells were split. */
typedef struct {
    double cells, halo_cells, peers;
    double messages, bytes_sent, sums; /* in an iteration */
    double peak_bytes;                 /* of its process, so far */
} Tally;

typedef struct Team Team;

struct Team {
    int rank, size;
    int place, places; /* among the ranks of its machine */
    bool splits_cells; /* else it shares out points */
    Tally *tallies;    /* by rank, on the leader; of no cells until then */

    /* All ranks call this in turn, and get the first failure among them, with its message. After a
     * failure it waits for none of them again. */
    Status (*agree)(Team *team, Status status, Run *run);

    /* Whether another rank has failed, and waits for that. */
    bool (*is_alarmed)(Team *team);

    /* The others solve their parts of the leader's meshes until it dismisses them. Between solves
     * it has the cores of those on its machine. */
    void (*lead)(Team *team);
    void (*serve)(Team *team, const Backend *backend);
    void (*dismiss)(Team *team);

    /* Each is like the backend's `create`, and also gives the calls that the solver takes. */
    const char *(*create_euler)(Team *team, const Backend *backend, const EulerProblem *problem,
                                const EulerCalls **calls, EulerSolver **solver);
    const char *(*create_simple)(Team *team, const Backend *backend, const SimpleProblem *problem,
                                 const SimpleCalls **calls, SimpleSolver **solver);

    void (*leave)(Team *team);
};

/* Starts MPI, if the build has it and a launcher started this process. Returns its rank. */
int ranks_start(void);
void ranks_end(void);

/* Sets `run->team`, unless this process is alone. The run's `progress` hears of a failure that ends
 * all ranks at once. */
Status team_join(Run *run);

static inline Status agree(Status status, Run *run)
{
    return run->team ? run->team->agree(run->team, status, run) : status;
}

static inline bool is_root(const Run *run) { return !run->team || run->team->rank == 0; }
