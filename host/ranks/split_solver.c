/* The leader broadcasts each call as an Order, and then all ranks carry it out together. */
#include "ranks/split_solver.h"

#include "ranks/messages.h"
#include "ranks/part.h"

#include <stdlib.h>
#include <sys/resource.h>

typedef enum { CREATE, ADVANCE, UNDO, READ, KEEP, DESTROY, DISMISS } Verb;

/* Its pointers hold only on the leader. */
typedef struct {
    Verb verb;
    bool is_euler;
    union {
        EulerProblem euler;
        SimpleProblem simple;
        EulerSteps euler_steps;
        SimpleSteps simple_steps;
        StateKeeper keeper;
    };
    void *result;
} Order;

typedef struct {
    Team *team;
    const Backend *backend;
    bool is_euler;
    GridPart part;
    Communicator *communicator;
    EulerSolver *euler;
    SimpleSolver *simple;
    Tally tally;
    int iterations;
    const StateKeeper *keeper; /* of the order at hand */
    const Grid *whole;         /* on the leader, as are the maps */
    PartMap *maps;
    Arena arena;
} Split;

static bool leads(const Split *split) { return split->team->rank == 0; }

static void insist(const Split *split, const char *failure)
{
    if (failure) abandon(split->team, failure);
}

static void *take_bytes(const Split *split, size_t bytes, Arena *arena)
{
    void *room = arena_allocate(arena, bytes, 1);
    if (!room) abandon(split->team, "out of memory");
    return room;
}

static Spread spread_of(const Split *split, StateLayout layout, int width)
{
    return (Spread){layout, width, split->backend->real_size};
}

static size_t grid_bytes(const Grid *grid, Spread spread)
{
    return spread_bytes(spread, grid->cells, grid->items, grid->first_slot);
}

static void scatter(const Split *split, Spread spread, const void *whole, void *own)
{
    if (!leads(split)) return receive_bytes(0, own, grid_bytes(split->part.grids, spread));
    for (int r = split->team->size - 1; r >= 0; --r) {
        SCRATCH(scratch);
        const PartMap *map = &split->maps[r];
        const size_t bytes = spread_bytes(spread, map->cells, map->items, map->first_slot);
        void *values = r ? take_bytes(split, bytes, &scratch) : own;
        copy_to_part(split->whole, map, spread, whole, values);
        if (r) send_bytes(r, values, bytes);
    }
}

static void gather(const Split *split, Spread spread, void *own, void *whole)
{
    if (!leads(split)) return send_bytes(0, own, grid_bytes(split->part.grids, spread));
    for (int r = 0; r < split->team->size; ++r) {
        SCRATCH(scratch);
        const PartMap *map = &split->maps[r];
        const size_t bytes = spread_bytes(spread, map->cells, map->items, map->first_slot);
        void *values = r ? take_bytes(split, bytes, &scratch) : own;
        if (r) receive_bytes(r, values, bytes);
        copy_from_part(split->whole, map, spread, values, whole);
    }
    fill_padding(split->whole, spread, whole);
}

static const void *own_share(const Split *split, StateLayout layout, int width, const void *whole,
                             Arena *arena)
{
    const Spread spread = spread_of(split, layout, width);
    void *own = take_bytes(split, grid_bytes(split->part.grids, spread), arena);
    scatter(split, spread, whole, own);
    return own;
}

/* One part at a time, so that the leader never holds a second copy of the whole. */
static Status hand_out_parts(Split *split, int grid_count, Run *run)
{
    Partition partition;
    ALLOCATE(&split->arena, split->maps, split->team->size);
    Status status = partition_grids(split->whole, grid_count, split->team->size, &partition, run);
    for (int r = split->team->size - 1; r >= 0 && status == FUDO_OK; --r) {
        arena_free(&split->part.arena);
        split->part.real_size = split->backend->real_size;
        status = cut_part(&partition, r, &split->part, &split->maps[r], &split->arena, run);
        if (r && status == FUDO_OK) send_part(&split->part, r);
    }
    arena_free(&partition.arena);
    return status;
}

static const char *create_own(Split *split, const Order *order)
{
    SCRATCH(scratch);
    if (split->is_euler) {
        EulerProblem own = order->euler;
        own.grids = split->part.grids;
        own.states = own_share(split, ITEM_ROWS, STATE_SIZE, own.states, &scratch);
        if (!leads(split)) own.timings = NULL;
        return split->backend->euler->create(&own, &split->euler);
    }
    SimpleProblem own = order->simple;
    own.grids = split->part.grids;
    own.rows = own_share(split, ITEM_ROWS, ROW_SIZE, own.rows, &scratch);
    own.volume = own_share(split, CELL_TILES, 1, own.volume, &split->arena);
    own.trust = own_share(split, CELL_TILES, 1, own.trust, &split->arena);
    own.wall_distance = own_share(split, CELL_ROWS, 1, own.wall_distance, &split->arena);
    if (!leads(split)) own.timings = NULL;
    return split->backend->simple->create(&own, &split->simple);
}

static void create(Split *split, const Order *order)
{
    Run run;
    const int grid_count = order->is_euler ? order->euler.grid_count : order->simple.grid_count;
    split->is_euler = order->is_euler;
    if (leads(split)) split->whole = order->is_euler ? order->euler.grids : order->simple.grids;
    if ((leads(split) ? hand_out_parts(split, grid_count, &run) : receive_part(&split->part, &run)))
        abandon(split->team, run.error);
    if (leads(split)) lend_cores(split->team, false);
    split->communicator = communicator_create(split->team, &split->tally);
    for (int g = 0; g < grid_count; ++g)
        split->part.grids[g].halo.communicator = split->communicator;
    insist(split, create_own(split, order));
    split->tally = (Tally){0};
}

static void keep_own(void *context, StateLayout layout, int width, void *values, size_t bytes)
{
    SCRATCH(scratch);
    const Split *split = context;
    const StateKeeper *keeper = split->keeper;
    const Spread spread = spread_of(split, layout, width);
    if (layout == PLAIN_BYTES) {
        if (leads(split)) keeper->keep(keeper->context, layout, width, values, bytes);
        return broadcast(values, bytes);
    }
    bytes = leads(split) ? grid_bytes(split->whole, spread) : 0;
    void *whole = take_bytes(split, bytes, &scratch);
    if (!keeper->restores) gather(split, spread, values, whole);
    if (leads(split)) keeper->keep(keeper->context, layout, width, whole, bytes);
    if (keeper->restores) scatter(split, spread, whole, values);
}

static void read_result(const Split *split, void *whole)
{
    SCRATCH(scratch);
    const Spread spread = spread_of(split, ITEM_ROWS, split->is_euler ? STATE_SIZE : ROW_SIZE);
    void *own = take_bytes(split, grid_bytes(split->part.grids, spread), &scratch);
    insist(split, split->is_euler ? split->backend->euler->read(split->euler, own)
                                  : split->backend->simple->read(split->simple, own));
    gather(split, spread, own, whole);
}

static void report_tally(const Split *split)
{
    const Grid *grid = split->part.grids;
    const double each = split->iterations ? 1.0 / split->iterations : 0;
    Tally *tallies = split->team->tallies;
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    *tallies = (Tally){own_cells(grid),
                       grid->cells - own_cells(grid),
                       grid->halo.peers,
                       each * split->tally.messages,
                       each * split->tally.bytes_sent,
                       each * split->tally.sums,
                       1024.0 * (double)usage.ru_maxrss};
    if (!leads(split)) send_bytes(0, tallies, sizeof *tallies);
    for (int r = 1; leads(split) && r < split->team->size; ++r)
        receive_bytes(r, &tallies[r], sizeof *tallies);
}

static void destroy(Split *split)
{
    report_tally(split);
    if (leads(split)) lend_cores(split->team, true);
    if (split->euler) split->backend->euler->destroy(split->euler);
    if (split->simple) split->backend->simple->destroy(split->simple);
    free(split->communicator);
    arena_free(&split->part.arena);
    arena_free(&split->arena);
    *split = (Split){.team = split->team, .backend = split->backend};
}

static void carry_out(Split *split, const Order *order)
{
    const EulerCalls *euler = split->backend->euler;
    const SimpleCalls *simple = split->backend->simple;
    union {
        EulerReading euler;
        SimpleReading simple;
    } unread;
    void *reading = leads(split) ? order->result : &unread;
    switch (order->verb) {
    case CREATE:
        return create(split, order);
    case ADVANCE:
        split->iterations +=
            split->is_euler ? order->euler_steps.iterations : order->simple_steps.iterations;
        return insist(split, split->is_euler
                                 ? euler->advance(split->euler, &order->euler_steps, reading)
                                 : simple->advance(split->simple, &order->simple_steps, reading));
    case UNDO:
        return insist(split, euler->undo(split->euler));
    case READ:
        return read_result(split, order->result);
    case KEEP: {
        const StateKeeper own = {order->keeper.restores, keep_own, split};
        split->keeper = &order->keeper;
        insist(split, split->is_euler ? euler->keep(split->euler, &own)
                                      : simple->keep(split->simple, &own));
        split->keeper = NULL;
        return;
    }
    case DESTROY:
        return destroy(split);
    case DISMISS:
        return;
    }
}

void lead_servers(Team *team) { lend_cores(team, true); }

void serve_leader(Team *team, const Backend *backend)
{
    Split split = {.team = team, .backend = backend};
    for (Order order = {0}; order.verb != DISMISS; carry_out(&split, &order))
        broadcast(&order, sizeof order);
}

void dismiss_servers(Team *team)
{
    lend_cores(team, false);
    broadcast(&(Order){.verb = DISMISS}, sizeof(Order));
}

/* A failure ends all ranks, so none comes back. */
static const char *give(void *split, Order order)
{
    Order sent = order; /* a copy, so that the analyser sees the verb stay as it is */
    broadcast(&sent, sizeof sent);
    carry_out(split, &order);
    return NULL;
}

static void end_split(void *split)
{
    give(split, (Order){.verb = DESTROY});
    free(split);
}

static const char *advance_euler(EulerSolver *solver, const EulerSteps *steps,
                                 EulerReading *reading)
{
    return give(solver, (Order){ADVANCE, .euler_steps = *steps, .result = reading});
}

static const char *undo_euler(EulerSolver *solver) { return give(solver, (Order){.verb = UNDO}); }

static const char *read_euler(EulerSolver *solver, void *states)
{
    return give(solver, (Order){READ, .result = states});
}

static const char *keep_euler(EulerSolver *solver, const StateKeeper *keeper)
{
    return give(solver, (Order){KEEP, .keeper = *keeper});
}

static void destroy_euler(EulerSolver *solver) { end_split(solver); }

static const char *advance_simple(SimpleSolver *solver, const SimpleSteps *steps,
                                  SimpleReading *reading)
{
    return give(solver, (Order){ADVANCE, .simple_steps = *steps, .result = reading});
}

static const char *read_simple(SimpleSolver *solver, void *rows)
{
    return give(solver, (Order){READ, .result = rows});
}

static const char *keep_simple(SimpleSolver *solver, const StateKeeper *keeper)
{
    return give(solver, (Order){KEEP, .keeper = *keeper});
}

static void destroy_simple(SimpleSolver *solver) { end_split(solver); }

static void *start_split(Team *team, const Backend *backend, Order order)
{
    Split *split = malloc(sizeof *split);
    if (!split) abandon(team, "out of memory");
    *split = (Split){.team = team, .backend = backend};
    give(split, order);
    return split;
}

const char *create_split_euler(Team *team, const Backend *backend, const EulerProblem *problem,
                               const EulerCalls **calls, EulerSolver **solver)
{
    static const EulerCalls CALLS = {NULL,       advance_euler, undo_euler,
                                     read_euler, keep_euler,    destroy_euler};
    if (!first_gathered(problem->grids, problem->grid_count, team->size))
        return (*calls = backend->euler)->create(problem, solver);
    *calls = &CALLS;
    *solver = start_split(team, backend, (Order){CREATE, true, .euler = *problem});
    return NULL;
}

const char *create_split_simple(Team *team, const Backend *backend, const SimpleProblem *problem,
                                const SimpleCalls **calls, SimpleSolver **solver)
{
    static const SimpleCalls CALLS = {NULL, advance_simple, read_simple, keep_simple,
                                      destroy_simple};
    if (!first_gathered(problem->grids, problem->grid_count, team->size))
        return (*calls = backend->simple)->create(problem, solver);
    *calls = &CALLS;
    *solver = start_split(team, backend, (Order){CREATE, false, .simple = *problem});
    return NULL;
}
