// The Queue of a CPU: work is done at once, by OpenMP's threads.
#pragma once

#include "core/pages.h"

#include <cstdio>
#include <cstdlib>
#include <memory>
#include <omp.h>

namespace BUILD
{

inline void name_device(int /* local_rank */, char *name, size_t name_size)
{
    std::snprintf(name, name_size, "the CPU, %d lane%s wide", LANES, LANES > 1 ? "s" : "");
}

class Queue : public Window
{
  public:
    static constexpr bool HAS_OWN_MEMORY = false;

    explicit Queue(Timings *timings, int passes = 1) : watch(timings), segments(passes) {}

    template <class T> T *allocate(size_t count)
    {
        // Arrays that all began on a page would fight over the same sets of the cache.
        const size_t stagger = blocks.size() * 448 % 4096, bytes = stagger + count * sizeof(T) + 1;
        blocks.reserve(blocks.size() + 1);
        void *start = map_pages(bytes);
        if (!start) throw std::bad_alloc();
        blocks.emplace_back(start, Unmap{bytes});
        return reinterpret_cast<T *>(static_cast<char *>(start) + stagger);
    }

    template <class T> T *allocate_pinned(size_t count) { return allocate<T>(count); }
    template <class T> const T *share(const T *host, size_t) { return host; }
    template <class T> void copy(T *to, const T *from, size_t n)
    {
        in_pieces(
            n, [=](size_t first, size_t count) { std::copy_n(from + first, count, to + first); });
    }
    template <class T> void clear(T *at, size_t n)
    {
        in_pieces(n, [=](size_t first, size_t count) { std::fill_n(at + first, count, T{}); });
    }
    template <class T> void upload(T *to, const T *from, size_t n) { copy(to, from, n); }
    template <class T> void download(T *to, const T *from, size_t n) { copy(to, from, n); }

    template <class Body> void for_each(int begin, int end, Body body, const char *name = CALLER)
    {
        if (clip(begin, end)) watch.time(name, end - begin, [&] { share_items(begin, end, body); });
    }

    template <class Body>
    void sweep(const int *starts, const int *, Sweeps sweeps, Body body, const char *name = CALLER)
    {
        int begin = starts[sweeps.first], end = starts[sweeps.past];
        if (!clip(begin, end)) return;
        watch.time(
            name, double(end - begin) * sweeps.times,
            [&] {
#pragma omp parallel if (is_worth_threads((end - begin) / 2))
                for (int step = 0; step < sweeps.steps(); ++step) {
                    const int *start = starts + sweeps.colour(step);
                    run_own_share(std::max(start[0], begin), std::min(start[1], end), body);
                    if (omp_get_num_threads() == 1 || step + 1 == sweeps.steps()) continue;
#pragma omp barrier
                }
            },
            sweeps.steps());
    }

    template <class Body>
    void for_each_line(int begin, int end, Body body, const char *name = CALLER)
    {
        watch.time(name, end - begin, [&] { share_lines(begin, end, body); });
    }

    template <int N, class Next, class Keep>
    void sweep_lines(int begin, int end, int depth, bool is_inwards, Next step, Keep keep,
                     const char *name = CALLER)
    {
        const auto body = [=](int line) {
            Real x[N] = {}, next[N];
            for (int k = 0; k < depth; ++k) {
                const int j = is_inwards ? depth - 1 - k : k;
                step(line, j, x, next);
                keep(line, j, next);
                std::copy_n(next, N, x);
            }
        };
        watch.time(name, (end - begin) * depth, [&] { share_lines(begin, end, body); });
    }

    template <int N, class Body>
    Totals<N> sum(int begin, int end, Body body, const char *name = CALLER)
    {
        Totals<N> totals = {};
        watch.time(name, end - begin, [&] { totals = share_sum<N>(begin, end, body); });
        return totals;
    }

    template <int N, class Body>
    void sum_into(double *totals, int begin, int end, Body body, const char *name = CALLER)
    {
        std::copy_n(sum<N>(begin, end, body, name).of, N, totals);
    }

    void prepare_sums() {}
    void forgo_graphs() {}
    void wait() {}

    template <class Work> void repeat(int times, Work work)
    {
        while (times-- > 0) work();
    }

  private:
    struct Unmap {
        size_t bytes;
        void operator()(void *start) const { munmap(start, bytes); }
    };

    static constexpr int CHUNK = 64 * SLICE, PIECE_OF_ITEMS = 128 * SLICE;

    template <class Work> static void in_pieces(size_t count, Work work)
    {
        constexpr size_t PIECE = 1 << 16;
        if (count <= PIECE) return work(0, count);
#pragma omp parallel for
        for (size_t first = 0; first < count; first += PIECE)
            work(first, std::min(PIECE, count - first));
    }

    // Not if the caller has already given each thread its own work.
    static bool is_worth_threads(int items) { return items >= 32 * SLICE && !omp_in_parallel(); }

    // A thread's segments are few and long, so that neighbours stay in its cache. Where no cache
    // holds them it takes pieces as they come, since lines and cores differ in speed.
    template <class Body> void run_own_share(int begin, int end, const Body &body) const
    {
        if (end - begin >= 4 * PIECE_OF_ITEMS * omp_get_num_threads()) {
#pragma omp for schedule(dynamic) nowait
            for (int from = begin; from < end; from += PIECE_OF_ITEMS)
                run(from, std::min(from + PIECE_OF_ITEMS, end), body);
            return;
        }
        const long slices = (end - begin + SLICE - 1) / SLICE,
                   all = segments * omp_get_num_threads();
        const auto start = [=](long segment) {
            return begin + int(slices * segment / all) * SLICE;
        };
        for (int k = omp_get_thread_num(); k < all; k += omp_get_num_threads())
            run(start(k), std::min(start(k + 1), end), body);
    }

    template <class Body> void share_items(int begin, int end, const Body &body) const
    {
        if (!is_worth_threads(end - begin)) return run(begin, end, body);
#pragma omp parallel
        run_own_share(begin, end, body);
    }

    template <class Body> static void share_lines(int begin, int end, const Body &body)
    {
        if (end - begin <= LANES || omp_in_parallel()) return run(begin, end, body);
#pragma omp parallel for schedule(static)
        for (int from = begin; from < end; from += LANES) run(from, from + 1, body);
    }

    template <int N, class Body> static Totals<N> share_sum(int begin, int end, const Body &body)
    {
        std::vector<Totals<N>> parts((end - begin + CHUNK - 1) / CHUNK);
#pragma omp parallel for if (is_worth_threads((end - begin) / 4))
        for (int from = begin; from < end; from += CHUNK)
            parts[(from - begin) / CHUNK] = add_up<N>(from, std::min(from + CHUNK, end), body);
        Totals<N> totals = {};
        for (const Totals<N> &part : parts)
            EACH(k, N) totals.of[k] += part.of[k];
        return totals;
    }

    // Takes its own copy of the body, so that the compiler keeps the captures in registers.
    template <class Body>
    __attribute__((flatten, noinline)) static void run(int begin, int end, const Body &shared)
    {
        const Body body = shared;
        for (int i = begin; i < end; i += LANES) body(i);
    }

    template <int N, class Body>
    __attribute__((flatten, noinline)) static Totals<N> add_up(int begin, int end,
                                                               const Body &shared)
    {
        const Body body = shared;
        Real sums[N] = {}, terms[N];
        for (int i = begin; i < end; i += LANES) {
            body(i, terms);
            EACH(k, N) sums[k] += terms[k];
        }
        Totals<N> totals = {};
        EACH(k, N)
            EACH(lane, LANES) totals.of[k] += lane_of(sums[k], lane);
        return totals;
    }

    Stopwatch watch;
    int segments; // that each thread takes of a kernel's items
    std::vector<std::unique_ptr<void, Unmap>> blocks;
};

} // namespace BUILD
