#include "case/refine_list.h"

#include "case/options.h"
#include "io/piv/unit_names.h"

#include <string.h>

static const char FORMS[] = "PART=LEVELS, or a box X0:X1,Y0:Y1[,Z0:Z1]=LEVELS or =SIZE";

/* A part's name may start with digits, as 2nd_flap does. */
static bool is_box(const char *text)
{
    return take_number(&text, &(double){0}) && (*text == ':' || *text == ',');
}

static Status parse_box(const char *text, RefineItem *item, Run *run)
{
    bool is_read;
    do {
        const int d = item->dim++;
        is_read = take_number(&text, &item->box.low.at[d]) && *text++ == ':' &&
                  take_number(&text, &item->box.high.at[d]);
    } while (is_read && item->dim < 3 && *text == ',' && ++text);
    if (!is_read || *text != '=' || item->dim < 2)
        return BAD_INPUT(run, "\"%s\": a box is X0:X1,Y0:Y1, with ,Z0:Z1 in 3-D", item->text);
    for (int d = 0; d < item->dim; ++d) {
        const double low = item->box.low.at[d], high = item->box.high.at[d];
        if (low >= high)
            return BAD_INPUT(run, "\"%s\": the box is empty, since %c runs from %g to %g",
                             item->text, "xyz"[d], low, high);
    }
    return FUDO_OK;
}

/* A size has a unit, so that 2 cannot mean both two levels and two millimetres. */
static Status parse_fineness(const char *text, RefineItem *item, Run *run)
{
    const int least = item->part ? 0 : -MOST_REFINE_LEVELS;
    double number;
    const bool is_number = take_number(&text, &number);
    if (is_number && !*text && number == floor(number) && number >= least &&
        number <= MOST_REFINE_LEVELS)
        return item->levels = (int)number, FUDO_OK;
    const UnitWord *word = is_number && *text ? parse_unit(text, UNIT_LENGTH).word : NULL;
    if (word && !item->part && number * word->si > 0)
        return item->size = number * word->si, FUDO_OK;
    return BAD_INPUT(run, "\"%s\": give whole levels from %d to %d%s", item->text, least,
                     MOST_REFINE_LEVELS,
                     item->part ? "" : ", or a cell size with its unit, such as 0.02m or 20mm");
}

static int without_last_blanks(const char *text, size_t length)
{
    while (length && strchr(" \t", text[length - 1])) --length;
    return (int)length;
}

/* An item ends at the first comma after its equals sign. */
static Status parse_item(const char **rest, RefineItem *item, Arena *arena, Run *run)
{
    const char *start = *rest + strspn(*rest, " \t"), *equals = strchr(start, '=');
    if (!equals || equals == start) return BAD_INPUT(run, "\"%s\" is not %s", start, FORMS);
    *rest = equals + strcspn(equals, ",");
    *item = (RefineItem){0};
    NEED(item->text = arena_print(arena, "%.*s", without_last_blanks(start, *rest - start), start));
    if (is_box(start))
        TRY(parse_box(item->text, item, run));
    else
        NEED(item->part =
                 arena_print(arena, "%.*s", without_last_blanks(start, equals - start), start));
    return parse_fineness(item->text + (equals - start) + 1, item, run);
}

Status parse_refine_list(const char *text, RefineList *list, Arena *arena, Run *run)
{
    *list = (RefineList){0};
    while (text) {
        MAKE_ROOM(arena, list->at, list->count);
        TRY(parse_item(&text, &list->at[list->count++], arena, run));
        text = *text ? text + 1 : NULL;
    }
    return FUDO_OK;
}
