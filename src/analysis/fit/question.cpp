#include "question.hpp"

#include "trophic/analysis/formulas.hpp"
#include "trophic/analysis/stepping.hpp"
#include "trophic/model/parser.hpp"

#include <Random123/philox.h>
#include <Random123/uniform.hpp>
#include <fmt/format.h>

namespace trophic::analysis::fit {
namespace {

using model::Expr;
using model::Role;

std::vector<model::Symbol> symbols_of(const std::vector<Unknown>& unknowns) {
    std::vector<model::Symbol> symbols;
    for (const Unknown& unknown : unknowns)
        symbols.push_back(unknown.symbol);
    return symbols;
}

void read_bounds(input::Input& input, const model::Source& source, std::vector<Unknown>& unknowns) {
    for (const std::array<Expr, 2>& sides : read_inequalities(input, source)) {
        bool understood = false;
        for (Unknown& unknown : unknowns) {
            for (std::size_t side = 0; side < 2; ++side) {
                const auto bound =
                    input.model().resolve(sides[1 - side], symbols_of(unknowns)).constant();
                if (sides[side] != Expr(unknown.symbol) || !bound)
                    continue;
                understood = true;
                if (side == 0)
                    unknown.upper = std::min(unknown.upper, *bound);
                else
                    unknown.lower = std::max(unknown.lower, *bound);
            }
        }
        if (!understood)
            throw model::InputError(source,
                                    "each bound compares a name of [fit] free with a number");
    }
    for (const Unknown& unknown : unknowns)
        if (!(unknown.lower < unknown.upper))
            throw model::InputError(source,
                                    fmt::format("the bounds of {} leave it no room", unknown.name));
}

std::vector<Unknown> read_unknowns(input::Input& input) {
    const model::Model& model = input.model();
    const model::System fixed(model, {});
    std::vector<Unknown> unknowns;
    for (const model::Source& name : model::split_list(input["fit.free"].source)) {
        const std::optional<model::Symbol> symbol = input.names().symbol(name.text);
        if (!symbol) {
            std::vector<std::string> known = model.variable_names();
            for (const model::Definition& parameter : model.parameters)
                known.push_back(parameter.name);
            throw model::InputError(name,
                                    fmt::format("'{}' is no parameter or variable{}", name.text,
                                                model::suggestion(name.text, known)));
        }
        if (std::ranges::count(unknowns, *symbol, &Unknown::symbol) > 0)
            throw model::InputError(name, fmt::format("'{}' is listed twice", name.text));
        const bool starts = symbol->role == Role::variable;
        const Expr guess = starts ? fixed.initial[symbol->index] : model.resolve(Expr(*symbol));
        Unknown& unknown = unknowns.emplace_back(Unknown{name.text, *symbol, evaluate(guess, {})});
        if (starts && fixed.is_density(symbol->index) && unknown.guess > 0)
            unknown.lower = 0;
    }
    if (const input::Setting* bounds = input.find("fit.bounds"))
        read_bounds(input, bounds->source, unknowns);
    return unknowns;
}

} // namespace

Question::Question(input::Input& input, const store::Reader* stored)
    : variables(input.model().variable_names()), unknowns(read_unknowns(input)),
      data(input, stored), logarithmic(input["fit.scale"].word == "log"),
      starts(input.count(input["fit.starts"].source, 1)), seed(input["run.seed"].count()),
      system(input.model(), symbols_of(unknowns)), stepping(read_fine_stepping(input, 1e-10)),
      place(input["fit.free"].source) {
    if (const std::size_t count = data.count(data.rows()); count < unknowns.size())
        throw model::InputError(place, fmt::format("there are fewer data ({}) than unknowns ({})",
                                                   count, unknowns.size()));
    require_series_to_cover(input, 0, data.time(data.rows() - 1) - data.time(0));
    if (system.uses_time() && data.time(0) != 0)
        input.note(
            input["fit.data"].source,
            fmt::format("the fit starts t at 0 on the table's first row, whose time is {0:g}; "
                        "for the table's own clock, write t + {0:g} in the equations",
                        data.time(0)));
    if (starts > 1000000)
        throw model::InputError(input["fit.starts"].source, "starts must be a million at most");
}

Vector Question::start(std::uint64_t number) const {
    Vector values;
    for (const Unknown& unknown : unknowns) {
        const auto bits = r123::Philox2x64()({{number, values.size()}}, {{seed}});
        const double share = r123::u01<double>(bits[0]);
        double value = unknown.guess;
        if (number > 0 && std::isfinite(unknown.upper - unknown.lower) && number % 4 >= 2)
            value = std::lerp(unknown.lower, unknown.upper, share);
        else if (number > 0)
            value = value == 0 ? 2 * share - 1 : value * std::pow(3, 2 * share - 1);
        values.push_back(std::clamp(value, unknown.lower, unknown.upper));
    }
    return values;
}

} // namespace trophic::analysis::fit
