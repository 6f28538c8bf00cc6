// Pressure in a measured plane: the solver's memory, and the order of its kernels.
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
          problem(posed.piv), lattice{problem.nx, problem.ny, problem.stride, problem.frames},
          frame_size(size_t(problem.ny) * problem.stride)
    {
        static const char *const NAMES[PLANE_FIELDS] = {
            "pressure",    "kind",     "u",       "v",       "w",
            "u_before",    "v_before", "u_after", "v_after", "share_before",
            "share_after", "uu",       "uv",      "vv",      "held_pressure",
            "outlier"};
        for (const char *name : NAMES) declare(name, UNSTRUCTURED, nullptr, frame_size, 1, false);
        Geometry geometry = {{problem.nx, problem.ny, problem.stride, 1}, {}, {}, nullptr};
        for (int k = 0; k < 4; ++k) {
            geometry.steps[k] = geometry.lattice.allocate(queue);
            queue.upload(geometry.steps[k], static_cast<const real *>(problem.steps[k]),
                         frame_size);
        }
        for (real *&weights : geometry.weights) weights = geometry.lattice.allocate(queue);
        geometry.area = geometry.lattice.allocate(queue);
        measure_links(queue, geometry);
        plane = {lattice, geometry, {lattice.stride, new_field(), new_field(), nullptr},
                 {},      {},       real(problem.viscosity)};
        for (real *&work : plane.work) work = new_field();
    }

  private:
    Reading take_step(const Step &step) override
    {
        if (step.piv.outlier_threshold == 0) return solve(step.piv.across_planes, step.piv.noise);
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
        queue.download(values, field(name) + frame * frame_size, frame_size);
    }

    void replace_outliers(real threshold, real noise_level)
    {
        field(FIELD_OUTLIER);
        find_outliers(queue, plane, threshold, noise_level);
        for (int d = 0; d < 3; ++d)
            if (plane.fields[FIELD_U + d]) std::swap(plane.fields[FIELD_U + d], plane.work[d]);
    }

    Reading solve(bool across_planes, const Noise *noise)
    {
        Multigrid &grids = linked_grids();
        const Plane measured = noise ? with_noise(*noise) : plane;
        const ConjugateGradients cg = {field(FIELD_PRESSURE), plane.work[4], plane.work[5],
                                       grids.finest().source};
        Progress progress;
        if (problem.method == GRADIENT_METHOD) {
            gradient_source(queue, measured, across_planes, cg.r);
            queue.clear(cg.x, lattice.count());
            iterate(queue, grids, cg, problem, progress);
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
                              has_dirichlet
                                  ? Links{lattice.stride, new_field(), new_field(), new_field()}
                                  : plane.open,
                              problem.elongation);
        if (std::exchange(links_are_stale, false)) {
            open_links(queue, plane);
            if (has_dirichlet) link_free_nodes(queue, plane, multigrid->finest().links);
            multigrid->coarsen();
        }
        return *multigrid;
    }

    // Random error leaves the Reynolds stresses as they were measured, and a gain scales them.
    Plane with_noise(const Noise &noise)
    {
        Plane noisy_plane = plane;
        for (int name = FIELD_U; name <= FIELD_VV; ++name) {
            const bool is_affected =
                name <= FIELD_V_AFTER || (name >= FIELD_UU && noise.kind == GAIN_NOISE);
            if (!is_affected || !plane.fields[name]) continue;
            if (!noisy[name]) noisy[name] = new_field();
            add_noise(queue, lattice, noise, PlaneField(name), plane.fields[name], noisy[name]);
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
    bool links_are_stale = true;
};

} // namespace BUILD::piv

BUILD::DeviceSolver *BUILD::make_piv(const Problem &problem)
{
    return new piv::PoissonSolver(problem);
}
