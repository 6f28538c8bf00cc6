#include "mesh/domains/free_air.h"

#include "mesh/domains/wake_zones.h"
#include "mesh/octree/cut_cell.h"
#include "mesh/poly/immersed.h"
#include "mesh/poly/parts.h"

/* Sizing constants, by dimension. */
typedef struct {
    double far_field;   /* in body sizes; in 2-D the induced velocity decays only as 1 / r */
    int edge_levels;    /* extra levels at sharp edges and high curvature */
    double flat_radius; /* in reference lengths */
    /* The distance from the wall to which each cell size extends, in cells of that size. */
    double wall_reach;  /* for the flat-wall size; each coarser size adds 2 */
    double edge_gain;   /* added by each finer size */
    double field_reach; /* upper limit per unit of resolution, so the field refines too */
} SizingRules;

static const SizingRules SIZING_RULES[] = {
    [2] = {500, 3, 0.25, 3, 1, 0.04}, [3] = {12, 2, 0.08, 2, 0, 0.05}};

/* Cells larger than this, in reference lengths, grow as fast as the tree's balance allows. */
static const double FIELD_SIZE = 4;

/* Beside the layers' cells the cubes are few, and a short reach would show in the drag. */
static const double LEAST_VISCOUS_REACH = 4;

static OctreePlan plan_tree(const Surface *surface, const FreeAir *air, LayeredOptions *options)
{
    const SizingRules *rules = &SIZING_RULES[surface->dim];
    const Box box = air->control.like ? air->control.like->frame.body : surface_bounds(surface);
    const double resolution = ldexp(air->resolution, -air->halvings),
                 wall_size = air->length / resolution;
    const double wall_level = ceil(log2(2 * rules->far_field * longest_side(box) / wall_size));
    OctreePlan plan = {.dim = surface->dim,
                       .centre = box_centre(box),
                       .size = wall_size * exp2(wall_level),
                       .most_leaves = air->most_cells,
                       .clearance =
                           air->wall == FITTED ? LAYER_CLEARANCE * (1 + air->has_deep_layers) : 0,
                       .zones = {{air->wake, box_size(air->wake).x > 0 ? 2 * wall_size : 0}},
                       .refinements = air->refinements,
                       .refinement_count = air->refinement_count,
                       .halvings = air->halvings};
    for (int level = 0; level < MOST_LEVELS; ++level) {
        const double size = plan.size / exp2(level) / air->length;
        const double finer = level + 1 - wall_level; /* of the cells that this level splits into */
        const double reach = rules->wall_reach + (finer > 0 ? rules->edge_gain : -2) * finer;
        plan.reach[level] = size > FIELD_SIZE || air->refinement_count
                                ? 0
                                : lesser(reach, rules->field_reach * resolution);
        if (air->is_viscous && plan.reach[level] > 0 && finer <= 0)
            plan.reach[level] = greater(plan.reach[level], LEAST_VISCOUS_REACH - air->halvings);
    }
    _Static_assert(1 + WAKE_ZONES <= MOST_ZONES, "the wake needs more zones");
    if (air->is_viscous && !air->refinement_count)
        set_wake_zones(surface, air->length, wall_size, plan.zones + 1);

    *options = (LayeredOptions){.layers = air->layers};
    if (air->symmetry_axis != NO_AXIS) {
        const bool above = plan.centre.at[air->symmetry_axis] > 0;
        plan.centre.at[air->symmetry_axis] = (above ? 0.5 : -0.5) * plan.size;
        options->sides[2 * air->symmetry_axis + !above] = SYMMETRY;
    }
    options->seed = moved(plan.centre, axis_vector(0), -0.49 * plan.size);
    return plan;
}

/* Extra levels for a multi-element section: a smaller element has a tighter leading edge. */
static double extra_levels(const Surface *surface)
{
    double least = INFINITY, most = 0;
    for (int p = 0; p < surface->part_count && surface->dim == 2; ++p) {
        const Surface part = {2, part_end(surface, p) - surface->parts[p].first,
                              .facets = surface->facets + surface->parts[p].first};
        const double length = longest_side(surface_bounds(&part));
        least = lesser(least, length), most = greater(most, length);
    }
    return most > 0 ? lesser(floor(log2(most / least)), 3) : 0;
}

OctreeFrame free_air_frame(const Surface *surface, const FreeAir *air)
{
    const Box box = surface_bounds(surface);
    const int axis = air->symmetry_axis == NO_AXIS ? 0 : air->symmetry_axis;
    return (OctreeFrame){surface->dim,
                         box,
                         air->length,
                         air->resolution,
                         NAN,
                         axis,
                         box_centre(box).at[axis] > 0 ? 1 : -1,
                         0,
                         (int)extra_levels(surface)};
}

static Status build_mesh(const Surface *surface, const FreeAir *air, const SizedSurface *sized,
                         PolyMesh *mesh, Leak *leak, Run *run)
{
    const double least_cells = 4 * sized->wall_cells; /* each level is at least 4 cells thick */
    if (least_cells > air->most_cells)
        return BAD_INPUT(run,
                         "the mesh would not fit in memory: --resolution %g asks for over %.3g "
                         "cells, and there is room for %.3g; lower %s",
                         air->resolution, least_cells, air->most_cells,
                         air->control.rules.count ? "it, or --refine" : "it");
    LayeredOptions options;
    OctreePlan plan = plan_tree(surface, air, &options);
    plan.boxes = air->slipstreams, plan.box_count = air->slipstream_count;
    SCRATCH_OCTREE(tree);
    TRY(controlled_octree(&air->control, sized, &plan,
                          ldexp(air->length / air->resolution, air->halvings), &tree, run));
    TRY(find_leak(&tree, sized, options.seed, leak, run));
    if (air->wall == FITTED) return layered_mesh(&tree, &sized->tree, &options, mesh, run);
    CutCellOptions simple = {.seed = options.seed, .is_immersed = air->wall == IMMERSED};
    for (int side = 0; side < 6; ++side) simple.sides[side] = options.sides[side];
    return cut_cells(&tree, &sized->tree, &simple, mesh, run);
}

static GapDomain gap_domain(const Surface *surface, const FreeAir *air, double finest_size)
{
    const Box body = air->control.like ? air->control.like->frame.body : surface_bounds(surface);
    GapDomain domain = {surface->dim,    body,        air->length,
                        air->resolution, finest_size, .air = unbounded_box()};
    if (air->symmetry_axis != NO_AXIS) {
        const bool above = box_centre(body).at[air->symmetry_axis] > 0;
        (above ? &domain.air.low : &domain.air.high)->at[air->symmetry_axis] = 0;
    }
    return domain;
}

Status free_air_sizes(const Surface *surface, const FreeAir *air, SizedSurface *sized, Arena *arena,
                      Run *run)
{
    const SizingRules *rules = &SIZING_RULES[surface->dim];
    const double wall_size = air->length / air->resolution;
    const KeptOctree *like = air->control.like;
    const double element_levels = like ? like->frame.element_levels : extra_levels(surface);
    const WallSizes sizes = {wall_size, wall_size / exp2(rules->edge_levels + element_levels),
                             rules->flat_radius * air->length, .feature_degrees = 40};
    TRY(size_surface(surface, sizes, sized, arena, run));
    TRY(refine_parts(&air->control, surface, sized, arena, run));
    if (4 * sized->wall_cells > air->most_cells) return FUDO_OK; /* build_mesh() refuses it */
    const GapDomain domain = gap_domain(surface, air, sizes.finest_size);
    return refine_gaps(&domain, &sized->tree, &sized->narrow, arena, run);
}

Status free_air_mesh(const Surface *surface, const SizedSurface *sized, const FreeAir *air,
                     PolyMesh *mesh, MeshQuality *quality, Leak *leak, Run *run)
{
    TRY(build_mesh(surface, air, sized, mesh, leak, run));
    *quality = mesh_quality(mesh);
    if (!mesh_is_valid(quality))
        return FAILURE(run, "the mesh has an open or inverted cell; try another --resolution");
    if (quality->wall_area < 0.02 * sized->area)
        return BAD_INPUT(run, "the body is smaller than the cells; raise --resolution, or check "
                              "--ref-length");
    TRY(split_into_parts(surface, &sized->tree, mesh->patches, mesh->patch_count - 1, "wall", mesh,
                         run));
    if (air->wall != IMMERSED) return FUDO_OK;
    TRY(immerse(&sized->tree, mesh, run));
    sum_wall_faces(projected_mesh(mesh), 0, quality);
    return FUDO_OK;
}
