#include "python.hpp"
#include "study.hpp"
#include "verbs.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace trophic::cli {
namespace {

using analysis::Json;

/// The stored input, with the flags as entries of `[plot]`. Their text is taken as it is.
input::Document with_picture_flags(const store::Reader& file, const input::CommandLine& line) {
    input::Document document = stored_input(file);
    for (const auto& [key, value] : line.picture) {
        const std::string flag = fmt::format("--{} {}", key, value);
        const model::Source whole{flag, "command line", 0, std::make_shared<std::string>(flag)};
        document.set({"plot", key, whole.slice(2, key.size()), whole.slice(key.size() + 3), true});
    }
    return document;
}

Json options_of(const input::PlotOptions& options) {
    const auto or_null = [](const auto& value) { return value ? Json(*value) : Json(); };
    return {{"panels", options.panels},
            {"variables", options.variables},
            {"axes", options.axes},
            {"log", options.log},
            {"xlim", options.xlim},
            {"ylim", options.ylim},
            {"xlabel", or_null(options.xlabel)},
            {"ylabel", or_null(options.ylabel)},
            {"title", or_null(options.title)},
            {"snapshots", options.snapshots},
            {"view", options.view},
            {"size", options.size},
            {"dpi", or_null(options.dpi)}};
}

/// The parameters that are one number for the whole run. `varied` are those that the analysis
/// itself changes.
Json fixed_parameters(const input::Input& input, const std::vector<std::string>& varied) {
    const model::Model& model = input.model();
    std::vector<model::Symbol> free = input.grid().symbols();
    for (std::size_t k = 0; k < model.parameters.size(); ++k)
        if (std::ranges::count(varied, model.parameters[k].name) > 0)
            free.push_back({model::Role::parameter, k});
    const std::vector<model::Expr> values = model.resolve(model.parameters, free);
    Json fixed = Json::object();
    for (std::size_t k = 0; k < values.size(); ++k)
        if (values[k].constant() &&
            std::ranges::count(free, model::Symbol{model::Role::parameter, k}) == 0)
            fixed[model.parameters[k].name] = *values[k].constant();
    return fixed;
}

Json fixed_initial_values(const model::Model& model, const model::System& system) {
    Json fixed = Json::object();
    for (std::size_t i = 0; i < model.dimension(); ++i)
        if (const std::optional<double> value = system.initial[i].constant())
            fixed[model.equations[i].name] = *value;
    return fixed;
}

Json drawing_request(const Study& study, const store::Reader& file) {
    const model::Model& model = study.input().model();
    const model::System system(model, study.input().grid().symbols());
    Json outputs = Json::array();
    for (const model::Definition& output : model.outputs)
        outputs.push_back(output.name);
    return {{"summary", study.summarise(file)},
            {"notes", study.analysis().annotate(file)},
            {"variables", model.variable_names()},
            {"outputs", outputs},
            {"has_species", !system.species().empty()},
            {"initial", fixed_initial_values(model, system)},
            {"parameters", fixed_parameters(study.input(), study.analysis().varied_parameters())},
            {"options", options_of(study.plot_options())}};
}

/// Whether two inputs have the same equations, when the first one's axes are left free in both.
bool same_equations(const input::Input& gridded, const input::Input& other) {
    const auto equations = [&](const model::Model& model) {
        std::vector<model::Symbol> free;
        for (const input::Axis& axis : gridded.grid().axes)
            for (std::size_t k = 0; k < model.parameters.size(); ++k)
                if (model.parameters[k].name == axis.name)
                    free.push_back({model::Role::parameter, k});
        return model::System(model, free).equations;
    };
    return equations(gridded.model()) == equations(other.model());
}

Json overlay_request(const Study& study, const std::filesystem::path& path) {
    const store::Reader curves(path);
    const Study continuation(curves);
    if (continuation.name() != "continuation")
        throw model::InputError(
            fmt::format("--overlay takes a continuation, and '{}' holds analysis = {}",
                        path.string(), continuation.name()));
    if (!same_equations(study.input(), continuation.input()))
        fmt::print(stderr, "trophic: the two results differ in their equations or in a "
                           "parameter, so the curves need not fit\n");
    return drawing_request(continuation, curves);
}

} // namespace

int plot(const input::CommandLine& line) {
    const store::Reader file(line.subject);
    const auto picture =
        output_path(line, std::filesystem::path(line.subject).replace_extension(".png"));
    const Study study(with_picture_flags(file, line), &file);
    study.require_datasets(file);
    Json request = drawing_request(study, file);
    std::vector<std::string> paths{line.subject, picture};
    if (line.overlay) {
        request["overlay"] = overlay_request(study, *line.overlay);
        paths.push_back(*line.overlay);
    }
    if (line.json) {
        fmt::print("{}\n", request.dump(-1, ' ', false, Json::error_handler_t::replace));
        return complete;
    }
    return run_python("plot", request,
                      "pictures need Python 3 with h5py and Matplotlib: install python3-h5py and "
                      "python3-matplotlib",
                      paths);
}

} // namespace trophic::cli
