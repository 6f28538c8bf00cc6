#include "mesh/voronoi/voronoi_cell.h"

#include <algorithm>
#include <new>
#include <voro++/voro++.hh>

struct CellCutter {
    voro::voronoicell_neighbor cell;
    std::vector<int> neighbours, faces;
    std::vector<double> vertices;
    bool failed = false;
};

// No exception may reach C.
template <class Work> static void guarded(CellCutter *cutter, Work work)
{
    try {
        if (!cutter->failed) work();
    } catch (const std::bad_alloc &) {
        cutter->failed = true;
    }
}

CellCutter *cutter_create(void)
{
    try {
        return new CellCutter;
    } catch (const std::bad_alloc &) {
        return nullptr;
    }
}

void cutter_destroy(CellCutter *cutter) { delete cutter; }

void cutter_start(CellCutter *cutter, const double *low, const double *high)
{
    guarded(cutter, [=] { cutter->cell.init(low[0], high[0], low[1], high[1], low[2], high[2]); });
}

double cutter_cut(CellCutter *cutter, const double *seed, int number)
{
    guarded(cutter, [=] { cutter->cell.nplane(seed[0], seed[1], seed[2], number); });
    return cutter->failed ? 0 : cutter->cell.max_radius_squared(); // Voro++ keeps vertices doubled
}

void cutter_finish(CellCutter *cutter, VoronoiCell *cell)
{
    cell->face_count = 0;
    guarded(cutter, [=] {
        cutter->cell.neighbors(cutter->neighbours);
        cutter->cell.face_vertices(cutter->faces); // each face's count, and its corners clockwise
        cutter->cell.vertices(cutter->vertices);
        if (cutter->neighbours.size() > MOST_CELL_FACES) return;
        std::copy(cutter->neighbours.begin(), cutter->neighbours.end(), cell->neighbour);
        for (size_t i = 0; i < cutter->vertices.size(); ++i)
            cell->vertices[i / 3][i % 3] = cutter->vertices[i];
        short *corner = cell->corners;
        cell->first_corner[0] = 0;
        for (auto face = cutter->faces.begin(); face != cutter->faces.end(); face += 1 + *face) {
            corner = std::reverse_copy(face + 1, face + 1 + *face, corner);
            cell->first_corner[++cell->face_count] = short(corner - cell->corners);
        }
    });
}
