/* Each cell is clipped independently by its neighbours' bisector planes, in units of its own size.
 * The cells are then stitched: vertices in one bin of a fine lattice become one node, and each face
 * is taken from the lower-numbered cell. A 2-D cell is the base of a thin prism. */
#include "mesh/voronoi/voronoi.h"

#include "core/key_map.h"
#include "mesh/poly/assembly.h"
#include "mesh/voronoi/voronoi_cell.h"

enum { BATCH = 512, SOLID_SEED = -1 };

/* Half side of the box that a cell is clipped from, in cell sizes. The whole domain would lose
 * precision. */
static const double FARTHEST = 64;

typedef struct {
    int dim;
    Box root;
    Seeds seeds;
    FacetTree tree;
    int *cell_of_seed, *seed_of_cell;
    double bin_size; /* the bin size for merging vertices */
    KeyMap nodes;
    size_t most_nodes;
} Diagram;

typedef struct {
    CellCutter *cutter;
    const Seed *seed;
    /* Squared radii, in seed sizes: the shell being tried, and the farthest seed that can cut. */
    double inner, outer, within;
} Cutting;

static double cut_by(void *context, const SizedFacet *point)
{
    Cutting *cutting = context;
    const double size = cutting->seed->size;
    const Vec3 other = scaled(minus(point->facet.corner[0], cutting->seed->at), 1 / size);
    if (squared(other) > cutting->inner &&
        squared(other) <= lesser(cutting->outer, cutting->within))
        cutting->within = cutter_cut(cutting->cutter, other.at, point->number);
    return 1.001 * lesser(cutting->outer, cutting->within) * size * size;
}

static Box first_box(const Diagram *diagram, const Seed *seed)
{
    Box box = {vec3(0, 0, -0.25), vec3(0, 0, 0.25)};
    for (int d = 0; d < diagram->dim && d < 3; ++d) {
        box.low.at[d] = greater((diagram->root.low.at[d] - seed->at.at[d]) / seed->size, -FARTHEST);
        box.high.at[d] = lesser((diagram->root.high.at[d] - seed->at.at[d]) / seed->size, FARTHEST);
    }
    return box;
}

static void cut_batch(const Diagram *diagram, int first, int count, VoronoiCell *cells)
{
#pragma omp parallel
    {
        CellCutter *cutter = cutter_create();
#pragma omp for schedule(dynamic, 16)
        for (int i = 0; i < count; ++i) {
            cells[i].face_count = 0;
            if (!cutter) continue;
            Cutting cutting = {cutter, &diagram->seeds.at[diagram->seed_of_cell[first + i]], 0, 1.3,
                               INFINITY};
            const Box box = first_box(diagram, cutting.seed);
            cutter_start(cutter, box.low.at, box.high.at);
            while (cutting.inner < lesser(cutting.within, 12 * FARTHEST * FARTHEST)) {
                facet_tree_visit(&diagram->tree, cutting.seed->at, cut_by, &cutting);
                cutting.inner = cutting.outer, cutting.outer *= 3;
            }
            cutter_finish(cutter, &cells[i]);
        }
        cutter_destroy(cutter);
    }
}

static Status find_node(Diagram *diagram, Vec3 at, PolyMesh *mesh, int *node, Run *run)
{
    Vec3 bin; /* offset, so that no background vertex lies on a bin's side */
    for (int d = 0; d < 3; ++d)
        bin.at[d] = floor((at.at[d] - diagram->root.low.at[d]) / diagram->bin_size + M_1_PI);
    if ((size_t)mesh->node_count == diagram->most_nodes)
        return FAILURE(run, "the Voronoi cells have too many vertices");
    *node = key_map_add(&diagram->nodes, point_key(bin));
    if (*node < mesh->node_count) return FUDO_OK;
    MAKE_ROOM(&mesh->arena, mesh->nodes, mesh->node_count);
    mesh->nodes[mesh->node_count++] = at;
    return FUDO_OK;
}

static int across_face(const Diagram *diagram, int neighbour)
{
    if (neighbour < 0) return on_patch(BOX_PATCH);
    const int cell = diagram->cell_of_seed[neighbour];
    return cell == SOLID_SEED ? on_patch(BODY_PATCH) : cell;
}

static Status add_face(Diagram *diagram, int number, const VoronoiCell *cell, int face,
                       PolyMesh *mesh, Run *run)
{
    const Seed *seed = &diagram->seeds.at[diagram->seed_of_cell[number]];
    if (cell->neighbour[face] < -2 * diagram->dim) return FUDO_OK; /* the prism's ends */
    const FaceSides sides = {number, across_face(diagram, cell->neighbour[face])};
    if (sides.right >= 0 && sides.right < number) return FUDO_OK;

    const short *corner = cell->corners + cell->first_corner[face];
    const int size = cell->first_corner[face + 1] - cell->first_corner[face];
    int nodes[MOST_CELL_VERTICES], count = 0, start = 0;
    while (diagram->dim == 2 && start < size - 1 && cell->vertices[corner[start]][2] < 0) ++start;
    for (int k = 0; k < size; ++k) {
        const double *vertex = cell->vertices[corner[(start + k) % size]];
        if (diagram->dim == 2 && vertex[2] > 0) continue;
        const Vec3 offset = vec3(vertex[0], vertex[1], diagram->dim == 2 ? 0 : vertex[2]);
        TRY(find_node(diagram, moved(seed->at, offset, seed->size), mesh, &nodes[count++], run));
    }
    count = drop_repeated_corners(nodes, count);
    return count < diagram->dim ? FUDO_OK : poly_mesh_add_face(mesh, sides, nodes, count, run);
}

/* In the order of the tree, which keeps neighbours close. */
static Status number_cells(Diagram *diagram, PolyMesh *mesh, Arena *arena, Run *run)
{
    ALLOCATE(arena, diagram->cell_of_seed, diagram->seeds.count);
    ALLOCATE(arena, diagram->seed_of_cell, diagram->seeds.count);
    for (int i = 0; i < diagram->seeds.count; ++i) {
        const int seed = diagram->tree.facets[i].number;
        diagram->seed_of_cell[mesh->cell_count] = seed;
        diagram->cell_of_seed[seed] =
            diagram->seeds.at[seed].is_solid ? SOLID_SEED : mesh->cell_count++;
    }
    return FUDO_OK;
}

static Status stitch_cells(Octree *tree, const SizedSurface *sized, Vec3 in_flow, PolyMesh *mesh,
                           Run *run)
{
    SCRATCH(scratch);
    Diagram diagram = {tree->plan.dim, root_box(tree),
                       .bin_size = 1e-4 * level_size(tree, tree->depth)};
    VoronoiCell *cells;
    *mesh = (PolyMesh){.dim = diagram.dim};
    TRY(place_seeds(tree, sized, in_flow, &diagram.seeds, &scratch, run));
    TRY(seed_tree(&diagram.seeds, &diagram.tree, &scratch, run));
    TRY(number_cells(&diagram, mesh, &scratch, run));
    diagram.most_nodes = (size_t)diagram.seeds.count * (diagram.dim == 2 ? 3 : 8) + 64;
    TRY(key_map_create(&diagram.nodes, diagram.most_nodes, &scratch, run));
    ALLOCATE(&scratch, cells, BATCH);
    for (int cell = 0; cell < mesh->cell_count; ++cell) {
        if (cell % BATCH == 0)
            cut_batch(&diagram, cell, (int)lesser(BATCH, mesh->cell_count - cell), cells);
        const VoronoiCell *cut = &cells[cell % BATCH];
        if (!cut->face_count)
            return FAILURE(run, "a Voronoi cell could not be built; try another --resolution");
        for (int face = 0; face < cut->face_count; ++face)
            TRY(add_face(&diagram, cell, cut, face, mesh, run));
    }
    return FUDO_OK;
}

Status voronoi_mesh(Octree *tree, const SizedSurface *sized, Vec3 in_flow, PolyMesh *mesh, Run *run)
{
    PHASE("Voronoi cells");
    TRY(stitch_cells(tree, sized, in_flow, mesh, run));
    TRY(poly_mesh_keep_largest_region(mesh, run));
    return poly_mesh_finish(mesh, run);
}
