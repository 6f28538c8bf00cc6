#include "meshes.h"

#include "../unit/check.h"
#include "mesh/octree/cut_cell.h"
#include "mesh/poly/assembly.h"
#include "mesh/structured/multiblock.h"

PolyMesh mapped_mesh(Mapping *mapping, int n, bool has_wall)
{
    SCRATCH(scratch);
    Spacing line;
    Multiblock blocks;
    PolyMesh mesh;
    OK(spacing_start(&line, 0, &scratch, &run));
    OK(spacing_extend(&line, 1, n, 1, &scratch, &run));
    OK(multiblock_start(&blocks, 2, (Spacing[]){line, line}, 1e6, &run));
    OK(multiblock_to_mesh(&blocks, &mesh, &run));
    for (int face = mesh.inner_count; has_wall && face < mesh.face_count; ++face)
        if (mesh.face_centre[face].y == 0) mesh.sides[face].right = on_patch(BODY_PATCH);
    mesh.nodes = arena_allocate(&mesh.arena, mesh.node_count, sizeof *mesh.nodes);
    for (int node = 0; node < mesh.node_count; ++node)
        mesh.nodes[node] = mapping(blocks.nodes[node].x, blocks.nodes[node].y);
    arena_free(&blocks.arena);
    OK(poly_mesh_finish(&mesh, &run));
    return mesh;
}

PolyMesh cut_cell_mesh(CutSquare square)
{
    enum { PIECES = 8192 }; /* of each circle */
    SCRATCH(scratch);
    SCRATCH_OCTREE(tree);
    const int count = square.radii[1] > 0 ? 2 * PIECES : PIECES;
    SizedFacet *facets = arena_allocate(&scratch, count, sizeof *facets);
    for (int i = 0; i < count; ++i) {
        const double r = square.radii[i / PIECES], a = 2 * M_PI * (i % PIECES) / PIECES,
                     b = 2 * M_PI * ((i + 1) % PIECES) / PIECES;
        facets[i] = (SizedFacet){
            segment(vec3(r * cos(a), r * sin(a), 0), vec3(r * cos(b), r * sin(b), 0)), 1, i};
    }
    const OctreePlan plan = {2, square.centre, square.size, square.level, .most_leaves = 1e6};
    FacetTree circles;
    PolyMesh mesh = {0};
    OK(facet_tree_build(facets, count, &circles, &scratch, &run));
    OK(octree_build(&circles, &plan, &tree, &run));
    OK(cut_cells(&tree, &circles, &(CutCellOptions){.seed = square.seed}, &mesh, &run));
    return mesh;
}
