/* What the parts of the car job share. */
#pragma once

#include "analysis/forces.h"
#include "geometry/vehicles.h"
#include "jobs/body/layering.h"
#include "jobs/body/octree_options.h"
#include "jobs/body/ref_point.h"
#include "mesh/domains/ducts.h"
#include "run/sweep.h"
#include "solve/steady_rans.h"

typedef enum { FIXED_GROUND, MOVING_GROUND, NO_GROUND } Ground;

typedef struct {
    CommonSettings common;
    DrawingSettings drawing;
    LayerSettings layering;
    OctreeSettings octree;
    List slant, speed, width, ref_point;
    double viscosity, reynolds, density, intensity, yaw, clearance, resolution;
    double ref_area, ref_length, relaxation, tolerance;
    int mesher, model, production, ground, coupling, max_iterations;
    bool spoiler, estimates_error, mesh_only;
} CarSettings;

/* One shape, from its surface to its flow. A sweep of the slant has several in turn. */
typedef struct {
    int number;
    double slant; /* NaN if it has none */
    Surface surface;
    Profile profile; /* has no points unless the shape is one profile */
    Tunnel tunnel;
    bool has_slip_ground; /* a --mesh's, at the height `tunnel.ground` */
    TunnelMesh meshed;
    bool is_meshed;
    Grids grids;
    RansFlow flow;
    MeshLoads coarser;
    Arena arena;
} Variant;

typedef struct {
    const Case *task;
    CarSettings *settings;
    Summary summary;
    Vehicle vehicle;
    Duct duct;
    Drawing drawing;
    RunOctrees octrees;
    Vec3 ref_point;
    Variant variant;
    double speed; /* of the point at hand */
} Car;

/* One of the two is given, and the other left open, so that a saved case can be changed. */
static inline double reynolds_of(const Car *car)
{
    const CarSettings *settings = car->settings;
    return isnan(settings->reynolds) ? car->speed * settings->ref_length / settings->viscosity
                                     : settings->reynolds;
}

/* The first patch whose load counts. All later ones do too. */
static inline int first_load_patch(const Car *car)
{
    return car->duct == NO_DUCT ? FIRST_PART : FLOOR;
}

/* The area that the forces on the solved part are by. */
static inline double solved_area(const Car *car)
{
    return car->settings->ref_area / (car->variant.tunnel.is_halved ? 2 : 1);
}

/* In options.c. */
extern const Option CAR_OPTIONS[];
void warn_of_unused_car_options(const Car *car, Run *run);

/* In body.c: reads the variant's shape, and resolves the options that follow from it. */
Duct duct_named(const char *name);
Status identify_car(const Case *task, Car *car, Run *run);
Status load_car(const Case *task, Car *car, Run *run);
void describe_car_flow(const Car *car, Run *run);

/* In own_mesh.c: reads a --mesh into the variant, and finds the tunnel in it. */
Status load_car_mesh(Car *car, Run *run);
void warn_of_resolved_wall(const Car *car, Run *run);

/* In loads.c. Its coefficients are those of the whole body, if only half is solved. */
Wall car_wall(const Car *car);
MeshLoads loads_on_mesh(const Car *car);
Status add_loads(const Car *car, json_t *point, Run *run);

/* In warnings.c: where a solved flow can look right and be wrong. */
void warn_of_car_flow(const Car *car, Run *run);

/* In ducts.c: what each verification case is judged by. */
Status add_duct_results(const Car *car, json_t *point, Run *run);

/* In results.c. */
Status write_car_mesh(Car *car, Run *run);
json_t *car_conditions(const Car *car);
Status write_car_point(Car *car, Run *run);

/* In report.c. */
Status draw_car_point(const Car *car, const json_t *point, Run *run);
Status write_car_report(const Case *task, Car *car, Run *run);
