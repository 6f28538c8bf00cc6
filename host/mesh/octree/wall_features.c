/* Gives the wall back its edges: convex, concave, and the lines where parts meet.
 *
 *      |                  |          Two neighbouring feet a and b on either side of such a line
 *      a                  a          would cut the corner. So a bend is put where their tangent
 *        `        ->      |          planes meet, and each wall face is split along its bends.
 *     .    b---           *--b---
 *
 * Only nearest points are asked for, so no line has to be known, or parts to be intersected. */
#include "mesh/octree/cut_draft.h"

static const double LEAST_TURN_COSINE = 0.94; /* 20 degrees */
static const double LEAST_BULGE = 0.03;       /* of a bend off its edge, over that edge's length */

typedef struct {
    Draft *draft;
    const FacetTree *surface;
    PolyMesh *mesh;
    int first_foot, first_bend; /* among the nodes */
    Vec3 *normals;              /* by foot, into the flow */
    Vec3 *tops;                 /* by foot: a node of the staircase whose foot it is */
    unsigned *sides;            /* by foot: those of the root that it lies on */
    KeyMap edges;               /* of the wall, across which it turns */
    int *bend_of;               /* by edge: a node, or 0 */
} Features;

static int edges_of(const DraftFace *face)
{
    return face->count > 2 ? face->count : face->count - 1;
}

static bool turns(const Features *features, int a, int b)
{
    const Vec3 *normal = features->normals - features->first_foot;
    return dot(normal[a], normal[b]) < LEAST_TURN_COSINE;
}

static Status find_normals(Features *features, Arena *scratch, Run *run)
{
    const Draft *draft = features->draft;
    const Vec3 *nodes = features->mesh->nodes;
    const int first = features->first_foot, feet = features->mesh->node_count - first;
    ALLOCATE(scratch, features->normals, feet);
    ALLOCATE(scratch, features->tops, feet);
    ALLOCATE(scratch, features->sides, feet);
    for (int node = 0; node < first; ++node) {
        if (!draft->ray_of[node]) continue;
        const int foot = node_on(draft, node, 0);
        Vec3 *normal = &features->normals[foot - first];
        *normal = plus(*normal, unit(minus(nodes[node], nodes[foot])));
        features->tops[foot - first] = nodes[node];
        features->sides[foot - first] |= staircase_sides(draft->tree, &draft->stairs, node);
    }
    for (int foot = 0; foot < feet; ++foot) features->normals[foot] = unit(features->normals[foot]);
    return FUDO_OK;
}

static Status list_edges(Features *features, Arena *scratch, Run *run)
{
    const Staircase *stairs = &features->draft->stairs;
    TRY(key_map_create(&features->edges, (size_t)features->draft->ridge_count, scratch, run));
    for (const DraftFace *face = stairs->faces; face < stairs->faces + stairs->face_count; ++face)
        for (int k = 0; is_stair(face) && k < edges_of(face); ++k) {
            const int a = face->corner[k], b = face->corner[(k + 1) % face->count];
            if (turns(features, a, b) && features->edges.count < features->draft->ridge_count)
                key_map_add(&features->edges, edge_key(a, b));
        }
    return FUDO_OK;
}

/* Where the two tangent planes meet, below the point of the stair's edge that is as far from one as
 * from the other. On a smooth curve that lies off the surface, and a wedge that is too deep would
 * make a needle of a cell. */
static bool find_bend(const Features *features, int edge, Vec3 *bend)
{
    const uint64_t key = features->edges.keys[edge];
    const int a = (int)(key >> 32), b = (int)(key & UINT32_MAX), first = features->first_foot;
    const Vec3 start = features->mesh->nodes[a], end = features->mesh->nodes[b];
    const Vec3 n_a = features->normals[a - first], n_b = features->normals[b - first];
    const Vec3 top_a = features->tops[a - first], top_b = features->tops[b - first];
    const double lead_a = fabs(dot(minus(top_a, end), n_b) - distance(top_a, start));
    const double lead_b = fabs(dot(minus(top_b, start), n_a) - distance(top_b, end));
    const Vec3 middle = between(start, end, lead_a / (lead_a + lead_b + 1e-300));
    const double c = dot(n_a, n_b), h_a = dot(minus(start, middle), n_a),
                 h_b = dot(minus(end, middle), n_b);
    const double length = distance(start, end);
    const Vec3 step =
        scaled(moved(scaled(n_a, h_a - c * h_b), n_b, h_b - c * h_a), 1 / (1 - c * c));
    if (!(norm(step) < 1.5 * length)) return false;

    const Vec3 target = plus(middle, step);
    *bend = find_foot(features->draft->tree, features->surface, target,
                      features->sides[a - first] & features->sides[b - first]);
    const Facet chord = segment(start, end);
    const double bulge = sqrt(facet_distance_squared(&chord, *bend));
    return bulge > LEAST_BULGE * length && distance(*bend, target) < 0.3 * bulge;
}

static int *bend_between(const Features *features, int a, int b)
{
    if (a < features->first_foot || b < features->first_foot || !turns(features, a, b)) return NULL;
    const int edge = key_map_find(&features->edges, edge_key(a, b));
    return edge >= 0 && features->bend_of[edge] ? &features->bend_of[edge] : NULL;
}

static void drop_bends_without_room(const Features *features, const DraftFace *face)
{
    for (int k = 0, count = face->count; k < edges_of(face); ++k) {
        int *bend = bend_between(features, face->corner[k], face->corner[(k + 1) % face->count]);
        if (bend && ++count > MOST_CORNERS) *bend = 0;
    }
}

static Status place_bends(Features *features, Arena *scratch, Run *run)
{
    const Staircase *stairs = &features->draft->stairs;
    PolyMesh *mesh = features->mesh;
    const int edges = features->edges.count;
    Vec3 *bends;
    ALLOCATE(scratch, bends, edges);
    ALLOCATE(scratch, features->bend_of, edges);
#pragma omp parallel for schedule(dynamic, 256)
    for (int edge = 0; edge < edges; ++edge)
        features->bend_of[edge] = find_bend(features, edge, &bends[edge]);
    for (const DraftFace *face = stairs->faces; face < stairs->faces + stairs->face_count; ++face)
        if (is_stair(face)) drop_bends_without_room(features, face);
    RESIZE(&mesh->arena, mesh->nodes, mesh->node_count + edges);
    for (int edge = 0; edge < edges; ++edge)
        if (features->bend_of[edge])
            mesh->nodes[features->bend_of[edge] = mesh->node_count++] = bends[edge];
    return FUDO_OK;
}

/* Returns whether the wall turns across the face. */
static bool insert_bends(const Features *features, DraftFace *face)
{
    const DraftFace plain = *face;
    bool is_turning = false;
    face->count = 0;
    for (int k = 0; k < plain.count; ++k) {
        const int a = plain.corner[k], b = plain.corner[(k + 1) % plain.count];
        const int *bend = k < edges_of(&plain) ? bend_between(features, a, b) : NULL;
        face->corner[face->count++] = a;
        if (bend) face->corner[face->count++] = *bend;
        is_turning |= is_stair(&plain) && turns(features, a, b);
    }
    return is_turning;
}

/* The corners from one place to another, both included. */
static DraftFace piece_of(const DraftFace *face, int from, int to)
{
    DraftFace piece = {.sides = face->sides};
    for (int k = from; k <= to; ++k) piece.corner[piece.count++] = face->corner[k % face->count];
    return piece;
}

typedef struct {
    Vec3 area;
    double volume; /* about that between the face and the surface */
} Misfit;

static Misfit misfit_of(const Features *features, const DraftFace *face)
{
    const Vec3 *nodes = features->mesh->nodes;
    Vec3 mean = {0}, area = {0};
    for (int k = 0; k < face->count; ++k) {
        mean = moved(mean, nodes[face->corner[k]], 1.0 / face->count);
        if (k < 2) continue;
        const Facet fan = {
            {nodes[face->corner[0]], nodes[face->corner[k - 1]], nodes[face->corner[k]]}};
        area = moved(area, facet_normal(&fan), 0.5);
    }
    return (Misfit){area, norm(area) * distance(mean, facet_tree_nearest(features->surface, mean))};
}

/* Between its two bends; or else along the diagonal that brings it nearest to the surface, if that
 * is much nearer. Stores the pieces, and returns their number. */
static int split_face(const Features *features, DraftFace face, DraftFace *pieces)
{
    pieces[0] = face;
    if (features->mesh->dim == 2 && face.count == 3) {
        pieces[0] = piece_of(&face, 0, 1), pieces[1] = piece_of(&face, 1, 2);
        return 2;
    }
    if (face.count < 4) return 1;
    int bends[MOST_CORNERS], bend_count = 0;
    for (int k = 0; k < face.count; ++k)
        if (face.corner[k] >= features->first_bend) bends[bend_count++] = k;
    if (bend_count == 2 && bends[1] - bends[0] > 1 && bends[1] - bends[0] < face.count - 1) {
        pieces[0] = piece_of(&face, bends[0], bends[1]);
        pieces[1] = piece_of(&face, bends[1], bends[0] + face.count);
        return 2;
    }
    const Misfit whole = misfit_of(features, &face);
    const double area = norm(whole.area);
    if (whole.volume <= 0.01 * area * sqrt(area)) return 1;
    const double rounding = 1e-6 * whole.volume; /* which breaks no tie */
    DraftFace best[2] = {{.count = 0}};
    double least = 0.4 * whole.volume;
    for (int i = 0; i < face.count; ++i)
        for (int j = i + 2; j < face.count - (i == 0); ++j) {
            const DraftFace one = piece_of(&face, i, j), other = piece_of(&face, j, i + face.count);
            const Misfit a = misfit_of(features, &one), b = misfit_of(features, &other);
            const bool folds = lesser(dot(a.area, whole.area), dot(b.area, whole.area)) < 0;
            if (a.volume + b.volume < least - rounding && (bend_count || !folds))
                least = a.volume + b.volume, best[0] = one, best[1] = other;
        }
    if (!best[0].count) return 1;
    const int count = split_face(features, best[0], pieces);
    return count + split_face(features, best[1], pieces + count);
}

static Status split_faces(const Features *features, Arena *scratch, Run *run)
{
    enum { MOST_PIECES = MOST_CORNERS - 2 };
    Draft *draft = features->draft;
    DraftFace *faces = draft->stairs.faces, (*pieces)[MOST_PIECES];
    int *turning = NULL, count = 0, total = draft->added_count;
    for (int f = 0; f < draft->added_count && features->mesh->dim == 3; ++f)
        insert_bends(features, &draft->added[f]);
    for (int f = 0; f < draft->stairs.face_count; ++f)
        if (is_stair(&faces[f]) && insert_bends(features, &faces[f])) {
            MAKE_ROOM(scratch, turning, count);
            turning[count++] = f;
        }
    ALLOCATE(scratch, pieces, count);
#pragma omp parallel for schedule(dynamic, 64) reduction(+ : total)
    for (int i = 0; i < count; ++i) total += split_face(features, faces[turning[i]], pieces[i]) - 1;
    RESIZE(scratch, draft->added, total);
    for (int i = 0; i < count; ++i) {
        faces[turning[i]] = pieces[i][0];
        for (int k = 1; k < MOST_PIECES && pieces[i][k].count; ++k)
            draft->added[draft->added_count++] = pieces[i][k];
    }
    return FUDO_OK;
}

Status snap_to_features(Draft *draft, const FacetTree *surface, PolyMesh *mesh, Arena *scratch,
                        Run *run)
{
    Features features = {draft, surface, mesh, draft->stairs.nodes.count,
                         .first_bend = mesh->node_count};
    TRY(find_normals(&features, scratch, run));
    TRY(list_edges(&features, scratch, run));
    TRY(place_bends(&features, scratch, run));
    return split_faces(&features, scratch, run);
}
