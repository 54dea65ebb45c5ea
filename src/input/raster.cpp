#include "trophic/input/raster.hpp"

#include "esri_grid.hpp"
#include "trophic/input/table.hpp"
#include "trophic/input/text_file.hpp"
#include "trophic/model/parser.hpp"
#include "trophic/store/foreign.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

namespace trophic::input {

bool may_have_gaps(const model::Source& name) {
    return model::lower_case(name.text).ends_with(".asc");
}

std::vector<double> read_raster(const model::Source& name, std::uint64_t rows,
                                std::uint64_t columns) {
    const auto refuse = [&](const std::string& cause) {
        return model::InputError(name, fmt::format("the raster '{}' {}", name.text, cause));
    };
    const auto admit = [&](const store::Shape& shape) {
        if (shape != store::Shape{rows, columns} && (rows != 1 || shape != store::Shape{columns}))
            throw refuse(fmt::format("has the wrong size: it is {}, but the lattice is {} x {} "
                                     "(rows x columns)",
                                     fmt::join(shape, " x "), rows, columns));
    };

    std::filesystem::path path = path_of(name);
    std::string dataset;
    std::error_code absent;
    if (const std::size_t colon = name.text.rfind(':');
        colon != std::string::npos && !exists(path, absent)) {
        path = path_of(name.slice(0, colon));
        dataset = name.text.substr(colon + 1);
    }
    if (!is_regular_file(path, absent))
        throw refuse(fmt::format("cannot be read: there is no file '{}'", path.string()));

    std::vector<double> values;
    if (store::is_hdf5(path) || !dataset.empty()) {
        try {
            values = store::read_foreign(path, dataset, admit);
        } catch (const std::runtime_error& error) {
            throw refuse(fmt::format("cannot be read: {}", error.what()));
        }
    } else if (std::optional<EsriGrid> grid = read_esri_grid(path)) {
        admit({grid->rows, grid->columns});
        if (!may_have_gaps(name) &&
            std::ranges::any_of(grid->values, [](double x) { return std::isnan(x); }))
            throw refuse("has missing cells, which only a file whose name ends in .asc may have");
        return std::move(grid->values);
    } else {
        Table table = read_table(path);
        table.require_numbers();
        if (table.rows() == rows && table.columns > columns && table.columns <= 2 * columns &&
            table.separator == ',')
            throw refuse(
                fmt::format("has the wrong size: it is {} x {}, but the lattice is {} x {} (rows x "
                            "columns); if it has a decimal comma, part its cells with semicolons",
                            table.rows(), table.columns, rows, columns));
        admit({table.rows(), table.columns});
        values = std::move(table.values);
    }
    const auto gap = std::ranges::find_if(values, [](double x) { return !std::isfinite(x); });
    if (const auto site = static_cast<std::uint64_t>(gap - values.begin()); gap != values.end())
        throw refuse(fmt::format("has no finite number at row {}, column {} (counted from 0)",
                                 site / columns, site % columns));
    return values;
}

} // namespace trophic::input
