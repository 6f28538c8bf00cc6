/* The lifting surfaces of a shape, found from its sections. */
#pragma once

#include "geometry/surface.h"

/* What a plane cuts from some facets: the bounds of each separate piece, from the front. */
enum { MOST_PIECES = 12 };

typedef struct {
    int count;
    Box pieces[MOST_PIECES];
} Section;

/* Sections at the middles of equal strips, from `root` to `tip` along an axis. */
enum { STRIPS = 256 };

typedef struct {
    int axis;
    double root, tip;
    Section at[STRIPS];
} Sections;

static inline double strip_middle(const Sections *sections, int strip)
{
    return sections->root + (strip + 0.5) / STRIPS * (sections->tip - sections->root);
}

/* Fills in `at`. Slats and flaps count as one piece with their wing. */
Status cut_sections(const Facet *facets, int count, Sections *sections, Run *run);

/* One side of a wing, by strip. Where a body hides it, its edges are carried straight on. */
typedef struct {
    double root, tip; /* along y, as its sections were cut */
    int first, past;  /* strips; both 0 if the shape has no wing */
    Box at[STRIPS];
    bool is_hidden[STRIPS];
} WingSide;

/* The largest thin surface that the sections follow. */
void find_wing_side(const Sections *sections, WingSide *side);

/* The main wing of a whole shape has two, and that of a half model one. */
typedef struct {
    int count;
    WingSide sides[2];
} MainWing;

Planform main_wing_planform(const MainWing *wing);

/* The z of its mean aerodynamic chord. */
double main_wing_height(const MainWing *wing);

/* Along y. */
double side_tip(const WingSide *side);

/* Whether the point lies on it outside the fuselage, or near enough for a flap or a nacelle. */
bool is_on_main_wing(const MainWing *wing, Vec3 point);
