#include "layout.hpp"

#include "statistics.hpp"
#include "trophic/attractor/classification.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace trophic::analysis::sweep::noisy {

Layout::Layout(const Question& question)
    : question_(question), root_({"regime", "lyapunov", "lyapunov_error", "exponent"}),
      claimed_(claim_names()), axes_(question.grid, root_),
      exponent_scale_(store::counting_scale("exponent", question.exponents, 1)),
      fields_(lay_out_fields()), table_(question.grid.shape(), fields_) {}

std::vector<std::string> Layout::claim_names() {
    std::vector<std::string> names;
    for (const std::string& name : question_.names)
        for (const char* measure : measures)
            names.push_back(root_.claim(name + "_" + measure));
    return names;
}

std::vector<store::Dataset> Layout::lay_out_fields() {
    using store::Type;
    constexpr std::array<const char*, measures.size()> meanings{
        "least {}",
        "greatest {}",
        "mean of {}",
        "standard error of the mean of {}",
        "variance of {}",
        "standard error of the variance of {}",
        "autocorrelation of {} over one lag",
        "standard error of the autocorrelation of {}"};
    std::vector<store::Dataset> fields;
    const auto add = [&](Part which, store::Dataset field) {
        fields.push_back(std::move(field));
        std::fill(&first_fields_.at(which + 1), first_fields_.end(), fields.size());
    };
    add(regime, axes_.field("regime", Type::int8, "what the orbit settles on")
                    .with_flags(attractor::regime_names));
    add(unsettled, axes_.field(root_.claim("unsettled"), Type::int8,
                               "1 if the run was too short for its errors to hold"));
    for (std::size_t k = 0; k < claimed_.size(); ++k)
        add(quantities, axes_.field(claimed_[k], Type::float64,
                                    fmt::format(fmt::runtime(meanings.at(k % measures.size())),
                                                question_.names[k / measures.size()])));
    const auto variables = std::span(question_.names).first(question_.variables);
    for (const std::string& name : variables)
        add(survival, axes_.field(root_.claim(name + "_survives"), Type::int8,
                                  "1 if " + name + " does not die out"));
    for (const std::string& name : variables)
        if (!question_.noise->system.mortal.empty())
            add(extinction_times, axes_.field(root_.claim(name + "_extinction_time"), Type::float64,
                                              "time at which " + name + " died out"));
    if (question_.counts_species)
        add(richness,
            axes_.field(root_.claim("richness"), Type::float64, "populations that survive"));
    if (question_.exponents > 0) {
        add(exponents, axes_.field("lyapunov", Type::float64,
                                   "Lyapunov exponents along the noisy path, largest first",
                                   &exponent_scale_));
        add(errors,
            axes_.field("lyapunov_error", Type::float64,
                        "uncertainty of each exponent: three standard errors", &exponent_scale_));
    }
    for (store::Dataset& field : question_.noise->step_fields(axes_, root_))
        add(steps, std::move(field));
    return fields;
}

std::vector<store::Dataset> Layout::datasets() const {
    std::vector<store::Dataset> all = axes_.datasets();
    if (question_.exponents > 0)
        all.push_back(exponent_scale_);
    std::ranges::move(table_.datasets(), std::back_inserter(all));
    return all;
}

Json Layout::dataset_names() const {
    Json names{{"quantities", Json::array()},
               {"unsettled", fields_[first_fields_[unsettled]].name}};
    for (std::size_t q = 0; q < question_.names.size(); ++q) {
        Json& own = names["quantities"].emplace_back();
        for (std::size_t m = 0; m < measures.size(); ++m)
            own[measures.at(m)] = claimed_[q * measures.size() + m];
        if (q < question_.variables)
            own["survives"] = fields_[first_fields_[survival] + q].name;
    }
    if (question_.counts_species)
        names["richness"] = fields_[first_fields_[richness]].name;
    return names;
}

void Layout::write(const Series& series, const stochastic::Halving& halving,
                   std::span<double> record) const {
    using attractor::Regime;
    const auto of = [&](Part which) { return part(record, which); };
    of(regime)[0] = static_cast<double>(series.finite ? Regime::stochastic : Regime::divergent);
    of(unsettled)[0] = 0;
    std::ranges::fill(of(survival), 0);
    std::ranges::copy(question_.noise->step_values(series.held ? 1 : 0, halving),
                      of(steps).begin());
    if (!series.finite)
        return;

    auto next = of(quantities).begin();
    for (std::size_t q = 0; q < question_.names.size(); ++q) {
        // An output that is undefined anywhere has no range either.
        const bool known = !std::isnan(mean_of(series, q).value);
        *next++ = known ? series.range[q].low : NAN;
        *next++ = known ? series.range[q].high : NAN;
        for (const auto statistic : {mean_of, variance_of, autocorrelation_of}) {
            const Statistic found = statistic(series, q);
            *next++ = found.value;
            *next++ = found.error();
        }
    }
    std::vector<bool> is_population(question_.variables);
    for (std::size_t i = 0; i < question_.variables; ++i)
        of(survival)[i] =
            series.moments[i].back().last != 0 || series.moments[i].back().squared_change > 0 ? 1
                                                                                              : 0;
    double survivors = 0;
    for (const model::VariableSet& members : question_.noise->system.species) {
        if (!question_.noise->system.keeps_absent(members) &&
            question_.noise->system.mortal.empty())
            continue;
        const double lives = survives(series, members) ? 1 : 0;
        survivors += lives;
        for (const std::size_t i : members) {
            of(survival)[i] = lives;
            is_population[i] = true;
        }
    }
    for (std::size_t i = 0; i < question_.variables; ++i)
        if (of(survival)[i] != 0 && is_unsettled(series, i, is_population[i]))
            of(unsettled)[0] = 1;
    std::ranges::copy(series.extinction_times, of(extinction_times).begin());
    std::ranges::fill(of(richness), survivors);

    std::vector<Statistic> rates;
    for (std::size_t j = 0; j < question_.exponents; ++j)
        rates.push_back(exponent_of(series, j));
    if (std::ranges::none_of(rates, [](const Statistic& rate) { return std::isnan(rate.value); }))
        std::ranges::stable_sort(rates, std::greater{}, &Statistic::value);
    for (std::size_t j = 0; j < rates.size(); ++j) {
        of(exponents)[j] = rates[j].value;
        of(errors)[j] = 3 * rates[j].error();
    }
    // One NaN for all, whatever made it.
    std::ranges::replace_if(
        record, [](double x) { return std::isnan(x); }, NAN);
}

} // namespace trophic::analysis::sweep::noisy
