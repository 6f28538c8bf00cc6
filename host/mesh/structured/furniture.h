/* Deck furniture, such as railings and barriers, as porous zones on an O-grid. */
#pragma once

#include "mesh/structured/o_grid.h"

typedef enum { SHARP_SCREEN, ROUND_SCREEN } Screen;

/* The pressure loss coefficient K = dp / (rho u^2 / 2) of a screen. */
double screen_loss(Screen screen, double porosity);

/* Adds K A / (2 t) to each cell's coefficient of |u| u, row by row, for the area A that the part
 * covers there and the part's mean thickness t. Returns the fraction of the part in the fluid. */
double add_furniture_drag(const Block *block, const Outline *part, double loss, double *drag);
