#include "events.hpp"

#include "trophic/model/calculus.hpp"
#include "trophic/model/evaluator.hpp"
#include "trophic/model/parser.hpp"

#include <fmt/format.h>

namespace trophic::input {
namespace {

using model::Event;
using model::Expr;
using model::InputError;
using model::Op;
using model::Source;

/// Far above the sizes at which a rare population is lifted.
constexpr double least_extinction_threshold = 1e-50;

void read_condition(const model::Call& trigger, Names& names, Event& event) {
    const Source& source = trigger.arguments[0];
    const Expr condition = names.formula(source);
    if (condition.uses(model::Role::noise))
        throw InputError(source,
                         "a condition cannot hold a draw; for an event that comes by chance, "
                         "write as in every(1): x = if(runif(0, 1) < p, x/2, x)");
    std::vector<Expr> rates;
    for (const model::Definition& equation : names.model().equations)
        rates.push_back(equation.formula);
    if (is_fixed(condition) || total_derivative(condition, rates) != Expr(0))
        throw InputError(source,
                         "'when' needs a condition on the variables or on t, such as x > 0.8");
    for (const Expr node : model::nodes_of({&condition, 1}))
        if (node.op() == Op::equal && !names.model().time().discrete() &&
            total_derivative(node[1] - node[0], rates) != Expr(0))
            throw InputError(
                source,
                "a flow is equal to a value for no time at all; write > or <, or for a time 'at'");
    event.trigger = Event::Trigger::state;
    event.counter = select(condition, 1, 0);
}

void read_trigger(const Source& source, Names& names, Event& event) {
    const std::optional<model::Call> trigger = model::split_call(source);
    const std::string word = trigger ? model::lower_case(trigger->name.text) : "";
    if (word != "every" && word != "at" && word != "when")
        throw InputError(
            source,
            "expected every(period), every(period, first), at(time, ...) or when(condition)");
    const model::Commas commas = model::commas_between(trigger->arguments);
    model::require_arguments(trigger->name, trigger->arguments.size(), commas, 1,
                             word == "when" ? 1
                                            : (word == "every" ? 2 : model::limits::event_times));
    if (word == "when")
        return read_condition(*trigger, names, event);
    commas.require_unambiguous(source);
    for (const Source& argument : trigger->arguments)
        if (!is_fixed(event.times.emplace_back(names.formula(argument))))
            throw InputError(
                argument,
                "an event's time cannot depend on a variable, on t or on a draw; use when(...) "
                "for a condition");
    event.trigger = Event::Trigger::clock;
    if (word == "every") {
        event.period = event.times[0];
        event.counter = model::count_every(event.times[0], event.times.back());
    } else {
        for (const Expr time : event.times)
            event.counter = event.counter + apply(Op::less_equal, time, model::time_symbol());
    }
}

void read_assignment(const Source& source, Names& names, Event& event) {
    const std::size_t equals = source.text.find('=');
    if (equals == std::string::npos || equals == 0 ||
        !model::is_name(source.slice(0, std::min(equals, source.text.find('['))).text))
        throw InputError(
            source,
            fmt::format("expected 'variable = formula'{}",
                        event.assignments.empty()
                            ? ""
                            : "; a comma parts two of them, so write decimals with a point"));
    const Source name = source.slice(0, equals);
    if (const auto symbol = names.symbol(name.text);
        symbol && symbol->role == model::Role::parameter)
        throw InputError(name, fmt::format("'{0}' is a parameter, and an event can assign only to "
                                           "a variable; make it one, with {0}' = 0",
                                           name.text));
    const Entry entry{"events", without_blanks(name.text), name, source.slice(equals + 1)};
    const std::span<const Event::Assignment> earlier = event.assignments;
    const auto values = names.read_by_variable({entry});
    for (const Event::Assignment& other : earlier)
        if (const auto again = values.find(other.variable); again != values.end())
            throw InputError(name,
                             fmt::format("this event assigns to '{}' twice", again->second.name));
    for (const auto& [variable, value] : values)
        event.assignments.push_back({variable, value.formula});
}

/// A formula's values over the grid: at each value of each axis, with the others at either end.
std::vector<double> values_over_grid(const Input& input, Expr formula) {
    const Grid& grid = input.grid();
    const Expr resolved = input.model().resolve(formula, grid.symbols());
    if (resolved.uses(model::Role::field))
        return {};
    if (resolved.constant())
        return {*resolved.constant()};
    model::Evaluator evaluator({&resolved, 1});
    std::vector<double> values;
    if (grid.design) {
        for (std::uint64_t point = 0; point < grid.size(); ++point)
            values.push_back(evaluator({.parameters = grid.coordinates(point)})[0]);
        return values;
    }
    for (const std::uint64_t corner : {std::uint64_t{0}, grid.size() - 1}) {
        for (std::size_t j = 0; j < grid.axes.size(); ++j) {
            std::vector<double> coordinates = grid.coordinates(corner);
            for (const double value : grid.axes[j].values) {
                coordinates[j] = value;
                values.push_back(evaluator({.parameters = coordinates})[0]);
            }
        }
    }
    return values;
}

} // namespace

Event read_event(const Entry& entry, Names& names) {
    if (names.model().euler_step)
        throw InputError(entry.key, "a model with euler_step cannot have events; [solver] method = "
                                    "euler steps a flow with them");
    const std::size_t colon = entry.value.text.find(':');
    if (colon == std::string::npos)
        throw InputError(entry.value,
                         "an event is 'TRIGGER: assignments', as in 'every(1): x = x/2'");
    Event event{.name = entry.name, .source = entry.value};
    read_trigger(entry.value.slice(0, colon), names, event);
    const Source assignments = entry.value.slice(colon + 1);
    for (const Source& assignment : model::split_list(assignments))
        read_assignment(assignment, names, event);
    if (event.assignments.empty())
        throw InputError(assignments, "expected 'variable = formula'");
    return event;
}

void check_events(Input& input) {
    const model::Model& model = input.model();
    for (const Event& event : model.events) {
        for (const Expr time : event.times) {
            for (const double value : values_over_grid(input, time)) {
                if (!std::isfinite(value) || !model.time().admits(value))
                    throw InputError(
                        event.source,
                        fmt::format("the times of '{}' must be {} numbers, not {}", event.name,
                                    model.time().discrete() ? "whole" : "finite", value));
                if (time == event.period && value <= 0)
                    throw InputError(event.source,
                                     fmt::format("the period of '{}' must be above 0, not {}",
                                                 event.name, value));
            }
        }
    }
    if (!model.extinct_below)
        return;
    const Source& source = model.extinct_below->source;
    for (const double value : values_over_grid(input, model.extinct_below->formula))
        if (!(value >= least_extinction_threshold) || std::isinf(value))
            throw InputError(source,
                             fmt::format("extinct_below must be a finite number from {} up, not {}",
                                         least_extinction_threshold, value));
    if (model::System(model, input.grid().symbols()).mortal.empty())
        input.note(source, "extinct_below has no effect, since no variable is a population: each "
                           "has a supply when it is zero");
}

} // namespace trophic::input
