#include "data.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace trophic::analysis::fit {
namespace {

constexpr const char* data_path = "input/data";
/// JSON, a byte in each number. Before format 4 there is none, and the data are one series.
constexpr const char* series_path = "input/data_series";

} // namespace

Data::Data(input::Input& input, const Observations& observations, const store::Reader* stored)
    : observed(observations.all.size()), width(1 + observed + observations.covariates.size()) {
    if (stored == nullptr) {
        read_tables(input, observations, *this);
        return;
    }
    cells = stored->constants(data_path);
    if (!stored->has(series_path)) {
        series = {{.rows = rows(), .file = input["fit.data"].source.text}};
        return;
    }
    std::string text;
    for (const double byte : stored->constants(series_path))
        text.push_back(static_cast<char>(byte));
    const Json held = Json::parse(text);
    first_day = held.at("first_day").is_null() ? NAN : held["first_day"].get<double>();
    for (const Json& own : held.at("series"))
        series.push_back({own.at("label"), own.at("first"), own.at("rows"), own.at("start_time"),
                          own.at("file")});
}

std::vector<store::Dataset> Data::datasets(int version) const {
    std::vector<store::Dataset> all{{.name = data_path, .shape = {rows(), width}, .values = cells}};
    if (version < 4)
        return all;
    Json held{{"first_day", first_day}};
    for (const auto& [label, first, count, start_time, file] : series)
        held["series"].push_back({{"label", label},
                                  {"first", first},
                                  {"rows", count},
                                  {"start_time", start_time},
                                  {"file", file}});
    const std::string text = held.dump(-1, ' ', true, Json::error_handler_t::replace);
    all.push_back({.name = series_path,
                   .type = store::Type::int8,
                   .shape = {text.size()},
                   .values = Vector(text.begin(), text.end())});
    return all;
}

std::size_t Data::count(double share) const {
    std::size_t given = 0;
    for (const Series& own : series)
        for (std::size_t row = own.first; row < own.first + early_rows(own, share); ++row)
            for (std::size_t k = 0; k < observed; ++k)
                given += std::isnan(value(row, k)) ? 0 : 1;
    return given;
}

std::string Data::place(std::size_t row) const {
    const Series& own = *std::prev(std::ranges::upper_bound(series, row, {}, &Series::first));
    return places.empty() ? fmt::format("{}: the row of time {}", own.file, time(row))
                          : fmt::format("{}:{}: row {}", own.file, places[row][0], places[row][1]);
}

} // namespace trophic::analysis::fit
