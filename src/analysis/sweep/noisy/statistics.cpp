#include "statistics.hpp"

namespace trophic::analysis::sweep::noisy {
namespace {

using stochastic::Summary;

/// Of independent stretches that each span m times the memory of a variable, the means make up
/// about 2 / m of its variance.
constexpr double most_share_between_stretches = 0.25;
/// A population that ends below this share of its greatest value may be dying.
constexpr double least_share_of_peak = 1e-9;

Statistic averaged(const Series& series, solve::Vector by_stretch) {
    return {solve::dot(series.weights, by_stretch), std::move(by_stretch)};
}

Statistic averaged(const Series& series, std::size_t quantity,
                   const std::function<double(const Moments&)>& of) {
    solve::Vector values;
    std::ranges::transform(series.moments[quantity], std::back_inserter(values), of);
    return averaged(series, std::move(values));
}

Statistic spread(const Series& series, std::size_t quantity, double Moments::*first,
                 double Moments::*second) {
    const double mean = averaged(series, quantity, first).value;
    return averaged(series, quantity, [&](const Moments& own) {
        return std::max(own.*second - mean * (2 * own.*first - mean), 0.0);
    });
}

} // namespace

Statistic mean_of(const Series& series, std::size_t quantity) {
    const auto [low, high] = series.range[quantity];
    Statistic mean = averaged(series, quantity, &Moments::first);
    mean.value = std::clamp(mean.value + series.reference[quantity], low, high);
    for (double& value : mean.by_stretch)
        value += series.reference[quantity];
    return mean;
}

Statistic variance_of(const Series& series, std::size_t quantity) {
    return spread(series, quantity, &Moments::first, &Moments::second);
}

Statistic autocorrelation_of(const Series& series, std::size_t quantity) {
    const Statistic variance =
        spread(series, quantity, &Moments::sample_first, &Moments::sample_second);
    Statistic change = averaged(series, quantity, &Moments::squared_change);
    const double ratio = change.value / variance.value;
    // The ratio is linearised about its value.
    for (std::size_t k = 0; k < change.by_stretch.size(); ++k)
        change.by_stretch[k] =
            1 -
            (ratio + (change.by_stretch[k] - ratio * variance.by_stretch[k]) / variance.value) / 2;
    return {std::clamp(1 - ratio / 2, -1.0, 1.0), std::move(change.by_stretch)};
}

Statistic exponent_of(const Series& series, std::size_t number) {
    return averaged(series, series.growth_rates[number]);
}

bool survives(const Series& series, const model::VariableSet& members) {
    solve::Vector falls;
    double size = 0;
    for (const std::size_t i : members)
        size += std::abs(series.reference[i]);
    for (std::size_t stretch = 0; stretch < Question::stretches; ++stretch) {
        const double before = std::exchange(size, 0);
        for (const std::size_t i : members)
            size += std::abs(series.moments[i][stretch].last);
        falls.push_back(std::log(before / size));
    }
    const Summary fall = Summary::of(falls);
    return size > 1e50 * stochastic::least_population && !(fall.mean > 3 * fall.error_of_mean());
}

bool is_unsettled(const Series& series, std::size_t variable, bool is_population) {
    const double between = Summary::of(mean_of(series, variable).by_stretch).variance();
    const double rounding = 1e-12 * std::abs(series.reference[variable]);
    const double last = series.moments[variable].back().last;
    return between > most_share_between_stretches * variance_of(series, variable).value +
                         rounding * rounding ||
           (is_population && last > 0 && last < least_share_of_peak * series.range[variable].high);
}

std::vector<stochastic::Comparison> compare(const Series& coarse, const Series& fine) {
    std::vector<stochastic::Comparison> comparisons;
    const auto add = [&](Statistic (*of)(const Series&, std::size_t), std::size_t number,
                         double scale) {
        const Statistic kept = of(fine, number);
        solve::Vector changes = of(coarse, number).by_stretch;
        std::ranges::transform(kept.by_stretch, changes, changes.begin(), std::minus{});
        comparisons.push_back({Summary::of(changes), kept.error(), std::abs(kept.value) + scale});
    };
    for (std::size_t q = 0; q < fine.moments.size(); ++q) {
        const double size = std::max(-fine.range[q].low, fine.range[q].high);
        // What is left of a dying population is no measure of the step.
        if (!survives(fine, {q}) && fine.range[q].low >= 0)
            continue;
        add(mean_of, q, size);
        add(variance_of, q, size * (std::sqrt(variance_of(fine, q).value) + 1e-6 * size));
    }
    double fastest = 0;
    for (std::size_t j = 0; j < fine.growth_rates.size(); ++j)
        fastest = std::fmax(fastest, std::abs(exponent_of(fine, j).value));
    for (std::size_t j = 0; j < fine.growth_rates.size(); ++j)
        add(exponent_of, j, 10 * fastest);
    return comparisons;
}

} // namespace trophic::analysis::sweep::noisy
