/* The meshes of the verification cases, in 2-D and in metres.
 *
 *   cavity   the unit square, whose lid is y = 1
 *   channel  1 high and CHANNEL_LENGTH long
 *   step     Driver and Seegmiller's: 1 high at x = 0, under a roof at y = 9
 *   flat-plate  2 long, from x = 0
 *   couette  between circles of radius COUETTE_RADIUS, the floor, and 1
 *   plug     a channel 1 high and 4 long */
#pragma once

#include "mesh/domains/tunnel.h"

typedef enum { CAVITY, CHANNEL, STEP, FLAT_PLATE, COUETTE, PLUG, NO_DUCT } Duct;

enum { CHANNEL_LENGTH = 200 };

#define COUETTE_RADIUS 0.5

/* After INLET, OUTLET and SLIP_WALLS. */
enum { FLOOR = SLIP_WALLS + 1, ROOF, VERTICAL_WALLS, DUCT_PATCHES };

/* `resolution` is the number of cells in a metre of height. Only the cavity has every mesher.
 * The plate has that many along a metre, and rows that grow from the tunnel's `wall_spacing`. */
Status duct_mesh(Duct duct, Mesher mesher, const Tunnel *tunnel, TunnelMesh *made, Run *run);
