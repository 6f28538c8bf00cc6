/* The root broadcasts each call as an Order, and then all ranks carry it out together. */
#include "ranks/split_solver.h"

#include "layout/slots.h"
#include "ranks/messages.h"
#include "ranks/part.h"

#include <stdlib.h>
#include <sys/resource.h>

typedef enum { CREATE, ADVANCE, READ, WRITE, DESTROY, DISMISS } Verb;

/* Its pointers hold only on the root. */
typedef struct {
    Verb verb;
    int field;
    union {
        Problem problem;
        Step step;
    };
    void *values;
} Order;

typedef struct {
    Solver whole; /* as the root's march sees it */
    Team *team;
    SolverFactory *factory;
    GridPart part;
    Communicator *communicator;
    Solver *own;
    Tally tally;
    int iterations;
    const Grid *grids; /* of the whole mesh; on the root, as are the maps */
    PartMap *maps;
    Arena arena;
} Split;

static bool is_root_of(const Split *split) { return split->team->rank == 0; }

static void abort_on_failure(const Split *split, const char *failure)
{
    if (failure) abandon(split->team, failure);
}

static void *take_bytes(const Split *split, size_t bytes, Arena *arena)
{
    void *room = arena_allocate(arena, bytes, 1);
    if (!room) abandon(split->team, "out of memory");
    return room;
}

static FieldShape shape_of(const Split *split, FieldLayout layout, int width)
{
    return (FieldShape){layout, width, split->factory->real_size};
}

static size_t grid_bytes(const Grid *grid, FieldShape shape)
{
    return field_bytes(shape, grid->cells, grid->items, grid->first_slot);
}

static void scatter(const Split *split, FieldShape shape, const void *whole, void *own)
{
    if (!is_root_of(split)) return receive_bytes(0, own, grid_bytes(split->part.grids, shape));
    for (int r = split->team->size - 1; r >= 0; --r) {
        SCRATCH(scratch);
        const PartMap *map = &split->maps[r];
        const size_t bytes = field_bytes(shape, map->cells, map->items, map->first_slot);
        void *values = r ? take_bytes(split, bytes, &scratch) : own;
        copy_to_part(split->grids, map, shape, whole, values);
        if (r) send_bytes(r, values, bytes);
    }
}

static void gather(const Split *split, FieldShape shape, void *own, void *whole)
{
    if (!is_root_of(split)) return send_bytes(0, own, grid_bytes(split->part.grids, shape));
    for (int r = 0; r < split->team->size; ++r) {
        SCRATCH(scratch);
        const PartMap *map = &split->maps[r];
        const size_t bytes = field_bytes(shape, map->cells, map->items, map->first_slot);
        void *values = r ? take_bytes(split, bytes, &scratch) : own;
        if (r) receive_bytes(r, values, bytes);
        copy_from_part(split->grids, map, shape, values, whole);
    }
    fill_padding(split->grids, shape, whole);
}

/* One part at a time, so that the root never holds a second copy of the whole. */
static Status hand_out_parts(Split *split, int grid_count, Run *run)
{
    Partition partition;
    ALLOCATE(&split->arena, split->maps, split->team->size);
    Status status = partition_grids(split->grids, grid_count, split->team->size, &partition, run);
    for (int r = split->team->size - 1; r >= 0 && status == FUDO_OK; --r) {
        arena_free(&split->part.arena);
        split->part.real_size = split->factory->real_size;
        status = cut_part(&partition, r, &split->part, &split->maps[r], &split->arena, run);
        if (r && status == FUDO_OK) send_part(&split->part, r);
    }
    arena_free(&partition.arena);
    return status;
}

static void create_own(Split *split, Problem own)
{
    SCRATCH(scratch);
    own.grids = split->part.grids;
    if (!is_root_of(split)) own.timings = NULL;
    for (SolverInput *input = own.inputs; input < own.inputs + MOST_INPUTS; ++input) {
        if (!input->width) continue;
        const FieldShape shape = shape_of(split, input->layout, input->width);
        void *values = take_bytes(split, grid_bytes(own.grids, shape),
                                  input == &own.inputs[INITIAL_FIELD] ? &scratch : &split->arena);
        scatter(split, shape, input->values, values);
        input->values = values;
    }
    abort_on_failure(split, split->factory->create(split->factory, &own, &split->own));
}

/* So that the root can say when another rank has fallen back on its CPU. */
static void gather_no_gpu(const Split *split)
{
    char *own = split->factory->no_gpu, other[sizeof split->factory->no_gpu];
    if (!is_root_of(split)) return send_bytes(0, own, sizeof other);
    for (int r = 1; r < split->team->size; ++r) {
        receive_bytes(r, other, sizeof other);
        if (!*own && *other) snprintf(own, sizeof other, "on rank %d, %.200s", r, other);
    }
}

static void create(Split *split, const Problem *problem)
{
    Run run;
    if (is_root_of(split)) split->grids = problem->grids;
    if ((is_root_of(split) ? hand_out_parts(split, problem->grid_count, &run)
                           : receive_part(&split->part, &run)))
        abandon(split->team, run.error);
    if (is_root_of(split)) lend_cores(split->team, false);
    split->communicator = communicator_create(split->team, &split->tally);
    for (int g = 0; g < problem->grid_count; ++g)
        split->part.grids[g].halo.communicator = split->communicator;
    create_own(split, *problem);
    gather_no_gpu(split);
    split->tally = (Tally){0};
}

static void transfer_field(const Split *split, const Order *order)
{
    SCRATCH(scratch);
    Solver *solver = split->own;
    const SolverField *field = &solver->fields.of[order->field];
    const FieldShape shape = shape_of(split, field->layout, field->width);
    if (field->layout == UNSTRUCTURED) abandon(split->team, "a split field must follow the mesh");
    void *own = take_bytes(split, grid_bytes(split->part.grids, shape), &scratch);
    if (order->verb == WRITE) scatter(split, shape, order->values, own);
    abort_on_failure(split, order->verb == WRITE ? solver->write(solver, order->field, 0, own)
                                                 : solver->read(solver, order->field, 0, own));
    if (order->verb == READ) gather(split, shape, own, order->values);
}

/* Padding has no neighbour but itself. */
static int true_cells(const Grid *grid)
{
    int count = 0;
    for (int item = 0; item < own_cells(grid); ++item) {
        bool has_neighbour = false;
        for (int k = 0; k < slice_width(grid->first_slot, item); ++k)
            has_neighbour |= grid->neighbour[slot_of(grid->first_slot, item, k)] != item;
        count += has_neighbour;
    }
    return count;
}

static void report_tally(const Split *split)
{
    const Grid *grid = split->part.grids;
    const double each = split->iterations ? 1.0 / split->iterations : 0;
    Tally *tallies = split->team->tallies;
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    *tallies = (Tally){true_cells(grid),
                       grid->cells - own_cells(grid),
                       grid->halo.peers,
                       each * split->tally.messages,
                       each * split->tally.bytes_sent,
                       each * split->tally.sums,
                       1024.0 * (double)usage.ru_maxrss};
    if (!is_root_of(split)) send_bytes(0, tallies, sizeof *tallies);
    for (int r = 1; is_root_of(split) && r < split->team->size; ++r)
        receive_bytes(r, &tallies[r], sizeof *tallies);
}

static void destroy(Split *split)
{
    report_tally(split);
    if (is_root_of(split)) lend_cores(split->team, true);
    split->own->destroy(split->own);
    free(split->communicator);
    arena_free(&split->part.arena);
    arena_free(&split->arena);
    *split = (Split){.team = split->team, .factory = split->factory};
}

static void carry_out(Split *split, const Order *order)
{
    Reading unread;
    if (order->verb == CREATE) return create(split, &order->problem);
    if (!split->own) return; /* it is dismissed */
    if (order->verb == READ || order->verb == WRITE) transfer_field(split, order);
    if (order->verb == DESTROY) destroy(split);
    if (order->verb != ADVANCE) return;
    split->iterations += order->step.iterations;
    abort_on_failure(split, split->own->advance(split->own, &order->step,
                                                is_root_of(split) ? order->values : &unread));
}

void serve_root(Team *team, SolverFactory *factory)
{
    Split split = {.team = team, .factory = factory};
    if (is_root_of(&split)) return lend_cores(team, true);
    for (Order order = {0}; order.verb != DISMISS; carry_out(&split, &order))
        broadcast(&order, sizeof order);
}

void dismiss_servers(Team *team)
{
    lend_cores(team, false);
    broadcast(&(Order){.verb = DISMISS}, sizeof(Order));
}

/* A failure ends all ranks, so none comes back. */
static const char *give(Solver *whole, Order order)
{
    Split *split = (Split *)whole;
    Order sent = order; /* a copy, so that the analyser sees the verb stay as it is */
    broadcast(&sent, sizeof sent);
    carry_out(split, &order);
    if (order.verb == DESTROY) return NULL;
    whole->fields = split->own->fields;
    for (SolverField *field = whole->fields.of; field < whole->fields.of + whole->fields.count;
         ++field)
        field->count = grid_bytes(split->grids, (FieldShape){field->layout, field->width, 1});
    return NULL;
}

static const char *advance_split(Solver *whole, const Step *step, Reading *reading)
{
    return give(whole, (Order){ADVANCE, .step = *step, .values = reading});
}

static const char *read_split(Solver *whole, int field, int frame, void *values)
{
    return (void)frame, give(whole, (Order){READ, field, .values = values});
}

static const char *write_split(Solver *whole, int field, int frame, const void *values)
{
    return (void)frame, give(whole, (Order){WRITE, field, .values = (void *)values});
}

static void destroy_split(Solver *whole)
{
    give(whole, (Order){.verb = DESTROY});
    free(whole);
}

const char *create_split_solver(Team *team, SolverFactory *factory, const Problem *problem,
                                Solver **solver)
{
    if (!first_gathered(problem->grids, problem->grid_count, team->size))
        return factory->create(factory, problem, solver);
    Split *split = malloc(sizeof *split);
    if (!split) abandon(team, "out of memory");
    *split = (Split){{advance_split, read_split, write_split, .destroy = destroy_split},
                     team,
                     .factory = factory};
    return give(*solver = &split->whole, (Order){CREATE, .problem = *problem});
}
