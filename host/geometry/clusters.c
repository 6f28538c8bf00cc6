#include "geometry/clusters.h"

#include "core/groups.h"
#include "core/key_map.h"
#include "geometry/facet.h"

Status find_clusters(const Vec3 *bins, const int *class, int count, int *set, int *set_count,
                     Run *run)
{
    SCRATCH(scratch);
    KeyMap map, sets;
    int *roots;
    TRY(key_map_create(&map, (size_t)count, &scratch, run));
    TRY(key_map_create(&sets, (size_t)count, &scratch, run));
    ALLOCATE(&scratch, roots, count);
    for (int i = 0; i < count; ++i) {
        const int known = map.count;
        const uint64_t salt = class ? (uint64_t) class[i] : 0;
        set[i] = key_map_add(&map, point_key(bins[i]) + salt);
        if (set[i] < known) continue;
        roots[known] = known;
        for (int k = 0; k < 27; ++k) {
            const int x = k % 3 - 1, y = k / 3 % 3 - 1, z = k / 9 - 1;
            const int other = key_map_find(&map, point_key(plus(bins[i], vec3(x, y, z))) + salt);
            if (other >= 0) roots[find_root(roots, other)] = known;
        }
    }
    for (int i = 0; i < count; ++i) set[i] = key_map_add(&sets, (uint64_t)find_root(roots, set[i]));
    *set_count = sets.count;
    return FUDO_OK;
}
