#include "mesh/domains/ducts.h"

#include "mesh/octree/cut_cell.h"
#include "mesh/poly/assembly.h"
#include "mesh/voronoi/voronoi.h"

/* Geometric grading up to `to`: the last cell is `ratio` times the first. 0 cells end a list. */
typedef struct {
    double to, cells, ratio;
} Grading;

static Status graded_line(double from, const Grading *gradings, double scale, Spacing *line,
                          int *first_end, Arena *arena, Run *run)
{
    TRY(spacing_start(line, from, arena, run));
    // NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): zeros end the list
    for (const Grading *grading = gradings; grading->cells > 0; ++grading) {
        TRY(spacing_extend(line, grading->to, (int)greater(round(scale * grading->cells), 1),
                           grading->ratio, arena, run));
        if (grading == gradings) *first_end = line->cells;
    }
    return FUDO_OK;
}

static Status build_blocks(Duct duct, double resolution, double most_cells, Multiblock *blocks,
                           Run *run)
{
    SCRATCH(scratch);
    static const struct {
        double from[2];
        Grading along[2][4]; /* their cells are for a resolution of 20 */
    } PLANS[] = {
        [CAVITY] = {{0, 0}, {{{0.5, 10, 2.5}, {1, 10, 0.4}}, {{0.5, 10, 2.5}, {1, 10, 0.4}}}},
        [CHANNEL] = {{0, 0}, {{{CHANNEL_LENGTH, 120, 8}}, {{1, 20, 1}}}},
        [STEP] = {{-110, 0},
                  {{{0, 80, 0.008}, {10, 105, 3}, {50, 45, 18}},
                   {{1, 20, 1}, {5, 30, 5.4}, {9, 30, 0.185}}}},
        [PLUG] = {{0, 0}, {{{4, 80, 1}}, {{1, 20, 1}}}}};
    Spacing lines[2];
    Index corner = {{0, 0, 1}};
    for (int d = 0; d < 2; ++d)
        TRY(graded_line(PLANS[duct].from[d], PLANS[duct].along[d],
                        duct == CHANNEL && d == 0 ? 1 : resolution / 20, &lines[d], &corner.at[d],
                        &scratch, run));
    TRY(multiblock_start(blocks, 2, lines, most_cells, run));
    for (int d = 0; d < 2 && (duct == CAVITY || duct == STEP); ++d)
        multiblock_cut(blocks, d, corner.at[d]);
    if (duct == STEP) blocks->blanked.past = corner;
    return FUDO_OK;
}

static Status plate_blocks(const Tunnel *tunnel, Multiblock *blocks, Run *run)
{
    SCRATCH(scratch);
    const double rows =
        ceil(log1p((LAYER_GROWTH - 1) / tunnel->layers.wall_spacing) / log(LAYER_GROWTH));
    const double height =
        tunnel->layers.wall_spacing * (pow(LAYER_GROWTH, rows) - 1) / (LAYER_GROWTH - 1);
    Spacing lines[2];
    int unused;
    TRY(graded_line(-0.4, (Grading[]){{0, 0.4, 0.04}, {2, 2, 20}, {0, 0, 0}}, tunnel->resolution,
                    &lines[0], &unused, &scratch, run));
    TRY(graded_line(0, (Grading[]){{height, rows, pow(LAYER_GROWTH, rows - 1)}, {0, 0, 0}}, 1,
                    &lines[1], &unused, &scratch, run));
    return multiblock_start(blocks, 2, lines, tunnel->most_cells, run);
}

static Status annulus(const Tunnel *tunnel, PolyMesh *mesh, Run *run)
{
    const double size = ceil(tunnel->resolution * (1 - COUETTE_RADIUS));
    if (8 * size * size > tunnel->most_cells)
        return BAD_INPUT(run, "the mesh would not fit in memory; lower --resolution");
    const int rings = (int)size, rays = 8 * rings;
    *mesh = (PolyMesh){2, rays * (rings + 1), .cell_count = rays * rings};
    ALLOCATE(&mesh->arena, mesh->nodes, mesh->node_count);
    for (int node = 0; node < mesh->node_count; ++node) {
        const int ring = node / rays, ray = node % rays, first = node - ray;
        const int next = first + (ray + 1) % rays, before = first + (ray + rays - 1) % rays;
        const double angle = 2 * M_PI * ray / rays;
        mesh->nodes[node] =
            scaled(vec3(cos(angle), sin(angle), 0), pow(COUETTE_RADIUS, 1 - (double)ring / rings));
        if (ring < rings)
            TRY(poly_mesh_add_face(mesh, (FaceSides){node, before}, (int[]){node, node + rays}, 2,
                                   run));
        if (ring == 0)
            TRY(poly_mesh_add_face(mesh, (FaceSides){node, on_patch(BODY_PATCH)},
                                   (int[]){next, node}, 2, run));
        else
            TRY(poly_mesh_add_face(
                mesh, (FaceSides){node - rays, ring < rings ? node : on_patch(BOX_PATCH)},
                (int[]){node, next}, 2, run));
    }
    return poly_mesh_finish(mesh, run);
}

/* The root is the cavity, with cells of half the size along its walls. */
static Status quadtree_cavity(double resolution, double most_cells, PolyMesh *mesh, Run *run)
{
    SCRATCH(scratch);
    SCRATCH_OCTREE(tree);
    OctreePlan plan = {2, vec3(0.5, 0.5, 0), 1, (int)lround(log2(resolution)),
                       .most_leaves = most_cells};
    for (int side = 0; side < 4; ++side) {
        Zone *zone = &plan.zones[side];
        *zone = (Zone){{vec3(0, 0, 0), vec3(1, 1, 0)}, exp2(-plan.least_level - 1)};
        zone->box.low.at[side / 2] = zone->box.high.at[side / 2] = side % 2;
    }
    FacetTree no_surface;
    TRY(facet_tree_build(NULL, 0, &no_surface, &scratch, run));
    TRY(octree_build(&no_surface, &plan, &tree, run));
    return cut_cells(&tree, &no_surface, &(CutCellOptions){.seed = plan.centre}, mesh, run);
}

/* The cavity is a closed surface, offset from the background lattice. */
static Status voronoi_cavity(double resolution, double most_cells, PolyMesh *mesh, Run *run)
{
    SCRATCH(scratch);
    SCRATCH_OCTREE(tree);
    const Vec3 corners[] = {vec3(0, 0, 0), vec3(1, 0, 0), vec3(1, 1, 0), vec3(0, 1, 0)};
    Facet walls[4];
    for (int k = 0; k < 4; ++k) walls[k] = segment(corners[k], corners[(k + 1) % 4]);
    const double size = 1 / resolution;
    const int levels = (int)ceil(log2(1.2 * resolution));
    const OctreePlan plan = {2, vec3(0.5 + 0.3 * size, 0.5 + 0.2 * size, 0), size * exp2(levels),
                             levels, .most_leaves = most_cells};
    SizedSurface sized;
    TRY(size_surface(&(Surface){2, 4, .facets = walls}, (WallSizes){size / 2, size / 2, 1, 45},
                     &sized, &scratch, run));
    TRY(octree_build(&sized.tree, &plan, &tree, run));
    return voronoi_mesh(&tree, &sized, plan.centre, mesh, run);
}

static int patch_of(Duct duct, const PolyMesh *mesh, int face)
{
    const int side = nearest_direction(mesh->face_area[face]);
    if (duct == COUETTE) return is_wall(mesh, face) ? FLOOR : ROOF;
    if (duct == FLAT_PLATE && side >= 2)
        return side == 3 ? OUTLET : mesh->face_centre[face].x > 0 ? FLOOR : SLIP_WALLS;
    if (side >= 2) return side == 2 ? FLOOR : ROOF;
    return duct == CAVITY || is_wall(mesh, face) ? VERTICAL_WALLS : side ? OUTLET : INLET;
}

Status duct_mesh(Duct duct, Mesher mesher, const Tunnel *tunnel, TunnelMesh *made, Run *run)
{
    static const Patch PATCHES[DUCT_PATCHES] = {
        {"inlet", .kind = FAR_FIELD},     {"outlet", .kind = FAR_FIELD},
        {"slip_walls", .kind = SYMMETRY}, {"floor", .kind = WALL},
        {"roof", .kind = WALL},           {"upright_walls", .kind = WALL}};
    PolyMesh *mesh = &made->mesh;
    *made = (TunnelMesh){0};
    const double resolution = tunnel->resolution, most_cells = tunnel->most_cells;
    if (mesher == MULTIBLOCK && duct == COUETTE) {
        TRY(annulus(tunnel, mesh, run));
    } else if (mesher == MULTIBLOCK) {
        TRY(duct == FLAT_PLATE ? plate_blocks(tunnel, &made->blocks, run)
                               : build_blocks(duct, resolution, most_cells, &made->blocks, run));
        TRY(multiblock_to_mesh(&made->blocks, mesh, run));
    } else {
        if (duct != CAVITY)
            return BAD_INPUT(
                run,
                "of the verification cases, only the cavity has another --mesher than multiblock");
        TRY((mesher == OCTREE ? quadtree_cavity : voronoi_cavity)(resolution, most_cells, mesh,
                                                                  run));
    }
    for (int face = mesh->inner_count; face < mesh->face_count; ++face)
        mesh->sides[face].right = on_patch(patch_of(duct, mesh, face));
    return poly_mesh_sort_faces(mesh, PATCHES, DUCT_PATCHES, run);
}
