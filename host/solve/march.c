#include "solve/march.h"

#include <zlib.h>

typedef struct {
    March *march;
    uint32_t conditions; /* a checksum of those on the boundary */
    bool has_other_mesh;
} SavedMarch;

/* In pieces, since the run's memory is at its peak. */
static Status write_field(Record *record, const char *name, const FieldOrder *rows, void *laid_out,
                          Run *run)
{
    enum { PIECE = 1 << 15 };
    SCRATCH(scratch);
    const size_t size = rows->order->real_size;
    record_start_array(record, name, reals_before(rows, rows->count) * size);
    for (int first = 0; first < rows->count; first += PIECE) {
        const int past = (int)lesser(first + PIECE, rows->count);
        const size_t bytes = (reals_before(rows, past) - reals_before(rows, first)) * size;
        void *ordered;
        NEED(ordered = arena_allocate(&scratch, bytes, 1));
        reorder_rows(rows, first, past, TO_MESH_ORDER, laid_out, ordered);
        record_put(record, ordered, bytes);
        arena_release(&scratch, ordered);
    }
    return FUDO_OK;
}

/* A field that a record lacks keeps its initial values, so a new field needs no new format. */
static Status serialise_field(Record *record, March *march, int number, Run *run)
{
    SCRATCH(scratch);
    Solver *solver = march->solver;
    const SolverField *field = &solver->fields.of[number];
    const size_t real_size = march->order.real_size;
    char name[RECORD_NAME_SIZE];
    void *laid_out, *ordered;
    FieldOrder rows;
    snprintf(name, sizeof name, "field.%s", field->name);
    if (record->is_read ? !record_has(record, name) : !field->is_state) return FUDO_OK;
    NEED(laid_out = arena_allocate(&scratch, field->count, real_size));
    TRY(device_check(march->device, solver->read(solver, number, 0, laid_out), run));
    TRY(order_field(&march->order, field, &rows, &scratch, run));
    if (!record->is_read) return write_field(record, name, &rows, laid_out, run);
    const size_t bytes = reals_before(&rows, rows.count) * real_size;
    NEED(ordered = arena_allocate(&scratch, bytes, 1));
    if (!serialise_bytes(record, name, ordered, bytes)) return FUDO_OK;
    reorder_rows(&rows, 0, rows.count, TO_KERNEL_ORDER, laid_out, ordered);
    return device_check(march->device, solver->write(solver, number, 0, laid_out), run);
}

static void page_out_mesh(const March *march)
{
    if (march->order.grids)
        poly_mesh_page_out(march->order.grids->mesh, march->device->paging_folder);
}

static Status serialise_march(Record *record, void *state, Run *run)
{
    SavedMarch *saved = state;
    March *march = saved->march;
    const uint32_t own_key = mesh_checksum(&march->order) ^ saved->conditions;
    uint32_t key = own_key;
    page_out_mesh(march);
    SERIALISE(record, "mesh_checksum", key);
    if ((saved->has_other_mesh = key != own_key)) return FUDO_OK;
    SERIALISE(record, "progress", *march->progress);
    TRY(march->serialise(record, march, run));
    for (int number = 0; number < march->solver->fields.count; ++number)
        TRY(serialise_field(record, march, number, run));
    return FUDO_OK;
}

Status march_step(March *march, const Step *step, Reading *reading, Run *run)
{
    const double start = clock_seconds();
    TRY(device_check(march->device, march->solver->advance(march->solver, step, reading), run));
    device_count(march->device, (double)march->order.cells * reading->iterations, start);
    return FUDO_OK;
}

static Status iterate(March *march, uint32_t conditions, Run *run)
{
    FlowCheckpoint *checkpoint = &march->checkpoint;
    SavedMarch saved = {march, conditions, false};
    bool found = false;
    if (checkpoint->load) TRY(checkpoint->load(checkpoint, serialise_march, &saved, &found, run));
    if (saved.has_other_mesh)
        run_say(run, FUDO_NOTE,
                "The checkpoint is of another mesh or angle, so that flow starts again; finished "
                "points are kept as they were");
    else if (found)
        run_say(run, FUDO_NOTE, "Going on from %s %d", march->progress_unit, *march->progress);
    for (const int first = *march->progress; !march->is_done;) {
        if (checkpoint->load && *march->progress > first)
            TRY(checkpoint->save_if_due(checkpoint, serialise_march, &saved, run));
        Step step = march->plan(march);
        if (step.iterations < 0) step.iterations = 0; /* it was resumed past a lower limit */
        Reading reading;
        TRY(march_step(march, &step, &reading, run));
        TRY(march->assess(march, &step, &reading, run));
    }
    if (checkpoint->is_last) checkpoint->save_restart(checkpoint, serialise_march, &saved);
    if (!march->solution) return FUDO_OK;
    return device_check(
        march->device, march->solver->read(march->solver, SOLUTION_FIELD, 0, march->solution), run);
}

static uint32_t boundary_checksum(const March *march)
{
    const SolverInput *initial = &march->problem.inputs[INITIAL_FIELD];
    const Grid *grid = march->order.grid;
    const size_t row = initial->width * march->order.real_size;
    uint32_t checksum = 0;
    for (int face = 0; grid && face < march->order.boundary_faces; ++face)
        checksum = (uint32_t)crc32_z(
            checksum, (const Bytef *)initial->values + row * march->order.item_of_boundary[face],
            row);
    return checksum;
}

static Status solve(March *march, Run *run)
{
    const uint32_t conditions = boundary_checksum(march);
    const Device *device = march->device;
    const Grids *grids = march->order.grids;
    page_out_mesh(march);
    TRY(device_create(march->device, &march->problem, &march->solver, run));
    if (grids && (device->kind == GPU || device->team))
        arena_page_out(&grids->arena, NULL,
                       device->paging_folder); /* the solver has its own copy */
    if (march->solution)                       /* its memory is not needed until the end */
        release_pages(march->solution,
                      march->solver->fields.of[SOLUTION_FIELD].count * march->order.real_size);
    const Status status = iterate(march, conditions, run);
    march->solver->destroy(march->solver);
    return status;
}

Status march_flow(March *march, Run *run)
{
    PHASE("iterating");
    const Interrupt outer = set_interrupt((Interrupt){0}); /* it stops at a checkpoint instead */
    const Status status = solve(march, run);
    set_interrupt(outer);
    return status;
}

HistoryRow history_row(const Reading *reading, int cells, double per_load)
{
    HistoryRow row = {.imbalance = sqrt(reading->imbalance / cells),
                      .residual = sqrt(reading->residual / cells),
                      .speed = sqrt(reading->speed_squared / cells)};
    for (int d = 0; d < 3; ++d) {
        row.force.at[d] = per_load * reading->force[d];
        row.moment.at[d] = per_load * reading->moment[d];
    }
    return row;
}

Status history_add(History *history, HistoryRow row, Arena *arena, Run *run)
{
    MAKE_ROOM(arena, history->rows, history->count);
    history->rows[history->count++] = row;
    return FUDO_OK;
}

Status serialise_history(Record *record, History *history, Arena *arena, Run *run)
{
    SERIALISE(record, "history.count", history->count);
    ALLOCATE_IF_READ(record, arena, history->rows, history->count);
    SERIALISE_COLUMN(record, "history.iteration", history->rows, history->count, iteration);
    SERIALISE_COLUMN(record, "history.cfl", history->rows, history->count, cfl);
    SERIALISE_COLUMN(record, "history.imbalance", history->rows, history->count, imbalance);
    SERIALISE_COLUMN(record, "history.residual", history->rows, history->count, residual);
    SERIALISE_COLUMN(record, "history.speed", history->rows, history->count, speed);
    SERIALISE_COLUMN(record, "history.force", history->rows, history->count, force);
    SERIALISE_COLUMN(record, "history.moment", history->rows, history->count, moment);
    return FUDO_OK;
}
