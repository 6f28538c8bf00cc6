// A launch runs its blocks in turn, and a block's threads as fibers. One fiber runs thread after
// thread until one of them has to wait, so a kernel without barriers needs no more.
//
// Fibers switch by _longjmp, since swapcontext makes a system call. Fortified, that would refuse to
// jump to another stack.
#undef _FORTIFY_SOURCE // NOLINT(bugprone-reserved-identifier)
#include "emulator.h"

#include <cooperative_groups.h>

#include <array>
#include <csetjmp>
#include <cstdio>
#include <cstdlib>
#include <deque>
#include <ucontext.h>
#include <vector>

dim3 threadIdx, blockIdx, blockDim, gridDim;

namespace emulator
{
namespace
{

constexpr int WARP = 32;
const bool REVERSED = std::getenv("FUDO_EMULATOR_REVERSE");

enum class Waiting { NO, FOR_WARP, FOR_BLOCK, FOR_GRID };

struct Fiber {
    jmp_buf place = {};
    bool has_begun = false;
    std::vector<char> stack = std::vector<char>(size_t(256) * 1024);
    int thread = 0;
    Waiting waiting = Waiting::NO;
};

jmp_buf scheduler;
std::deque<Fiber> fibers;
Fiber *running;
const std::function<void()> *kernel;
bool is_whole_grid; // a cooperative launch runs the threads of all its blocks as fibers at once
int started;        // of this block's threads

// By thread. Shuffles use its two values in turn, so that one wait is enough for each.
struct Shuffled {
    std::array<char, 8> values[2];
    int count;
};
std::vector<Shuffled> shuffled;

int size_of(dim3 size) { return int(size.x * size.y * size.z); }

dim3 place_in(dim3 size, size_t number)
{
    if (number < size.x || !size.x) return {unsigned(number), 0, 0};
    return {unsigned(number % size.x), unsigned(number / size.x % size.y),
            unsigned(number / size.x / size.y)};
}

int thread_count() { return size_of(blockDim) * (is_whole_grid ? size_of(gridDim) : 1); }

void become(int thread)
{
    threadIdx = place_in(blockDim, thread % size_of(blockDim));
    if (is_whole_grid) blockIdx = place_in(gridDim, thread / size_of(blockDim));
}

__attribute__((noinline)) void wait(Waiting kind)
{
    running->waiting = kind;
    if (!_setjmp(running->place)) _longjmp(scheduler, 1);
}

void run_threads()
{
    for (;; wait(Waiting::NO))
        while (started < thread_count()) {
            running->thread = REVERSED ? thread_count() - 1 - started : started;
            ++started;
            become(running->thread);
            shuffled[running->thread].count = 0;
            (*kernel)();
        }
}

void begin(Fiber &fiber)
{
    ucontext_t context;
    fiber.has_begun = true;
    getcontext(&context);
    context.uc_stack = {fiber.stack.data(), 0, fiber.stack.size()};
    makecontext(&context, run_threads, 0);
    setcontext(&context);
}

__attribute__((noinline)) void resume(Fiber &fiber)
{
    running = &fiber;
    fiber.waiting = Waiting::NO;
    become(fiber.thread);
    if (_setjmp(scheduler)) return;
    if (!running->has_begun) begin(*running);
    _longjmp(running->place, 1);
}

bool release(Waiting kind, size_t used)
{
    bool any = false;
    for (size_t f = 0; f < used; ++f)
        if (fibers[f].waiting == kind) {
            resume(fibers[f]);
            any = true;
        }
    return any;
}

void run_block()
{
    size_t used = 0;
    for (started = 0; started < thread_count(); ++used)
        resume(used < fibers.size() ? fibers[used] : fibers.emplace_back());
    while (release(Waiting::FOR_WARP, used) || release(Waiting::FOR_BLOCK, used) ||
           release(Waiting::FOR_GRID, used))
        continue;
}

} // namespace

void run_grid(dim3 grid, dim3 block, bool is_cooperative, const std::function<void()> &thread)
{
    is_whole_grid = is_cooperative;
    gridDim = grid;
    blockDim = block;
    kernel = &thread;
    shuffled.resize(thread_count());
    const size_t blocks = is_cooperative ? 1 : size_t(grid.x) * grid.y * grid.z;
    for (size_t b = 0; b < blocks; ++b) {
        blockIdx = place_in(grid, REVERSED ? blocks - 1 - b : b);
        run_block();
    }
}

int own_lane() { return running->thread % WARP; }

void exchange(void *value, size_t size, int lane)
{
    const int own = running->thread, other = own - own % WARP + lane;
    const int turn = shuffled[own].count++ % 2;
    std::memcpy(shuffled[own].values[turn].data(), value, size);
    wait(Waiting::FOR_WARP);
    if (lane < WARP && other < thread_count())
        std::memcpy(value, shuffled[other].values[turn].data(), size);
}

} // namespace emulator

void cooperative_groups::grid_group::sync() const
{
    if (!emulator::is_whole_grid)
        std::fputs("emulated GPU: a grid's barrier in a plain launch\n", stderr), std::abort();
    emulator::wait(emulator::Waiting::FOR_GRID);
}

void __syncthreads()
{
    emulator::wait(emulator::Waiting::FOR_BLOCK);
} // NOLINT(bugprone-reserved-identifier)
