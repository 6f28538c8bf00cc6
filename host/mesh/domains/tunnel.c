#include "mesh/domains/tunnel.h"

#include "mesh/layers/inflation.h"
#include "mesh/poly/parts.h"
#include "mesh/voronoi/voronoi.h"

const Patch TUNNEL_PATCHES[FIRST_PART] = {{"inlet", .kind = FAR_FIELD},
                                          {"outlet", .kind = FAR_FIELD},
                                          {"slip_walls", .kind = SYMMETRY},
                                          {"centre_plane", .kind = SYMMETRY},
                                          {"ground", .kind = WALL}};

/* A refinement box round the body and its wake. Margins are in body heights, and `size` is in wall
 * cell sizes. */
static Zone zone_round(const Tunnel *tunnel, double ahead, double margin, double behind,
                       double size)
{
    const int up = tunnel->dim - 1;
    const double height = box_size(tunnel->body).at[up];
    Box box = tunnel->body;
    for (int d = 1; d < tunnel->dim && d < 3; ++d) {
        box.low.at[d] -= margin * height;
        box.high.at[d] += margin * height;
    }
    box.low.x -= ahead * height;
    box.high.x += behind * height;
    box.low.y += behind * height * sin(lesser(tunnel->yaw_range[0], 0));
    box.high.y += behind * height * sin(greater(tunnel->yaw_range[1], 0));
    return (Zone){box, size * wall_size_of(tunnel)};
}

static OctreePlan plan_tree(const Tunnel *tunnel, LayeredOptions *options)
{
    const int up = tunnel->dim - 1;
    const double wall_size = wall_size_of(tunnel),
                 least = (tunnel->dim == 2 ? 24 : 8) * body_scale(tunnel);
    OctreePlan plan = {tunnel->dim, box_centre(tunnel->body),
                       wall_size * exp2(ceil(log2(least / wall_size))), .least_level = 3,
                       .most_leaves = tunnel->most_cells};
    /* Cells that double as fast as the tree allows upset the total pressure ahead of the body, by
     * 0.01 in CD. Far from it, thicker levels cost few cells. */
    for (int level = 0; level < MOST_LEVELS; ++level)
        plan.reach[level] = tunnel->dim == 2                            ? 5
                            : ldexp(plan.size, -level) > 12 * wall_size ? 4
                                                                        : 0;
    plan.centre.x += plan.size / 8;
    if (tunnel->has_ground) plan.centre.at[up] = tunnel->ground + plan.size / 2;
    if (tunnel->is_halved) plan.centre.y += plan.size / 2;

    plan.zones[0] = zone_round(tunnel, 0.2, 0.1, 2, 2);
    plan.zones[1] = zone_round(tunnel, 1, 0.5, 5, 4);
    plan.zones[2] = zone_round(tunnel, 0, 0, 0.5, 1); /* the base and near wake */
    plan.zones[2].box.low.x = tunnel->body.high.x - 0.2 * box_size(tunnel->body).x;
    int count = 3;
    if (longest_side(tunnel->cores) > 0) plan.zones[count++] = (Zone){tunnel->cores, wall_size};
    if (tunnel->has_ground) {
        plan.zones[count] = zone_round(tunnel, 0, 0, 0, 1); /* the ground under the body */
        Box *gap = &plan.zones[count].box;
        gap->low.at[up] = gap->high.at[up] = tunnel->ground;
        if (tunnel->body.low.at[up] - tunnel->ground > 16 * wall_size) plan.zones[count].size *= 4;
    }
    *options = (LayeredOptions){.seed = moved(plan.centre, axis_vector(0), -0.49 * plan.size),
                                .layers = tunnel->layers};
    return plan;
}

static Status mesh_from_octree(const SizedSurface *sized, const Tunnel *tunnel, Mesher mesher,
                               TunnelMesh *result, Run *run)
{
    PolyMesh *mesh = &result->mesh;
    if (4 * sized->wall_cells > (tunnel->is_halved ? 2 : 1) * tunnel->most_cells)
        return BAD_INPUT(run, "the mesh would not fit in memory; lower %s",
                         size_options(&tunnel->control));
    LayeredOptions options;
    OctreePlan plan = plan_tree(tunnel, &options);
    if (mesher == OCTREE) plan.clearance = LAYER_CLEARANCE;
    SCRATCH_OCTREE(tree);
    TRY(controlled_octree(&tunnel->control, sized, &plan, wall_size_of(tunnel), &tree, run));
    TRY(find_leak(&tree, sized, options.seed, &result->leak, run));
    if (mesher == OCTREE) return layered_mesh(&tree, &sized->tree, &options, mesh, run);
    TRY(voronoi_mesh(&tree, sized, options.seed, mesh, run));
    if (!tunnel->layers.count || mesh->dim == 2) return FUDO_OK;
    return inflate_wall(&tree, &sized->tree, tunnel->layers, mesh, run);
}

/* Decided by position, since a collapsed face beside the body has no usable normal. */
static int side_of_box(const PolyMesh *mesh, Box box, int face)
{
    int best = 0;
    double least = INFINITY;
    for (int side = 0; side < 2 * mesh->dim && side < 6; ++side) {
        const double gap = fabs(mesh->face_centre[face].at[side / 2] -
                                (side % 2 ? box.high : box.low).at[side / 2]);
        if (gap < least) least = gap, best = side;
    }
    return best;
}

/* A fixed ground starts a body's length ahead, as behind a tunnel's suction slot, so that its
 * boundary layer does not depend on the size of the mesh. */
static int patch_of_box(const Tunnel *tunnel, const PolyMesh *mesh, Box box, int face)
{
    const int side = side_of_box(mesh, box, face), axis = side / 2;
    if (axis == 0) return side ? OUTLET : INLET;
    if (side == 2 * (tunnel->dim - 1) && tunnel->has_ground) {
        const double start = tunnel->body.low.x - box_size(tunnel->body).x;
        return tunnel->ground_moves || mesh->face_centre[face].x > start ? GROUND : SLIP_WALLS;
    }
    if (axis == 1 && tunnel->yaw != 0) return (tunnel->yaw > 0) == side % 2 ? OUTLET : INLET;
    return side == 2 && tunnel->is_halved ? CENTRE_PLANE : SLIP_WALLS;
}

static Status assign_patches(const Surface *surface, const FacetTree *tree, const Tunnel *tunnel,
                             PolyMesh *mesh, Run *run)
{
    Box box = empty_box();
    for (int face = mesh->inner_count; face < mesh->face_count; ++face)
        box = box_with(box, mesh->face_centre[face]);
    for (int face = mesh->inner_count; face < mesh->face_count; ++face)
        mesh->sides[face].right =
            on_patch(is_wall(mesh, face) ? FIRST_PART : patch_of_box(tunnel, mesh, box, face));
    return split_into_parts(surface, tree, TUNNEL_PATCHES, FIRST_PART, "body", mesh, run);
}

static Status mesh_with_gaps(SizedSurface *sized, const Tunnel *tunnel, Mesher mesher,
                             TunnelMesh *result, Arena *arena, Run *run)
{
    GapDomain domain = {tunnel->dim,
                        tunnel->body,
                        longest_side(tunnel->body),
                        tunnel->resolution,
                        wall_size_of(tunnel) / 2,
                        unbounded_box(),
                        tunnel->has_ground};
    if (tunnel->has_ground) domain.air.low.at[tunnel->dim - 1] = tunnel->ground;
    if (tunnel->is_halved) domain.air.low.y = box_centre(tunnel->body).y;
    if (4 * sized->wall_cells <= 2 * tunnel->most_cells) /* else the mesher refuses it */
        TRY(refine_gaps(&domain, &sized->tree, &sized->narrow, arena, run));
    TRY(mesh_from_octree(sized, tunnel, mesher, result, run));
    return find_unresolved(&sized->narrow, &result->mesh, &result->unresolved, &result->mesh.arena,
                           run);
}

OctreeFrame tunnel_frame(const Tunnel *tunnel)
{
    return (OctreeFrame){tunnel->dim,
                         tunnel->body,
                         longest_side(tunnel->body),
                         tunnel->resolution,
                         tunnel->has_ground ? tunnel->ground : NAN,
                         tunnel->is_halved,
                         1,
                         .symmetry_at = box_centre(tunnel->body).y};
}

Status tunnel_mesh(const Surface *surface, const Profile *profile, const Tunnel *tunnel,
                   Mesher mesher, TunnelMesh *result, Run *run)
{
    SCRATCH(scratch);
    Tunnel framed = *tunnel;
    const KeptOctree *like = tunnel->control.like;
    if (like) framed.body = like->frame.body, framed.ground = like->frame.ground, tunnel = &framed;
    const double size = wall_size_of(tunnel);
    const WallSizes sizes = {size, size / 2, 0.05 * longest_side(tunnel->body),
                             .feature_degrees = 15};
    SizedSurface sized;
    *result = (TunnelMesh){0};
    TRY(size_surface(surface, sizes, &sized, &scratch, run));
    TRY(refine_parts(&tunnel->control, surface, &sized, &scratch, run));
    if (mesher == MULTIBLOCK) {
        TRY(blocks_round_body(profile, tunnel, &result->blocks, run));
        TRY(multiblock_to_mesh(&result->blocks, &result->mesh, run));
    } else {
        TRY(mesh_with_gaps(&sized, tunnel, mesher, result, &scratch, run));
    }
    return assign_patches(surface, &sized.tree, tunnel, &result->mesh, run);
}

void tunnel_mesh_free(TunnelMesh *result)
{
    arena_free(&result->mesh.arena);
    arena_free(&result->blocks.arena);
}
