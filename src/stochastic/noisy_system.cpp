#include "trophic/stochastic/noisy_system.hpp"

#include "trophic/model/calculus.hpp"
#include "trophic/model/linearisation.hpp"
#include "trophic/model/noise.hpp"
#include "trophic/model/switches.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>

namespace trophic::stochastic {

using model::Op;
using model::Role;
using model::variable;
using model::VariableSet;

namespace {

bool lacks_noise(Expr node) {
    return !node.uses(Role::noise);
}

bool vanishes_with_all(Expr formula, const VariableSet& members) {
    if (members.size() == 1)
        return vanishes_with(formula, {Role::variable, members[0]});
    const auto at_zero = [&](model::Symbol symbol) {
        const bool member =
            symbol.role == Role::variable && std::ranges::binary_search(members, symbol.index);
        return member ? Expr(0) : Expr(symbol);
    };
    return substitute(formula, at_zero).constant() == 0.0;
}

/// The model without `extinct_below`, whose work is done between the steps. Noise that does not
/// vanish with a species is kept from reviving it.
model::Model without_threshold(model::Model model, std::span<const model::Symbol> free,
                               std::span<const VariableSet> mortal) {
    model.extinct_below.reset();
    const std::vector<Expr> equations = model.resolve(model.equations, free);
    for (const VariableSet& members : mortal)
        for (const std::size_t i : members)
            if (!lacks_noise(equations[i]) && !vanishes_with_all(equations[i], members))
                model.equations[i].formula =
                    select(size_of(members), model.equations[i].formula, 0);
    return model;
}

} // namespace

Expr size_of(const VariableSet& members, std::size_t first_row) {
    std::vector<Expr> sizes;
    for (const std::size_t i : members)
        sizes.push_back(apply(Op::abs, variable(first_row + i)));
    return model::pairwise(Op::add, std::move(sizes));
}

NoisySystem::NoisySystem(const model::Model& model, std::span<const model::Symbol> free)
    : system(model.skeleton(), free), outputs(model.resolve(model.outputs, free)),
      species(system.species()), mortal(system.mortal), noise_sources(model.noise_sources),
      bare_equations_(model.resolve(model.equations, free)) {
    system = model::System(without_threshold(model, free, mortal), free);
    std::erase_if(system.events, [](const model::Event& event) {
        return event.trigger == model::Event::Trigger::wrap;
    });
    if (model.extinct_below)
        extinct_below = model.resolve(model.extinct_below->formula, free);

    std::vector<model::Definition> amplitudes;
    for (const model::WienerProcess& process : model.wiener)
        for (const model::WienerProcess::Term& term : process.terms)
            amplitudes.push_back({.formula = term.amplitude});
    const std::vector<Expr> resolved = model.resolve(amplitudes, free);
    auto next = resolved.begin();
    for (model::WienerProcess process : model.wiener) {
        for (model::WienerProcess::Term& term : process.terms)
            term.amplitude = *next++;
        std::erase_if(process.terms, [](const auto& term) { return term.amplitude == Expr(0); });
        for (const model::WienerProcess::Term& term : process.terms)
            if (!std::isfinite(term.amplitude.constant().value_or(0)))
                throw model::InputError(noise_sources[process.symbol],
                                        "the size of this noise is not a finite number");
        if (!process.terms.empty())
            wiener.push_back(std::move(process));
    }

    std::vector<Expr> all = bare_equations_;
    for (const std::vector<Expr>& more : {system.initial, outputs})
        all.insert(all.end(), more.begin(), more.end());
    for (const model::Event& event : model.events)
        for (const model::Event::Assignment& assignment : event.assignments)
            all.push_back(model.resolve(assignment.value, free));
    for (const Expr node : nodes_of(all, lacks_noise))
        if (node.op() == Op::sample && !lacks_noise(node))
            for (const model::Violation& violation : violations_of(node))
                if (violation.happens == Expr(1) && violation.value.constant()) {
                    const BadDraw draw{noise_sources[node[0].symbol().index], violation.cause};
                    throw model::InputError(draw.source,
                                            draw.complaint(*violation.value.constant()));
                }
}

void NoisySystem::each_formula(const std::function<void(Expr&)>& visit) {
    system.each_formula(visit);
    for (model::WienerProcess& process : wiener)
        for (model::WienerProcess::Term& term : process.terms)
            visit(term.amplitude);
    visit(extinct_below);
}

bool NoisySystem::is_random() const {
    const auto draws = [](const model::Event& event) {
        return !std::ranges::all_of(event.assignments, lacks_noise,
                                    &model::Event::Assignment::value);
    };
    return !wiener.empty() || std::ranges::any_of(system.events, draws) ||
           !std::ranges::all_of(system.equations, lacks_noise) ||
           !std::ranges::all_of(system.initial, lacks_noise) ||
           !std::ranges::all_of(outputs, lacks_noise);
}

bool NoisySystem::has_counts() const {
    std::vector<Expr> all = system.equations;
    for (const model::Event& event : system.events)
        for (const model::Event::Assignment& assignment : event.assignments)
            all.push_back(assignment.value);
    return std::ranges::any_of(nodes_of(all), model::is_count);
}

bool NoisySystem::keeps_absent(const VariableSet& members) const {
    for (const model::WienerProcess& process : wiener)
        for (const auto& [i, amplitude] : process.terms)
            if (std::ranges::binary_search(members, i) && !vanishes_with_all(amplitude, members))
                return false;
    return std::ranges::all_of(members, [&](std::size_t i) {
        return lacks_noise(bare_equations_[i]) || vanishes_with_all(bare_equations_[i], members);
    });
}

bool NoisySystem::rounds_state() const {
    return std::ranges::any_of(nodes_of(bare_equations_), [](Expr node) {
        return node.op() == Op::floor && node.uses(Role::variable);
    });
}

bool NoisySystem::has_tangents() const {
    return is_flow() ? model::SwitchedFlow(system).thresholds.empty() : !rounds_state();
}

std::string BadDraw::complaint(double value) const {
    return fmt::format("{} is given {}", source.text, fmt::format(fmt::runtime(cause), value));
}

DrawCheck::DrawCheck(std::span<const Expr> formulas, std::span<const model::Source> noise_sources,
                     std::vector<BadDraw>& known) {
    // Whether each node's value is used. A branch that is not taken may hold any draw.
    std::unordered_map<Expr, Expr> used;
    const auto use = [&](Expr node, Expr condition) {
        if (lacks_noise(node))
            return;
        const auto [entry, first] = used.emplace(node, condition);
        if (!first && entry->second != condition && entry->second != Expr(1))
            entry->second = condition == Expr(1) ? 1 : apply(Op::max, entry->second, condition);
    };
    for (const Expr formula : formulas)
        use(formula, 1);
    std::vector<Expr> nodes = nodes_of(formulas, lacks_noise);
    std::ranges::reverse(nodes);
    for (const Expr node : nodes) {
        if (lacks_noise(node))
            continue;
        const Expr own = used.at(node);
        const std::span<const Expr> u = node.operands();
        for (std::size_t k = 0; k < u.size(); ++k)
            use(u[k], node.op() != Op::select || k == 0
                          ? own
                          : select(u[0], k == 1 ? own : 0, k == 1 ? 0 : own));
        if (node.op() != Op::sample)
            continue;
        for (const model::Violation& violation : violations_of(node)) {
            const Expr happens = select(own, violation.happens, 0);
            if (happens == Expr(0))
                continue;
            known.push_back({noise_sources[u[0].symbol().index], violation.cause});
            code = select(happens, static_cast<double>(known.size()), code);
            value = select(happens, violation.value, value);
        }
    }
}

} // namespace trophic::stochastic
