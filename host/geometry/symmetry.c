#include "geometry/symmetry.h"

double asymmetry_of(const Surface *surface, const FacetTree *tree, int axis, double tolerance,
                    int stride)
{
    const Box box = surface_bounds(surface);
    double all = 0, off = 0;
    for (int i = 0; i < surface->count; i += stride) {
        const Vec3 *corner = surface->facets[i].corner;
        Vec3 image = scaled(plus(corner[0], plus(corner[1], corner[2])), 1.0 / 3);
        image.at[axis] = box.low.at[axis] + box.high.at[axis] - image.at[axis];
        const double area = facet_measure(&surface->facets[i]);
        all += area;
        if (!facet_tree_requests_finer(tree, image, tolerance, INFINITY)) off += area;
    }
    return off / all;
}
