#include "report/scene.h"

#include "core/key_map.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

enum { STEPS = 65535, LEVELS = 4095, SLICES = 7, MOST_CORNERS = 64 };

#define POLYGONS_ID "polygons-"

/* Polygons whose corners are rounded to a lattice in a box, and merged where they then meet. */
typedef struct {
    Box box;
    int grain; /* of the lattice, in steps of the box's longest side */
    KeyMap nodes;
    int count, corner_count;
    uint8_t *sizes;
    int *corners, *items; /* the latter: the face or the cell of each */
    Arena arena;
} Polygons;

static Status polygons_create(Polygons *all, Box box, int count, size_t corners, Run *run)
{
    *all = (Polygons){.box = box, .grain = 1};
    ALLOCATE(&all->arena, all->sizes, count);
    ALLOCATE(&all->arena, all->items, count);
    ALLOCATE(&all->arena, all->corners, corners);
    return key_map_create(&all->nodes, corners, &all->arena, run);
}

/* A corner outside the box moves on to it. */
static void add_polygon(Polygons *all, const Vec3 *corners, int count, int item)
{
    const double per_length = STEPS / longest_side(all->box) / all->grain;
    uint64_t keys[MOST_CORNERS];
    int size = 0;
    for (int k = 0; k < count; ++k) {
        uint64_t key = 0;
        for (int d = 0; d < 3; ++d) {
            const double at = clamped(corners[k].at[d], all->box.low.at[d], all->box.high.at[d]);
            key |=
                (uint64_t)lesser(round((at - all->box.low.at[d]) * per_length) * all->grain, STEPS)
                << 16 * d;
        }
        if (!size || (key != keys[size - 1] && key != keys[0])) keys[size++] = key;
    }
    if (size < 3) return;
    for (int k = 0; k < size; ++k)
        all->corners[all->corner_count++] = key_map_add(&all->nodes, keys[k]);
    all->sizes[all->count] = (uint8_t)size, all->items[all->count++] = item;
}

/* The lattice on which so much area has about that many polygons. */
static int grain_for(Box box, double area, int polygons)
{
    return (int)ceil(1.2 * STEPS * sqrt(area / polygons) / longest_side(box));
}

static Box wall_bounds(const Scene *scene)
{
    const PolyMesh *mesh = scene->walls;
    Box box = empty_box();
    for (int face = mesh->patches[scene->first_patch].first; face < mesh->face_count; ++face)
        for (int k = 0; is_wall(mesh, face) && k < group_size(&mesh->corners, face); ++k)
            box = box_with(box, mesh->nodes[group_items(&mesh->corners, face)[k]]);
    return box;
}

static Status gather_wall(const Scene *scene, Box box, Polygons *all, Run *run)
{
    const PolyMesh *mesh = scene->walls;
    const int first = mesh->patches[scene->first_patch].first;
    int count = 0;
    double area = 0;
    TRY(polygons_create(all, box, mesh->face_count - first,
                        mesh->corners.start[mesh->face_count] - mesh->corners.start[first], run));
    for (int face = first; face < mesh->face_count; ++face)
        if (is_wall(mesh, face)) ++count, area += norm(mesh->face_area[face]);
    if (count > scene->most_polygons) all->grain = grain_for(box, area, scene->most_polygons);
    for (int face = first; face < mesh->face_count; ++face) {
        Vec3 corners[MOST_CORNERS];
        const int size = (int)lesser(group_size(&mesh->corners, face), MOST_CORNERS);
        for (int k = 0; k < size; ++k)
            corners[k] = mesh->nodes[group_items(&mesh->corners, face)[k]];
        if (is_wall(mesh, face)) add_polygon(all, corners, size, face);
    }
    return FUDO_OK;
}

typedef struct {
    int axis;
    double at;
} Slice;

/* A face that a slice cuts, and the cell on one side of it. */
typedef struct {
    double cell; /* first, to sort by */
    int face;
} CutFace;

typedef struct {
    double angle;
    Vec3 at;
} Corner;

/* Where the edges of one cell's faces cross the slice, in order round their mean. */
static int cut_through(const PolyMesh *mesh, Slice slice, const CutFace *faces, int face_count,
                       Vec3 *ring)
{
    Corner corners[MOST_CORNERS];
    Vec3 sum = {0};
    int count = 0;
    for (const CutFace *cut = faces; cut < faces + face_count; ++cut) {
        const int size = group_size(&mesh->corners, cut->face),
                  *nodes = group_items(&mesh->corners, cut->face);
        /* Each edge of a cell runs up in one of its two faces. */
        const bool is_left = mesh->sides[cut->face].left == (int)cut->cell;
        for (int k = 0; k < size && count < MOST_CORNERS; ++k) {
            const int next = k + 1 < size ? k + 1 : 0;
            const Vec3 a = mesh->nodes[nodes[is_left ? k : next]],
                       b = mesh->nodes[nodes[is_left ? next : k]];
            const double from = a.at[slice.axis] - slice.at, to = b.at[slice.axis] - slice.at;
            if (from <= 0 && to > 0)
                sum = plus(sum, corners[count++].at = between(a, b, from / (from - to)));
        }
    }
    for (int k = 0; k < count; ++k) {
        const Vec3 off = moved(corners[k].at, sum, -1.0 / count);
        corners[k].angle = atan2(off.at[(slice.axis + 1) % 3], off.at[(slice.axis + 2) % 3]);
    }
    qsort(corners, count, sizeof *corners, ascending);
    for (int k = 0; k < count; ++k) ring[k] = corners[k].at;
    return count;
}

/* `cutting` has a bit for each slice that cuts each face. */
static Status gather_slice(const Scene *scene, Box window, Slice slice, const uint8_t *cutting,
                           int bit, Polygons *all, Run *run)
{
    SCRATCH(scratch);
    const PolyMesh *mesh = scene->mesh;
    CutFace *faces;
    size_t count = 0, corners = 0;
    for (int face = 0; face < mesh->face_count; ++face) count += cutting[face] >> bit & 1;
    ALLOCATE(&scratch, faces, 2 * count);
    count = 0;
    for (int face = 0; face < mesh->face_count; ++face) {
        if (!(cutting[face] >> bit & 1)) continue;
        corners += group_size(&mesh->corners, face);
        faces[count++] = (CutFace){mesh->sides[face].left, face};
        if (face < mesh->inner_count) faces[count++] = (CutFace){mesh->sides[face].right, face};
    }
    qsort(faces, count, sizeof *faces, ascending);
    window.low.at[slice.axis] = window.high.at[slice.axis] = slice.at;
    TRY(polygons_create(all, window, (int)count, corners, run));
    if (count > 2 * (size_t)scene->most_polygons) all->grain = STEPS / 2000;
    for (size_t first = 0, past = 0; first < count; first = past) {
        Vec3 ring[MOST_CORNERS];
        Box box = empty_box();
        while (past < count && faces[past].cell == faces[first].cell) ++past;
        const int size = cut_through(mesh, slice, faces + first, (int)(past - first), ring);
        bool is_inside = true;
        for (int k = 0; k < size; ++k) box = box_with(box, ring[k]);
        for (int d = 0; d < 3; ++d)
            is_inside &= d == slice.axis ||
                         (box.low.at[d] < window.high.at[d] && box.high.at[d] > window.low.at[d]);
        if (is_inside) add_polygon(all, ring, size, (int)faces[first].cell);
    }
    return FUDO_OK;
}

static Status find_cut_faces(const PolyMesh *mesh, const Slice *slices, uint8_t **cutting,
                             Arena *arena, Run *run)
{
    uint8_t *beyond; /* by node, likewise */
    ALLOCATE(arena, beyond, mesh->node_count);
    ALLOCATE(arena, *cutting, mesh->face_count);
#pragma omp parallel for
    for (int n = 0; n < mesh->node_count; ++n)
        for (int s = 0; s < SLICES; ++s)
            beyond[n] |= (mesh->nodes[n].at[slices[s].axis] > slices[s].at) << s;
#pragma omp parallel for
    for (int face = 0; face < mesh->face_count; ++face) {
        const int *nodes = group_items(&mesh->corners, face);
        for (int k = 1; k < group_size(&mesh->corners, face); ++k)
            (*cutting)[face] |= beyond[nodes[k]] ^ beyond[nodes[0]];
    }
    return FUDO_OK;
}

/* Each node and each corner is its difference from the one before, which deflates well. */
static json_t *polygons_data(Polygons *all)
{
    const int count = all->nodes.count;
    uint16_t *nodes = arena_allocate(&all->arena, 3 * (size_t)count, sizeof *nodes);
    for (int d = 0; d < 3 && nodes; ++d)
        for (int n = 0; n < count; ++n)
            nodes[(size_t)d * count + n] = (uint16_t)((all->nodes.keys[n] >> 16 * d) -
                                                      (n ? all->nodes.keys[n - 1] >> 16 * d : 0));
    for (int k = all->corner_count - 1; k > 0; --k) all->corners[k] -= all->corners[k - 1];
    const Vec3 low = all->box.low;
    return json_pack("{s[fff] sf so so so}", "origin", low.x, low.y, low.z, "step",
                     longest_side(all->box) / STEPS, "nodes",
                     nodes ? packed(nodes, 3 * (size_t)count, sizeof *nodes) : NULL, "sizes",
                     packed(all->sizes, all->count, 1), "corners",
                     packed(all->corners, all->corner_count, sizeof *all->corners));
}

static json_t *field_data(const Scene *scene, const SceneField *field, const Polygons *all)
{
    SCRATCH(scratch);
    double low = INFINITY, high = -INFINITY,
           *values = arena_allocate(&scratch, all->count, sizeof *values);
    uint16_t *levels = arena_allocate(&scratch, all->count, sizeof *levels);
    if (!values || !levels) return NULL;
    for (int p = 0; p < all->count; ++p) {
        values[p] = field->value(scene->source, all->items[p]);
        if (isfinite(values[p])) low = lesser(low, values[p]), high = greater(high, values[p]);
    }
    for (int p = 0; p < all->count; ++p)
        if (high > low && isfinite(values[p]))
            levels[p] = (uint16_t)lround(LEVELS * (values[p] - low) / (high - low));
    return json_pack("{ss sf sf so}", "label", field->label, "low", low, "step",
                     (high - low) / LEVELS, "levels", packed(levels, all->count, sizeof *levels));
}

/* The wall or a slice: what it adds to the scene, and its polygons, which other scenes may share.
 */
typedef struct {
    json_t *data, *polygons;
    char id[32];
} Layer;

static Status describe_layer(const Scene *scene, Polygons *all, const SceneField *fields,
                             Layer *layer, Run *run)
{
    if (!all->count) return FUDO_OK;
    json_t *list = json_array();
    for (; fields && fields->label; ++fields)
        json_array_append_new(list, field_data(scene, fields, all));
    uLong key = crc32_z(0, (const Bytef *)&all->box, sizeof all->box);
    key = crc32_z(key, (const Bytef *)all->nodes.keys, all->nodes.count * sizeof(uint64_t));
    snprintf(layer->id, sizeof layer->id, POLYGONS_ID "%08lx%08x", key, all->corner_count);
    NEED(layer->data = json_pack("{ss sb so}", "polygons", layer->id, "coarsened", all->grain > 1,
                                 "fields", list));
    NEED(layer->polygons = polygons_data(all));
    return FUDO_OK;
}

/* Off round numbers, where an octree has its faces. */
static void place_slices(const Scene *scene, Box body, Slice slices[SLICES])
{
    const Vec3 size = box_size(body);
    const double root = scene->is_half_model ? scene->symmetry_y : box_centre(body).y,
                 tip = root - body.low.y > 2 * (body.high.y - root) ? body.low.y : body.high.y;
    const Slice placed[SLICES] = {
        {1, root + 0.0013 * (tip - root)},  {1, root + 0.4501 * (tip - root)},
        {1, root + 0.8501 * (tip - root)},  {0, body.low.x + 0.6001 * size.x},
        {0, body.high.x + 0.0501 * size.x}, {0, body.high.x + 0.4001 * size.x},
        {2, body.low.z + 0.4001 * size.z}};
    memcpy(slices, placed, sizeof placed);
}

static Status make_layers(const Scene *scene, Box body, Layer layers[1 + SLICES], Run *run)
{
    SCRATCH(scratch);
    Slice slices[SLICES];
    uint8_t *cutting = NULL;
    const double length = box_size(body).x, margin = 0.3 * length;
    const Box window = {minus(body.low, vec3(margin, margin, margin)),
                        plus(body.high, vec3(0.7 * length, margin, margin))};
    bool has_failed = false;
    place_slices(scene, body, slices);
    if (scene->cell_fields) TRY(find_cut_faces(scene->mesh, slices, &cutting, &scratch, run));
#pragma omp parallel for schedule(dynamic) reduction(|| : has_failed)
    for (int l = 0; l <= (cutting ? SLICES : 0); ++l) {
        Polygons all = {0};
        Run silent = {0};
        has_failed = has_failed ||
                     (l ? gather_slice(scene, window, slices[l - 1], cutting, l - 1, &all, &silent)
                        : gather_wall(scene, body, &all, &silent)) != FUDO_OK ||
                     describe_layer(scene, &all, l ? scene->cell_fields : scene->wall_fields,
                                    &layers[l], &silent) != FUDO_OK;
        if (l) json_object_set_new(layers[l].data, "axis", json_integer(slices[l - 1].axis));
        arena_free(&all.arena);
    }
    NEED(!has_failed);
    return FUDO_OK;
}

Status draw_scene(FILE *page, const Scene *scene, Run *run)
{
    Layer layers[1 + SLICES] = {0};
    const Box body = wall_bounds(scene);
    if (!(longest_side(body) > 0)) return FUDO_OK;
    const Status status = make_layers(scene, body, layers, run);
    json_t *slices = json_array(), *axes = json_array();
    for (int l = 0; l <= SLICES; ++l) {
        if (layers[l].polygons) put_data(page, layers[l].id, layers[l].polygons);
        if (l) json_array_append_new(slices, layers[l].data);
    }
    for (int d = 0; d < 3; ++d) {
        const Vec3 along = to_drawing(scene->axes, axis_vector(d));
        json_array_append_new(axes, json_pack("[fff]", along.x, along.y, along.z));
    }
    put_figure(page, "scene",
               scene->wall_fields ? "The wall, and slices of the flow" : "The mesh of the wall",
               json_pack("{so so so so*}", "wall", layers->data, "slices", slices, "axes", axes,
                         "symmetry", scene->is_half_model ? json_real(scene->symmetry_y) : NULL));
    return status;
}

Status put_without_repeats(FILE *page, const char *text, size_t size, Run *run)
{
    static const char START[] = "<script id=\"" POLYGONS_ID;
    SCRATCH(scratch);
    KeyMap written;
    const char *const end = text + size;
    TRY(key_map_create(&written, 1 + size / 100, &scratch, run));
    for (const char *line; (line = memmem(text, end - text, START, strlen(START)));) {
        const char *past = memchr(line, '\n', end - line);
        const int count = written.count;
        if (!past) break;
        const bool is_new =
            key_map_add(&written, strtoull(line + strlen(START), NULL, 16)) == count;
        fwrite(text, 1, (is_new ? past : line) - text, page);
        text = past;
    }
    fwrite(text, 1, end - text, page);
    return FUDO_OK;
}
