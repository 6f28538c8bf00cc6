#include "geometry/slab.h"

#include "geometry/seams.h"

/* A direction along which no drawn edge or face is likely to lie. */
static const Vec3 ASKEW = {{0.5773, 0.6181, 0.5336}};

Status slab_of(const Surface *shell, Slab *slab, Arena *arena, Run *run)
{
    Vec3 rows[3] = {0};
    *slab = (Slab){shell->dim, .box = surface_bounds(shell)};
    for (const Facet *at = shell->facets; at < shell->facets + shell->count; ++at)
        add_outer_product(rows, unit(wall_normal(at, shell->dim)), facet_measure(at));
    Vec3 axis = principal_axis(rows, ASKEW);
    const int telling = fabs(axis.x) > 0.05                    ? 0
                        : fabs(axis.at[shell->dim - 1]) > 0.05 ? shell->dim - 1
                                                               : 1;
    slab->axis = axis = scaled(axis, copysign(1, axis.at[telling]));
    double low = INFINITY, high = -INFINITY;
    for (const Facet *at = shell->facets; at < shell->facets + shell->count; ++at) {
        const Vec3 normal = unit(wall_normal(at, shell->dim));
        slab->area += facet_measure(at) * fabs(dot(normal, axis)) / 2;
        slab->edge_area += facet_measure(at) * norm(cross(normal, axis)) / (2 * shell->dim - 2);
        for (int k = 0; k < 3; ++k)
            low = lesser(low, dot(at->corner[k], axis)),
            high = greater(high, dot(at->corner[k], axis));
    }
    slab->thickness = high - low;
    slab->centre = box_centre(slab->box);
    slab->centre = moved(slab->centre, axis, (low + high) / 2 - dot(slab->centre, axis));
    return facet_tree_of(shell->facets, shell->count, &slab->tree, arena, run);
}

typedef struct {
    int count;
    Vec3 example;
} FreeEdges;

static Status note_free_edge(void *context, const Seam *seam, Run *run)
{
    FreeEdges *edges = context;
    if (seam->facet[1] < 0 && !edges->count++) edges->example = between(seam->a, seam->b, 0.5);
    return (void)run, FUDO_OK;
}

Status count_free_edges(const Surface *shell, int *count, Vec3 *example, Run *run)
{
    FreeEdges edges = {0};
    TRY(visit_seams(shell, 1e-4 * longest_side(surface_bounds(shell)), note_free_edge, &edges,
                    run));
    *count = edges.count, *example = edges.example;
    return FUDO_OK;
}

/* The distance to the first wall along a unit vector, or `reach`. */
static double free_way(const Slab *slab, Vec3 from, Vec3 along, double reach)
{
    facet_tree_first_hit(&slab->tree, slab->dim, from, along, &reach);
    return reach;
}

static double hair_of(const Slab *slab) { return 1e-9 * longest_side(slab->box); }

static bool is_inside(const Slab *slab, Vec3 at)
{
    const Vec3 along = unit(vec3(ASKEW.x, ASKEW.y, slab->dim == 3 ? ASKEW.z : 0));
    bool is_odd = false;
    for (double way; isfinite(way = free_way(slab, at, along, INFINITY)); is_odd = !is_odd)
        at = moved(at, along, way + hair_of(slab));
    return is_odd;
}

double length_inside(const Slab *slab, Vec3 a, Vec3 b)
{
    const Vec3 along = unit(minus(b, a));
    double inside = 0;
    for (double left = distance(a, b); left > 0;) {
        const double way = free_way(slab, a, along, left);
        if (is_inside(slab, moved(a, along, way / 2))) inside += way;
        a = moved(a, along, way + hair_of(slab)), left -= way + hair_of(slab);
    }
    return inside;
}

int passage_through(const Slab *slab, Vec3 a, Vec3 b)
{
    const double from = dot(minus(a, slab->centre), slab->axis),
                 to = dot(minus(b, slab->centre), slab->axis);
    if ((from > 0) == (to > 0)) return 0;
    const double reach = slab->thickness + 1e-3 * longest_side(slab->box);
    const Vec3 at = moved(between(a, b, from / (from - to)), ASKEW, 1e3 * hair_of(slab));
    if (free_way(slab, moved(at, slab->axis, -reach), slab->axis, 2 * reach) == 2 * reach) return 0;
    return to > 0 ? 1 : -1;
}
