#include "jobs/body/y_plus.h"

YPlus y_plus_range(const PolyMesh *mesh, int first, double (*at)(const void *flow, int face),
                   const void *flow)
{
    YPlus range = {.least = INFINITY};
    double area = 0;
    for (int face = first; face < mesh->face_count; ++face) {
        if (!is_wall(mesh, face) || is_collapsed(mesh, face)) continue;
        const double y_plus = at(flow, face);
        range.least = lesser(range.least, y_plus), range.most = greater(range.most, y_plus);
        range.mean += y_plus * norm(mesh->face_area[face]);
        area += norm(mesh->face_area[face]);
    }
    range.mean /= area;
    return range;
}

Status add_y_plus(YPlus y_plus, json_t *point, Run *run)
{
    NEED(!json_object_set_new(
        point, "y_plus",
        json_pack("{sf sf sf}", "min", y_plus.least, "mean", y_plus.mean, "max", y_plus.most)));
    run_say(run, FUDO_NOTE, "y+ at the wall cells' centres: %.3g to %.*f, and %.3g on average",
            y_plus.least, y_plus.most < 10, y_plus.most, y_plus.mean);
    return FUDO_OK;
}
