/* The section of a deck job, its furniture and its grid. */
#include "geometry/sections.h"
#include "io/shapes/shape_file.h"
#include "jobs/deck/deck.h"
#include "mesh/structured/furniture.h"

#include <string.h>

static bool shares_drawing(const char *name, const DeckSettings *settings)
{
    return settings->furniture && is_same_file(name, settings->furniture);
}

/* The largest outline is the section. If the furniture is in the same drawing and no layer is named
 * for it, it is all the rest. */
static Status read_section(const Case *task, Deck *deck, Run *run)
{
    const DeckSettings *settings = deck->settings;
    const char *name = task->inputs[0];
    const bool is_shared = shares_drawing(name, settings);
    ShapeQuery query = {.layers = {settings->layer, is_shared ? settings->furniture_layer : NULL,
                                   .fuses = true, .is_deck = true}};
    Outlines outlines = {0};
    TRY(is_section_name(name) ? named_section(name, &deck->section, &deck->arena, run)
                              : outlines_read(name, false, &query, &outlines, &deck->arena, run));
    warn_if_unused(task, query.has_read_dxf, "layer", "without a DXF drawing", run);
    if (!outlines.count) return FUDO_OK;
    int largest = 0, second = -1;
    for (int k = 1; k < outlines.count; ++k)
        if (outline_area(&outlines.at[k]) > outline_area(&outlines.at[largest])) largest = k;
    deck->section = outlines.at[largest];
    memmove(outlines.at + largest, outlines.at + largest + 1,
            (--outlines.count - largest) * sizeof *outlines.at);
    for (int k = 0; k < outlines.count; ++k)
        if (second < 0 || outline_area(&outlines.at[k]) > outline_area(&outlines.at[second]))
            second = k;
    if (second < 0) return FUDO_OK;
    if (is_shared && !settings->layer && !settings->furniture_layer)
        deck->furniture = outlines;
    else
        run_say(
            run, FUDO_WARNING,
            "%s has %d outlines, and only the largest is used, on layer %s; the next has %.3g%% "
            "of its area, on layer %s. Choose with --layer, and give railings and barriers as "
            "--furniture",
            name, outlines.count + 1, deck->section.layer,
            100 * outline_area(&outlines.at[second]) / outline_area(&deck->section),
            outlines.at[second].layer);
    return FUDO_OK;
}

static Status read_furniture(const Case *task, Deck *deck, bool is_generic, Run *run)
{
    const DeckSettings *settings = deck->settings;
    const bool is_shared = shares_drawing(task->inputs[0], settings);
    ShapeQuery query = {.layers = {settings->furniture_layer, is_shared ? settings->layer : NULL,
                                   .option = "--furniture-layer"}};
    if (is_generic) {
        TRY(add_railings(&deck->section, &deck->furniture, &deck->arena, run));
        run_say(
            run, FUDO_NOTE,
            "Furniture: generic barriers 1.1 m high, at each edge of the road and at mid-width");
    } else if (settings->furniture) {
        if (!deck->furniture.count)
            TRY(outlines_read(settings->furniture, true, &query, &deck->furniture, &deck->arena,
                              run));
        run_say(run, FUDO_NOTE, "Furniture: %d outline%s from %s", deck->furniture.count,
                deck->furniture.count == 1 ? "" : "s", settings->furniture);
    }
    warn_if_unused(task, query.has_read_dxf, "furniture-layer",
                   "without a DXF drawing as --furniture", run);
    return FUDO_OK;
}

static void measure_in_widths(const Deck *deck, Outline *outline)
{
    for (int i = 0; i < outline->count; ++i)
        outline->points[i] = scaled(minus(outline->points[i], deck->origin), 1 / deck->width);
}

Status load_section(const Case *task, Deck *deck, Run *run)
{
    DeckSettings *settings = deck->settings;
    if (task->input_count > 1)
        return BAD_INPUT(run, "deck takes one section; give further outlines as --furniture");
    if (settings->furniture_layer && !settings->furniture && has_suffix(task->inputs[0], ".dxf"))
        settings->furniture = task->inputs[0];
    TRY(read_section(task, deck, run));
    const bool is_generic = settings->furniture && !strcmp(settings->furniture, "railings");
    TRY(read_furniture(task, deck, is_generic, run));
    resolve(&settings->porosity, is_generic ? 0.6 : 0);
    if (settings->screen == AUTOMATIC) settings->screen = is_generic ? ROUND_SCREEN : SHARP_SCREEN;

    const Box box = outline_bounds(&deck->section);
    List *point = &settings->ref_point;
    deck->origin = point->count ? vec3(point->at[0], point->at[1], 0) : box_centre(box);
    *point = (List){2, {deck->origin.x, deck->origin.y}};
    deck->width = box_size(box).x;
    deck->depth = box_size(box).y / deck->width;
    measure_in_widths(deck, &deck->section);
    for (int k = 0; k < deck->furniture.count; ++k) measure_in_widths(deck, &deck->furniture.at[k]);
    run_say(run, FUDO_NOTE,
            "Section: width B %g and depth H %g, wind along +x, moments about (%g, %g)",
            deck->width, box_size(box).y, deck->origin.x, deck->origin.y);
    return summary_set(&deck->summary, "reference",
                       json_pack("{sf sf s[ff]}", "width", deck->width, "depth", box_size(box).y,
                                 "point", deck->origin.x, deck->origin.y),
                       run);
}

static Status place_furniture(Deck *deck, Run *run)
{
    double *drag;
    if (!deck->furniture.count) return FUDO_OK;
    ALLOCATE(&deck->arena, drag, block_size(&deck->block));
    deck->grids.drag = drag;
    const double loss = screen_loss(deck->settings->screen, deck->settings->porosity);
    for (const Outline *part = deck->furniture.at;
         part < deck->furniture.at + deck->furniture.count; ++part) {
        const double wetted = add_furniture_drag(&deck->block, part, loss, drag);
        const Box box = outline_bounds(part);
        if (wetted < 0.05 || distance_to_box(outline_bounds(&deck->section), box_centre(box)) > 2)
            return BAD_INPUT(run,
                             "%s:%d: this outline lies inside the section or far from it; draw "
                             "both in the same unit and place",
                             deck->settings->furniture, part->lines[0]);
    }
    return FUDO_OK;
}

Status mesh_section(const Case *task, Deck *deck, OGridPlan plan, Run *run)
{
    PHASE("O-grid");
    const double start = clock_seconds();
    Vec3 trouble;
    const Status status =
        o_grid_build(&deck->section, plan, &deck->block, &trouble, &deck->arena, run);
    trouble = in_drawing(deck, trouble);
    if (status == FUDO_BAD_INPUT)
        run_locate_error(run, isnan(trouble.x) ? "%s" : "%s, near (%.4g, %.4g)", task->inputs[0],
                         trouble.x, trouble.y);
    TRY(status);
    deck->grids = (LineGrids){&deck->block, .smagorinsky = deck->settings->model ? 0.1 : 0,
                              .real_size = deck->summary.device.factory.real_size};
    TRY(place_furniture(deck, run));
    if (deck->test_count) TRY(line_grids_build(&deck->grids, run));
    deck->summary.mesh_seconds = clock_seconds() - start;

    double least = INFINITY;
    for (int cell = 0; cell < plan.around * plan.outward; ++cell) {
        Vec3 corners[4];
        block_cell(&deck->block, cell % plan.around, cell / plan.around, corners);
        least = lesser(least, polygon_area(corners, 4));
    }
    run_say(run, FUDO_NOTE, "Grid: %s, from %.3g B at the wall out to %g B; time step %g B/U",
            deck->settings->grid, plan.wall_spacing, plan.far_field, deck->settings->time_step);
    return summary_set(&deck->summary, "mesh",
                       json_pack("{si si si sf}", "cells", plan.around * plan.outward, "ni",
                                 deck->block.nx, "nj", deck->block.ny, "least_volume",
                                 least * deck->width * deck->width),
                       run);
}
