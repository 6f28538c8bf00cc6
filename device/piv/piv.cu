// Pressure in a measured plane or volume: the solver's memory, and the order of its kernels.
#include "piv/multigrid.cuh"
#include "piv/noise.cuh"
#include "piv/outliers.cuh"
#include "runtime/solver.cuh"

#include <optional>

namespace BUILD::piv
{

class PoissonSolver final : public DeviceSolver
{
  public:
    explicit PoissonSolver(const Problem &posed)
        : DeviceSolver(posed),
          problem(posed.piv), lattice{problem.nx, problem.ny, problem.stride, problem.frames,
                                      problem.rises != nullptr},
          frame_size(size_t(problem.ny) * problem.stride)
    {
        for (int name = 0; name < PLANE_FIELDS; ++name)
            declare("plane", UNSTRUCTURED, nullptr, frame_size, 1, false);
        Geometry geometry = {{problem.nx, problem.ny, problem.stride, 1}, {}, {}, nullptr, nullptr};
        if (lattice.is_volume) {
            real *rises = reals(problem.frames + 4, 1) + 2;
            queue.upload(rises, static_cast<const real *>(problem.rises), problem.frames - 1);
            geometry.rises = rises;
        }
        for (int k = 0; k < 4; ++k) {
            geometry.steps[k] = geometry.lattice.allocate(queue);
            queue.upload(geometry.steps[k], static_cast<const real *>(problem.steps[k]),
                         frame_size);
        }
        for (real *&weights : geometry.weights) weights = geometry.lattice.allocate(queue);
        geometry.area = geometry.lattice.allocate(queue);
        measure_links(queue, geometry);
        plane = {lattice, geometry, Links::allocate(queue, lattice, false),
                 {},      {},       real(problem.viscosity)};
        for (real *&work : plane.work) work = new_field();
    }

  private:
    Reading take_step(const Step &step) override
    {
        if (step.piv.outlier_threshold == 0) return solve(step.piv);
        replace_outliers(real(step.piv.outlier_threshold), real(step.piv.scatter));
        return {};
    }

    void write_field(int name, int frame, const real *values) override
    {
        links_are_stale |= name == FIELD_KIND;
        if (values)
            queue.upload(field(name) + frame * frame_size, values, frame_size);
        else if (plane.fields[name])
            queue.clear(field(name) + frame * frame_size, frame_size);
    }

    void read_field(int name, int frame, real *values) override
    {
        const real *from = name == FIELD_UNEXPLAINED ? plane.work[3]
                           : is_noisy && noisy[name] ? noisy[name]
                                                     : field(name);
        queue.download(values, from + frame * frame_size, frame_size);
    }

    void replace_outliers(real threshold, real noise_level)
    {
        field(FIELD_OUTLIER), is_noisy = false;
        find_outliers(queue, plane, threshold, noise_level);
        for (int d = 0; d < 3; ++d)
            if (plane.fields[FIELD_U + d]) std::swap(plane.fields[FIELD_U + d], plane.work[d]);
    }

    Reading solve(const PivStep &step)
    {
        Multigrid &grids = linked_grids();
        is_noisy = step.noise;
        const Plane measured = is_noisy ? with_noise(*step.noise) : plane;
        const ConjugateGradients cg = {field(FIELD_PRESSURE), plane.work[4], plane.work[5],
                                       grids.finest().source};
        Progress progress;
        if (problem.method == GRADIENT_METHOD) {
            (lattice.is_volume ? gradient_source<3> : gradient_source<2>)(queue, measured,
                                                                          step.across_planes, cg.r);
            queue.clear(cg.x, lattice.count());
            iterate(queue, grids, cg, problem, progress);
            if (step.finds_unexplained)
                (lattice.is_volume ? find_unexplained<3> : find_unexplained<2>)(queue, plane,
                                                                                plane.work[3]);
        } else {
            paper_source(queue, measured);
            queue.copy(cg.x, field(FIELD_EDGE_PRESSURE), lattice.count());
            correct_non_orthogonality(grids, cg, progress);
        }
        return {progress.iterations, progress.converged, 0, 0, 0, {}, {}};
    }

    real *new_field() { return lattice.allocate(queue); }
    real *field(int name)
    {
        return plane.fields[name] ? plane.fields[name] : plane.fields[name] = new_field();
    }

    Multigrid &linked_grids()
    {
        const bool has_dirichlet = problem.method == PAPER_METHOD;
        if (!multigrid)
            multigrid.emplace(queue, lattice,
                              has_dirichlet ? Links::allocate(queue, lattice, true) : plane.open,
                              problem.elongation, problem.depth);
        if (std::exchange(links_are_stale, false)) {
            open_links(queue, plane);
            if (has_dirichlet) link_free_nodes(queue, plane, multigrid->finest().links);
            multigrid->coarsen();
        }
        return *multigrid;
    }

    // Random error is the velocities' alone. A gain scales the stresses and accelerations too.
    Plane with_noise(const Noise &noise)
    {
        Plane noisy_plane = plane;
        for (int name = FIELD_U; name < FIELD_HAS_ACCELERATION; ++name) {
            const bool is_affected =
                name < FIELD_SHARE_BEFORE || (name >= FIELD_STRESS && noise.kind == GAIN_NOISE);
            if (!is_affected || !plane.fields[name]) continue;
            if (!noisy[name]) noisy[name] = new_field();
            const real *uncertainty = noise.kind == MEASURED_NOISE
                                          ? field(FIELD_UNCERTAINTY + (name - FIELD_U) % 3)
                                          : nullptr;
            add_noise(queue, lattice, noise, name, plane.fields[name], uncertainty, noisy[name]);
            noisy_plane.fields[name] = noisy[name];
        }
        return noisy_plane;
    }

    // Deferred correction: the five-point operator is solved for the nine-point residual. That
    // residual is worked out from p, so in single precision it may end at p's rounding.
    void correct_non_orthogonality(Multigrid &grids, ConjugateGradients cg, Progress &progress)
    {
        for (double last = INFINITY;; last = progress.first_energy) {
            paper_residual(queue, plane, cg.x, cg.r);
            iterate(queue, grids, cg, problem, progress);
            const double energy = progress.first_energy;
            if (!problem.skewed || !progress.converged || energy <= progress.target) return;
            if (energy > 0.95 * last) {
                progress.converged = energy < 1e4 * progress.target;
                return;
            }
        }
    }

    PivProblem problem;
    Lattice lattice;
    size_t frame_size;
    Plane plane = {};
    real *noisy[PLANE_FIELDS] = {};
    std::optional<Multigrid> multigrid;
    bool links_are_stale = true, is_noisy = false;
};

} // namespace BUILD::piv

BUILD::DeviceSolver *BUILD::make_piv(const Problem &problem)
{
    return new piv::PoissonSolver(problem);
}
