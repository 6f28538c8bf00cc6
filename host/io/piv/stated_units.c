/* Units that a comment or a title states, as in "positions in cm, u and v in cm/s". */
#include "io/piv/vector_table.h"

#include <ctype.h>

static const char *const SUBJECTS[] = {
    "x y xy xyz position positions coordinate coordinates length lengths distances dimensions",
    "u v uv vx vy velocity velocities speeds"};
static const char FILLERS[] =
    "in is are all the and & of given expressed components vectors z w vz";
static const char BLANKS[] = " \t[]():=#%!", STOPS[] = ",;\"\n";

static size_t word_length(const char *at)
{
    size_t length = 0;
    while (at[length] && !strchr(BLANKS, at[length]) && !strchr(STOPS, at[length])) ++length;
    return length;
}

/* The length of the unit that starts here, or 0. That of a speed may have three words, and else
 * needs a slash: "fps" and "ms" are more often times. */
static size_t unit_length(const char *at, bool *is_speed)
{
    size_t found = 0, end = 0;
    for (int words = 1; words <= 3 && word_length(at + end); ++words) {
        char text[sizeof(StatedUnit){0}.text];
        const size_t size = word_length(at + end);
        if ((end += size) >= sizeof text) break;
        snprintf(text, sizeof text, "%.*s", (int)end, at);
        if (!strncasecmp(text, "in ", 3)) break;
        if (parse_unit(text, UNIT_LENGTH).word) {
            if (words == 1 && !is_listed(text, end, "in in.")) found = end, *is_speed = false;
        } else if (parse_unit(text, UNIT_SPEED).word && !is_listed(text, end, "fps ms fps. ms.")) {
            return *is_speed = true, end;
        }
        end += strspn(at + end, " ");
    }
    return found;
}

static bool starts_number(const char *at) { return isdigit((unsigned char)at[*at == '-']); }

static void add_unit(StatedUnit *stated, UnitKind kind, const char *at, size_t length,
                     bool is_clear)
{
    StatedUnit found = {.is_clear = is_clear};
    snprintf(found.text, sizeof found.text, "%.*s", (int)length, at);
    const Unit old = parse_unit(stated->text, kind), new = parse_unit(found.text, kind);
    if (old.word == new.word && old.per == new.per) {
        stated->is_clear |= is_clear && !stated->is_disputed;
        return;
    }
    if (stated->is_clear && !is_clear) return;
    if (is_clear && (stated->is_clear || stated->is_disputed))
        stated->is_disputed = true, stated->is_clear = false;
    else if (is_clear)
        *stated = found;
    if (!old.word || is_si(old)) memcpy(stated->text, found.text, sizeof found.text);
}

/* A unit is clear if its clause names the columns and nothing else. One after a number is that of
 * a quantity, as in "D = 20 mm", and says nothing of the table. */
void find_stated_units(const char *at, TableLayout *layout)
{
    bool is_subject[2] = {0}, is_plain = true, follows_number = false;
    while (*(at += strspn(at, BLANKS))) {
        size_t length = word_length(at), unit;
        bool is_speed = false;
        if (!length) {
            length = 1, is_plain = true;
        } else if (!starts_number(at) && (unit = unit_length(at, &is_speed))) {
            const char *next = at + (length = unit);
            if (!follows_number && !starts_number(next + strspn(next, BLANKS)))
                add_unit(&layout->stated[is_speed], is_speed ? UNIT_SPEED : UNIT_LENGTH, at, length,
                         is_plain && is_subject[is_speed]);
            is_subject[is_speed] = false;
        } else if (is_listed(at, length, "unit units")) {
            is_subject[0] = is_subject[1] = true;
        } else if (is_listed(at, length, SUBJECTS[0]) || is_listed(at, length, SUBJECTS[1])) {
            is_subject[is_listed(at, length, SUBJECTS[1])] = true;
        } else if (!is_listed(at, length, FILLERS)) {
            is_subject[0] = is_subject[1] = false;
            is_plain = at[length - 1] == '.' || at[length] == ':';
        }
        follows_number = starts_number(at);
        at += length;
    }
}
