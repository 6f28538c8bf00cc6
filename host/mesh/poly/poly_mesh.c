/* Geometry of a polyhedral mesh.
 *
 * A face is the fan of triangles about the mean m of its corners. For four corners that has the
 * area vector S of the bilinear surface through them, and bounds the same volume. Gauss's theorem
 * then gives a cell's volume as the sum of the pyramids (m - o) . S / dim from any point o. */
#include "mesh/poly/poly_mesh.h"

const char *const PATCH_KIND_NAMES[PATCH_KINDS] = {"far_field", "symmetry", "wall"};

Status faces_of_cells(const FaceSides *sides, int face_count, int cell_count, Groups *faces,
                      Arena *arena, Run *run)
{
    TRY(groups_build((const int *)sides, 2 * face_count, cell_count, faces, arena, run));
    const int count = faces->start[cell_count];
#pragma omp parallel for if (count > WORTH_SHARING)
    for (int i = 0; i < count; ++i) faces->items[i] /= 2;
    return FUDO_OK;
}

static Vec3 corner_mean(const PolyMesh *mesh, int face)
{
    const int *corner = group_items(&mesh->corners, face), n = group_size(&mesh->corners, face);
    Vec3 sum = {0};
    for (int k = 0; k < n; ++k) sum = plus(sum, mesh->nodes[corner[k]]);
    return scaled(sum, 1.0 / n);
}

void poly_mesh_face_metrics(PolyMesh *mesh, int face)
{
    const Vec3 mean = corner_mean(mesh, face);
    const int *corner = group_items(&mesh->corners, face), n = group_size(&mesh->corners, face);
    Vec3 area = {0}, moment = {0}, last = minus(mesh->nodes[corner[n - 1]], mean);
    double weights = 0;
    if (mesh->dim == 2) area = vec3(2 * last.y, -2 * last.x, 0);
    for (int k = 0; mesh->dim == 3 && k < n; ++k) {
        const Vec3 next = minus(mesh->nodes[corner[k]], mean);
        const Vec3 triangle = scaled(cross(last, next), 0.5);
        const double weight = norm(triangle);
        area = plus(area, triangle);
        moment = moved(moment, plus(last, next), weight / 3);
        weights += weight;
        last = next;
    }
    mesh->face_area[face] = area;
    mesh->face_centre[face] = weights > 0 ? moved(mean, moment, 1 / weights) : mean;
}

double cell_thinness(const PolyMesh *mesh, int cell, int largest[2])
{
    const int *faces = group_items(&mesh->faces, cell), n = group_size(&mesh->faces, cell);
    largest[0] = largest[1] = 0;
    double most[2] = {0, 0}, surface = 0;
    for (int k = 0; k < n; ++k) {
        const double area = norm(mesh->face_area[faces[k]]);
        surface += area;
        if (area > most[1]) most[1] = area, largest[1] = faces[k];
        if (area > most[0])
            most[1] = most[0], largest[1] = largest[0], most[0] = area, largest[0] = faces[k];
    }
    return clamped(((most[0] + most[1]) / surface - 0.7) / 0.2, 0, 1);
}

/* A slight taper shifts a thin layer's centroid along the wall by many times its thickness, which
 * would put the next layer's centroid beside it and not over it. So its centre moves to midway
 * between those of its two largest faces. */
static void centre_thin_cell(PolyMesh *mesh, int cell)
{
    int largest[2];
    const double thinness = cell_thinness(mesh, cell, largest);
    const Vec3 midway = between(mesh->face_centre[largest[0]], mesh->face_centre[largest[1]], 0.5);
    mesh->cell_centre[cell] = between(midway, mesh->cell_centre[cell], 1 - thinness);
}

static void measure_cell(PolyMesh *mesh, int cell)
{
    const int *faces = group_items(&mesh->faces, cell), n = group_size(&mesh->faces, cell);
    enum { MOST_HELD = 32 };
    Vec3 apex = {0}, moment = {0}, means[MOST_HELD];
    for (int k = 0; k < n; ++k)
        apex = moved(apex, means[k % MOST_HELD] = corner_mean(mesh, faces[k]), 1.0 / n);
    double volume = 0;
    for (int k = 0; k < n; ++k) {
        const int face = faces[k];
        const Vec3 mean = n > MOST_HELD ? corner_mean(mesh, face) : means[k];
        const double pyramid =
            outward(mesh, face, cell) * dot(minus(mean, apex), mesh->face_area[face]) / mesh->dim;
        volume += pyramid;
        moment = moved(moment, minus(mesh->face_centre[face], apex), pyramid);
    }
    mesh->volume[cell] = volume;
    mesh->cell_centre[cell] = moved(apex, moment, mesh->dim / (mesh->dim + 1.0) / volume);
    if (mesh->layers.count || mesh->dim == 3) centre_thin_cell(mesh, cell);
}

Status poly_mesh_metrics(PolyMesh *mesh, Run *run)
{
    PHASE("measuring cells");
    TRY(faces_of_cells(mesh->sides, mesh->face_count, mesh->cell_count, &mesh->faces, &mesh->arena,
                       run));
    ALLOCATE(&mesh->arena, mesh->face_area, mesh->face_count);
    ALLOCATE(&mesh->arena, mesh->face_centre, mesh->face_count);
    ALLOCATE(&mesh->arena, mesh->cell_centre, mesh->cell_count);
    ALLOCATE(&mesh->arena, mesh->volume, mesh->cell_count);
#pragma omp parallel for schedule(dynamic, 4096)
    for (int face = 0; face < mesh->face_count; ++face) poly_mesh_face_metrics(mesh, face);
#pragma omp parallel for schedule(dynamic, 4096)
    for (int cell = 0; cell < mesh->cell_count; ++cell) measure_cell(mesh, cell);
    return FUDO_OK;
}

void poly_mesh_release_interior(PolyMesh *mesh)
{
    release_pages(mesh->face_area, mesh->inner_count * sizeof(Vec3));
    release_pages(mesh->face_centre, mesh->inner_count * sizeof(Vec3));
    if (!mesh->faces.start) return;
    arena_release(&mesh->arena, mesh->faces.start);
    arena_release(&mesh->arena, mesh->faces.items);
    mesh->faces = (Groups){0};
}

void poly_mesh_page_out(const PolyMesh *mesh, const char *folder)
{
    const void *arrays[] = {mesh->corners.items, mesh->corners.start, mesh->nodes,     mesh->sides,
                            mesh->cell_centre,   mesh->volume,        mesh->morton_key};
#pragma omp parallel for schedule(dynamic) if (folder)
    for (int k = 0; k < COUNT_OF(arrays); ++k)
        if (arrays[k]) arena_page_out(&mesh->arena, arrays[k], folder);
}

Status poly_mesh_restore_interior(PolyMesh *mesh, bool with_face_metrics, Run *run)
{
#pragma omp parallel for
    for (int face = 0; face < (with_face_metrics ? mesh->inner_count : 0); ++face)
        poly_mesh_face_metrics(mesh, face);
    if (mesh->faces.start) return FUDO_OK;
    return faces_of_cells(mesh->sides, mesh->face_count, mesh->cell_count, &mesh->faces,
                          &mesh->arena, run);
}

bool is_collapsed(const PolyMesh *mesh, int face)
{
    /* |S| < 1e-9 V / d, where d is the distance from the cell centre to the face. */
    const int cell = mesh->sides[face].left;
    const double d_squared = squared(minus(mesh->face_centre[face], mesh->cell_centre[cell]));
    return squared(mesh->face_area[face]) * d_squared <
           1e-18 * mesh->volume[cell] * mesh->volume[cell];
}

int walk_towards(const PolyMesh *mesh, int cell, Vec3 point)
{
    enum { MOST_STEPS = 16 };
    for (int step = 0, next = cell; step < MOST_STEPS; ++step, cell = next) {
        double furthest = 0;
        for (int k = 0; k < group_size(&mesh->faces, cell); ++k) {
            const int face = group_items(&mesh->faces, cell)[k];
            if (face >= mesh->inner_count) continue;
            const double beyond = outward(mesh, face, cell) *
                                  dot(minus(point, mesh->face_centre[face]), mesh->face_area[face]);
            if (beyond > furthest) furthest = beyond, next = other_side(mesh->sides[face], cell);
        }
        if (next == cell) break;
    }
    return cell;
}

void cell_polygon(const PolyMesh *mesh, int cell, int *nodes)
{
    const int *faces = group_items(&mesh->faces, cell), n = group_size(&mesh->faces, cell);
    nodes[0] = group_items(&mesh->corners, faces[0])[0];
    for (int done = 1; done < n; ++done)
        for (int k = 0; k < n; ++k) {
            const int *ends = group_items(&mesh->corners, faces[k]);
            const int tail = outward(mesh, faces[k], cell) < 0;
            if (ends[tail] == nodes[done - 1]) nodes[done] = ends[!tail];
        }
}
