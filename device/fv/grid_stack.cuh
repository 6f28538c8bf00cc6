// The levels of a multigrid on a polyhedral mesh, and who runs their kernels.
//
// A launch takes longer than all of a coarse grid's work, so on a GPU one block of threads does all
// that there is to do on the small grids, in one kernel. The kernels of a cycle are therefore
// written against a runner, which is the queue or that block:
//
//   for_each(begin, end, body)                    as the queue's
//   sweep(l, cells, rows, width, sweeps, body)    body(i) for the items of each colour in turn
//   share(l, rows, width, work), gather(l, ...)   as an Exchange's
//
// A Cycle has the steps that multigrid.cuh lists, as static functions of (runner, levels, l).
#pragma once

#include "runtime/cells.cuh"
#include "runtime/exchange.cuh"

namespace BUILD
{

struct QueueRunner {
    Queue &queue;
    Exchange *halos;

    template <class Body> void for_each(int begin, int end, Body body, const char *name = CALLER)
    {
        queue.for_each(begin, end, body, name);
    }

    template <class Body>
    void sweep(int l, const Cells &cells, real *rows, int width, Sweeps sweeps, Body body,
               const char *name = CALLER)
    {
        halos[l].sweep(cells.colour_start, rows, width, sweeps, body, name);
    }

    template <class Work> void share(int l, real *rows, int width, Work work)
    {
        halos[l].share(rows, width, work);
    }

    void share_first_colour(int l, real *rows)
    {
        halos[l].share(rows, 1, 0, 1, [] {});
    }
    void gather(int l, real *values, size_t count) { halos[l].gather(values, count); }
};

#ifdef ON_GPU
// Its grids are whole, so they have no halos.
struct BlockRunner {
    template <class Body> KERNEL_FN void for_each(int begin, int end, Body body)
    {
        for (int i = begin + int(threadIdx.x); i < end; i += int(blockDim.x)) body(i);
        __syncthreads();
    }

    template <class Body>
    KERNEL_FN void sweep(int, const Cells &cells, real *, int, Sweeps sweeps, Body body)
    {
        for (int step = 0; step < sweeps.steps(); ++step) {
            const int *start = cells.colour_start + sweeps.colour(step);
            for_each(start[0], start[1], body);
        }
    }

    template <class Work> KERNEL_FN void share(int, real *, int, Work work) { work(); }
    KERNEL_FN void share_first_colour(int, real *) {}
    KERNEL_FN void gather(int, real *, size_t) {}
};
#endif

// From the level `first` down to the level `last`, which is left to the caller.
FOR_RUNNERS template <class Cycle, class Runner, class Level>
ON_BOTH void descend(Runner &on, const Level *levels, int first, int last)
{
    for (int l = first; l < last; ++l)
        Cycle::presmooth(on, levels, l), Cycle::restrict_residual(on, levels, l);
}

FOR_RUNNERS template <class Cycle, class Runner, class Level>
ON_BOTH void ascend(Runner &on, const Level *levels, int first, int last)
{
    for (int l = last - 1; l >= first; --l)
        Cycle::prolong(on, levels, l), Cycle::postsmooth(on, levels, l);
}

// The V-cycle from the level `first` to the coarsest.
template <class Cycle> struct WholeCycle {
    FOR_RUNNERS template <class Runner, class Level>
    ON_BOTH static void run(Runner &on, const Level *levels, int first, int count)
    {
        descend<Cycle>(on, levels, first, count - 1);
        Cycle::presmooth(on, levels, count - 1), Cycle::postsmooth(on, levels, count - 1);
        ascend<Cycle>(on, levels, first, count - 1);
    }
};

// Step::prepare(runner, levels, l) on each level in turn.
template <class Step> struct EachLevel {
    FOR_RUNNERS template <class Runner, class Level>
    ON_BOTH static void run(Runner &on, const Level *levels, int first, int past)
    {
        for (int l = first; l < past; ++l) Step::prepare(on, levels, l);
    }
};

template <class Task, class Level>
void coarse_grids([[maybe_unused]] Queue &queue, [[maybe_unused]] const Level *levels,
                  [[maybe_unused]] int first, [[maybe_unused]] int count)
{
#ifdef ON_GPU
    queue.in_one_block([=] ON_DEVICE() {
        BlockRunner on;
        Task::run(on, levels, first, count);
    });
#endif
}

template <class Level> class GridStack
{
  public:
    explicit GridStack(Queue &on) : queue(on) {}

    // From the finest on. `widest` is the longest row that its halo will share.
    void add(const Grid &grid, const Level &level, int widest)
    {
        const bool is_small = Queue::HAS_OWN_MEMORY && grid.cells <= MOST_CELLS_FOR_A_BLOCK &&
                              !grid.halo.is_split && !grid.halo.is_gathered;
        levels.push_back(level), halos.emplace_back(queue, grid, widest);
        if (!is_small || count() == 1) first_small = count();
    }

    // After the last of them.
    void share_levels() { on_device = queue.share(levels.data(), levels.size()); }

    int count() const { return int(levels.size()); }
    const Level &operator[](int l) const { return levels[l]; }
    Exchange &halo(int l) { return halos[l]; }
    QueueRunner runner() { return {queue, halos.data()}; }

    template <class Cycle> void cycle()
    {
        QueueRunner on = runner();
        if (first_small == count()) return WholeCycle<Cycle>::run(on, levels.data(), 0, count());
        descend<Cycle>(on, levels.data(), 0, first_small);
        coarse_grids<WholeCycle<Cycle>>(queue, on_device, first_small, count());
        ascend<Cycle>(on, levels.data(), 0, first_small);
    }

    template <class Step> void prepare()
    {
        QueueRunner on = runner();
        EachLevel<Step>::run(on, levels.data(), 0, first_small);
        if (first_small < count())
            coarse_grids<EachLevel<Step>>(queue, on_device, first_small, count());
    }

  private:
    // A colour then takes each thread of the block three turns or so.
    static constexpr int MOST_CELLS_FOR_A_BLOCK = 4096;

    Queue &queue;
    std::vector<Level> levels;
    std::vector<Exchange> halos;
    const Level *on_device = nullptr;
    int first_small = 0;
};

} // namespace BUILD
