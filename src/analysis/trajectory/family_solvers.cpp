#include "family_solvers.hpp"

#include "path_sampler.hpp"
#include "sampler.hpp"
#include "trophic/analysis/pool_solver.hpp"

namespace trophic::analysis::trajectory {

/// The orbit of one point, and its twin.
struct Traced {
    std::unique_ptr<Sampler> main;
    std::unique_ptr<Sampler> twin;
};

orbit::Task<Traced> trace_point(orbit::OrbitHandle& handle, const Question& question,
                                solve::Vector parameters) {
    Traced traced;
    traced.main = std::make_unique<Sampler>(question.main_request(parameters), Sampler::Place());
    co_await traced.main->trace_whole(handle);
    if (question.twin) {
        const auto first = std::span(traced.main->samples).subspan(1);
        traced.twin =
            std::make_unique<Sampler>(question.twin_request(first, parameters), Sampler::Place());
        co_await traced.twin->trace_whole(handle);
    }
    co_return traced;
}

namespace {

class OrbitSolver final : public PoolSolver {
public:
    OrbitSolver(const Question& question, const FamilyLayout& layout)
        : PoolSolver(std::make_shared<orbit::Pool>(question.dynamics, question.exponents)),
          question_(question), layout_(layout) {}

private:
    std::unique_ptr<orbit::Controller> launch(std::uint64_t job) override {
        return orbit::make_controller(
            [this, job](orbit::OrbitHandle& handle) {
                return trace_point(handle, question_, question_.grid.coordinates(job));
            },
            [this, job](const Traced& traced) {
                layout_.write(question_.grid.coordinates(job), *traced.main, traced.twin.get(),
                              queue().record(job));
            });
    }

    const Question& question_;
    const FamilyLayout& layout_;
};

/// Takes one path after another, since each finds its own step.
class PathSolver final : public survey::Solver {
public:
    PathSolver(const Question& question, const FamilyLayout& layout)
        : question_(question), layout_(layout), kernels_(std::make_shared<PathKernels>(question)) {}

    void work(survey::JobQueue& queue) override {
        if (!busy()) {
            const std::optional<std::uint64_t> job = queue.next_job();
            if (!job)
                return;
            point_ = *job;
            main_ = std::make_unique<PathSampler>(kernels_, point_, false, SampleSource::Place());
            if (question_.twin)
                twin_ =
                    std::make_unique<PathSampler>(kernels_, point_, true, SampleSource::Place());
        }
        constexpr double slice_seconds = 5e-4;
        for (PathSampler* sampler : {main_.get(), twin_.get()})
            if (sampler != nullptr && !sampler->done())
                return sampler->trace(slice_seconds, /*holds_all=*/true);
        layout_.write({}, *main_, twin_.get(), queue.record(point_));
        main_.reset();
    }

    [[nodiscard]] bool busy() const override { return main_ != nullptr; }

private:
    const Question& question_;
    const FamilyLayout& layout_;
    std::shared_ptr<PathKernels> kernels_;
    std::uint64_t point_ = 0;
    std::unique_ptr<PathSampler> main_;
    std::unique_ptr<PathSampler> twin_;
};

} // namespace

std::unique_ptr<survey::Solver> make_solver(const Question& question, const FamilyLayout& layout) {
    if (question.noise)
        return std::make_unique<PathSolver>(question, layout);
    return std::make_unique<OrbitSolver>(question, layout);
}

} // namespace trophic::analysis::trajectory
