/* The first guess of a viscous flow. */
#pragma once

#include "solve/gas/gas_flow.h"

/* `flow` holds the uniform stream. Without a `start` it gets a flat plate's boundary layers. */
Status start_viscous(const GasFlow *start, GasFlow *flow, Run *run);
