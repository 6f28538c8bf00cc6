/* The ranks of a run under MPI, as the other folders see them. Rank 0 is the root. */
#pragma once

#include "backend.h"
#include "core/run.h"

/* Of one rank's part in the last solve whose cells were split. */
typedef struct {
    double cells, halo_cells, peers;
    double messages, bytes_sent, sums; /* in an iteration */
    double peak_bytes;                 /* of its process, so far */
} Tally;

/* How a rank makes a solver on its own device. */
typedef struct SolverFactory {
    const char *(*create)(struct SolverFactory *self, const Problem *problem, Solver **solver);
    size_t real_size;
    char no_gpu[256]; /* why it, or another rank, does without a GPU; else empty */
} SolverFactory;

typedef struct Team Team;

struct Team {
    int rank, size;
    int local_rank, local_size; /* among the ranks of its machine */
    bool splits_cells;          /* else it shares out points */
    Tally *tallies;             /* by rank, on the root; of no cells until a solve is split */

    /* All ranks call this in turn, and get the first failure among them, with its message. After a
     * failure it waits for none of them again. */
    Status (*agree)(Team *team, Status status, Run *run);

    /* Whether another rank has failed, and waits for that. */
    bool (*has_alarm)(Team *team);

    /* The others solve their parts of the root's meshes until it dismisses them. Between solves
     * the root has the cores of those on its machine. */
    void (*serve)(Team *team, SolverFactory *factory);
    void (*dismiss)(Team *team);

    /* On the root: a solver whose calls take and give the arrays of the whole mesh. */
    const char *(*create)(Team *team, SolverFactory *factory, const Problem *problem,
                          Solver **solver);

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
