#include "esri_grid.hpp"

#include "trophic/input/text_file.hpp"
#include "trophic/model/numeral.hpp"
#include "trophic/model/parser.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <map>

namespace trophic::input {
namespace {

constexpr std::array<std::string_view, 10> header_keys{
    "ncols",     "nrows",    "xllcorner", "yllcorner", "xllcenter",
    "yllcenter", "cellsize", "dx",        "dy",        "nodata_value"};

bool begins_as_grid(const std::filesystem::path& path) {
    std::string start(16, ' ');
    std::ifstream(path).read(start.data(), std::ssize(start));
    start = model::lower_case(start);
    return start.find("ncols") != std::string::npos || start.find("nrows") != std::string::npos;
}

/// The number that begins at `at`, which is moved on to the next.
double take_cell(const model::Source& line, std::size_t& at) {
    const std::size_t first = at;
    const std::size_t end = std::min(line.text.find(' ', first), line.text.size());
    at = line.text.find_first_not_of(' ', end);
    const std::string_view word = std::string_view(line.text).substr(first, end - first);
    const std::size_t sign = word.starts_with('+') ? 1 : model::minus_length(word);
    const model::Numeral numeral = model::read_numeral(word.substr(sign), true);
    if (numeral.value && sign + numeral.length == word.size())
        return sign > 0 && word[0] != '+' ? -*numeral.value : *numeral.value;
    if (model::lower_case(std::string(word.substr(sign))) == "nan")
        return NAN;
    throw model::InputError(line.slice(first, end - first),
                            fmt::format("'{:.40}' is not a number", word));
}

} // namespace

std::optional<EsriGrid> read_esri_grid(const std::filesystem::path& path) {
    constexpr std::size_t most_bytes = std::size_t{1} << 34U;
    if (!begins_as_grid(path))
        return {};
    Lines lines(read_file(path, most_bytes), path.string());
    EsriGrid grid;
    std::map<std::string, double> header{{"nodata_value", -9999}};
    model::Source last{"", path.string(), 1};
    while (const std::optional<model::Source> line = lines.next()) {
        last.line = line->line;
        std::size_t at = line->text.find_first_not_of(' ');
        const std::size_t blank = line->text.find(' ', at);
        const std::string key =
            model::lower_case(line->text.substr(at, std::min<std::size_t>(blank - at, 16)));
        if (grid.values.empty() && std::ranges::count(header_keys, key) > 0) {
            at = line->text.find_first_not_of(' ', blank);
            if (at == std::string::npos)
                throw model::InputError(*line, fmt::format("{} needs a number", key));
            header[key] = take_cell(*line, at);
            continue;
        }
        while (at != std::string::npos)
            grid.values.push_back(take_cell(*line, at));
    }
    const double rows = header["nrows"];
    const double columns = header["ncols"];
    if (!(rows >= 1 && columns >= 1) || rows != std::floor(rows) ||
        columns != std::floor(columns) || rows * columns != static_cast<double>(grid.values.size()))
        throw model::InputError(
            last, fmt::format("the grid has {} cells, but its header gives nrows {} and ncols {}",
                              grid.values.size(), rows, columns));
    grid.rows = static_cast<std::uint64_t>(rows);
    grid.columns = static_cast<std::uint64_t>(columns);
    // GIS programs write the same single-precision number with more or fewer digits.
    const double missing = header["nodata_value"];
    const double slack = std::abs(missing) > 1e30 ? 1e-5 * std::abs(missing) : 0;
    std::ranges::replace_if(
        grid.values, [&](double x) { return std::abs(x - missing) <= slack; }, NAN);
    return grid;
}

} // namespace trophic::input
