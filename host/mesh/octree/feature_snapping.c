/* Feature snapping: restores convex and concave edges, and the lines where parts intersect.
 *
 *      |                  |          Neighbouring wall nodes a and b on either side of a feature
 *      a                  a          cut the corner. A feature node * is inserted where their
 *        `        ->      |          tangent planes meet, and wall faces are split through it.
 *     .    b---           *--b---
 *
 * Only nearest-point queries are used, so no feature line or intersection has to be computed. */
#include "mesh/octree/cut_mesh.h"

static const double FEATURE_COSINE = 0.94; /* 20 degrees */
static const double MIN_OFFSET = 0.03;     /* of a feature node from its edge, in edge lengths */

typedef struct {
    CutMesh *cut;
    const FacetTree *surface;
    PolyMesh *mesh;
    int first_wall_node, first_feature_node; /* among the nodes */
    Vec3 *normals;                           /* by wall node, into the flow */
    Vec3 *origins;     /* by wall node: a staircase node that projects to it */
    unsigned *sides;   /* by wall node: the sides of the root that it lies on */
    KeyMap edges;      /* wall edges along which the normal turns */
    int *feature_node; /* by edge: its feature node, or 0 */
} Features;

static int edges_of(const CutFace *face) { return face->count > 2 ? face->count : face->count - 1; }

static bool turns(const Features *features, int a, int b)
{
    const Vec3 *normal = features->normals - features->first_wall_node;
    return dot(normal[a], normal[b]) < FEATURE_COSINE;
}

static Status find_normals(Features *features, Arena *scratch, Run *run)
{
    const CutMesh *cut = features->cut;
    const Vec3 *nodes = features->mesh->nodes;
    const int first = features->first_wall_node, count = features->mesh->node_count - first;
    ALLOCATE(scratch, features->normals, count);
    ALLOCATE(scratch, features->origins, count);
    ALLOCATE(scratch, features->sides, count);
    for (int node = 0; node < first; ++node) {
        if (!cut->wall_node[node]) continue;
        const int wall_node = cut->wall_node[node];
        Vec3 *normal = &features->normals[wall_node - first];
        *normal = plus(*normal, unit(minus(nodes[node], nodes[wall_node])));
        features->origins[wall_node - first] = nodes[node];
        features->sides[wall_node - first] |= staircase_sides(cut->tree, &cut->staircase, node);
    }
    for (int wall_node = 0; wall_node < count; ++wall_node)
        features->normals[wall_node] = unit(features->normals[wall_node]);
    return FUDO_OK;
}

static Status list_edges(Features *features, Arena *scratch, Run *run)
{
    const Staircase *staircase = &features->cut->staircase;
    TRY(key_map_create(&features->edges, (size_t)features->cut->step_edge_count, scratch, run));
    for (const CutFace *face = staircase->faces; face < staircase->faces + staircase->face_count;
         ++face)
        for (int k = 0; is_step_face(face) && k < edges_of(face); ++k) {
            const int a = face->corner[k], b = face->corner[(k + 1) % face->count];
            if (turns(features, a, b) && features->edges.count < features->cut->step_edge_count)
                key_map_add(&features->edges, edge_key(a, b));
        }
    return FUDO_OK;
}

/* Intersects the two tangent planes, below the point of the step edge that is equidistant from
 * them. Rejects a point off the surface, as on a smooth curve, and one so deep in a wedge that its
 * cell would be a sliver. */
static bool find_feature_point(const Features *features, int edge, Vec3 *feature)
{
    const uint64_t key = features->edges.keys[edge];
    const int a = (int)(key >> 32), b = (int)(key & UINT32_MAX), first = features->first_wall_node;
    const Vec3 start = features->mesh->nodes[a], end = features->mesh->nodes[b];
    const Vec3 n_a = features->normals[a - first], n_b = features->normals[b - first];
    const Vec3 origin_a = features->origins[a - first], origin_b = features->origins[b - first];
    const double excess_a = fabs(dot(minus(origin_a, end), n_b) - distance(origin_a, start));
    const double excess_b = fabs(dot(minus(origin_b, start), n_a) - distance(origin_b, end));
    const Vec3 middle = between(start, end, excess_a / (excess_a + excess_b + 1e-300));
    const double c = dot(n_a, n_b), h_a = dot(minus(start, middle), n_a),
                 h_b = dot(minus(end, middle), n_b);
    const double length = distance(start, end);
    const Vec3 step =
        scaled(moved(scaled(n_a, h_a - c * h_b), n_b, h_b - c * h_a), 1 / (1 - c * c));
    if (!(norm(step) < 1.5 * length)) return false;

    const Vec3 target = plus(middle, step);
    *feature = project_to_surface(features->cut->tree, features->surface, target,
                                  features->sides[a - first] & features->sides[b - first]);
    const Facet chord = segment(start, end);
    const double offset = sqrt(facet_distance_squared(&chord, *feature));
    return offset > MIN_OFFSET * length && distance(*feature, target) < 0.3 * offset;
}

static int *feature_between(const Features *features, int a, int b)
{
    if (a < features->first_wall_node || b < features->first_wall_node || !turns(features, a, b))
        return NULL;
    const int edge = key_map_find(&features->edges, edge_key(a, b));
    return edge >= 0 && features->feature_node[edge] ? &features->feature_node[edge] : NULL;
}

static void drop_excess_features(const Features *features, const CutFace *face)
{
    for (int k = 0, count = face->count; k < edges_of(face); ++k) {
        int *feature =
            feature_between(features, face->corner[k], face->corner[(k + 1) % face->count]);
        if (feature && ++count > MOST_CORNERS) *feature = 0;
    }
}

static Status add_feature_nodes(Features *features, Arena *scratch, Run *run)
{
    const Staircase *staircase = &features->cut->staircase;
    PolyMesh *mesh = features->mesh;
    const int edges = features->edges.count;
    Vec3 *found;
    ALLOCATE(scratch, found, edges);
    ALLOCATE(scratch, features->feature_node, edges);
#pragma omp parallel for schedule(dynamic, 256)
    for (int edge = 0; edge < edges; ++edge)
        features->feature_node[edge] = find_feature_point(features, edge, &found[edge]);
    for (const CutFace *face = staircase->faces; face < staircase->faces + staircase->face_count;
         ++face)
        if (is_step_face(face)) drop_excess_features(features, face);
    RESIZE(&mesh->arena, mesh->nodes, mesh->node_count + edges);
    for (int edge = 0; edge < edges; ++edge)
        if (features->feature_node[edge])
            mesh->nodes[features->feature_node[edge] = mesh->node_count++] = found[edge];
    return FUDO_OK;
}

/* Returns whether the wall turns across the face. */
static bool insert_feature_nodes(const Features *features, CutFace *face)
{
    const CutFace original = *face;
    bool is_turning = false;
    face->count = 0;
    for (int k = 0; k < original.count; ++k) {
        const int a = original.corner[k], b = original.corner[(k + 1) % original.count];
        const int *feature = k < edges_of(&original) ? feature_between(features, a, b) : NULL;
        face->corner[face->count++] = a;
        if (feature) face->corner[face->count++] = *feature;
        is_turning |= is_step_face(&original) && turns(features, a, b);
    }
    return is_turning;
}

/* The sub-polygon with the corners `from` to `to`, inclusive. */
static CutFace piece_of(const CutFace *face, int from, int to)
{
    CutFace piece = {.sides = face->sides};
    for (int k = from; k <= to; ++k) piece.corner[piece.count++] = face->corner[k % face->count];
    return piece;
}

typedef struct {
    Vec3 area;
    double volume; /* estimated, between the face and the surface */
} Deviation;

static Deviation deviation_of(const Features *features, const CutFace *face)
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
    return (Deviation){area,
                       norm(area) * distance(mean, facet_tree_nearest(features->surface, mean))};
}

/* Splits a face between its two feature nodes, or else along the diagonal that most reduces its
 * deviation from the surface, if by over 60%. Returns the number of pieces. */
static int split_face(const Features *features, CutFace face, CutFace *pieces)
{
    pieces[0] = face;
    if (features->mesh->dim == 2 && face.count == 3) {
        pieces[0] = piece_of(&face, 0, 1), pieces[1] = piece_of(&face, 1, 2);
        return 2;
    }
    if (face.count < 4) return 1;
    int found[MOST_CORNERS], found_count = 0;
    for (int k = 0; k < face.count; ++k)
        if (face.corner[k] >= features->first_feature_node) found[found_count++] = k;
    if (found_count == 2 && found[1] - found[0] > 1 && found[1] - found[0] < face.count - 1) {
        pieces[0] = piece_of(&face, found[0], found[1]);
        pieces[1] = piece_of(&face, found[1], found[0] + face.count);
        return 2;
    }
    const Deviation whole = deviation_of(features, &face);
    const double area = norm(whole.area);
    if (whole.volume <= 0.01 * area * sqrt(area)) return 1;
    const double tolerance = 1e-6 * whole.volume; /* so that round-off breaks no tie */
    CutFace best[2] = {{.count = 0}};
    double least = 0.4 * whole.volume;
    for (int i = 0; i < face.count; ++i)
        for (int j = i + 2; j < face.count - (i == 0); ++j) {
            const CutFace one = piece_of(&face, i, j), other = piece_of(&face, j, i + face.count);
            const Deviation a = deviation_of(features, &one), b = deviation_of(features, &other);
            const bool folds = lesser(dot(a.area, whole.area), dot(b.area, whole.area)) < 0;
            if (a.volume + b.volume < least - tolerance && (found_count || !folds))
                least = a.volume + b.volume, best[0] = one, best[1] = other;
        }
    if (!best[0].count) return 1;
    const int count = split_face(features, best[0], pieces);
    return count + split_face(features, best[1], pieces + count);
}

static Status split_faces(const Features *features, Arena *scratch, Run *run)
{
    enum { MOST_PIECES = MOST_CORNERS - 2 };
    CutMesh *cut = features->cut;
    CutFace *faces = cut->staircase.faces, (*pieces)[MOST_PIECES];
    int *turning = NULL, count = 0, total = cut->added_count;
    for (int f = 0; f < cut->added_count && features->mesh->dim == 3; ++f)
        insert_feature_nodes(features, &cut->added[f]);
    for (int f = 0; f < cut->staircase.face_count; ++f)
        if (is_step_face(&faces[f]) && insert_feature_nodes(features, &faces[f])) {
            MAKE_ROOM(scratch, turning, count);
            turning[count++] = f;
        }
    ALLOCATE(scratch, pieces, count);
#pragma omp parallel for schedule(dynamic, 64) reduction(+ : total)
    for (int i = 0; i < count; ++i) total += split_face(features, faces[turning[i]], pieces[i]) - 1;
    RESIZE(scratch, cut->added, total);
    for (int i = 0; i < count; ++i) {
        faces[turning[i]] = pieces[i][0];
        for (int k = 1; k < MOST_PIECES && pieces[i][k].count; ++k)
            cut->added[cut->added_count++] = pieces[i][k];
    }
    return FUDO_OK;
}

Status snap_to_features(CutMesh *cut, const FacetTree *surface, PolyMesh *mesh, Arena *scratch,
                        Run *run)
{
    Features features = {cut, surface, mesh, cut->staircase.nodes.count,
                         .first_feature_node = mesh->node_count};
    TRY(find_normals(&features, scratch, run));
    TRY(list_edges(&features, scratch, run));
    TRY(add_feature_nodes(&features, scratch, run));
    return split_faces(&features, scratch, run);
}
