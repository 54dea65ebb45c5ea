#include "flow.hpp"

#include "site_flow.hpp"
#include "trophic/orbit/pool.hpp"
#include "trophic/stochastic/mesh.hpp"

#include <cmath>
#include <utility>

namespace trophic::lattice {
namespace {

/// The flow whose parameter n is the pass's nth read, and whose time counts from `start`.
model::System local_system(const SiteFormulas& site, model::System system, model::Expr start) {
    const auto as_parameter = [&](model::Symbol symbol) {
        if (symbol.role == model::Role::time)
            return model::Expr(symbol) + start;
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

/// Tells whether a reaction holds an event, or a jump of the rates in time.
class Breaks {
public:
    Breaks(const model::System& system, double duration)
        : mesh_(system), duration_(duration), has_events_(!system.events.empty()) {}

    [[nodiscard]] bool any() const { return mesh_.has_breaks(); }
    [[nodiscard]] bool varies() const { return mesh_.varies(); }
    bool within(double time) {
        if (std::exchange(time_, time) == time)
            return found_;
        // An event at either end is this reaction's to fire or not, while a jump there is harmless.
        const double inset = (has_events_ ? -3 : 2) * stochastic::same_instant * (time + duration_);
        const double end = time + duration_ - inset;
        return found_ = mesh_.next_break({}, time + inset, end + duration_) < end;
    }

private:
    stochastic::Mesh mesh_;
    double duration_;
    bool has_events_;
    double time_ = NAN;
    bool found_ = false;
};

/// Reads the symbols of the equations, and then what `SiteFlow` has made of each variable, if any.
struct Reaction {
    std::shared_ptr<Stepper> stepper;
    double duration;
    std::size_t symbols;
    std::shared_ptr<Breaks> breaks;

    bool operator()(const RowSegment& segment) const {
        const orbit::Dynamics& dynamics = stepper->dynamics;
        const std::size_t reads = segment.arrays.size() - dynamics.dimension() - 1;

        const auto results = segment.arrays.subspan(reads, dynamics.dimension());
        // Switches are stepped by the lattice's own clock, so that its rounding cannot part two
        // reactions on whether one that falls between them has passed.
        const double time = *segment.arrays.back();
        const auto stepped =
            segment.arrays.subspan(symbols, breaks && breaks->within(time) ? 0 : reads - symbols);
        if (!stepped.empty() && std::all_of(stepped[0], stepped[0] + segment.columns.size(),
                                            [](double x) { return !std::isnan(x); })) {
            for (std::size_t i = 0; i < results.size(); ++i)
                std::copy_n(stepped[i], segment.columns.size(), results[i]);
            // Only a fixed step can have given a value that is not finite.
            return dynamics.stepping().fixed();
        }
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
    std::shared_ptr<Breaks> breaks;
    if (recipe.system.uses_time() || !recipe.system.events.empty())
        breaks = std::make_shared<Breaks>(local_system(site, recipe.system, 0), duration);
    const SiteFlow in_lanes{site, recipe, duration};
    if (in_lanes.is_complete() && !(breaks && breaks->any()))
        return in_lanes.pass();
    const auto prepare =
        [system = local_system(site, recipe.system, model::parameter(site.symbols.size())),
         stepping = recipe.stepping, duration, breaks,
         symbols = site.symbols.size()](const Pass&, KernelCache& kernel_cache) -> Pass::Runner {
        const auto compile = [&] { return std::make_shared<Stepper>(system, stepping); };
        std::vector<model::Expr> identity = system.equations;
        for (model::Event event : system.events)
            event.each_formula([&](model::Expr formula) { identity.push_back(formula); });
        return Reaction{kernel_cache.code("flow", identity, compile), duration, symbols, breaks};
    };
    Pass orbits{.reads = site.reads, .prepare = prepare};
    if (breaks && breaks->varies()) {
        planner.caution(
            "the times of its events or jumps differ from site to site, so each site is "
            "stepped on its own, which takes over ten times as long");
        return orbits;
    }
    Pass first = in_lanes.pass();
    for (std::size_t i = 0; i < recipe.system.dimension(); ++i)
        orbits.reads.push_back({first.writes.emplace_back(planner.fresh())});
    planner.add(first);
    return orbits;
}

} // namespace trophic::lattice
