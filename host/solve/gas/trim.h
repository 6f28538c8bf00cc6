/* Turns the wind during one march, as the flow settles: to a high angle, or to a target lift. */
#pragma once

#include "solve/gas/gas_flow.h"

#define TARGET_CL_TOLERANCE 5e-4

typedef struct {
    int iteration;         /* of the last turn */
    double angle, cl;      /* that turn, in radians, and the lift before it */
    int futile_turns;      /* large ones that gained no lift */
    double wind_change[3]; /* that the solver has still to take */
} Trim;

/* After each reading. It may turn the flow's wind axes, and its history with them. Returns whether
 * the turning is over: its goal is met, or out of reach. */
bool update_trim(Trim *trim, GasFlow *flow);

void serialise_trim(Record *record, Trim *trim, GasFlow *flow);
