/* Steady turbulent flow round a vehicle, from its surface or its side profile. */
#include "jobs/car/car.h"

#include "jobs/body/gap_report.h"
#include "jobs/body/shape_checks.h"

/* Roughly what one CPU core takes for a cell of one point, for --device auto. */
static const double CORE_SECONDS_PER_CELL = 100e-6;

/* At the peak of a run in single precision, with some to spare. */
static const double BYTES_PER_CELL[] = {[OCTREE] = 1400, [MULTIBLOCK] = 1400, [VORONOI] = 2400};

/* For a first guess from the mesh of half the resolution. */
static const double GUESS_TOLERANCE = 0.02;
enum { MOST_GUESS_ITERATIONS = 60, LEAST_GUESSED_RESOLUTION = 64 };

enum { WALL_FUNCTION_LAYERS = 2 };

static Status warn_of_mesh(const Car *car, const MeshQuality *quality, Run *run)
{
    const Tunnel *tunnel = &car->variant.tunnel;
    const double size = wall_size_of(tunnel);
    const Surface *surface = &car->variant.surface;
    TRY(warn_of_unwetted(surface, &car->variant.meshed.mesh,
                         tunnel->is_halved ? box_centre(tunnel->body).y : -INFINITY, run));
    if (car->settings->mesher == VORONOI &&
        car->variant.meshed.mesh.layers.short_of_layers.share > 0.02)
        run_say(run, FUDO_WARNING,
                "layers on Voronoi cells fail where parts meet or have fine "
                "detail, and the forces are then rough; use --mesher octree");
    if (car->vehicle == NO_VEHICLE) TRY(warn_of_facets(surface, size, run));
    Leak leak = car->variant.meshed.leak;
    if (tunnel->is_halved) leak.surface_area /= 2;
    if (car->settings->mesher == OCTREE || leak.is_sealed ||
        leak.flooded_area > 0.05 * quality->wall_area)
        return check_for_leak(&car->drawing, &leak, quality->wall_area, car->settings->mesh_only,
                              run);
    if (car->settings->mesher == VORONOI && quality->wall_area > 1.2 * leak.surface_area)
        run_say(run, FUDO_WARNING,
                "the mesh's wall is much larger than the surface, which is open or has "
                "details finer than the cells; try --mesher octree");
    return FUDO_OK;
}

static Status check_mesh(const Car *car, const MeshQuality *quality, Run *run)
{
    if (!mesh_is_valid(quality) && car->settings->mesher == MULTIBLOCK)
        return BAD_INPUT(run, "the blocks fold over this profile; use --mesher voronoi or octree");
    if (!mesh_is_valid(quality) && car->variant.meshed.leak.is_sealed) /* the likelier cause */
        return check_for_leak(&car->drawing, &car->variant.meshed.leak, 0, false, run);
    if (!mesh_is_valid(quality))
        return FAILURE(run, "the mesh has an open or inverted cell; try another --resolution");
    if (quality->wall_faces < 8)
        return BAD_INPUT(run, "the body is smaller than the cells; raise --resolution");
    return car->duct == NO_DUCT ? warn_of_mesh(car, quality, run) : FUDO_OK;
}

static Status generate_mesh(Car *car, Run *run)
{
    const CarSettings *settings = car->settings;
    Variant *variant = &car->variant;
    const double bytes =
        BYTES_PER_CELL[settings->mesher] * (settings->common.precision == DOUBLE ? 1.6 : 1);
    variant->tunnel.most_cells = lesser(memory_available() / bytes, MOST_CELLS);
    return car->duct == NO_DUCT
               ? tunnel_mesh(&variant->surface, &variant->profile, &variant->tunnel,
                             settings->mesher, &variant->meshed, run)
               : duct_mesh(car->duct, settings->mesher, &variant->tunnel, &variant->meshed, run);
}

/* A sweep of speeds shares one mesh, whose layers suit the highest. */
static Status choose_car_layers(Car *car, Run *run)
{
    const CarSettings *settings = car->settings;
    Tunnel *tunnel = &car->variant.tunnel;
    Car fastest = *car;
    for (int s = 0; s < settings->speed.count; ++s)
        fastest.at[SPEED] = greater(fastest.at[SPEED], settings->speed.at[s]);
    return choose_layers(settings->layering, settings->mesher == OCTREE ? WALL_FUNCTION_LAYERS : 0,
                         reynolds_of(&fastest), settings->ref_length, wall_size_of(tunnel),
                         LAYER_GROWTH, &tunnel->layers, run);
}

static Status make_mesh(Car *car, Run *run)
{
    const PolyMesh *mesh = &car->variant.meshed.mesh;
    const bool is_own_mesh = car->settings->drawing.mesh;
    const double start = clock_seconds();
    if (takes_layers(car)) TRY(choose_car_layers(car, run));
    if (!is_own_mesh) TRY(generate_mesh(car, run));
    describe_layers(mesh, car->variant.tunnel.layers, &car->drawing, run);
    MeshQuality quality = mesh_quality(mesh);
    sum_wall_faces(mesh, first_load_patch(car), &quality);
    if (!is_own_mesh) TRY(check_mesh(car, &quality, run));
    car->summary.mesh_seconds += clock_seconds() - start;
    run_say(run, FUDO_NOTE, "Mesh: %d cells and %d wall faces (%.2f s)", mesh->cell_count,
            quality.wall_faces, clock_seconds() - start);
    json_t *facts = mesh_facts(mesh, &quality, car->settings->resolution);
    TRY(summary_set(&car->summary, "mesh", with_layer_facts(facts, &mesh->layers, &car->drawing),
                    run));
    return report_gaps(&car->drawing, &car->variant.meshed.unresolved, &car->summary, run);
}

static Status pose_tunnel(const Car *car, PatchCondition *conditions, RansCase *problem,
                          Arena *arena, Run *run)
{
    const Tunnel *tunnel = &car->variant.tunnel;
    problem->first_guess = conditions[INLET].velocity = vec3(cos(tunnel->yaw), sin(tunnel->yaw), 0);
    if (tunnel->ground_moves) conditions[GROUND].velocity.x = cos(tunnel->yaw);
    for (int p = FIRST_PART; p < car->variant.meshed.mesh.patch_count; ++p)
        conditions[p].counts_in_loads = true;
    return car->variant.wheels_turn ? pose_wheels(car, problem, arena, run) : FUDO_OK;
}

static Status pose_problem(Car *car, int stage, RansCase *problem, Arena *arena, Run *run)
{
    const CarSettings *settings = car->settings;
    Variant *variant = &car->variant;
    PatchCondition *conditions;
    ALLOCATE(arena, conditions, variant->meshed.mesh.patch_count);
    conditions[OUTLET].is_outlet = true;
    *problem = (RansCase){
        conditions,
        vec3(0, 0, 0),
        reynolds_of(car),
        settings->intensity,
        settings->model,
        settings->production,
        settings->coupling,
        settings->relaxation,
        settings->tolerance,
        car->duct == NO_DUCT,
        settings->max_iterations,
        .area = solved_area(car),
        .checkpoint = flow_checkpoint(&car->summary.checkpoints, car->summary.index, stage)};
    if (variant->grids.count) /* from another speed */
        TRY(poly_mesh_restore_interior(&variant->meshed.mesh, true, run));
    TRY((car->duct == NO_DUCT ? pose_tunnel : pose_duct)(car, conditions, problem, arena, run));
    return pose_cores(car, &problem->zones, arena, run);
}

static Status solve_variant(Car *car, Device *device, const RansCase *problem, Run *run)
{
    Variant *variant = &car->variant;
    const GridUnits units = {car->ref_point, car->settings->ref_length,
                             car->summary.device.factory.real_size};
    /* Blocks round a body are stretched along it, but resolve no wall. */
    const bool has_blocks = variant->meshed.blocks.nodes && car->duct == NO_DUCT;
    poly_mesh_page_out(&variant->meshed.mesh, car->summary.device.paging_folder);
    if (!variant->grids.count)
        TRY(grids_build(&variant->meshed.mesh, units,
                        has_blocks ? BY_CONDUCTANCE : rans_coarsening(&variant->meshed.mesh),
                        &variant->grids, run));
    return solve_rans(device, &variant->meshed.mesh, &variant->grids, problem, &variant->flow, run);
}

static void free_flow(Variant *variant)
{
    arena_free(&variant->flow.arena);
    arena_free(&variant->grids.arena);
    tunnel_mesh_free(&variant->meshed);
}

/* `coarser` is a copy of the car, which gets its own mesh and flow. */
static Status solve_coarser(Car *coarser, Device *device, Run *run)
{
    RansCase problem;
    Variant *variant = &coarser->variant;
    variant->meshed = (TunnelMesh){0}, variant->grids = (Grids){0}, variant->arena = (Arena){0};
    variant->tunnel.resolution /= 2, variant->tunnel.control.is_derived = true;
    TRY(generate_mesh(coarser, run));
    TRY(pose_problem(coarser, 0, &problem, &variant->arena, run));
    if (!coarser->settings->estimates_error)
        problem.tolerance = GUESS_TOLERANCE, problem.most_iterations = MOST_GUESS_ITERATIONS;
    return solve_variant(coarser, device, &problem, run);
}

/* For the estimate of the error, and on an octree for the first guess. */
static Status use_coarser(Car *car, RansCase *problem, Arena *arena, Run *run)
{
    const CarSettings *settings = car->settings;
    const bool guesses = !problem->start_rows && settings->mesher == OCTREE &&
                         car->duct == NO_DUCT && settings->resolution >= LEAST_GUESSED_RESOLUTION;
    if (!guesses && !settings->estimates_error) return FUDO_OK;
    Car coarser = *car;
    Status status = solve_coarser(&coarser, &car->summary.device,
                                  settings->estimates_error ? run : &(Run){.phases = run->phases});
    if (status == FUDO_OK && settings->estimates_error)
        car->variant.coarser = loads_on_mesh(&coarser);
    if (status == FUDO_OK && guesses)
        status = guess_from(&coarser.variant.flow, &car->variant.meshed.mesh, problem, arena, run);
    free_flow(&coarser.variant);
    arena_free(&coarser.variant.arena);

    if (status == FUDO_STOPPED) return check_for_stop(&car->summary.checkpoints, run), status;
    return settings->estimates_error ? status : FUDO_OK; /* a guess that fails is only no help */
}

static void free_variant(Variant *variant)
{
    free_flow(variant);
    arena_free(&variant->surface.arena);
    for (int c = 0; c < variant->core_count; ++c) arena_free(&variant->cores[c].surface.arena);
    arena_free(&variant->arena);
}

/* Of the point with that index. The speeds share a mesh, and the first resolves the options for
 * all.
 */
static Status prepare_variant(Car *car, int index, Run *run)
{
    const int number = index / car->settings->speed.count;
    go_to_point(car, index);
    if (car->variant.is_meshed && car->variant.number == number) return FUDO_OK;
    free_variant(&car->variant);
    car->variant = (Variant){number, .axles = {NAN, NAN}};
    TRY(load_car(car->task, car, run));
    TRY(make_mesh(car, run));
    car->variant.is_meshed = true;
    return FUDO_OK;
}

/* The points of a map start from the last. Slants do not, since near a critical angle the flow has
 * two states. */
static Status solve_point(void *job, void *point, Run *run)
{
    SCRATCH(scratch);
    Car *car = job;
    const CarSettings *settings = car->settings;
    const int index = ((const SweepPoint *)point)->index;
    const int map_size = point_count(settings) / (int)greater(settings->slant.count, 1);
    RansCase problem;
    TRY(prepare_variant(car, index, run));
    describe_car_flow(car, run);
    TRY(pose_problem(car, 1, &problem, &scratch, run));
    const bool cores_move = /* and the last flow would have their pressure jumps elsewhere */
        car->variant.core_count && (settings->ride_height.count > 1 || settings->pitch.count > 1);
    if (car->last.cells && car->last_index / map_size == index / map_size && !cores_move)
        TRY(guess_from_kept(&car->last, radians(car->at[YAW] - car->last_yaw),
                            &car->variant.meshed.mesh, &problem, &scratch, run));
    car->last.cells = 0;
    TRY(use_coarser(car, &problem, &scratch, run));
    problem.checkpoint.is_last = true;
    TRY(solve_variant(car, &car->summary.device, &problem, run));
    if (map_size == settings->speed.count || !car->variant.flow.converged) return FUDO_OK;
    car->last_index = index, car->last_yaw = car->at[YAW];
    return keep_flow(&car->variant.flow, &car->last, run);
}

static Status describe_point(void *job, void *point, Run *run)
{
    return (void)point, write_car_point(job, run);
}

static json_t *conditions(void *job, void *point, PointTitle title)
{
    snprintf(title, sizeof(PointTitle), "Point %d", ((const SweepPoint *)point)->index + 1);
    return car_conditions(job);
}

static void release_point(void *job, void *point)
{
    (void)point;
    arena_free(&((Car *)job)->variant.flow.arena);
}

/* So that the next point of a resumed map starts as it would have. */
static Status serialise_point(Record *record, void *job, Run *run)
{
    Car *car = job;
    TRY(serialise_kept_flow(record, &car->last, run));
    if (!car->last.cells) return FUDO_OK;
    SERIALISE(record, "kept.index", car->last_index);
    SERIALISE(record, "kept.yaw", car->last_yaw);
    return FUDO_OK;
}

static const Sweep CAR_SWEEP = {
    sizeof(SweepPoint), .solve = solve_point, .describe = describe_point,
    conditions,         release_point,        serialise_point};

static Status run_steps(Case *task, Car *car, Run *run)
{
    const CarSettings *settings = car->settings;
    TRY(summary_start(task, &car->summary, run));
    TRY(identify_car(task, car, run));
    TRY(prepare_variant(car, 0, run));
    TRY(read_probes(car, run));
    warn_of_unused_car_options(car, run);
    const int points = point_count(settings);
    TRY(summary_set_reference(&car->summary, settings->ref_area, settings->ref_length,
                              &settings->ref_point, run));
    TRY(summary_open_folder(task, &car->summary, settings->mesh_only ? 0 : points,
                            least_file_bytes(&car->variant.meshed.mesh) /
                                (car->variant.meshed.blocks.nodes ? 3 : 1),
                            run));
    choose_device(&car->summary, car->variant.meshed.mesh.cell_count,
                  settings->mesh_only ? 0 : points, false, CORE_SECONDS_PER_CELL, run);
    for (int index = 0; settings->mesh_only && index < points; index += settings->speed.count) {
        TRY(prepare_variant(car, index, run));
        TRY(write_car_mesh(car, run));
    }
    TRY(sweep_run(&CAR_SWEEP, car, &car->summary, 1, run));
    TRY(add_wind_averages(car, run));
    TRY(judge_car(car, run));
    TRY(write_car_report(task, car, run));
    TRY(save_octree(&car->octrees.own, &car->summary, run));
    return summary_finish(&car->summary, run);
}

static Status run_car(Case *task, Run *run)
{
    Car car = {task, .settings = task->settings};
    const Status status = run_steps(task, &car, run);
    free_variant(&car.variant);
    arena_free(&car.last.arena);
    arena_free(&car.arena);
    free_octrees(&car.octrees);
    summary_free(&car.summary);
    return status;
}

static bool is_built_in(const char *name)
{
    return vehicle_named(name) != NO_VEHICLE || duct_named(name) != NO_DUCT;
}

const Job CAR_JOB = {
    .name = "car",
    .summary = "Drag, lift and the wake of a road vehicle, in steady turbulent flow",
    .input_key = "shapes",
    .input_usage = "SHAPE...",
    .input_help = "A SHAPE is a STEP, IGES, STL, OBJ or OFF file (or its .gz), a side profile "
                  "(rows of x,y or "
                  "DXF),\n"
                  "ahmed, fastback or sedan; or one of the verification cases cavity, channel, "
                  "step, flat-plate,\n"
                  "couette and plug. With --mesh, give none.",
    .options = CAR_OPTIONS,
    .settings_size = sizeof(CarSettings),
    .is_built_in = is_built_in,
    .run = run_car,
    .splits_cells = true,
};
