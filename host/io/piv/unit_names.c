#include "io/piv/unit_names.h"

#include "io/text/text.h"

#include <ctype.h>
#include <math.h>

static const UnitWord LENGTHS[] = {
    {"m", "m meter metre meters metres", 1},
    {"mm", "mm millimeter millimetre millimeters millimetres", 1e-3},
    {"cm", "cm centimeter centimetre centimeters centimetres", 1e-2},
    {"dm", "dm", 0.1},
    {"km", "km kilometer kilometre kilometers kilometres", 1e3},
    {"um", "um mum micron microns micrometer micrometre micrometers micrometres", 1e-6},
    {"nm", "nm", 1e-9},
    {"in", "in inch inches", 0.0254},
    {"ft", "ft foot feet", 0.3048},
    {"mi", "mi mile miles", 1609.344},
    {"nmi", "nmi", 1852},
    {"px", "px pix pxl pixel pixels", NAN},
    {0}};
static const UnitWord TIMES[] = {{"s", "s sec secs second seconds", 1},
                                 {"ms", "ms msec millisecond milliseconds", 1e-3},
                                 {"us", "us usec microsecond microseconds", 1e-6},
                                 {"ns", "ns", 1e-9},
                                 {"min", "min minute minutes", 60},
                                 {"h", "h hr hour hours", 3600},
                                 {"frame", "frame frames fr dt deltat", NAN},
                                 {0}};
static const UnitWord PRESSURES[] = {{"Pa", "pa pascal pascals", 1},
                                     {"hPa", "hpa mbar", 100},
                                     {"kPa", "kpa", 1e3},
                                     {"bar", "bar", 1e5},
                                     {"psi", "psi", 6894.757},
                                     {"psf", "psf", 47.88026},
                                     {"atm", "atm", 101325},
                                     {0}};

/* Speeds that are written as one word. */
static const char *const SPEEDS[][2] = {
    {"ms mps", "m/s"},   {"mms mmps", "mm/s"}, {"cms cmps", "cm/s"},
    {"ums", "um/s"},     {"fps", "ft/s"},      {"ips", "in/s"},
    {"kph kmh", "km/h"}, {"mph", "mi/h"},      {"kn kt kts knot knots", "nmi/h"}};

void plain_spelling(const char *text, char *plain)
{
    static const char *const SIGNS[] = {"u\u00b5", "u\u03bc", "u\xb5",   "2\u00b2", "2\xb2",
                                        "3\u00b3", "1\u00b9", "'\u2032", "'\u2019", "'\u2033",
                                        "-\u2212", "-\u207b", "-\u2013", "-\u2014"};
    while (*text) {
        const char *rest = text + 1;
        *plain = (char)(*text & 0x80 ? ' ' : tolower((unsigned char)*text));
        for (int k = 0; k < COUNT_OF(SIGNS) && *text & 0x80; ++k)
            if (after_prefix(text, SIGNS[k] + 1))
                *plain = *SIGNS[k], rest = text + strlen(SIGNS[k] + 1);
        text = rest, ++plain;
    }
    *plain = '\0';
}

static const UnitWord *find_word(const UnitWord *table, const char *word)
{
    while (table->name && !is_listed(word, strlen(word), table->spellings)) ++table;
    return table->name ? table : NULL;
}

Unit parse_unit(const char *text, UnitKind kind)
{
    char plain[64], *words[32], *rest;
    if (strlen(text) >= sizeof plain) return (Unit){0};
    plain_spelling(text, plain);
    if (strpbrk(plain, kind == UNIT_STRESS || kind == UNIT_ACCELERATION ? "03456789"
                       : kind == UNIT_SPEED                             ? "023456789"
                                                                        : "0123456789"))
        return (Unit){0};
    int count = 0;
    static const char BETWEEN[] = " /.*^-_,:()[]{}$12";
    for (char *word = strtok_r(plain, BETWEEN, &rest); word; word = strtok_r(NULL, BETWEEN, &rest))
        if (strcmp(word, "per") != 0) words[count++] = word;
    const bool is_rate = kind == UNIT_SPEED || kind == UNIT_STRESS || kind == UNIT_ACCELERATION;
    char **word = words;
    if (count > 1 && !strcmp(*word, "in") && !(is_rate && find_word(TIMES, word[1])))
        ++word, --count; /* "x in mm" */
    if (count < 1 || count > 1 + is_rate) return (Unit){0};
    for (int k = 0; is_rate && count == 1 && k < COUNT_OF(SPEEDS); ++k)
        if (is_listed(*word, strlen(*word), SPEEDS[k][0])) return parse_unit(SPEEDS[k][1], kind);
    const Unit unit = {find_word(kind == UNIT_TIME       ? TIMES
                                 : kind == UNIT_PRESSURE ? PRESSURES
                                                         : LENGTHS,
                                 *word),
                       is_rate ? find_word(TIMES, count == 2 ? word[1] : "frame") : NULL};
    return is_rate && !unit.per ? (Unit){0} : unit;
}
