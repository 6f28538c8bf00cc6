#include "analysis/forces.h"

static void add_force(Load *load, Vec3 arm, Vec3 force)
{
    *load = (Load){plus(load->force, force), plus(load->moment, cross(arm, force))};
}

WallLoads integrate_loads(const Wall *wall, int first_face, int past_face)
{
    WallLoads loads = {0};
    for (int face = first_face; face < past_face; ++face) {
        const WallStress stress = wall->stress(wall->flow, face);
        const Vec3 area = scaled(wall->mesh->face_area[face], 1 / wall->area);
        const Vec3 arm =
            scaled(minus(wall->mesh->face_centre[face], wall->origin), 1 / wall->length);
        add_force(&loads.pressure, arm, scaled(area, stress.cp));
        add_force(&loads.friction, arm, scaled(stress.cf, norm(area)));
    }
    return loads;
}
