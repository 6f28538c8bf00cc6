/* Railings and barriers as a drag on the cells of an O-grid that they cover. */
#pragma once

#include "mesh/structured/o_grid.h"

typedef enum { SHARP_SCREEN, ROUND_SCREEN } Screen;

/* How many dynamic pressures the wind loses through a screen with that open share. */
double screen_loss(Screen screen, double porosity);

/* Adds, by cell and row by row, the coefficient of a force that goes with |u| u. Returns the share
 * of the part's area that lies in the air. */
double add_furniture_drag(const Block *block, const Outline *part, double loss, double *drag);
