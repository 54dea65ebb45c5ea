#include "noisy_reaction.hpp"

#include "stages.hpp"
#include "trophic/stochastic/paths.hpp"

#include <bit>

namespace trophic::lattice {
namespace {

/// A kernel, with the system that it refers to.
struct SiteKernel {
    SiteKernel(std::shared_ptr<const stochastic::NoisySystem> local, bool euler)
        : system(std::move(local)), kernel({*system, {.euler = euler, .holds_populations = false}},
                                           stochastic::Kernel::Width::sites) {}

    std::shared_ptr<const stochastic::NoisySystem> system;
    stochastic::Kernel kernel;
};

/// Reads each variable, and then the fixed fields.
class NoisyRunner {
public:
    NoisyRunner(std::shared_ptr<SiteKernel> code, const Geometry& geometry, std::uint64_t key,
                double duration, double step)
        : code_(std::move(code)), geometry_(geometry), key_(key), duration_(duration), step_(step) {
    }

    bool operator()(const RowSegment& segment) {
        stochastic::Kernel& kernel = code_->kernel;
        const auto count = static_cast<std::size_t>(segment.columns.size());
        if (!paths_ || paths_->size() != count)
            paths_ = std::make_shared<stochastic::Paths>(kernel, count);
        load(segment);
        const double time = *segment.arrays.back();
        paths_->restart({step_}, time, time + duration_, /*fires_events=*/time == 0);
        while (!paths_->advance(time + duration_)) {
        }
        const std::size_t n = code_->system->dimension();
        const auto results = segment.arrays.last(n + 1).first(n);
        for (std::size_t i = 0; i < n; ++i)
            paths_->read(i, {results[i], count});
        if (kernel.scheme.bad_draws.empty())
            return true;
        paths_->read(kernel.scheme.fault_row, numbers_);
        for (std::size_t site = 0; site < count; ++site) {
            if (numbers_[site] == 0)
                continue;
            results[0][site] = NAN;
            if (segment.causes != nullptr)
                segment.causes->emplace(segment.columns.first + static_cast<std::int64_t>(site),
                                        paths_->complaint(site));
        }
        return true;
    }

private:
    void load(const RowSegment& segment) {
        const stochastic::Kernel& kernel = code_->kernel;
        const std::size_t n = code_->system->dimension();
        const std::size_t count = paths_->size();
        for (std::size_t i = 0; i < n; ++i)
            paths_->write(i, {segment.arrays[i], count});
        for (std::size_t k = 0; k < kernel.scheme.starts.size(); ++k)
            paths_->fill(n + k, kernel.scheme.starts[k].constant().value());
        for (std::size_t row = kernel.first_invariant_row(); row < kernel.rows(); ++row)
            paths_->write(row, {segment.arrays[n + row - kernel.first_invariant_row()], count});
        paths_->fill(kernel.key_row(), std::bit_cast<double>(key_));
        // Across a periodic edge, a site in the halo meets the noise of the site that it stands
        // for.
        const auto wrapped = [](std::int64_t index, std::int64_t size) {
            return (index % size + size) % size;
        };
        const std::int64_t first = wrapped(segment.row, geometry_.rows) * geometry_.columns;
        std::int64_t column = wrapped(segment.columns.first, geometry_.columns);
        numbers_.resize(count);
        for (double& number : numbers_) {
            number = static_cast<double>(first + column);
            column = column + 1 < geometry_.columns ? column + 1 : 0;
        }
        paths_->write(kernel.key_row() + 1, numbers_);
    }

    std::shared_ptr<SiteKernel> code_;
    Geometry geometry_;
    std::uint64_t key_;
    double duration_;
    double step_;
    std::shared_ptr<stochastic::Paths> paths_;
    std::vector<double> numbers_;
};

} // namespace

Pass plan_noisy_reaction(double duration, Planner& planner) {
    const Recipe& recipe = planner.recipe;
    const auto local = std::make_shared<stochastic::NoisySystem>(recipe.noisy.value());
    local->system.initial.assign(local->dimension(), 0);
    local->system.events = in_habitat(local->system.events, recipe.habitat);
    for (model::Expr& equation : local->system.equations)
        equation = planner.in_habitat(equation);
    for (model::WienerProcess& process : local->wiener)
        for (model::WienerProcess::Term& term : process.terms)
            term.amplitude = planner.in_habitat(term.amplitude);
    std::vector<model::Expr> formulas;
    local->each_formula(
        [&](model::Expr& formula) { formulas.push_back(planner.at_point(formula)); });
    const SiteFormulas site = planner.localise(formulas);

    Pass pass;
    for (std::size_t i = 0; i < local->dimension(); ++i)
        pass.reads.push_back({planner.current(i)});
    std::vector<model::Symbol> fields;
    for (std::size_t k = 0; k < site.symbols.size(); ++k) {
        if (site.symbols[k].role == model::Role::field) {
            fields.push_back(site.symbols[k]);
            pass.reads.push_back(site.reads[k]);
        }
    }
    const auto as_parameter = [&](model::Symbol symbol) {
        const auto place =
            static_cast<std::size_t>(std::ranges::find(fields, symbol) - fields.begin());
        return place < fields.size() ? model::parameter(place) : model::Expr(symbol);
    };
    auto next = site.formulas.begin();
    local->each_formula([&](model::Expr& formula) { formula = substitute(*next++, as_parameter); });
    if (stochastic::Mesh(*local).varies())
        throw model::InputError(local->noise_sources[0],
                                "with noise, the times of events and of jumps in the rates must be "
                                "the same at every site");
    std::optional<Plan::NoisyReaction>& longest = planner.plan.longest_noisy_reaction;
    if (!longest || longest->duration < duration)
        longest = {local, fields, duration};

    pass.prepare = [local, identity = site.formulas, stepping = recipe.stepping,
                    geometry = recipe.geometry, key = planner.plan.noise_key,
                    duration](const Pass&, KernelCache& kernel_cache) -> Pass::Runner {
        const auto compile = [&] {
            return std::make_shared<SiteKernel>(local, stepping.method == orbit::Method::euler);
        };
        return NoisyRunner(kernel_cache.code("noisy", identity, compile), geometry, key, duration,
                           stepping.step);
    };
    return pass;
}

} // namespace trophic::lattice
