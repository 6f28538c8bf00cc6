/* Reads a table of flutter derivatives, as a laboratory or another program gives it. */
#include "io/text/table.h"
#include "jobs/deck/deck.h"

#include <ctype.h>
#include <stdlib.h>

/* What a column may be. The first are the keys. */
enum { SPEED, H4 = 4, A4 = 8, ANGLE, CIRCULAR_FREQUENCY, FREQUENCY, BARE_K, KINDS, UNUSED = KINDS };

static const struct {
    const char *meaning, *names; /* the latter as plain_name() leaves them */
} COLUMNS[KINDS] = {
    {"U/fB", "u/fb u/bf v/fb v/bf u/nb v/nb u/f/b ufb uoverfb ur vr ured vred u* v* ur* vr* ustar "
             "vstar ureduced vreduced reducedvelocity reducedspeed reducedwindspeed "
             "reducedwindvelocity reducedvel redvel"},
    {"H1", "h1 h1star h1s"},
    {"H2", "h2 h2star h2s"},
    {"H3", "h3 h3star h3s"},
    {"H4", "h4 h4star h4s"},
    {"A1", "a1 a1star a1s"},
    {"A2", "a2 a2star a2s"},
    {"A3", "a3 a3star a3s"},
    {"A4", "a4 a4star a4s"},
    {"the angle of attack", "alpha alfa α aoa angle angleofattack attackangle windangle incidence "
                            "angleofincidence alphadeg aoadeg angledeg alpha0"},
    {"K = 2 pi fB/U", "ωb/u ωb/v wb/u wb/v omegab/u bω/u bw/u 2πfb/u 2pifb/u"},
    {"fB/U", "fb/u fb/v bf/u nb/u"},
    {"K = 2 pi fB/U", "k"},
};

typedef struct {
    char text[sizeof(Heading)];
} Name;

/* What follows a minus, however it is typeset, at the start of the text; or NULL. */
static const char *after_minus(const char *text)
{
    static const char *const SIGNS[] = {"-", "\u2212", "\u2013", "\u2014"};
    const char *rest = NULL;
    for (int k = 0; k < COUNT_OF(SIGNS) && !rest; ++k)
        rest = after_prefix(text + strspn(text, " ${(\"'"), SIGNS[k]);
    return rest;
}

/* Without a sign, blanks and typesetting: H_1^*, $H_{1}^{*}$ and H₁* are h1. A lone letter keeps
 * its star.
 */
static Name plain_name(const char *at)
{
    Name name = {""};
    size_t length = 0;
    const bool has_star = strchr(at, '*');
    for (at = after_minus(at) ? after_minus(at) : at; *at; ++at) {
        if (!strncmp(at, "\xe2\x82", 2) && at[2]) /* U+2080 and on: subscripts */
            name.text[length++] = (char)('0' + (*(at += 2) & 15));
        else if (!strchr(" *_^{}$\\.,-'\"()", *at))
            name.text[length++] = (char)tolower((unsigned char)*at);
    }
    if (length == 1 && has_star) name.text[length] = '*';
    return name;
}

static int kind_named(const char *text)
{
    const Name name = plain_name(text);
    int kind = 0;
    while (kind < KINDS && !is_listed(name.text, strlen(name.text), COLUMNS[kind].names)) ++kind;
    return kind;
}

/* A definition decides, as in "Ur = U/fB", "K (ωB/U)" and "Reduced velocity U/fB". So "Ur (m/s)"
 * is no reduced velocity. */
static int kind_of(const Heading *heading)
{
    const char *text = strchr(heading->unit, '/') ? heading->unit : heading->name;
    const int kind = kind_named(heading->name);
    if (kind > SPEED && kind <= ANGLE) return kind;
    if (strchr(text, '=')) return kind_named(strchr(text, '=') + 1);
    const char *last_word = strrchr(text, ' ');
    return last_word && after_prefix(text, "reduced ") && kind == UNUSED ? kind_named(last_word)
                                                                         : kind_named(text);
}

static bool is_negated(const Heading *heading)
{
    const char *equals = strchr(heading->name, '=');
    return after_minus(equals ? equals + 1 : heading->name);
}

/* Whether these words in brackets may change a column's values, as "x10", "%" and "negated" do.
 * A label does not: "-", "measured", "run 2", "alpha = 3", "3 deg", or the argument in H1*(K). */
static bool changes_values(char *remark, int kind)
{
    static const char OPERATIONS[] =
        "x xk kx k pi xpi times by over div divided multiplied factor scale scaled percent neg "
        "negative negated minus sign reversed inverted flipped opposite normalised normalized log "
        "ln abs half";
    const char *equals = strchr(remark, '=');
    const int named = kind_named(equals ? equals + 1 : remark);
    if (named == kind ? !after_minus(remark)
                      : named != UNUSED && (named == SPEED || named >= ANGLE))
        return false;
    if (!strcmp(remark, "1") ||
        (after_minus(remark) && strspn(remark, " -\u2212\u2013\u2014") == strlen(remark)))
        return false;
    const bool is_angle = strstr(remark, "deg") || strstr(remark, "°") || strstr(remark, "α") ||
                          strcasestr(remark, "alpha");
    if (strpbrk(remark, "*/%^") || strstr(remark, "×") || strstr(remark, "÷") ||
        strstr(remark, "·") || strstr(remark, "π") || (after_minus(remark) && !is_angle))
        return true;
    bool has_label = is_angle;
    for (char *rest, *word = strtok_r(remark, " =,:", &rest); word;
         word = strtok_r(NULL, " =,:", &rest)) {
        const size_t letters = strcspn(word, "0123456789.+-");
        if (is_listed(word, letters, OPERATIONS)) return true;
        has_label |= letters >= 3;
        if (!has_label && strpbrk(word, "0123456789")) return true;
    }
    return false;
}

static bool is_scaled(const Heading *heading, int kind)
{
    const char *at = heading->text + strlen(heading->name);
    for (char remark[HEADING_SIZE]; (at = strpbrk(at, "([")); ++at)
        if (sscanf(at + 1, " %63[^])]", remark) == 1 && changes_values(remark, kind)) return true;
    return false;
}

static bool is_known(const Heading *heading) { return kind_of(heading) != UNUSED; }

typedef struct {
    const char *path;
    Table table;
    int column[KINDS]; /* -1 for none */
    int abscissa;      /* the kind that gives the reduced velocity */
} Source;

static bool are_equal(const Table *table, int column, int other)
{
    for (int row = 0; row < table->rows; ++row)
        if (islessgreater(table->values[column][row], table->values[other][row])) return false;
    return true;
}

/* Scanlan's K is on the width B. Theodorsen's k is on b, half of it, but some authors' is not. */
static bool may_be_on_half_width(const Table *table, int k, int kind)
{
    return kind == BARE_K
               ? !strchr(table->labels[k], 'K')
               : strstr(table->labels[k], "b/U") || strstr(table->headings[k].unit, "b/U");
}

/* The unused column whose heading holds this key among other words, as 10*H3 does; or -1. */
static int column_holding(const Table *table, int key)
{
    for (int k = 0; k < table->columns; ++k)
        if (kind_of(&table->headings[k]) == UNUSED &&
            strstr(plain_name(table->headings[k].text).text, DERIVATIVE_KEYS[key]))
            return k;
    return -1;
}

static Status find_columns(Source *source, Run *run)
{
    const Table *table = &source->table;
    int *column = source->column;
    for (int kind = 0; kind < KINDS; ++kind) column[kind] = -1;
    for (int k = 0; k < table->columns; ++k) {
        const int kind = kind_of(&table->headings[k]);
        if (kind == UNUSED || may_be_on_half_width(table, k, kind)) continue;
        if (is_scaled(&table->headings[k], kind) && (kind <= ANGLE || column[SPEED] < 0))
            return BAD_INPUT(run,
                             "column %d, \"%s\", has a factor or a remark that may change its "
                             "values; give %s itself, under its name alone",
                             k + 1, table->headings[k].text, COLUMNS[kind].meaning);
        if (is_negated(&table->headings[k]))
            for (int row = 0; row < table->rows; ++row)
                table->values[k][row] = 0 - table->values[k][row];
        if (column[kind] < 0)
            column[kind] = k;
        else if (!are_equal(table, column[kind], k))
            return BAD_INPUT(run, "columns %d and %d, \"%s\" and \"%s\", are both %s; rename one",
                             column[kind] + 1, k + 1, table->labels[column[kind]], table->labels[k],
                             COLUMNS[kind].meaning);
    }
    for (int kind = BARE_K; kind >= CIRCULAR_FREQUENCY && column[SPEED] < 0; --kind)
        if (column[kind] >= 0) source->abscissa = kind;
    if (column[source->abscissa] < 0)
        return BAD_INPUT(
            run, "the heading has no column reduced_velocity. Name it U/fB, Ur, Vr or U*; or, "
                 "for a reduced frequency on the whole width, wB/U or fB/U. A wind "
                 "speed will not do, and k or b may be on half the width");
    for (int key = 1; key <= A4; ++key) {
        if (column[key] >= 0) continue;
        const int k = column_holding(table, key);
        if (k >= 0)
            return BAD_INPUT(run,
                             "the heading has no column %s, and \"%s\" may be a multiple of it; "
                             "give %s itself, under its name alone",
                             DERIVATIVE_KEYS[key], table->headings[k].text, COLUMNS[key].meaning);
        if (key != H4 && key != A4)
            return BAD_INPUT(run, "the heading has no column %s", DERIVATIVE_KEYS[key]);
    }
    return FUDO_OK;
}

static Status say_columns(const Source *source, Run *run)
{
    SCRATCH(scratch);
    const Table *table = &source->table;
    const char *lists[2] = {"", ""}; /* of the unused, and the used */
    for (int k = 0; k < table->columns; ++k) {
        const int kind = kind_of(&table->headings[k]);
        const bool is_used =
            (kind <= ANGLE || kind == source->abscissa) && source->column[kind] == k;
        NEED(lists[is_used] =
                 arena_print(&scratch, "%s, \"%s\"%s%s", lists[is_used], table->labels[k],
                             !is_used                          ? ""
                             : is_negated(&table->headings[k]) ? " as -"
                                                               : " as ",
                             is_used ? COLUMNS[kind].meaning : ""));
    }
    run_say(run, FUDO_NOTE, "Columns of %s, from line %d: %s%s%s", source->path,
            table->heading_line, lists[true] + 2, *lists[false] ? "; not used:" : "",
            lists[false] + !!*lists[false]);
    if (table->comments)
        run_say(run, FUDO_NOTE, "%s: lines among the rows that are comments: %d", source->path,
                table->comments);
    if (source->abscissa == SPEED && strstr(table->labels[source->column[SPEED]], "U/fb"))
        run_say(run, FUDO_WARNING, "%s: b in U/fb is taken as the whole width", source->path);
    for (int key = H4; key <= A4; key += A4 - H4)
        if (source->column[key] < 0)
            run_say(run, FUDO_WARNING, "%s has no column %s, so it is taken as 0", source->path,
                    COLUMNS[key].meaning);
    return FUDO_OK;
}

typedef struct {
    double alpha;
    Derivatives at;
    int line;
} Entry;

static int by_angle_and_speed(const void *a, const void *b)
{
    const Entry *one = a, *other = b;
    const int angle = ascending(&one->alpha, &other->alpha),
              speed = ascending(&one->at, &other->at);
    return angle ? angle : speed ? speed : one->line - other->line;
}

/* Adds the row to the entries, or says why not. */
static Status read_entry(const Source *source, int row, Entry *entries, int *count, Run *run)
{
    const Table *table = &source->table;
    const int *column = source->column, line = table->lines[row];
    const double abscissa = table->values[column[source->abscissa]][row];
    Entry entry = {.line = line};
    int numbers = 0;
    for (int k = 0; k < table->columns; ++k) numbers += !isnan(table->values[k][row]);
    if (isnan(abscissa) && numbers < 2) {
        run_say(run, row || numbers ? FUDO_WARNING : FUDO_NOTE,
                "%s:%d: this line is no row of numbers, and is not used", source->path, line);
        return FUDO_OK;
    }
    if (table->is_ragged[row])
        return BAD_INPUT(run, "%s:%d: this row has not one cell for each of the %d headings",
                         source->path, line, table->columns);
    if (abscissa == 0) {
        run_say(run, FUDO_NOTE, "%s:%d: the row at %s 0 is not used", source->path, line,
                COLUMNS[source->abscissa].meaning);
        return FUDO_OK;
    }
    for (int kind = 0; kind <= ANGLE; ++kind) {
        const int k = column[kind ? kind : source->abscissa];
        const double value = k < 0 ? 0 : table->values[k][row];
        if (!(fabs(value) < 1e12) || (kind == SPEED && value < 1e-12))
            return BAD_INPUT(run, "%s:%d: %s must be a%s number", source->path, line,
                             table->headings[k].name, kind ? "" : " positive");
        *(kind == ANGLE ? &entry.alpha : derivative_at(&entry.at, kind)) = value;
    }
    if (source->abscissa != SPEED)
        entry.at.reduced_velocity = (source->abscissa == FREQUENCY ? 1 : 2 * M_PI) / abscissa;
    if (column[ANGLE] >= 0 && after_prefix(table->headings[column[ANGLE]].unit, "rad"))
        entry.alpha *= 180 / M_PI;
    entries[(*count)++] = entry;
    return FUDO_OK;
}

/* Parts the entries by angle. A row may be there twice, but not with other values. */
static Status sort_into_sets(const Source *source, Entry *entries, int count, Deck *deck, Run *run)
{
    Derivatives *rows;
    DerivativeSet *set = NULL;
    ALLOCATE(&deck->arena, rows, count);
    ALLOCATE(&deck->arena, deck->sets, count);
    qsort(entries, count, sizeof *entries, by_angle_and_speed);
    int direction = 0; /* in which the set runs through the file */
    for (Entry *entry = entries; entry < entries + count; ++entry) {
        if (!set || entry->alpha != entry[-1].alpha) {
            set = &deck->sets[deck->set_count++], direction = 0;
            *set = (DerivativeSet){source->column[ANGLE] < 0 ? NAN : entry->alpha, .rows = rows};
        } else if (entry->at.reduced_velocity == entry[-1].at.reduced_velocity) {
            for (int key = 1; key <= A4; ++key)
                if (*derivative_at(&entry->at, key) != *derivative_at(&entry[-1].at, key))
                    return BAD_INPUT(
                        run,
                        "%s:%d: U/fB %g is repeated from line %d, with other values. "
                        "Keep one row or their mean; or, if they are of two angles of attack, "
                        "give those in a column alpha",
                        source->path, entry->line, entry->at.reduced_velocity, entry[-1].line);
            run_say(run, FUDO_NOTE, "%s:%d: this row repeats line %d", source->path, entry->line,
                    entry[-1].line);
            entry->line = entry[-1].line;
            continue;
        } else {
            const int step = entry->line > entry[-1].line ? 1 : -1;
            if (step == -direction)
                run_say(
                    run, FUDO_WARNING,
                    "%s: the rows are not in order of U/fB, and are sorted as one "
                    "test. If they are of several angles of attack, give those in a column alpha",
                    source->path);
            direction = step;
        }
        *rows++ = entry->at, ++set->count;
    }
    return FUDO_OK;
}

/* Each --alpha must be in the table, and the first is chosen. The default takes a lone angle. */
static Status choose_set(Deck *deck, const char *path, Run *run)
{
    SCRATCH(scratch);
    const List *alpha = &deck->settings->alpha;
    DerivativeSet *set = deck->sets, *past = set + deck->set_count;
    const bool is_lone =
        deck->set_count == 1 && (isnan(set->alpha) || (alpha->count == 1 && *alpha->at == 0));
    for (int a = alpha->count - 1; a >= 0 && !is_lone; --a) {
        for (set = deck->sets; set < past && fabs(set->alpha - alpha->at[a]) > 0.01;) ++set;
        if (set < past) continue;
        const char *angles = "";
        for (set = deck->sets; set < past && strlen(angles) < 200; ++set)
            NEED(angles = arena_print(&scratch, "%s, %.4g", angles, set->alpha));
        return BAD_INPUT(run, "%s has no rows at %g degrees; choose with --alpha from %s", path,
                         alpha->at[a], angles + 2);
    }
    if (set->count < 2)
        return BAD_INPUT(run, "%s: it needs two rows of derivatives or more%s", path,
                         isnan(set->alpha) ? "" : " at one angle");
    if (!isnan(set->alpha))
        run_say(run, FUDO_NOTE, "Derivatives: the %d rows at alpha %g%s", set->count, set->alpha,
                deck->set_count > 1 ? "; --alpha chooses another angle" : "");
    deck->chosen = set;
    return FUDO_OK;
}

static Status read_derivatives(Deck *deck, const char *path, Run *run)
{
    SCRATCH(scratch);
    Source source = {.path = path};
    TRY(table_find(path, is_known, &source.table, &scratch, run));
    const Status status = find_columns(&source, run);
    if (status != FUDO_OK)
        run_locate_error(run, "%s:%d", path, (int)greater(source.table.heading_line, 1));
    TRY(status);
    TRY(say_columns(&source, run));
    Entry *entries;
    int count = 0;
    ALLOCATE(&scratch, entries, source.table.rows + 1);
    for (int row = 0; row < source.table.rows; ++row)
        TRY(read_entry(&source, row, entries, &count, run));
    if (!count) return BAD_INPUT(run, "%s: it has no rows of derivatives", path);
    TRY(sort_into_sets(&source, entries, count, deck, run));
    return choose_set(deck, path, run);
}

Status load_derivatives(Deck *deck, Run *run)
{
    enum { ROWS = 157 };
    if (strcmp(deck->settings->derivatives, "theodorsen") != 0)
        return read_derivatives(deck, deck->settings->derivatives, run);
    ALLOCATE(&deck->arena, deck->sets, deck->set_count = 1);
    *(deck->chosen = deck->sets) = (DerivativeSet){NAN, .count = ROWS};
    ALLOCATE(&deck->arena, deck->chosen->rows, ROWS);
    for (int k = 0; k < ROWS; ++k) deck->chosen->rows[k] = theodorsen_derivatives(1 + k / 4.0);
    return FUDO_OK;
}
