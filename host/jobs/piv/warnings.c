/* Where a pressure can look right and be wrong. A series gives each warning once. */
#include "jobs/piv/piv.h"

/* With v the wrong way up, u_x + v_y turns into u_x - v_y: a smooth field, but not the flow. */
static void warn_of_handedness(const Frame *frame, Run *run)
{
    const Plane *plane = &frame->plane;
    double as_read = 0, flipped = 0;
    for (int n = 0, size = block_size(&plane->block); n < size; n += 1 + size / 50021 * 2) {
        Vec3 u, v;
        if (!block_gradient(&plane->block, plane->velocity[0], plane->known, n, &u)) continue;
        block_gradient(&plane->block, plane->velocity[1], plane->known, n, &v);
        as_read += fabs(u.x + v.y), flipped += fabs(u.x - v.y);
    }
    if (flipped < 0.7 * as_read)
        run_say(run, FUDO_WARNING,
                "the flow would conserve mass much better with v reversed. If y runs down the "
                "image while v points up, give --flip-v (or leave it out, if you gave it)");
}

void warn_of_frame(const Piv *piv, const Frame *frame, Run *run)
{
    const Plane *plane = &frame->plane;
    const PivSettings *settings = piv->settings;
    const int size = block_size(&plane->block);
    int known = 0, still = 0;
    for (int n = 0; n < size; ++n) {
        known += plane->known[n];
        still += plane->known[n] && plane->velocity[0][n] == 0 && plane->velocity[1][n] == 0;
    }
    if (frame->point == 0) warn_of_handedness(frame, run);
    if (frame->regions == 0)
        run_say(run, FUDO_WARNING, "a frame has no two by two good vectors, and so no pressure");
    if (frame->regions > 1)
        run_say(run, FUDO_WARNING,
                "the mask cuts the plane into separate regions. Each has a level of its own, so "
                "compare pressures only within one");
    if (settings->reference.count && frame->reference_node < 0)
        run_say(
            run, FUDO_WARNING,
            "--reference: in some frames the point is masked, and their level is not set by it");
    if (!settings->average && frame->outliers > 0.05 * known)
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
