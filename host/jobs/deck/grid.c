/* The grid of a deck job, with its furniture. */
#include "jobs/deck/deck.h"
#include "mesh/structured/furniture.h"

static Status place_furniture(Deck *deck, Run *run)
{
    double *drag;
    if (!deck->furniture.count) return FUDO_OK;
    ALLOCATE(&deck->arena, drag, block_size(&deck->mesh.block));
    deck->grids.drag = drag;
    const double loss = screen_loss(deck->settings->screen, deck->settings->porosity);
    for (const Outline *part = deck->furniture.at;
         part < deck->furniture.at + deck->furniture.count; ++part) {
        const double wetted = add_furniture_drag(&deck->mesh.block, part, loss, drag);
        const Box box = outline_bounds(part);
        if (wetted < 0.05 || distance_to_box(deck->girders, box_centre(box)) > 2)
            return BAD_INPUT(run,
                             "%s:%d: this outline lies inside the section or far from it; draw "
                             "both in the same unit and place",
                             deck->settings->furniture, part->lines[0]);
    }
    return FUDO_OK;
}

static Status state_model(Deck *deck, Run *run)
{
    static const char *const NAMES[] = {"none", "smagorinsky", "k-omega-sst"};
    const DeckSettings *settings = deck->settings;
    run_say(run, FUDO_NOTE,
            settings->model == SST_MODEL
                ? "Turbulence model: %s, at Re %g on B, in a wind of %g%% turbulence"
                : "Turbulence model: %s, at Re %g on B",
            NAMES[settings->model], settings->reynolds, 100 * settings->intensity);
    return summary_set(&deck->summary, "model", json_string(NAMES[settings->model]), run);
}

Status mesh_section(const Case *task, Deck *deck, OGridPlan plan, Run *run)
{
    PHASE("O-grid");
    const double start = clock_seconds();
    Vec3 trouble;
    const Status status =
        o_grid_build(&deck->bodies, plan, &deck->mesh, &trouble, &deck->arena, run);
    trouble = in_drawing(deck, trouble);
    if (status == FUDO_BAD_INPUT)
        run_locate_error(run, isnan(trouble.x) ? "%s" : "%s, near (%.4g, %.4g)", task->inputs[0],
                         trouble.x, trouble.y);
    TRY(status);
    DeckSettings *settings = deck->settings;
    plan.around = deck->mesh.block.nx - 1, plan.outward = deck->mesh.block.ny - 1;
    NEED(settings->grid = arena_print(&deck->arena, "%dx%d", plan.around + 1, plan.outward + 1));
    deck->grids = (LineGrids){&deck->mesh, .smagorinsky = settings->model == SMAGORINSKY ? 0.1 : 0,
                              deck->summary.device.factory.real_size, settings->model == SST_MODEL};
    TRY(place_furniture(deck, run));
    if (deck->test_count) TRY(line_grids_build(&deck->grids, run));
    deck->summary.mesh_seconds = clock_seconds() - start;

    double least = INFINITY;
    for (int cell = 0; cell < plan.around * plan.outward; ++cell) {
        Vec3 corners[4];
        block_cell(&deck->mesh.block, cell % plan.around, cell / plan.around, corners);
        least = lesser(least, polygon_area(corners, 4));
    }
    run_say(run, FUDO_NOTE, "Grid: %s, from %.3g B at the wall out to %g B; time step %g B/U",
            deck->settings->grid, plan.wall_spacing, plan.far_field, deck->settings->time_step);
    if (deck->test_count) TRY(state_model(deck, run));
    return summary_set(&deck->summary, "mesh",
                       json_pack("{si si si sf}", "cells", plan.around * plan.outward, "ni",
                                 deck->mesh.block.nx, "nj", deck->mesh.block.ny, "least_volume",
                                 least * deck->width * deck->width),
                       run);
}
