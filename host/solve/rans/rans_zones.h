/* What acts on the air inside a RANS case: rotating frames, porous cores and fans. Lengths are in
 * metres, velocities are over the wind's speed, and pressures over its rho U^2. */
#pragma once

#include "backend.h"
#include "layout/grids.h"

typedef struct {
    int cell;
    Vec3 rate, velocity; /* of its frame: the angular one, and that at its centre */
} FrameCell;

/* The way between two cells' centres, where it meets a porous core or a fan. */
typedef struct {
    int zone, left, right;
    Vec3 area;                /* of the faces between them, from left to right */
    double viscous, inertial; /* as incompressible/problem.h has them */
    int passage;              /* through the zone: 1 along its axis, -1 against it, or 0 */
} ZoneLink;

/* Across its zone's axis, the cell takes a force of -(viscous + inertial |u|) u. */
typedef struct {
    int zone, cell;
    double viscous, inertial;
} CoreCell;

typedef struct {
    Vec3 axis;
    int fan; /* the number of its curve, from 1; 0 for a porous core */
} RansZone;

typedef struct {
    int frame_cell_count, zone_count, link_count, core_cell_count, fan_count;
    FrameCell *frame_cells;
    RansZone *zones;
    ZoneLink *links;
    CoreCell *core_cells;
    FanCurve fans[MOST_FANS];
} RansZones;

/* What a zone takes from the air. Its moment is about the mesh's origin. */
typedef struct {
    Vec3 force, moment;
    double flow; /* of volume, along its axis */
} ZoneLoad;

/* Gives the problem the inputs that the zones need, which the arena holds. */
Status pose_zones(const RansZones *zones, const Grids *grids, Problem *problem, Arena *arena,
                  Run *run);

/* From the solver's rows and fluxes. */
void measure_zones(const RansZones *zones, const Grids *grids, const void *rows, const void *fluxes,
                   ZoneLoad *loads);
