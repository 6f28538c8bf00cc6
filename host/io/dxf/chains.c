/* The curves form a graph, whose nodes are their points. Gaps of a hair are closed, and an end that
 * lies on another curve is joined to it. Each connected piece then gives its outer boundary, so
 * webs, doubled lines and the order and direction of the curves do not matter. */
#include "io/dxf/curves.h"

#include <stdlib.h>

/* As shares of a piece's size: a draughtsman's slip, and the base of a blunt trailing edge. */
static const double HAIR = 1e-3, WIDEST_GAP = 0.05;

/* The curves that touch. */
typedef struct {
    Box box;
    int nodes, edges, curves, open_curves;
    int curve;        /* its first */
    int ends, end[2]; /* how many nodes have one edge, and the first two */
    int leftmost;
    bool shares_edge, mixes_layers;
    Box closed_box; /* of its closed curves */
    double closed_area;
    const Outline *closed; /* the largest of them, or NULL */
} Piece;

typedef struct {
    Vec3 point;
    int line, curve;
    int same;  /* the node that it was merged with, or itself */
    int piece; /* the node that stands for its piece */
    int first_edge, degree;
    int place; /* in the walk, from 1 */
} Node;

/* Each is listed in both directions. */
typedef struct {
    int from, to, curve;
} Edge;

typedef struct {
    const Curve *curves;
    int curve_count, node_count, edge_count;
    const char *path, *option;
    Node *nodes;
    Edge *edges;
    Piece *pieces;    /* by the node that stands for it */
    int *starts;      /* the first node of each curve */
    bool *is_doubled; /* by curve: it shares an edge with an earlier one */
    bool *is_loose;   /* by curve: part of it bounds nothing */
    double exact;     /* points nearer than this are one */
    Arena *arena;
} Graph;

static int merged(const Graph *graph, int node)
{
    Node *nodes = graph->nodes;
    while (nodes[node].same != node) node = nodes[node].same = nodes[nodes[node].same].same;
    return node;
}

static int piece_of(const Graph *graph, int node)
{
    Node *nodes = graph->nodes;
    while (nodes[node].piece != node) node = nodes[node].piece = nodes[nodes[node].piece].piece;
    return node;
}

static Status add_edge(Graph *graph, int from, int to, int curve, Run *run)
{
    for (int k = 0; k < 2; ++k) {
        MAKE_ROOM(graph->arena, graph->edges, graph->edge_count);
        graph->edges[graph->edge_count++] = (Edge){k ? to : from, k ? from : to, curve};
    }
    return FUDO_OK;
}

static int by_nodes(const void *one, const void *other)
{
    const Edge *a = one, *b = other;
    return a->from != b->from ? a->from - b->from
           : a->to != b->to   ? a->to - b->to
                              : a->curve - b->curve;
}

static Box box_round(Box box, const Outline *path)
{
    for (int i = 0; i < path->count; ++i) box = box_with(box, path->points[i]);
    return box;
}

/* Sorts the edges by node, without repeats, and finds the pieces. */
static void survey(Graph *graph)
{
    Node *nodes = graph->nodes;
    Edge *edges = graph->edges;
    for (Edge *edge = edges; edge < edges + graph->edge_count; ++edge)
        *edge = (Edge){merged(graph, edge->from), merged(graph, edge->to), edge->curve};
    qsort(edges, graph->edge_count, sizeof *edges, by_nodes);
    for (int n = 0; n < graph->node_count; ++n) {
        nodes[n].piece = n, nodes[n].degree = 0;
        graph->pieces[n] = (Piece){.box = empty_box(), .closed_box = empty_box(), .leftmost = -1};
    }
    int kept = 0;
    for (int e = 0; e < graph->edge_count; ++e) {
        const Edge edge = edges[e];
        const bool repeats =
            kept && edge.from == edges[kept - 1].from && edge.to == edges[kept - 1].to;
        graph->is_doubled[edge.curve] |= repeats;
        if (repeats || edge.from == edge.to) continue;
        if (!nodes[edge.from].degree++) nodes[edge.from].first_edge = kept;
        nodes[piece_of(graph, edge.from)].piece = piece_of(graph, edge.to);
        edges[kept++] = edge;
    }
    graph->edge_count = kept;
    for (int n = 0; n < graph->node_count; ++n) {
        Piece *piece = &graph->pieces[piece_of(graph, n)];
        if (!nodes[n].degree) continue;
        if (nodes[n].point.x < piece->box.low.x) piece->leftmost = n;
        piece->box = box_with(piece->box, nodes[n].point);
        ++piece->nodes, piece->edges += nodes[n].degree;
        if (nodes[n].degree == 1 && piece->ends++ < 2) piece->end[piece->ends - 1] = n;
    }
    for (int c = 0; c < graph->curve_count; ++c) {
        Piece *piece = &graph->pieces[piece_of(graph, merged(graph, graph->starts[c]))];
        if (!piece->curves++) piece->curve = c;
        piece->open_curves += !graph->curves[c].is_closed;
        piece->shares_edge |= graph->is_doubled[c];
        piece->mixes_layers |=
            strcasecmp(graph->curves[c].path.layer, graph->curves[piece->curve].path.layer) != 0;
        if (!graph->curves[c].is_closed) continue;
        const Outline *path = &graph->curves[c].path;
        piece->closed_box = box_round(piece->closed_box, path);
        piece->closed_area += outline_area(path);
        if (!piece->closed || outline_area(path) > outline_area(piece->closed))
            piece->closed = path;
    }
}

static Status build_graph(Graph *graph, Run *run)
{
    Box box = empty_box();
    size_t points = 0;
    for (int c = 0; c < graph->curve_count; ++c) points += graph->curves[c].path.count;
    ALLOCATE(graph->arena, graph->nodes, points);
    ALLOCATE(graph->arena, graph->edges, 1);
    for (int c = 0; c < graph->curve_count; ++c) {
        const Outline *path = &graph->curves[c].path;
        const int start = graph->starts[c] = graph->node_count;
        for (int i = 0; i < path->count; ++i) {
            const int n = graph->node_count++;
            graph->nodes[n] = (Node){path->points[i], path->lines[i], c, .same = n};
            box = box_with(box, path->points[i]);
            if (i + 1 < path->count || graph->curves[c].is_closed)
                TRY(add_edge(graph, n, start + (i + 1) % path->count, c, run));
        }
    }
    graph->exact = 1e-8 * longest_side(box);

    /* Along a direction that no drawn line is square to, only near points have near keys. */
    struct {
        double key;
        int node;
    } * order;
    ALLOCATE(graph->arena, order, graph->node_count);
    for (int n = 0; n < graph->node_count; ++n)
        order[n].key = dot(graph->nodes[n].point, vec3(cos(1), sin(1), 0)), order[n].node = n;
    qsort(order, graph->node_count, sizeof *order, ascending);
    for (int k = 1; k < graph->node_count; ++k)
        for (int j = k - 1; j >= 0 && order[k].key - order[j].key <= graph->exact; --j) {
            Node *node = &graph->nodes[order[k].node];
            if (distance(node->point, graph->nodes[order[j].node].point) > graph->exact) continue;
            node->same = merged(graph, order[j].node);
            break;
        }
    ALLOCATE(graph->arena, graph->pieces, graph->node_count);
    survey(graph);
    return FUDO_OK;
}

/* How far the free end may be moved to meet something at `other`. Within its own piece it would
 * meet its neighbours, or lose a blunt edge. */
static double reach(const Graph *graph, int end, int other, bool is_end)
{
    const int a = piece_of(graph, end), b = piece_of(graph, other);
    const double size =
        greater(longest_side(graph->pieces[a].box), longest_side(graph->pieces[b].box));
    return a != b                                  ? HAIR * size
           : is_end && graph->pieces[a].curves > 1 ? HAIR / 10 * size
                                                   : graph->exact;
}

static bool is_free_end(const Graph *graph, int node)
{
    return graph->nodes[node].degree == 1 && graph->nodes[node].same == node;
}

/* Joins the free end to the nearest other in reach, or else splits the nearest edge at it. */
static Status join_end(Graph *graph, int end, double *widest, Run *run)
{
    Node *nodes = graph->nodes;
    const Vec3 point = nodes[end].point;
    const int neighbour = graph->edges[nodes[end].first_edge].to;
    double gap = INFINITY;
    int best = -1;
    for (int n = 0; n < graph->node_count; ++n) {
        if (!is_free_end(graph, n) || n == end || n == neighbour) continue;
        const double d = distance(point, nodes[n].point);
        if (d < gap && d <= reach(graph, end, n, true)) gap = d, best = n;
    }
    if (best >= 0) {
        nodes[end].same = best, nodes[best].degree = 2;
        *widest = greater(*widest, gap);
        return FUDO_OK;
    }
    Vec3 foot = point;
    for (int e = 0; e < graph->edge_count; ++e) {
        const Edge edge = graph->edges[e];
        if (edge.from >= edge.to || edge.from == end || edge.to == end) continue;
        const Vec3 on = nearest_on_edge(nodes[edge.from].point, nodes[edge.to].point, point);
        const double d = distance(point, on);
        if (d < gap && d <= reach(graph, end, edge.from, false)) gap = d, best = e, foot = on;
    }
    if (best < 0) return FUDO_OK;
    *widest = greater(*widest, gap);
    const Edge split = graph->edges[best];
    for (int k = 0; k < 2; ++k) {
        const int corner = k ? split.to : split.from;
        if (distance(foot, nodes[corner].point) > 2 * gap + graph->exact) continue;
        nodes[end].same = merged(graph, corner);
        return FUDO_OK;
    }
    nodes[end].point = foot, nodes[end].degree = 3;
    for (Edge *edge = graph->edges; edge < graph->edges + graph->edge_count; ++edge) {
        if (edge->from == split.from && edge->to == split.to) edge->to = end;
        if (edge->from == split.to && edge->to == split.from) edge->from = end;
    }
    return add_edge(graph, end, split.to, split.curve, run);
}

static Status join_ends(Graph *graph, Run *run)
{
    double ends = 0, widest = 0;
    for (int n = 0; n < graph->node_count; ++n) ends += is_free_end(graph, n);
    if (ends * graph->node_count > 3e8)
        return BAD_INPUT(run, "%s: the drawing has %g loose ends; choose the outline's %s",
                         graph->path, ends, graph->option);
    /* MAKE_ROOM needs the room that it would have made for this many. */
    RESIZE(graph->arena, graph->edges, 2 * (size_t)graph->edge_count + 1);
    for (int n = 0; n < graph->node_count; ++n)
        if (is_free_end(graph, n)) TRY(join_end(graph, n, &widest, run));
    if (widest > 100 * graph->exact)
        run_say(run, FUDO_NOTE, "%s: gaps of up to %.2g between its curves are closed", graph->path,
                widest);
    survey(graph);
    return FUDO_OK;
}

/* A straight line closes a chain whose ends are near, and a polyline on its own. */
static Status close_chains(Graph *graph, Run *run)
{
    RESIZE(graph->arena, graph->edges, 2 * (size_t)graph->edge_count + 1);
    for (const Piece *piece = graph->pieces; piece < graph->pieces + graph->node_count; ++piece) {
        if (piece->ends != 2 || piece->nodes < 3 || piece->edges != 2 * (piece->nodes - 1))
            continue;
        const Node *a = &graph->nodes[piece->end[0]], *b = &graph->nodes[piece->end[1]];
        const Curve *curve = &graph->curves[piece->curve];
        const double size = longest_side(piece->box), gap = distance(a->point, b->point);
        const bool is_near = gap < WIDEST_GAP * size;
        if (!is_near &&
            !(piece->curves == 1 && curve->is_polyline &&
              fabs(polygon_area(curve->path.points, curve->path.count)) > 1e-5 * size * size))
            continue;
        if (gap > 1e-5 * size)
            run_say(run, is_near ? FUDO_NOTE : FUDO_WARNING,
                    "%s:%d: a straight line closes the outline from (%g, %g) to (%g, %g)",
                    graph->path, a->line, a->point.x, a->point.y, b->point.x, b->point.y);
        TRY(add_edge(graph, piece->end[0], piece->end[1], piece->curve, run));
    }
    survey(graph);
    return FUDO_OK;
}

/* The edge out of `node` that turns furthest to the right, for one who came from `behind`. */
static const Edge *rightmost_edge(const Graph *graph, int node, Vec3 behind)
{
    const Node *at = &graph->nodes[node];
    const Edge *first = graph->edges + at->first_edge, *best = first;
    const Vec3 back = minus(behind, at->point);
    double least = INFINITY;
    for (const Edge *edge = first; edge < first + at->degree; ++edge) {
        const Vec3 ahead = graph->nodes[edge->to].point, out = minus(ahead, at->point);
        double angle = same_point(ahead, behind) ? 0 : atan2(cross(back, out).z, dot(back, out));
        if (angle <= 0) angle += 2 * M_PI;
        if (angle < least) least = angle, best = edge;
    }
    return best;
}

static Status add_loop(Graph *graph, const Edge *edges, int count, Outlines *outlines, Arena *arena,
                       Run *run)
{
    if (count < 3) return graph->is_loose[edges->curve] = true, FUDO_OK;
    Outline *outline;
    TRY(outlines_add(outlines, &outline, arena, run));
    outline->layer = graph->curves[edges->curve].path.layer;
    for (const Edge *edge = edges; edge < edges + count; ++edge) {
        const Node *node = &graph->nodes[edge->from];
        const Outline *path = &graph->curves[edge->curve].path;
        TRY(outline_add(outline, node->point, node->line, arena, run));
        outline->has_curves |= path->has_curves;
        if (strcasecmp(path->layer, outline->layer) != 0)
            run_say(run, FUDO_WARNING,
                    "%s: curves of the layers %s and %s are joined into one outline; %s chooses",
                    graph->path, outline->layer, path->layer, graph->option);
    }
    return FUDO_OK;
}

/* Walks anticlockwise round the outside. A return to a node closes a loop. `trail` has room for an
 * edge from each node. */
static Status walk_round(Graph *graph, const Piece *piece, Edge *trail, Outlines *outlines,
                         Arena *arena, Run *run)
{
    Node *nodes = graph->nodes;
    const Vec3 left =
        moved(nodes[piece->leftmost].point, axis_vector(0), -longest_side(piece->box));
    const Edge *first = rightmost_edge(graph, piece->leftmost, left), *edge = first;
    for (int step = 0, count = 0; step < piece->edges && (!step || edge != first); ++step) {
        trail[count++] = *edge;
        nodes[edge->from].place = count;
        const int start = nodes[edge->to].place - 1;
        if (start >= 0) TRY(add_loop(graph, trail + start, count - start, outlines, arena, run));
        while (start >= 0 && count > start) nodes[trail[--count].from].place = 0;
        edge = rightmost_edge(graph, edge->to, nodes[edge->from].point);
    }
    return FUDO_OK;
}

static Status add_as_drawn(const Outline *path, Outlines *outlines, Arena *arena, Run *run)
{
    Outline *outline;
    TRY(outlines_add(outlines, &outline, arena, run));
    outline->layer = path->layer, outline->has_curves = path->has_curves;
    for (int i = 0; i < path->count; ++i)
        TRY(outline_add(outline, path->points[i], path->lines[i], arena, run));
    return FUDO_OK;
}

/* An open chain that is larger than every outline is most likely the body, with a gap. */
static Status report_loose(const Graph *graph, const Outlines *outlines, Run *run)
{
    double largest = 0;
    for (int k = 0; k < outlines->count; ++k)
        largest = greater(largest, box_area(outline_bounds(&outlines->at[k])));
    int count = 0, line = 0;
    for (int c = 0; c < graph->curve_count; ++c) {
        if (!graph->is_loose[c]) continue;
        const Piece *piece = &graph->pieces[piece_of(graph, merged(graph, graph->starts[c]))];
        const bool is_tree = piece->edges == 2 * (piece->nodes - 1);
        const Node *a = &graph->nodes[piece->end[0]],
                   *b = &graph->nodes[piece->end[piece->ends > 1]];
        if (piece->ends &&
            (!outlines->count || (is_tree && piece->nodes > 3 && box_area(piece->box) > largest) ||
             (piece->nodes > 3 && box_area(piece->box) > 4 * largest)))
            return BAD_INPUT(run,
                             "%s:%d: the curves of layer %s close no outline: they end at (%g, %g) "
                             "and (%g, %g); join them, or choose another %s",
                             graph->path, a->line, graph->curves[c].path.layer, a->point.x,
                             a->point.y, b->point.x, b->point.y, graph->option);
        if (!count++) line = graph->curves[c].path.lines[0];
    }
    if (count)
        run_say(run, FUDO_WARNING,
                "%s: curves that close no outline are not used: %d, the first at line %d",
                graph->path, count, line);
    return FUDO_OK;
}

/* Open curves that are joined to each other, and stand on a closed one. */
typedef struct {
    int root; /* the curve that stands for it */
    Box box;
    int feet, free_ends;
    bool runs_along[2]; /* an edge at one of its feet has an extent in x; in y */
} Attachment;

static Attachment *attachment_of(Attachment *all, int curve)
{
    while (all[curve].root != curve) curve = all[curve].root = all[all[curve].root].root;
    return &all[curve];
}

/* `all` has room for one for each curve. */
static void find_attachments(const Graph *graph, Attachment *all)
{
    for (int c = 0; c < graph->curve_count; ++c) all[c] = (Attachment){c, .box = empty_box()};
    for (int pass = 0; pass < 2; ++pass)
        for (const Node *node = graph->nodes; node < graph->nodes + graph->node_count; ++node) {
            const Edge *first = graph->edges + node->first_edge, *last = first + node->degree;
            bool is_foot = false;
            for (const Edge *edge = first; edge < last; ++edge)
                is_foot |= graph->curves[edge->curve].is_closed;
            for (const Edge *edge = first; edge < last; ++edge) {
                Attachment *part = attachment_of(all, edge->curve);
                if (!pass && !is_foot) part->root = attachment_of(all, first->curve)->root;
                if (!pass || graph->curves[edge->curve].is_closed) continue;
                const Vec3 along = unit(minus(graph->nodes[edge->to].point, node->point));
                part->box = box_with(part->box, node->point);
                part->feet += is_foot, part->free_ends += node->degree == 1;
                for (int d = 0; d < 2; ++d)
                    part->runs_along[d] |= is_foot && fabs(along.at[d]) > HAIR;
            }
        }
}

/* Whether it is a railing, a dimension or the like. A fairing slopes, and stays within the depth of
 * the closed outline. A dimension's extension lines run along an axis, and overshoot. */
static bool is_apart(const Attachment *part, const char *layer, const Piece *piece,
                     const Layers *layers)
{
    if (part->feet < 2 || !piece->closed) return false;
    const Box box = part->box, body = piece->closed_box;
    const double hair = HAIR * longest_side(body);
    const bool widens = box.low.x < body.low.x - hair || box.high.x > body.high.x + hair,
               rises = box.high.y > body.high.y + hair,
               deepens = rises || box.low.y < body.low.y - hair;
    if (!(widens || deepens) || box_area(box) > 2 * box_area(body)) return false;
    if (strcasecmp(layer, piece->closed->layer) != 0)
        return !layers->only && (deepens || !part->runs_along[1]);
    return (part->free_ends >= 2 && !(part->runs_along[0] && part->runs_along[1])) ||
           (layers->is_deck && rises && !widens && !part->runs_along[0]);
}

/* Gives the graph the curves that remain. */
static Status leave_out_attachments(Graph *graph, const Layers *layers, Run *run)
{
    Attachment *all;
    Curve *kept;
    int count = 0;
    ALLOCATE(graph->arena, all, graph->curve_count);
    ALLOCATE(graph->arena, kept, graph->curve_count);
    find_attachments(graph, all);
    for (int c = 0; c < graph->curve_count; ++c) {
        const Attachment *part = attachment_of(all, c);
        const Outline *path = &graph->curves[part->root].path;
        const Piece *piece = &graph->pieces[piece_of(graph, merged(graph, graph->starts[c]))];
        if (!is_apart(part, path->layer, piece, layers)) {
            kept[count++] = graph->curves[c];
        } else if (part->root == c) {
            const Vec3 before = box_size(piece->closed_box),
                       after = box_size(
                           box_with(box_with(piece->closed_box, part->box.low), part->box.high));
            run_say(run, FUDO_WARNING,
                    "%s:%d: open curves on layer %s are left out: they would enlarge the closed "
                    "outline on layer %s from %g by %g to %g by %g. If they are solid, give them a "
                    "layer of their own and name both in %s%s",
                    graph->path, path->lines[0], path->layer, piece->closed->layer, before.x,
                    before.y, after.x, after.y, graph->option,
                    layers->is_deck ? "; give railings, closed, as --furniture" : "");
        }
    }
    graph->curves = kept, graph->curve_count = count;
    return FUDO_OK;
}

/* The piece gave the outlines from `first` on. A closed curve far smaller than it is no body. */
static void warn_if_enlarged(const Graph *graph, const Piece *piece, const Outlines *outlines,
                             int first, const Layers *layers, Run *run)
{
    if (!piece->closed || longest_side(piece->closed_box) < longest_side(piece->box) / 4) return;
    Box box = empty_box();
    double area = 0;
    for (int k = first; k < outlines->count; ++k)
        box = box_round(box, &outlines->at[k]), area += outline_area(&outlines->at[k]);
    const Vec3 before = box_size(piece->closed_box), after = box_size(box);
    if (area > (1 + HAIR) * piece->closed_area ||
        box_area(box) > (1 + HAIR) * box_area(piece->closed_box))
        run_say(run, FUDO_WARNING,
                "%s:%d: open curves are taken as solid, and enlarge this closed outline from %g by "
                "%g to %g by %g, and its area from %.4g to %.4g. To leave them out, give the "
                "outline a %s of its own%s",
                graph->path, piece->closed->lines[0], before.x, before.y, after.x, after.y,
                piece->closed_area, area, graph->option,
                layers->is_deck ? "; give railings, closed, as --furniture" : "");
}

static Status connect_curves(Graph *graph, Run *run)
{
    graph->node_count = graph->edge_count = 0;
    ALLOCATE(graph->arena, graph->starts, graph->curve_count);
    ALLOCATE(graph->arena, graph->is_doubled, graph->curve_count);
    ALLOCATE(graph->arena, graph->is_loose, graph->curve_count);
    TRY(build_graph(graph, run));
    return join_ends(graph, run);
}

Status chain_curves(const Curve *curves, int count, const char *path, const Layers *layers,
                    Outlines *outlines, Arena *arena, Run *run)
{
    SCRATCH(scratch);
    Graph graph = {curves, count, .path = path, .option = layers->option, .arena = &scratch};
    Edge *trail;
    TRY(connect_curves(&graph, run));
    TRY(leave_out_attachments(&graph, layers, run));
    if (graph.curve_count < count) TRY(connect_curves(&graph, run));
    curves = graph.curves, count = graph.curve_count;
    TRY(close_chains(&graph, run));
    ALLOCATE(&scratch, trail, graph.node_count + 1);
    for (int c = 0; c < count; ++c) {
        const Piece *piece = &graph.pieces[piece_of(&graph, merged(&graph, graph.starts[c]))];
        const bool fuses = layers->fuses && piece->shares_edge && !piece->mixes_layers;
        if (piece->leftmost < 0) {
            graph.is_loose[c] = true;
        } else if (piece->curves == 1 ? !piece->ends : !piece->open_curves && !fuses) {
            TRY(add_as_drawn(&curves[c].path, outlines, arena, run));
        } else if (piece->curve == c) {
            const int before = outlines->count;
            TRY(walk_round(&graph, piece, trail, outlines, arena, run));
            warn_if_enlarged(&graph, piece, outlines, before, layers, run);
            if (outlines->count > before && piece->edges > 2 * piece->nodes)
                run_say(run, FUDO_NOTE,
                        "%s:%d: %d curves enclose %d cells; their outer boundary is used", path,
                        curves[c].path.lines[0], piece->curves,
                        piece->edges / 2 - piece->nodes + 1);
        }
    }
    return report_loose(&graph, outlines, run);
}
