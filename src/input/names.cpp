#include "trophic/input/names.hpp"

#include "events.hpp"
#include "indexed/instances.hpp"
#include "series.hpp"
#include "trophic/model/library.hpp"
#include "trophic/model/lookup.hpp"
#include "trophic/model/parser.hpp"
#include "trophic/solve/dense.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numbers>
#include <set>
#include <utility>

namespace trophic::input {

using model::Expr;
using model::InputError;
using model::Role;
using model::Source;
using model::SpatialField;
using model::Symbol;

namespace {

namespace limits = model::limits;

void require_fixed(Expr formula, const Source& source, std::string_view what) {
    if (formula.uses(Role::variable) || formula.uses(Role::time))
        throw InputError(source, fmt::format("{} cannot depend on a variable or on t; a quantity "
                                             "that does belongs in [define]",
                                             what));
}

/// `interpolate(u, x1, y1, x2, y2, ...)`
Expr interpolation(const Source& name, std::span<const Expr> arguments) {
    std::vector<double> knots;
    std::vector<double> values;
    for (std::size_t k = 1; k < arguments.size(); ++k)
        (k % 2 == 1 ? knots : values).push_back(arguments[k].constant().value_or(NAN));
    if (knots.size() < 2 || values.size() != knots.size() || !solve::all_finite(knots) ||
        !solve::all_finite(values) ||
        std::ranges::adjacent_find(knots, std::greater_equal{}) != knots.end())
        throw InputError(name, "interpolate(u, x1, y1, x2, y2, ...) takes two points or more, in "
                               "plain numbers, with x rising");
    return model::piecewise_linear(knots, values, arguments[0]);
}

/// Refuses initial values that are defined from each other in a ring.
void require_acyclic(const std::vector<model::Definition>& initial) {
    std::vector<std::vector<std::size_t>> needs(initial.size());
    for (std::size_t i = 0; i < initial.size(); ++i)
        if (initial[i].formula.uses(Role::variable))
            for (const Expr node : model::nodes_of({&initial[i].formula, 1}))
                if (node.op() == model::Op::symbol && node.symbol().role == Role::variable)
                    needs[i].push_back(node.symbol().index);
    std::vector<bool> settled(initial.size());
    const auto waits = [&](std::size_t variable) { return !settled[variable]; };
    for (bool progress = true; std::exchange(progress, false);)
        for (std::size_t i = 0; i < initial.size(); ++i)
            if (!settled[i] && std::ranges::none_of(needs[i], waits))
                settled[i] = progress = true;
    for (std::size_t i = 0; i < initial.size(); ++i)
        if (!settled[i])
            throw InputError(initial[i].source, fmt::format("circular definition of the initial "
                                                            "value of '{}'",
                                                            initial[i].name));
}

} // namespace

Names::Names(const Document& document)
    : stored_series_(document.stored_series),
      tables_(document.stored_tables.begin(), document.stored_tables.end()) {
    start_arrays(document);
    declare_all(document);
    for (model::Definition& parameter : model_.parameters) {
        if (const auto named = named_.find(parameter.name); named != named_.end())
            parameter.formula = expand(named->second);
        require_fixed(parameter.formula, parameter.source, "a parameter");
    }
    for (const Entry& entry : document.section("define"))
        if (!has_subscripts(entry))
            expand(named_.at(entry.name));
    for (model::Definition& equation : model_.equations)
        if (named_.contains(equation.name))
            equation.formula = formula(equation.source);
    read_outputs(document);
    read_elements();
    read_initial_values(document);
    read_model_keys(document);
    read_events(document);
    finish_arrays();
}

Names::~Names() = default;

void Names::declare_all(const Document& document) {
    const std::vector<Entry> equations = document.section("equations");
    if (equations.empty())
        throw InputError(document.place_of("equations"), "the input has no [equations]");
    for (const std::string_view section : {"equations", "parameters", "define", "indices"}) {
        for (const Entry& entry : document.section(section)) {
            if (has_subscripts(entry)) {
                declare_line(entry);
            } else if (section == "parameters") {
                declare(entry, Symbol{Role::parameter, model_.parameters.size()});
                model_.parameters.push_back({entry.name, 0, entry.value});
            } else {
                declare(entry, section == "equations" ? std::optional(Symbol{}) : std::nullopt);
            }
        }
    }
    free_elements();
    // A variable's number rests on the sizes of the arrays before it, and those on parameters.
    for (const Entry& entry : equations) {
        Named& named = named_.at(entry.name.substr(0, entry.name.find('[')));
        if (named.array != nullptr && !named.array->first_variable)
            add_variables(*named.array);
        if (named.array != nullptr)
            continue;
        if (model_.dimension() == limits::variables)
            throw InputError(entry.key, fmt::format("the model passes the limit of {} variables",
                                                    limits::variables));
        named.symbol = Symbol{Role::variable, model_.dimension()};
        model_.equations.push_back({entry.name, 0, entry.value});
    }
}

void Names::read_events(const Document& document) {
    for (const Entry& entry : document.section("events"))
        model_.events.push_back(read_event(entry, *this));
    if (const Entry* threshold = document.find("run", "extinct_below")) {
        model_.extinct_below = {threshold->name, formula(threshold->value), threshold->value};
        require_fixed(model_.extinct_below->formula, threshold->value, "extinct_below");
    }
    if (const Entry* angles = document.find("model", "angles")) {
        model_.angles_source = angles->value;
        std::set<std::size_t> named;
        for (const Source& name : model::split_list(angles->value)) {
            const ArrayDefinition* array = arrays_->find("equations", name.text);
            if (array == nullptr)
                named.insert(variable(name));
            for (std::size_t k = 0; array != nullptr && k < array->size(); ++k)
                named.insert(*array->first_variable + k);
        }
        model_.angles.assign(named.begin(), named.end());
    }
}

Expr Names::read_file_call(const Source& name, std::span<const Source> texts) {
    if (name.text == "raster" && texts.size() == 1)
        return add_field(SpatialField::Kind::raster, texts[0]);
    if (name.text != "series" || texts.size() != 2)
        throw InputError(texts[0],
                         "only raster(\"file\"), series(\"file\", \"column\") and table(\"file\") "
                         "take quoted text");
    std::vector<model::Series>& all = model_.series;
    auto series = std::ranges::find_if(all, [&](const model::Series& known) {
        return known.file.text == texts[0].text && known.column == texts[1].text;
    });
    if (series == all.end() && !stored_series_) {
        series = all.insert(series, read_series(texts[0], texts[1]));
    } else if (series == all.end()) {
        const std::vector<double>& rows = stored_series_->at(all.size());
        series = all.insert(series, {texts[0], texts[1].text});
        for (std::size_t k = 0; k < rows.size(); ++k)
            (k % 2 == 0 ? series->times : series->values).push_back(rows[k]);
    }
    return model::piecewise_linear(series->times, series->values, model::time_symbol());
}

const NumberTable& Names::design(const Source& file) {
    const auto known = std::ranges::find(tables_, file.text, &NumberTable::file);
    return known != tables_.end() ? *known : tables_.emplace_back(read_design_table(file));
}

void Names::declare(const Entry& entry, std::optional<Symbol> symbol) {
    Named named{entry, symbol};
    if (const auto function = model::split_call(entry.key))
        named.arguments = model::argument_names(*function);
    const auto [first, fresh] = named_.try_emplace(entry.name, std::move(named));
    if (!fresh)
        throw InputError(entry.key,
                         fmt::format("'{}' is defined twice, also in [{}] at {}", entry.name,
                                     first->second.entry.section, first->second.entry.key.place()));
}

void Names::read_initial_values(const Document& document) {
    const auto given = read_by_variable(document.section("initial"));
    for (const model::Definition& equation : model_.equations) {
        if (const auto value = given.find(model_.initial.size()); value != given.end()) {
            if (model_.initial.emplace_back(value->second).formula.uses(Role::time))
                throw InputError(value->second.source, "an initial value cannot depend on t");
        } else if (const Entry* axis = document.find("grid", equation.name)) {
            model_.initial.push_back({equation.name, 0, axis->value});
        } else if (const Entry* table = document.find("design", "table");
                   table &&
                   std::ranges::count(design(table->value).column_names, equation.name) > 0) {
            model_.initial.push_back({equation.name, 0, table->value});
        } else {
            throw InputError(named_.at(equation.name.substr(0, equation.name.find('['))).entry.key,
                             fmt::format("'{0}' has no initial value; add '{0} = ...' to [initial]",
                                         equation.name));
        }
    }
    require_acyclic(model_.initial);
}

void Names::read_model_keys(const Document& document) {
    const Entry* kind = document.find("model", "kind");
    if (kind != nullptr && model::lower_case(kind->value.text) == "map")
        model_.kind = model::Kind::map;
    if (const Entry* period = document.find("model", "forcing_period")) {
        model_.forcing_period = formula(period->value);
        require_fixed(*model_.forcing_period, period->value, "forcing_period");
    }
    const Entry* step = document.find("model", "euler_step");
    if (step == nullptr)
        return;
    if (model_.kind == model::Kind::map)
        throw InputError(step->key,
                         "euler_step turns a flow into a map, but this is a map already");
    const Expr h = formula(step->value);
    require_fixed(h, step->value, "euler_step");
    model_.kind = model::Kind::map;
    model_.euler_step = h;
    if (model_.forcing_period)
        model_.forcing_period = *model_.forcing_period / h;
    // A map's t counts steps.
    const auto in_steps = [&](Symbol s) { return s.role == Role::time ? Expr(s) * h : Expr(s); };
    for (model::Definition& output : model_.outputs)
        output.formula = substitute(output.formula, in_steps);
    for (std::size_t i = 0; i < model_.dimension(); ++i) {
        Expr& equation = model_.equations[i].formula;
        equation = model::variable(i) + h * substitute(equation, in_steps);
    }
}

Expr Names::formula(const Source& source, std::span<const std::string> built_in) {
    std::vector<std::string> visible(built_in.begin(), built_in.end());
    std::ranges::replace_if(
        visible, [&](const std::string& name) { return named_.contains(name); }, "");
    return parse(source, visible);
}

Expr Names::parse(const Source& source, std::span<const std::string> arguments) {
    return instances_->formula(pattern(source, arguments, nullptr), source);
}

Expr Names::pattern(const Source& source, std::span<const std::string> arguments,
                    const ArrayLine* line) {
    const model::Scope scope{
        [&](const Source& name) { return value_of(name, arguments); },
        [&](const Source& name, std::span<const Expr> values, model::Commas commas) {
            return result_of(name, values, commas, line);
        },
        [&](const Source& name, std::span<const Source> texts) {
            return name.text == "table" ? table_cell(name, texts, line)
                                        : read_file_call(name, texts);
        },
        [&](std::string_view name) { return named_.contains(name); },
        [&](const Source& name, std::span<const Expr> at) { return element_of(name, at); }};
    return model::parse(source, scope, effort_);
}

Expr Names::expand(Named& named) {
    if (named.formula)
        return *named.formula;
    const std::string& name = named.entry.name;
    if (const auto again = std::ranges::find(open_, name); again != open_.end())
        throw InputError(named.entry.key, fmt::format("circular definition: {} -> {}",
                                                      fmt::join(again, open_.end(), " -> "), name));
    open_.push_back(name);
    named.formula = named.arguments.empty() ? parse(named.entry.value, {})
                                            : pattern(named.entry.value, named.arguments, nullptr);
    open_.pop_back();
    if (!named.arguments.empty()) {
        named.size = model::nodes_of({&*named.formula, 1}).size();
        effort_.spend(named.size, named.entry.key);
    }
    return *named.formula;
}

Expr Names::value_of(const Source& name, std::span<const std::string> arguments) {
    if (const auto local = std::ranges::find(arguments, name.text); local != arguments.end())
        return Expr(Symbol{Role::argument, static_cast<std::size_t>(local - arguments.begin())});
    if (const auto found = named_.find(name.text); found != named_.end()) {
        Named& named = found->second;
        if (!named.arguments.empty())
            throw InputError(name,
                             fmt::format("'{}' is a function and needs arguments", name.text));
        if (named.array != nullptr)
            throw InputError(name, fmt::format("'{}' is an array; name an element, as in {}",
                                               name.text, named.array->lines[0].entry.name));
        if (named.entry.section == "indices")
            return Expr(Symbol{Role::index, *arrays_->index_named(name.text)});
        if (named.symbol && named.symbol->role == Role::variable)
            return Expr(*named.symbol);
        const Expr expanded = expand(named);
        return named.symbol ? Expr(*named.symbol) : expanded;
    }
    if (name.text == "t")
        return Expr(Symbol{Role::time});
    if (name.text == "pi" || name.text == "π")
        return std::numbers::pi;
    if (name.text == "e")
        return std::numbers::e;
    if (name.text == "row" || name.text == "column")
        return add_field(name.text == "row" ? SpatialField::Kind::row : SpatialField::Kind::column,
                         name);
    std::vector<std::string> candidates = known(false);
    candidates.insert(candidates.begin(), arguments.begin(), arguments.end());
    throw InputError(name, fmt::format("unknown name '{}'{}", name.text,
                                       model::suggestion(name.text, candidates)));
}

Expr Names::result_of(const Source& name, std::span<const Expr> arguments, model::Commas commas,
                      const ArrayLine* line) {
    const auto found = named_.find(name.text);
    if (found != named_.end() && !found->second.arguments.empty()) {
        const std::size_t expected = found->second.arguments.size();
        model::require_arguments(name, arguments.size(), commas, expected, expected);
        const Expr body = expand(found->second);
        // Written out, an operation is a sign, an operand and a pair of brackets.
        effort_.spend(4 * found->second.size, name);
        return substitute(body, [&](Symbol symbol) {
            return symbol.role == Role::argument ? arguments[symbol.index] : Expr(symbol);
        });
    }
    for (const model::Builtin& builtin : model::builtins()) {
        if (builtin.name == name.text) {
            model::require_arguments(name, arguments.size(), commas, builtin.least_arguments,
                                     builtin.most_arguments);
            return builtin.build(arguments);
        }
    }
    if (name.text == "interpolate")
        return interpolation(name, arguments);
    if (name.text == "series" && found == named_.end())
        throw InputError(name,
                         "series takes text in double quotes, as in series(\"file\", \"column\")");
    if (name.text == "uniform" || name.text == "normal") {
        model::require_arguments(name, arguments.size(), commas, 2, 2);
        const bool is_normal = name.text == "normal";
        if (line != nullptr && line->entry.section != "parameters" &&
            line->entry.section != "initial")
            throw InputError(name, fmt::format("'{}' is drawn once for each element, so it belongs "
                                               "in [parameters] or [initial]",
                                               name.text));
        using Kind = SpatialField::Kind;
        const Expr unit = line != nullptr
                              ? arrays_->draw(name, *line)
                              : add_field(is_normal ? Kind::normal : Kind::uniform, name);
        return arguments[0] + (is_normal ? arguments[1] : arguments[1] - arguments[0]) * unit;
    }
    if (const auto reduced =
            found == named_.end() ? arrays_->reduce(name, arguments) : std::nullopt)
        return *reduced;
    const bool is_variable = found != named_.end() && found->second.symbol &&
                             found->second.symbol->role == Role::variable;
    if (is_variable && arguments[0].uses(Role::time))
        throw InputError(name, fmt::format("trophic does not support delays, such as {0}(t - 1); "
                                           "to multiply, write '{0}*(...)'",
                                           name.text));
    if (const auto what = model::unsupported_function(name.text); what && found == named_.end())
        throw InputError(name, fmt::format("trophic does not support {} ({})", *what, name.text));
    if (found != named_.end() || name.text == "t" || name.text == "pi" || name.text == "e")
        throw InputError(
            name,
            fmt::format("'{0}' is not a function; to multiply, write '{0}*(...)'", name.text));
    const std::string near_miss = model::suggestion(name.text, known(true));
    throw InputError(name, fmt::format("unknown function '{}'{} To multiply, write '*'", name.text,
                                       near_miss.empty() ? "." : near_miss));
}

Expr Names::add_field(SpatialField::Kind kind, const Source& source) {
    const bool is_noise = kind == SpatialField::Kind::uniform || kind == SpatialField::Kind::normal;
    auto& fields = model_.fields;
    const auto same = std::ranges::find_if(fields, [&](const SpatialField& field) {
        return !is_noise && field.kind == kind && field.source.text == source.text;
    });
    const auto index = static_cast<std::size_t>(same - fields.begin());
    if (index == limits::fields)
        throw InputError(source,
                         fmt::format("the model passes the limit of {} rasters and uses of noise",
                                     limits::fields));
    if (index == fields.size())
        fields.push_back({kind, source});
    return Expr(Symbol{Role::field, index});
}

std::vector<std::string> Names::known(bool functions) const {
    std::vector<std::string> names;
    for (const auto& [name, named] : named_)
        if (named.arguments.empty() != functions)
            names.push_back(name);
    if (!functions)
        names.insert(names.end(), {"t", "pi"});
    else
        for (const model::Builtin& builtin : model::builtins())
            names.push_back(builtin.name);
    return names;
}

std::optional<Symbol> Names::symbol(const std::string& name) const {
    const auto found = named_.find(name);
    if (const auto element = elements_.find(without_blanks(name)); element != elements_.end())
        return element->second;
    return found == named_.end() ? std::nullopt : found->second.symbol;
}

std::size_t Names::variable(const Source& name) const {
    const auto found = symbol(name.text);
    if (const ArrayDefinition* array = arrays_->find("equations", name.text))
        throw InputError(name, fmt::format("'{}' is an array; name an element, as in {}", name.text,
                                           array->name_of(array->first)));
    if (!found || found->role != Role::variable)
        throw InputError(name, fmt::format("'{}' is not a variable of the model{}", name.text,
                                           model::suggestion(name.text, model_.variable_names())));
    return found->index;
}

} // namespace trophic::input
