/* The host's side of the solver for unsteady incompressible flow on an O-grid.
 *
 * A line is the cells from the wall to the far field at one place round the body. Lines are sorted
 * by colour, and each colour is padded to whole slices. Cell j of line l is item line_item(l) +
 * j SLICE. Each coarser grid joins the lines of the last in pairs.
 *
 * Several bodies share one O-grid, by branch cuts between them. A line that starts on a cut goes on
 * through it as another line, of the same colour.
 *
 * The solution is a row of u, v, p and the vorticity for each item. */
#pragma once

#include "grid.h"

#include <stdbool.h>

#define line_item(line, depth) ((line) / SLICE * (depth)*SLICE + (line) % SLICE)

enum { WEST, EAST, SOUTH, NORTH }; /* back and on round the body; inwards and outwards */
enum { REACH = 3, LINE_COLOURS = 3 };

/* The tile of a face, as its cell sees it. */
enum {
    FACE_X,
    FACE_Y,        /* the area vector S, outwards */
    FACE_SIZE,     /* the sum of |S| over the finest faces in it */
    FACE_DISTANCE, /* along the normal, to the next centre or to the boundary */
    FACE_SWEEP,    /* r x S: the volume that it sweeps as the grid turns by a radian */
    FACE_SKEW_X,
    FACE_SKEW_Y, /* the non-orthogonal part of S */
    FACE_MIXING, /* the square of the mixing length */
    FACE_TILE
};

/* The tile of a cell. Furniture takes a force CELL_DRAG |u| u from it. */
enum { CELL_VOLUME, CELL_DRAG, CELL_X, CELL_Y, CELL_TILE };

/* The tile of a gust, w across the wind: its flux out of each side of a cell, and then these. */
enum { GUST_SPEED = 4, GUST_SHEAR /* the integral of dw/dx over the cell */, GUST_TILE };
enum { MOST_GUST_MODES = 32 }; /* a sine and a cosine for each frequency */

/* The fields after the solution. */
enum {
    WALL_FIELD = 1,  /* a row for each line: the force on its wall face, the moment and y+ */
    TURBULENCE_FIELD /* with a model: a row of k, omega, nu_t and F1 for each item */
};

typedef struct {
    int lines, depth;
    int colour_start[LINE_COLOURS], colour_end[LINE_COLOURS];
    const int *beside;   /* [REACH + k][line]: the first item of the line k places on */
    const int *children; /* [0 or 1][line]: first items on the finer grid, the same for an only
                            child; [2][line]: how many */
    const int *parent;   /* [0][line]: the first item on the coarser grid; [1][line]: of the next
                            nearest line there */
    const void *faces[4], *cells;

    /* NULL without branch cuts. [0][line]: the line beyond the cut, or its own number on a wall;
     * [1][line]: that line's first item. */
    const int *across;
} LineGrid;

typedef struct {
    const LineGrid *grids; /* finest first; they outlive the solver, as do the arrays below */
    int grid_count, order;
    double viscosity, time_step;
    double initial_wind[2];
    double pseudocompressibility; /* 0 sets it face by face */
    bool is_smagorinsky;

    /* The k-omega SST model is solved if there are wall distances, by item. */
    const void *wall_distances;
    double ambient[2]; /* k and omega of the wind */
    bool is_kato_launder;

    const void *gust_modes; /* tiles for all items, for one mode after another */
    int gust_mode_count;
} OGridProblem;

/* The grid moves with the body. Vectors are on its axes at the end of the step, and flow velocities
 * are absolute, but leave out the gust. */
typedef struct {
    double wind[2], velocity[2];
    double spin, turn; /* anticlockwise: its rate, and the angle since the last step */
    double tolerance;
    const double *gust; /* the amplitude of each of its modes */
} OGridStep;
