#include "fitted_model.hpp"
#include "python.hpp"
#include "registry.hpp"
#include "trophic/model/calculus.hpp"
#include "trophic/model/library.hpp"
#include "verbs.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <unordered_map>

namespace trophic::cli {
namespace {

/// Formulas as data, so that Python never has to parse a user's text.
class FormulaGraph {
public:
    /// The number of the formula's node. `source` is where it was written.
    std::size_t add(model::Expr formula, const model::Source& source) {
        for (const model::Expr node : model::nodes_of({&formula, 1}))
            if (numbers_.emplace(node, nodes.size()).second)
                nodes.push_back(describe(node, source));
        return numbers_.at(formula);
    }

    analysis::Json nodes = analysis::Json::array();

private:
    [[nodiscard]] analysis::Json describe(model::Expr node, const model::Source& source) const {
        using model::Op;
        // In the order of `Op` and of `Role`.
        constexpr std::array operations{
            "constant", "symbol", "negate", "abs",      "sqrt",       "floor",  "locate",
            "element",  "call",   "add",    "subtract", "multiply",   "divide", "power",
            "atan2",    "min",    "max",    "less",     "less_equal", "equal",  "select"};
        constexpr std::array roles{"variable", "parameter", "time"};
        if (node.op() == Op::locate || node.op() == Op::element)
            throw model::InputError(source, "derive cannot take a series or an interpolation, "
                                            "which has no closed form");
        if (node.uses(model::Role::field))
            throw model::InputError(source, "derive cannot take what varies over a lattice");
        if (const std::optional<double> value = node.constant()) {
            if (!std::isfinite(*value))
                throw model::InputError(source, "derive cannot take a number that is not finite");
            return {{"op", "constant"}, {"value", *value}};
        }
        if (node.op() == Op::symbol)
            return {{"op", roles.at(static_cast<std::size_t>(node.symbol().role))},
                    {"index", node.symbol().index}};
        analysis::Json entry{{"op", operations.at(static_cast<std::size_t>(node.op()))}};
        if (node.op() == Op::call)
            entry["function"] = model::library()[node.function()].name;
        for (const model::Expr operand : node.operands())
            entry["operands"].push_back(numbers_.at(operand));
        return entry;
    }

    std::unordered_map<model::Expr, std::size_t> numbers_;
};

analysis::Json describe_model(const input::Input& input) {
    using analysis::Json;
    const model::Model& model = input.model();
    const model::System system(model, {});
    FormulaGraph graph;
    Json request{
        {"kind", model.time().kind_name()}, {"variables", Json::array()},
        {"parameters", Json::array()},      {"forcing_period", nullptr},
        {"events", Json::array()},          {"extinct_below", model.extinct_below.has_value()}};
    const std::vector<model::Expr> starts = model.starts();
    for (std::size_t i = 0; i < model.dimension(); ++i) {
        const model::Definition& equation = model.equations[i];
        request["variables"].push_back(
            {{"name", equation.name},
             {"equation", graph.add(equation.formula, equation.source)},
             {"initial", starts[i].constant().value_or(1)},
             {"population",
              model::vanishes_with(model.resolve(equation.formula), {model::Role::variable, i})},
             {"angle", system.is_angle(i)}});
    }
    const std::vector<model::Expr> values = model.resolve(model.parameters);
    for (std::size_t k = 0; k < values.size(); ++k) {
        const model::Definition& parameter = model.parameters[k];
        request["parameters"].push_back(
            {{"name", parameter.name},
             {"formula", graph.add(parameter.formula, parameter.source)},
             {"value", values[k].constant().value_or(NAN)}});
    }
    if (model.forcing_period)
        request["forcing_period"] =
            graph.add(*model.forcing_period, input["model.forcing_period"].source);
    for (const model::Event& event : model.events)
        request["events"].push_back(event.name);
    for (const std::string key : {"transient", "duration"}) {
        const input::Setting* time = input.find("run." + key);
        request[key] = time != nullptr ? Json(time->number) : Json();
    }
    request["nodes"] = graph.nodes;
    return request;
}

} // namespace

int derive(const input::CommandLine& line) {
    constexpr double seconds_for_each_part = 20;
    if (line.json && line.latex)
        throw model::InputError("command line: choose one of --json and --latex");
    const input::Input input(
        input::Document::load(line.subject, line.settings, {}, read_fitted_model), all_keys());
    for (const input::Entry& entry : input.document().entries())
        if (has_subscripts(entry) || entry.section == "indices")
            throw model::InputError(entry.key, "derive cannot take [indices] and arrays; write a "
                                               "small case of the model out");
    if (const std::string note = analysis::skeleton_note(input, "derive"); !note.empty())
        fmt::print(stderr, "trophic: note: {}\n", note);
    analysis::Json request = describe_model(input);
    request["form"] = line.json ? "json" : (line.latex ? "latex" : "text");
    request["seconds"] = line.wall_time.value_or(seconds_for_each_part);
    request["output"] = nullptr;
    if (line.output) {
        request["output"] = output_path(line, {}).string();
        if (exists(*line.output) && !line.force)
            throw model::InputError(
                fmt::format("'{}' exists; overwrite it with --force", line.output->string()));
    }
    return run_python(
        "derive", request,
        "derive needs Python 3 with SymPy: install python3-sympy (the package sympy)");
}

} // namespace trophic::cli
