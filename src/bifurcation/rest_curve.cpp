#include "rest_curve.hpp"

#include <algorithm>
#include <cfloat>

namespace trophic::bifurcation {

RestCurve::RestCurve(const Domain& domain, Face face, Vector parameters,
                     std::vector<std::size_t> free, std::size_t extra_unknowns)
    : domain_(domain), balance_(domain.field, std::move(face), 1, domain.ranges.size()),
      scales_(balance_.size() + extra_unknowns + free.size(), 1),
      parameters_(std::move(parameters)), free_(std::move(free)), row_sizes_(scales_.size()) {
    jacobian_ = Matrix(scales_.size(), scales_.size());
}

Vector RestCurve::parameters(std::span<const double> u) const {
    Vector values = parameters_;
    for (std::size_t k = 0; k < free_.size(); ++k)
        values[free_[k]] = u[first_free() + k];
    return values;
}

Vector RestCurve::weights(const Node& node) const {
    Vector weights(scales_.size());
    for (std::size_t a = 0; a < balance_.size(); ++a)
        weights[a] = domain_.state_weight(face().present[a], node.u[a]);
    for (std::size_t k = 0; k < free_.size(); ++k)
        weights[first_free() + k] = domain_.parameter_weight(free_[k], node.u[first_free() + k]);
    return weights;
}

void RestCurve::hold(const Node& node) {
    const Vector all = weights(node);
    for (std::size_t i = 0; i < all.size(); ++i)
        scales_[i] = all[i] > 0 ? 1 / all[i] : 1;
}

void RestCurve::rest(std::span<const double> u, std::span<double> f) {
    const std::size_t d = balance_.size();
    balance_.evaluate(u, parameters(u));
    std::ranges::copy(balance_.residual, f.begin());
    for (std::size_t a = 0; a < d; ++a) {
        for (std::size_t b = 0; b < d; ++b)
            jacobian_(a, b) = balance_.jacobian(a, b);
        for (std::size_t k = 0; k < free_.size(); ++k)
            jacobian_(a, first_free() + k) = balance_.jacobian(a, d + free_[k]);
    }
}

void RestCurve::linearise(std::span<const double> row) {
    const std::size_t n = scales_.size();
    Matrix even(n, n);
    for (std::size_t i = 0; i < n; ++i) {
        row_sizes_[i] = DBL_MIN;
        for (std::size_t j = 0; j < n; ++j) {
            even(i, j) = (i + 1 < n ? jacobian_(i, j) : row[j]) * scales_[j];
            row_sizes_[i] = std::max(row_sizes_[i], std::abs(even(i, j)));
        }
        for (std::size_t j = 0; j < n; ++j)
            even(i, j) /= row_sizes_[i];
    }
    factors_.factor(even);
}

void RestCurve::solve(std::span<double> b) {
    for (std::size_t i = 0; i < b.size(); ++i)
        b[i] /= row_sizes_[i];
    factors_.solve(b);
    for (std::size_t i = 0; i < b.size(); ++i)
        b[i] *= scales_[i];
}

solve::Determinant RestCurve::determinant() const {
    solve::Determinant product;
    product.multiply(factors_.determinant());
    for (const double size : row_sizes_)
        product.multiply(size);
    return product;
}

double RestCurve::length(std::span<const double> step) const {
    double sum = 0;
    for (std::size_t i = 0; i < step.size(); ++i)
        sum += std::abs(step[i]) / scales_[i];
    return sum;
}

Balance::Linearisation RestCurve::inspect(Node& node, double least) {
    const Vector values = parameters(node.u);
    Balance::Linearisation linear = balance_.linearise(node.u, values);
    node.spectrum = linear.spectrum();
    double size = linear.multipliers ? 1 : 0;
    for (const Complex value : linear.within)
        size = linear.multipliers ? size : std::max(size, std::abs(value));
    std::ranges::fill(node.spectrum.doubt, 2e-14 * size);

    node.limits.clear();
    for (const std::size_t k : free_)
        domain_.add_range_limits(node, k, values[k]);
    for (std::size_t a = 0; a < balance_.size(); ++a) {
        const Range& side = domain_.box[face().present[a]];
        const double outside = std::max(side.low - node.u[a], node.u[a] - side.high);
        node.limits.push_back(
            {1 - outside / (Domain::far * side.width()), Ending::unbounded_state});
        if (domain_.stays_positive(face().present[a]))
            node.limits.push_back({node.u[a] / side.width() - least, Ending::extinction});
        else if (side.low == 0)
            node.limits.push_back(
                {node.u[a] / side.width() + Domain::undershoot, Ending::negative});
    }
    return linear;
}

Vector RestCurve::signature(const Node& node) const {
    Vector marks;
    for (std::size_t a = 0; a < balance_.size(); ++a)
        marks.push_back(node.u[a] / domain_.box[face().present[a]].width());
    for (std::size_t k = 0; k < free_.size(); ++k)
        marks.push_back(node.u[first_free() + k] / domain_.ranges[free_[k]].width());
    return marks;
}

Solution RestCurve::describe(const Node& node) const {
    Solution solution{.parameters = parameters(node.u),
                      .state = state(node.u),
                      .period = domain_.field.is_flow() ? 0.0 : 1.0,
                      .spectrum = node.spectrum,
                      .stable = node.spectrum.stable()};
    for (const std::size_t k : free_)
        solution.parameters[k] = domain_.tidy(k, solution.parameters[k]);
    for (std::size_t i = 0; i < solution.state.size(); ++i) {
        double& x = solution.state[i];
        x = std::abs(x) < 1e-12 * domain_.box[i].width() ? 0 : x;
        solution.extent.push_back({x, x});
        solution.peaks.push_back({x});
    }
    return solution;
}

EquilibriumCurve::EquilibriumCurve(const Domain& domain, Face face, Vector parameters,
                                   std::size_t free)
    : RestCurve(domain, std::move(face), std::move(parameters), {free}, 0) {
    for (std::size_t a = 0; a < balance_.size(); ++a) {
        const std::size_t i = balance_.face().present[a];
        if (domain.field.is_population(i) && !domain.stays_positive(i))
            signed_.push_back(a);
    }
}

Curve::Traits EquilibriumCurve::traits() const {
    return {.longest_step = 0.01,
            .finest_step = 1e-5,
            .turn = 0.08,
            .tolerance = 1e-11,
            .forks = true,
            .jump = Ending::no_convergence};
}

Node EquilibriumCurve::guess(std::span<const double> state, double parameter) const {
    Node node{.u = face().coordinates(state), .tangent = Vector(balance_.size())};
    node.u.push_back(parameter);
    node.tangent.push_back(1);
    return node;
}

std::optional<std::size_t> EquilibriumCurve::invader(std::size_t test) const {
    if (test < signed_.size() || test >= turning())
        return {};
    return face().absent[test - signed_.size()];
}

void EquilibriumCurve::examine(Node& node) {
    const Balance::Linearisation linear = inspect(node, 0);
    node.tests.clear();
    for (const std::size_t a : signed_)
        node.tests.push_back(node.u[a] / domain_.box[face().present[a]].width());
    for (const double rate : linear.invasion)
        node.tests.push_back(linear.multipliers ? beyond(1e-15, std::abs(rate) - 1) : rate);
    Vector heading = weights(node);
    std::ranges::transform(heading, node.tangent, heading.begin(), std::multiplies{});
    node.tests.push_back(beyond(1e-13, heading.back() / std::sqrt(solve::dot(heading, heading))));
    for (const Complex z : Spectrum(linear.within, linear.multipliers).values)
        node.tests.push_back(
            beyond(node.spectrum.doubt[0], linear.multipliers ? std::abs(z) - 1 : z.real()));
}

} // namespace trophic::bifurcation
