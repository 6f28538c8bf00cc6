/* The model in the flow: its mask, and the weights that keep its wall's errors near it. */
#include "io/shapes/shape_file.h"
#include "jobs/piv/piv.h"

#include <stdlib.h>

/* It is drawn in the unit of the vectors' positions, unless its file states one. */
static Status load_body(Piv *piv, const Plane *plane, Run *run)
{
    ShapeQuery query = {0};
    const char *path = piv->settings->body;
    TRY(outlines_read(path, true, &query, &piv->body, &piv->arena, run));
    const UnitWord *stated = query.unit ? parse_unit(query.unit, UNIT_LENGTH).word : NULL;
    const double metres =
        stated ? stated->si : fabs(piv->reader.units.to_si[COLUMN_X + plane->axes[0]]);
    piv->body_bounds = empty_box();
    for (Outline *outline = piv->body.at; outline < piv->body.at + piv->body.count; ++outline)
        for (int p = 0; p < outline->count; ++p)
            piv->body_bounds =
                box_with(piv->body_bounds, outline->points[p] = scaled(outline->points[p], metres));
    const Box body = piv->body_bounds, all = block_bounds(&plane->block);
    if (gap_between_boxes(body, all) == 0 && longest_side(body) > block_spacing(&plane->block) &&
        longest_side(body) < 20 * longest_side(all))
        return run_say(run, FUDO_NOTE, "The body spans x = %g to %g and y = %g to %g m", body.low.x,
                       body.high.x, body.low.y, body.high.y),
               FUDO_OK;
    return BAD_INPUT(
        run,
        "%s: the body spans x = %g to %g and y = %g to %g m, and the vectors %g to %g and %g to "
        "%g; draw it on their axes and in their unit, or name its unit, as in x [mm]",
        path, body.low.x, body.high.x, body.low.y, body.high.y, all.low.x, all.high.x, all.low.y,
        all.high.y);
}

bool is_in_body(const Piv *piv, Vec3 at)
{
    const Box *box = &piv->body_bounds;
    if (at.x < box->low.x || at.x > box->high.x || at.y < box->low.y || at.y > box->high.y)
        return false;
    for (int k = 0; k < piv->body.count; ++k)
        if (outline_holds(&piv->body.at[k], at)) return true;
    return false;
}

Status mask_body(Piv *piv, Plane *plane, Run *run)
{
    if (!piv->settings->body) return FUDO_OK;
    if (!piv->body.count) {
        const Status status = load_body(piv, plane, run);
        piv->is_fatal = status != FUDO_OK;
        TRY(status);
    }
    for (int n = 0; n < block_size(&plane->block); ++n)
        if (plane->known[n] && is_in_body(piv, block_node(&plane->block, n))) forget_node(plane, n);
    return FUDO_OK;
}

/* Cauchy's weight, by the acceleration that no pressure explains over what is usual: three times
 * its median, or what a tenth of the nodes exceed. */
static Status weigh_nodes(Frame *frame, Run *run)
{
    enum { SAMPLES = 1001 };
    static const double LEAST_WEIGHT = 0.003;
    const int size = block_size(&frame->plane.block);
    double sorted[SAMPLES];
    int count = 0;
    for (int n = 0; n < size; n += 1 + size / SAMPLES)
        if (frame->region[n]) sorted[count++] = frame->unexplained[n];
    qsort(sorted, count, sizeof *sorted, ascending);
    const double scale = count ? greater(3 * sorted[count / 2], sorted[count - 1 - count / 10]) : 0;
    if (!frame->weight_deficit) ALLOCATE(&frame->plane.arena, frame->weight_deficit, size);
    for (int n = 0; n < size && scale > 0; ++n)
        if (frame->region[n])
            frame->weight_deficit[n] =
                1 - greater(1 / (1 + pow(frame->unexplained[n] / scale, 2)), LEAST_WEIGHT);
    return FUDO_OK;
}

/* The vectors seldom resolve the flow at a wall, and plain least squares would spread their error
 * over the whole frame. So with a body the fit is reweighted. */
Status solve_round_body(const Piv *piv, PressureSolver *solver, Frame **frames, int count, Run *run)
{
    enum { PASSES = 2 };
    for (int f = 0; f < count; ++f) frames[f]->is_examined = true;
    for (int pass = 0;
         pass < PASSES && piv->settings->body && piv->settings->method == GRADIENT_METHOD; ++pass) {
        TRY(pressure_solve(solver, (PressureTask){frames, .count = count}, run));
        for (int f = 0; f < count; ++f) TRY(weigh_nodes(frames[f], run));
    }
    for (int f = 0; f < count; ++f) frames[f]->is_examined = is_examined(frames[f]);
    return pressure_solve(solver, (PressureTask){frames, .count = count}, run);
}
