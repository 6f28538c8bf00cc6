#include "geometry/open_edges.h"

#include "geometry/seams.h"

#include <string.h>

typedef struct {
    int count;
    Seam *at;
    Arena *arena;
} FreeEdges;

static Status keep_free_edge(void *context, const Seam *seam, Run *run)
{
    FreeEdges *edges = context;
    if (seam->facet[1] >= 0 || seam->is_cusp) return FUDO_OK;
    MAKE_ROOM(edges->arena, edges->at, edges->count);
    edges->at[edges->count++] = *seam;
    return FUDO_OK;
}

static Status keep_aft_edge(void *edges, const Seam *seam, Run *run)
{
    return unit(seam->across[0]).x < -0.3 ? keep_free_edge(edges, seam, run) : FUDO_OK;
}

typedef struct {
    const FreeEdges *edges;
    const Seam *own;
    Vec3 from, found;
    double gap;
} Search;

/* The other skin's edge lies off this skin's plane, and that skin runs forward likewise. */
static double try_edge(void *context, const SizedFacet *other)
{
    Search *search = context;
    const Seam *own = search->own;
    const Vec3 at = facet_nearest(&other->facet, search->from), step = minus(at, search->from);
    const Vec3 forward = unit(own->across[0]), normal = unit(cross(minus(own->b, own->a), forward));
    if (norm(step) < search->gap && fabs(dot(step, normal)) > 0.7 * norm(step) &&
        dot(forward, unit(search->edges->at[other->number].across[0])) > 0.7)
        search->gap = norm(step), search->found = at;
    return search->gap * search->gap;
}

static const char *part_of_facet(const Surface *surface, int facet)
{
    int part = surface->part_count - 1;
    while (surface->parts[part].first > facet) --part;
    return surface->parts[part].name;
}

Status close_trailing_edges(Surface *surface, double most_gap, OpenTrailingEdge *closed, Run *run)
{
    SCRATCH(scratch);
    FreeEdges edges = {.arena = &scratch};
    Facet *segments;
    FacetTree tree;
    const char *name = NULL;
    *closed = (OpenTrailingEdge){0};
    TRY(visit_seams(surface, most_gap / 50, keep_aft_edge, &edges, run));
    if (!edges.count) return FUDO_OK;
    ALLOCATE(&scratch, segments, edges.count);
    for (int e = 0; e < edges.count; ++e) segments[e] = segment(edges.at[e].a, edges.at[e].b);
    TRY(facet_tree_of(segments, edges.count, &tree, &scratch, run));
    for (const Seam *edge = edges.at; edge < edges.at + edges.count; ++edge) {
        Search ends[] = {{&edges, edge, edge->a, .gap = most_gap},
                         {&edges, edge, edge->b, .gap = most_gap}};
        for (int k = 0; k < 2; ++k) facet_tree_visit(&tree, ends[k].from, try_edge, &ends[k]);
        const double gap = greater(ends[0].gap, ends[1].gap);
        if (gap == most_gap || gap < most_gap / 100) continue;
        if (!name || strcmp(name, part_of_facet(surface, edge->facet[0])) != 0)
            TRY(surface_start_part(surface, name = part_of_facet(surface, edge->facet[0]), run));
        TRY(surface_add_quad(surface, edge->b, edge->a, between(edge->a, ends[0].found, 0.5),
                             between(edge->b, ends[1].found, 0.5), run));
        closed->length += distance(edge->a, edge->b) / 2;
        if (gap > closed->widest) closed->widest = gap, closed->at = edge->a;
    }
    return FUDO_OK;
}

static Box edge_bounds(const Seam *edge) { return box_with((Box){edge->a, edge->a}, edge->b); }

/* Moves those of the edges from `first` on that hang together with it to the front. */
static int gather_rim(FreeEdges *edges, int first, double near, double most, Box *rim)
{
    int past = first + 1;
    *rim = edge_bounds(&edges->at[first]);
    for (int e = past; e < edges->count && longest_side(*rim) < 2 * most; ++e) {
        const Seam edge = edges->at[e];
        if (gap_between_boxes(*rim, edge_bounds(&edge)) > near) continue;
        *rim = box_union(*rim, edge_bounds(&edge));
        edges->at[e] = edges->at[past], edges->at[e = past++] = edge;
    }
    return past;
}

/* A half model is open at a side of its bounds, and a hole there is half of one. */
Status cap_pinholes(Surface *surface, int first, double share, int *count, Run *run)
{
    enum { MOST_EDGES = 20000 };
    SCRATCH(scratch);
    const Surface own = {3, surface->count - first, .facets = surface->facets + first};
    const Box box = surface_bounds(&own);
    const double most = share * longest_side(box), near = most / 30;
    FreeEdges edges = {.arena = &scratch};
    int kept = 0;
    *count = 0;
    TRY(visit_seams(&own, near, keep_free_edge, &edges, run));
    for (int e = 0; e < edges.count; ++e) {
        const Box at = edge_bounds(&edges.at[e]);
        bool is_on_side = false;
        for (int d = 0; d < 3; ++d)
            is_on_side |= fabs(box.low.at[d]) < near / 10
                              ? at.high.at[d] < near / 10
                              : fabs(box.high.at[d]) < near / 10 && at.low.at[d] > -near / 10;
        if (!is_on_side) edges.at[kept++] = edges.at[e];
    }
    edges.count = kept > MOST_EDGES ? 0 : kept;
    for (int start = 0, past; start < edges.count; start = past) {
        Box rim;
        double length = 0;
        past = gather_rim(&edges, start, near, most, &rim);
        for (int e = start; e < past; ++e) length += distance(edges.at[e].a, edges.at[e].b);
        if (longest_side(rim) > most || length < 1.25 * norm(box_size(rim))) continue;
        Vec3 centre = box_centre(rim);
        for (int d = 0; d < 3; ++d)
            if (lesser(fabs(box.low.at[d]), fabs(box.high.at[d])) < near &&
                lesser(fabs(rim.low.at[d]), fabs(rim.high.at[d])) < near)
                centre.at[d] = 0;
        TRY(surface_start_part(surface, part_of_facet(surface, first + edges.at[start].facet[0]),
                               run));
        for (int e = start; e < past; ++e)
            TRY(surface_add(surface, (Facet){{edges.at[e].b, edges.at[e].a, centre}}, run));
        ++*count;
    }
    return FUDO_OK;
}
