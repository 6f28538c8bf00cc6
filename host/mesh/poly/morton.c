#include "mesh/poly/morton.h"

#include "core/key_map.h"

Box leaf_of_cell(const PolyMesh *mesh, Box root, int cell)
{
    const uint64_t morton_key = mesh->morton_key[cell];
    Box box = root;
    for (int bit = 62 - __builtin_clzll(morton_key); bit >= 0; --bit) {
        const int axis = bit % mesh->dim;
        (morton_key >> bit & 1 ? &box.low : &box.high)->at[axis] = box_centre(box).at[axis];
    }
    return box;
}

/* Greedy walk from a cell to the cell centre nearest the point. */
static int nearest_from(const PolyMesh *mesh, int cell, Vec3 point)
{
    double least = squared(minus(mesh->cell_centre[cell], point));
    for (int from = -1; from != cell;) {
        from = cell;
        for (int k = 0; k < group_size(&mesh->faces, from); ++k) {
            const int other = neighbour_of(mesh, from, k);
            if (other < 0) continue;
            const double gap = squared(minus(mesh->cell_centre[other], point));
            if (gap < least) least = gap, cell = other;
        }
    }
    return cell;
}

Status match_cells(const PolyMesh *mesh, const PolyMesh *other, int *match, Run *run)
{
    SCRATCH(scratch);
    const size_t most = 3 * (size_t)other->cell_count + 64;
    KeyMap octants; /* the leaves of `other` and their ancestors */
    int *cell_in;
    TRY(key_map_create(&octants, most, &scratch, run));
    ALLOCATE(&scratch, cell_in, most);
    for (int cell = 0; cell < other->cell_count; ++cell)
        for (uint64_t morton_key = other->morton_key[cell];
             morton_key && key_map_find(&octants, morton_key) < 0 && (size_t)octants.count < most;
             morton_key >>= other->dim)
            cell_in[key_map_add(&octants, morton_key)] = cell;
#pragma omp parallel for schedule(dynamic, 4096)
    for (int cell = 0; cell < mesh->cell_count; ++cell) {
        uint64_t morton_key = mesh->morton_key[cell];
        while (key_map_find(&octants, morton_key) < 0) morton_key >>= mesh->dim;
        match[cell] = cell_in[key_map_find(&octants, morton_key)];
        match[cell] = nearest_from(other, match[cell], mesh->cell_centre[cell]);
    }
    return FUDO_OK;
}
