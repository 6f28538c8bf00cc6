#include "mesh/poly/assembly.h"

#include <string.h>

int drop_repeated_corners(int *corner, int count)
{
    for (int k = 0; k < count && count > 1; ++k) {
        const int next = corner[(k + 1) % count], last = corner[(k + count - 1) % count];
        if (corner[k] != next && (count == 2 || last != next)) continue;
        for (--count; k < count; ++k) corner[k] = corner[k + 1];
        k = -1;
    }
    return count;
}

Status poly_mesh_add_face(PolyMesh *mesh, FaceSides sides, const int *corners, int count, Run *run)
{
    const int face = mesh->face_count++;
    MAKE_ROOM(&mesh->arena, mesh->sides, face);
    MAKE_ROOM(&mesh->arena, mesh->corners.start, face + 1);
    const int first = mesh->corners.start[face];
    for (int k = 0; k < count; ++k) {
        MAKE_ROOM(&mesh->arena, mesh->corners.items, first + k);
        mesh->corners.items[first + k] = corners[k];
    }
    mesh->sides[face] = sides;
    mesh->corners.start[face + 1] = first + count;
    return FUDO_OK;
}

Status poly_mesh_keep_largest_region(PolyMesh *mesh, Run *run)
{
    SCRATCH(scratch);
    int *roots, *numbers, largest = 0, cells = 0, faces = 0, *start = mesh->corners.start;
    ALLOCATE(&scratch, roots, mesh->cell_count);
    ALLOCATE(&scratch, numbers, mesh->cell_count); /* first the size of each root's region */
    for (int cell = 0; cell < mesh->cell_count; ++cell) roots[cell] = cell;
    for (const FaceSides *sides = mesh->sides; sides < mesh->sides + mesh->face_count; ++sides) {
        const int root = find_root(roots, sides->left);
        if (sides->right >= 0) roots[find_root(roots, sides->right)] = root;
    }
    for (int cell = 0; cell < mesh->cell_count; ++cell) {
        const int root = find_root(roots, cell);
        if (++numbers[root] > numbers[largest]) largest = root;
    }
    for (int cell = 0; cell < mesh->cell_count; ++cell)
        numbers[cell] = find_root(roots, cell) == largest ? cells++ : -1;
    for (int face = 0; face < mesh->face_count; ++face) {
        const FaceSides sides = mesh->sides[face];
        const int from = start[face], size = start[face + 1] - from;
        if (numbers[sides.left] < 0) continue;
        memmove(mesh->corners.items + start[faces], mesh->corners.items + from,
                (size_t)size * sizeof(int));
        mesh->sides[faces] =
            (FaceSides){numbers[sides.left], sides.right < 0 ? sides.right : numbers[sides.right]};
        start[faces + 1] = start[faces] + size;
        ++faces;
    }
    mesh->cell_count = cells, mesh->face_count = faces;
    return FUDO_OK;
}

static Status permute(void *items, size_t size, const int *order, int count, Run *run)
{
    SCRATCH(scratch);
    char *old;
    NEED(old = arena_allocate(&scratch, count, size));
    memcpy(old, items, count * size);
    for (int i = 0; i < count; ++i) memcpy((char *)items + i * size, old + order[i] * size, size);
    return FUDO_OK;
}

static Status permute_corners(PolyMesh *mesh, int first, const int *order, int count, Run *run)
{
    SCRATCH(scratch);
    int *start = mesh->corners.start + first, *old_start, *old;
    ALLOCATE(&scratch, old_start, count + 1);
    ALLOCATE(&scratch, old, start[count] - start[0]);
    memcpy(old_start, start, (size_t)(count + 1) * sizeof *start);
    memcpy(old, mesh->corners.items + start[0], (size_t)(start[count] - start[0]) * sizeof *old);
    for (int i = 0; i < count; ++i) {
        const int *from = old_start + order[i], size = from[1] - from[0];
        memcpy(mesh->corners.items + start[i], old + (from[0] - start[0]),
               (size_t)size * sizeof *old);
        start[i + 1] = start[i] + size;
    }
    return FUDO_OK;
}

/* `place` has room for the new number of each face from `first` on. */
static Status permute_metrics(PolyMesh *mesh, int first, const int *order, int *place, Run *run)
{
    const int count = mesh->face_count - first;
    for (int i = 0; i < count; ++i) place[order[i]] = first + i;
    for (int *face = mesh->faces.items; face < group_items(&mesh->faces, mesh->cell_count); ++face)
        if (*face >= first) *face = place[*face - first];
    TRY(permute(mesh->face_area + first, sizeof(Vec3), order, count, run));
    return permute(mesh->face_centre + first, sizeof(Vec3), order, count, run);
}

Status poly_mesh_sort_faces(PolyMesh *mesh, const Patch *patches, int patch_count, Run *run)
{
    SCRATCH(scratch);
    const int first = mesh->inner_count, count = mesh->face_count - first;
    int *group;
    Groups order;
    ALLOCATE(&scratch, group, count);
    for (int i = 0; i < count; ++i) {
        const int right = mesh->sides[first + i].right;
        group[i] = right >= 0 ? 0 : 1 + on_patch(right);
    }
    TRY(groups_build(group, count, 1 + patch_count, &order, &scratch, run));
    TRY(permute(mesh->sides + first, sizeof *mesh->sides, order.items, count, run));
    TRY(permute_corners(mesh, first, order.items, count, run));
    if (mesh->face_area) TRY(permute_metrics(mesh, first, order.items, group, run));

    mesh->inner_count += group_size(&order, 0);
    mesh->patch_count = patch_count;
    ALLOCATE(&mesh->arena, mesh->patches, patch_count);
    for (int p = 0; p < patch_count; ++p)
        mesh->patches[p] = (Patch){patches[p].name, patches[p].kind, first + order.start[1 + p],
                                   group_size(&order, 1 + p), patches[p].part};
    return FUDO_OK;
}

Status poly_mesh_finish(PolyMesh *mesh, Run *run)
{
    static const Patch PATCHES[] = {
        [BOX_PATCH] = {"far_field", .kind = FAR_FIELD}, [BODY_PATCH] = {"wall", .kind = WALL}};
    TRY(poly_mesh_sort_faces(mesh, PATCHES, COUNT_OF(PATCHES), run));
    return poly_mesh_metrics(mesh, run);
}
