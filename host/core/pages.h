/* Large allocations, for the host and for the CPU's kernels. */
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

enum { HUGE_PAGE_BYTES = 2 << 20 };

/* Zeroed pages from mmap(), to be freed by munmap(); NULL if memory has run out. Huge pages take
 * fewer page faults and TLB misses. They start after the first small page, so that writing a header
 * does not make one thread clear a huge one. */
static inline void *map_pages(size_t bytes)
{
    const size_t padding = bytes < HUGE_PAGE_BYTES ? 0 : HUGE_PAGE_BYTES;
    char *start = (char *)mmap(NULL, bytes + padding, PROT_READ | PROT_WRITE,
                               MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED) return NULL;
    if (!padding) return start;
    const size_t page = (size_t)getpagesize();
    const size_t to_boundary = -((uintptr_t)start + page) % HUGE_PAGE_BYTES;
    if (to_boundary) munmap(start, to_boundary);
    munmap(start + to_boundary + (bytes + page - 1) / page * page, padding - to_boundary);
    madvise(start + to_boundary, bytes, MADV_HUGEPAGE);
    return start + to_boundary;
}
