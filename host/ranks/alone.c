/* In place of this folder's other files, for a build without MPI. */
#include "ranks/team.h"

#include <stdlib.h>

static bool is_one_of_several;

/* The first of these variables that is set, as Open MPI, MPICH and Slurm name them. */
static int launcher_number(const char *const names[3], int otherwise)
{
    for (int k = 0; k < 3; ++k) {
        const char *value = getenv(names[k]);
        if (value) return (int)strtol(value, NULL, 10);
    }
    return otherwise;
}

int ranks_start(void)
{
    static const char *const SIZE[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"};
    static const char *const RANK[] = {"OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK"};
    const int rank = launcher_number(RANK, -1);
    is_one_of_several = rank >= 0 && launcher_number(SIZE, 2) > 1;
    return is_one_of_several ? rank : 0;
}

void ranks_end(void) { is_one_of_several = false; }

Status team_join(Run *run)
{
    if (!is_one_of_several) return FUDO_OK;
    return BAD_INPUT(run, "this fudo was built without MPI, so each rank would make the same run; "
                          "start it without mpirun, or build it with MPI and METIS");
}
