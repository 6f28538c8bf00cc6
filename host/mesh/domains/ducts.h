/* The meshes of the verification cases, in 2-D and in metres.
 *
 *   cavity   the unit square, whose lid is y = 1
 *   channel  1 high and CHANNEL_LENGTH long
 *   step     Driver and Seegmiller's: 1 high at x = 0, under a roof at y = 9 */
#pragma once

#include "mesh/domains/tunnel.h"

typedef enum { CAVITY, CHANNEL, STEP, NO_DUCT } Duct;

enum { CHANNEL_LENGTH = 200 };

/* After INLET and OUTLET. */
enum { FLOOR = OUTLET + 1, ROOF, VERTICAL_WALLS, DUCT_PATCHES };

/* `resolution` is the number of cells in a metre of height. Only the cavity has every mesher. */
Status duct_mesh(Duct duct, Mesher mesher, double resolution, double most_cells, TunnelMesh *made,
                 Run *run);
