// Times a Queue's kernels, each under the name of the function that queued it.
#pragma once

#include "core/timings.h"

#include <chrono>
#include <mutex>

// The default of a parameter, so that it names the caller.
#define CALLER __builtin_FUNCTION()

namespace BUILD
{

class Stopwatch
{
  public:
    // Without a place for them, nothing is timed.
    explicit Stopwatch(Timings *place) : shared(place) {}
    Stopwatch(const Stopwatch &) = delete;
    Stopwatch &operator=(const Stopwatch &) = delete;

    ~Stopwatch()
    {
        static std::mutex solvers_in_threads;
        const std::lock_guard<std::mutex> lock(solvers_in_threads);
        for (int k = 0; k < own.count; ++k) add_timing(shared, own.of[k]);
    }

    bool is_on() const { return shared != nullptr; }

    // A sweep counts a call for each colour that it takes.
    template <class Work> void time(const char *name, double items, Work work, int calls = 1)
    {
        if (!shared) return work();
        const auto start = std::chrono::steady_clock::now();
        work();
        const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - start;
        add_timing(&own, {name, spent.count(), double(calls), items, 0});
    }

  private:
    Timings *shared, own = {};
};

} // namespace BUILD
