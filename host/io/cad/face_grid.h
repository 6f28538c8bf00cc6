// A free-form face as the cells of a grid in its parameters. OpenCASCADE's own facets of such a
// face run across its curvature, and can lie a hundred times the allowed sag from it.
#pragma once

#include <Poly_Triangulation.hxx>
#include <TopoDS_Face.hxx>

#include <functional>

using AddTriangle = std::function<bool(const gp_XYZ &, const gp_XYZ &, const gp_XYZ &)>;

// `trimmed` only tells which parameters are in the face. False as soon as `add` is.
bool add_face_grid(const TopoDS_Face &face, const Poly_Triangulation &trimmed, double sag,
                   double turn, const AddTriangle &add);
