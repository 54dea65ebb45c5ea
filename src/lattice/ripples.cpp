#include "trophic/lattice/ripples.hpp"

#include "continuum.hpp"
#include "stages.hpp"
#include "trophic/model/calculus.hpp"
#include "trophic/model/evaluator.hpp"

#include <fmt/format.h>

#include <numbers>

namespace trophic::lattice {
namespace {

using Complex = std::complex<double>;

/// A complex matrix has its own eigenvalues and their conjugates in a real one of twice the size.
std::vector<Complex> eigenvalues_of(const std::vector<std::vector<Complex>>& rows) {
    const std::size_t n = rows.size();
    const bool is_real = std::ranges::all_of(rows, [](const std::vector<Complex>& row) {
        return std::ranges::all_of(row, [](Complex z) { return z.imag() == 0; });
    });
    solve::Matrix real(is_real ? n : 2 * n, is_real ? n : 2 * n);
    for (std::size_t i = 0; i < real.rows(); ++i)
        for (std::size_t j = 0; j < real.rows(); ++j) {
            const Complex z = rows[i % n][j % n];
            real(i, j) = i / n == j / n ? z.real() : (i < n ? -z.imag() : z.imag());
        }
    return solve::eigenvalues(real);
}

/// The mean of a ripple over the sites at some offsets, which are symmetric, over its value at the
/// centre.
double mean_over(std::span<const Offset> offsets, double kx, double ky) {
    double sum = 0;
    for (const Offset d : offsets)
        sum += std::cos(kx * static_cast<double>(d.dx) + ky * static_cast<double>(d.dy));
    return sum / static_cast<double>(offsets.size());
}

Complex transform_of(const DispersalKernel& kernel, double kx, double ky) {
    std::vector<Complex> phases;
    for (std::int64_t dx = -kernel.reach.dx; dx <= kernel.reach.dx; ++dx)
        phases.push_back(std::polar(1.0, -kx * static_cast<double>(dx)));
    Complex sum = 0;
    auto weight = kernel.weights.begin();
    for (std::int64_t dy = -kernel.reach.dy; dy <= kernel.reach.dy; ++dy) {
        Complex row = 0;
        for (const Complex phase : phases)
            row += *weight++ * phase;
        sum += row * std::polar(1.0, -ky * static_cast<double>(dy));
    }
    // That of a symmetric kernel is real but for rounding.
    return {sum.real(), std::abs(sum.imag()) < 1e-14 ? 0 : sum.imag()};
}

void require_within(double value, const Limits& limits, const model::Source& source) {
    if (!limits.admit(value))
        throw model::InputError(source, limits.complaint(value, " at a uniform state"));
}

} // namespace

Ripples::Ripples(const Recipe& recipe, std::span<const double> coordinates,
                 std::span<const double> state)
    : recipe_(recipe), coordinates_(coordinates.begin(), coordinates.end()),
      state_(state.begin(), state.end()),
      jacobian_(state.size(), state.size()), advection_{jacobian_, jacobian_} {
    const auto set_row = [&](solve::Matrix& matrix, std::size_t i, model::Expr formula) {
        for (std::size_t j = 0; const double slope : gradient(formula))
            matrix(i, j++) = slope;
    };
    for (std::size_t i = 0; i < state.size(); ++i) {
        set_row(jacobian_, i, recipe.system.equations[i]);
        if (!recipe.transport)
            continue;
        const Stage::Argument& coefficient = recipe.transport->diffusion[i];
        require_within(diffusion_.emplace_back(value(coefficient.formula)),
                       limits_of_diffusion(recipe.model.equations[i].name), coefficient.source);
        set_row(advection_[0], i, model::variable(i) * recipe.transport->velocity_x[i].formula);
        set_row(advection_[1], i, model::variable(i) * recipe.transport->velocity_y[i].formula);
    }
    add_stages(recipe.stages);
}

double Ripples::value(model::Expr formula) const {
    return model::evaluate(formula, {.variables = state_, .parameters = coordinates_});
}

solve::Vector Ripples::gradient(model::Expr formula) const {
    solve::Vector slopes;
    for (std::size_t j = 0; j < state_.size(); ++j)
        slopes.push_back(value(model::derivatives({&formula, 1}, {model::Role::variable, j})[0]));
    return slopes;
}

void Ripples::add_stages(std::span<const Stage> stages) {
    constexpr std::size_t most_factors = 100000;
    for (const Stage& stage : stages) {
        const auto plan = stage.kind->plan;
        const double density = state_[stage.mover];
        const model::Expr formula =
            stage.arguments.empty() ? model::variable(stage.mover) : stage.arguments[0].formula;
        std::vector<Offset> sites = recipe_.geometry.neighbours();
        if (plan == plan_react) {
            add_reaction(stage);
        } else if (plan == plan_disperse) {
            add_dispersal(stage);
        } else if (plan == plan_diffuse) {
            const double mu = value(formula);
            require_within(mu, {"mu", 0, 1}, stage.source);
            add_movement(stage.mover, gradient(formula), [=](double kx, double ky) {
                const double loss = 1 - mean_over(sites, kx, ky);
                return std::array<Complex, 2>{1 - mu * loss, -density * loss};
            });
        } else if (plan == plan_taxis || plan == plan_aggregate) {
            const double cue = value(formula);
            require_within(cue, {"the cue", 0}, stage.source);
            is_smooth = is_smooth && (cue > 0 || density == 0);
            sites.push_back({});
            // With S the mean over the neighbourhood: u' = S u + (density / cue) (1 - S^2) c.
            add_movement(stage.mover, gradient(formula), [=](double kx, double ky) {
                const double mean = mean_over(sites, kx, ky);
                return std::array<Complex, 2>{mean,
                                              cue > 0 ? density / cue * (1 - mean * mean) : 0};
            });
        } else {
            for (auto count = static_cast<std::size_t>(value(formula));
                 count > 0 && factors_.size() < most_factors; --count)
                add_stages(stage.body);
        }
    }
}

void Ripples::add_reaction(const Stage& stage) {
    const double time = stage.arguments.empty() ? 1 : value(stage.arguments[0].formula);
    generation_time_ += time;
    solve::Matrix matrix = jacobian_;
    if (!recipe_.system.time().discrete()) {
        for (double& entry : matrix.entries())
            entry *= time;
        matrix = solve::exponential(matrix);
    }
    factors_.emplace_back([matrix](double, double, std::vector<Row>& rows) {
        const std::vector<Row> before = rows;
        for (std::size_t i = 0; i < rows.size(); ++i)
            for (std::size_t j = 0; j < rows.size(); ++j) {
                rows[i][j] = 0;
                for (std::size_t k = 0; k < rows.size(); ++k)
                    rows[i][j] += matrix(i, k) * before[k][j];
            }
    });
}

void Ripples::add_movement(std::size_t mover, solve::Vector slopes,
                           std::function<std::array<Complex, 2>(double, double)> own_and_others) {
    factors_.emplace_back([mover, slopes = std::move(slopes), of = std::move(own_and_others)](
                              double kx, double ky, std::vector<Row>& rows) {
        const auto [own, others] = of(kx, ky);
        for (std::size_t j = 0; j < rows.size(); ++j) {
            Complex theirs = 0;
            for (std::size_t k = 0; k < rows.size() && others != 0.0; ++k)
                theirs += slopes[k] * rows[k][j];
            rows[mover][j] = own * rows[mover][j] + others * theirs;
        }
    });
}

void Ripples::add_dispersal(const Stage& stage) {
    Geometry endless = recipe_.geometry;
    endless.boundary = Boundary::periodic;
    for (std::int64_t* side : {&endless.rows, &endless.columns})
        *side = *side > 1 ? std::int64_t{1} << 40U : 1;
    const auto kernel_at = [&](std::size_t j, double nudge) {
        const model::Expr formula =
            substitute(stage.arguments[0].formula, [&](model::Symbol s) -> model::Expr {
                if (s.role == model::Role::variable)
                    return state_[s.index] + (s.index == j ? nudge : 0);
                return s.role == model::Role::parameter ? coordinates_[s.index] : model::Expr(s);
            });
        return tabulate({formula, stage.arguments[0].source}, value(stage.arguments[1].formula),
                        endless);
    };
    const DispersalKernel kernel = kernel_at(0, 0);
    for (const auto& [kx, ky] : {std::pair{0.3, 0.11}, {0.03, 0.05}})
        for (const Complex image : {transform_of(kernel, -kx, ky), transform_of(kernel, kx, -ky),
                                    transform_of(kernel, ky, kx)})
            is_symmetric_ = is_symmetric_ && std::abs(image - transform_of(kernel, kx, ky)) < 1e-12;
    // A kernel that depends on the state also moves the density that is there already.
    std::vector<std::pair<std::size_t, DispersalKernel>> slopes;
    for (std::size_t j = 0;
         j < state_.size() && stage.arguments[0].formula.uses(model::Role::variable); ++j) {
        const double nudge = 1e-7 * (state_[j] != 0 ? std::abs(state_[j]) : 1);
        DispersalKernel& slope = slopes.emplace_back(j, kernel_at(j, nudge)).second;
        std::ranges::transform(
            slope.weights, kernel.weights, slope.weights.begin(),
            [&](double moved, double own) { return state_[stage.mover] * (moved - own) / nudge; });
    }
    factors_.emplace_back(
        [mover = stage.mover, kernel, slopes](double kx, double ky, std::vector<Row>& rows) {
            Row result(rows.size());
            const auto add = [&](const DispersalKernel& weights, const Row& row) {
                const Complex factor = transform_of(weights, kx, ky);
                for (std::size_t j = 0; j < row.size(); ++j)
                    result[j] += factor * row[j];
            };
            add(kernel, rows[mover]);
            for (const auto& [j, slope] : slopes)
                add(slope, rows[j]);
            rows[mover] = result;
        });
}

Complex Ripples::operator()(double kx, double ky) const {
    const std::size_t n = state_.size();
    std::vector<Row> rows(n, Row(n));
    for (std::size_t i = 0; i < n; ++i) {
        for (std::size_t j = 0; j < n && recipe_.transport; ++j)
            rows[i][j] = {jacobian_(i, j), -(kx * advection_[0](i, j) + ky * advection_[1](i, j))};
        rows[i][i] += recipe_.transport ? -(kx * kx + ky * ky) * diffusion_[i] : 1;
    }
    for (const Factor& factor : factors_)
        factor(kx, ky, rows);
    std::vector<Complex> rates = eigenvalues_of(rows);
    for (Complex& rate : rates)
        rate = recipe_.transport ? rate
                                 : Complex(std::log(std::abs(rate)) / generation_time_,
                                           std::arg(rate) / generation_time_);
    const Complex fastest = std::ranges::max(rates, {}, [](Complex rate) { return rate.real(); });
    return {fastest.real(), std::abs(fastest.imag())};
}

std::vector<double> Ripples::directions() const {
    using std::numbers::pi;
    const Offset axes = recipe_.geometry.reach(1);
    const auto is_zero = [](const solve::Matrix& matrix) {
        return solve::dot(matrix.entries(), matrix.entries()) == 0;
    };
    if (axes != Offset{1, 1})
        return {axes.dx > 0 ? 0 : pi / 2};
    // Across a flow a ripple feels no advection, and may grow the faster for that.
    if (recipe_.transport && is_zero(advection_[0]) && is_zero(advection_[1]))
        return {0};
    const int count = !recipe_.transport && is_symmetric_ ? 3 : 8;
    std::vector<double> angles;
    for (int k = 0; k < count; ++k)
        angles.push_back(k * pi / 8);
    return angles;
}

solve::Range Ripples::telling_wavenumbers() const {
    double rate = 0;
    for (const Complex eigenvalue : solve::eigenvalues(jacobian_))
        rate = std::max(rate, std::abs(eigenvalue));
    rate = rate > 0 ? rate : 1;
    solve::Range range;
    for (const double coefficient : diffusion_)
        if (coefficient > 0)
            range.include(std::sqrt(rate / coefficient));
    for (const solve::Matrix& matrix : advection_)
        for (std::size_t i = 0; i < matrix.rows(); ++i)
            if (matrix(i, i) != 0)
                range.include(rate / std::abs(matrix(i, i)));
    return range.low <= range.high ? range : solve::Range{1, 1};
}

} // namespace trophic::lattice
