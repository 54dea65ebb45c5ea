#include "trophic/analysis/summary.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

namespace trophic::analysis {

Json keyed(std::span<const std::string> names, std::span<const double> values) {
    Json object = Json::object();
    for (std::size_t i = 0; i < names.size(); ++i)
        object[names[i]] = values[i];
    return object;
}

double real_of(const Json& value) {
    return value.is_number() ? value.get<double>() : NAN;
}

void append(Json& object, const std::string& name, Json value) {
    object.get_ref<Json::object_t&>().emplace_back(name, std::move(value));
}

std::string describe_values(const Json& values, int digits) {
    std::vector<std::string> parts;
    for (const auto& [name, value] : values.items())
        parts.push_back(fmt::format("{} = {:.{}g}", name, real_of(value) + 0.0, digits));
    if (parts.size() > most_described) {
        parts[most_described / 4] = fmt::format("and {} more", parts.size() - most_described / 4);
        parts.resize(most_described / 4 + 1);
    }
    return fmt::to_string(fmt::join(parts, ", "));
}

std::string describe_extent(const Json& extent) {
    std::vector<std::string> parts;
    for (const auto& [name, low] : extent.at("minimum").items())
        parts.push_back(fmt::format("{} from {:.7g} to {:.7g}", name, real_of(low),
                                    real_of(extent.at("maximum").at(name))));
    return fmt::to_string(fmt::join(parts, ", "));
}

} // namespace trophic::analysis
