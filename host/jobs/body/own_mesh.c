/* The user's own mesh, and the boundary condition of each of its patches. */
#include "io/meshes/mesh_file.h"
#include "jobs/body/drawing.h"
#include "mesh/poly/parts.h"
#include "mesh/poly/quality.h"

#include <fnmatch.h>
#include <string.h>

static const char *const CONDITION_NAMES[] = {"wall",  "far-field", "symmetry",
                                              "inlet", "outlet",    "ground"};

/* Applies NAME=KIND,... from --boundary. A name may have wildcards, and the last match counts. */
static Status apply_boundary_option(const DrawingSettings *settings, const PolyMesh *mesh,
                                    Condition *conditions, Run *run)
{
    SCRATCH(scratch);
    char *rest;
    NEED(rest = arena_print(&scratch, "%s", settings->boundary ? settings->boundary : ""));
    for (char *name; (name = strtok_r(rest, ",", &rest));) {
        char *kind = strrchr(name += strspn(name, " "), '=');
        Condition condition = BODY_CONDITION;
        while (kind && condition < NO_CONDITION &&
               strcasecmp(kind + 1, CONDITION_NAMES[condition]) != 0)
            ++condition;
        if (!kind || condition == NO_CONDITION)
            return BAD_INPUT(run,
                             "--boundary: \"%s\" is not NAME=wall, far-field, symmetry, inlet, "
                             "outlet or ground",
                             name);
        *kind = '\0';
        const char *names = "";
        bool is_found = false;
        for (int p = 0; p < mesh->patch_count; ++p) {
            const char *own = mesh->patches[p].name;
            if (!mesh->patches[p].count) continue;
            if (!strcmp(name, own) || !fnmatch(name, own, FNM_CASEFOLD))
                conditions[p] = condition, is_found = true;
            NEED(names = arena_print(&scratch, "%.600s%s%s", names, *names ? ", " : "", own));
        }
        if (!is_found)
            return BAD_INPUT(run, "--boundary: %s has no patch \"%s\"; it has %s", settings->mesh,
                             name, names);
    }
    return FUDO_OK;
}

static Condition condition_from_name(const char *name)
{
    static const struct {
        const char *word;
        Condition condition;
    } WORDS[] = {{"sym", SYMMETRY_CONDITION},
                 {"slip", SYMMETRY_CONDITION},
                 {"centre_plane", SYMMETRY_CONDITION},
                 {"ground", GROUND_CONDITION},
                 {"floor", GROUND_CONDITION},
                 {"road", GROUND_CONDITION},
                 {"far", FAR_CONDITION},
                 {"free", FAR_CONDITION},
                 {"outer", FAR_CONDITION},
                 {"inlet", INLET_CONDITION},
                 {"inflow", INLET_CONDITION},
                 {"outlet", OUTLET_CONDITION},
                 {"outflow", OUTLET_CONDITION}};
    for (int w = 0; w < COUNT_OF(WORDS); ++w)
        if (strcasestr(name, WORDS[w].word)) return WORDS[w].condition;
    return NO_CONDITION;
}

static Box bounds_of(const PolyMesh *mesh, int first, int count)
{
    Box box = empty_box();
    for (const int *n = group_items(&mesh->corners, first);
         n < group_items(&mesh->corners, first + count); ++n)
        box = box_with(box, mesh->nodes[*n]);
    return box;
}

/* Names mislead: an engine has an inlet, and a tunnel has walls. So a patch is the body's only if
 * it lies well inside the domain, and is anything else only if it reaches the domain's bounds. */
static Condition guess_condition(const PolyMesh *mesh, const Patch *patch, Condition stated,
                                 Box domain)
{
    const Box box = bounds_of(mesh, patch->first, patch->count);
    const double tolerance = 0.01 * box_size(domain).x;
    bool is_outer = false;
    for (int d = 0; d < mesh->dim; ++d)
        is_outer |= lesser(box.low.at[d] - domain.low.at[d], domain.high.at[d] - box.high.at[d]) <
                    1e-6 * box_size(domain).at[d];
    Condition condition = stated == BODY_CONDITION || stated == NO_CONDITION
                              ? condition_from_name(patch->name)
                              : stated;
    if (condition != NO_CONDITION && is_outer) return condition;
    const bool is_inner = box.low.x > domain.low.x + tolerance &&
                          box.high.x < domain.high.x - tolerance &&
                          box_size(box).x < box_size(domain).x / 2;
    const bool is_nameless = !strcmp(patch->name, "unnamed");
    return is_inner && !is_nameless && (stated == BODY_CONDITION || condition == NO_CONDITION)
               ? BODY_CONDITION
               : NO_CONDITION;
}

static Status assign_conditions(const DrawingSettings *settings, const LooseMesh *loose,
                                const PolyMesh *mesh, Condition *conditions, Run *run)
{
    SCRATCH(scratch);
    const Box domain = bounds_of(mesh, mesh->inner_count, mesh->face_count - mesh->inner_count);
    const char *known = "", *unknown = "";
    for (int p = 0; p < mesh->patch_count; ++p)
        conditions[p] =
            guess_condition(mesh, &mesh->patches[p], loose->boundaries[p].stated, domain);
    TRY(apply_boundary_option(settings, mesh, conditions, run));
    for (int p = 0; p < mesh->patch_count; ++p) {
        const Patch *patch = &mesh->patches[p];
        if (!patch->count &&
            (loose->boundaries[p].stated == BODY_CONDITION || strcasestr(patch->name, "wall")))
            run_say(run, FUDO_WARNING,
                    "%s: the patch %s bounds no cell, or has cells on both sides; "
                    "it is ignored",
                    loose->path, patch->name);
        if (!patch->count) conditions[p] = SYMMETRY_CONDITION;
        const bool is_known = conditions[p] != NO_CONDITION;
        const char **list = is_known ? &known : &unknown;
        if (patch->count)
            NEED(*list =
                     arena_print(&scratch, "%.600s%s%s=%s", *list, **list ? "," : "", patch->name,
                                 is_known ? CONDITION_NAMES[conditions[p]] : "KIND"));
    }
    if (*unknown)
        return BAD_INPUT(run,
                         "%s: say what its patches are, with --boundary %s. A KIND is wall "
                         "(of the body), far-field, symmetry, inlet, outlet or ground",
                         loose->path, unknown);
    run_say(run, FUDO_NOTE, "Patches: %s", known);
    return FUDO_OK;
}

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
        return BAD_INPUT(run, "%s: a cell tolerance (%.6g, %.6g, %.6g) is flat, folded or open",
                         path, at.x, at.y, at.z);
    }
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
    TRY(resolve_drawing(settings, loose->dim, drawing, run));
    for (int n = 0; n < loose->list.node_count; ++n)
        loose->list.nodes[n] = placed(drawing, loose->list.nodes[n]);
    TRY(connect_elements(loose, mesh, run));
    TRY(check_cells(loose->path, drawing, mesh, run));
    ALLOCATE(&mesh->arena, assigned, mesh->patch_count);
    *conditions = assigned;
    return assign_conditions(settings, loose, mesh, assigned, run);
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
