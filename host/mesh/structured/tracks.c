#include "mesh/structured/tracks.h"

#include <stdlib.h>

/* A node is left out if no particle is within so many spacings, or if it is so much noisier than
 * one particle. */
static const double FARTHEST_PARTICLE = 2, MOST_GAIN = 6;

static Box bounds_of(const Tracks *tracks)
{
    Box box = empty_box();
    for (int p = 0; p < tracks->count; ++p) box = box_with(box, tracks->points[p]);
    return box;
}

static Vec3 fitted_vector(const LocalFit *fit, double *const field[3])
{
    Vec3 vector = {0};
    for (int d = 0; d < 3 && field[d]; ++d) vector.at[d] = fitted_value(fit, field[d]);
    return vector;
}

/* How far a particle's vector lies from the fit to its neighbours; 0 if they do not surround it. */
static double miss_at(const Tracks *tracks, double *const field[3], FitOrder order, int point)
{
    LocalFit fit;
    fit_locally(&tracks->cloud, tracks->points[point], order, point, &fit);
    const Vec3 found =
        field == tracks->velocity ? fitted_velocity(&fit, field) : fitted_vector(&fit, field);
    return distance(found, plane_vector(field, point)) / sqrt(greater(fit.gain, 1));
}

/* The rms of a sample of those, without the largest twentieth, which may be outliers. */
static double usual_miss(const Tracks *tracks, double *const field[3], FitOrder order)
{
    enum { SAMPLES = 400 };
    double misses[SAMPLES], sum = 0;
    const int count = (int)lesser(SAMPLES, tracks->count), kept = count - count / 20;
#pragma omp parallel for
    for (int s = 0; s < count; ++s)
        misses[s] = miss_at(tracks, field, order, (int)((double)s * tracks->count / count));
    qsort(misses, count, sizeof *misses, ascending);
    for (int s = 0; s < kept; ++s) sum += misses[s] * misses[s];
    return sqrt(sum / kept);
}

/* Of nearly equal fits the smoother is taken, since the velocity will be differentiated. */
static FitOrder best_order(const Tracks *tracks, double *const field[3], double *error)
{
    static const double TRIALS[][2] = {{3, 2.5}, {3, 4}, {2, 4},
                                       {3, 8},   {2, 8}, {2, 16}}; /* degree; points a term */
    FitOrder best = {0};
    *error = INFINITY;
    for (int t = 0; t < COUNT_OF(TRIALS); ++t) {
        const int degree = (int)TRIALS[t][0];
        const FitOrder order = {degree,
                                (int)(TRIALS[t][1] * term_count(tracks->cloud.dim, degree))};
        if (t && order.neighbours > tracks->count / 2) continue;
        const double miss = usual_miss(tracks, field, order);
        if (!t || miss < 1.02 * *error) best = order, *error = lesser(*error, miss);
    }
    return best;
}

static double variation_of(const Tracks *tracks, double *const field[3])
{
    Vec3 mean = {0};
    double sum = 0;
    for (int p = 0; p < tracks->count; ++p)
        mean = moved(mean, plane_vector(field, p), 1.0 / tracks->count);
    for (int p = 0; p < tracks->count; ++p) sum += squared(minus(plane_vector(field, p), mean));
    return greater(sqrt(sum / tracks->count), 0.1 * norm(mean));
}

/* The normalised median test: where the flow is fine-grained, a vector's neighbours miss too.
 * They also do beside an outlier, so only the worst of each neighbourhood goes. */
static Status drop_outliers(Tracks *tracks, double *const field[3], double threshold, Arena *arena,
                            Run *run)
{
    enum { NEAR = 31 };
    SCRATCH(scratch);
    double *misses;
    bool *is_outlier;
    ALLOCATE(&scratch, misses, tracks->count);
    ALLOCATE(&scratch, is_outlier, tracks->count);
    const double least = threshold * 0.05 * variation_of(tracks, field);
    const FitOrder order = {2, 4 * term_count(tracks->cloud.dim, 2)};
#pragma omp parallel for schedule(dynamic, 64)
    for (int p = 0; p < tracks->count; ++p) misses[p] = miss_at(tracks, field, order, p);
#pragma omp parallel for schedule(dynamic, 64)
    for (int p = 0; p < tracks->count; ++p) {
        if (misses[p] < least) continue;
        LocalFit near;
        double around[NEAR];
        fit_locally(&tracks->cloud, tracks->points[p], (FitOrder){0, NEAR}, p, &near);
        for (int k = 0; k < near.count; ++k) around[k] = misses[near.points[k]];
        qsort(around, near.count, sizeof *around, ascending);
        is_outlier[p] = misses[p] > 2.5 * threshold * around[near.count / 2] &&
                        misses[p] > 0.6 * around[near.count - 1];
    }
    int kept = 0;
    for (int p = 0; p < tracks->count; ++p) {
        if (is_outlier[p]) continue;
        for (int d = 0; d < 3; ++d) {
            if (tracks->velocity[d]) tracks->velocity[d][kept] = tracks->velocity[d][p];
            if (tracks->acceleration[d]) tracks->acceleration[d][kept] = tracks->acceleration[d][p];
        }
        tracks->points[kept++] = tracks->points[p];
    }
    const bool has_changed = kept < tracks->count;
    tracks->outliers += tracks->count - kept, tracks->count = kept;
    return has_changed
               ? cloud_create(tracks->cloud.dim, tracks->points, kept, &tracks->cloud, arena, run)
               : FUDO_OK;
}

Status tracks_prepare(Tracks *tracks, double outlier_threshold, Arena *arena, Run *run)
{
    const Box box = bounds_of(tracks);
    const Vec3 size = box_size(box);
    const int dim =
        tracks->velocity[2] && size.z > 3 * sqrt(size.x * size.y / tracks->count) ? 3 : 2;
    for (int p = 0; p < tracks->count && dim == 2; ++p) tracks->points[p].z = box_centre(box).z;
    tracks->variation = variation_of(tracks, tracks->velocity);
    TRY(cloud_create(dim, tracks->points, tracks->count, &tracks->cloud, arena, run));
    for (int pass = 0, before = -1; pass < 3 && outlier_threshold > 0 && tracks->outliers > before;
         ++pass) {
        before = tracks->outliers;
        TRY(drop_outliers(tracks, tracks->velocity, outlier_threshold, arena, run));
        if (*tracks->acceleration)
            TRY(drop_outliers(tracks, tracks->acceleration, outlier_threshold, arena, run));
    }
    tracks->spacing = cloud_spacing(&tracks->cloud);
    tracks->velocity_order = best_order(tracks, tracks->velocity, &tracks->error);
    if (*tracks->acceleration)
        tracks->acceleration_order = best_order(tracks, tracks->acceleration, &(double){0});
    return FUDO_OK;
}

void lay_out_track_grid(const Tracks *tracks, double spacing, TrackGrid *grid)
{
    const Box box = bounds_of(tracks);
    const int dim = tracks->cloud.dim;
    const double apart = distance(box.low, grid->box.low) + distance(box.high, grid->box.high);
    if (*grid->size && (grid->size[2] > 1) == (dim == 3) && apart < 0.5 * longest_side(box)) return;
    if (isnan(spacing)) spacing = tracks->spacing * (dim == 2 ? 0.5 : 0.75);
    grid->box = box;
    for (int d = 0; d < 3; ++d)
        grid->size[d] =
            d < dim ? 1 + (int)clamped(round(box_size(box).at[d] / spacing), 2, 1e9) : 1;
}

Status fit_tracks(const Tracks *tracks, const TrackGrid *grid, int layer, Plane *plane, Run *run)
{
    Block *block = &plane->block;
    TRY(block_allocate(block, grid->size[0], grid->size[1], &plane->arena, run));
    ALLOCATE(&plane->arena, plane->known, block_size(block));
    for (int d = 0; d < 3; ++d) {
        if (tracks->velocity[d]) ALLOCATE(&plane->arena, plane->velocity[d], block_size(block));
        if (tracks->acceleration[d])
            ALLOCATE(&plane->arena, plane->acceleration[d], block_size(block));
    }
    const Vec3 low = grid->box.low, size = box_size(grid->box);
    plane->is_slice = grid->size[2] > 1;
    plane->level = low.z + (plane->is_slice ? size.z * layer / (grid->size[2] - 1) : 0);
    plane->particles = tracks->count, plane->fit_error = tracks->error,
    plane->dropped = layer ? 0 : tracks->outliers;
#pragma omp parallel for schedule(dynamic, 64)
    for (int n = 0; n < block_size(block); ++n) {
        const int i = n % block->nx, j = n / block->nx;
        block->x[n] = low.x + size.x * i / (block->nx - 1),
        block->y[n] = low.y + size.y * j / (block->ny - 1);
        const Vec3 place =
            vec3(block->x[n], block->y[n], plane->is_slice ? plane->level : tracks->points->z);
        LocalFit fit;
        fit_locally(&tracks->cloud, place, tracks->velocity_order, NO_POINT, &fit);
        plane->known[n] = fit.nearest < FARTHEST_PARTICLE * tracks->spacing && fit.gain < MOST_GAIN;
        if (!plane->known[n]) continue;
        const Vec3 velocity = fitted_velocity(&fit, tracks->velocity);
        for (int d = 0; d < 3 && plane->velocity[d]; ++d) plane->velocity[d][n] = velocity.at[d];
        if (*plane->acceleration)
            fit_locally(&tracks->cloud, place, tracks->acceleration_order, NO_POINT, &fit);
        for (int d = 0; d < 3 && plane->acceleration[d]; ++d)
            plane->acceleration[d][n] = fitted_value(&fit, tracks->acceleration[d]);
    }
    return FUDO_OK;
}
