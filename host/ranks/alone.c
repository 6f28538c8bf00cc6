/* In place of this folder's other files, for a build without MPI. */
#include "core/team.h"

int ranks_start(void) { return 0; }

void ranks_end(void) {}

Team *team_join(FudoProgress *progress, void *user)
{
    (void)progress, (void)user;
    return NULL;
}
