/* A block of a multiblock mesh as a structured CGNS zone. */
#pragma once

#include "io/cgns/cgns_writer.h"
#include "mesh/structured/multiblock.h"

Status cgns_start_block(Writer *writer, const Multiblock *blocks, Index block);

/* Writes for each side of the block a 1-to-1 connection, or the boundary conditions of its patches.
 */
Status cgns_bound_block(Writer *writer, const Multiblock *blocks, const PolyMesh *mesh,
                        Index block);
