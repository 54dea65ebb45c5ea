#include "fitted_model.hpp"

#include "study.hpp"
#include "trophic/input/text_file.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace trophic::cli {

input::Document read_fitted_model(const model::Source& name) {
    const store::Reader file(input::path_of(name));
    const Study study(file);
    const analysis::Json summary =
        study.name() == "fit" ? study.analysis().summarise(file) : analysis::Json{{"done", 0}};
    if (summary.at("done") < 1)
        throw model::InputError(
            name,
            fmt::format("'{}' holds no finished fit, and no other result can stand for a model",
                        name.text));

    const input::Document whole = stored_input(file);
    const std::string place = file.path().string() + ":/input/text";
    input::Document fitted = input::Document::parse("", place);
    for (const input::Entry& entry : whole.entries())
        if (entry.section != "plot" && entry.name != "start_time" &&
            (entry.section != "run" || entry.name != "analysis"))
            fitted.set(entry);
    if (!whole.stored_series->empty())
        fitted.stored_series = whole.stored_series;
    fitted.stored_tables = whole.stored_tables;

    std::string values;
    std::set<std::string> given;
    for (const auto& item : summary.at("parameters").items()) {
        // Of a variable with a start in each series, the first counts.
        const std::string unknown = item.key().substr(0, item.key().find('@'));
        const bool is_variable =
            study.input().names().symbol(unknown).value().role == model::Role::variable;
        if (given.insert(unknown).second)
            values += fmt::format("[{}]\n{} = {}\n", is_variable ? "initial" : "parameters",
                                  unknown, item.value().get<double>());
    }
    if (const double start = summary.value("start_time", 0.0); start != 0)
        values += fmt::format("[trajectory]\nstart_time = {}\n", start);
    const input::Document estimates = input::Document::parse(values, place);
    for (const input::Entry& entry : estimates.entries())
        fitted.set(entry);
    return fitted;
}

} // namespace trophic::cli
