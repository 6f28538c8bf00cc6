/* The bodies of a deck job, and its furniture. */
#include "geometry/built_in/sections.h"
#include "io/shapes/shape_file.h"
#include "jobs/deck/deck.h"
#include "mesh/structured/furniture.h"

#include <stdlib.h>
#include <string.h>

static bool shares_drawing(const char *name, const DeckSettings *settings)
{
    return settings->furniture && is_same_file(name, settings->furniture);
}

/* A body of this share of the largest's area counts for B and H, and gets generic railings. */
static const double GIRDER_SHARE = 0.1;

static int by_falling_area(const void *a, const void *b)
{
    return ascending(&(double){outline_area(b)}, &(double){outline_area(a)});
}

static int from_upwind(const void *a, const void *b)
{
    const Vec3 first = outline_bounds(a).low, second = outline_bounds(b).low;
    return first.x != second.x ? ascending(&first.x, &second.x) : ascending(&first.y, &second.y);
}

/* The first body that the outline touches, holds or lies in; or NULL. */
static const Outline *body_met(const Deck *deck, const Outline *outline)
{
    for (const Outline *body = deck->bodies.at; body < deck->bodies.at + deck->bodies.count; ++body)
        if (outlines_touch(body, outline) || outline_encloses(body, outline) ||
            outline_encloses(outline, body))
            return body;
    return NULL;
}

static Status add_body(Deck *deck, const char *name, const Outline *outline, Run *run)
{
    Outline *body;
    if (deck->bodies.count == MOST_BODIES)
        return BAD_INPUT(
            run,
            "%s:%d: there are over %d bodies; give railings and other open work as --furniture",
            name, outline->lines[0], MOST_BODIES);
    if (body_met(deck, outline))
        return BAD_INPUT(run,
                         "%s:%d: this outline touches another body, or lies in it. Draw the two as "
                         "one outline, leave air between them, or give it as --furniture",
                         name, outline->lines[0]);
    TRY(outlines_add(&deck->bodies, &body, &deck->arena, run));
    *body = *outline;
    return FUDO_OK;
}

/* A drawing holds much besides its section. So a second outline is a body only if it lies apart,
 * and is on a layer that was asked for, or else is a girder beside the largest, on its layer. */
static bool is_body(const Deck *deck, const Outline *largest, const Outline *outline)
{
    if (!outline->layer) return !outline_encloses(largest, outline);
    const Box box = outline_bounds(largest), own = outline_bounds(outline);
    const bool is_beside =
        own.low.y < box.high.y && own.high.y > box.low.y &&
        greater(own.low.x - box.high.x, box.low.x - own.high.x) < 2 * box_size(box).x;
    return (deck->settings->layer ||
            (is_beside && !strcmp(outline->layer, largest->layer) &&
             outline_area(outline) > GIRDER_SHARE * outline_area(largest))) &&
           !body_met(deck, outline);
}

/* If the furniture is in the same drawing and no layer is named for it, it is all that is no body.
 */
static Status read_bodies(const char *name, Deck *deck, bool *has_read_dxf, Run *run)
{
    const DeckSettings *settings = deck->settings;
    const bool is_shared = shares_drawing(name, settings);
    ShapeQuery query = {.layers = {settings->layer, is_shared ? settings->furniture_layer : NULL,
                                   .fuses = true, .is_deck = true}};
    Outlines all = {0}, rest = {0};
    Outline *added;
    if (is_section_name(name)) TRY(outlines_add(&all, &added, &deck->arena, run));
    TRY(all.count ? named_section(name, all.at, &deck->arena, run)
                  : outlines_read(name, true, &query, &all, &deck->arena, run));
    *has_read_dxf |= query.has_read_dxf;
    qsort(all.at, all.count, sizeof *all.at, by_falling_area);
    for (int k = 0; k < all.count; ++k) {
        if (!k || is_body(deck, all.at, &all.at[k])) {
            TRY(add_body(deck, name, &all.at[k], run));
            continue;
        }
        TRY(outlines_add(&rest, &added, &deck->arena, run));
        *added = all.at[k];
    }
    if (!rest.count) return FUDO_OK;
    if (!rest.at->layer)
        run_say(run, FUDO_WARNING, "%s:%d: this outline lies in another, which is taken as solid",
                name, rest.at->lines[0]);
    else if (is_shared && !settings->layer && !settings->furniture_layer)
        deck->furniture = rest;
    else if (settings->layer && outlines_touch(all.at, rest.at))
        run_say(run, FUDO_WARNING,
                "%s has %d outlines, and one with %.3g%% of the largest's area, on layer %s, "
                "touches it "
                "and is left out. Draw the two as one outline, leave air between them, or give it "
                "as --furniture",
                name, all.count, 100 * outline_area(rest.at) / outline_area(all.at),
                rest.at->layer);
    else
        run_say(run, FUDO_WARNING,
                "%s has %d outlines, and only the largest%s used, on layer %s; the next has %.3g%% "
                "of its area, on layer %s. Name the layers of all bodies in --layer, and give "
                "railings and what else touches them as --furniture",
                name, all.count, all.count > rest.count + 1 ? " that lie apart are" : " is",
                all.at->layer, 100 * outline_area(rest.at) / outline_area(all.at), rest.at->layer);
    return FUDO_OK;
}

static bool is_girder(const Deck *deck, const Outline *body)
{
    for (int b = 0; b < deck->bodies.count; ++b)
        if (outline_area(body) < GIRDER_SHARE * outline_area(&deck->bodies.at[b])) return false;
    return true;
}

static Status add_generic_railings(Deck *deck, Run *run)
{
    int girders = 0;
    for (int b = 0; b < deck->bodies.count; ++b) girders += is_girder(deck, &deck->bodies.at[b]);
    for (int b = 0; b < deck->bodies.count; ++b)
        if (is_girder(deck, &deck->bodies.at[b]))
            TRY(add_railings(&deck->bodies.at[b], girders == 1, &deck->furniture, &deck->arena,
                             run));
    run_say(run, FUDO_NOTE, "Furniture: generic barriers 1.1 m high, at each edge of %s",
            girders == 1 ? "the road and at mid-width" : "each girder's road");
    return FUDO_OK;
}

static Status read_furniture(const Case *task, Deck *deck, bool is_generic, Run *run)
{
    const DeckSettings *settings = deck->settings;
    const bool is_shared = shares_drawing(task->inputs[0], settings);
    ShapeQuery query = {.layers = {settings->furniture_layer, is_shared ? settings->layer : NULL,
                                   .option = "--furniture-layer"}};
    if (is_generic) {
        TRY(add_generic_railings(deck, run));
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

/* The marks of two units, of a misplaced body, and of a stray blank line. */
static void warn_of_odd_bodies(const Deck *deck, Run *run)
{
    const Outline *bodies = deck->bodies.at;
    for (int b = 1; b < deck->bodies.count; ++b) {
        const Box first = outline_bounds(&bodies[b - 1]), second = outline_bounds(&bodies[b]);
        const double larger = greater(longest_side(first), longest_side(second)),
                     gap = second.low.x - first.high.x;
        if (lesser(longest_side(first), longest_side(second)) < 0.003 * larger)
            run_say(run, FUDO_WARNING,
                    "of bodies %d and %d, one is a speck beside the other; check their units", b,
                    b + 1);
        else if (!is_girder(deck, &bodies[b - 1]) || !is_girder(deck, &bodies[b]))
            continue;
        else if (gap > 10 * larger)
            run_say(run, FUDO_WARNING,
                    "bodies %d and %d lie %.3g of their sizes apart, and the width B spans both", b,
                    b + 1, gap / larger);
        else if (gap < -0.5 * larger)
            run_say(run, FUDO_WARNING,
                    "body %d lies over or under body %d, with air between them; if "
                    "they are one girder, take the blank line out of its rows",
                    b, b + 1);
    }
}

static void measure_in_widths(const Deck *deck, Outline *outline)
{
    for (int i = 0; i < outline->count; ++i)
        outline->points[i] = scaled(minus(outline->points[i], deck->origin), 1 / deck->width);
}

Status load_section(const Case *task, Deck *deck, Run *run)
{
    DeckSettings *settings = deck->settings;
    bool has_read_dxf = false;
    if (settings->furniture_layer && !settings->furniture && has_suffix(task->inputs[0], ".dxf"))
        settings->furniture = task->inputs[0];
    for (int k = 0; k < task->input_count; ++k)
        TRY(read_bodies(task->inputs[k], deck, &has_read_dxf, run));
    warn_if_unused(task, has_read_dxf, "layer", "without a DXF drawing", run);
    qsort(deck->bodies.at, deck->bodies.count, sizeof *deck->bodies.at, from_upwind);
    const bool is_generic = settings->furniture && !strcmp(settings->furniture, "railings");
    TRY(read_furniture(task, deck, is_generic, run));
    resolve(&settings->porosity, is_generic ? 0.6 : 0);
    if (settings->screen == AUTOMATIC) settings->screen = is_generic ? ROUND_SCREEN : SHARP_SCREEN;

    Box box = empty_box();
    for (int b = 0; b < deck->bodies.count; ++b) {
        const Box own = outline_bounds(&deck->bodies.at[b]);
        if (is_girder(deck, &deck->bodies.at[b])) box = box_with(box_with(box, own.low), own.high);
        if (deck->bodies.count > 1)
            run_say(run, FUDO_NOTE, "Body %d of %d: from (%g, %g) to (%g, %g)", b + 1,
                    deck->bodies.count, own.low.x, own.low.y, own.high.x, own.high.y);
    }
    for (int b = 0; b < deck->bodies.count; ++b)
        if (distance_to_box(box, box_centre(outline_bounds(&deck->bodies.at[b]))) >
            2 * longest_side(box))
            return BAD_INPUT(
                run, "body %d lies far from the section; draw all in one unit and place", b + 1);
    warn_of_odd_bodies(deck, run);
    List *point = &settings->ref_point;
    deck->origin = point->count ? vec3(point->at[0], point->at[1], 0) : box_centre(box);
    *point = (List){2, {deck->origin.x, deck->origin.y}};
    deck->width = box_size(box).x;
    deck->depth = box_size(box).y / deck->width;
    deck->girders = (Box){scaled(minus(box.low, deck->origin), 1 / deck->width),
                          scaled(minus(box.high, deck->origin), 1 / deck->width)};
    for (int b = 0; b < deck->bodies.count; ++b) measure_in_widths(deck, &deck->bodies.at[b]);
    for (int k = 0; k < deck->furniture.count; ++k) measure_in_widths(deck, &deck->furniture.at[k]);
    run_say(run, FUDO_NOTE,
            "Section: width B %g and depth H %g, wind along +x, moments about (%g, %g)",
            deck->width, box_size(box).y, deck->origin.x, deck->origin.y);
    return summary_set(&deck->summary, "reference",
                       json_pack("{sf sf s[ff]}", "width", deck->width, "depth", box_size(box).y,
                                 "point", deck->origin.x, deck->origin.y),
                       run);
}
