/* Large allocations, for the host and for the CPU's kernels. */
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

enum { HUGE_PAGE_BYTES = 2 << 20 };

/* Straight from the system: zero without being touched, and given back by munmap(). It starts on a
 * huge page, so it takes few faults, and gathers seldom miss the TLB. NULL if memory has run out.
 */
static inline void *map_pages(size_t bytes)
{
    const size_t slack = bytes < HUGE_PAGE_BYTES ? 0 : HUGE_PAGE_BYTES;
    char *start = (char *)mmap(NULL, bytes + slack, PROT_READ | PROT_WRITE,
                               MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED) return NULL;
    if (!slack) return start;
    const size_t lead = -(uintptr_t)start % HUGE_PAGE_BYTES, page = (size_t)getpagesize();
    if (lead) munmap(start, lead);
    munmap(start + lead + (bytes + page - 1) / page * page, slack - lead);
    madvise(start + lead, bytes, MADV_HUGEPAGE);
    return start + lead;
}
