/* Values between scattered points, by moving least squares (Lancaster and Salkauskas 1981): each is
 * that of a polynomial which is fitted to the nearest points. */
#pragma once

#include "geometry/facet_tree.h"

enum { MOST_NEIGHBOURS = 160, MOST_DEGREE = 3, MOST_TERMS = 20, NO_POINT = -1 };

typedef struct {
    int dim, count;
    const Vec3 *points;
    FacetTree tree;
} Cloud;

/* The points must outlive it. */
Status cloud_create(int dim, const Vec3 *points, int count, Cloud *cloud, Arena *arena, Run *run);

/* The side of the square or cube that a typical point has to itself. */
double cloud_spacing(const Cloud *cloud);

static inline int term_count(int dim, int degree)
{
    return (degree + 1) * (degree + 2) * (dim == 3 ? degree + 3 : 3) / 6;
}

typedef struct {
    int degree, neighbours;
} FitOrder;

/* The fit round one place. */
typedef struct {
    int dim, terms, count, points[MOST_NEIGHBOURS];
    int powers[MOST_TERMS][3];
    double weighted[MOST_NEIGHBOURS][MOST_TERMS]; /* each point's terms, times its weight */
    double inverse[MOST_TERMS][MOST_TERMS];       /* of the normal equations' matrix */
    double shares[MOST_NEIGHBOURS];               /* of each point in the value there */
    double nearest;                               /* the distance to the nearest point */
    double gain; /* the value's variance over a point's; large where it is extrapolated */
} LocalFit;

/* The point `left_out` takes no part, as for cross-validation. */
void fit_locally(const Cloud *cloud, Vec3 place, FitOrder order, int left_out, LocalFit *fit);

/* `values` are by point of the cloud. */
double fitted_value(const LocalFit *fit, const double *values);

/* By polynomials without divergence. In a plane, a third component, unless NULL, is free. */
Vec3 fitted_velocity(const LocalFit *fit, double *const velocity[3]);
