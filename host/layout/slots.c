#include "layout/slots.h"

#include "core/groups.h"

#include <stdint.h>

Status list_merged_slots(const int *coarse_slot, int fine_slots, Grid *coarse, Arena *arena,
                         Run *run)
{
    SCRATCH(scratch);
    const int slices = slots_of(coarse) / SLICE;
    Groups covered;
    int *first, *merged;
    TRY(groups_build(coarse_slot, fine_slots, slots_of(coarse), &covered, &scratch, run));
    ALLOCATE(arena, first, slices + 1);
    double places = 0;
#pragma omp parallel for reduction(+ : places) if (fine_slots > WORTH_SHARING)
    for (int slice = 0; slice < slices; ++slice) {
        for (int slot = slice * SLICE; slot < (slice + 1) * SLICE; ++slot)
            if (SLICE * group_size(&covered, slot) > first[slice])
                first[slice] = SLICE * group_size(&covered, slot);
        places += first[slice];
    }
    if (places > INT32_MAX)
        return BAD_INPUT(run, "the mesh has too many faces; lower --resolution");
    ALLOCATE(arena, merged, sizes_to_starts(first, slices));
#pragma omp parallel for if (fine_slots > WORTH_SHARING)
    for (int slot = 0; slot < slices * SLICE; ++slot)
        for (int k = 0; k < slice_width(first, slot); ++k)
            merged[slot_of(first, slot, k)] =
                k < group_size(&covered, slot) ? group_items(&covered, slot)[k] : fine_slots;
    coarse->first_merged = first, coarse->merged = merged;
    return FUDO_OK;
}
