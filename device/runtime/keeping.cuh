// Shows a solver's state to a StateKeeper.
#pragma once

#include "runtime/queue.cuh"
#include "state.h"

#include <vector>

namespace BUILD
{

struct Keeping {
    Queue &queue;
    const StateKeeper &keeper;

    void array(StateLayout layout, real *values, size_t count, int width) const
    {
        std::vector<real> host(count * width);
        queue.download(host.data(), values, host.size());
        keeper.keep(keeper.context, layout, width, host.data(), host.size() * sizeof(real));
        if (keeper.restores) queue.upload(values, host.data(), host.size());
    }

    template <class T> void value(T &on_host) const
    {
        keeper.keep(keeper.context, PLAIN_BYTES, 1, &on_host, sizeof on_host);
    }
};

} // namespace BUILD
