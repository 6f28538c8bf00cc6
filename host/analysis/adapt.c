/* An upwind scheme makes entropy, and so false drag, at each face: about its area, times the step
 * between its two cells, times the jump that their linear profiles leave. The cells where that is
 * largest are split, and those where it is slight are joined. It is large at shocks, in wakes and
 * round stagnation points.
 *
 * The jump at a shock does not shrink with the cells, and the entropy made there is real. So it
 * counts only up to a limit. And a loss far from the body matters less, so it is divided by the
 * root of the cell's size. */
#include "analysis/adapt.h"

#include "mesh/poly/immersed.h"
#include "mesh/poly/morton.h"

#include <stdlib.h>
#include <string.h>

static const double GROWTH = 1.5;        /* of the number of cells, if none were joined */
static const double LARGEST_JUMP = 0.05; /* over the free stream's speed */

/* The velocity, then the pressure as the speed that a sound wave of that strength brings. */
typedef struct {
    double value[4];
    Vec3 gradient[4];
} Profile;

static void read_values(const GasFlow *flow, int cell, Profile *profile)
{
    const GasState state = cell_state(flow, cell);
    for (int v = 0; v < 4; ++v)
        profile->value[v] =
            (v < 3 ? state.velocity.at[v] : state.pressure / flow->mach) / flow->mach;
}

/* By least squares, as the solver does. */
static void fit_gradients(const PolyMesh *mesh, int cell, Profile *profiles)
{
    Vec3 rows[3] = {vec3(1e-3, 0, 0), vec3(0, 1e-3, 0), vec3(0, 0, 1e-3)}, pull[4] = {{{0}}};
    for (int k = 0; k < group_size(&mesh->faces, cell); ++k) {
        const FaceSides sides = mesh->sides[group_items(&mesh->faces, cell)[k]];
        if (sides.right < 0) continue;
        const int other = sides.left + sides.right - cell;
        const Vec3 apart = minus(mesh->cell_centre[other], mesh->cell_centre[cell]);
        const Vec3 weighted = scaled(apart, 1 / squared(apart));
        for (int d = 0; d < 3; ++d) rows[d] = moved(rows[d], weighted, apart.at[d]);
        for (int v = 0; v < 4; ++v)
            pull[v] = moved(pull[v], weighted, profiles[other].value[v] - profiles[cell].value[v]);
    }
    for (int d = 0; d < 3; ++d) {
        const Vec3 cofactor = cross(rows[(d + 1) % 3], rows[(d + 2) % 3]);
        for (int v = 0; v < 4; ++v)
            profiles[cell].gradient[v].at[d] = dot(cofactor, pull[v]) / dot(cofactor, rows[d]);
    }
}

static double loss_in(const PolyMesh *mesh, const Profile *profiles, int cell)
{
    double loss = 0;
    for (int k = 0; k < group_size(&mesh->faces, cell); ++k) {
        const int face = group_items(&mesh->faces, cell)[k];
        if (face >= mesh->inner_count) continue;
        const int other = mesh->sides[face].left + mesh->sides[face].right - cell;
        const Vec3 to_face = minus(mesh->face_centre[face], mesh->cell_centre[cell]);
        const Vec3 from_other = minus(mesh->face_centre[face], mesh->cell_centre[other]);
        double steps = 0, jumps = 0;
        for (int v = 0; v < 4; ++v) {
            const double step = profiles[other].value[v] - profiles[cell].value[v];
            const double jump = step + dot(profiles[other].gradient[v], from_other) -
                                dot(profiles[cell].gradient[v], to_face);
            steps += step * step, jumps += jump * jump;
        }
        const double made = sqrt(steps * jumps);
        loss += norm(mesh->face_area[face]) * made / (1 + made / (LARGEST_JUMP * LARGEST_JUMP));
    }
    return loss / pow(mesh->volume[cell], 0.5 / mesh->dim);
}

Status refinements_of_flow(const GasFlow *flow, Refinement **refinements, int *count, Arena *arena,
                           Run *run)
{
    SCRATCH(scratch);
    const PolyMesh *mesh = flow->grids->mesh;
    const int cells = mesh->cell_count, children = 1 << mesh->dim;
    double *losses, *sorted;
    ALLOCATE(&scratch, losses, cells);
    ALLOCATE(&scratch, sorted, cells);
    Profile *profiles;
    ALLOCATE(&scratch, profiles, cells);
    for (int cell = 0; cell < cells; ++cell) read_values(flow, cell, &profiles[cell]);
#pragma omp parallel for
    for (int cell = 0; cell < cells; ++cell) fit_gradients(mesh, cell, profiles);
#pragma omp parallel for
    for (int cell = 0; cell < cells; ++cell) losses[cell] = loss_in(mesh, profiles, cell);
    qsort(memcpy(sorted, losses, cells * sizeof *losses), cells, sizeof *losses, ascending);
    const double splits = sorted[(int)(cells * (1 - (GROWTH - 1) / (children - 1)))];
    const double joins = splits / (2 * children); /* below what would have the parent split again */

    Box root = empty_box();
    for (int node = 0; node < mesh->node_count; ++node) root = box_with(root, mesh->nodes[node]);
    ALLOCATE(arena, *refinements, cells + mesh->face_count - mesh->inner_count);
    for (int cell = 0; cell < cells; ++cell) {
        const Box leaf = leaf_of_cell(mesh, root, cell);
        const double factor = losses[cell] > splits ? 0.5 : losses[cell] < joins ? 2 : 1;
        (*refinements)[cell] = (Refinement){box_centre(leaf), factor * box_size(leaf).x};
    }
    *count = cells;
    for (int face = mesh->inner_count; face < mesh->face_count; ++face)
        if (is_wall(mesh, face)) /* the leaves that the wall runs through follow their neighbours */
            (*refinements)[(*count)++] = (Refinement){projected_mesh(mesh)->face_centre[face],
                                                      (*refinements)[mesh->sides[face].left].size};
    return FUDO_OK;
}
