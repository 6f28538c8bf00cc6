#include "mesh/poly/wall_trace.h"

#include "core/key_map.h"

/* A piece, with keys for its two ends by which pieces are chained. */
typedef struct {
    TracePiece piece;
    uint64_t from, to;
} Link;

typedef struct {
    int count;
    Link *at;
} Links;

static Status add_link(Links *links, Link link, Arena *arena, Run *run)
{
    MAKE_ROOM(arena, links->at, links->count);
    links->at[links->count++] = link;
    return FUDO_OK;
}

/* A piece runs from where the face's perimeter crosses the plane upwards to where it crosses back.
 */
static Status cut_face(const PolyMesh *mesh, int face, int axis, double at, Links *links,
                       Arena *arena, Run *run)
{
    const int size = group_size(&mesh->corners, face), *corners = group_items(&mesh->corners, face);
    int first = 0;
    while (first < size && mesh->nodes[corners[first]].at[axis] > at) ++first;
    Link link = {.piece.face = face};
    for (int k = first; k < first + size; ++k) {
        const int a = corners[k % size], b = corners[(k + 1) % size];
        const double height_a = mesh->nodes[a].at[axis] - at,
                     height_b = mesh->nodes[b].at[axis] - at;
        if ((height_a > 0) == (height_b > 0)) continue;
        const Vec3 point =
            between(mesh->nodes[a], mesh->nodes[b], height_a / (height_a - height_b));
        if (height_b > 0) {
            link.piece.from = point, link.from = directed_edge_key(a, b);
        } else {
            link.piece.to = point, link.to = directed_edge_key(b, a);
            TRY(add_link(links, link, arena, run));
        }
    }
    return FUDO_OK;
}

static Status find_links(const PolyMesh *mesh, int axis, double at, Links *links, Arena *arena,
                         Run *run)
{
    for (int face = mesh->inner_count; face < mesh->face_count; ++face) {
        if (!is_wall(mesh, face)) continue;
        const int *ends = group_items(&mesh->corners, face);
        const Link whole = {{face, mesh->nodes[ends[0]], mesh->nodes[ends[1]]}, ends[0], ends[1]};
        TRY(mesh->dim == 2 ? add_link(links, whole, arena, run)
                           : cut_face(mesh, face, axis, at, links, arena, run));
    }
    return FUDO_OK;
}

/* Adds a loop, anticlockwise from its trailing edge and without its collapsed faces. */
static void add_loop(const PolyMesh *mesh, const TracePiece *loop, int count, int up,
                     WallTrace *trace)
{
    double area = 0;
    int tail = 0;
    for (int i = 0; i < count; ++i) {
        area += (loop[i].from.x - loop[i].to.x) * (loop[i].from.at[up] + loop[i].to.at[up]);
        if (loop[i].from.x > loop[tail].from.x) tail = i;
    }
    for (int i = 0; i < count; ++i) {
        const TracePiece piece = loop[(area > 0 ? tail + i : tail + count - 1 - i) % count];
        trace->bounds = box_with(trace->bounds, piece.from);
        if (is_collapsed(mesh, piece.face)) continue;
        trace->pieces[trace->count++] =
            area > 0 ? piece : (TracePiece){piece.face, piece.to, piece.from};
    }
}

Status trace_wall(const PolyMesh *mesh, int axis, double at, WallTrace *trace, Arena *arena,
                  Run *run)
{
    SCRATCH(scratch);
    Links links = {0};
    TRY(find_links(mesh, axis, at, &links, &scratch, run));
    *trace = (WallTrace){.bounds = empty_box()};
    if (links.count == 0) return FUDO_OK;
    KeyMap ends;
    TracePiece *loop;
    int *first_link, *next_link; /* at each end, a stack of 1 + the links that leave it */
    TRY(key_map_create(&ends, links.count, &scratch, run));
    ALLOCATE(arena, trace->pieces, links.count);
    ALLOCATE(&scratch, loop, links.count);
    ALLOCATE(&scratch, first_link, links.count);
    ALLOCATE(&scratch, next_link, links.count);
    for (int i = 0; i < links.count; ++i) {
        const int end = key_map_add(&ends, links.at[i].from);
        next_link[i] = first_link[end];
        first_link[end] = i + 1;
    }
    for (int start = 0; start < ends.count; ++start)
        while (first_link[start]) {
            int count = 0;
            for (int end = start; end >= 0 && first_link[end];) {
                const int i = first_link[end] - 1;
                first_link[end] = next_link[i];
                loop[count++] = links.at[i].piece;
                end = key_map_find(&ends, links.at[i].to);
            }
            add_loop(mesh, loop, count, 3 - axis, trace);
        }
    return FUDO_OK;
}
