#include "question.hpp"

#include "trophic/analysis/equilibria/equilibria.hpp"

#include <fmt/format.h>

namespace trophic::analysis {
namespace equilibria {

Question::Question(input::Input& given, const store::Reader* stored)
    : input(given), system(given.model(), given.grid().symbols()),
      outputs(given, given.grid().symbols(), stored) {
    outputs.drop_timed(given);
    constexpr std::size_t longest_period = 64;
    box = read_box(input);
    for (const input::Axis& axis : input.grid().axes)
        if (axis.symbol->role == model::Role::variable)
            throw model::InputError(axis.source, "equilibria do not depend on initial values, so "
                                                 "every axis must be a parameter");
    const input::Setting& period = input["equilibria.period"];
    if (period.count() != 1 && !system.time().discrete())
        throw model::InputError(period.source,
                                "period is for maps; the cycles of a flow are found by analysis = "
                                "continuation, with cycles = true");
    if (period.count() < 1 || period.count() > longest_period)
        throw model::InputError(period.source,
                                fmt::format("period must be from 1 to {}", longest_period));
    for (std::size_t divisor = 1; divisor <= period.count(); ++divisor)
        if (period.count() % divisor == 0)
            periods.push_back(divisor);
}

bifurcation::EquilibriumList Question::answer(bifurcation::EquilibriumSearch& search,
                                              std::span<const double> parameters) const {
    bifurcation::EquilibriumList list = search.find(parameters);
    for (const std::size_t period : std::span(periods).subspan(1)) {
        bifurcation::EquilibriumList cycles = search.find(parameters, period);
        std::ranges::move(cycles.equilibria, std::back_inserter(list.equilibria));
        list.cut_short = list.cut_short || cycles.cut_short;
    }
    return list;
}

Estimate Question::estimate(bifurcation::EquilibriumSearch::Effort effort) const {
    // Counted, not timed: a thorough search can take minutes.
    constexpr double seconds_for_each_variable = 1e-6;
    bifurcation::VectorField field(system);
    const std::size_t work = bifurcation::EquilibriumSearch(field, box, effort).starts() *
                             periods.back() * periods.back() * system.dimension();
    return {{seconds_for_each_variable * static_cast<double>(work) *
             static_cast<double>(input.grid().size())},
            1e6};
}

} // namespace equilibria

Registration equilibria_registration() {
    return {"equilibria",
            {Feature::grid, Feature::design, Feature::discrete_time},
            {{"equilibria", "period", input::Key::Type::count, "1",
              "For a map: also find the cycles of this period, and of those that divide it."}},
            [](input::Input& input, const store::Reader* stored) {
                const equilibria::Question question(input, stored);
                note_thresholds(input, question.system);
                return input.grid().axes.empty() ? make_listing(question) : make_regions(question);
            }};
}

} // namespace trophic::analysis
