#include "site_steps.hpp"

#include "trophic/codegen/formulas.hpp"
#include "trophic/model/calculus.hpp"
#include "trophic/orbit/runge_kutta.hpp"

namespace trophic::lattice {
namespace {

/// Longer equations are compiled once and called.
constexpr std::size_t most_repeated_nodes = 100;
constexpr int extrapolations = 6;

/// The weight of the result with `j` substeps, in the polynomial extrapolation from `first` on.
double extrapolation_weight(int j, int first) {
    double weight = j >= first ? 1 : 0;
    for (int k = first; k <= extrapolations; ++k)
        weight *= k == j ? 1 : static_cast<double>(j) / (j - k);
    return weight;
}

/// I - h J in factors, with the inverses of the pivots on the diagonal. Zeros are left out.
class ShiftedFactors {
public:
    ShiftedFactors(std::size_t n, std::span<const model::Partial> partials,
                   std::span<const Lanes> values, Lanes h)
        : entries_(n, std::vector<std::optional<Lanes>>(n)) {
        for (std::size_t i = 0; i < n; ++i)
            entries_[i][i] = Lanes(1);
        for (std::size_t k = 0; k < partials.size(); ++k)
            subtract(entries_[partials[k].row][partials[k].column], h * values[k]);
        for (std::size_t k = 0; k < n; ++k) {
            entries_[k][k] = 1 / *entries_[k][k];
            for (std::size_t i = k + 1; i < n; ++i) {
                if (!entries_[i][k])
                    continue;
                entries_[i][k] = *entries_[i][k] * *entries_[k][k];
                for (std::size_t j = k + 1; j < n; ++j)
                    if (entries_[k][j])
                        subtract(entries_[i][j], *entries_[i][k] * *entries_[k][j]);
            }
        }
    }

    void solve(SiteState& b) const {
        const auto eliminate = [&](std::size_t i, std::size_t first, std::size_t last) {
            for (std::size_t j = first; j < last; ++j)
                if (entries_[i][j])
                    b[i] = b[i] - *entries_[i][j] * b[j];
        };
        for (std::size_t i = 0; i < entries_.size(); ++i)
            eliminate(i, 0, i);
        for (std::size_t i = entries_.size(); i-- > 0;) {
            eliminate(i, i + 1, entries_.size());
            b[i] = b[i] * *entries_[i][i];
        }
    }

private:
    static void subtract(std::optional<Lanes>& entry, Lanes amount) {
        entry = entry.value_or(0) - amount;
    }

    std::vector<std::vector<std::optional<Lanes>>> entries_;
};

} // namespace

std::vector<model::Expr> jumping_parts(std::span<const model::Expr> equations) {
    using model::Op;
    std::vector<model::Expr> parts = model::nodes_of(equations);
    std::erase_if(parts, [](model::Expr node) {
        const bool jumps = node.op() == Op::floor || node.op() == Op::locate ||
                           (node.op() >= Op::less && node.op() <= Op::equal);
        return !jumps || !node.uses(model::Role::variable);
    });
    return parts;
}

SiteSteps::SiteSteps(const SiteFormulas& site, std::size_t dimension, double duration,
                     const Window& at)
    : site_(site), n_(dimension), duration_(duration), at_(at),
      formulas_(site.formulas.data(), site.formulas.data() + n_),
      arguments_(codegen::scratch(site.symbols.size() + 1)), results_(arguments_) {
    std::ranges::copy(jumping_parts(formulas_), std::back_inserter(formulas_));
    results_ = codegen::scratch(formulas_.size());
    for (std::size_t k = 0; k < site.symbols.size(); ++k)
        arguments_.store(k, at(k));
    procedure_ = codegen::procedure(2, model::nodes_of(formulas_).size() > most_repeated_nodes,
                                    [this](std::span<const codegen::Memory> arrays) {
                                        for (std::size_t k = 0;
                                             const Lanes value : evaluate(formulas_, arrays[0]))
                                            arrays[1].store(k++, value);
                                    });
}

SiteState SiteSteps::start() const {
    SiteState state;
    for (std::size_t i = 0; i < n_; ++i)
        state.push_back(at_(site_.read_of({model::Role::variable, i})));
    return state;
}

SiteState SiteSteps::evaluate(std::span<const model::Expr> formulas,
                              codegen::Memory arguments) const {
    return codegen::emit(
        formulas, [&](model::Symbol symbol) { return arguments.load(site_.read_of(symbol)); });
}

void SiteSteps::set_arguments(const SiteState& state, Lanes time) const {
    for (std::size_t i = 0; i < n_; ++i)
        arguments_.store(site_.read_of({model::Role::variable, i}), state[i]);
    // The rates may jump just where the reaction begins or ends, so they are taken a little within.
    const Lanes inset = min(4e-12 * (at_.time() + duration_), 0.125 * duration_);
    arguments_.store(site_.symbols.size(), at_.time() + min(max(time, inset), duration_ - inset));
}

SiteState SiteSteps::rates(const SiteState& state, Lanes time) const {
    set_arguments(state, time);
    procedure_(std::array{arguments_, results_});
    SiteState values;
    for (std::size_t k = 0; k < formulas_.size(); ++k)
        values.push_back(results_.load(k));
    return values;
}

codegen::Mask SiteSteps::jumps_between(const SiteState& rates, const SiteState& later) const {
    codegen::Mask jumped = codegen::no_lanes();
    for (std::size_t k = n_; k < rates.size(); ++k)
        jumped = jumped | (later[k] != rates[k]);
    return jumped;
}

SiteSteps::Trial SiteSteps::runge_kutta(const orbit::Tableau& method, const SiteState& state,
                                        Lanes time, Lanes step) const {
    std::vector<SiteState> stages;
    const auto change = [&](const orbit::Tableau::Weights& weights, std::size_t i) {
        return step * orbit::weighted_rates(weights, [&](std::size_t s) { return stages[s][i]; });
    };
    Trial trial{.end = state, .jumped = codegen::no_lanes()};
    for (std::size_t s = 0; s < method.stages; ++s) {
        stages.push_back(rates(trial.end, time + method.c[s] * step));
        trial.jumped = trial.jumped | jumps_between(stages[0], stages[s]);
        for (std::size_t i = 0; i < n_; ++i)
            trial.end[i] = state[i] + change(method.a[s + 1], i);
    }
    if (formulas_.size() > n_)
        trial.jumped = trial.jumped | jumps_between(stages[0], rates(trial.end, time + step));
    for (std::size_t i = 0; i < n_ && method.adaptive(); ++i)
        trial.error.push_back(change(method.error5, i));
    return trial;
}

SiteSteps::Trial SiteSteps::extrapolated(const SiteState& state, Lanes time, Lanes step) const {
    const std::vector<model::Partial> partials = model::jacobian(std::span(formulas_).first(n_));
    std::vector<model::Expr> slopes;
    for (const model::Partial& partial : partials)
        slopes.push_back(partial.formula);
    const SiteState first_rates = rates(state, time);
    const SiteState jacobian = evaluate(slopes, arguments_);

    const codegen::Memory weights = codegen::scratch(2 * std::size_t{extrapolations});
    for (int j = 1; j <= extrapolations; ++j) {
        weights.store(2 * j - 2, extrapolation_weight(j, 1));
        weights.store(2 * j - 1, extrapolation_weight(j, 1) - extrapolation_weight(j, 2));
    }
    // The change by the present substeps, the extrapolated change, its error, and any jump.
    const codegen::Memory sums = codegen::scratch(3 * n_ + 1);
    for (std::size_t k = n_; k <= 3 * n_; ++k)
        sums.store(k, 0);
    codegen::for_range(0, extrapolations, [&](codegen::Index j) {
        const Lanes h = step / spread(j + 1);
        const ShiftedFactors factors(n_, partials, jacobian, h);
        for (std::size_t i = 0; i < n_; ++i)
            sums.store(i, 0);
        codegen::for_range(0, j + 1, [&](codegen::Index m) {
            SiteState here;
            for (std::size_t i = 0; i < n_; ++i)
                here.push_back(state[i] + sums.load(i));
            SiteState change = rates(here, time + spread(m + 1) * h);
            sums.store(3 * n_, select(jumps_between(first_rates, change), 1, sums.load(3 * n_)));
            factors.solve(change);
            for (std::size_t i = 0; i < n_; ++i)
                sums.store(i, sums.load(i) + h * change[i]);
        });
        for (std::size_t k = n_; k < 3 * n_; ++k)
            sums.store(k, sums.load(k) + weights.load(j * 2 + (k / n_ - 1)) * sums.load(k % n_));
    });
    Trial trial{.jumped = sums.load(3 * n_) != 0};
    for (std::size_t i = 0; i < n_; ++i) {
        trial.end.push_back(state[i] + sums.load(n_ + i));
        trial.error.push_back(sums.load(2 * n_ + i));
    }
    if (formulas_.size() > n_)
        trial.jumped = trial.jumped | jumps_between(first_rates, rates(trial.end, time + step));
    return trial;
}

} // namespace trophic::lattice
