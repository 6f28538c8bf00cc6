/* Drives the viscous compressible kernels to a steady state. */
#pragma once

#include "solve/gas/trim.h"

/* As solve_euler(), on grids that were laid out BY_LINES. */
Status solve_viscous(Device *device, GasFlow *flow, Run *run);
