#include "case/options.h"

#include "case/refine_list.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char DIRECTIONS[] = "-x|x|-y|y|-z|z";

/* "auto" and "none" mean something only to an option whose default they are. */
static bool means(const Option *option, const char *text, const char *word)
{
    return !strcmp(option->preset, word) && !strcmp(text, word);
}

bool take_number(const char **text, double *number)
{
    char *end;
    *number = strtod(*text, &end);
    const bool found = end != *text && isfinite(*number);
    *text = end + strspn(end, " \t");
    return found;
}

static Status check_range(const Option *option, double number, Run *run)
{
    if (number >= option->least && number <= option->most) return FUDO_OK;
    return BAD_INPUT(run, "%g is out of range; give %g to %g", number, option->least, option->most);
}

static Status parse_number(const Option *option, const char *text, double *number, Run *run)
{
    const char *rest = text;
    const bool whole = option->type == INTEGER;
    if (!take_number(&rest, number) || *rest || (whole && *number != floor(*number)))
        return BAD_INPUT(run, "\"%s\" is not a %snumber", text, whole ? "whole " : "");
    return check_range(option, *number, run);
}

static Status append_range(const Option *option, const double range[3], List *list, Run *run)
{
    const double steps = floor((range[1] - range[0]) / range[2] + 1e-9);
    if (!(steps >= 0) || range[2] == 0)
        return BAD_INPUT(run, "steps of %g do not lead from %g to %g", range[2], range[0],
                         range[1]);
    if (list->count + steps >= LONGEST_LIST)
        return BAD_INPUT(run, "a list holds at most %d values", LONGEST_LIST);
    for (int k = 0; k <= steps; ++k) {
        double value = range[0] + k * range[2];
        if (k > 0) value = round(value * 1e10) / 1e10 + 0.0; /* 3 x 0.1 is 0.3 */
        TRY(check_range(option, value, run));
        for (int i = 0; i < list->count && option->type == LIST; ++i)
            if (fabs(list->at[i] - value) < 1e-9)
                return BAD_INPUT(run, "%g is listed twice", value);
        list->at[list->count++] = value;
    }
    return FUDO_OK;
}

static Status parse_list(const Option *option, const char *text, List *list, Run *run)
{
    const bool is_point = option->type == POINT;
    const int most = strchr(option->unit, 'P') ? 4 : 3; /* a point may have a pressure after it */
    const char *rest = text;
    bool readable = true;
    do {
        double range[3] = {0, 0, 1};
        readable = take_number(&rest, &range[0]);
        range[1] = range[0];
        if (readable && *rest == ':' && !is_point)
            for (int k = 1; k < 3 && readable; ++k)
                readable = *rest++ == ':' && take_number(&rest, &range[k]);
        readable = readable && (!*rest || *rest == ',');
        if (readable) TRY(append_range(option, range, list, run));
    } while (readable && *rest++);
    if (readable && (!is_point || (list->count >= 2 && list->count <= most))) return FUDO_OK;
    return BAD_INPUT(run, "\"%s\" is not %s", text,
                     is_point ? "a point x,y or x,y,z" : "a number, a,b,c or from:to:step");
}

/* Word number `place` of "a|b|c", and its length; NULL past the last. */
static const char *word_of(const char *words, int place, int *length)
{
    for (; place > 0; --place) {
        words = strchr(words, '|');
        if (!words) return NULL;
        ++words;
    }
    *length = (int)strcspn(words, "|");
    return words;
}

static int place_of(const char *words, const char *text)
{
    const char *word;
    for (int place = 0, length; (word = word_of(words, place, &length)); ++place)
        if (length == (int)strlen(text) && !strncasecmp(word, text, length)) return place;
    return -1;
}

static Status add_items(OptionType type, const char *text, const char **list, Arena *arena,
                        Run *run)
{
    SCRATCH(scratch);
    if (type == REFINEMENTS) TRY(parse_refine_list(text, &(RefineList){0}, &scratch, run));
    if (!*text) return BAD_INPUT(run, "the value is empty");
    NEED(text = arena_print(arena, "%s%s%s", *list ? *list : "", *list ? "," : "", text));
    *list = text;
    return FUDO_OK;
}

Status option_set(const Option *option, const char *text, void *settings, Arena *arena, Run *run)
{
    void *field = (char *)settings + option->offset;
    const bool automatic = means(option, text, "auto") || means(option, text, "none");
    double number = NAN;
    List list = {0};
    int place;
    switch (option->type) {
    case NUMBER:
        if (!automatic) TRY(parse_number(option, text, &number, run));
        *(double *)field = number;
        break;
    case INTEGER:
        if (!automatic) TRY(parse_number(option, text, &number, run));
        *(int *)field = automatic ? AUTOMATIC : (int)number;
        break;
    case SERIES:
    case LIST:
    case POINT:
        if (!automatic) TRY(parse_list(option, text, &list, run));
        *(List *)field = list;
        break;
    case CHOICE:
        place = place_of(option->unit, text);
        if (place < 0 && !automatic)
            return BAD_INPUT(run, "\"%s\" is not one of %s", text, option->unit);
        *(int *)field = place;
        break;
    case DIRECTION:
        place = place_of(DIRECTIONS, text + (text[0] == '+' && text[1] != '-'));
        if (place < 0 && !automatic)
            return BAD_INPUT(run, "\"%s\" is not a direction such as +x, -y or z", text);
        *(int *)field = place;
        break;
    case SWITCH:
        place = place_of("false|true|no|yes|off|on|0|1", text);
        if (place < 0) return BAD_INPUT(run, "\"%s\" is neither true nor false", text);
        *(bool *)field = place % 2;
        break;
    case TEXT:
    case PATH:
        if (!*text) return BAD_INPUT(run, "the value is empty");
        NEED(text = arena_print(arena, "%s", text));
        *(const char **)field = automatic ? NULL : text;
        break;
    case ITEMS:
    case REFINEMENTS:
        if (!automatic) return add_items(option->type, text, field, arena, run);
        *(const char **)field = NULL;
        break;
    }
    return FUDO_OK;
}

/* With the fewest digits that read back as the same number. */
static const char *numbers_text(const double *numbers, int count, Arena *arena)
{
    enum { ROOM = 32 };
    char *text = arena_allocate(arena, count, ROOM), *end = text;
    for (int i = 0; text && i < count; ++i) {
        if (i) *end++ = ',';
        for (int digits = 15; digits <= 17; ++digits) {
            snprintf(end, ROOM - 1, "%.*g", digits, numbers[i]);
            if (strtod(end, NULL) == numbers[i]) break;
        }
        end += strlen(end);
    }
    return text;
}

const char *option_text(const Option *option, const void *settings, Arena *arena)
{
    const void *field = (const char *)settings + option->offset;
    const List *list = field;
    int length = 0;
    switch (option->type) {
    case NUMBER:
        return isnan(*(const double *)field) ? option->preset : numbers_text(field, 1, arena);
    case SERIES:
    case LIST:
    case POINT:
        return list->count ? numbers_text(list->at, list->count, arena) : option->preset;
    case SWITCH:
        return *(const bool *)field ? "true" : "false";
    case TEXT:
    case PATH:
    case ITEMS:
    case REFINEMENTS:
        return *(const char *const *)field ? *(const char *const *)field : option->preset;
    default:
        if (*(const int *)field == AUTOMATIC) return "auto";
        if (option->type == INTEGER) return arena_print(arena, "%d", *(const int *)field);
        const char *word = word_of(option->type == DIRECTION ? DIRECTIONS : option->unit,
                                   *(const int *)field, &length);
        return arena_print(arena, "%.*s", length, word);
    }
}

int edit_distance(const char *a, const char *b)
{
    enum { LONGEST = 40 };
    const int rows = (int)strnlen(a, LONGEST), columns = (int)strnlen(b, LONGEST);
    int cost[LONGEST + 1][LONGEST + 1] = {{0}};
    for (int i = 0; i <= rows; ++i)
        for (int j = 0; j <= columns; ++j) {
            int best = i + j;
            if (i && j) {
                best = cost[i - 1][j - 1] + (a[i - 1] != b[j - 1]);
                if (cost[i - 1][j] < best) best = cost[i - 1][j] + 1;
                if (cost[i][j - 1] < best) best = cost[i][j - 1] + 1;
            }
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1] &&
                cost[i - 2][j - 2] < best)
                best = cost[i - 2][j - 2] + 1;
            cost[i][j] = best;
        }
    return cost[rows][columns];
}
