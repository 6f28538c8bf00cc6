#include "io/cgns/cgns_blocks.h"

typedef struct {
    char text[33];
} Name;

static Name block_name(Index block)
{
    Name name;
    snprintf(name.text, sizeof name.text, "Block_%c%c%c", '1' + block.at[0], '1' + block.at[1],
             '1' + block.at[2]);
    return name;
}

Status cgns_start_block(Writer *writer, const Multiblock *blocks, Index block)
{
    const Span cells = cells_of_block(blocks, block);
    cgsize_t size[9] = {0};
    for (int d = 0; d < blocks->dim && d < 3; ++d) {
        size[blocks->dim + d] = cells.past.at[d] - cells.low.at[d];
        size[d] = size[blocks->dim + d] + 1;
    }
    CGNS(cg_zone_write(writer->file, writer->base, block_name(block).text, size, Structured,
                       &writer->zone));
    return FUDO_OK;
}

/* The first and last node of one side of a range of cells, in the block's indices from 1. */
static void side_range(const Multiblock *blocks, Index block, Span cells, int side, cgsize_t *range)
{
    const Index origin = cells_of_block(blocks, block).low;
    for (int d = 0; d < blocks->dim && d < 3; ++d)
        for (int end = 0; end < 2; ++end) {
            const Index corner = (d == side / 2 ? side % 2 : end) ? cells.past : cells.low;
            range[end * blocks->dim + d] = corner.at[d] - origin.at[d] + 1;
        }
}

/* The patch of the boundary face that lies on one side of a cell. */
static int patch_beside(const Multiblock *blocks, const PolyMesh *mesh, Index cell, int side)
{
    const int number = cell_number(blocks, cell);
    Index far = stepped(cell, side / 2, side % 2);
    const int near_node = node_number(blocks, far);
    for (int d = 0; d < blocks->dim && d < 3; ++d) far.at[d] += d != side / 2;
    for (int k = 0; k < group_size(&mesh->faces, number); ++k) {
        const int face = group_items(&mesh->faces, number)[k],
                  *corner = group_items(&mesh->corners, face);
        int shared = 0;
        for (int c = 0; c < group_size(&mesh->corners, face); ++c)
            shared += corner[c] == near_node || corner[c] == node_number(blocks, far);
        if (shared == 2) return on_patch(mesh->sides[face].right);
    }
    return 0;
}

/* A side may lie on several patches, one after another along x. */
static Status write_conditions(Writer *writer, const Multiblock *blocks, const PolyMesh *mesh,
                               Index block, int side)
{
    Span layer = cells_of_block(blocks, block);
    if (side % 2)
        layer.low.at[side / 2] = layer.past.at[side / 2] - 1;
    else
        layer.past.at[side / 2] = layer.low.at[side / 2] + 1;
    for (Span piece = layer; piece.low.at[0] < layer.past.at[0];
         piece.low.at[0] = piece.past.at[0]) {
        const int patch = patch_beside(blocks, mesh, piece.low, side);
        Index next = piece.low;
        while (next.at[0] < layer.past.at[0] && patch_beside(blocks, mesh, next, side) == patch)
            ++next.at[0];
        piece.past.at[0] = next.at[0];
        cgsize_t range[6];
        int index;
        Name name;
        snprintf(name.text, sizeof name.text, "Side%d_%d", side + 1, piece.low.at[0] + 1);
        side_range(blocks, block, piece, side, range);
        CGNS(cg_boco_write(writer->file, writer->base, writer->zone, name.text, FamilySpecified,
                           PointRange, 2, range, &index));
        CGNS(cg_goto(writer->file, writer->base, "Zone_t", writer->zone, "ZoneBC_t", 1, "BC_t",
                     index, NULL));
        CGNS(cg_famname_write(mesh->patches[patch].name));
    }
    return FUDO_OK;
}

Status cgns_bound_block(Writer *writer, const Multiblock *blocks, const PolyMesh *mesh, Index block)
{
    for (int side = 0; side < 2 * blocks->dim && side < 6; ++side) {
        const int axis = side / 2;
        const Index other = stepped(block, axis, side % 2 ? 1 : -1);
        if (other.at[axis] < 0 || other.at[axis] == blocks->blocks[axis] ||
            !is_fluid_block(blocks, other)) {
            TRY(write_conditions(writer, blocks, mesh, block, side));
            continue;
        }
        cgsize_t range[6], donor[6];
        int index;
        side_range(blocks, block, cells_of_block(blocks, block), side, range);
        side_range(blocks, other, cells_of_block(blocks, other), side ^ 1, donor);
        const Name name = block_name(other);
        CGNS(cg_1to1_write(writer->file, writer->base, writer->zone, name.text, name.text, range,
                           donor, (const int[]){1, 2, 3}, &index));
    }
    return FUDO_OK;
}
