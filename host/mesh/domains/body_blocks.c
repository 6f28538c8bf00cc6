/* The H-grid of Taniguchi, Kobayashi and Mizuo: three blocks along the wind, two (or for a whole
 * body three) across it, and three upwards, with the body as the blanked one among them.
 *
 * The body's block is a box mapped onto its surface. Every other block is the transfinite
 * interpolation of its faces. Those on the tunnel's walls are projections of the body, so the thin
 * cells far away do not taper. For each coordinate, the interpolation then reduces to
 *
 *   x(i, j, k) = X(i) + f(i) (x - X)(nearest node of the body's block)
 *
 * where X is a stretched line, and f falls along it from 1 at the body to 0 at the tunnel's wall.
 */
#include "mesh/domains/tunnel.h"

/* Cell sizes in wall cell sizes, and their growth per unit length. */
static const double END_SIZE = 0.4, LENGTHWISE_SIZE = 3, CROSSWISE_SIZE = 2.2, GROWTH = 0.27;

static const double SHARP_DEGREES = 10, DEGREES_PER_CELL = 6; /* turn per cell on a curve */

enum { BOTTOM, REAR, TOP, FRONT, FACES };

/* One of the four edges of the side view, running downstream or upwards. */
typedef struct {
    int count;
    Vec3 *points;
    double *arc; /* normalised arc length at each point */
    double length;
    Vec3 *nodes;
} Edge;

typedef struct {
    const Profile *profile;
    const Tunnel *tunnel;
    Edge edges[FACES];
    Spacing along, across, upwards; /* normalised, over the body's block */
    Span block;                     /* its cells */
} Body;

static int farthest(const Outline *outline, double x, double y)
{
    int best = 0;
    for (int i = 1; i < outline->count; ++i)
        if (dot(minus(outline->points[i], outline->points[best]), vec3(x, y, 0)) > 0) best = i;
    return best;
}

/* The block's corners are where the side view slopes at 45 degrees, which skews the cells least. */
static Status find_edges(Body *body, Arena *arena, Run *run)
{
    const Outline *side = &body->profile->side;
    const int corner[] = {farthest(side, -1, -1), farthest(side, 1, -1), farthest(side, 1, 1),
                          farthest(side, -1, 1)};
    for (int e = 0; e < FACES; ++e) {
        Edge *edge = &body->edges[e];
        edge->count = 1 + (corner[(e + 1) % FACES] - corner[e] + side->count) % side->count;
        if (edge->count < 2)
            return BAD_INPUT(run,
                             "--mesher multiblock needs a blunt nose and tail, and the profile is "
                             "pointed at (%.4g, %.4g); use --mesher voronoi",
                             side->points[corner[e]].x, side->points[corner[e]].y);
        ALLOCATE(arena, edge->points, edge->count);
        ALLOCATE(arena, edge->arc, edge->count);
        for (int i = 0; i < edge->count; ++i) {
            edge->points[i] =
                side->points[(corner[e] + (e < TOP ? i : edge->count - 1 - i)) % side->count];
            if (i) edge->arc[i] = edge->length += distance(edge->points[i - 1], edge->points[i]);
        }
        for (int i = 0; i < edge->count; ++i) edge->arc[i] /= edge->length;
    }
    return FUDO_OK;
}

/* Positive where the edge turns clockwise. */
static double turn_at(const Edge *edge, int i)
{
    if (i == 0 || i == edge->count - 1) return 0;
    return clockwise_turn(edge->points[i - 1], edge->points[i], edge->points[i + 1]);
}

static bool is_sharp(const Edge *edge, int i)
{
    return fabs(turn_at(edge, i)) > radians(SHARP_DEGREES);
}

static int nearest_node(const Spacing *spacing, double at)
{
    int best = 0;
    for (int i = 1; i <= spacing->cells; ++i)
        if (fabs(spacing->at[i] - at) < fabs(spacing->at[best] - at)) best = i;
    return best;
}

/* Distributes nodes by arc length, and snaps the nearest one to each sharp corner. */
static Status place_nodes(Edge *edge, const Spacing *fractions, Arena *arena, Run *run)
{
    ALLOCATE(arena, edge->nodes, fractions->cells + 1);
    for (int n = 0, i = 0; n <= fractions->cells; ++n) {
        while (i + 2 < edge->count && edge->arc[i + 1] < fractions->at[n]) ++i;
        edge->nodes[n] =
            between(edge->points[i], edge->points[i + 1],
                    (fractions->at[n] - edge->arc[i]) / (edge->arc[i + 1] - edge->arc[i]));
    }
    for (int i = 0; i < edge->count; ++i) {
        const int n = nearest_node(fractions, edge->arc[i]);
        if (is_sharp(edge, i) && n > 0 && n < fractions->cells) edge->nodes[n] = edge->points[i];
    }
    return FUDO_OK;
}

/* Opposite edges share one distribution, clustered at their ends, corners and curves. */
static Status space_edges(Edge *one, Edge *other, double wall_size, double largest,
                          Spacing *fractions, Arena *arena, Run *run)
{
    const double per_size = wall_size / greater(one->length, other->length);
    Cluster *clusters;
    int count = 0;
    ALLOCATE(arena, clusters, one->count + other->count);
    for (const Edge *edge = one; edge; edge = edge == one ? other : NULL)
        for (int i = 0; i < edge->count; ++i) {
            const double turn = fabs(turn_at(edge, i));
            const double size =
                turn == 0 || is_sharp(edge, i)
                    ? 0
                    : (edge->arc[i + 1] - edge->arc[i - 1]) / 2 * radians(DEGREES_PER_CELL) / turn;
            if (turn > 0 || i % (edge->count - 1) == 0)
                clusters[count++] = (Cluster){edge->arc[i], greater(size, END_SIZE * per_size)};
        }
    TRY(spacing_stretched(&(Stretching){1, clusters, count, GROWTH, largest * per_size, 1},
                          fractions, arena, run));
    TRY(place_nodes(one, fractions, arena, run));
    return place_nodes(other, fractions, arena, run);
}

/* From the body to a tunnel wall. Cells stay small for the first `fine_length`. */
static Status space_to_wall(const Tunnel *tunnel, double length, double fine_length,
                            bool ends_on_ground, Spacing *spacing, Arena *arena, Run *run)
{
    const double size = wall_size_of(tunnel), first = lesser(END_SIZE * size, length / 6);
    const Cluster clusters[] = {{0, first}, {length, first}};
    return spacing_stretched(&(Stretching){length, clusters, 1 + ends_on_ground, GROWTH,
                                           LENGTHWISE_SIZE * size, fine_length},
                             spacing, arena, run);
}

/* Concatenates the distributions before, along and after the body on one axis. */
static Status join_line(Body *body, int axis, const Spacing *before, const Spacing *middle,
                        const Spacing *after, Spacing *line, Arena *arena, Run *run)
{
    TRY(spacing_start(line, middle->at[0] - (before->cells ? before->at[before->cells] : 0), arena,
                      run));
    if (before->cells) TRY(spacing_append(line, before, -1, arena, run));
    body->block.low.at[axis] = line->cells;
    TRY(spacing_append(line, middle, 1, arena, run));
    body->block.past.at[axis] = line->cells;
    return spacing_append(line, after, 1, arena, run);
}

static Status rescale(const Spacing *fractions, double from, double to, Spacing *spacing,
                      Arena *arena, Run *run)
{
    spacing->cells = fractions->cells;
    ALLOCATE(arena, spacing->at, fractions->cells + 1);
    for (int i = 0; i <= fractions->cells; ++i)
        spacing->at[i] = from + fractions->at[i] * (to - from);
    return FUDO_OK;
}

/* Fractions of the half width: from 0, or for a whole body from -1. */
static Status space_across(Body *body, Arena *arena, Run *run)
{
    const double per_size = wall_size_of(body->tunnel) / body->tunnel->body.high.y;
    Spacing half;
    TRY(spacing_stretched(&(Stretching){1, &(Cluster){1, END_SIZE * per_size}, 1, GROWTH,
                                        CROSSWISE_SIZE * per_size, 1},
                          &half, arena, run));
    TRY(spacing_start(&body->across, body->tunnel->is_halved ? 0 : -1, arena, run));
    if (!body->tunnel->is_halved) TRY(spacing_append(&body->across, &half, -1, arena, run));
    return spacing_append(&body->across, &half, 1, arena, run);
}

static Status distribute_lines(Body *body, Spacing *lines, Arena *arena, Run *run)
{
    const Tunnel *tunnel = body->tunnel;
    const int up = tunnel->dim - 1;
    const Box box = tunnel->body;
    const double scale = body_scale(tunnel), far = (tunnel->dim == 2 ? 12 : 4) * scale;
    Spacing air, wake, under, middle;
    TRY(space_to_wall(tunnel, far, 0.1 * scale, false, &air, arena, run));
    TRY(space_to_wall(tunnel, 1.5 * far, 0.5 * scale, false, &wake, arena, run));
    under = air;
    if (tunnel->has_ground)
        TRY(space_to_wall(tunnel, box.low.at[up] - tunnel->ground, 0.1 * scale, true, &under, arena,
                          run));

    /* x follows the nodes of the underside, so that grid lines under the body are vertical. */
    const Vec3 *bottom = body->edges[BOTTOM].nodes;
    TRY(rescale(&body->along, 0, 1, &middle, arena, run));
    for (int i = 0; i <= middle.cells; ++i) middle.at[i] = bottom[i].x;
    TRY(join_line(body, 0, &air, &middle, &wake, &lines[0], arena, run));
    TRY(rescale(&body->upwards, box.low.at[up], box.high.at[up], &middle, arena, run));
    TRY(join_line(body, up, &under, &middle, &air, &lines[up], arena, run));
    if (tunnel->dim == 2) return FUDO_OK;
    TRY(space_across(body, arena, run));
    TRY(rescale(&body->across, 0, box.high.y, &middle, arena, run));
    return join_line(body, 1, tunnel->is_halved ? &(Spacing){0} : &air, &middle, &air, &lines[1],
                     arena, run);
}

/* The x at which the plan, from the nose (`inwards` 1) or the tail (-1), first gets that wide. */
static double reaches_width(const Outline *plan, int inwards, double half_width)
{
    const Vec3 *at = plan->points + (inwards > 0 ? 0 : plan->count - 1);
    if (at->y >= half_width) return at->x;
    for (int left = plan->count - 2; left > 0 && at[inwards].y < half_width; --left) at += inwards;
    return between(at[0], at[inwards],
                   lesser((half_width - at->y) / greater(at[inwards].y - at->y, 1e-300), 1))
        .x;
}

/* Node k of the line where the front or the rear meets the side, in the side view. */
static Vec3 pillar_node(const Body *body, int face, int k)
{
    const Vec3 *nodes = body->edges[face].nodes;
    const Outline *plan = &body->profile->plan;
    const int inwards = face == FRONT ? 1 : -1;
    const double shoulder = inwards * plan->points[farthest(plan, -inwards, 1)].x;
    const double chord =
        inwards * between(nodes[0], nodes[body->upwards.cells], body->upwards.at[k]).x;
    return vec3(inwards * greater(inwards * nodes[k].x, lesser(shoulder, chord)), nodes[k].y, 0);
}

/* A node of the side, in the side view: the Coons patch of its four edges. */
static Vec3 side_node(const Body *body, int i, int k)
{
    const Vec3 *bottom = body->edges[BOTTOM].nodes, *top = body->edges[TOP].nodes;
    const double s = body->along.at[i], t = body->upwards.at[k];
    const int last = body->along.cells;
    const Vec3 lengthwise = between(pillar_node(body, FRONT, k), pillar_node(body, REAR, k), s);
    const Vec3 corners =
        between(between(bottom[0], top[0], t), between(bottom[last], top[last], t), s);
    return minus(plus(lengthwise, between(bottom[i], top[i], t)), corners);
}

/* `node` is indexed from the corner of the body's block, and lies on its surface. */
static Vec3 surface_node(const Body *body, Index node)
{
    const int i = node.at[0], k = node.at[body->tunnel->dim - 1];
    const bool on_end = i % body->along.cells == 0;
    const int face = on_end ? (i ? REAR : FRONT) : (k ? TOP : BOTTOM);
    if (body->tunnel->dim == 2) return body->edges[face].nodes[on_end ? k : i];
    const Vec3 side = side_node(body, i, k);
    const double y = body->across.at[node.at[1]] * half_width_at(body->profile, side.x);
    if (!on_end) return vec3(side.x, y, side.y);
    const int inwards = i ? -1 : 1;
    const double plan =
        lesser(inwards * reaches_width(&body->profile->plan, inwards, fabs(y)), inwards * side.x);
    return vec3(inwards * greater(inwards * body->edges[face].nodes[k].x, plan), y, side.y);
}

static void interpolate(const Body *body, const Spacing *lines, Multiblock *blocks)
{
    const Span nodes = all_nodes(blocks);
    EACH_INDEX(node, nodes) {
        Index nearest = {0};
        Vec3 cartesian = {0}, *place = &blocks->nodes[node_number(blocks, node)];
        Vec3 blend = vec3(1, 1, 1);
        for (int d = 0; d < blocks->dim && d < 3; ++d) {
            const int n = (int)clamped(node.at[d], body->block.low.at[d], body->block.past.at[d]);
            const double wall = lines[d].at[node.at[d] < n ? 0 : lines[d].cells];
            nearest.at[d] = n - body->block.low.at[d];
            cartesian.at[d] = lines[d].at[n];
            if (n != node.at[d]) blend.at[d] = (place->at[d] - wall) / (cartesian.at[d] - wall);
        }
        const Vec3 shift = minus(surface_node(body, nearest), cartesian);
        for (int d = 0; d < 3; ++d) place->at[d] += blend.at[d] * shift.at[d];
    }
}

/* On the sharpest convex corner of the top's rear half, or else on its rear edge. */
static Span place_spoiler(const Body *body)
{
    const Edge *top = &body->edges[TOP];
    const int up = body->tunnel->dim - 1;
    int best = top->count - 1;
    for (int i = 0; i < top->count; ++i)
        if (top->arc[i] > 0.5 && turn_at(top, i) > turn_at(top, best) + 1e-9) best = i;
    Span span = body->block;
    span.low.at[0] += nearest_node(&body->along, top->arc[best]);
    span.past.at[0] = span.low.at[0] + 1;
    span.low.at[up] = span.past.at[up]++;
    return span;
}

Status blocks_round_body(const Profile *profile, const Tunnel *tunnel, Multiblock *blocks, Run *run)
{
    SCRATCH(scratch);
    Body body = {profile, tunnel, .block = {.past = {{1, 1, 1}}}};
    Edge *edges = body.edges;
    const double size = wall_size_of(tunnel);
    if (tunnel->has_ground && tunnel->body.low.at[tunnel->dim - 1] - tunnel->ground < 0.01 * size)
        return BAD_INPUT(run, "--mesher multiblock needs a gap under the body; give a --clearance");
    Spacing lines[3];
    TRY(find_edges(&body, &scratch, run));
    TRY(space_edges(&edges[BOTTOM], &edges[TOP], size, LENGTHWISE_SIZE, &body.along, &scratch,
                    run));
    TRY(space_edges(&edges[FRONT], &edges[REAR], size, CROSSWISE_SIZE, &body.upwards, &scratch,
                    run));
    TRY(distribute_lines(&body, lines, &scratch, run));
    TRY(multiblock_start(blocks, tunnel->dim, lines, tunnel->most_cells, run));
    for (int d = 0; d < tunnel->dim && d < 3; ++d) {
        if (body.block.low.at[d]) multiblock_cut(blocks, d, body.block.low.at[d]);
        multiblock_cut(blocks, d, body.block.past.at[d]);
    }
    blocks->blanked = body.block;
    if (tunnel->has_spoiler) blocks->baffle = place_spoiler(&body);
    interpolate(&body, lines, blocks);
    return FUDO_OK;
}
