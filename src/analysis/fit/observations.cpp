#include "observations.hpp"

#include "trophic/model/parser.hpp"

#include <fmt/format.h>

namespace trophic::analysis::fit {
namespace {

Law law_named(const model::Source& name) {
    const auto* const found = std::ranges::find(law_names, name.text);
    for (const auto& [wrong, right] : {std::pair{"normal", "gaussian"},
                                       {"rnorm", "gaussian"},
                                       {"rpois", "poisson"},
                                       {"rbinom", "binomial"},
                                       {"rnbinom", "negative_binomial"}})
        if (name.text == wrong)
            throw model::InputError(
                name, fmt::format("{} draws a number; the distribution of a datum is written {}",
                                  wrong, right));
    return found == law_names.end() ? Law::squares : static_cast<Law>(found - law_names.begin());
}

} // namespace

Observations::Observations(input::Input& input) {
    const std::size_t n = input.model().dimension();
    for (const input::Entry& entry : input.section("observe")) {
        const std::optional<model::Call> call = model::split_call(entry.value);
        Observation& own = all.emplace_back(
            Observation{entry.name, entry.key, call ? law_named(call->name) : Law::squares});
        const std::vector<model::Source> texts =
            own.law == Law::squares ? std::vector{entry.value} : call->arguments;
        constexpr std::array usages{"", "mean, sd", "median, sd", "mean", "n, p", "mean, k"};
        if (texts.size() != (own.law == Law::squares || own.law == Law::poisson ? 1 : 2))
            throw model::InputError(entry.value,
                                    fmt::format("this is written {}({})", call->name.text,
                                                usages.at(static_cast<std::size_t>(own.law))));
        for (std::size_t k = 0; k < texts.size(); ++k)
            own.arguments.at(k) = input.names().observation(texts[k], covariates);
        own.has_change = std::ranges::any_of(model::nodes_of(own.arguments), [&](model::Expr node) {
            return node.op() == model::Op::symbol &&
                   (node.uses(model::Role::field) ||
                    (node.uses(model::Role::variable) && node.symbol().index >= n));
        });
    }
    written = all.size();
    for (std::size_t i = 0; i < n; ++i) {
        const model::Definition& variable = input.model().equations[i];
        if (std::ranges::count(std::span(all).first(written), variable.name, &Observation::name) ==
            0)
            all.push_back({variable.name, variable.source, Law::squares, {model::variable(i), 0}});
    }
}

} // namespace trophic::analysis::fit
