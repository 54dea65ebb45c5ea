#include "flow.hpp"

#include "single_step.hpp"
#include "trophic/orbit/pool.hpp"

#include <cmath>

namespace trophic::lattice {
namespace {

/// The flow whose parameter n is the pass's nth read, and whose last is the time at which it
/// starts.
model::System local_system(const SiteFormulas& site, model::System system) {
    const auto as_parameter = [&](model::Symbol symbol) {
        if (symbol.role == model::Role::time)
            return model::Expr(symbol) + model::parameter(site.symbols.size());
        return symbol.role == model::Role::field ? model::parameter(site.read_of(symbol))
                                                 : model::Expr(symbol);
    };
    for (std::size_t i = 0; i < system.dimension(); ++i) {
        system.equations[i] = substitute(site.formulas[i], as_parameter);
        system.initial[i] = model::parameter(site.read_of({model::Role::variable, i}));
    }
    std::size_t next = 2 * system.dimension();
    for (model::Event& event : system.events)
        event.each_formula([&](model::Expr& formula) {
            formula = substitute(site.formulas[next++], as_parameter);
        });
    // These serve only to tell what an orbit settles on.
    system.one_off_times.clear();
    system.event_periods.clear();
    if (system.forcing_period && !system.forcing_period->constant())
        system.forcing_period.reset();
    return system;
}

struct Stepper {
    Stepper(model::System system, orbit::Stepping stepping)
        : dynamics(std::move(system), stepping), pool(dynamics, 0) {}
    orbit::Dynamics dynamics;
    orbit::Pool pool;
};

class SiteController final : public orbit::Controller {
public:
    SiteController(orbit::Dynamics::Point start, double duration, std::span<double* const> results,
                   std::int64_t column)
        : start_(std::move(start)), duration_(duration), results_(results), column_(column) {}

    std::optional<orbit::Mode> launch(orbit::Orbit& orbit) override {
        orbit.start(start_, start_.time + duration_);
        if (!orbit.dynamics().stepping().fixed())
            orbit[orbit.slots.step] = first_step(orbit);
        return orbit::Mode{};
    }

    std::optional<orbit::Mode> on_interrupt(orbit::Orbit& orbit,
                                            const orbit::Interrupt& interrupt) override {
        const bool failed = interrupt.diverged || interrupt.stalled;
        if (!failed && orbit.time() < start_.time + duration_)
            return orbit::Mode{};
        for (std::size_t i = 0; i < results_.size(); ++i)
            results_[i][column_] = failed ? NAN : orbit.value(i);
        return {};
    }

private:
    /// One step is often enough, so it is a bold one, unless it could pass over a pulse in time.
    [[nodiscard]] double first_step(const orbit::Orbit& orbit) const {
        const orbit::SlotLayout& slots = orbit.slots;
        const double share = orbit.dynamics().system().forced ? 1.0 / 64 : 1;
        double step = std::min(share * duration_, orbit[slots.largest_step]);
        for (std::size_t i = 0; i < slots.n; ++i)
            if (orbit.lives(i))
                step = std::min(step, std::abs(orbit.value(i) / orbit[slots.rate + i]));
        return step;
    }

    orbit::Dynamics::Point start_;
    double duration_;
    std::span<double* const> results_;
    std::int64_t column_;
};

/// Reads the symbols of the equations, and then what `single_step_pass` has made of each variable,
/// if any.
struct Reaction {
    std::shared_ptr<Stepper> stepper;
    double duration;
    std::size_t symbols;

    bool operator()(const RowSegment& segment) const {
        const orbit::Dynamics& dynamics = stepper->dynamics;
        const std::size_t reads = segment.arrays.size() - dynamics.dimension() - 1;
        const auto stepped = segment.arrays.subspan(symbols, reads - symbols);
        const auto results = segment.arrays.subspan(reads, dynamics.dimension());
        // Switches are stepped by the lattice's own clock, so that its rounding cannot part two
        // reactions on whether one that falls between them has passed.
        const double time = *segment.arrays.back();
        std::vector<double> parameters(symbols + 1, dynamics.is_hybrid() ? 0 : time);
        std::int64_t column = 0;
        const auto supply = [&] {
            for (; column < segment.columns.size(); ++column) {
                if (!stepped.empty() && !std::isnan(stepped[0][column])) {
                    for (std::size_t i = 0; i < results.size(); ++i)
                        results[i][column] = stepped[i][column];
                    continue;
                }
                for (std::size_t n = 0; n < symbols; ++n)
                    parameters[n] = segment.arrays[n][column];
                orbit::Dynamics::Point start = dynamics.point(parameters);
                start.time = time - parameters.back();
                start.fresh = time == 0;
                if (!stays(start.state)) {
                    stepper->pool.add(std::make_unique<SiteController>(std::move(start), duration,
                                                                       results, column++));
                    return true;
                }
                for (std::size_t i = 0; i < results.size(); ++i)
                    results[i][column] = start.state[i];
            }
            return false;
        };
        while (column < segment.columns.size() || !stepper->pool.empty())
            stepper->pool.advance(supply);
        return true;
    }

    /// Whether a site is empty habitat, or has broken down in an earlier stage.
    [[nodiscard]] bool stays(std::span<const double> state) const {
        bool empty = true;
        for (std::size_t i = 0; i < state.size(); ++i) {
            if (!std::isfinite(state[i]))
                return true;
            empty = empty && state[i] == 0 && stepper->dynamics.system().is_density(i);
        }
        return empty;
    }
};

} // namespace

Pass plan_flow(const SiteFormulas& site, double duration, Planner& planner) {
    const Recipe& recipe = planner.recipe;
    const auto prepare =
        [system = local_system(site, recipe.system), stepping = recipe.stepping, duration,
         symbols = site.symbols.size()](const Pass&, KernelCache& kernel_cache) -> Pass::Runner {
        const auto compile = [&] { return std::make_shared<Stepper>(system, stepping); };
        std::vector<model::Expr> identity = system.equations;
        for (model::Event event : system.events)
            event.each_formula([&](model::Expr formula) { identity.push_back(formula); });
        return Reaction{kernel_cache.code("flow", identity, compile), duration, symbols};
    };
    Pass orbits{.reads = site.reads, .prepare = prepare};
    if (may_take_single_step(site, recipe, duration)) {
        Pass single_step = single_step_pass(site, recipe, duration);
        for (std::size_t i = 0; i < recipe.system.dimension(); ++i)
            orbits.reads.push_back({single_step.writes.emplace_back(planner.fresh())});
        planner.add(single_step);
    }
    return orbits;
}

} // namespace trophic::lattice
