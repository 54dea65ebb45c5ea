#include "trophic/input/dates.hpp"

#include "trophic/model/source.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <chrono>
#include <cmath>

namespace trophic::input {
namespace {

namespace chrono = std::chrono;

/// Reads one cell from left to right.
class DateScanner {
public:
    DateScanner(std::string_view cell, DateOrder order, bool order_is_given)
        : text_(model::lower_case(cell)), rest_(text_), order_(order),
          order_is_given_(order_is_given) {}

    double days() {
        std::vector<Part> parts;
        bool dotted = false;
        while (parts.size() < 3 && !rest_.empty() && !time_follows()) {
            const std::optional<Part> part = take_part();
            if (!part)
                return NAN;
            parts.push_back(*part);
            dotted = dotted || rest_.starts_with('.');
            skip(parts.size() < 3 ? " ,./-" : " ,t");
        }
        const double day =
            day_of(parts, dotted && !order_is_given_ ? DateOrder::day_first : order_);
        const double time = rest_.empty() || rest_ == "z" ? 0 : take_time();
        return day + time;
    }

private:
    struct Part {
        unsigned value;
        std::size_t digits;
        bool is_name = false;
    };

    void skip(std::string_view signs) {
        rest_.remove_prefix(std::min(rest_.find_first_not_of(signs), rest_.size()));
    }
    bool accept(std::string_view word) {
        const bool found = rest_.starts_with(word);
        rest_.remove_prefix(found ? word.size() : 0);
        return found;
    }
    [[nodiscard]] bool time_follows() const {
        const std::size_t end = rest_.find_first_not_of("0123456789");
        return end != std::string_view::npos && rest_[end] == ':';
    }

    std::optional<Part> take_number() {
        Part part{};
        part.digits = static_cast<std::size_t>(
            std::from_chars(rest_.data(), rest_.data() + rest_.size(), part.value).ptr -
            rest_.data());
        rest_.remove_prefix(part.digits);
        return part.digits >= 1 && part.digits <= 4 ? std::optional(part) : std::nullopt;
    }

    std::optional<Part> take_part() {
        constexpr std::array<std::string_view, 12> months{
            "january", "february", "march",     "april",   "may",      "june",
            "july",    "august",   "september", "october", "november", "december"};
        const std::string_view word =
            rest_.substr(0, rest_.find_first_not_of("abcdefghijklmnopqrstuvwxyz"));
        for (unsigned month = 0; month < months.size() && word.size() >= 3; ++month)
            if (months.at(month).starts_with(word) && accept(word))
                return Part{month + 1, 0, true};
        const std::optional<Part> number = take_number();
        for (const std::string_view ending : {"st", "nd", "rd", "th"})
            accept(ending);
        return number;
    }

    static double day_of(std::vector<Part> parts, DateOrder order) {
        const auto is_year = [](const Part& part) { return part.digits == 4; };
        if (parts.size() == 2 && std::ranges::count_if(parts, is_year) == 1)
            parts = {parts[is_year(parts[0]) ? 0 : 1], parts[is_year(parts[0]) ? 1 : 0], {1, 1}};
        if (parts.size() != 3)
            return NAN;
        // They are put in the order of year, month and day.
        if (!is_year(parts[0])) {
            std::ranges::reverse(parts);
            if (parts[2].is_name || (!parts[1].is_name && order == DateOrder::month_first))
                std::swap(parts[1], parts[2]);
        }
        if (parts[0].digits == 2)
            parts[0] = {parts[0].value + (parts[0].value < 69 ? 2000 : 1900), 4};
        const chrono::year_month_day date{chrono::year(static_cast<int>(parts[0].value)),
                                          chrono::month(parts[1].value),
                                          chrono::day(parts[2].value)};
        if (!is_year(parts[0]) || parts[1].digits > 2 || parts[2].digits > 2 || parts[2].is_name ||
            !date.ok())
            return NAN;
        return static_cast<double>(chrono::sys_days(date).time_since_epoch().count());
    }

    /// A number of one or two digits up to `most`, or else NaN.
    double take_field(unsigned most) {
        const std::optional<Part> part = take_number();
        return part && part->digits <= 2 && part->value <= most ? static_cast<double>(part->value)
                                                                : NAN;
    }

    /// In days. A time with an offset is taken to Greenwich.
    double take_time() {
        double hours = take_field(24);
        double minutes = accept(":") ? take_field(59) : 0;
        if (accept(":")) {
            double seconds = NAN;
            rest_.remove_prefix(
                static_cast<std::size_t>(std::from_chars(rest_.data(), rest_.data() + rest_.size(),
                                                         seconds, std::chars_format::fixed)
                                             .ptr -
                                         rest_.data()));
            minutes += seconds >= 0 && seconds < 61 ? seconds / 60 : NAN;
        }
        skip(" ");
        if (const bool late = accept("pm"); late || accept("am"))
            hours = hours <= 12 ? std::fmod(hours, 12) + (late ? 12 : 0) : NAN;
        if (const bool east = accept("+"); east || accept("-")) {
            hours -= (east ? 1 : -1) * take_field(14);
            minutes -= accept(":") ? (east ? 1 : -1) * take_field(59) : 0;
        }
        return rest_.empty() || rest_ == "z" || rest_ == "utc" ? (hours + minutes / 60) / 24 : NAN;
    }

    std::string text_;
    std::string_view rest_;
    DateOrder order_;
    bool order_is_given_; ///< if not, a date with points has the day first
};

chrono::year_month_day calendar_day(double day) {
    return chrono::sys_days(chrono::days(static_cast<int>(std::floor(day))));
}

} // namespace

Dates::Dates(std::span<const std::string> cells, DateOrder order) {
    const auto read = [&](DateOrder taken) {
        std::vector<double> all;
        for (const std::string& cell : cells)
            all.push_back(DateScanner(cell, taken, order != DateOrder::unknown).days());
        return all;
    };
    days = read(order == DateOrder::unknown ? DateOrder::day_first : order);
    if (order != DateOrder::unknown)
        return;
    const auto failures = [](const std::vector<double>& all) {
        return std::ranges::count_if(all, [](double x) { return std::isnan(x); });
    };
    const std::vector<double> other = read(DateOrder::month_first);
    if (failures(other) < failures(days))
        days = other;
    else if (const auto first = std::ranges::mismatch(days, other).in1;
             failures(other) == 0 && first != days.end())
        ambiguous = static_cast<std::size_t>(first - days.begin());
}

double new_year_before(double day) {
    return static_cast<double>(
        chrono::sys_days(calendar_day(day).year() / 1 / 1).time_since_epoch().count());
}

std::string iso_date(double day) {
    const chrono::year_month_day date = calendar_day(day);
    return fmt::format("{:04}-{:02}-{:02}", static_cast<int>(date.year()),
                       static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()));
}

} // namespace trophic::input
