#include "random_environment.hpp"

#include "trophic/model/linearisation.hpp"

#include <fmt/format.h>

namespace trophic::analysis::persistence {
namespace {

using stochastic::Growth;
using stochastic::Halving;
using stochastic::Summary;

constexpr std::size_t paths_per_set = 16;
/// A resident that falls by this factor while it is observed is taken for lost on that path.
constexpr double fall_to_loss = 1e8;

template <class Outcomes, class Of>
Summary over_paths(const Outcomes& outcomes, const Of& of) {
    Vector values;
    std::ranges::transform(outcomes, std::back_inserter(values), of);
    return Summary::of(values);
}

} // namespace

NoisyBoundarySearch::NoisyBoundarySearch(const Question& question)
    : question_(question), kernel_(make_kernel()) {}

stochastic::Kernel NoisyBoundarySearch::make_kernel() {
    using model::Expr;
    using model::variable;
    const std::size_t n = question_.names.size();
    stochastic::Scheme scheme(question_.noise->system,
                              {.euler = question_.noise->options.euler, .tangents = 1});
    const std::size_t tangent = scheme.tangent_row(0, 0);
    std::vector<Expr> scaled(n, 0);
    std::vector<Expr> factors;
    for (const model::VariableSet& members : question_.species) {
        const Expr resident = stochastic::size_of(members);
        const Expr length = stochastic::size_of(members, tangent);
        factors.push_back(select(resident, 1, length));
        for (const std::size_t i : members) {
            scheme.starts[tangent + i - n] = select(resident, 0, 1);
            scaled[i] = select(resident, 0, select(length, variable(tangent + i) / length, 0));
        }
    }
    stochastic::Update update;
    first_sum_row_ = scheme.add_rows(n);
    for (std::size_t i = 0; i < n; ++i) {
        update.set(tangent + i, scaled[i]);
        update.set(first_sum_row_ + i,
                   variable(first_sum_row_ + i) + stochastic::step_size() * variable(i));
    }
    first_growth_row_ = Growth::add(scheme, update, factors);
    return {std::move(scheme), stochastic::Kernel::Width::wide};
}

std::vector<stochastic::Origin> NoisyBoundarySearch::origins_of(std::uint64_t point,
                                                                SpeciesSet residents) const {
    std::vector<stochastic::Origin> origins(paths_per_set, question_.noise->origin(point));
    for (std::size_t k = 0; k < origins.size(); ++k) {
        origins[k].noise.member = residents * paths_per_set + k;
        origins[k].state =
            question_.start_of(origins[k].parameters, residents, k % question_.starts).state;
    }
    return origins;
}

stochastic::Task<NoisyBoundarySearch::Outcomes>
NoisyBoundarySearch::follow(stochastic::Job& job, const std::vector<stochastic::Origin>& origins,
                            stochastic::Steps steps) {
    const attractor::ClassifyOptions& options = question_.options;
    const std::array goals{options.transient, options.transient + options.duration};
    stochastic::Paths paths(kernel_, origins, 1, steps, 0, goals[1]);
    Outcomes outcomes(origins.size());
    for (const double goal : goals) {
        Growth::clear(paths, first_growth_row_, question_.species.size());
        for (std::size_t i = 0; i < question_.names.size(); ++i)
            paths.fill(first_sum_row_ + i, 0);
        while (!paths.advance(goal)) {
            paths.require_sound_draws();
            co_await job.pause();
        }
        for (std::size_t path = 0; path < outcomes.size(); ++path) {
            Outcome& own = outcomes[path];
            own = {.finite = paths.is_finite(path), .first_size = own.last_size};
            for (std::size_t i = 0; i < question_.names.size(); ++i) {
                own.state.push_back(paths(i, path));
                own.mean.push_back(paths(first_sum_row_ + i, path) / options.duration);
            }
            for (std::size_t k = 0; k < question_.species.size(); ++k) {
                own.rates.push_back(Growth::logarithm(paths, first_growth_row_, k, path) /
                                    options.duration);
                double& size = own.last_size.emplace_back(0);
                for (const std::size_t i : question_.species[k])
                    size += std::abs(own.state[i]);
            }
        }
    }
    paths.require_sound_draws();
    co_return outcomes;
}

std::vector<stochastic::Comparison> NoisyBoundarySearch::compare(const Outcomes& coarse,
                                                                 const Outcomes& fine) const {
    std::vector<stochastic::Comparison> comparisons;
    for (std::size_t k = 0; k < question_.species.size(); ++k) {
        Vector changes;
        for (std::size_t path = 0; path < fine.size(); ++path)
            changes.push_back(fine[path].rates[k] - coarse[path].rates[k]);
        const Summary rates = over_paths(fine, [&](const Outcome& own) { return own.rates[k]; });
        comparisons.push_back({Summary::of(changes), rates.error_of_mean(),
                               std::abs(rates.mean) + 1 / question_.options.duration});
    }
    return comparisons;
}

void NoisyBoundarySearch::add_community(SpeciesSet residents, Outcomes outcomes,
                                        Boundary& boundary) const {
    if (!std::ranges::all_of(outcomes, &Outcome::finite)) {
        boundary.unsettled.push_back(residents);
        return;
    }
    for (std::size_t k = 0; k < question_.species.size(); ++k) {
        if (!has(residents, k) && std::ranges::any_of(outcomes, [&](const Outcome& own) {
                return own.last_size[k] != 0;
            }))
            throw model::InputError(
                question_.noise->system.noise_sources[0],
                fmt::format("an event brings {} in where it is absent, so with noise it has no "
                            "invasion rate; analysis = ensemble can take this",
                            question_.names_of(SpeciesSet{1} << k)[0]));
        // However low it dips, a resident comes back if it can invade all that the others make.
        const bool may_be_lost =
            std::ranges::any_of(boundary.communities, [&](const Community& smaller) {
                return (smaller.residents & ~residents) == 0 && !has(smaller.residents, k) &&
                       !smaller.rates[k].positive();
            });
        if (!has(residents, k))
            continue;
        std::erase_if(outcomes, [&](const Outcome& own) {
            return own.last_size[k] == 0 ||
                   (may_be_lost &&
                    own.last_size[k] < std::max(own.first_size[k] / fall_to_loss,
                                                1e50 * stochastic::least_population));
        });
        const Summary fall = over_paths(outcomes, [&](const Outcome& own) {
            return std::log(own.first_size[k] / own.last_size[k]);
        });
        if (outcomes.size() < 2 && !may_be_lost)
            boundary.unsettled.push_back(residents);
        if (outcomes.size() < 2 || (may_be_lost && fall.mean > 1 + 3 * fall.error_of_mean()))
            return;
    }
    Community community{residents,
                        {.regime = attractor::Regime::stochastic, .state = outcomes[0].state},
                        std::vector<Rate>(question_.species.size())};
    for (std::size_t i = 0; i < question_.names.size(); ++i)
        community.classification.mean.push_back(
            over_paths(outcomes, [&](const Outcome& own) { return own.mean[i]; }).mean);
    for (std::size_t k = 0; k < question_.species.size(); ++k) {
        const Summary rates =
            over_paths(outcomes, [&](const Outcome& own) { return own.rates[k]; });
        if (has(residents, k))
            continue;
        const double bias = question_.noise->system.is_flow() ? question_.noise->tolerance : 1e-12;
        community.rates[k] = rates.low == -HUGE_VAL
                                 ? Rate{-HUGE_VAL}
                                 : Rate{rates.mean, 3 * rates.error_of_mean() +
                                                        bias * (std::abs(rates.mean) +
                                                                1 / question_.options.duration)};
    }
    boundary.communities.push_back(std::move(community));
}

stochastic::Task<bool> NoisyBoundarySearch::explore(stochastic::Job& job, std::uint64_t point,
                                                    Boundary& boundary,
                                                    std::function<void()> progress) {
    using Role = stochastic::Steps::Role;
    const Noise& noise = *question_.noise;
    boundary = {};
    Halving shortest{HUGE_VAL};
    for (SpeciesSet residents = 0; residents < question_.everyone(); ++residents) {
        const std::vector<stochastic::Origin> origins = origins_of(point, residents);
        Halving halving = noise.halving(origins[0], 0, question_.options.duration / 128);
        Outcomes outcomes;
        if (halving.state != Halving::State::searching)
            outcomes = co_await follow(job, origins, {halving.step});
        while (halving.state == Halving::State::searching) {
            const Outcomes coarse = co_await follow(job, origins, {halving.step, Role::coarse});
            outcomes = co_await follow(job, origins, {halving.step, Role::fine});
            halving.judge(compare(coarse, outcomes),
                          !std::ranges::all_of(coarse, &Outcome::finite) ||
                              !std::ranges::all_of(outcomes, &Outcome::finite),
                          noise.tolerance);
        }
        shortest = {std::min(shortest.step, halving.step), std::max(shortest.state, halving.state)};
        add_community(residents, std::move(outcomes), boundary);
        progress();
    }
    // A resident that is held low is one that is lost, which is no fault here.
    boundary.step_values = noise.step_values(0, shortest);
    co_return true;
}

} // namespace trophic::analysis::persistence
