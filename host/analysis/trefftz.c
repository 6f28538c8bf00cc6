/* The induced drag is the energy of the trailing vortices in a plane across the wind, far behind:
 *
 *   D = -rho / (4 pi) sum sum Gamma_i Gamma_j ln r_ij.
 *
 * Coarse cells would lose that energy on the way there, but not the circulation. So each vortex is
 * taken where it leaves the near field, by Stokes's theorem on a face, and carried along the wind.
 *
 * Even there the sheets are as thick as some cells. With ln (r^2 + s^2) / 2 for ln r, and s well
 * over that thickness, thin sheets have the energy D + a s + b s ln s, so three values of s give D.
 */
#include "analysis/far_field.h"
#include "core/key_map.h"
#include "geometry/facet.h"

#include <omp.h>

/* The least s, over the body's size across the wind; and the squares in which vortices merge, over
 * s. */
static const double CORE = 0.012, SQUARE = 0.5;

/* The sums of a linear fit to the velocities of the cells round a node. */
typedef struct {
    double weight;
    Vec3 offset, velocity, moments[3], products[3];
} NodeFit;

static void add_to_fit(NodeFit *fit, Vec3 offset, Vec3 velocity)
{
    const double weight = 1 / (squared(offset) + 1e-300);
    fit->weight += weight;
    fit->offset = moved(fit->offset, offset, weight),
    fit->velocity = moved(fit->velocity, velocity, weight);
    add_outer_product(fit->moments, offset, weight);
    for (int d = 0; d < 3; ++d)
        fit->products[d] = moved(fit->products[d], velocity, weight * offset.at[d]);
}

static Vec3 fitted_velocity(const NodeFit *fit)
{
    const Vec3 mean = scaled(fit->velocity, 1 / fit->weight),
               centre = scaled(fit->offset, 1 / fit->weight);
    const double damping = 1e-3 * (fit->moments[0].x + fit->moments[1].y + fit->moments[2].z);
    Vec3 rows[3], velocity = mean;
    for (int d = 0; d < 3; ++d)
        rows[d] =
            moved(moved(fit->moments[d], fit->offset, -centre.at[d]), axis_vector(d), damping);
    const double determinant = dot(rows[0], cross(rows[1], rows[2]));
    for (int d = 0; d < 3; ++d)
        velocity = moved(velocity, moved(fit->products[d], mean, -fit->offset.at[d]),
                         -dot(centre, cross(rows[(d + 1) % 3], rows[(d + 2) % 3])) / determinant);
    return velocity;
}

/* A boundary layer's or a slipstream's vortices lie across the wind, and do not trail. */
static Vec3 loss_free_velocity(const GasFlow *flow, int cell)
{
    const GasState state = cell_state(flow, cell);
    return moved(state.velocity, flow->problem.drag, speed_defect(flow, state));
}

/* The faces that bound the near field, as group 0. */
static Status find_boundary(const PolyMesh *mesh, const bool *is_near, Groups *boundary,
                            Arena *arena, Run *run)
{
    SCRATCH(scratch);
    int *group;
    ALLOCATE(&scratch, group, mesh->inner_count);
#pragma omp parallel for
    for (int face = 0; face < mesh->inner_count; ++face)
        group[face] = is_near[mesh->sides[face].left] != is_near[mesh->sides[face].right] ? 0 : -1;
    return groups_build(group, mesh->inner_count, 1, boundary, arena, run);
}

/* Only of the nodes on the near field's boundary, each at its `place` less 1. */
static Status find_node_velocities(const GasFlow *flow, const Groups *boundary, int *place,
                                   Vec3 **velocities, Arena *arena, Run *run)
{
    SCRATCH(scratch);
    const PolyMesh *mesh = flow->grids->mesh;
    NodeFit *fits;
    bool *touches;
    int count = 0;
    for (const int *face = boundary->items; face < group_items(boundary, 1); ++face)
        for (int k = 0; k < group_size(&mesh->corners, *face); ++k) {
            int *own = &place[group_items(&mesh->corners, *face)[k]];
            if (!*own) *own = ++count;
        }
    ALLOCATE(&scratch, fits, count);
    ALLOCATE(&scratch, touches, mesh->inner_count);
    ALLOCATE(arena, *velocities, count);
#pragma omp parallel
    {
#pragma omp for
        for (int face = 0; face < mesh->inner_count; ++face)
            for (int k = 0; k < group_size(&mesh->corners, face); ++k)
                touches[face] |= place[group_items(&mesh->corners, face)[k]] > 0;
        /* Each thread fits a range of the nodes, and so sums in the order of the faces. */
        const int thread = omp_get_thread_num(), threads = omp_get_num_threads();
        const int first = part_start(count, thread, threads),
                  past = part_start(count, thread + 1, threads);
        for (int face = 0; face < mesh->inner_count; ++face)
            for (int k = 0; touches[face] && k < group_size(&mesh->corners, face); ++k) {
                const int node = group_items(&mesh->corners, face)[k], own = place[node] - 1;
                for (int side = 0; side < 2 && own >= first && own < past; ++side) {
                    const int cell = side ? mesh->sides[face].right : mesh->sides[face].left;
                    add_to_fit(&fits[own], minus(mesh->cell_centre[cell], mesh->nodes[node]),
                               loss_free_velocity(flow, cell));
                }
            }
        for (int n = first; n < past; ++n) (*velocities)[n] = fitted_velocity(&fits[n]);
    }
    return FUDO_OK;
}

typedef struct {
    double circulation;
    Vec3 at; /* in the plane across the wind; while they merge, times the circulation */
} Vortex;

typedef struct {
    int count;
    Vortex *at;
    KeyMap squares;
    Vec3 sideways, up;
    double core;
} Wake;

static Vec3 across_wind(const Wake *wake, Vec3 point)
{
    return vec3(dot(point, wake->sideways), dot(point, wake->up), 0);
}

/* Only those of one sign merge, at their centroid. */
static void add_vortex(Wake *wake, Vec3 point, double circulation)
{
    const Vec3 at = across_wind(wake, point), in_squares = scaled(at, 1 / (SQUARE * wake->core));
    if (circulation == 0) return;
    Vortex *vortex = &wake->at[key_map_add(
        &wake->squares,
        point_key(vec3(floor(in_squares.x), floor(in_squares.y), circulation > 0)))];
    vortex->circulation += circulation, vortex->at = moved(vortex->at, at, circulation);
}

/* On the near field's boundary, about its outward normal. */
static double circulation_of(const PolyMesh *mesh, int face, const int *place,
                             const Vec3 *velocities)
{
    const int size = group_size(&mesh->corners, face), *nodes = group_items(&mesh->corners, face);
    double sum = 0;
    for (int k = 0; k < size; ++k) {
        const int a = nodes[k], b = nodes[(k + 1) % size];
        sum += dot(plus(velocities[place[a] - 1], velocities[place[b] - 1]),
                   minus(mesh->nodes[b], mesh->nodes[a])) /
               2;
    }
    return sum;
}

/* A face of the symmetry plane that the near field touches, or -1. */
static int symmetry_face(const PolyMesh *mesh, const bool *is_near)
{
    for (const Patch *patch = mesh->patches; patch < mesh->patches + mesh->patch_count; ++patch)
        for (int face = patch->first; face < patch->first + patch->count && patch->kind == SYMMETRY;
             ++face)
            if (!is_collapsed(mesh, face) && (!is_near || is_near[mesh->sides[face].left]))
                return face;
    return -1;
}

static Vec3 image_of(const PolyMesh *mesh, int plane, Vec3 point)
{
    const Vec3 normal = unit(mesh->face_area[plane]);
    return moved(point, normal, -2 * dot(minus(point, mesh->face_centre[plane]), normal));
}

static double wake_energy(const Wake *wake)
{
    SCRATCH(scratch);
    double *rows = arena_allocate(&scratch, wake->count, sizeof *rows), energy = 0;
    const double core = wake->core * wake->core;
    if (!rows) return NAN;
#pragma omp parallel for schedule(dynamic, 64)
    for (int i = 0; i < wake->count; ++i)
        for (int j = 0; j <= i; ++j) {
            const double r = squared(minus(wake->at[i].at, wake->at[j].at)),
                         ratio = (r + core) / (r + 4 * core);
            rows[i] += (j < i ? 1 : 0.5) * wake->at[j].circulation *
                       log(ratio * ratio * ratio * ratio * (r + 16 * core) / core);
        }
    for (int i = 0; i < wake->count; ++i) energy -= wake->at[i].circulation * rows[i] / (4 * M_PI);
    return energy;
}

Status vortex_drag(const GasFlow *flow, const bool *is_near, double *drag, Run *run)
{
    SCRATCH(scratch);
    const PolyMesh *mesh = flow->grids->mesh;
    const GasCase *problem = &flow->problem;
    int plane = symmetry_face(mesh, is_near), faces = 0, *place;
    if (plane < 0 && mesh->morton_key) plane = symmetry_face(mesh, NULL);
    Wake wake = {.sideways = cross(problem->lift, problem->drag), .up = problem->lift};
    Box seen = empty_box();
    Vec3 *velocities;
    Groups boundary;
    ALLOCATE(&scratch, place, mesh->node_count);
    TRY(find_boundary(mesh, is_near, &boundary, &scratch, run));
    TRY(find_node_velocities(flow, &boundary, place, &velocities, &scratch, run));
    for (int k = 0; k < group_size(&boundary, 0); ++k) {
        const int face = boundary.items[k];
        const Vec3 at = mesh->face_centre[face];
        seen = box_with(seen, across_wind(&wake, at));
        if (plane >= 0) seen = box_with(seen, across_wind(&wake, image_of(mesh, plane, at)));
        faces += 1 + (plane >= 0);
    }
    wake.core = CORE * longest_side(seen);
    TRY(key_map_create(&wake.squares, faces, &scratch, run));
    ALLOCATE(&scratch, wake.at, faces);
    for (int k = 0; k < group_size(&boundary, 0); ++k) {
        const int face = boundary.items[k];
        const double circulation = (is_near[mesh->sides[face].left] ? 1 : -1) *
                                   circulation_of(mesh, face, place, velocities);
        add_vortex(&wake, mesh->face_centre[face], circulation);
        if (plane >= 0)
            add_vortex(&wake, image_of(mesh, plane, mesh->face_centre[face]), -circulation);
    }
    wake.count = wake.squares.count;
    double impulse = 0;
    for (Vortex *vortex = wake.at; vortex < wake.at + wake.count; ++vortex)
        impulse += vortex->at.x, vortex->at = scaled(vortex->at, 1 / vortex->circulation);
    const double per_load = (plane >= 0 ? 1 : 2) / (flow->mach * flow->mach * problem->area);
    NEED(!isnan(*drag = per_load * wake_energy(&wake)));
    /* The nodes' velocities leave the wake's lift a percent or two off the wall's. The elliptic
     * share of its drag, CL^2 / (pi A), is put right. */
    const double wake_lift = impulse * flow->mach * per_load, lift = last_coefficients(flow).cl;
    *drag += (lift * lift - wake_lift * wake_lift) * (plane >= 0 ? 2 : 1) * problem->area /
             (M_PI * pow(longest_side(seen), 2));
    return FUDO_OK;
}
