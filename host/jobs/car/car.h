/* What the parts of the car job share. */
#pragma once

#include "analysis/forces.h"
#include "geometry/built_in/vehicles.h"
#include "geometry/slab.h"
#include "geometry/wheels.h"
#include "jobs/body/layering.h"
#include "jobs/body/octree_options.h"
#include "jobs/body/ref_point.h"
#include "mesh/domains/ducts.h"
#include "run/sweep.h"
#include "solve/rans/rans_start.h"

typedef enum { FIXED_GROUND, MOVING_GROUND, NO_GROUND } Ground;

typedef struct {
    CommonSettings common;
    DrawingSettings drawing;
    LayerSettings layering;
    OctreeSettings octree;
    List slant, clearance, ride_height, pitch, yaw, speed;
    List width, ref_point, axles;
    const char *wheels, *porous, *fan, *probe;
    double viscosity, reynolds, density, intensity, resolution, ambient_wind;
    double ref_area, ref_length, relaxation, tolerance;
    int mesher, model, production, ground, coupling, max_iterations;
    bool spoiler, stilts, estimates_error, mesh_only;
} CarSettings;

/* The conditions that a run may sweep, from the one that changes least often. */
typedef enum { SLANT, CLEARANCE, RIDE_HEIGHT, PITCH, YAW, SPEED, SWEPT } Swept;

typedef struct {
    const char *key, *label, *unit; /* of a point, and for the user */
    char letter;                    /* in a file's name */
    size_t offset;                  /* of its List among the settings */
} SweptName;

extern const SweptName SWEPT_NAMES[SWEPT];

static inline const List *swept_list(const CarSettings *settings, int swept)
{
    return (const List *)((const char *)settings + SWEPT_NAMES[swept].offset);
}

/* A shell of a --porous part or a --fan. */
typedef struct {
    const char *name;
    Surface surface;
    Slab slab;
    int number_count;
    const double *numbers; /* d and f, or a fan's flows and pressures in turn */
    bool is_fan;
    double meshed_area; /* that its faces cover, on the side that is solved */
} Core;

/* A point, or with an `axis` of 0 or more the plane through it. */
typedef struct {
    Vec3 at;
    int axis;
} Probe;

/* One shape in one attitude, from its surface to its flow. A sweep has several in turn. */
typedef struct {
    int number;
    Surface surface; /* its solid parts */
    Wheels wheels;
    bool wheels_turn;
    int core_count;
    Core *cores;
    double axles[2]; /* the front one's x, and the rear one's; NaN if they are unknown */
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
    double at[SWEPT]; /* the point at hand; NaN for what it lacks */
    int probe_count;
    Probe *probes;
    KeptFlow last; /* of a map's point */
    int last_index;
    double last_yaw;
    Arena arena;
} Car;

/* One of the two is given, and the other left open, so that a saved case can be changed. */
static inline double reynolds_of(const Car *car)
{
    const CarSettings *settings = car->settings;
    return isnan(settings->reynolds) ? car->at[SPEED] * settings->ref_length / settings->viscosity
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

static inline bool takes_layers(const Car *car)
{
    const int mesher = car->settings->mesher;
    if (car->duct != NO_DUCT || car->settings->drawing.mesh) return car->duct == FLAT_PLATE;
    return mesher == OCTREE || (mesher == VORONOI && car->variant.tunnel.dim == 3);
}

/* In output/verdict.c. */
Status judge_car(Car *car, Run *run);

/* In options.c. */
extern const Option CAR_OPTIONS[];
void warn_of_unused_car_options(const Car *car, Run *run);

/* In points.c. */
int point_count(const CarSettings *settings);
void go_to_point(Car *car, int index);
json_t *car_conditions(const Car *car);
void name_point(const Car *car, PointTitle title); /* by what is swept; else empty */
const char *point_file(Car *car, const char *stem, const char *suffix); /* NULL without memory */

/* In shapes.c: which body it is, and the variant's surface. */
Duct duct_named(const char *name);
Status identify_car(const Case *task, Car *car, Run *run);
Status make_car_surface(const Case *task, Car *car, Run *run);

/* In body.c: reads the variant's shape, and resolves the options that follow from it. */
Status load_car(const Case *task, Car *car, Run *run);
void describe_car_flow(const Car *car, Run *run);

/* In own_mesh.c: reads a --mesh into the variant, and finds the tunnel in it. */
Status load_car_mesh(Car *car, Run *run);
bool has_resolved_wall(const Car *car);

/* In wheels.c. The first finds them and the axles, and the last gives the case their motion. */
Status find_car_wheels(Car *car, Run *run);
Status describe_wheels(Car *car, Run *run);
Status pose_wheels(const Car *car, RansCase *problem, Arena *arena, Run *run);

/* In attitude.c: raises and pitches the body on its wheels. */
Status set_attitude(Car *car, Run *run);

/* In cooling.c. The first takes the cores out of the variant's surface. */
Status take_out_cores(Car *car, Run *run);
Status measure_cores(Car *car, Run *run);
Status pose_cores(Car *car, RansZones *zones, Arena *arena, Run *run);

/* In output/probes.c. */
Status read_probes(Car *car, Run *run);
Status write_probes(Car *car, json_t *point, Run *run);

/* In wind_average.c. */
Status add_wind_averages(Car *car, Run *run);

/* In loads.c. Its coefficients are those of the whole body, if only half is solved. */
MeshLoads loads_on_mesh(const Car *car);
Status add_loads(const Car *car, json_t *point, Run *run);

/* The sums from the nose to the end of each strip. */
enum { STRIPS = 80 };
typedef struct {
    double x[STRIPS + 1], cd[STRIPS + 1], cd_friction[STRIPS + 1], cl[STRIPS + 1];
} BuildUp;
BuildUp build_up_of(const Car *car);

/* In warnings.c: where a solved flow can look right and be wrong. */
void warn_of_car_flow(const Car *car, Run *run);

/* In ducts.c: each verification case's defaults, its conditions, and what it is judged by. */
Status load_duct(Car *car, Run *run);
Status pose_duct(const Car *car, PatchCondition *conditions, RansCase *problem, Arena *arena,
                 Run *run);
Status add_duct_results(const Car *car, json_t *point, Run *run);

/* In output/results.c. */
Status write_car_mesh(Car *car, Run *run);
Status write_car_point(Car *car, Run *run);

/* In output/report.c. */
Status draw_car_point(const Car *car, const json_t *point, Run *run);
Status write_car_report(const Case *task, Car *car, Run *run);
