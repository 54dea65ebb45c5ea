#include "family_layout.hpp"

#include "separation.hpp"

namespace trophic::analysis::trajectory {
namespace {

/// A variable keeps its name, so the axis of its initial values gets an underscore.
store::RootNames names_before_axes(const Question& question, std::vector<std::string>& variables) {
    store::RootNames names(
        {"time", "lyapunov", "exponent", "distance", "outcome", "ended_at", "twin_exponent"});
    for (const std::string& name : question.variables)
        variables.push_back(names.claim(name));
    return names;
}

} // namespace

FamilyLayout::FamilyLayout(const Question& question)
    : question_(question), names_(names_before_axes(question, variable_datasets_)),
      axes_(question.grid, names_), time_(question.schedule.scale(question.dynamics.time())),
      fields_(lay_out_fields()), table_(question.grid.shape(), fields_),
      outputs_(question.outputs) {}

std::vector<store::Dataset> FamilyLayout::lay_out_fields() {
    using store::Type;
    std::vector<store::Dataset> fields;
    const auto add_series = [&](const std::string& name, const std::string& meaning) {
        fields.push_back(axes_.field(name, Type::float64, meaning, &time_));
    };
    for (std::size_t i = 0; i < question_.variables.size(); ++i)
        add_series(variable_datasets_[i], question_.variables[i]);
    for (const std::string& name : question_.output_names)
        add_series(names_.claim(name), name);
    if (question_.twin) {
        for (const std::string& name : question_.variables)
            add_series(names_.claim(name + "_twin"), name + " of the twin orbit");
        add_series("distance", "distance between the orbit and its twin");
    }
    series_count_ = fields.size();
    if (question_.exponents > 0) {
        add_series("lyapunov", "running estimate of the Lyapunov exponents");
        fields.back().shape.push_back(question_.exponents);
        fields.back().dimensions.emplace_back("exponent");
    }
    fields.push_back(
        axes_.field("outcome", Type::int8, "how the orbit ended").with_flags(ending_names));
    fields.push_back(axes_.field("ended_at", Type::float64, "time at which the orbit ended"));
    if (question_.twin)
        fields.push_back(
            axes_.field("twin_exponent", Type::float64, "slope of the twin's log distance"));
    for (const std::string& name : question_.variables)
        if (!question_.dynamics.system().mortal.empty())
            fields.push_back(axes_.field(names_.claim(name + "_extinction_time"), Type::float64,
                                         "time at which " + name + " died out"));
    first_step_field_ = fields.size();
    if (question_.noise)
        std::ranges::move(question_.noise->step_fields(axes_, names_), std::back_inserter(fields));
    return fields;
}

std::vector<store::Dataset> FamilyLayout::datasets() const {
    std::vector<store::Dataset> all = axes_.datasets();
    all.push_back(time_);
    if (question_.exponents > 0)
        all.push_back(store::counting_scale("exponent", question_.exponents, 1));
    std::ranges::move(table_.datasets(), std::back_inserter(all));
    return all;
}

void FamilyLayout::write(std::span<const double> parameters, const SampleSource& main,
                         const SampleSource* twin, std::span<double> record) const {
    const std::size_t n = question_.variables.size();
    const std::uint64_t count = question_.schedule.count;
    const auto row_of = [&](const SampleSource& sampler, std::uint64_t sample) {
        const std::size_t width = sampler.samples.size() / count;
        return std::span(sampler.samples).subspan(sample * width, width);
    };
    const auto put = [&](std::size_t first, std::uint64_t sample, std::span<const double> values) {
        for (std::size_t k = 0; k < values.size(); ++k)
            record[table_.offset(first + k) + sample] = values[k];
    };
    solve::Vector reach(n);
    for (std::uint64_t sample = 0; sample < count; ++sample) {
        const std::span<const double> row = row_of(main, sample);
        const std::span<const double> state = row.subspan(1, n);
        if (std::isnan(state[0]))
            break;
        put(0, sample, state);
        put(n, sample,
            question_.noise
                ? row.subspan(1 + n, question_.outputs.size())
                : outputs_({.variables = state, .parameters = parameters, .time = row[0]}));
        std::ranges::copy(row.last(question_.exponents),
                          &record[table_.offset(series_count_) + sample * question_.exponents]);
        for (std::size_t i = 0; i < n; ++i)
            reach[i] = std::max(reach[i], std::abs(state[i]));
    }
    solve::Vector ending{static_cast<double>(main.place().ending), main.time()};
    if (question_.twin) {
        SeparationFit fit(question_, std::sqrt(solve::dot(reach, reach)));
        for (std::uint64_t sample = 0; sample < count && twin != nullptr; ++sample) {
            const std::span<const double> state = row_of(*twin, sample).subspan(1, n);
            const double distance = question_.distance(state, row_of(main, sample).subspan(1));
            put(series_count_ - 1 - n, sample, state);
            put(series_count_ - 1, sample, {&distance, 1});
            fit.add(state, distance);
        }
        ending.push_back(fit.exponent());
    }
    if (!question_.dynamics.system().mortal.empty())
        std::ranges::copy(main.extinction_times(), std::back_inserter(ending));
    std::ranges::copy(main.step_values(), std::back_inserter(ending));
    std::ranges::copy(ending, record.last(ending.size()).begin());
    // One NaN for all, since its sign may depend on the lane that made it.
    std::ranges::replace_if(
        record, [](double x) { return std::isnan(x); }, NAN);
}

} // namespace trophic::analysis::trajectory
