/* The span, along y, is cut into strips. In a strip, the faces of one part whose extents along x
 * overlap make one chord: a wing and the tail behind it have a chord each. */
#include "layout/trips.h"

#include "layout/cell_measures.h"

#include <stdlib.h>

enum { STRIPS = 512 };

/* A face in one strip. */
typedef struct {
    int strip; /* counted on through the patches */
    int face;  /* or -1, if its centre is in another */
    double low, high;
} Extent;

static int extent_order(const void *first, const void *second)
{
    const Extent *a = first, *b = second;
    return a->strip != b->strip ? a->strip - b->strip : ascending(&a->low, &b->low);
}

static Box face_bounds(const PolyMesh *mesh, int face)
{
    Box box = empty_box();
    for (int k = 0; k < group_size(&mesh->corners, face); ++k)
        box = box_with(box, mesh->nodes[group_items(&mesh->corners, face)[k]]);
    return box;
}

static int strip_at(const PolyMesh *mesh, Box body, double y)
{
    return mesh->dim == 2
               ? 0
               : (int)clamped(STRIPS * (y - body.low.y) / box_size(body).y, 0, STRIPS - 1);
}

static Status list_extents(const PolyMesh *mesh, Extent **extents, int *count, Arena *arena,
                           Run *run)
{
    Box body = empty_box();
    for (int face = mesh->inner_count; face < mesh->face_count; ++face)
        if (is_wall(mesh, face)) body = box_with(body, mesh->face_centre[face]);
    for (int face = mesh->inner_count; face < mesh->face_count; ++face) {
        if (!is_wall(mesh, face)) continue;
        const Box box = face_bounds(mesh, face);
        const int own = strip_at(mesh, body, mesh->face_centre[face].y);
        for (int strip = strip_at(mesh, body, box.low.y); strip <= strip_at(mesh, body, box.high.y);
             ++strip) {
            MAKE_ROOM(arena, *extents, *count);
            (*extents)[(*count)++] = (Extent){on_patch(mesh->sides[face].right) * STRIPS + strip,
                                              strip == own ? face : -1, box.low.x, box.high.x};
        }
    }
    return FUDO_OK;
}

Status trip_boundary_layers(Grids *grids, double share, Run *run)
{
    SCRATCH(scratch);
    const PolyMesh *mesh = grids->mesh;
    Extent *extents = NULL;
    bool *is_laminar;
    int count = 0;
    TRY(list_extents(mesh, &extents, &count, &scratch, run));
    if (!count) return FUDO_OK;
    ALLOCATE(&scratch, is_laminar, mesh->face_count - mesh->inner_count);
    qsort(extents, count, sizeof *extents, extent_order);
    for (const Extent *first = extents, *past; first < extents + count; first = past) {
        double tail = first->high;
        for (past = first;
             past < extents + count && past->strip == first->strip && past->low <= tail; ++past)
            tail = greater(tail, past->high);
        for (const Extent *at = first; at < past; ++at)
            if (at->face >= 0)
                is_laminar[at->face - mesh->inner_count] =
                    mesh->face_centre[at->face].x < first->low + share * (tail - first->low);
    }
    for (int cell = 0; cell < mesh->cell_count; ++cell)
        if (is_laminar[grids->nearest_wall[cell] - mesh->inner_count])
            set_real(grids->measures, grids->units.real_size,
                     (size_t)grids->item_of_cell[cell] * MEASURES_SIZE + INTERMITTENCY, 0);
    return FUDO_OK;
}
