/* Drag by its cause, from what the flow carries away. */
#pragma once

#include "solve/gas/gas_flow.h"

/* Coefficients, which sum to the drag on the wall. */
typedef struct {
    double induced, wave, viscous, spurious;
} DragByCause;

/* The mesh needs its faces' metrics and its cells' faces. `drag` is that on the wall. */
Status drag_by_cause(const GasFlow *flow, double drag, DragByCause *causes, Run *run);

/* How much slower than the stream this air would be at the stream's pressure. */
double speed_defect(const GasFlow *flow, GasState state);

/* In trefftz.c: the energy of the trailing vortices that leave the cells marked `is_near`. */
Status vortex_drag(const GasFlow *flow, const bool *is_near, double *drag, Run *run);
