// The table of one build of the kernels. The build defines BUILD, its name, and REAL.
#include "runtime/solver.cuh"

#include <memory>

namespace BUILD
{

inline void add_arrays(Queue &queue, int count, const real *a, const real *b, real *sum)
{
    queue.for_each(0, count, [=] ON_DEVICE(int i) { store(sum + i, load(a + i) + load(b + i)); });
}

inline void run_a_kernel()
{
    Queue queue(nullptr);
    real values[SLICE] = {1}, *on_device = queue.allocate<real>(SLICE);
    queue.upload(on_device, values, SLICE);
    add_arrays(queue, SLICE, on_device, on_device, on_device);
    queue.download(values, on_device, SLICE);
    if (values[0] != 2) throw DeviceError{"a trial kernel gave a wrong result"};
}

inline const char *probe(int local_rank, char *name, size_t name_size)
{
    return guarded([=] {
        name_device(local_rank, name, name_size);
        if (Queue::HAS_OWN_MEMORY) run_a_kernel();
    });
}

// As STREAM's Add (McCalpin 1995): the best of several passes, with two reads and a write an item.
inline const char *measure_bandwidth(double *bandwidth)
{
    return guarded([=] {
        constexpr int PASSES = 6, ARRAY_BYTES = 1 << 28, COUNT = ARRAY_BYTES / sizeof(real);
        Queue queue(nullptr);
        real *arrays[3];
        for (real *&array : arrays) array = queue.allocate<real>(COUNT);
        *bandwidth = 0;
        for (int pass = 0; pass < PASSES; ++pass) {
            queue.wait();
            const auto start = std::chrono::steady_clock::now();
            add_arrays(queue, COUNT, arrays[pass % 3], arrays[(pass + 1) % 3],
                       arrays[(pass + 2) % 3]);
            queue.wait();
            const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - start;
            if (pass >= 3) // each array has now been written, and so has pages of its own
                *bandwidth = std::max(*bandwidth, 3.0 * ARRAY_BYTES / spent.count());
        }
    });
}

inline const char *create(const Problem *problem, Solver **solver)
{
    return guarded([=] {
        constexpr decltype(&make_piv) MAKERS[] = {make_compressible, make_incompressible,
                                                  make_ogrid, make_piv, make_viscous};
        std::unique_ptr<DeviceSolver> made(MAKERS[problem->kind](*problem));
        made->queue.wait();
        *solver = made.release();
    });
}

} // namespace BUILD

#define PASTE(a, b) a##b
#define TABLE_OF(build) PASTE(fudo_, build)

#ifndef __CUDA_ARCH__
const Backend TABLE_OF(BUILD) = {sizeof(REAL), BUILD::probe, BUILD::measure_bandwidth,
                                 BUILD::create};
#endif
