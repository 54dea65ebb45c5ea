#include "trophic/orbit/dynamics.hpp"

#include "trophic/model/optimise.hpp"

#include <algorithm>
#include <cmath>

namespace trophic::orbit {

Dynamics::Dynamics(model::System system, Stepping stepping)
    : system_(std::move(system)), stepping_(stepping),
      jacobian_(model::jacobian(system_.equations)) {
    std::ranges::stable_sort(jacobian_, {}, &model::Partial::row);
    std::vector<model::Expr> all = system_.equations;
    for (const model::Partial& entry : jacobian_)
        all.push_back(entry.formula);
    model::Optimised optimised = model::optimise(all);
    formulas_ = std::move(optimised.formulas);
    for (std::size_t e = 0; e < jacobian_.size(); ++e)
        jacobian_[e].formula = formulas_[dimension() + e];
    results_.resize(formulas_.size());
    invariant_count_ = optimised.invariants.size();

    std::vector<model::Expr> start = system_.initial;
    start.insert(start.end(), optimised.invariants.begin(), optimised.invariants.end());
    start.push_back(system_.forcing_period.value_or(0));
    point_.emplace(start);
}

Dynamics::Point Dynamics::point(std::span<const double> parameters) const {
    const std::span<const double> values = (*point_)({.parameters = parameters});
    const auto invariants = values.begin() + static_cast<std::ptrdiff_t>(dimension());
    double period = values.back();
    // A map repeats only after a whole number of steps.
    if (!is_flow())
        period = std::abs(period - std::round(period)) < 1e-9 ? std::round(period) : 0;
    return {{values.begin(), invariants},
            {invariants, values.end() - 1},
            period > 0 && std::isfinite(period) ? period : 0};
}

void Dynamics::evaluate(std::span<const double> state, std::span<const double> invariants,
                        double time, std::span<double> values, solve::Matrix* jacobian) const {
    const std::size_t n = dimension();
    if (jacobian == nullptr) {
        if (!values_)
            values_.emplace(formulas().first(n));
        (*values_)(state, invariants, time, values);
        return;
    }
    if (!values_and_slopes_)
        values_and_slopes_.emplace(formulas());
    (*values_and_slopes_)(state, invariants, time, results_);
    std::copy_n(results_.begin(), n, values.begin());
    std::ranges::fill(jacobian->entries(), 0);
    for (std::size_t e = 0; e < jacobian_.size(); ++e)
        (*jacobian)(jacobian_[e].row, jacobian_[e].column) = results_[n + e];
}

} // namespace trophic::orbit
