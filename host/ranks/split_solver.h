/* A solver whose cells are split between ranks. To the root it is like any other, so a checkpoint
 * is the same on any number of ranks. These are the calls of a Team. */
#pragma once

#include "ranks/team.h"

const char *create_split_solver(Team *team, SolverFactory *factory, const Problem *problem,
                                Solver **solver);
void serve_root(Team *team, SolverFactory *factory);
void dismiss_servers(Team *team);
