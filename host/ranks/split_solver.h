/* A solver whose cells are split between ranks. To the leader it is like any other: its calls take
 * and give the arrays of the whole mesh. So a checkpoint is the same on any number of ranks. */
#pragma once

#include "ranks/team.h"

const char *create_split_euler(Team *team, const Backend *backend, const EulerProblem *problem,
                               const EulerCalls **calls, EulerSolver **solver);
const char *create_split_simple(Team *team, const Backend *backend, const SimpleProblem *problem,
                                const SimpleCalls **calls, SimpleSolver **solver);

void lead_servers(Team *team);
void serve_leader(Team *team, const Backend *backend);
void dismiss_servers(Team *team);
