#include "core/memory.h"

#include "core/pages.h"

#include <fcntl.h>
#include <math.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/statvfs.h>
#include <unistd.h>

enum { HEADER_BYTES = 64 };

typedef struct Block {
    struct Block *older;
    size_t bytes;
    void *allocation; /* what to free; the block is aligned within it */
    bool is_in_file;
} Block;

/* AddressSanitizer checks only the heap, so nothing is mapped under it. */
#if defined(__SANITIZE_ADDRESS__) || defined(FUZZING)
#include <sanitizer/asan_interface.h>
#define HAS_ADDRESS_SANITIZER
static bool is_mapped(size_t bytes) { return bytes == SIZE_MAX; }
#else
static bool is_mapped(size_t bytes) { return bytes >= HUGE_PAGE_BYTES / 2; }
#endif

static Block *block_create(Block *older, size_t bytes)
{
    /* glibc's aligned calls would fragment the heap. */
    char *memory = is_mapped(bytes) ? map_pages(HEADER_BYTES + bytes)
                                    : calloc(2 * (size_t)HEADER_BYTES + bytes, 1);
    if (!memory) return NULL;
    Block *block = (Block *)(memory + -(uintptr_t)memory % HEADER_BYTES);
    *block = (Block){older, bytes, memory, false};
#ifdef HAS_ADDRESS_SANITIZER
    ASAN_POISON_MEMORY_REGION((char *)block + HEADER_BYTES + bytes,
                              HEADER_BYTES - ((char *)block - memory));
#endif
    return block;
}

static void block_destroy(Block *block)
{
    if (is_mapped(block->bytes))
        munmap(block, HEADER_BYTES + block->bytes);
    else
        free(block->allocation);
}

void *arena_allocate(Arena *arena, size_t count, size_t size)
{
    if (size && count > SIZE_MAX / 2 / size) return NULL;
    Block *block = block_create(arena->newest, count * size);
    if (!block) return NULL;
    arena->newest = block;
    return (char *)block + HEADER_BYTES;
}

void arena_release(Arena *arena, void *allocation)
{
    Block *block = (Block *)((char *)allocation - HEADER_BYTES), **link = &arena->newest;
    while (*link != block) link = &(*link)->older;
    *link = block->older;
    block_destroy(block);
}

void *arena_resize(Arena *arena, void *old, size_t count, size_t size)
{
    void *fresh = arena_allocate(arena, count, size);
    if (!fresh || !old) return fresh;
    const Block *block = (Block *)((char *)old - HEADER_BYTES);
    memcpy(fresh, old, block->bytes < count * size ? block->bytes : count * size);
    arena_release(arena, old);
    return fresh;
}

void release_pages(void *start, size_t bytes)
{
    const size_t page = (size_t)sysconf(_SC_PAGESIZE), to_boundary = -(uintptr_t)start % page;
    if (bytes >= to_boundary + page)
        madvise((char *)start + to_boundary, (bytes - to_boundary) / page * page, MADV_DONTNEED);
}

static bool move_to_file(Block *block, const char *folder)
{
    const size_t bytes = HEADER_BYTES + block->bytes;
    struct statvfs disk;
    if (statvfs(folder, &disk) || disk.f_bavail * disk.f_frsize < 20 * bytes) return false;
    const int file = open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    if (file < 0) return false;
    size_t done = 0; /* one write takes 2 GB at most */
    while (done < bytes) {
        const ssize_t written = write(file, (char *)block + done, bytes - done);
        if (written <= 0) break;
        done += written;
    }
    const bool is_moved = done == bytes && mmap(block, bytes, PROT_READ | PROT_WRITE,
                                                MAP_SHARED | MAP_FIXED, file, 0) == block;
    close(file);
    return is_moved;
}

void arena_page_out(const Arena *arena, const void *allocation, const char *folder)
{
    for (Block *block = arena->newest; block && folder; block = block->older) {
        if (allocation && allocation != (char *)block + HEADER_BYTES) continue;
        if (!is_mapped(block->bytes)) continue;
        if (!block->is_in_file) block->is_in_file = move_to_file(block, folder);
        if (block->is_in_file) release_pages(block, block->bytes);
    }
}

void arena_free(Arena *arena)
{
    while (arena->newest) {
        Block *block = arena->newest;
        arena->newest = block->older;
        block_destroy(block);
    }
}

char *arena_print(Arena *arena, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = arena_allocate(arena, size, 1);
    if (!text) return NULL;
    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
}

/* The number after `label` at the start of a line of the file, or infinity. */
static double number_in_file(const char *path, const char *label)
{
    FILE *file = fopen(path, "r");
    if (!file) return INFINITY;
    double number = 0;
    char line[256];
    while (number == 0 && fgets(line, sizeof line, file))
        if (!strncmp(line, label, strlen(label))) number = strtod(line + strlen(label), NULL);
    fclose(file);
    return number > 0 ? number : INFINITY;
}

double memory_available(void)
{
    double bytes = 1024 * number_in_file("/proc/meminfo", "MemAvailable:");
    bytes = fmin(bytes, number_in_file("/sys/fs/cgroup/memory.max", ""));
    struct rlimit limit;
    if (!getrlimit(RLIMIT_AS, &limit) && limit.rlim_cur != RLIM_INFINITY) {
        const double taken = 1024 * number_in_file("/proc/self/status", "VmSize:");
        bytes = fmin(bytes, (double)limit.rlim_cur - (isfinite(taken) ? taken : 0));
    }
    return bytes;
}
