#include "trophic/lattice/reaction_step.hpp"

#include <set>

namespace trophic::lattice {
namespace {

/// The initial values and then the fixed fields, at the sites where one of them is least or
/// greatest. A site that starts empty is given the greatest initial values, as it may be invaded.
std::set<std::vector<double>> extreme_sites(const Plan& plan, const Landscape& landscape) {
    constexpr double most_surveyed = 2e6;
    std::vector<model::Expr> formulas = plan.initial;
    formulas.insert(formulas.end(), plan.fixed_fields.begin(), plan.fixed_fields.end());
    std::vector<std::vector<double>> extremes(2 * formulas.size());
    const auto visit = [&](std::int64_t, std::int64_t, std::span<const double> values) {
        for (std::size_t k = 0; k < extremes.size(); ++k)
            if (std::vector<double>& held = extremes[k];
                held.empty() ||
                (k % 2 == 0 ? values[k / 2] < held[k / 2] : values[k / 2] > held[k / 2]))
                held.assign(values.begin(), values.end());
    };
    const auto stride = static_cast<std::int64_t>(plan.geometry.sites() / most_surveyed) + 1;
    for (std::int64_t row = plan.geometry.rows / 2 % stride; row < plan.geometry.rows;
         row += stride)
        landscape.survey(formulas, {row, row + 1}, {0, plan.geometry.columns}, visit);
    std::set<std::vector<double>> sites;
    for (std::vector<double> site : extremes) {
        for (std::size_t i = 0; i < plan.initial.size(); ++i)
            site[i] = site[i] == 0 ? extremes[2 * i + 1][i] : site[i];
        if (solve::all_finite(site))
            sites.insert(std::move(site));
    }
    return sites;
}

} // namespace

stochastic::Halving find_reaction_step(const Plan& plan, const Landscape& landscape, double last,
                                       double tolerance) {
    using stochastic::Halving;
    constexpr double most_reactions = 256;
    constexpr std::int64_t most_steps = 1 << 12;
    const auto& [system, symbols, duration] = plan.longest_noisy_reaction.value();
    const std::size_t n = system->dimension();
    stochastic::Kernel kernel({*system, {}}, stochastic::Kernel::Width::wide);
    Halving shortest{duration, Halving::State::agreed};
    for (const std::vector<double>& site : extreme_sites(plan, landscape)) {
        stochastic::Origin origin{.state = {site.data(), site.data() + n}};
        for (const model::Symbol field : symbols)
            origin.parameters.push_back(site[n + field.index]);
        Halving halving = Halving::starting(*system, origin, 0, duration);
        const stochastic::Pilot pilot =
            small_pilot(*system, origin, {0, std::min(last, most_reactions * duration), most_steps},
                        halving.step, tolerance);
        stochastic::Job job;
        job.begin(find_step(job, kernel, pilot, halving));
        job.run(HUGE_VAL);
        shortest = {std::min(shortest.step, halving.step), std::max(shortest.state, halving.state)};
    }
    return shortest;
}

} // namespace trophic::lattice
