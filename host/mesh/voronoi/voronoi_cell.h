/* One Voronoi cell at a time, by Voro++ (Rycroft 2009). Its seed is the origin. */
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

enum { MOST_CELL_FACES = 128, MOST_CELL_VERTICES = 2 * MOST_CELL_FACES };

typedef struct {
    int face_count;                 /* 0 if the cell has too many, or memory ran out */
    int neighbour[MOST_CELL_FACES]; /* or -1 - side, for a side of the first box */
    short first_corner[MOST_CELL_FACES + 1];
    short corners[3 * MOST_CELL_VERTICES]; /* anticlockwise from outside */
    double vertices[MOST_CELL_VERTICES][3];
} VoronoiCell;

typedef struct CellCutter CellCutter;

/* NULL when memory has run out. */
CellCutter *cutter_create(void);
void cutter_destroy(CellCutter *cutter);

void cutter_start(CellCutter *cutter, const double *low, const double *high);

/* Cuts halfway to another seed. Returns the squared distance beyond which no seed can cut. */
double cutter_cut(CellCutter *cutter, const double *seed, int number);

void cutter_finish(CellCutter *cutter, VoronoiCell *cell);

#ifdef __cplusplus
}
#endif
