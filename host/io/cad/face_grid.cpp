#include "io/cad/face_grid.h"

#include <BRepAdaptor_Surface.hxx>

#include <algorithm>
#include <array>
#include <set>
#include <vector>

namespace
{

// Splitting goes on from the first number of intervals, while a face has fewer cells than the
// second.
constexpr int FIRST_INTERVALS = 6;
constexpr size_t MOST_CELLS = 200000;

using Polygon = std::vector<gp_XY>;

struct FaceGrid {
    BRepAdaptor_Surface surface;
    std::array<std::vector<double>, 2> lines; // of u, and of v
    std::vector<gp_XYZ> nodes;

    size_t cells(int d) const { return lines[d].size() - 1; }
    const gp_XYZ &node(size_t i, size_t j) const { return nodes[i * lines[1].size() + j]; }
    double middle(int d, size_t k) const { return (lines[d][k] + lines[d][k + 1]) / 2; }
    gp_XYZ at(double u, double v) const { return surface.Value(u, v).XYZ(); }

    // Creases get a line.
    void start(int d, double low, double high)
    {
        const int count = d ? surface.NbVIntervals(GeomAbs_C1) : surface.NbUIntervals(GeomAbs_C1);
        TColStd_Array1OfReal creases(1, count + 1);
        d ? surface.VIntervals(creases, GeomAbs_C1) : surface.UIntervals(creases, GeomAbs_C1);
        const double range = high - low;
        lines[d] = {low};
        creases(count + 1) = high;
        for (int k = 2; k <= count + 1; ++k) {
            const double from = lines[d].back(), to = creases(k);
            if (to < from + 1e-4 * range || (to > high - 1e-4 * range && k <= count)) continue;
            const int steps = int(std::ceil(FIRST_INTERVALS * (to - from) / range - 1e-9));
            for (int s = 1; s <= steps; ++s) lines[d].push_back(from + (to - from) * s / steps);
        }
    }

    void place_nodes()
    {
        nodes.clear();
        for (const double u : lines[0])
            for (const double v : lines[1]) nodes.push_back(at(u, v));
    }

    // False if no interval needed it.
    bool split(double sag, double turn)
    {
        const auto bends = [=](const gp_XYZ &a, const gp_XYZ &mid, const gp_XYZ &b) {
            const double length = (b - a).Modulus();
            return length > sag &&
                   (mid - a).CrossMagnitude(b - a) / length > std::min(sag, length * turn / 8);
        };
        std::array<std::set<double>, 2> more;
        for (size_t i = 0; i <= cells(0); ++i)
            for (size_t j = 0; j <= cells(1); ++j) {
                const gp_XYZ &own = node(i, j);
                if (i < cells(0) && bends(own, at(middle(0, i), lines[1][j]), node(i + 1, j)))
                    more[0].insert(middle(0, i));
                if (j < cells(1) && bends(own, at(lines[0][i], middle(1, j)), node(i, j + 1)))
                    more[1].insert(middle(1, j));
                if (i == cells(0) || j == cells(1)) continue;
                const gp_XYZ by_u = node(i + 1, j) - own, by_v = node(i, j + 1) - own,
                             normal = by_u.Crossed(by_v);
                const bool is_twisted =
                    std::abs(normal.Dot(node(i + 1, j + 1) - own)) > 2 * sag * normal.Modulus();
                const int longer = by_v.Modulus() > by_u.Modulus();
                if (is_twisted && std::min(by_u.Modulus(), by_v.Modulus()) > sag)
                    more[longer].insert(middle(longer, longer ? j : i));
            }
        for (int d = 0; d < 2; ++d) {
            lines[d].insert(lines[d].end(), more[d].begin(), more[d].end());
            std::sort(lines[d].begin(), lines[d].end());
        }
        place_nodes();
        return !more[0].empty() || !more[1].empty();
    }

    // Bilinear, and so on the cell's own edges.
    gp_XYZ in_cell(size_t i, size_t j, const gp_XY &uv) const
    {
        const double s = (uv.X() - lines[0][i]) / (lines[0][i + 1] - lines[0][i]),
                     t = (uv.Y() - lines[1][j]) / (lines[1][j + 1] - lines[1][j]);
        return (node(i, j) * (1 - s) + node(i + 1, j) * s) * (1 - t) +
               (node(i, j + 1) * (1 - s) + node(i + 1, j + 1) * s) * t;
    }

    // Calls visit(k, piece) for the part of a convex polygon in each interval of one parameter.
    template <class Visit> void slice(int d, const Polygon &polygon, Visit visit) const
    {
        double low = INFINITY, high = -INFINITY;
        for (const gp_XY &corner : polygon)
            low = std::min(low, corner.Coord(d + 1)), high = std::max(high, corner.Coord(d + 1));
        size_t k =
            std::upper_bound(lines[d].begin() + 1, lines[d].end(), low) - lines[d].begin() - 1;
        for (; k < cells(d) && lines[d][k] < high; ++k)
            visit(k, clipped(clipped(polygon, d, lines[d][k], 1), d, lines[d][k + 1], -1));
    }

    static Polygon clipped(const Polygon &polygon, int d, double line, double side)
    {
        Polygon kept;
        for (size_t k = 0; k < polygon.size(); ++k) {
            const gp_XY &a = polygon[k], &b = polygon[(k + 1) % polygon.size()];
            const double from = side * (a.Coord(d + 1) - line), to = side * (b.Coord(d + 1) - line);
            if (from >= 0) kept.push_back(a);
            if (from * to >= 0) continue;
            kept.push_back(a + (b - a) * (from / (from - to)));
            kept.back().SetCoord(d + 1, line);
        }
        return kept;
    }
};

double area_of(const Polygon &polygon)
{
    double twice = 0;
    for (size_t k = 2; k < polygon.size(); ++k)
        twice += (polygon[k - 1] - polygon[0]).Crossed(polygon[k] - polygon[0]);
    return std::abs(twice) / 2;
}

} // namespace

bool add_face_grid(const TopoDS_Face &face, const Poly_Triangulation &trimmed, double sag,
                   double turn, const AddTriangle &add)
{
    FaceGrid grid = {BRepAdaptor_Surface(face), {}, {}};
    for (int d = 0; d < 2; ++d) {
        double low = INFINITY, high = -INFINITY;
        for (int n = 1; n <= trimmed.NbNodes(); ++n)
            low = std::min(low, trimmed.UVNode(n).Coord(d + 1)),
            high = std::max(high, trimmed.UVNode(n).Coord(d + 1));
        if (!(high > low)) return true;
        grid.start(d, low, high);
    }
    grid.place_nodes();
    for (int pass = 0; pass < 16 && grid.nodes.size() < MOST_CELLS && grid.split(sag, turn);)
        ++pass;

    std::vector<std::vector<Polygon>> pieces(grid.cells(0) * grid.cells(1));
    for (int t = 1; t <= trimmed.NbTriangles(); ++t) {
        Polygon triangle;
        for (int k = 1; k <= 3; ++k)
            triangle.push_back(trimmed.UVNode(trimmed.Triangle(t)(k)).XY());
        grid.slice(0, triangle, [&](size_t i, const Polygon &strip) {
            grid.slice(1, strip, [&](size_t j, const Polygon &piece) {
                pieces[i * grid.cells(1) + j].push_back(piece);
            });
        });
    }
    for (size_t cell = 0; cell < pieces.size(); ++cell) {
        const size_t i = cell / grid.cells(1), j = cell % grid.cells(1);
        const double *u = &grid.lines[0][i], *v = &grid.lines[1][j];
        const Polygon whole = {{u[0], v[0]}, {u[1], v[0]}, {u[1], v[1]}, {u[0], v[1]}};
        double area = 0;
        for (const Polygon &piece : pieces[cell]) area += area_of(piece);
        if (area > 0.9999 * area_of(whole)) pieces[cell] = {whole};
        for (const Polygon &piece : pieces[cell])
            for (size_t k = 2; k < piece.size(); ++k)
                if (area_of({piece[0], piece[k - 1], piece[k]}) > 1e-7 * area_of(whole) &&
                    !add(grid.in_cell(i, j, piece[0]), grid.in_cell(i, j, piece[k - 1]),
                         grid.in_cell(i, j, piece[k])))
                    return false;
    }
    return true;
}
