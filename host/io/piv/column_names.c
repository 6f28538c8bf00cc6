/* What a heading says that its column holds. The whole name must be in the table, and what follows
 * it must be a unit. */
#include "io/piv/vector_table.h"

#include <ctype.h>

/* In lower case, without blanks or punctuation, and with p for a prime. U stands for u, v or w, X
 * for x, y or z, and I and N for an index from 0 and from 1; V, Y and M for a stress's second. */
static const char COORDINATES[] =
    "X coordinateX Xcoordinate coordX Xcoord coordinatesX positionX Xposition Xpos posX locationX "
    "Xlocation pointsI points:I pointsX";
static const char VELOCITIES[] =
    "U vX uX velocityX Xvelocity velocityU Uvelocity velocityI velocity:I u:I velX Xvel velU Uvel "
    "Ucomponent Ucomp velocitycomponentU velocitycomponentX Uvelocitycomponent velocityvX ubX "
    "urelX "
    "umeanX umean:I uavgX vmeanX";
static const char STRESSES[] =
    "UV UpVp UpV UVp UprimeVprime UVprime rXY rNM rUV rsXY rsUV reXY reUV rssUV rssXY reystressXY "
    "reynoldsstressXY reynoldsstressrXY reynoldsstressUV reynoldsstressUpVp reynoldsXY reynoldsUV "
    "UVreynoldsstress restressUV restressXY UVstress stressUV uprime2meanXY uXpuYp vXpvYp uXuY "
    "vXvY "
    "uNpuMp covUV covarianceUV UVcov reynoldsnormalstressUV reynoldsshearstressUV";
static const char VARIANCES[] =
    "Up2 Uprime2 Upsq Upsquared uXp2 vXp2 varU Uvar varianceU Uvariance "
    "Urms2 Uprms2 varvX varianceX";
static const char DEVIATIONS[] =
    "Urms rmsU Uprms rmsUp Ustd stdU Ustdev stdevU Ustddev stddevU sigmaU uXrms vXrms rmsvX rmsuX "
    "urmsX stdvX stdevvX standarddeviationvX standarddeviationU";
static const char ACCELERATIONS[] = "aX accX accelX accelerationX Xacceleration acceleration:I";
static const char UNCERTAINTIES[] = "uncertaintyU uncertaintyvX uncertaintyuX Uuncertainty "
                                    "vXuncertainty Uunc uncU uncvX Uerr Uerror errU errorU";
static const char *const OTHERS[COLUMN_UNUSED] = {
    [COLUMN_UU] = "uprime2mean:0",
    [COLUMN_VV] = "uprime2mean:1",
    [COLUMN_WW] = "uprime2mean:2",
    [COLUMN_VW] = "uprime2mean:4",
    [COLUMN_UW] = "uprime2mean:5",
    [COLUMN_UV] = "uprime2mean:3 reynoldsshearstress rss",
    [COLUMN_P] = "p pressure",
    [COLUMN_FRAME] = "frame framenumber frameno frameindex frameid snapshot timestep",
    [COLUMN_TIME] = "t time solutiontime timestamp",
    [COLUMN_VALID] = "valid isvalid validity chc vectortype typevector vtkvalidpointmask",
    [COLUMN_MASK] = "mask masked ismasked flag flags invalid isinvalid isnan",
    [COLUMN_STATUS] = "status",
};

/* One of these may stand before or after a name. */
static const char *const QUALIFIERS[] = {"",         "mean",     "avg",  "ave",
                                         "average",  "averaged", "bar",  "overline",
                                         "filtered", "smoothed", "inst", "instantaneous"};

static bool matches(const char *name, size_t length, const char *patterns, int a, int b)
{
    static const char MARKS[] = "UXINVYM";
    const char letters[] = {"uvw"[a], "xyz"[a], "012"[a], "123"[a], "uvw"[b], "xyz"[b], "123"[b]};
    for (size_t size; patterns && (size = strcspn(patterns, " "));
         patterns += size + (patterns[size] == ' ')) {
        size_t k = 0;
        for (; size == length && k < size; ++k) {
            const char *mark = strchr(MARKS, patterns[k]);
            if (name[k] != (mark ? letters[mark - MARKS] : patterns[k])) break;
        }
        if (k == size) return true;
    }
    return false;
}

static ColumnRole look_up(const char *name, size_t length)
{
    for (int a = 0; a < 3; ++a) {
        if (matches(name, length, COORDINATES, a, a)) return COLUMN_X + a;
        if (matches(name, length, VELOCITIES, a, a)) return COLUMN_U + a;
        if (matches(name, length, VARIANCES, a, a)) return COLUMN_UU + a;
        if (matches(name, length, DEVIATIONS, a, a)) return COLUMN_U_RMS + a;
        if (matches(name, length, ACCELERATIONS, a, a)) return COLUMN_AX + a;
        if (matches(name, length, UNCERTAINTIES, a, a)) return COLUMN_U_ERROR + a;
        for (int b = 0; b < 3; ++b)
            if (matches(name, length, STRESSES, a, b))
                return a == b ? COLUMN_UU + a : COLUMN_VW + 3 - a - b;
    }
    ColumnRole role = 0;
    while (role < COLUMN_UNUSED && !matches(name, length, OTHERS[role], 0, 0)) ++role;
    return role;
}

/* "Velocity:0" is u. But "du/dx" is not, nor is "u'" or "|V|". */
static ColumnRole role_of(const char *text, size_t length)
{
    char cut[HEADING_SIZE], plain[HEADING_SIZE], name[HEADING_SIZE];
    snprintf(cut, sizeof cut, "%.*s", (int)length, text);
    plain_spelling(cut, plain);
    size_t size = 0;
    for (const char *c = plain; *c; ++c)
        if (isalnum((unsigned char)*c) || strchr("/|%+", *c) ||
            (*c == ':' && isdigit((unsigned char)c[1])))
            name[size++] = *c;
        else if (*c == '\'' && c[1] != '\'' && size && *plain != '\'')
            name[size++] = 'p';
    ColumnRole role = COLUMN_UNUSED;
    for (int k = 0; k < COUNT_OF(QUALIFIERS) && role == COLUMN_UNUSED; ++k) {
        const size_t extra = strlen(QUALIFIERS[k]);
        if (extra >= size) continue;
        if (!strncmp(name, QUALIFIERS[k], extra))
            role = look_up(name + extra, size - extra);
        else if (!strncmp(name + size - extra, QUALIFIERS[k], extra))
            role = look_up(name, size - extra);
    }
    return role;
}

UnitKind unit_kind(ColumnRole role)
{
    return role <= COLUMN_Z                         ? UNIT_LENGTH
           : role >= COLUMN_UU && role <= COLUMN_UV ? UNIT_STRESS
           : role < COLUMN_AX                       ? UNIT_SPEED
           : role < COLUMN_P                        ? UNIT_ACCELERATION
           : role == COLUMN_P                       ? UNIT_PRESSURE
                                                    : UNIT_TIME;
}

/* Whether the text is one pair of brackets and what they hold. */
static bool is_bracketed(const char *text)
{
    int depth = 0;
    for (const char *at = text; *at; ++at) {
        depth += !!strchr("([{", *at) - !!strchr(")]}", *at);
        if (depth <= 0) return at > text && !at[1];
    }
    return false;
}

/* "[-]" is the mark of a quantity without dimension. */
static bool is_marked_as_ratio(const Column *column, const char *unit)
{
    char plain[HEADING_SIZE];
    plain_spelling(unit, plain);
    return column->role <= COLUMN_W_RMS && is_listed(plain, strlen(plain), "- --");
}

/* A minus, as in "-v", "mean(-v)" or "Reynolds stress -u'v'"; not a hyphen, as in "x-velocity". */
static bool has_minus(const char *text)
{
    char plain[HEADING_SIZE];
    plain_spelling(text, plain);
    if (plain[strspn(plain, "<([{ $")] == '-') return true;
    for (const char *at = plain; (at = strchr(at, '-')); ++at) {
        const size_t letters = strspn(at + 1, "uvw");
        if (strchr("<([{ ", at[-1]) &&
            (letters ? !isalpha((unsigned char)at[1 + letters]) : at[1] == '<'))
            return true;
    }
    return false;
}

void set_column_unit(Column *column, const char *text)
{
    const int skipped = is_bracketed(text);
    snprintf(column->unit, sizeof column->unit, "%.*s", (int)strlen(text) - 2 * skipped,
             text + skipped);
    column->is_ratio |= is_marked_as_ratio(column, column->unit);
}

/* Cuts the heading into the longest name that leaves a unit, as in "x_pos_m" or "u / mm/s". */
static void split_heading(const char *text, Column *column)
{
    column->role = role_of(text, strlen(text));
    for (size_t cut = strlen(text); column->role == COLUMN_UNUSED && cut-- > 1;) {
        if (!strchr(" _/,:-([{", text[cut])) continue;
        const char *unit = text + cut + strspn(text + cut, " _/,:-");
        const ColumnRole role = role_of(text, cut);
        if (role != COLUMN_UNUSED &&
            (is_bracketed(unit) || parse_unit(unit, unit_kind(role)).word)) {
            column->role = role;
            set_column_unit(column, unit);
        } else if (role != COLUMN_UNUSED && text[cut] == '/') {
            column->role = role, column->is_ratio = true;
        } else if (parse_unit(unit, UNIT_SPEED).word || (!*column->unit && is_bracketed(unit))) {
            set_column_unit(column, unit); /* --columns may yet name it */
        }
    }
}

Column column_named(const Heading *heading)
{
    Column column = {0};
    memcpy(column.heading, heading->text, HEADING_SIZE);
    split_heading(heading->text, &column);
    const char *last = strrchr(heading->text, '[');
    if (column.role == COLUMN_UNUSED && last) { /* "x (mm)[mm]" and "x/c [-]" */
        char front[HEADING_SIZE];
        while (last > heading->text && last[-1] == ' ') --last;
        snprintf(front, sizeof front, "%.*s", (int)(last - heading->text), heading->text);
        Column inner = {0};
        split_heading(front, &inner);
        if (inner.is_ratio || parse_unit(inner.unit, unit_kind(inner.role)).word)
            column.role = inner.role, column.is_ratio = inner.is_ratio;
    }
    if (column.is_ratio) *column.unit = '\0';
    if (!*column.unit) column.is_ratio |= is_marked_as_ratio(&column, heading->unit);
    column.is_negated = has_minus(heading->text);
    return column;
}
