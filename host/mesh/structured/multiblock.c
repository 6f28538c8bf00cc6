#include "mesh/structured/multiblock.h"

#include "mesh/poly/assembly.h"

static bool holds(Span span, Index index)
{
    for (int d = 0; d < 3; ++d)
        if (index.at[d] < span.low.at[d] || index.at[d] >= span.past.at[d]) return false;
    return true;
}

static Span all_cells(const Multiblock *blocks)
{
    Span span = {0};
    for (int d = 0; d < 3; ++d) span.past.at[d] = blocks->cuts[d][blocks->blocks[d]];
    return span;
}

Span all_blocks(const Multiblock *blocks)
{
    return (Span){.past = {{blocks->blocks[0], blocks->blocks[1], blocks->blocks[2]}}};
}

Span nodes_of_cells(const Multiblock *blocks, Span cells)
{
    for (int d = 0; d < 3; ++d) cells.past.at[d] += d < blocks->dim;
    return cells;
}

Span all_nodes(const Multiblock *blocks) { return nodes_of_cells(blocks, all_cells(blocks)); }

Span cells_of_block(const Multiblock *blocks, Index block)
{
    Span span;
    for (int d = 0; d < 3; ++d) {
        span.low.at[d] = blocks->cuts[d][block.at[d]];
        span.past.at[d] = blocks->cuts[d][block.at[d] + 1];
    }
    return span;
}

int node_number(const Multiblock *blocks, Index node)
{
    const Index count = all_nodes(blocks).past;
    return (node.at[2] * count.at[1] + node.at[1]) * count.at[0] + node.at[0];
}

static int node_count(const Multiblock *blocks)
{
    return node_number(blocks, (Index){{0, 0, all_nodes(blocks).past.at[2]}});
}

int cell_number(const Multiblock *blocks, Index cell)
{
    return holds(all_cells(blocks), cell) ? blocks->cell_of[node_number(blocks, cell)] : NO_CELL;
}

Status multiblock_start(Multiblock *blocks, int dim, const Spacing *lines, double most_cells,
                        Run *run)
{
    *blocks = (Multiblock){dim, .blocks = {1, 1, 1}};
    double cells = 1;
    for (int d = 0; d < 3; ++d) cells *= blocks->cuts[d][1] = d < dim ? lines[d].cells : 1;
    if (cells > most_cells)
        return BAD_INPUT(
            run, "the mesh would not fit in memory: it has %.3g cells; lower --resolution", cells);
    ALLOCATE(&blocks->arena, blocks->nodes, node_count(blocks));
    const Span nodes = all_nodes(blocks);
    EACH_INDEX(node, nodes)
        for (int d = 0; d < dim && d < 3; ++d)
            blocks->nodes[node_number(blocks, node)].at[d] = lines[d].at[node.at[d]];
    return FUDO_OK;
}

void multiblock_cut(Multiblock *blocks, int axis, int node)
{
    int *last = &blocks->cuts[axis][blocks->blocks[axis]++];
    last[1] = last[0];
    last[0] = node;
}

/* The face on one side of a cell, with its normal leaving that cell. */
static Status add_face(const Multiblock *blocks, Index cell, int side, int right, PolyMesh *mesh,
                       Run *run)
{
    const int dim = blocks->dim, axis = side / 2, upper = side % 2;
    const Index low = stepped(cell, axis, upper), u = stepped(low, (axis + 1) % dim, 1);
    const int v = (axis + 2) % dim;
    const Index ring[4] = {low, u, stepped(u, v, 1), stepped(low, v, 1)};
    const int count = 2 * dim - 2;
    const bool forwards = dim == 3 ? upper : upper != axis;
    int corners[4];
    for (int k = 0; k < count && k < 4; ++k)
        corners[forwards ? k : count - 1 - k] = node_number(blocks, ring[k]);
    return poly_mesh_add_face(mesh, (FaceSides){cell_number(blocks, cell), right}, corners, count,
                              run);
}

static Status add_faces(const Multiblock *blocks, Index cell, PolyMesh *mesh, Run *run)
{
    for (int side = 0; side < 2 * blocks->dim; ++side) {
        const Index other = stepped(cell, side / 2, side % 2 ? 1 : -1);
        const bool is_baffled = side < 2 && holds(blocks->baffle, side ? other : cell);
        const int right = !holds(all_cells(blocks), other) ? on_patch(BOX_PATCH)
                          : is_baffled || holds(blocks->blanked, other)
                              ? on_patch(BODY_PATCH)
                              : cell_number(blocks, other);
        if (right < 0 || side % 2) TRY(add_face(blocks, cell, side, right, mesh, run));
    }
    return FUDO_OK;
}

Status multiblock_to_mesh(Multiblock *blocks, PolyMesh *mesh, Run *run)
{
    *mesh = (PolyMesh){blocks->dim, node_count(blocks), .nodes = blocks->nodes};
    const Span cells = all_cells(blocks);
    ALLOCATE(&blocks->arena, blocks->cell_of, mesh->node_count);
    EACH_INDEX(cell, cells)
        blocks->cell_of[node_number(blocks, cell)] =
            holds(blocks->blanked, cell) ? NO_CELL : mesh->cell_count++;
    EACH_INDEX(cell, cells)
        if (!holds(blocks->blanked, cell)) TRY(add_faces(blocks, cell, mesh, run));
    return poly_mesh_finish(mesh, run);
}
