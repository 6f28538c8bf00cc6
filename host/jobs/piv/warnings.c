/* Where a pressure can look right and be wrong. A series gives each warning once. */
#include "jobs/piv/piv.h"

#include <ctype.h>
#include <stdlib.h>

/* Whether two paths differ only in their numbers, and the first of those that differs falls. */
static bool counts_down(const char *a, const char *b)
{
    double step = 0;
    while (*a && *b) {
        if (isdigit((unsigned char)*a) && isdigit((unsigned char)*b)) {
            const bool is_decimal =
                a[strspn(a, "0123456789")] == '.' && b[strspn(b, "0123456789")] == '.';
            const double from =
                is_decimal ? strtod(a, (char **)&a) : (double)strtoull(a, (char **)&a, 10);
            const double to =
                is_decimal ? strtod(b, (char **)&b) : (double)strtoull(b, (char **)&b, 10);
            if (step == 0) step = to - from;
        } else if (*a++ != *b++) {
            return false;
        }
    }
    return *a == *b && step < 0;
}

void warn_of_order(const Piv *piv, Run *run)
{
    const char **paths = piv->task->inputs;
    for (int k = 1; k < piv->task->input_count && !piv->settings->average; ++k)
        if (!strstr(paths[k], "/fd/") && counts_down(paths[k - 1], paths[k]))
            return run_say(
                run, FUDO_WARNING,
                "%s comes after %s: the frames are taken as given, not in the order of their "
                "numbers. To sort them, list them with $(ls -v ...)",
                paths[k], paths[k - 1]);
}

/* The velocity, averaged over squares of `width` nodes to lower its noise, and for a slice also the
 * rate at which the flow across it stretches. */
typedef struct {
    Block block;
    uint8_t *known;
    double *u, *v, *stretch;
    Arena arena;
} CoarsePlane;

static bool coarsen(const Frame *frame, int width, CoarsePlane *coarse)
{
    const Plane *plane = &frame->plane;
    const int nx = plane->block.nx / width, ny = plane->block.ny / width, size = nx * ny;
    double *all = arena_allocate(&coarse->arena, (size_t)6 * size, sizeof *all);
    coarse->known = arena_allocate(&coarse->arena, size, 1);
    if (!all || !coarse->known || nx < 3 || ny < 3) return false;
    coarse->block = (Block){.nx = nx, .ny = ny, .x = all, .y = all + size};
    coarse->u = coarse->block.y + size, coarse->v = coarse->u + size,
    coarse->stretch = coarse->v + size;
    const Frame *across = frame->layers          ? frame + (frame->layer ? -1 : 1)
                          : frame->across_planes ? frame->beside[frame->beside[1] != NULL]
                                                 : NULL;
    const Plane *beside = across ? &across->plane : NULL;
#pragma omp parallel for if (block_size(&plane->block) > 1 << 16)
    for (int c = 0; c < size; ++c) {
        double sums[5] = {0};
        int count = 0;
        const int row = plane->block.nx, corner = (c % nx + c / nx * row) * width;
        for (int first = corner; first < corner + width * row; first += row)
            for (int n = first; n < first + width; ++n) {
                if (!plane->known[n] || (beside && !beside->known[n])) continue;
                ++count;
                sums[0] += plane->block.x[n], sums[1] += plane->block.y[n];
                sums[2] += plane->velocity[0][n], sums[3] += plane->velocity[1][n];
                if (beside && beside->velocity[2] && plane->velocity[2])
                    sums[4] += (beside->velocity[2][n] - plane->velocity[2][n]) /
                               (beside->level - plane->level);
            }
        coarse->known[c] = 4 * count > 3 * width * width;
        for (int k = 0; k < 5 && count; ++k) all[(size_t)k * size + c] = sums[k] / count;
    }
    return true;
}

/* Continuity makes v_y the opposite of u_x + w_z; with v the wrong way up they are alike. Noise
 * adds nothing to their product, and its share of their squares falls on a coarser grid. */
static bool has_reversed_v(const CoarsePlane *plane, bool is_coarse)
{
    double product = 0, squares = 0, as_read = 0, flipped = 0;
    int count = 0;
    for (int n = 0; n < block_size(&plane->block); ++n) {
        Vec3 u, v;
        if (!block_gradient(&plane->block, plane->u, plane->known, n, &u)) continue;
        block_gradient(&plane->block, plane->v, plane->known, n, &v);
        const double rest = u.x + plane->stretch[n];
        product += rest * v.y, squares += rest * rest + v.y * v.y, ++count;
        as_read += fabs(rest + v.y), flipped += fabs(rest - v.y);
    }
    return flipped < 0.7 * as_read && (!is_coarse || 2 * product * sqrt(count) > 4 * squares);
}

/* A steady plane flow keeps its vorticity along each streamline, but for viscosity. This one does
 * not if most of the vorticity's gradient lies along them, and the vorticity is no mere noise. */
static bool carries_vortices(CoarsePlane *plane, double viscosity)
{
    const int size = block_size(&plane->block);
    double *vorticity = plane->stretch + size, spin = 0, strain = 0, along = 0, all = 0, alike = 0;
    uint8_t *known = arena_allocate(&plane->arena, size, 1);
    for (int n = 0; known && n < size; ++n) {
        Vec3 u, v;
        known[n] = block_gradient(&plane->block, plane->u, plane->known, n, &u) &&
                   block_gradient(&plane->block, plane->v, plane->known, n, &v);
        if (!known[n]) continue;
        vorticity[n] = v.x - u.y;
        spin += vorticity[n] * vorticity[n], strain += dot(u, u) + dot(v, v);
        if (n) alike += vorticity[n] * vorticity[n - 1];
    }
    double diffusion = 0, before = 0;
    for (int n = 0; known && n < size; ++n) {
        Vec3 slope;
        if (!block_gradient(&plane->block, vorticity, known, n, &slope)) continue;
        const Vec3 velocity = vec3(plane->u[n], plane->v[n], 0);
        along += dot(velocity, slope) * before; /* neighbours share no noise */
        before = dot(velocity, slope);
        all += dot(velocity, velocity) * dot(slope, slope);
        diffusion += pow(viscosity * dot(slope, slope), 2);
    }
    /* The last test is of a Reynolds number, on the length over which the vorticity changes. */
    return spin > 0.2 * strain && alike > 0.6 * spin && along > 0.15 * all &&
           along * spin > 1e3 * diffusion * size;
}

static void warn_of_flow(const Piv *piv, const Frame *frame, Run *run)
{
    const Plane *plane = &frame->plane;
    const bool is_lone = !frame->beside[0] && !frame->beside[1] && !plane->stress[0] &&
                         !plane->is_slice && !*frame->convection && !*plane->acceleration &&
                         !plane->particles;
    bool fits = !plane->is_slice || frame->across_planes ||
                frame->layers; /* else continuity lacks a term */
    for (int width = 1 + (int)sqrt(block_size(&plane->block)) / 300, pass = 0; fits;
         width += 1 + width / 2, ++pass) {
        CoarsePlane coarse = {0};
        fits = coarsen(frame, width, &coarse) && pass < 7;
        if (fits && has_reversed_v(&coarse, pass > 0))
            run_say(run, FUDO_WARNING,
                    "the flow would conserve mass much better with v reversed. If y runs down the "
                    "image while v points up, give --flip-v (or leave it out, if you gave it)");
        else if (fits && is_lone && !pass && carries_vortices(&coarse, piv->settings->viscosity))
            run_say(run, FUDO_WARNING,
                    "a snapshot is solved as steady, but its vorticity changes along the "
                    "streamlines, "
                    "as where vortices are carried by. The pressure lacks their time derivative: "
                    "give a "
                    "series and --frame-rate, or --convection, or --average");
        arena_free(&coarse.arena);
    }
}

void warn_of_frame(const Piv *piv, const Frame *frame, Run *run)
{
    const Plane *plane = &frame->plane;
    const PivSettings *settings = piv->settings;
    const int size = block_size(&plane->block);
    int known = 0, still = 0;
    const double *u = plane->velocity[0], *v = plane->velocity[1],
                 *w = plane->velocity[plane->velocity[2] ? 2 : 1];
    for (int n = 0; n < size; ++n) {
        known += plane->known[n];
        still += plane->known[n] & (u[n] == 0) & (v[n] == 0) & (w[n] == 0);
    }
    if (frame->layers ? frame->is_examined && !frame->step : frame->point == piv->first_good)
        warn_of_flow(piv, frame, run);
    if (frame->regions == 0)
        run_say(run, FUDO_WARNING, "a frame has no two by two good vectors, and so no pressure");
    if (frame->regions > 1)
        run_say(run, FUDO_WARNING,
                "the mask cuts the plane into separate regions. Each has a level of its own, so "
                "compare pressures only within one");
    if (settings->reference.count && !frame->is_levelled)
        run_say(
            run, FUDO_WARNING,
            "--reference: in some frames the point is masked, and their level is not set by it");
    if (!isnan(settings->free_stream) && !frame->is_levelled)
        run_say(run, FUDO_WARNING,
                "--free-stream: no air enters some frames at their edge, so they have no level and "
                "no Cp");
    if (frame->inflow_speed > 0 && fabs(frame->inflow_speed / settings->free_stream - 1) > 0.2)
        run_say(run, FUDO_WARNING,
                "--free-stream differs by over a fifth from the mean speed of the air that enters; "
                "it is in m/s");
    if (*frame->convection && !piv->mean.volume.count && (settings->body || settings->loads))
        run_say(run, FUDO_WARNING,
                "--convection carries the body's own flow along too, so the pressure round it and "
                "the loads are wrong; give auto with 20 frames or more, or leave it out");
    if (frame->total_pressure_spread > 0.1)
        run_say(run, FUDO_WARNING,
                "--free-stream: where the air enters, its total pressure varies by over a tenth of "
                "the dynamic pressure. Cp is as uncertain, unless most of that edge is in the "
                "undisturbed stream");
    if (!settings->average && !plane->particles && frame->outliers > 0.05 * known)
        run_say(run, FUDO_WARNING,
                "over 5%% of the vectors are outliers. They were replaced, but the test misses "
                "those in clusters");
    if (still > 0.02 * known)
        run_say(run, FUDO_WARNING,
                "many vectors are exactly zero, and were taken as still fluid. If they mark a body "
                "or a shadow, make them NaN");
    if (settings->method == PAPER_METHOD && known < size)
        run_say(run, FUDO_WARNING,
                "--method paper takes the pressure gradient across the edge of a hole as zero; "
                "--method gradient does not");
    if (settings->method == PAPER_METHOD &&
        (plane->stress[0] || frame->beside[0] || frame->beside[1]))
        run_say(run, FUDO_WARNING,
                "--method paper uses neither Reynolds stresses nor neighbouring frames");
    if (!frame->reading.converged)
        run_say(run, FUDO_WARNING,
                "the solver did not reach --tolerance; raise --max-iterations, or give --precision "
                "double");
}

/* A lone plane on a grid has tests of its own, which noise does not set off. */
void warn_of_quality(const Frame *frame, const FlowQuality *quality, Run *run)
{
    const bool is_steady = !frame->beside[0] && !frame->beside[1] && !*frame->convection &&
                           !*frame->plane.acceleration && !frame->plane.stress[0];
    if (!frame->layers && !frame->plane.particles && !*frame->convection &&
        !*frame->plane.acceleration)
        return;
    if (frame->layers && quality->divergence_share > 0.3)
        run_say(run, FUDO_WARNING,
                "the volume's divergence is over 30%% of its velocity gradient: it is very noisy, "
                "or a component is reversed, which a minus in --columns mends");
    if (quality->unexplained_share > 0.4)
        run_say(
            run, FUDO_WARNING,
            "no pressure explains over 40%% of the acceleration: the data are very noisy, or %s",
            is_steady ? "the flow is not steady, as it is taken to be; give a series and "
                        "--frame-rate, or --convection, or --average"
                      : "a term is missing or wrong");
}
