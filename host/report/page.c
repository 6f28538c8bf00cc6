#include "report/page.h"

#include <stdarg.h>
#include <string.h>

/* In embedded.s. */
extern const char PAGE_HTML[], PAGE_STYLE[], PAGE_SCRIPT[], D3_SCRIPT[], THREE_SCRIPT[], LICENCES[];

enum { LONGEST_TABLE = 200, MOST_COLUMNS = 64 };

static void put_element(FILE *page, const char *opening, const char *text, const char *name)
{
    fprintf(page, "<%s>", opening);
    put_text(page, text);
    fprintf(page, "</%s>\n", name);
}

static const char *part_named(const PagePart *parts, const char *name, size_t length)
{
    for (; parts->name; ++parts)
        if (strlen(parts->name) == length && !strncmp(parts->name, name, length))
            return parts->text;
    return NULL;
}

void write_page(FILE *page, const PagePart *parts, bool has_scene)
{
    const PagePart assets[] = {{"style", PAGE_STYLE},  {"script", PAGE_SCRIPT},
                               {"d3", D3_SCRIPT},      {"three", has_scene ? THREE_SCRIPT : ""},
                               {"licences", LICENCES}, {0}};
    const char *rest = PAGE_HTML;
    for (const char *mark; (mark = strstr(rest, "{{"));) {
        const size_t length = strcspn(mark + 2, "}");
        const char *text = part_named(assets, mark + 2, length);
        fwrite(rest, 1, mark - rest, page);
        fputs(text ? text : part_named(parts, mark + 2, length), page);
        rest = mark + length + 4;
    }
    fputs(rest, page);
}

void page_open_point(FILE *page, int point)
{
    fprintf(page, "<section data-point=\"%d\">\n", point);
}

void page_close_point(FILE *page) { fputs("</section>\n", page); }

void page_heading(FILE *page, const char *format, ...)
{
    char text[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    put_element(page, "h2", text, "h2");
}

void page_notice(FILE *page, const char *text, bool is_warning)
{
    put_element(page, is_warning ? "p class=\"warning\"" : "p class=\"quiet\"", text, "p");
}

int decimals_for(double uncertainty)
{
    return (int)clamped(-floor(log10(uncertainty / 3)), -9, 12);
}

void put_rounded(FILE *page, double number, int decimals)
{
    const double rounded = round(number * pow(10, decimals)) / pow(10, decimals);
    fprintf(page, "%s%.*f", rounded < 0 ? "−" : "", decimals > 0 ? decimals : 0, fabs(rounded));
}

enum { AS_GIVEN = 99 };

static bool ends_in(const char *key, const char *suffix)
{
    return strlen(key) >= strlen(suffix) && !strcmp(key + strlen(key) - strlen(suffix), suffix);
}

/* The root mean square of a column. */
static double size_of(const json_t *rows, const char *key, const char *suffix)
{
    char whole[96];
    double squares = 0, count = 0;
    snprintf(whole, sizeof whole, "%s%s", key, suffix);
    for (size_t row = 0; row < json_array_size(rows); ++row) {
        const json_t *value = json_object_get(json_array_get(rows, row), whole);
        if (json_is_real(value)) squares += pow(json_real_value(value), 2), ++count;
    }
    return count ? sqrt(squares / count) : 0;
}

/* Conditions stay as the user gave them. */
static int decimals_of(const json_t *rows, const char *key)
{
    static const char *const SPREADS[] = {"_uncertainty", "_ci",     "_spread",
                                          "_std",         "_change", "_swing"};
    const double size = size_of(rows, key, "");
    bool is_short = true;
    for (size_t row = 0; row < json_array_size(rows); ++row) {
        const double thousandths =
            1000 * json_real_value(json_object_get(json_array_get(rows, row), key));
        is_short &= fabs(thousandths - round(thousandths)) < 1e-9;
    }
    for (int k = 0; k < COUNT_OF(SPREADS); ++k) {
        const double spread = ends_in(key, SPREADS[k]) ? size
                              : k < 2                  ? size_of(rows, key, SPREADS[k])
                                                       : 0;
        if (spread > 0) return decimals_for(greater(spread, 1e-4 * size));
    }
    if (!strcmp(key, "separated")) return 3;
    if (is_short || !strcmp(key, "time") || !strcmp(key, "level")) return AS_GIVEN;
    const bool is_coefficient = *key == 'c'; /* whose last digits are rounding, if it is small */
    return (int)clamped(2 - floor(log10(size)), -9, is_coefficient ? 5 : 12);
}

static void put_value(FILE *page, const json_t *value, int decimals)
{
    if (!value || json_is_null(value)) fputs("–", page);
    if (json_is_string(value)) put_text(page, json_string_value(value));
    if (json_is_real(value) && decimals != AS_GIVEN)
        put_rounded(page, json_real_value(value), decimals);
    else if (json_is_real(value))
        fprintf(page, "%s%.6g", json_real_value(value) < 0 ? "−" : "",
                fabs(json_real_value(value)));
    if (json_is_integer(value)) fprintf(page, "%.0f", json_number_value(value));
    if (json_is_boolean(value))
        fputs(json_is_true(value) ? "yes" : "<span class=\"no\">no</span>", page);
}

bool any_row_has(const json_t *rows, const char *key)
{
    for (size_t row = 0; row < json_array_size(rows); ++row)
        if (json_object_get(json_array_get(rows, row), key)) return true;
    return false;
}

/* Such a column says nothing while it is zero throughout. */
static bool is_idle(const json_t *rows, const char *key)
{
    return (!strcmp(key, "beta") || ends_in(key, "_swing") || !strcmp(key, "cd_viscous") ||
            !strcmp(key, "cd_induced")) &&
           size_of(rows, key, "") == 0;
}

void page_table(FILE *page, const json_t *rows, const PageColumn *columns)
{
    if (!json_array_size(rows)) return;
    const char *keys[MOST_COLUMNS];
    int decimals[MOST_COLUMNS], count = 0;
    fputs("<div class=\"table\"><table>\n<tr>", page);
    for (const PageColumn *column = columns; column->key && count < MOST_COLUMNS; ++column) {
        if (!any_row_has(rows, column->key) || is_idle(rows, column->key)) continue;
        keys[count] = column->key;
        decimals[count++] = decimals_of(rows, column->key);
        put_element(page, "th", column->heading, "th");
    }
    for (size_t row = 0; row < json_array_size(rows) && row < LONGEST_TABLE; ++row) {
        fputs("\n<tr>", page);
        for (int c = 0; c < count; ++c) {
            fputs("<td>", page);
            put_value(page, json_object_get(json_array_get(rows, row), keys[c]), decimals[c]);
        }
    }
    fputs("\n</table></div>\n", page);
    if (json_array_size(rows) > LONGEST_TABLE)
        page_notice(page, "The rest are in summary.json.", false);
}

void page_facts(FILE *page, const json_t *facts)
{
    const char *key;
    const json_t *value;
    fputs("<dl>\n", page);
    json_object_foreach((json_t *)facts, key, value) {
        if (json_is_array(value)) continue; /* of places, which the notes and warnings give */
        put_element(page, "dt", key, "dt");
        fputs("<dd>", page);
        if (json_is_real(value))
            fprintf(page, "%.3g", json_real_value(value));
        else
            put_value(page, value, AS_GIVEN);
    }
    fputs("</dl>\n", page);
}
