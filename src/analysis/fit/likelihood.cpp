#include "likelihood.hpp"

#include "trophic/model/calculus.hpp"

#include <fmt/format.h>

#include <numbers>

namespace trophic::analysis::fit {
namespace {

/// In steps of the explicit method.
constexpr double cost_of_stiff_step = 30;

using model::Expr;
using model::Role;

model::System with_sensitivities(model::System system, std::size_t unknowns) {
    system.add_sensitivities(unknowns);
    return system;
}

/// Their variables are those of the stepper, and then the same at the row before.
std::vector<Expr> jets_of(std::span<const Expr> formulas, std::size_t n, std::size_t free) {
    const std::size_t width = n * (1 + free);
    std::vector<Expr> spread;
    for (const Expr formula : formulas)
        spread.push_back(substitute(formula, [&](model::Symbol s) {
            return s.role == Role::variable && s.index >= n ? model::variable(width + s.index - n)
                                                            : Expr(s);
        }));
    std::vector<Expr> jets(formulas.size() * (1 + free));
    for (std::size_t k = 0; k < formulas.size(); ++k)
        jets[k * (1 + free)] = spread[k];
    for (std::size_t j = 0; j < free; ++j) {
        std::vector<Expr> direction(width + n, 0);
        for (std::size_t i = 0; i < n; ++i)
            for (const std::size_t first : {std::size_t{0}, width})
                direction[first + i] = model::variable(first + (1 + j) * n + i);
        const std::vector<Expr> through_state = model::derivatives_along(spread, direction, 0);
        const std::vector<Expr> direct = model::derivatives(spread, {Role::parameter, j});
        for (std::size_t k = 0; k < formulas.size(); ++k)
            jets[k * (1 + free) + 1 + j] = through_state[k] + direct[k];
    }
    return jets;
}

std::vector<Expr> observed_formulas(const Question& question) {
    std::vector<Expr> formulas;
    for (const Observation& own : question.observations.all)
        formulas.insert(formulas.end(),
                        {own.arguments[0], own.arguments[1], centre_of(own.law, own.arguments)});
    return jets_of(formulas, question.system.dimension(), question.free);
}

std::vector<Expr> derived_formulas(const Question& question) {
    std::vector<Expr> formulas;
    for (const model::Definition& output : question.derived)
        formulas.push_back(output.formula);
    return jets_of(formulas, 0, question.free);
}

std::optional<std::size_t> variable_of(const Observation& observation) {
    const Expr centre = centre_of(observation.law, observation.arguments);
    return centre.op() == model::Op::symbol && centre.uses(Role::variable)
               ? std::optional(centre.symbol().index)
               : std::nullopt;
}

} // namespace

Likelihood::Likelihood(const Question& question)
    : question_(question),
      stepper_(with_sensitivities(question.system, question.free), question.stepping),
      formulas_(observed_formulas(question)), derived_(derived_formulas(question)),
      sizes_(question.system.dimension()) {
    const Data& data = question.data;
    for (std::size_t row = 0; row < data.rows(); ++row)
        times_.push_back(data.time(row));
    for (std::size_t k = 0; const Observation& observation : question.observations.all) {
        double least = HUGE_VAL;
        double most = 0;
        bool has_negative = false;
        for (std::size_t row = 0; row < data.rows(); ++row) {
            const double x = data.value(row, k);
            least = x != 0 ? std::fmin(least, std::abs(x)) : least;
            most = std::fmax(most, std::abs(x));
            has_negative = has_negative || x < 0;
            if (observation.law == Law::squares && !std::isnan(x))
                rounding += 1e-14 * (question.logarithmic ? 1 : x * x);
        }
        floors_.push_back(most == 0 ? 1 : (has_negative ? most / 3 : least));
        if (const std::optional<std::size_t> i = variable_of(observation))
            sizes_[*i] = std::max(sizes_[*i], most);
        ++k;
    }
    rounding += 1e-280;
}

std::vector<Vector> Likelihood::predict(const Vector& parameters, const Series& series,
                                        std::span<const double> times, double most_steps) {
    orbit::Dynamics::Point start = stepper_.dynamics.point(parameters);
    start.time = series.start_time;
    const double shift = start.time - times_[series.first];
    const std::size_t n = sizes_.size();
    most_steps = stepper_.dynamics.time().discrete()
                     ? HUGE_VAL
                     : most_steps + 3 * static_cast<double>(times.size());
    Vector scale;
    for (std::size_t k = 0; k < start.state.size(); ++k) {
        const double size = std::max(sizes_[k % n], std::abs(start.state[k % n]));
        const double unit = k < n ? 1 : std::abs(parameters[k / n - 1]);
        scale.push_back(unit > 1e-100 ? size / unit : size);
    }
    std::vector<Vector> states;
    double reached = start.time;
    double effort = 0;
    double taken = 0;
    const bool sound = stepper_.walk(
        start, times.back() + shift, [&](orbit::Orbit& orbit) -> std::optional<double> {
            if (orbit.steps() == 0)
                orbit.set_scale(scale);
            while (states.size() < times.size() && times[states.size()] + shift <= orbit.time())
                states.push_back(orbit.values());
            reached = orbit.time();
            effort += orbit[orbit.slots.stiff] != 0 ? cost_of_stiff_step : 1;
            taken = orbit.steps();
            steps = std::max(steps, effort);
            if (states.size() == times.size() || effort > most_steps)
                return {};
            return times[states.size()] + shift;
        });
    all_steps += effort;
    if (states.size() < times.size())
        fault = sound ? fmt::format("the orbit is so stiff or so quick that {:.0f} steps take it "
                                    "only to t = {:.6g}",
                                    taken, reached)
                      : fmt::format("the orbit, or its change with the unknowns, diverges or is "
                                    "undefined after t = {:.6g}",
                                    reached);
    return states;
}

bool Likelihood::trace(std::span<const double> unknowns, std::size_t series,
                       std::span<const double> times, bool at_rows, double most_steps,
                       const std::function<void(std::size_t, Jets)>& visit) {
    const Series& own = question_.data.series[series];
    const Vector parameters = question_.parameters(series, unknowns);
    const std::vector<Vector> states = predict(parameters, own, times, most_steps);
    const double shift = own.start_time - times_[own.first];
    const Vector no_covariates(question_.observations.covariates.size(), NAN);
    Vector both;
    for (std::size_t k = 0, before = 0; k < states.size(); ++k) {
        before = k > 0 && times[k] > times[k - 1] ? k - 1 : before;
        both = states[k];
        both.insert(both.end(), states[before].begin(), states[before].end());
        const double earlier = times[before] + shift;
        visit(k, {formulas_({.variables = both,
                             .parameters = parameters,
                             .time = times[k] + shift,
                             .fields = {&earlier, 1},
                             .arguments = at_rows ? question_.data.covariates(own.first + k)
                                                  : no_covariates}),
                  question_.free});
    }
    return states.size() == times.size();
}

Vector Likelihood::by_unknowns(std::size_t series, std::span<const double> slopes) const {
    Vector all(question_.unknowns.size());
    for (std::size_t j = 0; j < slopes.size(); ++j)
        if (const std::optional<std::size_t> unknown = question_.bindings[series][j].unknown)
            all[*unknown] = slopes[j];
    return all;
}

std::pair<double, Vector> Likelihood::derived(std::size_t which, std::span<const double> unknowns) {
    const Jets jets{derived_({.parameters = question_.parameters(0, unknowns)}), question_.free};
    return {jets.value(which), by_unknowns(0, jets.slopes(which))};
}

double Likelihood::difference(std::size_t observation, double model, double datum) const {
    if (question_.logarithmic)
        return std::log(model / datum);
    const std::optional<std::size_t> i = variable_of(question_.observations.all[observation]);
    return i && question_.system.is_angle(*i) ? std::remainder(model - datum, 2 * std::numbers::pi)
                                              : model - datum;
}

bool Likelihood::add_datum(std::size_t series, std::size_t row, std::size_t observation, Jets jets,
                           bool rough, Quadratic& whole, Quadratic& summed) {
    const Observation& own = question_.observations.all[observation];
    const double datum = question_.data.value(row, observation);
    const std::array arguments{jets.value(3 * observation), jets.value(3 * observation + 1)};
    const double centre = jets.value(3 * observation + 2);
    const auto slopes = [&](std::size_t k) {
        return by_unknowns(series, jets.slopes(3 * observation + k));
    };
    if (rough || own.law == Law::squares) {
        const double floor = floors_[observation];
        const double miss = rough ? std::asinh(centre / floor) - std::asinh(datum / floor)
                                  : difference(observation, centre, datum);
        const double slope =
            rough ? 1 / std::hypot(centre, floor) : (question_.logarithmic ? 1 / centre : 1);
        summed.value += miss * miss;
        summed.add(slopes(2), miss * slope, slope * slope);
        ++squared_data;
        if (std::isfinite(miss))
            return true;
        fault = fmt::format("the model gives {:.6g}{}", centre,
                            question_.logarithmic ? ", but scale = log needs a value above 0" : "");
    } else if (const std::optional<Misfit> misfit = misfit_of(own.law, datum, arguments)) {
        whole.value += misfit->value;
        for (std::size_t k = 0; k < 2; ++k)
            whole.add(slopes(k), misfit->slopes.at(k), misfit->information.at(k));
        // The part of a binomial's information that comes with its mean.
        if (own.law == Law::binomial && arguments[0] > 0) {
            whole.add(slopes(1), 0, -misfit->information[1]);
            whole.add(slopes(2), 0, misfit->information[1] / (arguments[0] * arguments[0]));
        }
        return true;
    } else {
        fault = fmt::format("{} is impossible under {}({:.6g}{})", datum,
                            law_names.at(static_cast<std::size_t>(own.law)), arguments[0],
                            own.law == Law::poisson ? "" : fmt::format(", {:.6g}", arguments[1]));
    }
    fault = fmt::format("{}, column '{}': {}", question_.data.place(row), own.name, fault);
    return false;
}

std::optional<Quadratic> Likelihood::operator()(std::span<const double> unknowns,
                                                const Objective& objective) {
    Quadratic whole(unknowns.size());
    Quadratic summed(unknowns.size());
    squared_data = 0;
    steps = 0;
    for (std::size_t s = 0; s < question_.data.series.size(); ++s) {
        const Series& series = question_.data.series[s];
        bool sound = true;
        const auto add_row = [&](std::size_t k, Jets jets) {
            for (std::size_t c = 0; c < question_.data.observed && sound; ++c)
                sound = std::isnan(question_.data.value(series.first + k, c)) ||
                        add_datum(s, series.first + k, c, jets, objective.rough, whole, summed);
        };
        const auto times =
            std::span(times_).subspan(series.first, early_rows(series, objective.share));
        if (!times.empty() &&
            (!trace(unknowns, s, times, true, objective.most_steps, add_row) || !sound))
            return {};
    }
    squares = summed.value;
    if (const auto count = static_cast<double>(squared_data); count > 0) {
        const double variance = (squares + (objective.rough ? 1e-10 * count : rounding)) / count;
        whole.value += 0.5 * count * (std::log(2 * std::numbers::pi * variance) + 1);
        const auto add = [&](double own, double part) { return own + part / variance; };
        std::ranges::transform(whole.gradient, summed.gradient, whole.gradient.begin(), add);
        std::ranges::transform(whole.curvature.entries(), summed.curvature.entries(),
                               whole.curvature.entries().begin(), add);
    }
    if (std::isfinite(whole.value) && solve::all_finite(whole.gradient) &&
        solve::all_finite(whole.curvature.entries()))
        return whole;
    fault = "what is observed has no finite derivative by the unknowns";
    return {};
}

} // namespace trophic::analysis::fit
