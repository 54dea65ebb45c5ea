#include "trophic/analysis/resting.hpp"

#include "trophic/analysis/axes.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace trophic::analysis {

void require_unforced(const input::Input& input) {
    require_no_fields(input);
    for (const model::Definition& equation : input.model().equations)
        if (input.model().resolve(equation.formula).uses(model::Role::time))
            throw model::InputError(
                equation.source,
                fmt::format("the equation of {} uses the time t, and a forced model has no "
                            "equilibria; set the forcing to zero, or use analysis = sweep",
                            equation.name));
}

bifurcation::Box read_box(const input::Input& input) {
    using bifurcation::Search;
    const model::Source place = input.document().place_of("box");
    bifurcation::Box box;
    for (const std::optional<input::Interval>& side : input.box()) {
        if (!side)
            throw model::InputError(
                place, fmt::format("[box] needs a line '{} = low .. high', to say where to search",
                                   input.model().equations[box.size()].name));
        box.push_back({side->low, side->high});
    }
    const std::size_t count =
        Search::may_be_absent(model::System(input.model(), input.grid().symbols()), box).size();
    if (count > Search::most_populations)
        throw model::InputError(
            place, fmt::format("{0} populations may be absent in this box, which makes 2^{0} "
                               "communities to search; start the sides of all but {1} above 0",
                               count, Search::most_populations));
    return box;
}

std::string describe_values(const Json& values, int digits) {
    std::vector<std::string> parts;
    for (const auto& [name, value] : values.items())
        parts.push_back(fmt::format("{} = {:.{}g}", name, value.get<double>() + 0.0, digits));
    return fmt::to_string(fmt::join(parts, ", "));
}

Json listed(const bifurcation::Spectrum& spectrum) {
    Json list = Json::array();
    for (const bifurcation::Complex value : spectrum.values)
        list.push_back({value.real(), value.imag()});
    return list;
}

std::string no_derivative(const input::Input& input, std::size_t variable,
                          std::span<const double> state) {
    const model::Definition& equation = input.model().equations[variable];
    return fmt::format("{}: the derivative of the equation of {} does not exist at {}, so "
                       "eigenvalues cannot tell its stability; smooth the kink or root, or run "
                       "analysis = trajectory from nearby",
                       equation.source.place(), equation.name,
                       describe_values(keyed(input.model().variable_names(), state)));
}

std::string not_isolated(const input::Input& input, std::span<const double> state) {
    return fmt::format("the equilibria form a curve through {}, and cannot be followed one by one; "
                       "if a total is conserved, use it to take out one of the equations",
                       describe_values(keyed(input.model().variable_names(), state)));
}

} // namespace trophic::analysis
