/* The user's own mesh as a tunnel. */
#include "jobs/body/patch_kinds.h"
#include "jobs/car/car.h"
#include "mesh/poly/assembly.h"
#include "mesh/poly/parts.h"

#include <string.h>

/* The far field takes the wind in, but for where that blows out of it. */
static int tunnel_patch(const Car *car, Condition condition, int face, double symmetry_y)
{
    const PolyMesh *mesh = &car->variant.meshed.mesh;
    const double yaw = radians(car->at[YAW]);
    const Vec3 area = mesh->face_area[face];
    if (condition == FAR_CONDITION)
        return dot(area, vec3(cos(yaw), sin(yaw), 0)) > 0.1 * norm(area) ? OUTLET : INLET;
    if (condition != SYMMETRY_CONDITION)
        return condition == INLET_CONDITION    ? INLET
               : condition == OUTLET_CONDITION ? OUTLET
                                               : GROUND;
    return fabs(mesh->face_centre[face].y - symmetry_y) < 1e-4 * sqrt(norm(area)) ? CENTRE_PLANE
                                                                                  : SLIP_WALLS;
}

static Status sort_patches(Car *car, const Condition *conditions, double symmetry_y, Run *run)
{
    SCRATCH(scratch);
    PolyMesh *mesh = &car->variant.meshed.mesh;
    Patch *patches;
    int count = FIRST_PART;
    ALLOCATE(&scratch, patches, FIRST_PART + mesh->patch_count);
    memcpy(patches, TUNNEL_PATCHES, sizeof TUNNEL_PATCHES);
    for (int p = 0; p < mesh->patch_count; ++p) {
        const Patch *own = &mesh->patches[p];
        for (int face = own->first; face < own->first + own->count; ++face)
            mesh->sides[face].right =
                on_patch(own->part ? count : tunnel_patch(car, conditions[p], face, symmetry_y));
        if (!own->part) continue;
        patches[count] = *own;
        NEED(patches[count].name = unique_patch_name(own->name, patches, count, &mesh->arena));
        ++count;
    }
    return poly_mesh_sort_faces(mesh, patches, count, run);
}

/* The height of a level slip wall that is named as the ground, or NaN. */
static double slip_ground_height(const PolyMesh *mesh, const Condition *conditions)
{
    for (int p = 0; p < mesh->patch_count; ++p) {
        const Patch *patch = &mesh->patches[p];
        if (conditions[p] == SYMMETRY_CONDITION && patch->count && names_ground(patch->name) &&
            nearest_direction(mesh->face_area[patch->first]) == 2 * (mesh->dim - 1))
            return mesh->face_centre[patch->first].at[mesh->dim - 1];
    }
    return NAN;
}

static bool admits_wind(const PolyMesh *mesh, Vec3 wind)
{
    const Patch *inlet = &mesh->patches[INLET];
    for (int face = inlet->first; face < inlet->first + inlet->count; ++face)
        if (dot(mesh->face_area[face], wind) < -0.1 * norm(mesh->face_area[face])) return true;
    return false;
}

Status load_car_mesh(Car *car, Run *run)
{
    CarSettings *settings = car->settings;
    Variant *variant = &car->variant;
    const PolyMesh *mesh = &variant->meshed.mesh;
    const double start = clock_seconds();
    if (settings->mesher != AUTOMATIC || settings->spoiler || settings->width.count ||
        settings->estimates_error || !isnan(settings->resolution) || settings->clearance.count ||
        settings->porous || settings->fan || settings->ground == NO_GROUND)
        return BAD_INPUT(
            run, "a --mesh is solved as it is, with no --mesher, --resolution, --spoiler, "
                 "--width, --clearance, --porous, --fan, --ground none or --estimate-error");
    const Condition *conditions;
    TRY(read_own_mesh(&settings->drawing, &car->drawing, &variant->meshed.mesh, &conditions,
                      &variant->surface, run));
    heed_wind_offsets(&car->drawing, false, false, run);
    const Box own = surface_bounds(&variant->surface);
    const double symmetry_y = symmetry_plane_beside(mesh, own);
    if (!isnan(symmetry_y)) TRY(surface_add_mirror_image(&variant->surface, 1, symmetry_y, run));
    if (car->at[YAW] != 0 && (mesh->dim == 2 || !isnan(symmetry_y)))
        return BAD_INPUT(run, "--yaw needs a mesh round a whole 3-D body");
    const Vec3 wind = vec3(cos(radians(car->at[YAW])), sin(radians(car->at[YAW])), 0);
    const bool is_reversed = leaves_by_inlet(mesh, conditions, wind);
    const double slip_ground = slip_ground_height(mesh, conditions);
    variant->has_slip_ground = !isnan(slip_ground);
    TRY(sort_patches(car, conditions, symmetry_y, run));
    if (!mesh->patches[INLET].count || !mesh->patches[OUTLET].count)
        return BAD_INPUT(run, "%s: it needs an inlet and an outlet, or a far field; see --boundary",
                         settings->drawing.mesh);
    if (is_reversed || !admits_wind(mesh, wind))
        return BAD_INPUT(run,
                         "%s: the wind would %s its inlet; give --nose the direction in which the "
                         "inlet lies, as in --nose=+x, or see --boundary",
                         settings->drawing.mesh, is_reversed ? "leave by" : "blow along");

    const Patch *ground = &mesh->patches[GROUND];
    variant->tunnel = (Tunnel){mesh->dim,
                               surface_bounds(&variant->surface),
                               ground->count > 0,
                               settings->ground == MOVING_GROUND,
                               ground->count ? mesh->face_centre[ground->first].at[mesh->dim - 1]
                               : variant->has_slip_ground ? slip_ground
                                                          : 0,
                               !isnan(symmetry_y),
                               radians(car->at[YAW]),
                               NAN,
                               .keeps_negative_y = box_centre(own).y < symmetry_y};
    car->summary.mesh_seconds = clock_seconds() - start;
    return FUDO_OK;
}

/* Whether a quarter of the wall cells will lie under the log layer, by a flat plate's friction. */
bool has_resolved_wall(const Car *car)
{
    const double least_y_plus = 14;
    const CarSettings *settings = car->settings;
    const PolyMesh *mesh = &car->variant.meshed.mesh;
    const double length = longest_side(car->variant.tunnel.body),
                 least = least_y_plus *
                         plate_wall_unit(reynolds_of(car) * length / settings->ref_length, length);
    if (!settings->drawing.mesh && !takes_layers(car)) return false;
    if (!settings->drawing.mesh)
        return settings->layering.y_plus < least_y_plus ||
               settings->layering.wall_spacing < 2 * least;
    const int first = mesh->patches[FIRST_PART].first;
    int resolved = 0;
    for (int face = first; face < mesh->face_count; ++face) {
        const Vec3 offset =
            minus(mesh->face_centre[face], mesh->cell_centre[mesh->sides[face].left]);
        resolved += fabs(dot(offset, mesh->face_area[face])) < least * norm(mesh->face_area[face]);
    }
    return 4 * resolved > mesh->face_count - first;
}
