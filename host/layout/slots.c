#include "layout/slots.h"

#include <stdint.h>

Status plan_places(const Groups *groups, const int *group_of_item, int items, const int **first,
                   Arena *arena, Run *run)
{
    const int slices = items / SLICE;
    int *sizes;
    double total = 0;
    ALLOCATE(arena, sizes, slices + 1);
#pragma omp parallel for if (items > WORTH_SHARING)
    for (int slice = 0; slice < slices; ++slice)
        for (int item = slice * SLICE; item < (slice + 1) * SLICE; ++item) {
            const int group = group_of_item ? group_of_item[item] : item;
            const int size = group < 0 ? 0 : SLICE * group_size(groups, group);
            if (size > sizes[slice]) sizes[slice] = size;
        }
    for (int slice = 0; slice < slices; ++slice) total += sizes[slice];
    if (total > INT32_MAX) return BAD_INPUT(run, "the mesh has too many faces; lower --resolution");
    sizes_to_starts(sizes, slices);
    *first = sizes;
    return FUDO_OK;
}

Status list_merged_slots(const int *coarse_slot, int fine_slots, Grid *coarse, Arena *arena,
                         Run *run)
{
    SCRATCH(scratch);
    const int slots = slots_of(coarse);
    Groups covered;
    int *merged;
    TRY(groups_build(coarse_slot, fine_slots, slots, &covered, &scratch, run));
    TRY(plan_places(&covered, NULL, slots, &coarse->first_merged, arena, run));
    const int *first = coarse->first_merged;
    ALLOCATE(arena, merged, first[slots / SLICE]);
#pragma omp parallel for if (fine_slots > WORTH_SHARING)
    for (int slot = 0; slot < slots; ++slot)
        for (int k = 0; k < slice_width(first, slot); ++k)
            merged[slot_of(first, slot, k)] =
                k < group_size(&covered, slot) ? group_items(&covered, slot)[k] : fine_slots;
    coarse->merged = merged;
    return FUDO_OK;
}
