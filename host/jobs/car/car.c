/* Steady turbulent flow round a vehicle, from its surface or its side profile. */
#include "jobs/car/car.h"

/* At the peak of a run in single precision, with some to spare. */
static const double BYTES_PER_CELL[] = {[OCTREE] = 1400, [MULTIBLOCK] = 1400, [VORONOI] = 2400};

/* The step's inflow, which its boundary layers bring to the reference speed at the step. */
static const double STEP_INFLOW = 0.945;

/* For a first guess from the mesh of half the resolution. */
static const double GUESS_TOLERANCE = 0.02;
enum { MOST_GUESS_ITERATIONS = 60, LEAST_GUESSED_RESOLUTION = 64 };

static Status warn_of_mesh(const Car *car, const MeshQuality *quality, Run *run)
{
    const Tunnel *tunnel = &car->trial.tunnel;
    const double size = wall_size_of(tunnel), clearance = car->settings->clearance;
    if (car->settings->mesher != MULTIBLOCK && tunnel->has_ground && clearance > 0.1 * size &&
        clearance < 3 * size)
        run_say(
            run, FUDO_WARNING,
            "the gap under the body is only %.2g cells high, and may be closed; raise --resolution",
            clearance / size);
    Leak leak = car->trial.made.leak;
    if (tunnel->is_halved) leak.surface_area /= 2;
    if (car->settings->mesher == OCTREE || leak.flooded_area > 0.05 * quality->wall_area)
        return warn_of_leak(&car->drawing, &leak, quality->wall_area, car->settings->mesh_only,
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
    if (!mesh_is_valid(quality))
        return FAILURE(run, "the mesh has an open or inverted cell; try another --resolution");
    if (quality->wall_faces < 8)
        return BAD_INPUT(run, "the body is smaller than the cells; raise --resolution");
    return car->duct == NO_DUCT ? warn_of_mesh(car, quality, run) : FUDO_OK;
}

static Status generate_mesh(Car *car, Run *run)
{
    const CarSettings *settings = car->settings;
    Trial *trial = &car->trial;
    const double bytes =
        BYTES_PER_CELL[settings->mesher] * (settings->common.precision == DOUBLE ? 1.6 : 1);
    trial->tunnel.most_cells = lesser(memory_available() / bytes, MOST_CELLS);
    return car->duct == NO_DUCT ? tunnel_mesh(&trial->surface, &trial->profile, &trial->tunnel,
                                              settings->mesher, &trial->made, run)
                                : duct_mesh(car->duct, settings->mesher, settings->resolution,
                                            trial->tunnel.most_cells, &trial->made, run);
}

static Status make_mesh(Car *car, Run *run)
{
    const PolyMesh *mesh = &car->trial.made.mesh;
    const bool is_given = car->settings->drawing.mesh;
    const double start = clock_seconds();
    if (!is_given) TRY(generate_mesh(car, run));
    MeshQuality quality = mesh_quality(mesh);
    add_up_walls(mesh, first_load_patch(car), &quality);
    if (!is_given) TRY(check_mesh(car, &quality, run));
    car->summary.mesh_seconds += clock_seconds() - start;
    run_say(run, FUDO_NOTE, "Mesh: %d cells and %d wall faces (%.2f s)", mesh->cell_count,
            quality.wall_faces, clock_seconds() - start);
    return summary_set(&car->summary, "mesh", mesh_facts(mesh, &quality, car->settings->resolution),
                       run);
}

/* Returns the wind. */
static Vec3 set_conditions(const Car *car, PatchCondition *conditions)
{
    const Tunnel *tunnel = &car->trial.tunnel;
    const double speed = car->duct == CAVITY ? 0 : car->duct == STEP ? STEP_INFLOW : 1;
    conditions[INLET].velocity = scaled(vec3(cos(tunnel->yaw), sin(tunnel->yaw), 0), speed);
    conditions[OUTLET].is_outlet = true;
    if (tunnel->ground_moves) conditions[GROUND].velocity.x = cos(tunnel->yaw);
    if (car->duct == CAVITY) conditions[ROOF].velocity.x = 1;
    for (int p = first_load_patch(car); p < car->trial.made.mesh.patch_count; ++p)
        conditions[p].counts_in_loads =
            car->duct == NO_DUCT || p == (car->duct == CAVITY ? ROOF : FLOOR);
    return conditions[INLET].velocity;
}

static Status pose_problem(Car *car, int stage, RansCase *problem, Run *run)
{
    const CarSettings *settings = car->settings;
    PatchCondition *conditions;
    ALLOCATE(&car->trial.arena, conditions, car->trial.made.mesh.patch_count);
    *problem =
        (RansCase){conditions,
                   set_conditions(car, conditions),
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
                   .bookmark = bookmark_of(&car->summary.checkpoints, car->summary.index, stage)};
    return FUDO_OK;
}

static Status solve_trial(Car *car, const RansCase *problem, Run *run)
{
    Trial *trial = &car->trial;
    const double start = clock_seconds();
    const GridUnits units = {car->ref_point, car->settings->ref_length,
                             car->summary.device.backend->real_size};
    if (trial->grids.count) /* from another speed */
        TRY(poly_mesh_restore(&trial->made.mesh, true, run));
    else
        TRY(grids_build(&trial->made.mesh, units, BY_CONDUCTANCE, &trial->grids, run));
    TRY(solve_rans(&car->summary.device, &trial->made.mesh, &trial->grids, problem, &trial->flow,
                   run));
    car->summary.solve_seconds += clock_seconds() - start;
    return FUDO_OK;
}

static void free_flow(Trial *trial)
{
    arena_free(&trial->flow.arena);
    arena_free(&trial->grids.arena);
    tunnel_mesh_free(&trial->made);
}

/* `coarser` is a copy of the car, which gets its own mesh and flow. */
static Status solve_coarser(Car *coarser, Run *run)
{
    RansCase problem;
    Trial *trial = &coarser->trial;
    trial->made = (TunnelMesh){0}, trial->grids = (Grids){0}, trial->arena = (Arena){0};
    trial->tunnel.resolution /= 2;
    TRY(generate_mesh(coarser, run));
    TRY(pose_problem(coarser, 0, &problem, run));
    if (!coarser->settings->estimates_error)
        problem.tolerance = GUESS_TOLERANCE, problem.most_iterations = MOST_GUESS_ITERATIONS;
    return solve_trial(coarser, &problem, run);
}

/* For the estimate of the error, and on an octree for the first guess. */
static Status use_coarser(Car *car, RansCase *problem, Run *run)
{
    const CarSettings *settings = car->settings;
    const bool guesses = settings->mesher == OCTREE && car->duct == NO_DUCT &&
                         settings->resolution >= LEAST_GUESSED_RESOLUTION;
    if (!guesses && !settings->estimates_error) return FUDO_OK;
    const double start = clock_seconds();
    Car coarser = *car;
    Status status =
        solve_coarser(&coarser, settings->estimates_error ? run : &(Run){.phases = run->phases});
    if (status == FUDO_OK && settings->estimates_error)
        car->trial.coarser = loads_on_mesh(&coarser);
    if (status == FUDO_OK && guesses)
        status =
            guess_from(&coarser.trial.flow, &car->trial.made.mesh, problem, &car->trial.arena, run);
    free_flow(&coarser.trial);
    arena_free(&coarser.trial.arena);
    car->summary.solve_seconds += clock_seconds() - start;
    if (status == FUDO_STOPPED) return check_for_stop(&car->summary.checkpoints, run), status;
    return settings->estimates_error ? status : FUDO_OK; /* a guess that fails is only no help */
}

static void free_trial(Trial *trial)
{
    free_flow(trial);
    arena_free(&trial->surface.arena);
    arena_free(&trial->arena);
    *trial = (Trial){.slant = trial->slant};
}

static Status solve_point(Car *car, Run *run)
{
    RansCase problem;
    TRY(check_for_stop(&car->summary.checkpoints, run));
    describe_car_flow(car, run);
    TRY(pose_problem(car, 1, &problem, run));
    TRY(use_coarser(car, &problem, run));
    return solve_trial(car, &problem, run);
}

static Status prepare_trial(const Case *task, Car *car, Run *run)
{
    TRY(load_car(task, car, run));
    TRY(make_mesh(car, run));
    car->trial.is_meshed = true;
    return FUDO_OK;
}

static Status make_point(const Case *task, Car *car, int index, Run *run)
{
    Summary *summary = &car->summary;
    Status status = car->trial.is_meshed ? FUDO_OK : prepare_trial(task, car, run);
    TRY(summary_begin_point(summary, index, run));
    if (status == FUDO_OK) status = solve_point(car, run);
    char title[32];
    snprintf(title, sizeof title, "Point %d", index + 1);
    TRY(status == FUDO_OK ? write_car_point(car, run)
                          : summary_fail_point(summary, status, title, car_conditions(car), run));
    arena_free(&car->trial.flow.arena);
    if (!car->trial.is_meshed) free_trial(&car->trial);
    return summary_keep_point(summary, NULL, NULL, run);
}

/* The speeds share the trial's mesh. The first trial resolves the options for all. */
static Status run_trial(const Case *task, Car *car, int number, Run *run)
{
    const CarSettings *settings = car->settings;
    const int speeds = settings->speed.count;
    if (number == 0 || settings->mesh_only) TRY(prepare_trial(task, car, run));
    if (number == 0) {
        TRY(summary_set_reference(&car->summary, settings->ref_area, settings->ref_length,
                                  &settings->ref_point, run));
        TRY(summary_open_folder(
            task, &car->summary,
            settings->mesh_only ? 0 : speeds * (int)greater(settings->slant.count, 1),
            least_file_bytes(&car->trial.made.mesh) / (car->trial.made.blocks.nodes ? 3 : 1), run));
    }
    if (settings->mesh_only) return write_car_mesh(car, run);
    for (int k = 0; k < speeds; ++k) {
        bool lacks;
        car->speed = settings->speed.at[k];
        TRY(summary_lacks_point(&car->summary, number * speeds + k, NULL, NULL, &lacks, run));
        if (lacks) TRY(make_point(task, car, number * speeds + k, run));
    }
    return FUDO_OK;
}

static Status run_steps(Case *task, Car *car, Run *run)
{
    const List *slants = &car->settings->slant;
    TRY(summary_start(task, &car->summary, run));
    TRY(identify_car(task, car, run));
    for (int i = 0; i == 0 || i < slants->count; ++i) {
        car->trial = (Trial){.slant = slants->count ? slants->at[i] : NAN};
        const Status status = run_trial(task, car, i, run);
        free_trial(&car->trial);
        TRY(status);
    }
    TRY(summary_collect(&car->summary, NULL, NULL, run));
    TRY(write_car_report(task, car, run));
    return summary_finish(&car->summary, run);
}

static Status run_car(Case *task, Run *run)
{
    Car car = {.settings = task->settings};
    const Status status = run_steps(task, &car, run);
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
    .input_help =
        "A SHAPE is an STL or OBJ file (or its .gz), a side profile (rows of x,y or "
        "DXF), ahmed, fastback or\n"
        "sedan; or one of the verification cases cavity, channel and step. With --mesh, give none.",
    .options = CAR_OPTIONS,
    .settings_size = sizeof(CarSettings),
    .is_built_in = is_built_in,
    .run = run_car,
    .splits_cells = true,
};
