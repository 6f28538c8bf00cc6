#include "ranks/messages.h"

#include "ranks/split_solver.h"

#include <mpi.h>
#include <omp.h>
#include <sched.h>
#include <stdlib.h>
#include <time.h>
#ifdef OPEN_MPI
#include <mpi-ext.h>
#endif

enum { BULK_TAG, HALO_TAG, ALARM_TAG };
enum { LONGEST_MESSAGE = 1 << 30 };

/* MPI belongs to the process, so this is the library's one global. */
static struct {
    bool has_ranks, started_mpi;
    MPI_Comm ranks;
} process;

int ranks_start(void)
{
    int is_running, threading, rank;
    MPI_Initialized(&is_running);
    if (!is_running && !getenv("OMPI_COMM_WORLD_SIZE") && !getenv("PMIX_RANK") &&
        !getenv("PMI_RANK"))
        return 0;
    if (!is_running) MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &threading);
    if (!process.has_ranks) MPI_Comm_dup(MPI_COMM_WORLD, &process.ranks);
    process.has_ranks = true, process.started_mpi |= !is_running;
    MPI_Comm_rank(process.ranks, &rank);
    return rank;
}

void ranks_end(void)
{
    if (process.has_ranks) MPI_Comm_free(&process.ranks);
    if (process.started_mpi) MPI_Finalize();
    process.has_ranks = process.started_mpi = false;
}

static void wait_patiently(MPI_Request *request)
{
    const double start = clock_seconds();
    for (int is_done = 0; !is_done;) {
        MPI_Request_get_status(*request, &is_done, MPI_STATUS_IGNORE);
        if (!is_done && clock_seconds() - start > 2e-3)
            nanosleep(&(struct timespec){0, 200000}, NULL);
    }
    MPI_Wait(request, MPI_STATUS_IGNORE);
}

void broadcast(void *bytes, size_t size)
{
    MPI_Request request;
    MPI_Ibcast(bytes, (int)size, MPI_BYTE, 0, process.ranks, &request);
    wait_patiently(&request);
}

static int next_piece(size_t left) { return left < LONGEST_MESSAGE ? (int)left : LONGEST_MESSAGE; }

void send_bytes(int to, const void *bytes, size_t size)
{
    for (size_t done = 0; done < size; done += LONGEST_MESSAGE)
        MPI_Send((const char *)bytes + done, next_piece(size - done), MPI_BYTE, to, BULK_TAG,
                 process.ranks);
}

void receive_bytes(int from, void *bytes, size_t size)
{
    for (size_t done = 0; done < size; done += LONGEST_MESSAGE)
        MPI_Recv((char *)bytes + done, next_piece(size - done), MPI_BYTE, from, BULK_TAG,
                 process.ranks, MPI_STATUS_IGNORE);
}

typedef struct {
    Communicator communicator;
    Tally *tally;
    int count;
    MPI_Request requests[];
} PendingMessages;

static void start_receive(Communicator *self, int peer, void *in, size_t bytes)
{
    PendingMessages *pending = (PendingMessages *)self;
    MPI_Irecv(in, (int)bytes, MPI_BYTE, peer, HALO_TAG, process.ranks,
              &pending->requests[pending->count++]);
}

static void start_send(Communicator *self, int peer, const void *out, size_t bytes)
{
    PendingMessages *pending = (PendingMessages *)self;
    MPI_Isend(out, (int)bytes, MPI_BYTE, peer, HALO_TAG, process.ranks,
              &pending->requests[pending->count++]);
    ++pending->tally->messages;
    pending->tally->bytes_sent += (double)bytes;
}

static void finish_messages(Communicator *self)
{
    PendingMessages *pending = (PendingMessages *)self;
    MPI_Waitall(pending->count, pending->requests, MPI_STATUSES_IGNORE);
    pending->count = 0;
}

static void add_up(Communicator *self, void *values, size_t count, size_t real_size)
{
    MPI_Allreduce(MPI_IN_PLACE, values, (int)count,
                  real_size == sizeof(float) ? MPI_FLOAT : MPI_DOUBLE, MPI_SUM, process.ranks);
    ++((PendingMessages *)self)->tally->sums;
}

Communicator *communicator_create(const Team *team, Tally *tally)
{
    PendingMessages *pending = malloc(sizeof *pending + 2 * sizeof(MPI_Request) * team->size);
    if (!pending) abandon(team, "out of memory");
    *pending =
        (PendingMessages){{false, start_receive, start_send, finish_messages, add_up}, tally, 0};
#if defined(MPIX_CUDA_AWARE_SUPPORT) && MPIX_CUDA_AWARE_SUPPORT
    pending->communicator.takes_device_memory = MPIX_Query_cuda_support();
#endif
    return &pending->communicator;
}

typedef struct {
    Team team;
    FudoProgress *progress;
    void *user;
    bool has_failed;
    int *statuses; /* by rank */
    int own_threads;
    cpu_set_t own_cores, all_cores;
} Ranks;

void lend_cores(Team *team, bool lends)
{
    Ranks *ranks = (Ranks *)team;
    if (!ranks->own_threads) ranks->own_threads = omp_get_max_threads();
    const int wanted = ranks->own_threads * team->local_size, cores = CPU_COUNT(&ranks->all_cores);
    sched_setaffinity(0, sizeof(cpu_set_t), lends ? &ranks->all_cores : &ranks->own_cores);
    omp_set_num_threads(!lends || cores < ranks->own_threads ? ranks->own_threads
                        : wanted < cores                     ? wanted
                                                             : cores);
}

void abandon(const Team *team, const char *reason)
{
    const Ranks *ranks = (const Ranks *)team;
    char line[MESSAGE_SIZE];
    snprintf(line, sizeof line, "rank %d cannot go on, and ends the run: %s", team->rank, reason);
    if (team->rank) nanosleep(&(struct timespec){3, 0}, NULL); /* if all fail, the root speaks */
    if (ranks->progress) ranks->progress(ranks->user, FUDO_WARNING, line);
    MPI_Abort(process.ranks, FUDO_FAILED);
    abort();
}

static bool has_alarm(Team *team)
{
    int is_main, is_there = 0;
    (void)team;
    MPI_Is_thread_main(&is_main);
    if (is_main) MPI_Iprobe(MPI_ANY_SOURCE, ALARM_TAG, process.ranks, &is_there, MPI_STATUS_IGNORE);
    return is_there;
}

/* A rank that has only stopped for another's failure gives way to that one. */
static Status agree_on(Team *team, Status status, Run *run)
{
    Ranks *ranks = (Ranks *)team;
    MPI_Request request;
    int own = (int)status, first = -1;
    if (ranks->has_failed) return status;
    for (int r = 0; r < team->size && status != FUDO_OK; ++r)
        if (r != team->rank) { /* its receive comes later, so MPI_Send might block for good */
            MPI_Isend(NULL, 0, MPI_BYTE, r, ALARM_TAG, process.ranks, &request);
            MPI_Request_free(&request);
        }
    MPI_Iallgather(&own, 1, MPI_INT, ranks->statuses, 1, MPI_INT, process.ranks, &request);
    wait_patiently(&request);
    for (int r = 0; r < team->size; ++r) {
        if (ranks->statuses[r] == FUDO_OK) continue;
        if (r != team->rank)
            MPI_Recv(NULL, 0, MPI_BYTE, r, ALARM_TAG, process.ranks, MPI_STATUS_IGNORE);
        if (first < 0 ||
            (ranks->statuses[first] == FUDO_STOPPED && ranks->statuses[r] != FUDO_STOPPED))
            first = r;
    }
    if (first < 0) return FUDO_OK;
    ranks->has_failed = true;
    if (first > 0 && first == team->rank) run_locate_error(run, "rank %d", first);
    MPI_Bcast(run->error, sizeof run->error, MPI_CHAR, first, process.ranks);
    return (Status)ranks->statuses[first];
}

static void leave(Team *team)
{
    free(((Ranks *)team)->statuses);
    free(team->tallies);
    free(team);
}

Status team_join(Run *run)
{
    Team team = {.agree = agree_on,
                 .has_alarm = has_alarm,
                 .serve = serve_root,
                 .dismiss = dismiss_servers,
                 .create = create_split_solver,
                 .leave = leave};
    MPI_Comm machine;
    if (process.has_ranks) MPI_Comm_size(process.ranks, &team.size);
    if (team.size < 2) return FUDO_OK;
    MPI_Comm_rank(process.ranks, &team.rank);
    MPI_Comm_split_type(process.ranks, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_rank(machine, &team.local_rank);
    MPI_Comm_size(machine, &team.local_size);
    team.tallies = calloc(team.size, sizeof *team.tallies);
    Ranks made = {team, run->progress, run->user, .statuses = calloc(team.size, sizeof(int))};
    sched_getaffinity(0, sizeof(cpu_set_t), &made.own_cores);
    MPI_Allreduce(&made.own_cores, &made.all_cores, sizeof(cpu_set_t), MPI_BYTE, MPI_BOR, machine);
    MPI_Comm_free(&machine);
    Ranks *ranks = malloc(sizeof *ranks);
    if (!ranks || !made.statuses || !team.tallies) abandon(&made.team, "out of memory");
    *ranks = made;
    run->team = &ranks->team;
    return FUDO_OK;
}
