/* One table of all points, for a flight simulator and for the report. */
#include "io/text/csv.h"
#include "jobs/wing/aircraft/aircraft.h"
#include "run/report_file.h"

#include <string.h>

static void copy_numbers(const json_t *from, const char *keys, json_t *row)
{
    for (size_t length; (length = strcspn(keys, " ")); keys += length + (keys[length] != '\0'))
        if (json_object_getn(from, keys, length))
            json_object_setn(row, keys, length, json_object_getn(from, keys, length));
}

static void copy_prefixed(json_t *from, const char *prefix, json_t *row)
{
    const char *key;
    json_t *value;
    json_object_foreach(from, key, value) {
        char name[64];
        snprintf(name, sizeof name, "%s%s", prefix, key);
        json_object_set(row, name, value);
    }
}

/* x forward, y to the right and z down. */
static json_t *body_axes(const Wing *wing, const json_t *point)
{
    Vec3 loads[2];
    if (wing->surface.dim == 2 || !json_object_get(point, "force")) return json_object();
    for (int k = 0; k < 6; ++k)
        loads[k / 3].at[k % 3] =
            number_of(json_array_get(json_object_get(point, k < 3 ? "force" : "moment"), k % 3));
    const Vec3 force = to_tunnel(&wing->drawing.axes, loads[0]),
               moment = to_tunnel(&wing->drawing.axes, loads[1]);
    const double lateral = !wing->is_half,
                 per_span = lateral * wing->settings->ref_length / wing->span;
    return json_pack("{sf sf sf sf sf}", "cx", -force.x, "cy", lateral * force.y + 0.0, "cz",
                     -force.z, "c_roll_body", 0.0 - per_span * moment.x, "c_yaw_body",
                     0.0 - per_span * moment.z);
}

static json_t *flat_row(const json_t *point)
{
    json_t *row = json_object();
    copy_numbers(point, "mach alpha beta", row);
    copy_prefixed(json_object_get(point, "deflections"), "delta_", row);
    copy_numbers(
        point,
        "reynolds converged cl cd cs c_roll cm c_yaw cd_induced cd_wave cd_viscous cd_spurious "
        "span_efficiency neutral_point static_margin",
        row);
    copy_prefixed(json_object_get(point, "derivatives"), "", row);
    copy_prefixed(json_object_get(point, "thrust"), "thrust_", row);
    return row;
}

/* The keys of any row, in the order of the fullest. */
static json_t *all_keys(const json_t *rows)
{
    json_t *fullest = NULL, *row;
    size_t place;
    json_array_foreach(rows, place, row)
        if (json_object_size(row) > json_object_size(fullest)) fullest = row;
    json_t *keys = json_copy(fullest);
    json_array_foreach(rows, place, row) json_object_update_missing(keys, row);
    return keys;
}

Status write_aerodynamic_table(Wing *wing, Run *run)
{
    const char *keys[MOST_CSV_COLUMNS + 1] = {0}, *key;
    json_t *rows = json_array(), *point, *value;
    size_t place;
    int count = 0;
    json_array_foreach(wing->summary.points, place, point) {
        json_t *row = flat_row(point);
        json_object_update_new(row, body_axes(wing, point));
        json_array_append_new(rows, row);
    }
    json_t *named = all_keys(rows);
    json_object_foreach(named, key, value)
        if (count < MOST_CSV_COLUMNS) keys[count++] = key;
    const Status status =
        count ? write_json_table(wing->summary.folder, "table.csv", NULL, rows, keys, run)
              : FAILURE(run, "out of memory");
    json_decref(named), json_decref(rows);
    TRY(status);
    return summary_set(&wing->summary, "table", json_string("table.csv"), run);
}

static void show_rows(FILE *page, const char *heading, const char *needed, const json_t *rows,
                      const PageColumn *results)
{
    PageColumn columns[3 + MOST_CONTROLS + 12] = {{"mach", "Mach"}, {"alpha", "α, °"}};
    const char *key;
    json_t *value;
    int count = 2;
    if (!any_row_has(rows, needed)) return;
    if (varies_in(rows, "beta")) columns[count++] = (PageColumn){"beta", "β, °"};
    json_object_foreach(json_array_get(rows, 0), key, value) {
        if (!strncmp(key, "delta_", strlen("delta_")))
            columns[count++] = (PageColumn){key, key + strlen("delta_")};
    }
    while (results->key) columns[count++] = *results++;
    page_heading(page, "%s", heading);
    page_table(page, rows, columns);
}

/* Against the sideslip or a deflection, where the other conditions are the first point's. */
static Status draw_lateral(FILE *page, const json_t *rows, const char *x, Run *run)
{
    SCRATCH(scratch);
    const int count = (int)json_array_size(rows);
    Curve curves[4] = {
        {.label = "side force"}, {.label = "rolling"}, {.label = "yawing"}, {.label = "pitching"}};
    static const int SHOWN[] = {CS, C_ROLL, C_YAW, CM};
    const json_t *first = json_array_get(rows, 0);
    for (int k = 0; k < COUNT_OF(SHOWN); ++k) {
        Vec3 *points;
        ALLOCATE(&scratch, points, count);
        curves[k].points = points;
        for (int p = 0; p < count; ++p) {
            json_t *row = json_array_get(rows, p), *value;
            const char *key;
            bool is_alike = json_is_true(json_object_get(row, "converged"));
            json_object_foreach(row, key, value) {
                if (strcmp(key, x) != 0 &&
                    (strstr("mach alpha beta", key) || !strncmp(key, "delta_", strlen("delta_"))))
                    is_alike &= number_of(value) == number_at(first, key);
            }
            if (is_alike)
                points[curves[k].count++] =
                    vec3(number_at(row, x), number_at(row, COMPONENT_KEYS[SHOWN[k]]), 0);
        }
    }
    const char *label =
        arena_print(&scratch, "%s, degrees", strcmp(x, "beta") ? x + strlen("delta_") : "β");
    NEED(label);
    if (curves->count > 1)
        draw_chart(page,
                   &(Chart){"Side force and moments, at the first of the other conditions", label,
                            "coefficient", .marks_points = true},
                   curves, COUNT_OF(curves));
    return FUDO_OK;
}

static Status draw_rows(FILE *page, const json_t *rows, Run *run)
{
    const char *key;
    json_t *value;
    show_rows(page, "Drag by cause", "cd_induced", rows,
              (PageColumn[]){{"cd", "CD"},
                             {"cd_induced", "induced"},
                             {"cd_wave", "wave"},
                             {"cd_viscous", "viscous"},
                             {"cd_spurious", "spurious"},
                             {"span_efficiency", "span efficiency"},
                             {0}});
    show_rows(page, "Longitudinal stability, per radian", "cl_alpha", rows,
              (PageColumn[]){{"neutral_point", "neutral point, m"},
                             {"static_margin", "static margin"},
                             {"cl_alpha", "CLα"},
                             {"cd_alpha", "CDα"},
                             {"cm_alpha", "Cmα"},
                             {"cl_q", "CLq"},
                             {"cm_q", "Cmq"},
                             {0}});
    show_rows(page, "Lateral stability, per radian", "cs_beta", rows,
              (PageColumn[]){{"cs_beta", "CYβ"},
                             {"c_roll_beta", "Clβ"},
                             {"c_yaw_beta", "Cnβ"},
                             {"cs_p", "CYp"},
                             {"c_roll_p", "Clp"},
                             {"c_yaw_p", "Cnp"},
                             {"cs_r", "CYr"},
                             {"c_roll_r", "Clr"},
                             {"c_yaw_r", "Cnr"},
                             {0}});
    bool has_more = varies_in(rows, "beta") || fabs(number_at(json_array_get(rows, 0), "beta")) > 0;
    json_object_foreach(json_array_get(rows, 0), key, value)
        has_more |= !strncmp(key, "delta_", strlen("delta_"));
    if (!has_more) return FUDO_OK;
    show_rows(page, "Six components, with deflections in degrees", "cl", rows,
              (PageColumn[]){{"cl", "CL"},
                             {"cd", "CD"},
                             {"cs", "side force"},
                             {"c_roll", "rolling"},
                             {"cm", "pitching"},
                             {"c_yaw", "yawing"},
                             {0}});
    json_object_foreach(json_array_get(rows, 0), key, value) {
        if ((!strcmp(key, "beta") || !strncmp(key, "delta_", strlen("delta_"))) &&
            varies_in(rows, key))
            TRY(draw_lateral(page, rows, key, run));
    }
    return FUDO_OK;
}

Status draw_aerodynamic_table(FILE *page, const Summary *summary, Run *run)
{
    json_t *rows = json_array(), *point;
    size_t place;
    json_array_foreach(summary->points, place, point) json_array_append_new(rows, flat_row(point));
    const Status status = draw_rows(page, rows, run);
    json_decref(rows);
    return status;
}
