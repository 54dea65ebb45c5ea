#include "trophic/store/stacks.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace trophic::store {
namespace {

std::string without_subscripts(std::string text) {
    const std::size_t open = text.find('[');
    const std::size_t close = text.find(']', open);
    return close == std::string::npos ? text : text.erase(open, close - open + 1);
}

void find_slots(Stack& stack, const std::vector<std::vector<std::int64_t>>& subscripts) {
    stack.slots.resize(subscripts.size());
    for (std::size_t k = 0; k < subscripts[0].size(); ++k) {
        const auto [low, high] =
            std::ranges::minmax(subscripts, {}, [&](const auto& element) { return element[k]; });
        stack.first.push_back(low[k]);
        stack.lengths.push_back(static_cast<std::uint64_t>(high[k] - low[k] + 1));
        for (std::size_t m = 0; m < subscripts.size(); ++m)
            stack.slots[m] = stack.slots[m] * stack.lengths[k] +
                             static_cast<std::size_t>(subscripts[m][k] - low[k]);
    }
}

Dataset scale_of(const Stack& stack, std::size_t axis, const std::string& array,
                 const IndexScales& indices) {
    Dataset own = counting_scale(fmt::format("{}_index{}", stack.name, axis == 0 ? "" : "2"),
                                 stack.lengths[axis], static_cast<int>(stack.first[axis]));
    const auto given = indices.find(array);
    return given != indices.end() && axis < given->second.size() &&
                   given->second[axis].values == own.values
               ? given->second[axis]
               : own;
}

std::vector<double> stacked_values(const Stack& stack, const std::vector<Dataset>& datasets) {
    const std::uint64_t depth = volume(stack.lengths);
    std::vector<double> values(volume(datasets[stack.members[0]].shape) * depth, NAN);
    for (std::size_t m = 0; m < stack.members.size(); ++m)
        for (std::size_t k = 0; k < values.size() / depth; ++k)
            values[k * depth + stack.slots[m]] = datasets[stack.members[m]].values.value().at(k);
    return values;
}

} // namespace

std::vector<std::int64_t> read_subscripts(std::string_view list) {
    std::vector<std::int64_t> numbers;
    const char* end = list.data() + list.size();
    for (const char* at = list.data(); at < end; ++at) {
        const auto [next, fault] = std::from_chars(at, end, numbers.emplace_back());
        if (fault != std::errc{} || (next < end && *next != ','))
            return {};
        at = next;
    }
    return numbers;
}

std::optional<ElementName> element_name(const std::string& name) {
    const std::size_t open = name.find('[');
    const std::size_t close = name.find(']', open);
    if (close == std::string::npos)
        return {};
    ElementName element{name.substr(0, open), without_subscripts(name),
                        read_subscripts(std::string_view(name).substr(open + 1, close - open - 1))};
    return element.subscripts.empty() ? std::nullopt : std::optional(std::move(element));
}

std::vector<Stack> find_stacks(const std::vector<Dataset>& datasets) {
    std::vector<Stack> stacks;
    std::vector<std::vector<std::vector<std::int64_t>>> subscripts;
    std::map<std::string, std::size_t> places;
    for (std::size_t k = 0; k < datasets.size(); ++k) {
        const ElementName element =
            element_name(datasets[k].name).value_or(ElementName{"", datasets[k].name});
        const auto [place, fresh] = places.emplace(element.stack, stacks.size());
        if (fresh) {
            stacks.push_back({element.stack});
            subscripts.emplace_back();
        }
        stacks[place->second].members.push_back(k);
        subscripts[place->second].push_back(element.subscripts);
    }
    for (std::size_t k = 0; k < stacks.size(); ++k)
        find_slots(stacks[k], subscripts[k]);
    return stacks;
}

std::vector<Dataset> stacked(const std::vector<Dataset>& datasets, const IndexScales& indices) {
    const std::vector<Stack> stacks = find_stacks(datasets);
    std::vector<std::string> taken{"findings"};
    for (const Stack& stack : stacks)
        taken.push_back(stack.name);
    RootNames root(taken);
    std::map<std::string, std::string> scales;
    std::vector<Dataset> all;
    for (const Stack& stack : stacks) {
        Dataset whole = datasets[stack.members[0]];
        for (std::size_t axis = 0; axis < stack.lengths.size(); ++axis) {
            Dataset axis_scale = scale_of(stack, axis, element_name(whole.name)->array, indices);
            const auto [named, fresh] = scales.try_emplace(axis_scale.name);
            if (fresh) {
                axis_scale.dimensions = {axis_scale.name = named->second =
                                             root.claim(named->first)};
                all.push_back(axis_scale);
            }
            whole.shape.push_back(stack.lengths[axis]);
            whole.dimensions.push_back(named->second);
        }
        if (!stack.lengths.empty()) {
            whole.name = stack.name;
            whole.attributes["first_index"] = fmt::to_string(fmt::join(stack.first, ","));
            if (const auto text = whole.attributes.find("long_name");
                text != whole.attributes.end())
                text->second = without_subscripts(std::get<std::string>(text->second));
            if (whole.values)
                whole.values = stacked_values(stack, datasets);
        }
        all.push_back(std::move(whole));
    }
    return all;
}

} // namespace trophic::store
