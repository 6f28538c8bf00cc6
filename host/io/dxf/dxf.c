/* What a drawing shows: the entities of model space on the chosen layers, with each block in the
 * places where it is inserted. */
#include "core/limits.h"
#include "io/dxf/curves.h"
#include "io/text/text.h"

enum { X_SCALE = 41, COLUMN_SPACING = 44, ROW_SPACING = 45, ROTATION = 50 };
enum { INVISIBLE = 60, COLOUR = 62, PAPER_SPACE = 67, COLUMNS = 70, ROWS = 71 };
enum { FROZEN = 1, EXTERNAL = 4 }; /* flags of a layer and of a block */
enum { DEEPEST_INSERT = 32, MOST_ENTITIES = 500000, MOST_POINTS = 1000000 };

typedef struct {
    int count;
    struct {
        const Group *record;
    } * at;
} Records;

/* Counts by name, for a message. The last row takes the rest. */
typedef struct {
    int rows, counts[12];
    const char *prefixes[12], *names[12];
} Tally;

typedef struct {
    const char *path;
    Layers chosen;
    Records layers, blocks;
    Curve *curves;
    int curve_count, point_count, entity_count;
    Tally used, skipped, unread; /* by layer; notes and what is off; geometry of other kinds */
    Arena *arena;
} Reader;

/* What an entity takes from the inserts that it lies in. */
typedef struct {
    Transform transform;
    const char *layer; /* stands for layer 0 */
    bool is_chosen;
    int depth;
} Insertion;

static Status count_in(Tally *tally, const char *prefix, const char *name)
{
    int row = 0;
    while (row < tally->rows &&
           (strcmp(tally->prefixes[row], prefix) != 0 || strcmp(tally->names[row], name) != 0))
        ++row;
    if (row >= COUNT_OF(tally->names) - 1)
        row = COUNT_OF(tally->names) - 1, prefix = "", name = "others";
    if (row == tally->rows) tally->prefixes[row] = prefix, tally->names[tally->rows++] = name;
    ++tally->counts[row];
    return FUDO_OK;
}

static const char *tally_text(const Tally *tally, Arena *arena)
{
    const char *text = "";
    for (int row = 0; text && row < tally->rows; ++row)
        text = arena_print(arena, "%s%s%d %s%.40s", text, row ? ", " : "", tally->counts[row],
                           tally->prefixes[row], tally->names[row]);
    text = text ? as_utf8(arena, text) : NULL;
    return text && *text ? text : "nothing";
}

static const Group *named(const Records *records, const char *name)
{
    for (int k = 0; k < records->count; ++k)
        if (!strcasecmp(text_of(records->at[k].record, NAME, ""), name))
            return records->at[k].record;
    return NULL;
}

/* The next name of a list, and its length in *length; moves past it. */
static const char *next_name(const char **list, size_t *length)
{
    const char *name = *list + strspn(*list, ", ");
    *length = strcspn(name, ",");
    *list = name + *length;
    return *length ? name : NULL;
}

static bool is_in(const char *list, const char *layer)
{
    size_t length;
    for (const char *name; list && (name = next_name(&list, &length));)
        if (length == strlen(layer) && !strncasecmp(name, layer, length)) return true;
    return false;
}

static Status add_entities(Reader *reader, const Group *entity, const Insertion *outer, Run *run);

/* A point of the block is taken from the block's base, scaled, moved to its place in the array,
 * rotated, and moved to the insertion point, all in the insert's own axes. */
static Status add_insert(Reader *reader, const Group *insert, const Insertion *outer,
                         Insertion inner, Run *run)
{
    const char *name = text_of(insert, NAME, "");
    const Group *block = named(&reader->blocks, name);
    if (!block || integer_of(block, FLAGS) & EXTERNAL)
        return count_in(&reader->unread, "INSERT of the missing block ", name);
    if (++inner.depth > DEEPEST_INSERT)
        return BAD_INPUT(run, "%s:%d: the block \"%.60s\" is inserted in itself", reader->path,
                         insert->line, name);
    TRY(check_numbers(block, reader->path, run));
    Transform axes = object_axes(insert), linear = outer->transform;
    linear.origin = vec3(0, 0, 0);
    for (int d = 0; d < 3; ++d) axes.along[d] = transformed(&linear, axes.along[d]);
    axes.origin = outer->transform.origin;
    const double angle = radians(number_of(insert, ROTATION, 0));
    const Vec3 turned[] = {moved(scaled(axes.along[0], cos(angle)), axes.along[1], sin(angle)),
                           moved(scaled(axes.along[1], cos(angle)), axes.along[0], -sin(angle)),
                           axes.along[2]};
    Vec3 origin = transformed(&axes, point_of(insert, POINT_1));
    for (int d = 0; d < 3; ++d) {
        inner.transform.along[d] = scaled(turned[d], number_of(insert, X_SCALE + d, 1));
        origin = moved(origin, inner.transform.along[d], -point_of(block, POINT_1).at[d]);
    }
    for (int row = 0; row < greater(1, integer_of(insert, ROWS)); ++row)
        for (int column = 0; column < greater(1, integer_of(insert, COLUMNS)); ++column) {
            inner.transform.origin =
                moved(moved(origin, turned[0], column * number_of(insert, COLUMN_SPACING, 0)),
                      turned[1], row * number_of(insert, ROW_SPACING, 0));
            TRY(add_entities(reader, next_record(block), &inner, run));
        }
    return FUDO_OK;
}

static Status add_curve(Reader *reader, const Group *entity, const Insertion *place, Run *run)
{
    Curve curve = {.path.layer = place->layer};
    Outline *path = &curve.path;
    TRY(read_curve(entity, reader->path, &curve, reader->arena, run));
    if (path->count < 2) return count_in(&reader->unread, "", entity->text);
    for (Vec3 *point = path->points; point < path->points + path->count; ++point) {
        *point = transformed(&place->transform, *point);
        if (!(squared(*point) < 1e62))
            return BAD_INPUT(run, "%s:%d: this %s has a point that is not finite", reader->path,
                             entity->line, entity->text);
    }
    curve.is_closed |= path->count > 3 && distance(path->points[0], path->points[path->count - 1]) <
                                              1e-9 * longest_side(outline_bounds(path));
    reader->point_count += path->count;
    TRY(check_limit(reader->point_count, MOST_POINTS, "points on curves", reader->path, run));
    MAKE_ROOM(reader->arena, reader->curves, reader->curve_count);
    reader->curves[reader->curve_count++] = curve;
    return count_in(&reader->used, "on layer ", place->layer);
}

/* A frozen layer hides an insert whole. One that is only off hides what the block has on layer 0.
 * A layer that is asked for by name is shown. */
static Status add_entity(Reader *reader, const Group *entity, const Insertion *outer, Run *run)
{
    const char *type = entity->text;
    if (is_listed(type, strlen(type), "VERTEX SEQEND")) return FUDO_OK;
    if (integer_of(entity, PAPER_SPACE) == 1)
        return count_in(&reader->skipped, "in paper space", "");
    if (integer_of(entity, INVISIBLE) == 1) return count_in(&reader->skipped, "invisible", "");
    Insertion place = *outer;
    const char *own = text_of(entity, LAYER, "0");
    if (strcmp(own, "0") != 0) place.layer = own;
    const Group *layer = named(&reader->layers, place.layer);
    const bool is_insert = is_type(entity, "INSERT"),
               is_named = is_in(reader->chosen.only, place.layer);
    place.is_chosen |= is_named;
    if (layer && !is_named &&
        (integer_of(layer, FLAGS) & FROZEN || (!is_insert && integer_of(layer, COLOUR) < 0)))
        return count_in(&reader->skipped, "on the hidden layer ", place.layer);
    if (is_in(reader->chosen.except, place.layer) || (!is_insert && !place.is_chosen))
        return count_in(&reader->skipped, "on layer ", place.layer);
    if (is_listed(type, strlen(type),
                  "TEXT MTEXT ATTRIB ATTDEF DIMENSION ARC_DIMENSION LEADER MLEADER MULTILEADER "
                  "TOLERANCE POINT VIEWPORT XLINE RAY HATCH IMAGE WIPEOUT ACAD_TABLE"))
        return count_in(&reader->skipped, "", type);
    if (!is_listed(type, strlen(type), "INSERT LINE ARC CIRCLE ELLIPSE SPLINE POLYLINE LWPOLYLINE"))
        return count_in(&reader->unread, "", type);
    TRY(check_numbers(entity, reader->path, run));
    return is_insert ? add_insert(reader, entity, outer, place, run)
                     : add_curve(reader, entity, &place, run);
}

static Status add_entities(Reader *reader, const Group *entity, const Insertion *outer, Run *run)
{
    for (;; entity = next_record(entity)) {
        TRY(check_limit(++reader->entity_count, MOST_ENTITIES, "entities", reader->path, run));
        if (is_type(entity, "ENDSEC") || is_type(entity, "ENDBLK")) return FUDO_OK;
        if (is_type(entity, "EOF"))
            return BAD_INPUT(run, "%s:%d: the drawing is cut short before the end of its entities",
                             reader->path, entity->line);
        TRY(add_entity(reader, entity, outer, run));
    }
}

static void read_unit(const Group *header, const char **unit)
{
    static const char *const SYMBOLS[] = {NULL,  "in",  "ft", "mi",       "mm", "cm", "m", "km",
                                          "uin", "mil", "yd", "angstrom", "nm", "um", "dm"};
    for (const Group *group = header + 1; group->code != TYPE; ++group)
        if (group->code == VARIABLE && is_type(group, "$INSUNITS") && group[1].number >= 1)
            *unit =
                group[1].number < COUNT_OF(SYMBOLS) ? SYMBOLS[(int)group[1].number] : "a rare unit";
}

static Status add_model_space(Reader *reader, const Group *record, const char **unit, Run *run)
{
    const Group *entities = NULL;
    for (; !is_type(record, "EOF"); record = next_record(record)) {
        const char *section = is_type(record, "SECTION") ? text_of(record, NAME, "") : "";
        if (!strcasecmp(section, "HEADER")) read_unit(record, unit);
        if (!strcasecmp(section, "ENTITIES")) entities = next_record(record);
        Records *list = is_type(record, "LAYER")   ? &reader->layers
                        : is_type(record, "BLOCK") ? &reader->blocks
                                                   : NULL;
        if (!list) continue;
        MAKE_ROOM(reader->arena, list->at, list->count);
        list->at[list->count++].record = record;
    }
    const Insertion world = {{.along = {axis_vector(0), axis_vector(1), axis_vector(2)}},
                             "0",
                             .is_chosen = !reader->chosen.only};
    return add_entities(reader, entities ? entities : record, &world, run);
}

/* A misspelt name would lose its curves in silence. */
static Status check_layer_names(const Reader *reader, const Group *records, Run *run)
{
    size_t length;
    const char *list = reader->chosen.only;
    for (const char *name; list && (name = next_name(&list, &length));) {
        const Group *record = records;
        for (; !is_type(record, "EOF"); record = next_record(record)) {
            const char *layer = text_of(record, LAYER, "0");
            if (length == strlen(layer) && !strncasecmp(name, layer, length)) break;
        }
        if (is_type(record, "EOF"))
            return BAD_INPUT(
                run, "%s: %s: nothing is on a layer \"%.*s\"; the drawing has %s", reader->path,
                reader->chosen.option, (int)length, name,
                tally_text(reader->skipped.rows ? &reader->skipped : &reader->used, reader->arena));
    }
    return FUDO_OK;
}

/* A section cut from a 3-D model may stand upright, with z up. */
static void flatten(Reader *reader, Run *run)
{
    Box box = empty_box();
    for (const Curve *curve = reader->curves; curve < reader->curves + reader->curve_count; ++curve)
        for (int i = 0; i < curve->path.count; ++i) box = box_with(box, curve->path.points[i]);
    const Vec3 size = box_size(box);
    const double flat = 1e-6 * longest_side(box);
    const int up = size.z > flat && lesser(size.x, size.y) < flat ? 2 : 1,
              along = up == 2 && size.x < flat;
    if (up == 2)
        run_say(run, FUDO_NOTE, "%s lies in the plane of %c and z, which are taken as x and y",
                reader->path, "xy"[along]);
    else if (size.z > flat)
        run_say(run, FUDO_WARNING, "%s is not flat: z runs from %g to %g, and is left out",
                reader->path, box.low.z, box.high.z);
    for (const Curve *curve = reader->curves; curve < reader->curves + reader->curve_count; ++curve)
        for (Vec3 *at = curve->path.points; at < curve->path.points + curve->path.count; ++at)
            *at = vec3(at->at[along], at->at[up], 0);
}

/* The share of its bounds that an outline fills: 1 for an upright rectangle. */
static double fullness(const Outline *outline)
{
    return outline_area(outline) / box_area(outline_bounds(outline));
}

/* A rectangle round other outlines is a frame or a box girder. Another layer points to a frame,
 * unless they are a girder's cells: nearly rectangles themselves, and over half of its area. */
static Status check_frame(const Reader *reader, const Outline *outer, const Outlines *outlines,
                          Run *run)
{
    if (fullness(outer) < 0.99) return FUDO_OK;
    const Outline *foreign = NULL;
    int count = 0;
    double area = 0;
    bool are_boxes = true;
    for (const Outline *inner = outlines->at; inner < outlines->at + outlines->count; ++inner) {
        if (outline_area(inner) > 0.999 * outline_area(outer) || !outline_encloses(outer, inner))
            continue;
        ++count;
        if (!strcasecmp(inner->layer, outer->layer)) continue;
        area += outline_area(inner), are_boxes &= fullness(inner) > 0.9;
        if (!foreign || outline_area(inner) > outline_area(foreign)) foreign = inner;
    }
    if (foreign && !reader->chosen.only && !(are_boxes && area > 0.5 * outline_area(outer)))
        return BAD_INPUT(run,
                         "%s:%d: the rectangle on layer %s may be a frame round the outline on "
                         "layer %s; give the body's %s",
                         reader->path, outer->lines[0], outer->layer, foreign->layer,
                         reader->chosen.option);
    const Vec3 size = box_size(outline_bounds(outer));
    if (count)
        run_say(run, FUDO_WARNING,
                "%s:%d: this rectangle of %g by %g is taken as the body, without the %d outline%s "
                "in it; if it is a frame, delete it, or give the body a %s of its own",
                reader->path, outer->lines[0], size.x, size.y, count, count == 1 ? "" : "s",
                reader->chosen.option);
    return FUDO_OK;
}

/* No air reaches an outline that lies in another, as a cell or a duct does. */
static Status drop_inner(const Reader *reader, Outlines *outlines, Run *run)
{
    bool *is_inner;
    Box *boxes;
    ALLOCATE(reader->arena, is_inner, outlines->count);
    ALLOCATE(reader->arena, boxes, outlines->count);
    for (int k = 0; k < outlines->count; ++k) boxes[k] = outline_bounds(&outlines->at[k]);
    for (int k = outlines->count - 1; k >= 0; --k)
        for (int j = 0; j < outlines->count && !is_inner[k]; ++j)
            is_inner[k] = j != k && !is_inner[j] &&
                          distance_to_box(boxes[j], box_centre(boxes[k])) <= 0 &&
                          outline_encloses(&outlines->at[j], &outlines->at[k]);
    for (int k = 0; k < outlines->count; ++k)
        if (!is_inner[k]) TRY(check_frame(reader, &outlines->at[k], outlines, run));
    const int count = outlines->count;
    outlines->count = 0;
    for (int k = 0; k < count; ++k)
        if (!is_inner[k]) outlines->at[outlines->count++] = outlines->at[k];
    if (outlines->count < count)
        run_say(run, FUDO_NOTE, "%s: outlines inside another, as cells are, are not used: %d",
                reader->path, count - outlines->count);
    return FUDO_OK;
}

Status dxf_read(FileBytes *bytes, const Layers *layers, Outlines *outlines, const char **unit,
                Arena *arena, Run *run)
{
    SCRATCH(scratch);
    Reader reader = {bytes->path, *layers, .arena = &scratch};
    const Group *records;
    if (!layers->option) reader.chosen.option = "--layer";
    TRY(dxf_records(bytes, &records, &scratch, run));
    TRY(add_model_space(&reader, records, unit, run));
    TRY(check_layer_names(&reader, records, run));
    const char *skipped = tally_text(&reader.skipped, &scratch);
    if (reader.unread.rows)
        run_say(run, FUDO_WARNING,
                "%s: not read: %s; explode into curves what belongs to the outline", reader.path,
                tally_text(&reader.unread, &scratch));
    if (reader.curve_count) {
        run_say(run, FUDO_NOTE, "%s: curves: %s%s%s", reader.path,
                tally_text(&reader.used, &scratch), reader.skipped.rows ? "; not used: " : "",
                reader.skipped.rows ? skipped : "");
        flatten(&reader, run);
        TRY(chain_curves(reader.curves, reader.curve_count, reader.path, &reader.chosen, outlines,
                         arena, run));
    }
    if (!outlines->count)
        return BAD_INPUT(run, "%s: the drawing shows no outline%s%s", reader.path,
                         reader.skipped.rows
                             ? "; choose a layer by name, or draw one in model space. Not used: "
                             : "",
                         reader.skipped.rows ? skipped : "");
    for (int k = 0; k < outlines->count; ++k)
        NEED(outlines->at[k].layer = as_utf8(arena, outlines->at[k].layer));
    return drop_inner(&reader, outlines, run);
}
