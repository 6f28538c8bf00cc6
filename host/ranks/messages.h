/* All that fudo asks of MPI. An error in MPI itself ends every rank, as it does by default. */
#pragma once

#include "ranks/team.h"

/* From the root. A rank that waits long sleeps, and leaves its core to the root. */
void broadcast(void *bytes, size_t size);

void send_bytes(int to, const void *bytes, size_t size);
void receive_bytes(int from, void *bytes, size_t size);

/* Adds its messages, bytes and sums to the tally. free() frees it. */
Communicator *communicator_create(const Team *team, Tally *tally);

/* Gives the root the cores and threads of all ranks on its machine, or takes them back. */
void lend_cores(Team *team, bool lends);

/* For a failure that the other ranks cannot be told of, since they wait for this one's data. */
_Noreturn void abandon(const Team *team, const char *reason);
