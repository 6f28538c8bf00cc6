/* The centre of moments, for the wing and the car alike. */
#pragma once

#include "jobs/body/drawing.h"

/* Takes `point` from --ref-point, or else gives the option that point. The option is in the
 * drawing's axes, and `point` in the tunnel's. */
static inline Status resolve_ref_point(List *option, const Drawing *drawing, Vec3 *point, Run *run)
{
    if (option->count && option->count < drawing->dim)
        return BAD_INPUT(run, "--ref-point: a 3-D shape needs x,y,z");
    Vec3 drawn = to_drawing(&drawing->axes, *point);
    for (int d = 0; d < 3; ++d) {
        if (option->count && d < drawing->dim) drawn.at[d] = option->at[d];
        option->at[d] = drawn.at[d];
    }
    option->count = drawing->dim;
    *point = to_tunnel(&drawing->axes, drawn);
    return FUDO_OK;
}
