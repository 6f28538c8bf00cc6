// A launch runs its blocks in turn, and a block's threads as fibers. One fiber runs thread after
// thread until one of them has to wait, so a kernel without barriers needs no more.
#include "emulator.h"

#include <array>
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

enum class Waiting { NO, FOR_WARP, FOR_BLOCK };

struct Fiber {
    ucontext_t context = {};
    std::vector<char> stack = std::vector<char>(size_t(256) * 1024);
    int thread = 0;
    Waiting waiting = Waiting::NO;
};

ucontext_t scheduler;
std::deque<Fiber> fibers;
Fiber *running;
const std::function<void()> *kernel;
int started;                                       // of this block's threads
std::array<std::array<char, 8>, 1024> shown_value; // by thread, for shuffles

int size_of(dim3 size) { return int(size.x * size.y * size.z); }

dim3 place_in(dim3 size, size_t number)
{
    return {unsigned(number % size.x), unsigned(number / size.x % size.y),
            unsigned(number / size.x / size.y)};
}

void run_threads()
{
    while (started < size_of(blockDim)) {
        running->thread = REVERSED ? size_of(blockDim) - 1 - started : started;
        ++started;
        threadIdx = place_in(blockDim, running->thread);
        (*kernel)();
    }
}

void resume(Fiber &fiber)
{
    running = &fiber;
    fiber.waiting = Waiting::NO;
    threadIdx = place_in(blockDim, fiber.thread);
    swapcontext(&scheduler, &fiber.context);
}

void start(Fiber &fiber)
{
    getcontext(&fiber.context);
    fiber.context.uc_stack = {fiber.stack.data(), 0, fiber.stack.size()};
    fiber.context.uc_link = &scheduler;
    makecontext(&fiber.context, run_threads, 0);
    resume(fiber);
}

void wait(Waiting kind)
{
    running->waiting = kind;
    swapcontext(&running->context, &scheduler);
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
    for (started = 0; started < size_of(blockDim); ++used)
        start(used < fibers.size() ? fibers[used] : fibers.emplace_back());
    while (release(Waiting::FOR_WARP, used) || release(Waiting::FOR_BLOCK, used)) continue;
}

} // namespace

void run_grid(dim3 grid, dim3 block, const std::function<void()> &thread)
{
    gridDim = grid;
    blockDim = block;
    kernel = &thread;
    const size_t blocks = size_t(grid.x) * grid.y * grid.z;
    for (size_t b = 0; b < blocks; ++b) {
        blockIdx = place_in(grid, REVERSED ? blocks - 1 - b : b);
        run_block();
    }
}

int own_lane() { return running->thread % WARP; }

void exchange(void *value, size_t size, int lane)
{
    const int own = running->thread, other = own - own % WARP + lane;
    std::memcpy(shown_value[own].data(), value, size);
    wait(Waiting::FOR_WARP);
    if (lane < WARP && other < size_of(blockDim))
        std::memcpy(value, shown_value[other].data(), size);
    wait(Waiting::FOR_WARP);
}

} // namespace emulator

void __syncthreads()
{
    emulator::wait(emulator::Waiting::FOR_BLOCK);
} // NOLINT(bugprone-reserved-identifier)
