/* Steady compressible flow round a body, from its surface alone. */
#include "jobs/wing/aircraft/aircraft.h"

#include "analysis/adapt.h"
#include "jobs/body/gap_report.h"
#include "jobs/body/shape_checks.h"

/* Roughly what one CPU core takes for a cell of one point, for --device auto. */
static const double CORE_SECONDS_PER_CELL = 10e-6, VISCOUS_CORE_SECONDS_PER_CELL = 40e-6;

/* At the peak of a run in single precision, with some to spare. */
static const double BYTES_PER_CELL = 900, VISCOUS_BYTES_PER_CELL = 1100;

/* The reference length, unless --mesh-like gives another for the cells. */
static double mesh_length(const Wing *wing)
{
    return wing->control.like ? wing->control.like->frame.length : wing->settings->ref_length;
}

/* What the body's tail sweeps as the wind carries it downstream, at any of the angles. */
static Box wake_of(const Wing *wing)
{
    const WingSettings *settings = wing->settings;
    const KeptOctree *like = wing->control.like;
    const double chord = mesh_length(wing), length = settings->wake * chord;
    Box tail = like ? like->frame.body : surface_bounds(&wing->surface), wake = empty_box();
    if (length == 0) return (Box){0};
    tail.low.x = tail.high.x - chord / 2;
    for (int d = 1; d < wing->surface.dim; ++d) {
        tail.low.at[d] -= chord / 4;
        tail.high.at[d] += chord / 4;
    }
    for (int k = 0, count = settings->alpha.count; k < count * settings->beta.count; ++k) {
        const double alpha = settings->alpha.at[k % count], beta = settings->beta.at[k / count];
        const Vec3 drift = scaled(wing_case(wing, 0, alpha, beta).drag, length);
        wake = box_with(box_with(wake, plus(tail.low, drift)), plus(tail.high, drift));
    }
    return box_with(box_with(wake, tail.low), tail.high);
}

void free_level(MeshLevel *level)
{
    arena_free(&level->grids.arena);
    arena_free(&level->mesh.arena);
    *level = (MeshLevel){0};
}

static FreeAir air_of(const Wing *wing)
{
    const WingSettings *settings = wing->settings;
    const double bytes = (has_viscosity(settings) && !settings->mesh_only ? VISCOUS_BYTES_PER_CELL
                                                                          : BYTES_PER_CELL) *
                         (settings->common.precision == DOUBLE ? 1.6 : 1);
    return (FreeAir){mesh_length(wing),
                     settings->resolution,
                     wing->drawing.symmetry_axis ? wing->drawing.symmetry_axis : NO_AXIS,
                     lesser(memory_available() / bytes, MOST_CELLS),
                     wake_of(wing),
                     .wall = settings->wall,
                     .layers = wing->layers,
                     .is_viscous = has_viscosity(settings),
                     .has_deep_layers = wing->has_deep_layers,
                     .control = wing->control};
}

Status mesh_wing(Wing *wing, int halvings, const GasFlow *flow, MeshLevel *level, Run *run)
{
    SCRATCH(scratch);
    const double start = clock_seconds();
    FreeAir air = air_of(wing);
    Refinement *refinements = NULL;
    Leak leak = {0};
    if (!wing->sized.tree.count)
        TRY(free_air_sizes(&wing->surface, &air, &wing->sized, &wing->surface.arena, run));
    if (flow) TRY(refinements_of_flow(flow, &refinements, &air.refinement_count, &scratch, run));
    air.refinements = refinements, air.halvings = halvings;
    if (has_viscosity(wing->settings)) air.layers = coarser_layers(air.layers, halvings);
    air.control.is_derived = flow || halvings;
    TRY(refine_slipstreams(wing, mesh_length(wing) / wing->settings->resolution, &air, &scratch,
                           run));
    const Status status = free_air_mesh(&wing->surface, &wing->sized, &air, &level->mesh,
                                        &level->quality, &leak, run);
    if (status == FUDO_FAILED && leak.is_sealed) /* the likelier cause of a bad cell */
        return check_for_leak(&wing->drawing, &leak, 0, false, run);
    TRY(status);
    if (!halvings)
        TRY(find_unresolved(&wing->sized.narrow, &level->mesh, &level->unresolved,
                            &level->mesh.arena, run));
    wing->summary.mesh_seconds += clock_seconds() - start;
    return check_for_leak(&wing->drawing, &leak, level->quality.wall_area,
                          wing->settings->mesh_only, run);
}

Status record_wing_mesh(Wing *wing, const MeshLevel *level, Run *run)
{
    json_t *facts = mesh_facts(&level->mesh, &level->quality, wing->settings->resolution);
    TRY(summary_set(&wing->summary, "mesh",
                    with_layer_facts(facts, &level->mesh.layers, &wing->drawing), run));
    return report_gaps(&wing->drawing, &level->unresolved, &wing->summary, run);
}

static void free_levels(Wing *wing)
{
    free_level(&wing->plain);
    for (int s = 0; s < COUNT_OF(wing->coarse); ++s) free_level(&wing->coarse[s]);
    for (int s = 0; s < COUNT_OF(wing->adapted); ++s) free_level(&wing->adapted[s]);
}

/* On the undeflected shape's octree, so that the meshes differ only at the controls. */
Status deflect_wing(Wing *wing, const Deflections *deflections, Run *run)
{
    bool is_same = wing->plain.mesh.cell_count;
    for (int c = 0; c < wing->control_count; ++c)
        is_same &= deflections->at[c] == wing->deflected.at[c];
    if (is_same) return FUDO_OK;
    free_levels(wing);
    arena_free(&wing->surface.arena);
    wing->sized = (SizedSurface){0};
    wing->previous.mach = 0;
    wing->deflected = *deflections;
    wing->control.like = &wing->octrees.own, wing->control.kept = NULL;
    Status status = deflect_surface(wing, deflections, &wing->surface, run);
    if (status == FUDO_OK) status = mesh_wing(wing, 0, NULL, &wing->plain, run);
    if (status == FUDO_OK && !wing->settings->mesh_only)
        status = lay_out_sequence(wing, starts_from_last_point(wing), run);
    if (status != FUDO_OK) free_levels(wing);
    return status;
}

static Status prepare_mesh(Wing *wing, Run *run)
{
    MeshLevel *plain = &wing->plain;
    const WingSettings *settings = wing->settings;
    if (settings->drawing.mesh) {
        plain->quality = mesh_quality(&plain->mesh);
    } else {
        const FreeAir air = air_of(wing);
        TRY(control_mesh(&settings->octree, &wing->drawing, &wing->surface,
                         free_air_frame(&wing->surface, &air), &wing->octrees, &wing->control,
                         run));
        heed_adaptation(settings->adapt && !settings->mesh_only, &wing->octrees, run);
        if (settings->wall == FITTED)
            TRY(choose_wing_layers(wing, mesh_length(wing) / settings->resolution, run));
        TRY(mesh_wing(wing, 0, NULL, plain, run));
        describe_layers(&plain->mesh, wing->layers, &wing->drawing, run);
        TRY(warn_of_unwetted(&wing->surface, &plain->mesh, -INFINITY, run));
        TRY(warn_of_facets(&wing->surface, mesh_length(wing) / settings->resolution, run));
    }
    run_say(run, FUDO_NOTE, "Mesh: %d cells and %d wall faces (%.2f s)", plain->mesh.cell_count,
            plain->quality.wall_faces, wing->summary.mesh_seconds);
    if (settings->mesh_only) {
        const Deflections first = deflections_of(wing, 0);
        TRY(deflect_wing(wing, &first, run));
    }
    return record_wing_mesh(wing, plain, run);
}

static Status run_steps(Case *task, Wing *wing, Run *run)
{
    const WingSettings *settings = wing->settings;
    TRY(summary_start(task, &wing->summary, run));
    TRY(load_wing(task, wing, run));
    TRY(resolve_viscosity(wing, run));
    warn_of_unused_wing_options(task, wing, run);
    TRY(summary_set_reference(&wing->summary, settings->ref_area, settings->ref_length,
                              &settings->ref_point, run));
    TRY(check_aircraft(wing, run));
    TRY(describe_references(wing, run));
    TRY(prepare_mesh(wing, run));
    TRY(check_wall_spacing(wing, run));
    warn_of_regime(wing, run);
    TRY(warn_of_shape(wing, run));
    const int points = settings->mesh_only ? 0 : (int)wing_point_count(wing);
    TRY(summary_open_folder(task, &wing->summary, points, least_file_bytes(&wing->plain.mesh),
                            run));
    choose_device(
        &wing->summary, wing->plain.mesh.cell_count, points, wing->plain.mesh.dim == 2,
        (has_viscosity(settings) ? VISCOUS_CORE_SECONDS_PER_CELL : CORE_SECONDS_PER_CELL) *
            pow(1 + settings->adapt, 2),
        run);
    TRY(settings->mesh_only ? write_wing_mesh(task, wing, run) : solve_wing_points(wing, run));
    TRY(judge_wing(wing, run));
    TRY(write_wing_report(task, wing, run));
    TRY(save_octree(&wing->octrees.own, &wing->summary, run));
    return summary_finish(&wing->summary, run);
}

static Status run_wing(Case *task, Run *run)
{
    Wing wing = {.settings = task->settings};
    const Status status = run_steps(task, &wing, run);
    free_levels(&wing);
    arena_free(&wing.arena);
    arena_free(&wing.undeflected.arena);
    arena_free(&wing.surface.arena);
    free_octrees(&wing.octrees);
    summary_free(&wing.summary);
    return status;
}

const Job WING_JOB = {
    .name = "wing",
    .summary = "Flow round an airfoil or an aircraft up to Mach 3, inviscid or viscous",
    .input_key = "shapes",
    .input_usage = "SHAPE...",
    .input_help =
        "A SHAPE is a STEP, IGES, STL, OBJ or OFF file (or its .gz), outlines (Selig, Lednicer, "
        "x,y or DXF),\n"
        "nacaXXXX(X), onera-m6 or wing-body. With --mesh, give none.",
    .options = WING_OPTIONS,
    .settings_size = sizeof(WingSettings),
    .is_built_in = is_built_in_wing,
    .run = run_wing,
    .splits_cells = true,
};
