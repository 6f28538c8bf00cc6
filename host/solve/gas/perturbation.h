/* Flows that differ a little from a solved one, for its derivatives. */
#pragma once

#include "solve/gas/gas_flow.h"

/* Starts a case that differs a little in its wind or its frame from a flow on the same mesh. */
Status perturb_flow(const GasFlow *start, const GasCase *problem, GasFlow *flow, Run *run);

/* Gives the flow a frame that turns about the grids' origin, in radians while the wind moves by
 * their unit of length. */
Status rotate_frame(GasFlow *flow, Vec3 rate, Run *run);

/* The wall's greatest distance from such an axis, in that unit. */
double wall_radius(const Grids *grids, Vec3 axis);
