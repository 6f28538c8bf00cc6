/* What makes a block a structured zone of CGNS. */
#pragma once

#include "io/cgns/cgns_writer.h"
#include "mesh/structured/multiblock.h"

Status cgns_start_block(Writer *writer, const Multiblock *blocks, Index block);

/* Joins each side of the block to the next block, or to the families of the mesh's patches. */
Status cgns_bound_block(Writer *writer, const Multiblock *blocks, const PolyMesh *mesh,
                        Index block);
