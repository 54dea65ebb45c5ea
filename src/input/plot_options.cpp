#include "trophic/input/plot_options.hpp"

#include "trophic/input/input.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace trophic::input {
namespace {

using model::InputError;
using model::Source;

std::vector<Source> items_of(const Input& input, const std::string& key) {
    const Setting* setting = input.find("plot." + key);
    return setting != nullptr ? model::split_list(setting->source) : std::vector<Source>();
}

std::vector<std::string> read_drawn_variables(const Input& input) {
    std::vector<std::string> known = input.model().variable_names();
    for (const model::Definition& output : input.model().outputs)
        known.push_back(output.name);
    std::vector<std::string> names;
    for (const Source& name : items_of(input, "variables")) {
        const std::size_t before = names.size();
        for (const std::string& own : known)
            if ((own == without_blanks(name.text) && names.size() == before) ||
                own.starts_with(name.text + "["))
                names.push_back(own);
        constexpr std::size_t most_listed = 40;
        if (names.size() == before)
            throw InputError(
                name,
                fmt::format(
                    "there is no variable or output '{}'; there are {}{}", name.text,
                    fmt::join(std::span(known).first(std::min(known.size(), most_listed)), ", "),
                    known.size() > most_listed ? ", ..." : ""));
    }
    return names;
}

std::string read_log_axes(const Input& input) {
    const Setting* given = input.find("plot.log");
    if (given == nullptr || given->word == "none")
        return given == nullptr ? "" : "none";
    std::string letters = given->word;
    std::erase_if(letters, [](char c) { return c == ',' || c == ' '; });
    if (letters.find_first_not_of("xyz") != std::string::npos)
        throw InputError(given->source,
                         fmt::format("log names axes, as in 'y' or 'x, y', from x, y "
                                     "and z, or is 'none'; it is not '{}'",
                                     given->source.text));
    return letters;
}

std::vector<double> read_limits(Input& input, char axis, const std::string& log) {
    const Setting* given = input.find(fmt::format("plot.{}lim", axis));
    if (given == nullptr)
        return {};
    const solve::Range range = input.interval(given->source, "the range of an axis");
    if (range.low <= 0 && log.find(axis) != std::string::npos)
        throw InputError(given->source, "the range of a logarithmic axis must be above 0");
    return {range.low, range.high};
}

std::vector<double> read_numbers(Input& input, const std::string& key) {
    std::vector<double> numbers;
    for (const Source& item : items_of(input, key))
        numbers.push_back(input.number(item));
    return numbers;
}

std::vector<double> read_pair(Input& input, const std::string& key, solve::Range allowed,
                              std::string_view meaning) {
    std::vector<double> pair = read_numbers(input, key);
    if (!pair.empty() &&
        (pair.size() != 2 || !allowed.holds(pair[0], 0) || !allowed.holds(pair[1], 0)))
        throw InputError(input["plot." + key].source,
                         fmt::format("{} is two numbers from {:g} to {:g}: {}", key, allowed.low,
                                     allowed.high, meaning));
    return pair;
}

} // namespace

std::span<const Key> plot_keys() {
    using Type = Key::Type;
    // clang-format off
    static const std::vector<Key> keys{
        {"plot", "panels", Type::text, "",
         "The panels to draw, in order, or `all`. `trophic plot FILE.h5 --panels list` names them."},
        {"plot", "variables", Type::text, "",
         "The variables and outputs to draw, in order."},
        {"plot", "axes", Type::choice, "",
         "Whether they share a panel. By default those of like size do.", {"shared", "separate"}},
        {"plot", "log", Type::text, "",
         "The logarithmic axes, from x, y and z, or `none`. z is the third axis or the colour."},
        {"plot", "xlim", Type::text, "", "The range of the horizontal axis, as `low .. high`."},
        {"plot", "ylim", Type::text, "", "The range of the vertical axis."},
        {"plot", "xlabel", Type::text, "", "The label of the horizontal axis."},
        {"plot", "ylabel", Type::text, "", "The label of the vertical axis."},
        {"plot", "title", Type::text, "", "A title above the picture."},
        {"plot", "snapshots", Type::text, "",
         "The generations of a lattice to draw. By default those of `snapshot_at`."},
        {"plot", "view", Type::text, "",
         "The elevation and azimuth, in degrees, from which three dimensions are seen. By default "
         "the view that shows most."},
        {"plot", "size", Type::text, "", "The width and height in inches."},
        {"plot", "dpi", Type::positive, "", "The dots to an inch. By default 200."},
    };
    // clang-format on
    return keys;
}

PlotOptions::PlotOptions(Input& input)
    : variables(read_drawn_variables(input)), log(read_log_axes(input)),
      xlim(read_limits(input, 'x', log)), ylim(read_limits(input, 'y', log)),
      snapshots(read_numbers(input, "snapshots")),
      view(read_pair(input, "view", {-360, 360}, "the elevation and the azimuth, in degrees")),
      size(read_pair(input, "size", {1, 50}, "the width and the height, in inches")) {
    for (const Source& name : items_of(input, "panels"))
        panels.push_back(model::lower_case(name.text));
    if (const Setting* given = input.find("plot.axes"))
        axes = given->word;
    for (const auto& [key, text] :
         {std::pair{"plot.xlabel", &xlabel}, {"plot.ylabel", &ylabel}, {"plot.title", &title}})
        if (const Setting* given = input.find(key))
            *text = given->source.text;
    if (const Setting* given = input.find("plot.dpi")) {
        if (given->number < 10 || given->number > 1200)
            throw InputError(given->source, "dpi must be from 10 to 1200");
        dpi = given->number;
    }
}

} // namespace trophic::input
