#include "data.hpp"
#include "trophic/input/dates.hpp"
#include "trophic/input/table.hpp"
#include "trophic/input/text_file.hpp"
#include "trophic/model/parser.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <utility>

namespace trophic::analysis::fit {
namespace {

using model::InputError;

/// One table of the data.
class TableOfData {
public:
    TableOfData(input::Input& input, const Observations& observations, const model::Source& name)
        : input_(input), observations_(observations), name_(name),
          table_(input::read_named_table(name)), logarithmic_(input["fit.scale"].word == "log") {
        find_columns();
        read_times();
    }

    [[nodiscard]] bool has(std::size_t observation) const {
        return columns_[observation].has_value();
    }
    [[nodiscard]] const std::vector<std::string>& headings() const { return table_.names; }
    bool dated = false;

    /// `prefix` begins the labels of its series.
    void add_to(Data& data, const std::string& prefix) const {
        const input::Setting* splitter = input_.find("fit.series");
        const std::vector<std::string> labels = splitter
                                                    ? table_.words(column_named(splitter->source))
                                                    : std::vector<std::string>(table_.rows());
        std::vector<std::string> order;
        std::map<std::string, std::vector<std::size_t>> members;
        for (std::size_t row = 0; row < table_.rows(); ++row) {
            if (splitter && labels[row].empty())
                refuse(row, splitter->source.text, "the series is missing");
            if (!members.contains(labels[row]))
                order.push_back(labels[row]);
            members[labels[row]].push_back(row);
        }
        for (const std::string& label : order) {
            const std::vector<std::size_t>& rows = members[label];
            data.series.push_back(
                {fmt::format("{}{}{}", prefix, prefix.empty() || label.empty() ? "" : "/", label),
                 data.rows(), rows.size(), 0, table_.file});
            for (std::size_t k = 0; k < rows.size(); ++k)
                add_row(rows[k], rows[0], rows[std::max<std::size_t>(k, 1) - 1], data);
        }
        if (table_.rows() == 0 || std::ranges::min(times_) == std::ranges::max(times_))
            throw InputError(name_,
                             fmt::format("'{}' needs rows for two times at least", table_.file));
    }

private:
    [[noreturn]] void refuse(std::size_t row, std::string_view column,
                             std::string_view cause) const {
        throw InputError(fmt::format("{}:{}: row {}, column '{}': {}", table_.file,
                                     table_.lines[row], row + 1, column, cause));
    }

    [[nodiscard]] std::size_t column_named(const model::Source& name) const {
        if (const std::optional<std::size_t> column = table_.column(name.text))
            return *column;
        throw InputError(name, fmt::format("'{}' has no column '{}'{}", table_.file, name.text,
                                           model::suggestion(name.text, table_.names)));
    }

    [[nodiscard]] double cell(std::size_t row, std::size_t column) const {
        try {
            return table_.at(row, column);
        } catch (const InputError& error) {
            throw InputError(
                fmt::format("{}\nin column {}, '{}'; leave a missing value empty, or write NA",
                            error.what(), column + 1, table_.names[column]));
        }
    }

    void find_columns() {
        const std::vector<Observation>& all = observations_.all;
        for (const Observation& observation : all) {
            std::optional<std::size_t>& column =
                columns_.emplace_back(table_.column(observation.name));
            // Where the model has both N and n, a column serves only the one that it spells.
            if (column && table_.names[*column] != observation.name &&
                std::ranges::count(all, table_.names[*column], &Observation::name) > 0)
                column.reset();
            if (column && observations_.written > 0 && columns_.size() > observations_.written) {
                input_.note(name_, fmt::format("the column '{0}' is not fitted, since [observe] "
                                               "does not name it; to fit it, add {0} = {1}",
                                               table_.names[*column], observation.name));
                column.reset();
            }
        }
        for (const model::Source& covariate : observations_.covariates) {
            if (!table_.column(covariate.text)) {
                std::vector<std::string> known = input_.model().variable_names();
                known.insert(known.end(), table_.names.begin(), table_.names.end());
                for (const model::Definition& parameter : input_.model().parameters)
                    known.push_back(parameter.name);
                throw InputError(
                    covariate, fmt::format("'{}' is no name of the model, and no column of '{}'{}",
                                           covariate.text, table_.file,
                                           model::suggestion(covariate.text, known)));
            }
            columns_.push_back(table_.column(covariate.text));
        }
        std::string advice;
        for (const model::Definition& output : input_.model().outputs)
            if (table_.column(output.name) &&
                std::ranges::count(all, output.name, &Observation::name) == 0)
                advice = fmt::format("the column '{0}' is named after an output, which is not "
                                     "fitted; to fit it, write {0} = {1} in [observe]",
                                     output.name, output.source.text);
        if (observations_.written == 0 &&
            std::ranges::none_of(columns_, [](const auto& column) { return column.has_value(); }))
            throw InputError(
                name_,
                fmt::format(
                    "no column of '{}' is named after a variable ({}); its heading has: {}; {}",
                    table_.file, fmt::join(input_.model().variable_names(), ", "),
                    fmt::join(table_.names, ", "),
                    advice.empty() ? "[observe] can say what a column measures" : advice));
        if (!advice.empty())
            input_.note(name_, advice);
    }

    void read_times() {
        const input::Setting* given = input_.find("fit.time");
        const input::Setting* splitter = input_.find("fit.series");
        const std::size_t clock =
            given ? column_named(given->source)
                  : (splitter && column_named(splitter->source) == 0 && table_.columns > 1 ? 1 : 0);
        // R and pandas write the dates of a series as the names of its rows.
        const bool in_names = given == nullptr && table_.has_row_names && table_.rows() > 0 &&
                              !std::isnan(input::Dates(table_.first_cells).days[0]);
        clock_name_ = in_names || clock >= table_.names.size() ? "" : table_.names[clock];
        if (!in_names && std::ranges::count(std::span(columns_).first(observations_.all.size()),
                                            std::optional(clock)) > 0)
            throw InputError(name_, fmt::format("the column '{}' cannot be both a variable and the "
                                                "time; name the time's column in [fit] time",
                                                clock_name_));
        const input::Setting* order = input_.find("fit.dates");
        const std::vector<std::string> words = in_names ? table_.first_cells : table_.words(clock);
        const input::Dates dates(words, order == nullptr ? input::DateOrder::unknown
                                                         : (order->word == "day-first"
                                                                ? input::DateOrder::day_first
                                                                : input::DateOrder::month_first));
        if (const std::optional<std::size_t> row = dates.ambiguous)
            refuse(*row, clock_name_,
                   fmt::format("the day and the month of '{}' cannot be told apart; set [fit] "
                               "dates = day-first or month-first",
                               words[*row]));
        dated = (in_names || table_.faults[clock]) &&
                std::ranges::any_of(dates.days, [](double x) { return !std::isnan(x); });
        for (std::size_t row = 0; row < table_.rows(); ++row)
            if (!std::isfinite(times_.emplace_back(dated ? dates.days[row] : cell(row, clock))))
                refuse(row, clock_name_,
                       dated && !words[row].empty()
                           ? fmt::format("'{:.40}' is no date, or is not written as the others are",
                                         words[row])
                           : "the time is missing");
    }

    [[nodiscard]] std::string_view fault_of(const Observation& observation, double x) const {
        if (std::isinf(x))
            return "the value is infinite";
        if (is_count(observation.law) && (x < 0 || x - std::floor(x) > 0))
            return x < 0
                       ? "a count cannot be negative"
                       : "a count must be a whole number; for a density, use gaussian or lognormal";
        if (x <= 0 && observation.law == Law::lognormal)
            return "lognormal needs values above 0; leave the cell empty, or use a distribution of "
                   "counts";
        return x <= 0 && logarithmic_ && observation.law == Law::squares
                   ? "scale = log needs values above 0; leave the cell empty"
                   : "";
    }

    void add_row(std::size_t row, std::size_t first, std::size_t before, Data& data) const {
        if (times_[row] < times_[before])
            refuse(row, clock_name_,
                   "the time goes back; sort the rows by it, or name the column of replicates in "
                   "[fit] series");
        if (!input_.model().time().admits(times_[row] - times_[first]))
            refuse(row, clock_name_, "a map's rows must be a whole number of steps apart");
        data.places.push_back({static_cast<std::size_t>(table_.lines[row]), row + 1});
        data.cells.push_back(times_[row]);
        for (const std::optional<std::size_t> column : columns_)
            data.cells.push_back(column ? cell(row, *column) : NAN);
        const std::span<double> values = std::span(data.cells).last(columns_.size());
        for (std::size_t k = 0; k < data.observed; ++k) {
            const Observation& observation = observations_.all[k];
            if (const std::string_view fault = fault_of(observation, values[k]); !fault.empty())
                refuse(row, table_.names[*columns_[k]], fault);
            if (observation.has_change && times_[row] == times_[first] &&
                !std::isnan(std::exchange(values[k], NAN)) && data.places.size() == 1)
                input_.note(observation.source,
                            fmt::format("the first row's '{}' is left out, since no row comes "
                                        "before it; to use it, "
                                        "add an earlier row with only a time",
                                        observation.name));
            for (const model::Expr node : k < observations_.written && !std::isnan(values[k])
                                              ? model::nodes_of(observation.arguments)
                                              : std::vector<model::Expr>())
                if (node.op() == model::Op::symbol && node.uses(model::Role::argument) &&
                    !std::isfinite(values[data.observed + node.symbol().index]))
                    refuse(
                        row, observations_.covariates[node.symbol().index].text,
                        fmt::format("the value is missing, but '{}' needs it", observation.name));
        }
    }

    input::Input& input_;
    const Observations& observations_;
    model::Source name_;
    input::Table table_;
    bool logarithmic_;
    std::vector<std::optional<std::size_t>>
        columns_; ///< of the observations, and then the covariates
    std::string clock_name_;
    Vector times_;
};

/// Dates count from the first of them. By the table's clock they count from where a dated series of
/// the model does, or else from New Year.
void set_clock(input::Input& input, bool dated, Data& data) {
    const bool by_table = input["fit.clock"].word == "table";
    const auto& all = input.model().series;
    const auto weather = std::ranges::find_if(
        all, [](const model::Series& own) { return !std::isnan(own.first_day); });
    if (dated) {
        data.first_day = HUGE_VAL;
        for (const Series& series : data.series)
            data.first_day = std::min(data.first_day, data.time(series.first));
        if (by_table)
            data.first_day =
                weather != all.end() ? weather->first_day : input::new_year_before(data.first_day);
        for (std::size_t k = 0; k < data.cells.size(); k += data.width)
            data.cells[k] -= data.first_day;
    }
    for (Series& series : data.series)
        series.start_time = by_table ? data.time(series.first) : 0;
}

} // namespace

void read_tables(input::Input& input, const Observations& observations, Data& data) {
    const model::Source& list = input["fit.data"].source;
    std::error_code absent;
    const std::vector<model::Source> names =
        exists(input::path_of(list), absent) || list.text.find(',') == std::string::npos
            ? std::vector{list}
            : model::split_list(list);
    std::vector<TableOfData> tables;
    for (const model::Source& name : names)
        if (tables.emplace_back(input, observations, name).dated != tables[0].dated)
            throw InputError(name, "either all the tables have dates, or none");
    for (std::size_t k = 0; k < observations.written; ++k)
        if (const Observation& own = observations.all[k];
            std::ranges::none_of(tables, [&](const TableOfData& table) { return table.has(k); }))
            throw InputError(own.source,
                             fmt::format("'{}' has no column '{}'{}", list.text, own.name,
                                         model::suggestion(own.name, tables[0].headings())));
    std::set<std::string> stems;
    for (std::size_t k = 0; k < tables.size(); ++k) {
        const std::string stem = std::filesystem::path(names[k].text).stem().string();
        tables[k].add_to(
            data, tables.size() == 1
                      ? ""
                      : (stems.insert(stem).second ? stem : fmt::format("{}_{}", stem, k + 1)));
    }
    set_clock(input, tables[0].dated, data);
}

} // namespace trophic::analysis::fit
