#include "record_layout.hpp"

#include <nlohmann/json.hpp>

#include <utility>

namespace trophic::analysis::sweep {
namespace {

using attractor::Classification;
using store::Type;

constexpr std::array measures{"_min", "_max", "_mean", "_survives"};

/// The datasets keep their names; it is an axis that gives way.
std::vector<std::string> reserved_names(const Question& question) {
    std::vector<std::string> names{"regime",   "stability", "period",   "cycle_time",
                                   "swing",    "dimension", "lyapunov", "lyapunov_error",
                                   "exponent", "peaks",     "peak",     "direction"};
    for (const std::string& variable : question.variables)
        for (const char* measure : measures)
            names.push_back(variable + measure);
    return names;
}

Axes axes_of(const Question& question, store::RootNames& names) {
    Axes axes(question.grid, names);
    if (question.both_ways())
        axes.scales.insert(
            axes.scales.begin(),
            store::scale("direction", {0, 1}, Type::int8).with_flags({"up", "down"}));
    return axes;
}

} // namespace

RecordLayout::RecordLayout(const Question& question, int version)
    : question_(question), has_causes_(version > 1), names_(reserved_names(question)),
      axes_(axes_of(question, names_)),
      exponent_scale_(store::counting_scale("exponent", question.options.exponents, 1)),
      peak_scale_(store::counting_scale("peak", question.options.peaks)), fields_(lay_out_fields()),
      table_(fields_[0].shape, fields_) {}

std::vector<store::Dataset> RecordLayout::lay_out_fields() {
    const attractor::ClassifyOptions& options = question_.options;
    const std::string& observed = question_.observed();
    const bool flow = !question_.dynamics.time().discrete();
    std::vector<store::Dataset> fields{
        axes_.field("regime", Type::int8, "what the orbit settles on")
            .with_flags(attractor::regime_names),
        axes_.field("stability", Type::int8, "stability of the fixed point or cycle")
            .with_flags(attractor::stability_names),
        axes_.field("period", Type::int32,
                    flow ? "maxima of " + observed + " in one cycle" : "steps in one cycle"),
        axes_.field("cycle_time", Type::float64, "duration of one cycle"),
        axes_.field("dimension", Type::float64, "Kaplan-Yorke dimension"),
        axes_.field("swing", Type::int8, "size of the swings of " + observed)
            .with_flags(attractor::swing_names)};
    for (const std::string& name : question_.variables) {
        fields.push_back(axes_.field(name + measures[0], Type::float64, "least " + name));
        fields.push_back(axes_.field(name + measures[1], Type::float64, "greatest " + name));
        fields.push_back(axes_.field(name + measures[2], Type::float64, "mean of " + name));
        fields.push_back(
            axes_.field(name + measures[3], Type::int8, "1 if " + name + " does not die out"));
    }
    if (options.exponents > 0) {
        fields.push_back(axes_.field("lyapunov", Type::float64, "Lyapunov exponents, largest first",
                                     &exponent_scale_));
        fields.push_back(axes_.field("lyapunov_error", Type::float64,
                                     "uncertainty of each exponent; 0 where it is exact",
                                     &exponent_scale_));
    }
    if (options.peaks > 0)
        fields.push_back(axes_.field("peaks", Type::float64,
                                     (flow ? "last maxima of " : "last values of ") + observed,
                                     &peak_scale_));
    if (has_causes_) {
        first_later_field_ = fields.size();
        // An axis may have one of these names in any format, and so it is they that give way.
        fields.push_back(
            axes_
                .field(names_.claim("undecided_because"), Type::int8, "why the regime is undecided")
                .with_flags(attractor::cause_names));
        fields.push_back(axes_.field(names_.claim("growth_rate"), Type::float64,
                                     "rate of steady geometric growth"));
        fields.push_back(axes_.field(names_.claim("forcing_cycles"), Type::int32,
                                     "forcing periods in one cycle"));
        for (const std::string& name : question_.variables)
            if (!question_.dynamics.system().mortal.empty())
                fields.push_back(axes_.field(names_.claim(name + "_extinction_time"), Type::float64,
                                             "time at which " + name + " died out"));
    }
    first_output_field_ = fields.size();
    for (const std::string& name : question_.outputs.names)
        for (const auto& [measure, meaning] :
             {std::pair{"_min", "least "}, {"_max", "greatest "}, {"_mean", "mean of "}})
            fields.push_back(
                axes_.field(names_.claim(name + measure), Type::float64, meaning + name));
    if (!question_.species.empty()) {
        richness_field_ = fields.size();
        fields.push_back(
            axes_.field(names_.claim("richness"), Type::float64, "populations that survive"));
    }
    if (question_.following) {
        fields.push_back({ends, Type::float64, fields[0].shape});
        fields.back().shape.push_back(question_.variables.size());
    }
    return fields;
}

Json RecordLayout::output_datasets() const {
    Json names = Json::object();
    std::size_t field = first_output_field_;
    for (const std::string& output : question_.outputs.names)
        for (const char* measure : {"min", "max", "mean"})
            names[output][measure] = fields_[field++].name;
    return names;
}

std::vector<store::Dataset> RecordLayout::datasets() const {
    std::vector<store::Dataset> all = axes_.datasets();
    for (const store::Dataset& scale : {exponent_scale_, peak_scale_})
        if (scale.shape[0] > 0)
            all.push_back(scale);
    std::ranges::move(table_.datasets(), std::back_inserter(all));
    return all;
}

void RecordLayout::write(const Classification& classification, std::span<const double> end,
                         std::span<double> record) const {
    auto next = record.begin();
    // One NaN for all, since its sign and payload may depend on the lane that made it.
    const auto put = [&](auto value) {
        const auto number = static_cast<double>(value);
        *next++ = std::isnan(number) ? NAN : number;
    };
    const auto put_list = [&](std::span<const double> values, std::size_t room) {
        for (std::size_t k = 0; k < room; ++k)
            put(k < values.size() ? values[k] : NAN);
    };
    put(classification.regime);
    put(classification.stability);
    put(classification.period);
    put(classification.cycle_time);
    put(classification.dimension);
    put(classification.swing);
    for (std::size_t i = 0; i < question_.variables.size(); ++i) {
        const bool known = !classification.range.empty();
        put(known ? classification.range[i].low : NAN);
        put(known ? classification.range[i].high : NAN);
        put(known ? classification.mean[i] : NAN);
        put(known && classification.survives[i]);
    }
    put_list(classification.exponents, question_.options.exponents);
    put_list(classification.errors, question_.options.exponents);
    put_list(classification.peaks, question_.options.peaks);
    if (has_causes_) {
        put(classification.cause);
        put(classification.growth_rate);
        put(classification.forcing_cycles);
        put_list(classification.extinction_time,
                 question_.dynamics.system().mortal.empty() ? 0 : question_.variables.size());
    }
    for (std::size_t k = 0; k < question_.outputs.names.size(); ++k) {
        // An output that is undefined anywhere has no range either.
        const bool known =
            !classification.output_mean.empty() && !std::isnan(classification.output_mean[k]);
        put(known ? classification.output_range[k].low : NAN);
        put(known ? classification.output_range[k].high : NAN);
        put(known ? classification.output_mean[k] : NAN);
    }
    const auto survives = [&](const model::VariableSet& members) {
        return classification.survives[members[0]];
    };
    if (!question_.species.empty())
        put(classification.range.empty()
                ? NAN
                : static_cast<double>(std::ranges::count_if(question_.species, survives)));
    put_list(end, static_cast<std::size_t>(record.end() - next));
}

Classification RecordLayout::read(std::span<const double> record) const {
    Classification classification{.regime = regime(record),
                                  .cause = cause(record),
                                  .growth_rate = growth_rate(record),
                                  .stability = static_cast<attractor::Stability>(record[1]),
                                  .period = static_cast<std::size_t>(record[2]),
                                  .cycle_time = record[3],
                                  .dimension = record[4],
                                  .swing = static_cast<attractor::Swing>(record[5])};
    auto next = record.begin() + 6;
    for (std::size_t i = 0; i < question_.variables.size(); ++i, next += measures.size()) {
        if (std::isnan(next[0]))
            continue;
        classification.range.push_back({next[0], next[1]});
        classification.mean.push_back(next[2]);
        classification.survives.push_back(next[3] != 0);
    }
    const auto take_list = [&](std::size_t room) {
        const auto first = std::exchange(next, next + static_cast<std::ptrdiff_t>(room));
        return solve::Vector(first,
                             std::find_if(first, next, [](double x) { return std::isnan(x); }));
    };
    classification.exponents = take_list(question_.options.exponents);
    classification.errors = take_list(question_.options.exponents);
    classification.errors.resize(classification.exponents.size(), NAN);
    classification.peaks = take_list(question_.options.peaks);
    if (has_causes_) {
        const std::span<const double> later = record.subspan(causes_at() + 2);
        classification.forcing_cycles = static_cast<std::size_t>(later[0]);
        if (!question_.dynamics.system().mortal.empty())
            std::ranges::copy(later.subspan(1, question_.variables.size()),
                              std::back_inserter(classification.extinction_time));
    }
    for (std::size_t k = 0; k < question_.outputs.names.size(); ++k) {
        const auto output = record.subspan(table_.offset(first_output_field_) + 3 * k);
        classification.output_range.push_back({output[0], output[1]});
        classification.output_mean.push_back(output[2]);
    }
    return classification;
}

} // namespace trophic::analysis::sweep
