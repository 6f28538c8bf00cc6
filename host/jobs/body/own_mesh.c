/* The user's own mesh, on the tunnel's axes. */
#include "io/meshes/mesh_file.h"
#include "jobs/body/drawing.h"
#include "jobs/body/patch_kinds.h"
#include "mesh/poly/parts.h"
#include "mesh/poly/quality.h"

static Status add_to_surface(const PolyMesh *mesh, const Patch *patch, Surface *surface, Run *run)
{
    TRY(surface_start_part(surface, patch->part, run));
    for (int face = patch->first; face < patch->first + patch->count; ++face) {
        const int *corner = group_items(&mesh->corners, face),
                  size = group_size(&mesh->corners, face);
        for (int k = mesh->dim - 1; k < size; ++k)
            TRY(surface_add(surface,
                            (Facet){{mesh->nodes[corner[0]], mesh->nodes[corner[k]],
                                     mesh->nodes[corner[mesh->dim == 2 ? k : k - 1]]}},
                            run));
    }
    return FUDO_OK;
}

/* Gives each patch its kind and a unique name, and adds the walls to the surface. */
static Status set_up_patches(const Condition *conditions, PolyMesh *mesh, Surface *surface,
                             Run *run)
{
    static const PatchKind KIND_OF[] = {WALL, FAR_FIELD, SYMMETRY, FAR_FIELD, FAR_FIELD, SYMMETRY};
    surface->dim = mesh->dim;
    for (int p = 0; p < mesh->patch_count; ++p) {
        Patch *patch = &mesh->patches[p];
        patch->kind = conditions[p] < NO_CONDITION ? KIND_OF[conditions[p]] : SYMMETRY;
        if (patch->kind == WALL) patch->part = patch->name;
        NEED(patch->name = unique_patch_name(patch->name, mesh->patches, p, &mesh->arena));
        if (patch->part) TRY(add_to_surface(mesh, patch, surface, run));
    }
    return FUDO_OK;
}

static Status check_cells(const char *path, const Drawing *drawing, const PolyMesh *mesh, Run *run)
{
    for (int cell = 0; cell < mesh->cell_count; ++cell) {
        if (mesh->volume[cell] > 0 && closure(mesh, cell) < 1e-8) continue;
        const int face = group_size(&mesh->faces, cell) ? *group_items(&mesh->faces, cell) : 0;
        const Vec3 at = as_drawn(drawing, mesh->face_centre[face]);
        return BAD_INPUT(run, "%s: a cell near (%.6g, %.6g, %.6g) is flat, folded or open", path,
                         at.x, at.y, at.z);
    }
    return FUDO_OK;
}

/* --up and --nose name the file's axes, of which a mesh one cell thick has lost its span. */
static Status resolve_section_axes(DrawingSettings *settings, const LooseMesh *loose,
                                   Drawing *drawing, Run *run)
{
    const int span = loose->span_axis;
    int *const directions[] = {&settings->nose, &settings->up};
    if (settings->nose == AUTOMATIC ? span == 0 : settings->nose / 2 == span)
        return BAD_INPUT(
            run, "%s is one cell thick along %c, so the wind cannot blow that way; give --nose",
            loose->path, "xyz"[span]);
    if (settings->up != AUTOMATIC && settings->up / 2 == span) {
        run_say(run, FUDO_WARNING, "--up is not used: %c is the span of %s", "xyz"[span],
                loose -> path);
        settings->up = AUTOMATIC;
    }
    for (int k = 0; k < 2; ++k)
        if (*directions[k] != AUTOMATIC && *directions[k] / 2 > span) *directions[k] -= 2;
    const Status status = resolve_drawing(settings, 2, drawing, run);
    for (int k = 0; k < 2; ++k)
        if (*directions[k] / 2 >= span) *directions[k] += 2;
    run_say(run, FUDO_NOTE,
            "The mesh is one cell thick along %c, so it is solved in 2-D%s; areas and forces are "
            "per unit span",
            "xyz"[span],
            span == 2 ? ""
            : span    ? ", and its z is the results' y"
                      : ", and its y and z are the results' x and y");
    return status;
}

static Status report_unused(const DrawingSettings *settings, const LooseMesh *loose, Run *run)
{
    SCRATCH(scratch);
    const char *list = "";
    for (int k = 0; k < loose->skipped_count; ++k)
        NEED(list = arena_print(&scratch, "%s%s%ld %s", list, k ? "; " : "",
                                loose->skipped[k].count, loose->skipped[k].what));
    if (*list) run_say(run, FUDO_NOTE, "Not used in the mesh's file: %s", list);
    if (loose->unit && strcmp(loose->unit, "m") != 0 && settings->units <= 0)
        run_say(run, FUDO_WARNING,
                "%s states lengths in %s, and is taken in metres; give --units %s", loose->path,
                loose->unit, loose->unit);
    return FUDO_OK;
}

static Status load_mesh(DrawingSettings *settings, Drawing *drawing, LooseMesh *loose,
                        PolyMesh *mesh, const Condition **conditions, Run *run)
{
    Condition *assigned;
    TRY(mesh_read(settings->mesh, loose, run));
    if (settings->symmetry > 0)
        return BAD_INPUT(
            run, "a --mesh has its own symmetry planes; leave out --symmetry, and see --up");
    TRY(loose->is_extruded ? resolve_section_axes(settings, loose, drawing, run)
                           : resolve_drawing(settings, loose->dim, drawing, run));
    drawing->alpha_offset = loose->alpha_offset, drawing->beta_offset = loose->beta_offset;
    for (int n = 0; n < loose->list.node_count; ++n)
        loose->list.nodes[n] = placed(drawing, loose->list.nodes[n]);
    TRY(rank_boundaries(settings->boundary, loose, run));
    TRY(connect_elements(loose, mesh, run));
    TRY(check_cells(loose->path, drawing, mesh, run));
    ALLOCATE(&mesh->arena, assigned, mesh->patch_count);
    *conditions = assigned;
    TRY(assign_conditions(loose, mesh, assigned, run));
    return report_unused(settings, loose, run);
}

Status read_own_mesh(DrawingSettings *settings, Drawing *drawing, PolyMesh *mesh,
                     const Condition **conditions, Surface *surface, Run *run)
{
    LooseMesh loose;
    const Status status = load_mesh(settings, drawing, &loose, mesh, conditions, run);
    arena_free(&loose.list.arena);
    TRY(status);
    TRY(set_up_patches(*conditions, mesh, surface, run));
    bool has_far_field = false;
    for (int p = 0; p < mesh->patch_count; ++p) has_far_field |= mesh->patches[p].kind == FAR_FIELD;
    if (surface->count && has_far_field) return FUDO_OK;
    return BAD_INPUT(run, "%s: no patch is %s; see --boundary", settings->mesh,
                     has_far_field ? "a wall of the body" : "a far field, an inlet or an outlet");
}

bool leaves_by_inlet(const PolyMesh *mesh, const Condition *conditions, Vec3 wind)
{
    double outflow = 0, area = 0;
    for (int face = mesh->inner_count; face < mesh->face_count; ++face)
        if (conditions[on_patch(mesh->sides[face].right)] == INLET_CONDITION)
            outflow += dot(mesh->face_area[face], wind), area += norm(mesh->face_area[face]);
    return outflow > 1e-3 * area;
}

void heed_wind_offsets(Drawing *drawing, bool has_alpha, bool has_beta, Run *run)
{
    /* SU2 measures the angles about its own axes, which are fudo's usual ones. */
    const bool is_upright = drawing->axes.along[0].x > 0 && drawing->axes.along[1].y > 0;
    for (int k = 0; k < 2; ++k) {
        double *offset = k ? &drawing->beta_offset : &drawing->alpha_offset;
        const char *key = k ? "AOS_OFFSET" : "AOA_OFFSET", *option = k ? "--beta" : "--alpha";
        if (*offset == 0) continue;
        if (is_upright && (k ? has_beta : has_alpha)) {
            run_say(run, FUDO_WARNING,
                    "the mesh's %s, %g degrees, turns the wind as in SU2, beyond the %s that the "
                    "results list",
                    key, *offset, option);
            continue;
        }
        run_say(run, FUDO_WARNING, "the mesh's %s, %g degrees, is not used: %s", key, *offset,
                is_upright ? "this run has no such angle" : "the axes are not SU2's");
        *offset = 0;
    }
}

double symmetry_plane_beside(const PolyMesh *mesh, Box body)
{
    const double tolerance = 1e-6 * longest_side(body);
    for (int face = mesh->inner_count; face < mesh->face_count && mesh->dim == 3; ++face) {
        const double y = mesh->face_centre[face].y;
        if (mesh->patches[on_patch(mesh->sides[face].right)].kind == SYMMETRY &&
            nearest_direction(mesh->face_area[face]) / 2 == 1 &&
            lesser(fabs(y - body.low.y), fabs(y - body.high.y)) < tolerance)
            return y;
    }
    return NAN;
}
