// Keeps the halo of one grid up to date. For a whole mesh it only runs the work that it is given.
//
// Colours are those of the whole mesh, and each is exchanged before the next is computed. So a
// sweep gives what it would on one rank.
#pragma once

#include "runtime/queue.cuh"

namespace BUILD
{

inline void pack_rows(Queue &queue, const real *rows, int width, const int *items, int first,
                      int past, real *packed)
{
    queue.for_each(0, whole_slices(past - first), [=] ON_DEVICE(int i) {
        for (int k = first + i; k < first + i + LANES && k < past; ++k)
            for (int v = 0; v < width; ++v)
                packed[size_t(k) * width + v] = rows[size_t(items[k]) * width + v];
    });
}

class Exchange
{
  public:
    // `widest` is the longest row that will be shared.
    Exchange(Queue &on, const Grid &of, int widest)
        : queue(on), grid(of), halo(of.halo), max_width(widest)
    {
        if (halo.communicator) queue.forgo_graphs();
        if (!halo.is_split) return;
        sent = queue.share(halo.sent, halo.sent_count);
        packed = queue.allocate<real>(size_t(halo.sent_count) * widest);
        if (!Queue::HAS_OWN_MEMORY || halo.communicator->takes_device_memory) return;
        staged_out = queue.allocate_pinned<real>(size_t(halo.sent_count) * widest);
        staged_in = queue.allocate_pinned<real>(size_t(grid.cells - own_cells(&grid)) * widest);
    }

    // work() fills in the rows of the cells of these colours. Those that other ranks read go first,
    // and are on their way while the rest is computed.
    template <class Work> void share(real *rows, int width, int first, int past, Work work)
    {
        if (width > max_width) throw DeviceError{"a row is wider than the halo's buffers"};
        if (!halo.is_split) return work();
        for (int c = first; c < past; ++c)
            queue.within(grid.colour_start[c], halo.border_end[c], work);
        send(rows, width, first, past);
        for (int c = first; c < past; ++c)
            queue.within(halo.border_end[c], grid.colour_start[c + 1], work);
        halo.communicator->finish(halo.communicator);
        for (int p = 0; p < halo.peers && staged_in; ++p) {
            const Span in = span(halo.first_received, p, first, past, width);
            if (in.count) queue.upload(rows + in.first, staged(in, width), in.count);
        }
    }

    template <class Work> void share(real *rows, int width, Work work)
    {
        share(rows, width, 0, grid.colours, work);
    }

    // Gauss-Seidel: body(i) fills in the row of item i.
    template <class Body>
    void sweep(const int *shared_starts, real *rows, int width, Sweeps sweeps, Body body,
               const char *name)
    {
        if (!halo.is_split)
            return queue.sweep(grid.colour_start, shared_starts, sweeps, body, name);
        for (int step = 0; step < sweeps.steps(); ++step) {
            const int c = sweeps.colour(step);
            share(rows, width, c, c + 1, [&] {
                queue.sweep(grid.colour_start, shared_starts, {c, c + 1}, body, name);
            });
        }
    }

    // Completes what has been restricted to this grid.
    void gather(real *values, size_t count)
    {
        if (halo.is_gathered) add_on_host(values, count);
    }

    template <int N> Totals<N> total(Totals<N> own)
    {
        if (halo.is_split) halo.communicator->add_up(halo.communicator, own.of, N, sizeof(double));
        return own;
    }

    void total(double *on_device, int count)
    {
        if (halo.is_split) add_on_host(on_device, count);
    }

  private:
    struct Span {
        size_t first, count; // in reals
    };

    Span span(const int *starts, int peer, int first, int past, int width) const
    {
        starts += size_t(peer) * (grid.colours + 1);
        return {size_t(starts[first]) * width, size_t(starts[past] - starts[first]) * width};
    }

    real *staged(Span in, int width) const
    {
        return staged_in + (in.first - size_t(own_cells(&grid)) * width);
    }

    void send(real *rows, int width, int first, int past)
    {
        for (int p = 0; p < halo.peers; ++p) {
            const Span out = span(halo.first_sent, p, first, past, 1);
            if (!out.count) continue;
            pack_rows(queue, rows, width, sent, int(out.first), int(out.first + out.count), packed);
            if (staged_out)
                queue.download(staged_out + out.first * width, packed + out.first * width,
                               out.count * width);
        }
        queue.wait();
        // All receives come first, so that no message arrives unexpected and has to be buffered.
        for (int p = 0; p < halo.peers; ++p)
            if (const Span in = span(halo.first_received, p, first, past, width); in.count)
                halo.communicator->start_receive(halo.communicator, halo.peer[p],
                                                 staged_in ? staged(in, width) : rows + in.first,
                                                 in.count * sizeof(real));
        for (int p = 0; p < halo.peers; ++p)
            if (const Span out = span(halo.first_sent, p, first, past, width); out.count)
                halo.communicator->start_send(halo.communicator, halo.peer[p],
                                              (staged_out ? staged_out : packed) + out.first,
                                              out.count * sizeof(real));
    }

    template <class T> void add_on_host(T *values, size_t count)
    {
        std::vector<T> host(count);
        queue.download(host.data(), values, count);
        halo.communicator->add_up(halo.communicator, host.data(), count, sizeof(T));
        queue.upload(values, host.data(), count);
    }

    Queue &queue;
    const Grid &grid;
    const Halo &halo;
    int max_width;
    const int *sent = nullptr;
    real *packed = nullptr, *staged_out = nullptr, *staged_in = nullptr;
};

} // namespace BUILD
