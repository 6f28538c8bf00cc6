#include "geometry/planform.h"

#include <stdlib.h>

/* Pieces that are nearer than this share of the longer one are one. */
static const double SLOT = 0.08;

/* In chords: as far as a deflected flap reaches from its wing, and as a nacelle does. */
static const double MARGIN = 0.25, NACELLE_MARGIN = 1;

/* An edge that is swept by over 80 degrees is the side of a body. */
static const double MOST_SLOPE = 5.7;

/* A wing's section is thinner than these shares of its chord, and of its distance from the root. */
static const double MOST_THICKNESS = 0.35, MOST_DEPTH = 0.6;

static void join_pieces(Section *section)
{
    for (int a = 0; a < section->count; ++a)
        for (int b = a + 1; b < section->count; ++b) {
            Box *one = &section->pieces[a], *other = &section->pieces[b];
            if (gap_between_boxes(*one, *other) >
                SLOT * greater(box_size(*one).x, box_size(*other).x))
                continue;
            *one = box_union(*one, *other);
            *other = section->pieces[--section->count];
            b = a;
        }
}

/* Sorted from the front, a segment mostly touches one before it. */
static void gather_pieces(Box *segments, int count, Section *section)
{
    qsort(segments, count, sizeof *segments, ascending);
    section->count = 0;
    for (const Box *segment = segments; segment < segments + count; ++segment) {
        Box *nearest = NULL;
        double least = INFINITY;
        for (Box *piece = section->pieces; piece < section->pieces + section->count; ++piece)
            if (gap_between_boxes(*piece, *segment) < least)
                nearest = piece, least = gap_between_boxes(*piece, *segment);
        if (nearest && (least <= SLOT * box_size(*nearest).x || section->count == MOST_PIECES))
            *nearest = box_union(*nearest, *segment);
        else
            section->pieces[section->count++] = *segment;
    }
    join_pieces(section);
    qsort(section->pieces, section->count, sizeof *section->pieces, ascending);
}

/* The strips whose middles a facet reaches. */
static void strips_of(const Sections *sections, const Facet *facet, int *first, int *past)
{
    double low = INFINITY, high = -INFINITY;
    for (int k = 0; k < 3; ++k) {
        const double at = (facet->corner[k].at[sections->axis] - sections->root) /
                              (sections->tip - sections->root) * STRIPS -
                          0.5;
        low = lesser(low, at), high = greater(high, at);
    }
    *first = (int)ceil(clamped(low, 0, STRIPS)), *past = (int)ceil(clamped(high, 0, STRIPS));
}

static Box cut_facet(const Facet *facet, int axis, double at)
{
    Box cut = empty_box();
    for (int k = 0; k < 3; ++k) {
        const Vec3 a = facet->corner[k], b = facet->corner[(k + 1) % 3];
        const double share = (at - a.at[axis]) / (b.at[axis] - a.at[axis]);
        if (share > -1e-9 && share < 1 + 1e-9) cut = box_with(cut, between(a, b, share));
    }
    cut.low.at[axis] = cut.high.at[axis] = at;
    return cut;
}

Status cut_sections(const Facet *facets, int count, Sections *sections, Run *run)
{
    SCRATCH(scratch);
    Box *segments[STRIPS] = {0};
    int sizes[STRIPS] = {0};
    for (int f = 0, first, past; f < count; ++f)
        for (strips_of(sections, &facets[f], &first, &past); first < past; ++first) {
            const Box cut = cut_facet(&facets[f], sections->axis, strip_middle(sections, first));
            if (cut.low.x > cut.high.x) continue;
            MAKE_ROOM(&scratch, segments[first], sizes[first]);
            segments[first][sizes[first]++] = cut;
        }
#pragma omp parallel for schedule(dynamic)
    for (int s = 0; s < STRIPS; ++s)
        if (segments[s]) gather_pieces(segments[s], sizes[s], &sections->at[s]);
    return FUDO_OK;
}

static Box box_between(Box a, Box b, double share)
{
    return (Box){between(a.low, b.low, share), between(a.high, b.high, share)};
}

/* Where the edges at the strip `last` would be at `strip`, if they went on as they came. */
static Box carried_on(const WingSide *side, int seed, int last, int strip)
{
    enum { BASE = 12 }; /* strips; the last two may already have a fillet */
    const int way = strip > last ? 1 : -1;
    if (abs(last - seed) < BASE) return side->at[last];
    const int near = last - 2 * way, far = last - BASE * way;
    return box_between(side->at[far], side->at[near], (double)(strip - far) / (near - far));
}

static const Box *piece_at(const Section *section, Box expected, double step)
{
    const Box *found = NULL;
    double most = -MOST_SLOPE * step;
    for (const Box *piece = section->pieces; piece < section->pieces + section->count; ++piece) {
        const double overlap =
            lesser(piece->high.x, expected.high.x) - greater(piece->low.x, expected.low.x);
        const double rise = greater(piece->low.z - expected.high.z, expected.low.z - piece->high.z);
        if (overlap > most && rise < MOST_SLOPE * step + 0.1 * box_size(expected).x)
            found = piece, most = overlap;
    }
    return found;
}

/* From the seed inwards (`way` -1) or outwards. Returns the last strip. */
static int follow_wing(const Sections *sections, int seed, int way, WingSide *side)
{
    const double step = fabs(sections->tip - sections->root) / STRIPS;
    int clear = seed, strip = seed + way; /* the first: the last strip that no body hid */
    for (; strip >= 0 && strip < STRIPS; strip += way) {
        const bool was_hidden = clear != strip - way;
        const Box carried = carried_on(side, seed, clear, strip);
        const Box expected = was_hidden ? carried : side->at[clear];
        const Box *piece = piece_at(&sections->at[strip], expected, step);
        if (!piece || box_size(expected).x <= 0) break;
        const double slack = was_hidden ? 0.1 * box_size(expected).x : MOST_SLOPE * step;
        side->is_hidden[strip] =
            greater(expected.low.x - piece->low.x, piece->high.x - expected.high.x) > slack;
        side->at[strip] = side->is_hidden[strip] ? carried : *piece;
        if (side->is_hidden[strip]) continue;
        for (int s = clear + way; s != strip; s += way) /* past a nacelle */
            side->at[s] =
                box_between(side->at[clear], *piece, (double)(s - clear) / (strip - clear));
        clear = strip;
    }
    return strip - way;
}

static double chord_sum(const WingSide *side)
{
    double sum = 0;
    for (int s = side->first; s < side->past; ++s) sum += greater(box_size(side->at[s]).x, 0);
    return sum;
}

static int hidden_count(const WingSide *side)
{
    int count = 0;
    for (int s = side->first; s < side->past; ++s) count += side->is_hidden[s];
    return count;
}

void find_wing_side(const Sections *sections, WingSide *side)
{
    static const double SEEDS[] = {0.75, 0.6, 0.88, 0.45};
    *side = (WingSide){sections->root, .tip = sections->tip};
    for (int k = 0; k < COUNT_OF(SEEDS); ++k) {
        const int seed = (int)(SEEDS[k] * STRIPS);
        const Section *section = &sections->at[seed];
        const double reach = fabs(strip_middle(sections, seed) - sections->root);
        for (const Box *piece = section->pieces; piece < section->pieces + section->count;
             ++piece) {
            const Vec3 size = box_size(*piece);
            /* A later seed on the same wing may be on a nacelle. */
            const bool is_known = seed >= side->first && seed < side->past &&
                                  gap_between_boxes(*piece, side->at[seed]) < SLOT * size.x &&
                                  hidden_count(side) < STRIPS / 2;
            if (is_known || size.z > lesser(MOST_THICKNESS * size.x, MOST_DEPTH * reach)) continue;
            WingSide trial = {sections->root, .tip = sections->tip};
            trial.at[seed] = *piece;
            trial.first = follow_wing(sections, seed, -1, &trial);
            trial.past = follow_wing(sections, seed, 1, &trial) + 1;
            if (chord_sum(&trial) > chord_sum(side)) *side = trial;
        }
    }
}

Planform main_wing_planform(const MainWing *wing)
{
    double area = 0, squares = 0, moment = 0;
    for (const WingSide *side = wing->sides; side < wing->sides + wing->count; ++side)
        for (int s = side->first; s < side->past; ++s) {
            const double chord = greater(box_size(side->at[s]).x, 0);
            const double strip = chord * fabs(side->tip - side->root) / STRIPS;
            area += strip, squares += strip * chord;
            moment += strip * (side->at[s].low.x + chord / 4);
        }
    return (Planform){area, squares / area, moment / area};
}

double main_wing_height(const MainWing *wing)
{
    double chords = 0, moment = 0;
    for (const WingSide *side = wing->sides; side < wing->sides + wing->count; ++side)
        for (int s = side->first; s < side->past; ++s) {
            const double chord = greater(box_size(side->at[s]).x, 0);
            chords += chord, moment += chord * box_centre(side->at[s]).z;
        }
    return moment / chords;
}

double side_tip(const WingSide *side)
{
    return side->root + (side->tip - side->root) * side->past / STRIPS;
}

bool is_on_main_wing(const MainWing *wing, Vec3 point)
{
    for (const WingSide *side = wing->sides; side < wing->sides + wing->count; ++side) {
        const double share = (point.y - side->root) / (side->tip - side->root);
        if (share < -1e-6 || !side->past) continue;
        const int strip = (int)clamped(share * STRIPS, side->first, side->past - 1);
        Box near = side->at[strip]; /* an edge may be swept far within a strip */
        if (strip > side->first) near = box_union(near, side->at[strip - 1]);
        if (strip + 1 < side->past) near = box_union(near, side->at[strip + 1]);
        int clear = side->first; /* a fuselage hides the strips before it, and nacelles others */
        while (clear < strip && side->is_hidden[clear]) ++clear;
        const double margin = !side->is_hidden[strip] ? MARGIN : clear < strip ? NACELLE_MARGIN : 0;
        if (distance_to_box(near, point) < margin * box_size(near).x) return true;
    }
    return false;
}
