/* Layers of prisms for a 3-D mesh that has none, such as a Voronoi mesh. */
#pragma once

#include "mesh/layers/layered_mesh.h"

/* The mesh has the patches of poly_mesh_finish(), and keeps them. `tree` gives the cells' sizes and
 * the sides of the domain. */
Status inflate_wall(const Octree *tree, const FacetTree *surface, WallLayers layers, PolyMesh *mesh,
                    Run *run);
