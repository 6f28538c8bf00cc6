/* Prism layers: which cut cells get them, which share them, and where they are rejected. */
#include "mesh/octree/cut_mesh.h"
#include "mesh/poly/quality.h"

static const double MIN_FOOTPRINT = 0.15;      /* of a prism, over the face area of its leaf */
static const double MAX_SKEWED_FRACTION = 0.1; /* of a prism's surface area */

/* The area of a step face at the top of the layers, projected along its projection lines. */
static double footprint_of(const CutMesh *cut, const CutFace *step_face, const Vec3 *nodes)
{
    const Vec3 first = nodes[node_on(cut, step_face->corner[0], cut->layers)];
    Vec3 area = {0}, down = {0}, last = {0};
    for (int k = 0; k < step_face->count; ++k) {
        const int node = step_face->corner[k];
        const Vec3 next = minus(nodes[node_on(cut, node, cut->layers)], first);
        area =
            step_face->count == 2 ? vec3(next.y, -next.x, 0) : moved(area, cross(last, next), 0.5);
        down = plus(down, unit(minus(nodes[node_on(cut, node, 0)], nodes[node])));
        last = next;
    }
    return dot(area, down) / step_face->count;
}

/* A cell whose step faces are nearly normal to the wall has almost no footprint, so it shares a
 * neighbour's layers. The first pass joins only to neighbours that are wide enough themselves. */
static void join_slivers(const CutMesh *cut, double *footprint, int *joins)
{
    for (int pass = 0; pass < 3; ++pass)
        for (const StepEdge *edge = cut->step_edges; edge < cut->step_edges + cut->step_edge_count;
             ++edge) {
            if (edge->sharers != 2 || cut->no_layers[cut->fluid.leaf_of[edge->cell]] ||
                cut->no_layers[cut->fluid.leaf_of[edge->other_cell]])
                continue;
            const int a = find_root(joins, edge->cell), b = find_root(joins, edge->other_cell);
            const int thin = footprint[a] < footprint[b] ? a : b, wide = a + b - thin;
            const double least = MIN_FOOTPRINT * pow(lesser(size_of(cut, a), size_of(cut, b)),
                                                     cut->tree->plan.dim - 1);
            if (a == b || footprint[thin] > least || (pass == 0 && footprint[wide] < least))
                continue;
            joins[thin] = wide;
            footprint[wide] += footprint[thin];
        }
}

Status number_layers(CutMesh *cut, PolyMesh *mesh, Arena *scratch, Run *run)
{
    const CutFace *faces = cut->staircase.faces, *end = faces + cut->staircase.face_count;
    double *footprint;
    int *joins;
    ALLOCATE(scratch, cut->first_layer, cut->fluid.count);
    if (!cut->layers) return FUDO_OK;
    ALLOCATE(scratch, footprint, cut->fluid.count);
    ALLOCATE(scratch, joins, cut->fluid.count);
    for (int cell = 0; cell < cut->fluid.count; ++cell) joins[cell] = cell;
    for (const CutFace *face = faces; face < end; ++face)
        if (is_step_face(face)) footprint[face->sides.left] += footprint_of(cut, face, mesh->nodes);
    join_slivers(cut, footprint, joins);
    for (const CutFace *face = faces; face < end; ++face) {
        if (!is_step_face(face)) continue;
        if (cut->no_layers[cut->fluid.leaf_of[face->sides.left]]) continue;
        int *first = &cut->first_layer[find_root(joins, face->sides.left)];
        if (!*first) *first = mesh->cell_count, mesh->cell_count += cut->layers;
        cut->first_layer[face->sides.left] = *first;
    }
    return FUDO_OK;
}

bool reject_bad_layers(const CutMesh *cut, const PolyMesh *mesh, bool check_skewness)
{
    bool any = false;
#pragma omp parallel for schedule(dynamic, 1024) reduction(|| : any)
    for (int top = 0; top < cut->fluid.count; ++top)
        for (int level = 0; level < cut->layers && cut->first_layer[top] && is_checked(cut, top);
             ++level) {
            const int cell = cell_on(cut, top, level);
            if (!(mesh->volume[cell] > 0 &&
                  (!check_skewness || skewed_fraction(mesh, cell) < MAX_SKEWED_FRACTION) &&
                  is_manifold(mesh, cell)))
                any = cut->no_layers[cut->fluid.leaf_of[top]] = true;
        }
    return any;
}
