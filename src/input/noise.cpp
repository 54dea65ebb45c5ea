#include "trophic/model/noise.hpp"

#include "indexed/instances.hpp"
#include "trophic/input/names.hpp"
#include "trophic/model/calculus.hpp"
#include "trophic/model/random.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace trophic::input {

using model::Expr;
using model::InputError;
using model::Op;
using model::Role;
using model::Source;

namespace {

bool is_without_noise(Expr node) {
    return !node.uses(Role::noise);
}

/// Whether the node is linear in the noise of its operands.
bool keeps_noise_linear(Expr node) {
    switch (node.op()) {
    case Op::symbol:
    case Op::negate:
    case Op::add:
    case Op::subtract:
    case Op::vector: return true;
    case Op::multiply:
    case Op::dot: return is_without_noise(node[0]) || is_without_noise(node[1]);
    case Op::divide: return is_without_noise(node[1]);
    case Op::select: return is_without_noise(node[0]);
    default: return is_without_noise(node);
    }
}

std::vector<std::size_t> noise_in(Expr formula) {
    std::vector<std::size_t> symbols;
    for (const Expr node : model::nodes_of({&formula, 1}, is_without_noise))
        if (node.op() == Op::symbol && node.uses(Role::noise))
            symbols.push_back(node.symbol().index);
    return symbols;
}

/// `formula` with each symbol of noise replaced by `replacement`'s value for its number.
Expr with_noise_as(Expr formula, const std::function<Expr(std::size_t)>& replacement) {
    const auto rule = [&](Expr node, std::span<const Expr>) {
        return node.op() == Op::symbol && node.uses(Role::noise)
                   ? std::optional(replacement(node.symbol().index))
                   : std::nullopt;
    };
    return model::rewrite({&formula, 1}, rule, is_without_noise)[0];
}

} // namespace

std::optional<Expr> Names::noise_call(const Source& name, std::span<const Expr> arguments,
                                      model::Commas commas, const ArrayLine* line) {
    const auto distribution = model::distribution_named(name.text);
    if (!distribution && name.text != "white_noise")
        return {};
    const std::size_t count = distribution ? argument_count(*distribution) : 1;
    model::require_arguments(name, arguments.size(), commas, count, count);
    if (line != nullptr && line->entry.section == "parameters")
        throw InputError(name, fmt::format("{} is drawn afresh at every step, so it belongs in "
                                           "[define]; normal and uniform are drawn once",
                                           name.text));
    const Expr unit = arrays_->fresh_draw(name, line);
    if (!distribution)
        return arguments[0] * unit;
    return sample(*distribution, unit, arguments[0], count > 1 ? arguments[1] : 0);
}

Expr Names::add_noise(const Source& source, bool white) {
    // The methods have numbers of their own to draw beside these.
    constexpr std::size_t most = std::size_t{1} << model::NoiseStream::pair_bits;
    if (white_.size() == most)
        throw InputError(source,
                         fmt::format("the model passes the limit of {} draws a step", most));
    white_.push_back(white);
    model_.noise_sources.push_back(source);
    return model::noise_symbol(white_.size() - 1);
}

void Names::read_noise(const Document& document) {
    const Entry* kind = document.find("model", "kind");
    const bool is_map = kind != nullptr && model::lower_case(kind->value.text) == "map";
    for (const Entry& entry : document.section("noise"))
        if (is_map)
            throw InputError(entry.key, "[noise] is for flows; in a map, write the draw into the "
                                        "equation, as in x*exp(rnorm(0, sigma)) or rpois(r*x)");
    for (const auto& [i, amplitude] : read_by_variable(document.section("noise"))) {
        if (amplitude.formula.uses(Role::noise))
            throw InputError(amplitude.source, "a line of [noise] is the factor of dW, which is "
                                               "random already; it cannot hold a draw");
        Expr& rate = model_.equations[i].formula;
        rate = rate + amplitude.formula * add_noise(amplitude.source, true);
    }
    const Entry* step = document.find("model", "euler_step");
    if (step == nullptr || is_map || white_.empty())
        return;
    // With this, the Euler map is that of Euler and Maruyama.
    const Expr deviation = 1 / apply(Op::sqrt, formula(step->value));
    for (model::Definition& equation : model_.equations)
        equation.formula = with_noise_as(equation.formula, [&](std::size_t k) {
            const Expr unit = model::noise_symbol(k);
            return white_[k] ? sample(model::Distribution::normal, unit, 0, deviation) : unit;
        });
    white_.assign(white_.size(), false);
}

void Names::separate_wiener_processes() {
    std::map<std::size_t, std::vector<model::WienerProcess::Term>> terms;
    for (std::size_t i = 0; i < model_.dimension(); ++i) {
        model::Definition& rate = model_.equations[i];
        const std::vector<std::size_t> symbols = noise_in(rate.formula);
        for (const std::size_t k : symbols)
            if (!white_[k])
                throw InputError(
                    model_.noise_sources[k],
                    fmt::format("the rate of {} holds a draw, {}, but a flow has no steps to draw "
                                "at; put its noise in [noise], draw in an event, or make it a map",
                                rate.name, model_.noise_sources[k].text));
        if (!std::ranges::all_of(model::nodes_of({&rate.formula, 1}, is_without_noise),
                                 keeps_noise_linear))
            throw InputError(rate.source,
                             fmt::format("the rate of {} is not linear in white noise, and so has "
                                         "no meaning; let the noise drive a variable of its own",
                                         rate.name));
        for (const std::size_t k : symbols)
            terms[k].push_back({i, model::derivatives({&rate.formula, 1}, {Role::noise, k})[0]});
        rate.formula = with_noise_as(rate.formula, [](std::size_t) { return Expr(0); });
    }
    for (auto& [symbol, own] : terms)
        model_.wiener.push_back({symbol, std::move(own)});
}

void Names::set_noise_apart() {
    model_is_read_ = true;
    if (white_.empty())
        return;
    if (!model_.time().discrete())
        separate_wiener_processes();
    model_.each_drawing_formula([&](Expr formula) {
        for (const std::size_t k : noise_in(formula))
            if (white_[k])
                throw InputError(model_.noise_sources[k],
                                 "white noise has no value at an instant, so only the rates of a "
                                 "flow can use it; elsewhere, draw with rnorm");
    });
    noisy_ = model_;
    model_ = noisy_->skeleton();
}

} // namespace trophic::input
