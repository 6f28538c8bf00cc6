#include "report/page.h"

#include <stdarg.h>

static const char STYLE[] =
    "body{font:15px/1.5 system-ui,sans-serif;color:#1d232a;background:#fff;max-width:1200px;"
    "margin:2em auto;padding:0 16px;overflow-wrap:anywhere}\n"
    "h1{font-size:1.6em;margin:0}h2{font-size:1.15em;margin:1.8em 0 .6em;border-bottom:1px solid "
    "#d8dde3}\n"
    ".quiet,figcaption,dt{color:#56616d}\n"
    ".warning{background:#fff4e0;border-left:4px solid #d55e00;padding:.5em .9em}\n"
    ".table{overflow:auto;max-height:28em}\n"
    "table{border-collapse:collapse;font-variant-numeric:tabular-nums;white-space:nowrap}\n"
    "th,td{padding:.25em .8em;text-align:right;border-bottom:1px solid #e6e9ed}\n"
    "th{position:sticky;top:0;background:#f3f5f7}.no{color:#b3261e;font-weight:600}\n"
    "figure{display:inline-block;vertical-align:top;margin:.8em 0;width:590px;max-width:100%}\n"
    "figcaption{padding:0 12%;font-size:.93em}svg{max-width:100%;font-size:12px}\n"
    "text{fill:#1d232a}.frame{fill:none;stroke:#56616d}.grid{stroke:#e6e9ed}\n"
    ".curve{fill:none;stroke-width:1.6;stroke-linejoin:round}\n"
    "dl{display:grid;grid-template-columns:max-content 1fr;gap:0 1.5em}dd{margin:0}\n"
    "@media(max-width:520px){svg{font-size:15px}table{font-size:12px}th,td{padding:.25em .4em}}\n";

enum { LONGEST_TABLE = 200, MOST_COLUMNS = 64 };

static void put_element(FILE *page, const char *opening, const char *text, const char *name)
{
    fprintf(page, "<%s>", opening);
    put_text(page, text);
    fprintf(page, "</%s>\n", name);
}

void page_start(FILE *page, const char *title, const char *subtitle)
{
    fprintf(page,
            "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
            "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
            "<link rel=\"icon\" href=\"data:,\">\n<style>\n%s</style>\n",
            STYLE);
    put_element(page, "title", title, "title");
    put_element(page, "h1", title, "h1");
    page_notice(page, subtitle, false);
}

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

/* A column's decimals: enough for five digits of its largest number, and at most five. -1, for %g,
 * if no number has over three decimals or all are below 1e-5. */
static int decimals_of(const json_t *rows, const char *key)
{
    double largest = 0;
    bool is_short = true;
    for (size_t row = 0; row < json_array_size(rows); ++row) {
        const double size = fabs(json_real_value(json_object_get(json_array_get(rows, row), key)));
        largest = greater(largest, size);
        is_short &= fabs(1000 * size - round(1000 * size)) < 1e-9;
    }
    return is_short || largest < 1e-5 ? -1 : (int)clamped(4 - floor(log10(largest)), 0, 5);
}

static void put_value(FILE *page, const json_t *value, int decimals)
{
    if (!value || json_is_null(value)) fputs("–", page);
    if (json_is_string(value)) put_text(page, json_string_value(value));
    if (json_is_real(value) && decimals >= 0)
        fprintf(page, "%.*f", decimals,
                round(json_real_value(value) * pow(10, decimals)) / pow(10, decimals) + 0.0);
    else if (json_is_real(value))
        fprintf(page, "%.*g", fabs(json_real_value(value)) < 1e-5 ? 2 : 5, json_real_value(value));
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

void page_table(FILE *page, const json_t *rows, const PageColumn *columns)
{
    if (!json_array_size(rows)) return;
    const char *keys[MOST_COLUMNS];
    int decimals[MOST_COLUMNS], count = 0;
    fputs("<div class=\"table\"><table>\n<tr>", page);
    for (const PageColumn *column = columns; column->key && count < MOST_COLUMNS; ++column) {
        if (!any_row_has(rows, column->key)) continue;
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
        put_value(page, value, -1);
    }
    fputs("</dl>\n", page);
}

void page_end(FILE *page) { fputs("</html>\n", page); }
