#include "continuum_stepper.hpp"

#include "continuum.hpp"
#include "trophic/model/evaluator.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

namespace trophic::lattice {
namespace {

/// The rounding grows with the square of the stages.
constexpr double most_legendre_stages = 300;
constexpr double margin_of_radius = 1.1;
/// Heun's method with the upwind flux is stable up to 0.87.
constexpr double most_courant_number = 0.8;
/// A density's error is relative down to this share of its greatest value.
constexpr double share_of_peak = 0.01;
/// With more steps than this for one generation, the run would never end.
constexpr double most_steps_in_generation = 1e7;
/// A first trial is no longer than this many times the quickest change, which bounds its cost.
constexpr double longest_first_step = 100;

/// The stages for a step of length 1. Each has the time at which its rate is taken.
std::vector<ContinuumPasses::Stage> legendre_stages(int count) {
    if (count == 2)
        return {{.time = 0, .first_rate = 1}, {.time = 1, .mu = 0.5, .rate = 0.5}};
    const auto b = [](double j) { return j < 2 ? 1.0 / 3 : (j * j + j - 2) / (2 * j * (j + 1)); };
    const double w = 4.0 / (count * count + count - 2);
    std::vector<ContinuumPasses::Stage> stages{{.time = 0, .first_rate = w / 3}};
    for (int k = 2; k <= count; ++k) {
        const double j = k;
        const double mu = (2 * j - 1) / j * b(j) / b(j - 1);
        stages.push_back({k == 2 ? w / 3 : w * (j * j - j - 2) / 4, mu,
                          (1 - j) / j * b(j) / b(j - 2), mu * w, (b(j - 1) - 1) * mu * w});
    }
    return stages;
}

/// Only its switches in time matter. One that differs from site to site is left to the control of
/// the error.
model::System timed_parts(const Continuum& continuum) {
    model::System system = continuum.system;
    const Transport& transport = continuum.transport;
    for (const auto* list : {&transport.diffusion, &transport.velocity_x, &transport.velocity_y})
        for (const Stage::Argument& coefficient : *list)
            system.equations.push_back(coefficient.formula);
    system.each_formula([](model::Expr& formula) {
        formula = substitute(formula, [](model::Symbol s) {
            return s.role == model::Role::field ? model::variable(0) : model::Expr(s);
        });
    });
    return system;
}

} // namespace

ContinuumStepper::ContinuumStepper(const Plan& plan, const Storage& storage,
                                   const cluster::Domain& domain, KernelCache& kernel_cache)
    : plan_(plan), continuum_(plan.continuum.value()), storage_(storage),
      passes_(plan, storage, domain, kernel_cache), mesh_(timed_parts(continuum_)),
      memory_(3 * plan.initial.size(), storage.patch.size()) {
    for (std::size_t i = 0; i < plan.initial.size(); ++i) {
        state_.push_back(storage.variables[i]);
        rates_.push_back(memory_[3 * i]);
        spare_[0].push_back(memory_[3 * i + 1]);
        spare_[1].push_back(memory_[3 * i + 2]);
    }
}

void ContinuumStepper::fire_events(double time) {
    const double moment = stochastic::same_instant * time + 1e-300;
    for (std::size_t e = 0; e < continuum_.system.events.size(); ++e) {
        const model::Expr counter = continuum_.system.events[e].counter;
        if (model::evaluate(counter, {.time = time + moment}) >
            model::evaluate(counter, {.time = time - moment}))
            passes_.fire(e, time, state_);
    }
}

std::vector<double> ContinuumStepper::error_offsets() const {
    const double largest = std::ranges::max(survey_.size);
    std::vector<double> offsets;
    for (std::size_t i = 0; const double size : survey_.size) {
        // A variable that is yet to appear has no size of its own.
        const double stand_in = 1e-6 * (largest > 0 ? largest : 1);
        offsets.push_back(std::max(
            size > 0 ? (survey_.negative[i] ? 1 : share_of_peak) * size : stand_in, 1e-290));
        ++i;
    }
    return offsets;
}

ContinuumStepper::Survey ContinuumStepper::try_step(double time, double step,
                                                    const std::function<double(double)>& inside) {
    const double needed =
        std::sqrt(2.25 + 2 * margin_of_radius * survey_.spectral_radius * step) - 0.5;
    const Fields* before = &state_;
    for (bool first = true; ContinuumPasses::Stage stage :
                            legendre_stages(static_cast<int>(std::max(std::ceil(needed), 2.0)))) {
        stage = {inside(time + stage.time * step), stage.mu, stage.nu, stage.rate * step,
                 stage.first_rate * step};
        if (std::exchange(first, false)) {
            passes_.begin(stage, state_, rates_, spare_[0]);
            continue;
        }
        passes_.take(stage, spare_[0], *before, state_, rates_, spare_[1]);
        std::swap(spare_[0], spare_[1]);
        before = &spare_[1];
    }
    return passes_.finish(inside(time + step), step, error_offsets(), spare_[0], state_, rates_,
                          spare_[1]);
}

double ContinuumStepper::advance_smoothly(double from, double to) {
    const std::size_t n = state_.size();
    const double inset = std::min(4 * stochastic::same_instant * to, (to - from) / 8);
    const auto inside = [&](double time) { return std::clamp(time, from + inset, to - inset); };
    survey_ =
        passes_.finish(inside(from), 0, std::vector<double>(n, 1), state_, state_, state_, rates_);
    double time = from;
    double step = longest_first_step / survey_.spectral_radius;
    double most_growth = 5;
    for (double trials = 0;
         time < to && std::isfinite(survey_.error) && !survey_.negative_coefficient; ++trials) {
        // Euler's method keeps densities from going negative up to here.
        const double safe = 1 / survey_.spectral_radius;
        step = std::min({step, continuum_.stepping.step, most_courant_number / survey_.courant_rate,
                         0.45 * most_legendre_stages * most_legendre_stages * safe});
        const double count = std::ceil((to - time) / step * (1 - 1e-9));
        step = (to - time) / std::max(count, 1.0);
        if (!(time + step > time) || (count > most_steps_in_generation && trials > 2000))
            break;
        for (std::size_t i = 0; i < n; ++i)
            passes_.floors[i] =
                step <= safe && continuum_.system.is_density(i) && !survey_.negative[i] ? 0
                                                                                        : -HUGE_VAL;
        const Survey after = try_step(time, step, inside);
        const double ratio = after.error / continuum_.stepping.tolerance;
        bool turns_negative = false;
        for (std::size_t i = 0; i < n; ++i)
            turns_negative =
                turns_negative || (after.negative[i] && !survey_.negative[i] && step > safe);
        if (ratio > 1 || turns_negative) {
            step = ratio > 1 ? step * std::max(0.8 / std::cbrt(ratio), 0.03)
                             : std::max(step / 3, safe);
            most_growth = 1;
            continue;
        }
        time = count <= 1 ? to : time + step;
        std::swap(state_, spare_[0]);
        std::swap(rates_, spare_[1]);
        survey_ = after;
        step *= std::min(0.85 / std::cbrt(ratio),
                         std::exchange(most_growth, std::min(1.3 * most_growth, 5.0)));
    }
    return time;
}

std::optional<BoundsViolation> ContinuumStepper::advance(double from, double to) {
    bool sound = true;
    double time = from;
    while (sound && time < to) {
        const double next = mesh_.next_break({}, time, 2 * to - from);
        const double end = next < to * (1 - stochastic::same_instant / 2) ? next : to;
        time = advance_smoothly(time, end);
        sound = time == end && !survey_.negative_coefficient;
        if (sound)
            fire_events(time);
    }
    // The storage has the state between the generations.
    for (std::size_t i = 0; i < state_.size(); ++i) {
        for (Fields* fields : {&rates_, spare_.data(), spare_.data() + 1}) {
            if ((*fields)[i] != storage_.variables[i])
                continue;
            std::copy_n(state_[i], storage_.patch.size(), storage_.variables[i]);
            std::swap((*fields)[i], state_[i]);
            break;
        }
    }
    return sound ? std::nullopt : find_fault(time);
}

std::optional<BoundsViolation> ContinuumStepper::find_fault(double time) const {
    const cluster::Patch& patch = storage_.patch;
    const std::size_t n = state_.size();
    std::vector<model::Expr> formulas = continuum_.system.equations;
    for (const Stage::Argument& coefficient : continuum_.transport.diffusion)
        formulas.push_back(coefficient.formula);
    model::Evaluator evaluator(formulas);
    std::vector<double> state(n);
    std::vector<double> fields(plan_.fixed_fields.size());
    const std::string when = fmt::format("t = {:.8g}", time);
    for (std::int64_t row = patch.rows.first; row < patch.rows.last; ++row) {
        for (std::int64_t column = patch.columns.first; column < patch.columns.last; ++column) {
            for (std::size_t i = 0; i < n; ++i)
                state[i] = state_[i][patch.index(row, column)];
            for (std::size_t k = 0; k < fields.size(); ++k)
                fields[k] = storage_.fixed_fields[k][patch.index(row, column)];
            const std::span<const double> values =
                evaluator({.variables = state, .time = time, .fields = fields});
            for (std::size_t k = 0; k < 2 * n && (!plan_.habitat || fields[*plan_.habitat] != 0);
                 ++k)
                if (k < n ? !std::isfinite(values[k]) : !(values[k] >= 0))
                    return {{0, row, column, when,
                             (k < n ? Limits{"the rate of " + continuum_.names[k]}
                                    : limits_of_diffusion(continuum_.names[k - n]))
                                 .complaint(values[k])}};
        }
    }
    return {{1, -1, -1, when,
             fmt::format("the steps have become too short ever to end, as when a variable runs "
                         "away or a rate jumps to and "
                         "fro; the greatest value is {:.4g}",
                         std::ranges::max(survey_.size))}};
}

} // namespace trophic::lattice
