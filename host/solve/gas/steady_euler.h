/* Drives the Euler kernels to a steady state. */
#pragma once

#include "solve/gas/gas_flow.h"

/* A flow that did not converge is no error: it holds the last finite state. Of the mesh's measures
 * it needs only those of the boundary. */
Status solve_euler(Device *device, GasFlow *flow, Run *run);

/* Whether the flow's history meets a tolerance. `scale` is the coefficient that the body would have
 * for 1 on its own area. */
bool euler_has_settled(const GasFlow *flow, double scale, double tolerance, size_t real_size);
