// How well loads coalesce. A GPU serves the k-th load of a warp's threads together, in sectors of
// 32 bytes. This counts the bytes that are asked for, and those of the sectors that hold them.
#include "emulator.h"

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <vector>

namespace emulator
{

const bool IS_COUNTING = std::getenv("FUDO_EMULATOR_LOADS") != nullptr;

namespace
{

constexpr size_t WARP = 32, SECTOR = 32;

struct Loads {
    std::vector<std::map<uintptr_t, uint8_t>> turns; // by sector, a bit for each word that is read
    size_t turn = 0, asked = 0, fetched = 0;
    unsigned block = 0, thread = 0;

    void end_warp()
    {
        for (const auto &sectors : turns)
            for (const auto &sector : sectors)
                asked += size_t(4) * __builtin_popcount(sector.second), fetched += SECTOR;
        turns.clear();
    }

    ~Loads()
    {
        end_warp();
        if (IS_COUNTING)
            std::fprintf(stderr, "emulated GPU: bytes_asked=%zu bytes_fetched=%zu\n", asked,
                         fetched);
    }
} loads;

} // namespace

void count_load(const void *at, size_t bytes)
{
    if (blockIdx.x != loads.block || threadIdx.x / WARP != loads.thread / WARP ||
        threadIdx.x < loads.thread)
        loads.end_warp();
    if (blockIdx.x != loads.block || threadIdx.x != loads.thread) loads.turn = 0;
    loads.block = blockIdx.x, loads.thread = threadIdx.x;
    if (loads.turn >= loads.turns.size()) loads.turns.resize(loads.turn + 1);
    const auto start = reinterpret_cast<uintptr_t>(at);
    for (uintptr_t word = start; word < start + bytes; word += 4)
        loads.turns[loads.turn][word / SECTOR] |= uint8_t(1 << word % SECTOR / 4);
    ++loads.turn;
}

} // namespace emulator
