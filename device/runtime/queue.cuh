// A Queue owns a solver's device memory and runs its kernels in order. On either machine it has:
//
//   Queue(timings, passes)       the items' order runs through the domain `passes` times
//   allocate<T>(count)           zeroed memory, freed with the queue
//   allocate_pinned<T>(count)    host memory that the device copies to and from quickly
//   share(host, count)           a constant host array, where kernels can read it
//   clear(at, count)             zeroes it again
//   upload, download, copy       (to, from, count); `download` waits for the work before it
//   for_each(begin, end, body)   body(i) for i = begin, begin + LANES, ...; both are whole slices
//   sweep(starts, shared_starts, sweeps, body)
//                                the same for the items of each colour in turn, in one kernel
//   for_each_line(...)           the same for few items with much work each; `end` may cut a slice
//   sweep_lines<N>(begin, end, depth, is_inwards, step, keep)
//                                on each line, x = step(line, j, x before) for j = 0, 1, ..., or
//                                backwards; keep(line, j, x) follows each. x is N numbers, and
//                                starts from 0. `step` must be affine in it.
//   sum<N>(begin, end, body)     the totals of the terms of body(i, terms), in a fixed order
//   sum_into<N>(totals, ...)     the same, left on the device, so that nothing waits for them
//   prepare_sums()               once, before that
//   repeat(times, work)          work(), which only queues kernels, and changes nothing on the host
//   forgo_graphs()               from then on, that work may wait for the device too
//   within(begin, end, work)     work(), whose for_each calls take only the items in that range
//   wait()                       for all that has been queued; a lack of memory shows here at last
#pragma once

#include "backend.h"
#include "runtime/lanes.cuh"
#include "runtime/stopwatch.cuh"
#include "runtime/sweeps.cuh"

#include <algorithm>
#include <climits>
#include <new>
#include <utility>
#include <vector>

namespace BUILD
{

struct DeviceError {
    const char *text;
};

template <int N> struct Totals {
    double of[N];
};

// What the two queues have in common: the range of items that their kernels are confined to.
class Window
{
  public:
    template <class Work> void within(int begin, int end, Work &work)
    {
        window_begin = begin, window_end = end;
        work();
        window_begin = 0, window_end = INT_MAX;
    }

  protected:
    int window_begin = 0, window_end = INT_MAX;

    // Returns whether any items are left.
    bool clip(int &begin, int &end) const
    {
        begin = std::max(begin, window_begin), end = std::min(end, window_end);
        return begin < end;
    }
};

// Turns what `work` throws into the result of a backend call.
template <class Work> const char *guarded(Work work)
{
    try {
        work();
        return nullptr;
    } catch (const DeviceError &error) {
        return error.text;
    } catch (const std::bad_alloc &) {
        return "out of memory";
    } catch (const std::exception &) {
        return "an error in Thrust or in the C++ library";
    }
}

} // namespace BUILD

#ifdef ON_GPU
#include "runtime/gpu_queue.cuh"
#else
#include "runtime/cpu_queue.cuh"
#endif
