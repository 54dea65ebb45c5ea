#include "trophic/store/layout.hpp"

#include "trophic/store/stacks.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

namespace trophic::store {

std::uint64_t volume(const Shape& shape) {
    return std::accumulate(shape.begin(), shape.end(), std::uint64_t{1}, std::multiplies{});
}

Dataset& Dataset::with_flags(const std::vector<std::string>& meanings, int first) {
    std::vector<double> codes(meanings.size());
    std::iota(codes.begin(), codes.end(), first);
    attributes["flag_values"] = codes;
    attributes["flag_meanings"] = fmt::to_string(fmt::join(meanings, " "));
    return *this;
}

Dataset scale(const std::string& name, std::vector<double> values, Type type) {
    return {name, type, {values.size()}, {name}, {}, std::move(values)};
}

Dataset counting_scale(const std::string& name, std::uint64_t length, int first) {
    std::vector<double> values(length);
    std::iota(values.begin(), values.end(), first);
    return scale(name, std::move(values), Type::int64);
}

double Layout::bytes() const {
    double total = 0;
    for (const Dataset& dataset : datasets)
        total +=
            std::accumulate(dataset.shape.begin(), dataset.shape.end(),
                            static_cast<double>(bytes_of(dataset.type)), std::multiplies<double>{});
    for (const auto& [path, text] : texts)
        total += static_cast<double>(text.size());
    return total;
}

RootNames::RootNames(const std::vector<std::string>& reserved) {
    for (const char* group : {"input", "checkpoint"})
        take(group);
    for (const std::string& name : reserved)
        take(name);
}

bool RootNames::take(const std::string& name) {
    const ElementName element = element_name(name).value_or(ElementName{"", name});
    return arrays_.emplace(element.stack, element.array).first->second == element.array &&
           taken_.insert(name).second;
}

std::string RootNames::claim(std::string name) {
    while (!take(name))
        name += '_';
    return name;
}

} // namespace trophic::store
