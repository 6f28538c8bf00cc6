#include "jobs/body/layering.h"

#include <stdio.h>

static const double STEEPEST_GROWTH = 1.4; /* of many layers */
static const double NOTABLE_SHARE = 0.01;  /* of the wall: more back-off than this is a warning */

/* Of the cell size. Under this, rounding the nodes would spoil the layers. */
static const double THINNEST_LAYER = 1e-7;

/* nu / u_tau = L / (Re sqrt(Cf / 2)), with Cf = 0.026 Re^(-1/7) (White, Fluid Mechanics). */
double plate_wall_unit(double reynolds, double length)
{
    return length / (reynolds * sqrt(0.013 * pow(reynolds, -1.0 / 7)));
}

Status choose_layers(LayerSettings settings, int usual, double reynolds, double length,
                     double cell_size, double growth, WallLayers *layers, Run *run)
{
    const bool has_y_plus = !isnan(settings.y_plus);
    if (has_y_plus && !isnan(settings.wall_spacing))
        return BAD_INPUT(run, "give --y-plus or --wall-spacing, not both");
    if (has_y_plus && isnan(reynolds))
        return BAD_INPUT(run, "--y-plus needs --reynolds; or give --wall-spacing");
    const double spacing = has_y_plus ? 2 * settings.y_plus * plate_wall_unit(reynolds, length)
                                      : settings.wall_spacing;
    if (spacing < THINNEST_LAYER * cell_size)
        return BAD_INPUT(run,
                         "a first layer of %.3g m is under %g of the wall cells, which are %.3g m; "
                         "check --wall-spacing, --y-plus and the units",
                         spacing, THINNEST_LAYER, cell_size);
    layers->wall_spacing = isnan(spacing) ? 0 : spacing;
    layers->count = settings.count != AUTOMATIC ? settings.count
                    : isnan(spacing)            ? usual
                                                : layers_to_fill(spacing, growth, cell_size);
    if (!layers->count && !isnan(spacing))
        run_say(run, FUDO_WARNING, "the first layer's height has no effect with --layers 0");
    return FUDO_OK;
}

static void describe_region(const WallRegion *region, int dim, const Drawing *drawing,
                            const char *what, const char *remedy, Run *run)
{
    if (!region->place_count) return;
    const Vec3 at = to_drawing(&drawing->axes, region->places[0]);
    char place[96];
    snprintf(place, sizeof place, dim == 2 ? "(%.4g, %.4g)" : "(%.4g, %.4g, %.4g)", at.x, at.y,
             at.z);
    if (region->share > NOTABLE_SHARE)
        run_say(run, FUDO_WARNING, "%.2g%% of the wall %s, most of all near %s; %s",
                100 * region->share, what, place, remedy);
    else
        run_say(run, FUDO_NOTE, "Backed off: %.2g%% of the wall %s, most of all near %s",
                100 * region->share, what, place);
}

void describe_layers(const PolyMesh *mesh, WallLayers asked, const Drawing *drawing, Run *run)
{
    const LayerFacts *facts = &mesh->layers;
    if (facts->count && asked.wall_spacing > 0)
        run_say(run, FUDO_NOTE, "Layers: %d, the first %.3g m high, growing by %.3g", facts->count,
                facts->wall_spacing, facts->growth);
    if (facts->count && asked.wall_spacing > 0 &&
        facts->growth > STEEPEST_GROWTH + 1.0 / facts->count)
        run_say(run, FUDO_WARNING,
                "each layer is %.2g times as high as the last, which is too steep for a boundary "
                "layer; raise --layers, or leave it out",
                facts->growth);
    if (facts->count && facts->wall_spacing < 0.7 * asked.wall_spacing)
        run_say(
            run, FUDO_WARNING,
            "the first layer is %.3g m high and not %.3g, since the layers do not fit in one wall "
            "cell; ask for %sthinner ones, or lower --resolution",
            facts->wall_spacing, asked.wall_spacing, facts->count > 1 ? "fewer or " : "");
    if (facts->merged_cells)
        run_say(run, FUDO_NOTE, "Backed off: %d skewed cells were merged into their neighbours",
                facts->merged_cells);
    describe_region(&facts->short_of_layers, mesh->dim, drawing, "has fewer layers",
                    "raise --resolution", run);
    describe_region(&facts->off_surface, mesh->dim, drawing,
                    "bridges a recess or cuts a corner of the surface",
                    "raise --resolution, or --refine there", run);
}

static json_t *places_of(const WallRegion *region, const Drawing *drawing)
{
    json_t *places = json_array();
    for (int k = 0; k < region->place_count; ++k) {
        const Vec3 at = to_drawing(&drawing->axes, region->places[k]);
        json_array_append_new(places, json_pack("[fff]", at.x, at.y, at.z));
    }
    return places;
}

json_t *with_layer_facts(json_t *facts, const LayerFacts *layers, const Drawing *drawing)
{
    if (!facts || !layers->is_made) return facts;
    const bool has_layers = layers->count > 0;
    json_object_update_new(
        facts, json_pack("{si so* so* so* so si sf so}", "layers", layers->count, "layer_coverage",
                         real_if(has_layers, 1 - layers->short_of_layers.share), "wall_spacing",
                         real_if(has_layers, layers->wall_spacing), "layer_growth",
                         real_if(has_layers, layers->growth), "fewer_layers_at",
                         places_of(&layers->short_of_layers, drawing), "merged_cells",
                         layers->merged_cells, "off_surface", layers->off_surface.share,
                         "off_surface_at", places_of(&layers->off_surface, drawing)));
    return facts;
}
