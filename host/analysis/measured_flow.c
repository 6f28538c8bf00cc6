#include "analysis/measured_flow.h"

bool velocity_gradient(const Frame *frame, int node, Vec3 rows[3])
{
    const Plane *plane = &frame->plane;
    rows[0] = rows[1] = rows[2] = (Vec3){0};
    for (int d = 0; d < 3 && plane->velocity[d]; ++d)
        if (!block_gradient(&plane->block, plane->velocity[d], plane->known, node, &rows[d]))
            return false;
    if (!frame->layers) return true;
    const Plane *below = &frame[-(frame->layer > 0 && frame[-1].plane.known[node])].plane,
                *above =
                    &frame[frame->layer + 1 < frame->layers && frame[1].plane.known[node]].plane;
    for (int d = 0; d < 3 && above != below && above->velocity[d] && below->velocity[d]; ++d)
        rows[d].z =
            (above->velocity[d][node] - below->velocity[d][node]) / (above->level - below->level);
    return above != below;
}

static Status thin_out(const Block *block, FlowQuality *quality, Arena *arena, Run *run)
{
    enum { MOST_ACROSS = 300 };
    const int nx = (int)lesser(block->nx, ceil(block->nx / ceil((double)block->nx / MOST_ACROSS))),
              ny = (int)lesser(block->ny, ceil(block->ny / ceil((double)block->ny / MOST_ACROSS)));
    TRY(block_allocate(&quality->block, nx, ny, arena, run));
    ALLOCATE(arena, quality->nodes, nx * ny);
    for (long j = 0, n = 0; j < ny; ++j)
        for (long i = 0; i < nx; ++i, ++n) {
            const int node = quality->nodes[n] =
                (int)(j * (block->ny - 1) / (ny - 1) * block->nx + i * (block->nx - 1) / (nx - 1));
            quality->block.x[n] = block->x[node], quality->block.y[n] = block->y[node];
        }
    return FUDO_OK;
}

/* The divergence in a plane is minus dw/dz. Its mean over a few nodes has little of their noise,
 * and is compared with the velocity gradient there, whose squares are `squares`. */
static void mark_three_dimensional(const double *squares, double least, FlowQuality *quality)
{
    enum { AROUND = 2 };
    const int nx = quality->block.nx, ny = quality->block.ny;
    int marked = 0, all = 0;
#pragma omp parallel for reduction(+ : marked, all)
    for (int n = 0; n < nx * ny; ++n) {
        double sum = 0, gradient = 0, count = 0;
        quality->is_three_dimensional[n] = NAN;
        if (isnan(quality->divergence[n])) continue;
        const int row = n / nx;
        for (int j = (int)greater(row - AROUND, 0); j <= row + AROUND && j < ny; ++j)
            for (int i = (int)greater(n % nx - AROUND, 0); i <= n % nx + AROUND && i < nx; ++i)
                if (!isnan(quality->divergence[j * nx + i]))
                    sum += quality->divergence[j * nx + i], gradient += squares[j * nx + i],
                        ++count;
        const bool is_marked = fabs(sum / count) > 0.3 * sqrt(greater(gradient / count, least));
        quality->is_three_dimensional[n] = is_marked, marked += is_marked, ++all;
    }
    quality->three_dimensional_share = (double)marked / all;
}

/* The square of the pressure gradient over the density, at a node whose velocity gradient is known.
 */
static double explained_at(const Frame *frame, int node, double density)
{
    Vec3 slope = {0};
    block_gradient(&frame->plane.block, frame->pressure, frame->plane.known, node, &slope);
    const Frame *other = frame->layers ? frame + (frame->layer ? -1 : 1) : NULL;
    if (other && other->region[node])
        slope.z = (other->pressure[node] - frame->pressure[node]) /
                  (other->plane.level - frame->plane.level);
    return squared(slope) / (density * density);
}

Status assess_flow(const Frame *frame, double density, FlowQuality *quality, Arena *arena, Run *run)
{
    SCRATCH(scratch);
    double *squares, divergence = 0, gradient = 0, unexplained = 0, explained = 0, count = 0;
    TRY(thin_out(&frame->plane.block, quality, arena, run));
    const int size = block_size(&quality->block);
    ALLOCATE(&scratch, squares, size);
    ALLOCATE(arena, quality->vorticity, size);
    ALLOCATE(arena, quality->divergence, size);
    ALLOCATE(arena, quality->is_three_dimensional, size);
#pragma omp parallel for
    for (int n = 0; n < size; ++n) {
        Vec3 rows[3];
        const bool is_known = velocity_gradient(frame, quality->nodes[n], rows);
        quality->vorticity[n] = is_known ? rows[1].x - rows[0].y : NAN;
        quality->divergence[n] = is_known ? rows[0].x + rows[1].y + rows[2].z : NAN;
        squares[n] = squared(rows[0]) + squared(rows[1]) + squared(rows[2]);
    }
    for (int n = 0; n < size; ++n) {
        if (isnan(quality->divergence[n])) continue;
        divergence += pow(quality->divergence[n], 2), gradient += squares[n], ++count;
        const double own =
            frame->unexplained ? explained_at(frame, quality->nodes[n], density) : NAN;
        if (!isnan(own))
            explained += own, unexplained += pow(frame->unexplained[quality->nodes[n]], 2);
    }
    quality->divergence_share = sqrt(divergence / gradient);
    quality->unexplained_share = sqrt(unexplained / (unexplained + explained));
    quality->three_dimensional_share = NAN;
    if (!frame->layers) mark_three_dimensional(squares, 0.1 * gradient / count, quality);
    return FUDO_OK;
}

static Vec3 mean_velocity(Volume volume)
{
    Vec3 sum = {0};
    double count = 0;
    EACH_LEVEL(frame, volume)
    for (int n = 0; n < block_size(&frame->plane.block); ++n)
        sum = plus(sum, plane_vector(frame->plane.velocity, n)), count += frame->plane.known[n];
    return scaled(sum, 1 / greater(count, 1));
}

/* Copies of the frames, whose velocity is the vorticity. A plane has only that across it. */
static Status vorticity_of(Volume volume, Frame **copies, double *squares, Arena *arena, Run *run)
{
    const int size = block_size(&volume.levels->plane.block);
    ALLOCATE(arena, *copies, volume.count);
    for (int k = 0; k < volume.count; ++k) {
        (*copies)[k] = volume.levels[k];
        Plane *plane = &(*copies)[k].plane;
        ALLOCATE(arena, plane->known, size);
        for (int d = 0; d < 3; ++d) ALLOCATE(arena, plane->velocity[d], size);
        for (int n = 0; n < size; ++n) {
            Vec3 rows[3];
            plane->known[n] = velocity_gradient(&volume.levels[k], n, rows) &&
                              (volume.count < 5 || (k && k + 1 < volume.count));
            for (int d = volume.count > 1 ? 0 : 2; d < 3; ++d)
                plane->velocity[d][n] =
                    rows[(d + 2) % 3].at[(d + 1) % 3] - rows[(d + 1) % 3].at[(d + 2) % 3];
            *squares += squared(rows[0]) + squared(rows[1]);
        }
    }
    return FUDO_OK;
}

/* A pattern that is carried at c has (u - c) . grad(omega) = omega . grad(u). The c that fits that
 * best is drawn to the mean velocity along any direction in which the vorticity hardly changes. */
Status convection_velocity(Volume volume, Vec3 *velocity, Run *run)
{
    SCRATCH(scratch);
    const Block *block = &volume.levels->plane.block;
    Frame *vorticity;
    Vec3 normal[3] = {0}, right = {0}, slopes[3], rows[3];
    double squares = 0;
    *velocity = mean_velocity(volume);
    TRY(vorticity_of(volume, &vorticity, &squares, &scratch, run));
    for (int k = 0; k < volume.count; ++k)
        for (int n = 0; n < block_size(block); ++n) {
            if (!velocity_gradient(&vorticity[k], n, slopes)) continue;
            velocity_gradient(&volume.levels[k], n, rows);
            const Vec3 relative =
                minus(plane_vector(volume.levels[k].plane.velocity, n), *velocity);
            for (int d = 0; d < 3; ++d) {
                add_outer_product(normal, slopes[d], 1);
                right = moved(right, slopes[d],
                              dot(slopes[d], relative) -
                                  dot(plane_vector(vorticity[k].plane.velocity, n), rows[d]));
            }
        }
    const double pull = 0.003 * (normal[0].x + normal[1].y + normal[2].z) +
                        0.01 * squares / squared(box_size(block_bounds(block)));
    for (int d = 0; d < 3; ++d) normal[d].at[d] += pull;
    for (int d = 0; d < 3 && pull > 0; ++d) { /* by Cramer's rule */
        const Vec3 across = cross(normal[(d + 1) % 3], normal[(d + 2) % 3]);
        velocity->at[d] += dot(right, across) / dot(normal[d], across);
    }
    return FUDO_OK;
}
