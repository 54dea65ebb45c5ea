#include "question.hpp"

#include "trophic/analysis/formulas.hpp"
#include "trophic/analysis/stepping.hpp"
#include "trophic/input/dates.hpp"
#include "trophic/model/parser.hpp"

#include <fmt/format.h>

namespace trophic::analysis::fit {
namespace {

using model::Expr;
using model::InputError;
using model::Role;

std::vector<model::Source> free_names(const input::Input& input) {
    const input::Setting* list = input.find("fit.free");
    return list != nullptr ? model::split_list(list->source) : std::vector<model::Source>();
}

std::vector<model::Symbol> read_symbols(input::Input& input) {
    std::vector<model::Symbol> symbols;
    for (const model::Source& name : free_names(input)) {
        const std::optional<model::Symbol> symbol = input.names().symbol(name.text);
        if (!symbol) {
            std::vector<std::string> known = input.model().variable_names();
            for (const model::Definition& parameter : input.model().parameters)
                known.push_back(parameter.name);
            throw InputError(name, fmt::format("'{}' is no parameter or variable{}", name.text,
                                               model::suggestion(name.text, known)));
        }
        if (std::ranges::count(symbols, *symbol) > 0)
            throw InputError(name, fmt::format("'{}' is listed twice", name.text));
        symbols.push_back(*symbol);
    }
    return symbols;
}

/// The first datum of a series that measures the variable itself, or NaN.
double first_datum(const Question& question, const Series& series, std::size_t variable) {
    for (std::size_t k = 0; k < question.observations.all.size(); ++k)
        if (const Observation& own = question.observations.all[k];
            centre_of(own.law, own.arguments) == model::variable(variable) &&
            !std::isnan(question.data.value(series.first, k)))
            return question.data.value(series.first, k);
    return NAN;
}

std::vector<model::Symbol> with_table_starts(const input::Input& input, const Question& question) {
    std::vector<model::Symbol> symbols = question.symbols;
    for (std::size_t i = 0; i < input.model().dimension() && input["fit.initial"].word == "table";
         ++i)
        if (const model::Symbol symbol{Role::variable, i};
            std::ranges::count(symbols, symbol) == 0 &&
            std::ranges::any_of(question.data.series, [&](const Series& own) {
                return !std::isnan(first_datum(question, own, i));
            }))
            symbols.push_back(symbol);
    return symbols;
}

/// `limits` has an entry for each name of `free`.
void read_bounds(input::Input& input, const model::Source& source,
                 std::span<const model::Symbol> symbols, std::span<Unknown> limits) {
    for (const std::array<Expr, 2>& sides : read_inequalities(input, source)) {
        bool understood = false;
        for (std::size_t j = 0; j < limits.size(); ++j) {
            for (std::size_t side = 0; side < 2; ++side) {
                const auto bound = input.model().resolve(sides[1 - side], symbols).constant();
                if (sides[side] != Expr(symbols[j]) || !bound)
                    continue;
                understood = true;
                if (side == 0)
                    limits[j].upper = std::min(limits[j].upper, *bound);
                else
                    limits[j].lower = std::max(limits[j].lower, *bound);
            }
        }
        if (!understood)
            throw InputError(source, "each bound compares a name of [fit] free with a number");
    }
    for (const Unknown& unknown : limits)
        if (!(unknown.lower < unknown.upper))
            throw InputError(source,
                             fmt::format("the bounds of {} leave it no room", unknown.name));
}

} // namespace

Question::Question(input::Input& input, const store::Reader* stored)
    : symbols(read_symbols(input)), free(symbols.size()), observations(input),
      data(input, observations, stored), logarithmic(input["fit.scale"].word == "log"),
      finds_intervals(free > 0 && input["fit.intervals"].word == "true" &&
                      store::version_of(stored) >= 4),
      seed(input["run.seed"].count()),
      system(input.model(), symbols = with_table_starts(input, *this)),
      stepping(read_fine_stepping(input, 1e-10)),
      place(input[free > 0 ? "fit.free" : "fit.data"].source) {
    bind(input);
    for (Observation& observation : observations.all)
        for (Expr& argument : observation.arguments)
            argument = input.model().resolve(argument, symbols);
    for (model::Definition output : input.outputs()) {
        output.formula = input.model().resolve(output.formula, symbols);
        if (output.formula.uses(Role::parameter) && !output.formula.uses(Role::variable) &&
            !output.formula.uses(Role::time) &&
            std::ranges::count(unknowns, output.name, &Unknown::name) == 0)
            derived.push_back(std::move(output));
    }
    if (logarithmic &&
        std::ranges::none_of(
            std::span(observations.all).first(std::max<std::size_t>(observations.written, 1)),
            [](const Observation& own) { return own.law == Law::squares; }))
        input.note(input["fit.scale"].source,
                   "the scale is that of least squares, and no distribution uses it");
    if (const std::size_t count = data.count(); count < std::max<std::size_t>(unknowns.size(), 1))
        throw InputError(place, fmt::format("there are fewer data ({}) than unknowns ({})", count,
                                            std::max<std::size_t>(unknowns.size(), 1)));
    check_clock(input);
    starts = unknowns.empty() ? 0 : input.count(input["fit.starts"].source, 1);
    finds_intervals = finds_intervals && !unknowns.empty();
    if (starts > 1000000)
        throw InputError(input["fit.starts"].source, "starts must be a million at most");
}

void Question::bind(input::Input& input) {
    const model::Model& model = input.model();
    const model::System fixed(model, {});
    const std::vector<model::Source> names = free_names(input);
    std::vector<Unknown> written;
    for (const model::Symbol symbol : symbols) {
        const bool is_start = symbol.role == Role::variable;
        Unknown& own = written.emplace_back(Unknown{
            written.size() < free ? names[written.size()].text : "",
            evaluate(is_start ? fixed.initial[symbol.index] : model.resolve(Expr(symbol)), {})});
        if (is_start && fixed.is_density(symbol.index) && own.guess > 0)
            own.lower = 0;
    }
    if (const input::Setting* bounds = input.find("fit.bounds"))
        read_bounds(input, bounds->source, symbols, std::span(written).first(free));

    const bool from_table = input["fit.initial"].word == "table";
    bindings.resize(data.series.size());
    for (std::size_t j = 0; j < symbols.size(); ++j) {
        for (std::size_t s = 0; s < data.series.size(); ++s) {
            const bool is_start = symbols[j].role == Role::variable;
            if (!is_start && s > 0) {
                bindings[s].push_back(bindings[0].back());
                continue;
            }
            Unknown own = written[j];
            const double datum =
                is_start ? first_datum(*this, data.series[s], symbols[j].index) : NAN;
            if (from_table ? !std::isnan(datum) : data.series.size() > 1 && datum > 0)
                own.guess = datum;
            // A population that the table starts at zero is absent from that series.
            if (j >= free || (from_table && datum == 0 && fixed.is_density(symbols[j].index))) {
                bindings[s].push_back({{}, own.guess});
                continue;
            }
            own.name += is_start && data.series.size() > 1 ? "@" + data.series[s].label : "";
            bindings[s].push_back({unknowns.size()});
            unknowns.push_back(std::move(own));
        }
    }
}

void Question::check_clock(input::Input& input) const {
    const input::Setting& clock = input["fit.clock"];
    const bool uses_time =
        system.uses_time() || std::ranges::any_of(observations.all, [](const Observation& own) {
            return own.arguments[0].uses(Role::time) || own.arguments[1].uses(Role::time);
        });
    for (const Series& series : data.series) {
        const double start = series.start_time;
        require_series_to_cover(input, start,
                                start + data.time(series.first + series.rows - 1) -
                                    data.time(series.first));
        if (system.time().discrete() && start != 0 &&
            (!input.model().events.empty() || start != std::floor(start)))
            throw InputError(clock.source, "a map starts at a whole number of steps, and with "
                                           "events at 0; shift their times instead");
    }
    const bool dated = !std::isnan(data.first_day);
    const auto late = std::ranges::find_if(
        data.series, [&](const Series& own) { return dated || data.time(own.first) != 0; });
    if (uses_time && clock.word != "table" && late != data.series.end())
        input.note(input["fit.data"].source,
                   fmt::format("the fit starts t at 0 on the table's first row, whose {}; for the "
                               "table's own time, set [fit] clock = table",
                               dated ? "date is " +
                                           input::iso_date(data.first_day + data.time(late->first))
                                     : fmt::format("time is {:g}", data.time(late->first))));
}

Vector Question::parameters(std::size_t series, std::span<const double> values) const {
    Vector all;
    for (const Binding& binding : bindings[series])
        all.push_back(binding.unknown ? values[*binding.unknown] : binding.value);
    return all;
}

} // namespace trophic::analysis::fit
