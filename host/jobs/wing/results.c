/* The files of a wing job. */
#include "io/shapes/shape_file.h"
#include "jobs/body/y_plus.h"
#include "jobs/wing/aircraft/aircraft.h"
#include "run/point_fields.h"
#include "run/report_file.h"

/* So that other programs can be given the same shape. */
static Status save_built_in(const char *name, const char *folder, Run *run)
{
    Surface surface = {0};
    Status status = add_built_in_wing(name, &surface, run);
    for (int p = 0; p < surface.part_count && surface.count && status == FUDO_OK; ++p)
        status = write_stl(&surface, p, folder, run);
    arena_free(&surface.arena);
    return status;
}

Status write_wing_mesh(const Case *task, Wing *wing, Run *run)
{
    const PolyResults results = {&wing->plain.mesh, .axes = &wing->drawing.axes};
    TRY(cgns_write_poly(wing->summary.folder, "mesh.cgns", &results, run));
    TRY(summary_set_mesh_file(&wing->summary, "mesh.cgns", run));
    for (int i = 0; i < task->input_count; ++i)
        TRY(save_built_in(task->inputs[i], wing->summary.folder, run));
    return FUDO_OK;
}

/* By patch: its place among the point's parts. */
static Status number_parts(const PolyMesh *mesh, int **part_of, Arena *arena, Run *run)
{
    ALLOCATE(arena, *part_of, mesh->patch_count + 1);
    for (int p = 0; p < mesh->patch_count; ++p)
        (*part_of)[p + 1] = (*part_of)[p] + (mesh->patches[p].part != NULL);
    return FUDO_OK;
}

static Status write_wall(Wing *wing, const GasFlow *flow, const char *name, Run *run)
{
    static const char *const HEADERS[2][2] = {
        {"x,y,cp,mach,part," WALL_METRICS_2D, "x,y,z,cp,mach,part," WALL_METRICS_3D},
        {"x,y,cp,mach,part,cf,cf_x,cf_y,y_plus," WALL_METRICS_2D,
         "x,y,z,cp,mach,part,cf,cf_x,cf_y,cf_z,y_plus," WALL_METRICS_3D}};
    SCRATCH(scratch);
    const bool has_friction = is_viscous(&flow->problem);
    const PolyMesh *mesh = walls_of(flow);
    const Axes *axes = &wing->drawing.axes;
    WallTrace trace = {0};
    int *part_of;
    Columns wall;
    TRY(number_parts(mesh, &part_of, &scratch, run));
    if (mesh->dim == 2) TRY(trace_wall(mesh, 2, 0, &trace, &scratch, run));
    TRY(columns_create(&wall, HEADERS[has_friction][mesh->dim - 2],
                       mesh->face_count - mesh->inner_count, &scratch, run));
    for (int i = 0; i < (mesh->dim == 2 ? trace.count : mesh->face_count - mesh->inner_count);
         ++i) {
        const int face = mesh->dim == 2 ? trace.pieces[i].face : mesh->inner_count + i;
        if (mesh->dim == 3 && (!is_wall(mesh, face) || is_collapsed(mesh, face))) continue;
        const Vec3 at = to_drawing(axes, mesh->face_centre[face]);
        const Vec3 cf = to_drawing(axes, wall_friction(flow, face));
        double row[11] = {at.x, at.y, at.z}, *next = row + mesh->dim;
        *next++ = wall_cp(flow, face);
        *next++ = wall_mach(flow, face);
        *next++ = part_of[on_patch(mesh->sides[face].right)];
        if (has_friction) {
            *next++ = wall_cf(flow, face);
            for (int d = 0; d < mesh->dim; ++d) *next++ = cf.at[d];
            *next = wall_y_plus_of(flow, face);
        }
        add_wall_row(&wall, row, mesh, axes, face);
    }
    return add_columns(&wing->summary, name, &wall, run);
}

static Status add_section(const Wing *wing, const GasFlow *flow, double fraction, Output *csv,
                          Run *run)
{
    SCRATCH(scratch);
    const PolyMesh *mesh = flow->grids->mesh;
    WallTraces traces;
    int *part_of;
    TRY(number_parts(mesh, &part_of, &scratch, run));
    TRY(cut_parts(wing, mesh, fraction, &traces, &scratch, run));
    if (!traces.count)
        run_say(run, FUDO_WARNING, "--sections: the cut at %g of the semispan meets no wall",
                fraction);
    for (const WallTrace *trace = traces.at; trace < traces.at + traces.count; ++trace)
        for (const TracePiece *piece = trace->pieces; piece < trace->pieces + trace->count;
             ++piece) {
            const Vec3 at = to_drawing(&wing->drawing.axes, between(piece->from, piece->to, 0.5));
            double row[8] = {fraction,
                             at.x,
                             at.y,
                             at.z,
                             chord_fraction(trace, piece),
                             wall_cp(flow, piece->face)};
            int count = 6;
            if (is_viscous(&flow->problem)) row[count++] = wall_cf(flow, piece->face);
            row[count++] = part_of[on_patch(mesh->sides[piece->face].right)];
            csv_row(csv, row, count);
        }
    return FUDO_OK;
}

static Status write_sections(Wing *wing, const GasFlow *flow, const char *name, Run *run)
{
    const List *sections = &wing->settings->sections;
    Output csv;
    TRY(csv_open(&csv, wing->summary.folder, name,
                 is_viscous(&flow->problem) ? "span_fraction,x,y,z,x_over_c,cp,cf,part"
                                            : "span_fraction,x,y,z,x_over_c,cp,part",
                 run));
    for (int i = 0; i < sections->count; ++i) {
        const Status status = add_section(wing, flow, sections->at[i], &csv, run);
        if (status != FUDO_OK) output_discard(&csv);
        TRY(status);
    }
    return output_close(&csv, run);
}

static Status write_history(Wing *wing, const GasFlow *flow, const char *name, Run *run)
{
    Output csv;
    TRY(csv_open(&csv, wing->summary.folder, name, "iteration,residual,cfl,cl,cd,cm", run));
    for (const HistoryRow *at = flow->history.rows; at <= last_row(&flow->history); ++at) {
        const Coefficients then = in_wind_axes(&flow->problem, at->force, at->moment);
        CSV_ROW(&csv, at->iteration, at->residual, at->cfl, then.cl, then.cd, then.cm);
    }
    return output_close(&csv, run);
}

/* The conditions that tell the files of a sweep apart. NULL without memory. */
static const char *file_tag(const Wing *wing, const WingPoint *point, Arena *arena)
{
    if (wing_point_count(wing) == 1) return "";
    const bool has_target = !isnan(point->target_cl);
    const char *tag = arena_print(arena, "_m%.12g_%s%.12g", point->mach, has_target ? "cl" : "a",
                                  has_target ? point->target_cl : point->alpha);
    if (tag && wing->settings->beta.count > 1)
        tag = arena_print(arena, "%s_b%.12g", tag, point->beta);
    for (int c = 0; c < wing->control_count && tag; ++c)
        if (wing->controls[c].angles.count > 1)
            tag = arena_print(arena, "%s_d%.12g", tag, point->deflections.at[c]);
    return tag;
}

static Status write_files(Wing *wing, const WingPoint *solved, json_t *point, Run *run)
{
    const struct {
        const char *key, *stem, *suffix;
        Status (*write)(Wing *wing, const GasFlow *flow, const char *name, Run *run);
    } files[] = {
        {"cgns", "flow", "cgns", write_wing_fields},
        {"csv", "wall", "csv", write_wall},
        {"history", "history", "csv", write_history},
        {"sections", "sections", "csv", wing->settings->sections.count ? write_sections : NULL},
        {"loads", "loads", "csv", wing->surface.dim == 3 ? write_span_loads : NULL}};
    SCRATCH(scratch);
    const char *tag, *name;
    NEED(tag = file_tag(wing, solved, &scratch));
    for (int f = 0; f < COUNT_OF(files); ++f) {
        if (!files[f].write) continue;
        NEED(name = arena_print(&scratch, "%s%s.%s", files[f].stem, tag, files[f].suffix));
        TRY(files[f].write(wing, &solved->flow, name, run));
        NEED(!json_object_set_new(point, files[f].key, json_string(name)));
    }
    return FUDO_OK;
}

static json_t *coefficients(const Wing *wing, const GasFlow *flow, Load load)
{
    const Components components = components_of(wing, &flow->problem, load);
    const double *of = components.of;
    const bool has_span = wing->surface.dim == 3;
    const Vec3 force = to_drawing(&wing->drawing.axes, load.force),
               moment = to_drawing(&wing->drawing.axes, load.moment);
    return json_pack("{sf sf sf so* so* so* s[fff] s[fff]}", "cl", of[CL], "cd", of[CD], "cm",
                     of[CM], "cs", real_if(has_span, of[CS]), "c_roll",
                     real_if(has_span, of[C_ROLL]), "c_yaw", real_if(has_span, of[C_YAW]), "force",
                     force.x, force.y, force.z, "moment", moment.x, moment.y, moment.z);
}

static Status add_loads(const Wing *wing, const GasFlow *flow, Load all, Vec3 friction,
                        json_t *object, Run *run)
{
    const Vec3 wind = flow->problem.drag;
    NEED(!json_object_update_new(object, coefficients(wing, flow, all)));
    if (!is_viscous(&flow->problem)) return FUDO_OK;
    NEED(!json_object_update_new(object, json_pack("{sf sf}", "cd_pressure",
                                                   dot(minus(all.force, friction), wind),
                                                   "cd_friction", dot(friction, wind))));
    return FUDO_OK;
}

static Status add_parts(const Wing *wing, const GasFlow *flow, json_t *point, Run *run)
{
    const PolyMesh *mesh = flow->grids->mesh;
    const Wall wall = wall_of(wing, flow);
    for (const Patch *patch = mesh->patches; patch < mesh->patches + mesh->patch_count; ++patch) {
        if (!patch->part) continue;
        const WallLoads loads = integrate_loads(&wall, patch->first, patch->first + patch->count);
        const Load all = {plus(loads.pressure.force, loads.friction.force),
                          plus(loads.pressure.moment, loads.friction.moment)};
        json_t *part;
        TRY(add_part(point, patch, &part, run));
        TRY(add_loads(wing, flow, all, loads.friction.force, part, run));
    }
    return FUDO_OK;
}

static Vec3 friction_on_body(const Wing *wing, const GasFlow *flow)
{
    const PolyMesh *mesh = flow->grids->mesh;
    const Wall wall = wall_of(wing, flow);
    Vec3 sum = {0};
    for (const Patch *patch = mesh->patches; patch < mesh->patches + mesh->patch_count; ++patch)
        if (patch->kind == WALL && is_viscous(&flow->problem))
            sum = plus(
                sum,
                integrate_loads(&wall, patch->first, patch->first + patch->count).friction.force);
    return sum;
}

static Status add_viscous_facts(const GasFlow *flow, json_t *point, Run *run)
{
    const PolyMesh *mesh = flow->grids->mesh;
    const Coefficients of = last_coefficients(flow);
    NEED(!json_object_update_new(
        point,
        json_pack("{sf so* sf sf sf}", "reynolds", flow->problem.viscous.reynolds, "lift_to_drag",
                  real_if(of.cd > 0, of.cl / of.cd), "separated", separated_share(flow), "cl_swing",
                  flow->mean.cl_swing, "cd_swing", flow->mean.cd_swing)));
    return add_y_plus(y_plus_range(mesh, mesh->inner_count, wall_y_plus_of, flow), point, run);
}

json_t *point_conditions(const Wing *wing, const WingPoint *point)
{
    json_t *deflections = wing->control_count ? json_object() : NULL;
    for (int c = 0; c < wing->control_count; ++c)
        json_object_set_new(deflections, wing->controls[c].name,
                            json_real(point->deflections.at[c]));
    return json_pack("{sf sf so* sf so*}", "mach", point->mach, "alpha", point->alpha, "target_cl",
                     real_if(true, point->target_cl), "beta", point->beta, "deflections",
                     deflections);
}

Status write_wing_point(Wing *wing, const WingPoint *solved, Run *run)
{
    const GasFlow *flow = &solved->flow;
    const HistoryRow last = final_row(flow);
    const Components of = last_components(wing, flow);
    PointTitle title;
    title_point(wing, solved, title);
    run_say(run, FUDO_RESULT, "%s: CL %.5f  CD %.5f  CM %.5f  (%s %d iterations)", title, of.of[CL],
            of.of[CD], of.of[CM],
            flow->converged        ? "converged in"
            : solved->is_untrimmed ? "NOT TRIMMED after"
            : flow->mean.first     ? "NOT SETTLED; means after"
                                   : "NOT CONVERGED after",
            flow->iterations);
    if (fabs(of.of[CS]) + fabs(of.of[C_ROLL]) + fabs(of.of[C_YAW]) > 5e-4)
        run_say(run, FUDO_RESULT, "  side force %.5f, rolling moment %.5f, yawing moment %.5f",
                of.of[CS], of.of[C_ROLL], of.of[C_YAW]);
    TRY(warn_of_flow(wing, solved, run));
    json_t *point = point_conditions(wing, solved);
    TRY(summary_add_point(&wing->summary, point, run));
    NEED(!json_object_update_new(point,
                                 json_pack("{sb si sf si}", "converged", flow->converged,
                                           "iterations", flow->iterations, "residual",
                                           last.residual, "cells", flow->grids->mesh->cell_count)));
    TRY(add_loads(wing, flow, (Load){last.force, last.moment}, friction_on_body(wing, flow), point,
                  run));
    if (is_viscous(&flow->problem)) TRY(add_viscous_facts(flow, point, run));
    TRY(add_drag_by_cause(wing, flow, point, run));
    TRY(add_derivatives(wing, solved, point, run));
    TRY(add_propellers(wing, flow, point, run));
    TRY(add_coarser(point, &solved->coarser, run));
    TRY(add_parts(wing, flow, point, run));
    TRY(write_files(wing, solved, point, run));
    return is_point_drawn(&wing->summary) ? draw_wing_point(wing, solved, point, run) : FUDO_OK;
}
