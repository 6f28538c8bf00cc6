// Every turbulence model, and the choice between them. closure.cuh has the interface.
#pragma once

#include "physics/k_epsilon.cuh"
#include "physics/k_omega_sst.cuh"
#include "physics/rng_k_epsilon.cuh"

namespace BUILD
{

// Returns work(model). All items take the same branch, so a kernel is built once for all models.
template <class Work> KERNEL_FN auto with_model(TurbulenceModel model, Work work)
{
#define CALL_IF_CHOSEN(constant, Type, ...)                                                        \
    if (model == constant) return work(Type{});
    TURBULENCE_MODELS(CALL_IF_CHOSEN)
    return work(Laminar{});
}

} // namespace BUILD
