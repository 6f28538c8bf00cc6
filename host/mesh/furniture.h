/* Railings and barriers as a drag on the cells of an O-grid that they cover. */
#pragma once

#include "mesh/o_grid.h"

/* Adds, by cell and row by row, the coefficient of a force that goes with |u| u. `porosity` is the
 * open share of the part. Returns the share of its area that lies in the air. */
double add_furniture_drag(const Block *block, const Outline *part, double porosity, double *drag);
