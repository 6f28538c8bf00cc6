/* The files of a car job. Pressures are above the outlet's. */

#include "jobs/car/car.h"
#include "run/point_fields.h"

/* A flow, and the SI values of the solver's units. */
typedef struct {
    const RansFlow *flow;
    double speed, stress, energy, dissipation, diffusivity;
} Source;

/* Defines a Field's function: one real of a row, times an expression in `si`. */
#define DEFINE_FIELD(name, value_of, place, unit)                                                  \
    static double name(const void *source, int index)                                              \
    {                                                                                              \
        const Source *si = source;                                                                 \
        return value_of(si->flow, index, place) * (unit);                                          \
    }

DEFINE_FIELD(cell_pressure, cell_value, AT_PRESSURE, si->stress)
DEFINE_FIELD(cell_cp, cell_value, AT_PRESSURE, 2)
DEFINE_FIELD(cell_k, cell_value, AT_K, si->energy)
DEFINE_FIELD(cell_dissipation, cell_value, AT_DISSIPATION, si->dissipation)
DEFINE_FIELD(cell_eddy, cell_value, AT_EDDY_VISCOSITY, si->diffusivity)
DEFINE_FIELD(wall_pressure, face_value, AT_PRESSURE, si->stress)
DEFINE_FIELD(wall_cp, face_value, AT_PRESSURE, 2)
DEFINE_FIELD(wall_y_plus, face_value, AT_EXTRA, 1)

static Vec3 velocity_in(const void *source, int cell)
{
    const Source *si = source;
    return scaled(cell_velocity(si->flow, cell), si->speed);
}

static Vec3 friction_on(const void *source, int face)
{
    const Source *si = source;
    return scaled(wall_shear(si->flow, face), si->stress);
}

static PolyResults bare_mesh(const Car *car)
{
    const TunnelMesh *made = &car->variant.meshed;
    return (PolyResults){&made->mesh, .is_viscous = true,
                         .blocks = made->blocks.nodes ? &made->blocks : NULL,
                         .axes = &car->drawing.axes};
}

static Status write_fields(Car *car, const char *name, Run *run)
{
    const CarSettings *settings = car->settings;
    const double speed = car->at[SPEED], length = settings->ref_length;
    const ScaleVariable variable = TURBULENCE_TRAITS[settings->model].scale_variable;
    const bool has_omega = variable == OMEGA;
    const Source source = {&car->variant.flow,
                           speed,
                           settings->density * speed * speed,
                           speed * speed,
                           pow(speed, has_omega ? 1 : 3) / length,
                           speed * length};
    Field cell_fields[7] = {{"Pressure", PRESSURE, .value = cell_pressure},
                            {"CoefPressure", RATIO, .value = cell_cp},
                            {"Velocity", VELOCITY, .vector = velocity_in}};
    Field *next = cell_fields + 3;
    if (variable != NO_TURBULENCE) {
        next[0] = (Field){"TurbulentEnergyKinetic", ENERGY, .value = cell_k};
        next[1] = (Field){has_omega ? "TurbulentDissipationRate" : "TurbulentDissipation",
                          has_omega ? RATE : DISSIPATION, .value = cell_dissipation};
        next[2] = (Field){"ViscosityEddyKinematic", DIFFUSIVITY, .value = cell_eddy};
    }
    const Field wall_fields[] = {{"Pressure", PRESSURE, .value = wall_pressure},
                                 {"CoefPressure", RATIO, .value = wall_cp},
                                 {"YPlus", RATIO, .value = wall_y_plus},
                                 {"SkinFriction", PRESSURE, .vector = friction_on},
                                 {0}};
    const NamedValue reference[] = {{"Density", DENSITY, settings->density},
                                    {"VelocityMagnitude", VELOCITY, speed},
                                    {"LengthReference", LENGTH, length},
                                    {"Reynolds", RATIO, reynolds_of(car)},
                                    {0}};
    PolyResults results = bare_mesh(car);
    results.source = &source;
    results.cell_fields = cell_fields;
    results.wall_fields = wall_fields;
    results.reference = reference;
    return add_flow(&car->summary, name, &results, run);
}

static Status write_wall(Car *car, const char *name, Run *run)
{
    SCRATCH(scratch);
    const PolyMesh *mesh = &car->variant.meshed.mesh;
    const RansFlow *flow = &car->variant.flow;
    Columns wall;
    TRY(columns_create(&wall,
                       mesh->dim == 2 ? "x,y,cp,cf_x,cf_y,y_plus," WALL_METRICS_2D
                                      : "x,y,z,cp,cf_x,cf_y,cf_z,y_plus," WALL_METRICS_3D,
                       mesh->face_count - mesh->inner_count, &scratch, run));
    for (int face = mesh->patches[first_load_patch(car)].first; face < mesh->face_count; ++face) {
        if (is_collapsed(mesh, face)) continue;
        const Vec3 at = to_drawing(&car->drawing.axes, mesh->face_centre[face]),
                   cf = to_drawing(&car->drawing.axes, scaled(wall_shear(flow, face), 2));
        const double cp = 2 * face_value(flow, face, AT_PRESSURE),
                     y_plus = face_value(flow, face, AT_EXTRA);
        add_wall_row(&wall,
                     mesh->dim == 2 ? (double[]){at.x, at.y, cp, cf.x, cf.y, y_plus}
                                    : (double[]){at.x, at.y, at.z, cp, cf.x, cf.y, cf.z, y_plus},
                     mesh, &car->drawing.axes, face);
    }
    return add_columns(&car->summary, name, &wall, run);
}

static Status write_history(const Car *car, const char *name, Run *run)
{
    const RansFlow *flow = &car->variant.flow;
    Output csv;
    TRY(csv_open(&csv, car->summary.folder, name, "iteration,residual,imbalance,cd,cl", run));
    for (const HistoryRow *at = flow->history.rows; at < flow->history.rows + flow->history.count;
         ++at)
        CSV_ROW(&csv, at->iteration, at->residual, at->imbalance, at->force.x,
                at->force.at[car->variant.tunnel.dim - 1]);
    return output_close(&csv, run);
}

static Status write_build_up(Car *car, json_t *point, Run *run)
{
    const BuildUp sums = build_up_of(car);
    const char *name;
    Output csv;
    NEED(name = point_file(car, "build_up", "csv"));
    NEED(!json_object_set_new(point, "build_up", json_string(name)));
    TRY(csv_open(&csv, car->summary.folder, name, "from_nose,cd,cd_friction,cl", run));
    for (int s = 0; s <= STRIPS; ++s)
        CSV_ROW(&csv, sums.x[s] - sums.x[0], sums.cd[s], sums.cd_friction[s], sums.cl[s]);
    return output_close(&csv, run);
}

Status write_car_mesh(Car *car, Run *run)
{
    const PolyResults results = bare_mesh(car);
    const char *name;
    NEED(name = point_file(car, "mesh", "cgns"));
    TRY(cgns_write_poly(car->summary.folder, name, &results, run));
    return summary_set_mesh_file(&car->summary, name, run);
}

Status write_car_point(Car *car, Run *run)
{
    json_t *point = car_conditions(car);
    TRY(summary_add_point(&car->summary, point, run));
    const RansFlow *flow = &car->variant.flow;
    const HistoryRow *last = last_row(&flow->history);
    const char *cgns, *wall, *history;
    NEED(cgns = point_file(car, "flow", "cgns"));
    NEED(wall = point_file(car, "wall", "csv"));
    NEED(history = point_file(car, "history", "csv"));
    TRY(add_loads(car, point, run));
    warn_of_car_flow(car, run);
    NEED(!json_object_update_new(
        point, json_pack("{sb si sf sf si ss ss ss}", "converged", flow->converged, "iterations",
                         flow->iterations, "residual", last->residual, "imbalance", last->imbalance,
                         "cells", car->variant.meshed.mesh.cell_count, "cgns", cgns, "csv", wall,
                         "history", history)));
    TRY(write_fields(car, cgns, run));
    TRY(write_wall(car, wall, run));
    TRY(write_history(car, history, run));
    if (car->duct == NO_DUCT) TRY(write_build_up(car, point, run));
    TRY(draw_car_point(car, point, run));
    return write_probes(car, point, run);
}
