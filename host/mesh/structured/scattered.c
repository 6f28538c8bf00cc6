#include "mesh/structured/scattered.h"

#include <stdlib.h>
#include <string.h>

Status cloud_create(int dim, const Vec3 *points, int count, Cloud *cloud, Arena *arena, Run *run)
{
    *cloud = (Cloud){dim, count, .points = points};
    return point_tree_of(points, count, &cloud->tree, arena, run);
}

/* A heap of the nearest points so far, with the farthest on top. */
typedef struct {
    Vec3 place;
    int most, left_out, count, points[MOST_NEIGHBOURS];
    double squares[MOST_NEIGHBOURS];
} Nearest;

static double consider(void *context, const SizedFacet *point)
{
    Nearest *heap = context;
    const double square = squared(minus(*point->facet.corner, heap->place));
    if (point->number != heap->left_out && (heap->count < heap->most || square < *heap->squares)) {
        int at = 0;
        if (heap->count < heap->most)
            for (at = heap->count++; at && heap->squares[(at - 1) / 2] < square; at = (at - 1) / 2)
                heap->squares[at] = heap->squares[(at - 1) / 2],
                heap->points[at] = heap->points[(at - 1) / 2];
        else
            for (int child = 1; child < heap->count; at = child, child = 2 * at + 1) {
                child += child + 1 < heap->count && heap->squares[child + 1] > heap->squares[child];
                if (heap->squares[child] <= square) break;
                heap->squares[at] = heap->squares[child], heap->points[at] = heap->points[child];
            }
        heap->squares[at] = square, heap->points[at] = point->number;
    }
    return heap->count < heap->most ? INFINITY : *heap->squares;
}

double cloud_spacing(const Cloud *cloud)
{
    enum { SAMPLES = 201, NEAR = 8 };
    double squares[SAMPLES];
    for (int s = 0; s < SAMPLES; ++s) {
        const int point = (int)((double)s * cloud->count / SAMPLES);
        Nearest heap = {cloud->points[point], NEAR, .left_out = point};
        facet_tree_visit(&cloud->tree, heap.place, consider, &heap);
        squares[s] = *heap.squares;
    }
    qsort(squares, SAMPLES, sizeof *squares, ascending);
    const double radius = sqrt(squares[SAMPLES / 2]);
    return radius * (cloud->dim == 2 ? sqrt(M_PI / NEAR) : cbrt(4 * M_PI / 3 / NEAR));
}

/* In place, by Gauss and Jordan. A term that the points do not fix gets no coefficient. */
static void invert(double matrix[][MOST_TERMS], int size)
{
    const double least = 1e-11 * matrix[0][0];
    for (int k = 0; k < size; ++k) {
        const double per_pivot = matrix[k][k] > least ? 1 / matrix[k][k] : 0;
        double row[MOST_TERMS];
        matrix[k][k] = 1;
        for (int j = 0; j < MOST_TERMS; ++j) row[j] = matrix[k][j] * per_pivot;
        for (int i = 0; i < size; ++i) {
            const double factor = matrix[i][k];
            matrix[i][k] = 0;
            for (int j = 0; j < MOST_TERMS; ++j) matrix[i][j] -= factor * row[j];
        }
        memcpy(matrix[k], row, sizeof row);
    }
}

/* By degree, and within one from x to z. */
static void list_terms(int degree, LocalFit *fit)
{
    fit->terms = 0;
    for (int sum = 0; sum <= degree; ++sum)
        for (int rest = 0; rest <= sum; ++rest)
            for (int z = 0; z <= (fit->dim == 3 ? rest : 0); ++z)
                memcpy(fit->powers[fit->terms++], (int[]){sum - rest, rest - z, z},
                       sizeof *fit->powers);
}

void fit_locally(const Cloud *cloud, Vec3 place, FitOrder order, int left_out, LocalFit *fit)
{
    Nearest heap = {place, order.neighbours, .left_out = left_out};
    facet_tree_visit(&cloud->tree, place, consider, &heap);
    const double reach = 1.05 * sqrt(*heap.squares) + 1e-300;
    fit->dim = cloud->dim, fit->count = heap.count, fit->nearest = INFINITY, fit->gain = 0;
    list_terms(order.degree, fit);
    memset(fit->inverse, 0, sizeof fit->inverse);
    for (int p = 0; p < heap.count; ++p) {
        const Vec3 arm =
            scaled(minus(cloud->points[fit->points[p] = heap.points[p]], place), 1 / reach);
        const double weight = pow(1 - squared(arm), 2);
        double powers[3][MOST_DEGREE + 1], terms[MOST_TERMS] = {0};
        for (int d = 0; d < 3; ++d)
            for (int k = 0; k <= MOST_DEGREE; ++k)
                powers[d][k] = k ? powers[d][k - 1] * arm.at[d] : 1;
        for (int t = 0; t < fit->terms; ++t)
            terms[t] = powers[0][fit->powers[t][0]] * powers[1][fit->powers[t][1]] *
                       powers[2][fit->powers[t][2]];
        for (int t = 0; t < MOST_TERMS; ++t) fit->weighted[p][t] = weight * terms[t];
        for (int i = 0; i < fit->terms; ++i)
            for (int j = 0; j < MOST_TERMS; ++j)
                fit->inverse[i][j] += fit->weighted[p][i] * terms[j];
        fit->nearest = lesser(fit->nearest, heap.squares[p]);
    }
    fit->nearest = sqrt(fit->nearest);
    invert(fit->inverse, fit->terms);
    for (int p = 0; p < fit->count; ++p) {
        double share = 0;
        for (int t = 0; t < fit->terms; ++t) share += fit->inverse[0][t] * fit->weighted[p][t];
        fit->shares[p] = share, fit->gain += share * share;
    }
}

double fitted_value(const LocalFit *fit, const double *values)
{
    double sum = 0;
    for (int p = 0; p < fit->count; ++p) sum += fit->shares[p] * values[fit->points[p]];
    return sum;
}

/* The term whose derivative along that axis is a multiple of `term`. */
static int raised_term(const LocalFit *fit, int term, int axis)
{
    const int *powers = fit->powers[term], z = powers[2] + (axis == 2),
              rest = powers[1] + powers[2] + (axis > 0);
    return term_count(fit->dim, powers[0] + powers[1] + powers[2]) +
           (fit->dim == 3 ? rest * (rest + 1) / 2 + z : rest);
}

/* Each term of the divergence is a constraint C c = 0 on the coefficients c. With the normal
 * equations' matrix M, the free fit is corrected by M^-1 C^T (C M^-1 C^T)^-1 C c. */
Vec3 fitted_velocity(const LocalFit *fit, double *const velocity[3])
{
    const int constraints = term_count(fit->dim, fit->powers[fit->terms - 1][fit->dim - 1] - 1);
    double coupling[MOST_TERMS][MOST_TERMS] = {{0}}, divergence[MOST_TERMS] = {0},
           effects[3][MOST_TERMS] = {{0}};
    Vec3 found = {0};
    for (int d = 0; d < 3 && velocity[d]; ++d) found.at[d] = fitted_value(fit, velocity[d]);
    for (int d = 0; d < fit->dim && velocity[d]; ++d) {
        double moments[MOST_TERMS] = {0};
        int raised[MOST_TERMS];
        for (int p = 0; p < fit->count; ++p)
            for (int t = 0; t < MOST_TERMS; ++t)
                moments[t] += fit->weighted[p][t] * velocity[d][fit->points[p]];
        for (int a = 0; a < constraints; ++a) raised[a] = raised_term(fit, a, d);
        for (int a = 0; a < constraints; ++a) {
            const double factor = fit->powers[a][d] + 1, *row = fit->inverse[raised[a]];
            for (int t = 0; t < fit->terms; ++t) divergence[a] += factor * row[t] * moments[t];
            for (int b = 0; b < constraints; ++b)
                coupling[a][b] += factor * (fit->powers[b][d] + 1) * row[raised[b]];
            effects[d][a] = factor * row[0];
        }
    }
    invert(coupling, constraints);
    for (int a = 0; a < constraints; ++a)
        for (int b = 0; b < constraints; ++b)
            for (int d = 0; d < fit->dim; ++d)
                found.at[d] -= effects[d][a] * coupling[a][b] * divergence[b];
    return found;
}
