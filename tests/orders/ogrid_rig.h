/* The O-grid solver round a named section, in double precision, stepped by the test itself. */
#pragma once

#include "../unit/check.h"
#include "geometry/built_in/sections.h"
#include "solve/unsteady.h"

typedef struct {
    Device device;
    OGrid mesh;
    LineGrids grids;
    Solver *solver;
    Arena arena;
} Rig;

static inline void set_up_bodies(Rig *rig, DeviceKind kind, Outlines bodies, OGridPlan plan)
{
    Vec3 trouble;
    OK(device_open(kind, DOUBLE, 1, &rig->device, &run));
    OK(o_grid_build(&bodies, plan, &rig->mesh, &trouble, &rig->arena, &run));
    rig->grids = (LineGrids){&rig->mesh, .real_size = sizeof(double)};
    OK(line_grids_build(&rig->grids, &run));
}

static inline void set_up(Rig *rig, DeviceKind kind, const char *section, OGridPlan plan)
{
    Outline outline = {0};
    OK(named_section(section, &outline, &rig->arena, &run));
    set_up_bodies(rig, kind, (Outlines){1, &outline}, plan);
}

static inline void start(Rig *rig, double viscosity, double time_step, Vec3 wind)
{
    const Problem problem = {OGRID_SOLVER,
                             .ogrid = {rig->grids.grid, rig->grids.count, 5, viscosity, time_step,
                                       .initial_wind = {wind.x, wind.y}}};
    if (rig->solver) rig->solver->destroy(rig->solver);
    OK(device_create(&rig->device, &problem, &rig->solver, &run));
}

static inline Reading advance(const Rig *rig, OGridStep step, int most_iterations)
{
    Reading reading;
    assert_null(
        rig->solver->advance(rig->solver, &(Step){most_iterations, .ogrid = step}, &reading));
    return reading;
}

static inline void take_down(Rig *rig)
{
    rig->solver->destroy(rig->solver);
    arena_free(&rig->grids.arena);
    arena_free(&rig->arena);
}
