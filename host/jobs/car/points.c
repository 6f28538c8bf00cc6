/* The points of a car job: every combination of its lists. */
#include "jobs/car/car.h"

#include <string.h>

#define AT(field) offsetof(CarSettings, field)

const SweptName SWEPT_NAMES[SWEPT] = {{"slant", "slant", "°", 's', AT(slant)},
                                      {"clearance", "clearance", " m", 'c', AT(clearance)},
                                      {"ride_height", "ride height", " m", 'h', AT(ride_height)},
                                      {"pitch", "pitch", "°", 'p', AT(pitch)},
                                      {"yaw", "yaw", "°", 'y', AT(yaw)},
                                      {"speed", "speed", " m/s", 'v', AT(speed)}};

int point_count(const CarSettings *settings)
{
    double count = 1;
    for (int s = 0; s < SWEPT; ++s) count *= greater(swept_list(settings, s)->count, 1);
    return (int)lesser(count, INT32_MAX);
}

void go_to_point(Car *car, int index)
{
    for (int s = SWEPT - 1; s >= 0; --s) {
        const List *list = swept_list(car->settings, s);
        car->at[s] = list->count ? list->at[index % list->count] : NAN;
        if (list->count) index /= list->count;
    }
}

/* Of the attitude, only what was changed. */
json_t *car_conditions(const Car *car)
{
    json_t *point = json_object();
    for (int s = 0; s < SWEPT; ++s) {
        const bool is_swept = swept_list(car->settings, s)->count > 1;
        if (is_swept || s >= YAW || (s != CLEARANCE && fabs(car->at[s]) > 0) ||
            (s == SLANT && car->at[s] == 0))
            json_object_set_new(point, SWEPT_NAMES[s].key, json_real(car->at[s]));
    }
    json_object_set_new(point, "reynolds", json_real(reynolds_of(car)));
    return point;
}

void name_point(const Car *car, PointTitle title)
{
    *title = 0;
    for (int s = 0; s < SWEPT; ++s) {
        const size_t used = strlen(title);
        if (swept_list(car->settings, s)->count > (s != SLANT))
            snprintf(title + used, sizeof(PointTitle) - used, "%s%s %g%s", used ? ", " : "",
                     SWEPT_NAMES[s].label, car->at[s], SWEPT_NAMES[s].unit);
    }
}

const char *point_file(Car *car, const char *stem, const char *suffix)
{
    Arena *arena = &car->variant.arena;
    for (int s = 0; s < SWEPT - car->settings->mesh_only && stem; ++s)
        if (swept_list(car->settings, s)->count > 1)
            stem = arena_print(arena, "%s_%c%.12g", stem, SWEPT_NAMES[s].letter, car->at[s]);
    return stem ? arena_print(arena, "%s.%s", stem, suffix) : NULL;
}
