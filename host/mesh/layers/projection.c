/* Points of the surface under the grid lines. The facets' own orientation is not trusted: a normal
 * is turned towards the point that looks at it. */
#include "mesh/layers/columns.h"

/* Facets within this many cell sizes of the nearest count as equally near. */
static const double TIE = 1e-4;

typedef struct {
    int dim;
    Vec3 from;
    double tie, least_gap, best_score;
    WallPoint best;
} Search;

static double consider_facet(void *context, const SizedFacet *sized)
{
    Search *search = context;
    const Facet *facet = &sized->facet;
    const double bound = search->least_gap + search->tie;
    if (search->dim == 3 && is_segment(facet)) return bound * bound;
    const Vec3 point = facet_nearest(facet, search->from), up = minus(search->from, point);
    if (squared(up) > bound * bound) return bound * bound;
    const Vec3 along = minus(facet->corner[1], facet->corner[0]);
    const Vec3 normal = search->dim == 3 ? facet_normal(facet) : vec3(along.y, -along.x, 0);
    const double gap = norm(up), length = norm(normal);
    if (length == 0) return bound * bound;
    /* The bias settles a tie between mirror images about any plane but a slanting one. */
    const Vec3 sight = moved(up, vec3(1e-5, search->dim == 2 ? 3e-5 : 0, 3e-5), gap);
    const double facing = dot(normal, sight) / (length * (gap + search->tie));
    const double score = gap - search->tie * fabs(facing);
    if (score < search->best_score) {
        search->best_score = score;
        search->best = (WallPoint){point, scaled(normal, copysign(1 / length, facing))};
    }
    search->least_gap = lesser(search->least_gap, gap);
    return pow(search->least_gap + search->tie, 2);
}

WallPoint wall_below(const Columns *columns, Vec3 from, double size)
{
    Search search = {columns->dim, from, TIE * size, INFINITY, INFINITY, {.point = from}};
    facet_tree_visit(columns->surface, from, consider_facet, &search);
    return search.best;
}

/* On a side of the root, alternating projections converge to its intersection with the surface. */
bool project_foot(const Columns *columns, const GridLine *line, Vec3 from, WallPoint *foot)
{
    *foot = wall_below(columns, from, line->size);
    const Vec3 normal = foot->normal;
    for (int pass = 0;; ++pass) {
        const Vec3 inside = within_root(columns, line, foot->point);
        const double miss = distance(inside, foot->point) / line->size;
        *foot = (WallPoint){inside, normal};
        if (miss < 1e-4 || pass == 12 || distance(inside, from) > 2.5 * line->size)
            return miss < 0.1;
        foot->point = facet_tree_nearest(columns->surface, inside);
    }
}
