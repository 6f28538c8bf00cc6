/* octree.bin, the record of a run's tree that --mesh-like reads. */
#pragma once

#include "mesh/domains/mesh_control.h"
#include "run/summary.h"

#define OCTREE_FILE "octree.bin"

/* Also names the file in the summary. Does nothing if `kept` holds no tree. */
Status save_octree(KeptOctree *kept, Summary *summary, Run *run);

/* Bad input unless the folder holds a finished run of that job, with its tree. */
Status load_octree(const char *folder, const char *job, KeptOctree *kept, Run *run);

/* The same for the same tree, wherever its folder is; 0 if there is none. */
uint64_t octree_key(const char *folder);
