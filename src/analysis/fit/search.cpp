#include "search.hpp"

#include <Random123/philox.h>
#include <Random123/uniform.hpp>

namespace trophic::analysis::fit {
namespace {

/// A step changes an unknown by at most e to this power.
constexpr double longest_in_logarithms = 2;
/// A gain in the log-likelihood that is worth no further step: on the way, and at the end.
constexpr double rough_gain = 1e-3;
constexpr double fine_gain = 1e-13;
/// How many decades each way the starts reach, in turn.
constexpr std::array decades{0.5, 0.5, 0.5, 1.0, 2.0, 3.0, 5.0, 8.0};
constexpr double attempts_in_decade = 8;
constexpr double least_patience = 1500;
/// The approach of a start, and its last descent, may each cost this many of the dearest orbits.
constexpr double most_orbits = 60;

} // namespace

void Minimiser::descend(Candidate& candidate, bool logarithms, double least_gain,
                        int most_trials) const {
    if (!candidate.at)
        return;
    // An unknown is its origin times e^x, or its origin plus x units.
    const Vector origin = candidate.unknowns;
    Vector units;
    solve::Descent descent{.longest_step = logarithms ? longest_in_logarithms : HUGE_VAL,
                           .least_gain = least_gain,
                           .most_trials = most_trials};
    const auto is_logarithmic = [&](std::size_t j) { return logarithms && origin[j] != 0; };
    for (std::size_t j = 0; j < origin.size(); ++j) {
        const double error = 1 / std::sqrt(candidate.at->curvature(j, j));
        const double usual = unknowns[j].guess != 0 ? std::abs(unknowns[j].guess) : 1;
        units.push_back(std::max(std::abs(origin[j]), std::min(error, usual)));
        const auto place_of = [&](double bound) {
            return is_logarithmic(j)
                       ? std::clamp(std::log(std::max(bound / origin[j], 0.0)), -200.0, 200.0)
                       : (bound - origin[j]) / units[j];
        };
        const auto [low, high] =
            std::minmax({place_of(unknowns[j].lower), place_of(unknowns[j].upper)});
        descent.lower.push_back(low);
        descent.upper.push_back(high);
    }
    const auto unknowns_at = [&](const Vector& x) {
        Vector values;
        for (std::size_t j = 0; j < x.size(); ++j) {
            double value =
                is_logarithmic(j) ? origin[j] * std::exp(x[j]) : origin[j] + x[j] * units[j];
            // A bound is met exactly.
            for (const double bound : {unknowns[j].lower, unknowns[j].upper})
                if (x[j] != 0 &&
                    std::abs(value - bound) <=
                        4e-16 * (is_logarithmic(j) ? 4 * std::abs(value)
                                                   : std::abs(origin[j]) + std::abs(value)))
                    value = bound;
            values.push_back(std::clamp(value, unknowns[j].lower, unknowns[j].upper));
        }
        return values;
    };
    const auto scaled = [&](Quadratic at, const Vector& values) {
        const auto slope = [&](std::size_t j) { return is_logarithmic(j) ? values[j] : units[j]; };
        for (std::size_t j = 0; j < values.size(); ++j) {
            at.gradient[j] *= slope(j);
            for (std::size_t i = 0; i < values.size(); ++i)
                at.curvature(i, j) = at.curvature(i, j) * slope(i) * slope(j);
        }
        return at;
    };
    const auto g = [&](const Vector& x) -> std::optional<Quadratic> {
        Candidate trial{unknowns_at(x)};
        trial.at = f(trial.unknowns);
        if (!trial.at)
            return {};
        Quadratic result = scaled(*trial.at, trial.unknowns);
        if (trial.value() < candidate.value())
            candidate = std::move(trial);
        return result;
    };
    Vector x(origin.size());
    Quadratic at = scaled(*candidate.at, origin);
    solve::minimise(g, descent, x, at);
}

void Minimiser::in_logarithms(Candidate& candidate, double least_gain, int most_trials) const {
    descend(candidate, true, least_gain, most_trials);
}

void Minimiser::thoroughly(Candidate& candidate, double least_gain) const {
    constexpr int most_trials = 100;
    constexpr int most_passes = 3;
    // One that has passed zero, or left it, may have decades to go on the other side.
    for (int round = 0; round < most_passes; ++round) {
        descend(candidate, true, std::max(least_gain, 1e-7), most_trials);
        const double before = candidate.value();
        descend(candidate, false, least_gain, most_trials);
        if (!(candidate.value() < before - rough_gain))
            return;
    }
}

Minimiser Search::minimiser(const Objective& objective) const {
    return {[&likelihood = likelihood_, objective, last = last_step_](const Vector& unknowns) {
                return likelihood.all_steps > last ? std::nullopt : likelihood(unknowns, objective);
            },
            question_.unknowns};
}

Vector Search::guess() const {
    Vector values;
    for (const Unknown& unknown : question_.unknowns)
        values.push_back(std::clamp(unknown.guess, unknown.lower, unknown.upper));
    return values;
}

double Search::patience() {
    if (patience_)
        return *patience_;
    const std::optional<Quadratic> own = likelihood_(guess(), {.rough = true});
    const double squares = own ? likelihood_.squares : HUGE_VAL;
    patience_ = own ? std::clamp(5 * likelihood_.steps, least_patience, Objective().most_steps)
                    : 4 * least_patience;
    for (std::uint64_t attempt = 0; attempt < 32 && *patience_ > 20 * least_patience; ++attempt)
        if (likelihood_(draw(decades.size() - 1, attempt),
                        {.rough = true, .most_steps = least_patience}) &&
            likelihood_.squares < squares / 2)
            patience_ = 4 * least_patience;
    return *patience_;
}

Vector Search::draw(std::uint64_t start, std::uint64_t attempt) const {
    const double reach = decades.at(start % decades.size());
    Vector values = guess();
    for (std::size_t j = 0; j < values.size(); ++j) {
        const auto bits = r123::Philox2x64()({{start, attempt << 32U | j}}, {{question_.seed}});
        const double share = r123::u01<double>(bits[0]);
        const double lower = question_.unknowns[j].lower;
        const double upper = question_.unknowns[j].upper;
        if (std::isfinite(upper - lower) && (start % 8 == 2 || start % 8 == 3) &&
            attempt % 2 == 0) {
            values[j] = std::lerp(lower, upper, share);
        } else if (values[j] == 0) {
            const double sign = lower >= 0 || (upper > 0 && bits[1] % 2 == 0) ? 1 : -1;
            values[j] =
                sign * std::min(1.0, upper - lower) * std::pow(10, reach * (2 * share - 1) - 0.5);
        } else {
            // The decades that the bounds leave.
            const auto [low, high] =
                std::minmax({std::max(lower / values[j], 0.0), std::max(upper / values[j], 0.0)});
            values[j] *= std::pow(10, std::lerp(std::max(std::log10(low), -reach),
                                                std::min(std::log10(high), reach), share));
        }
        values[j] = std::clamp(values[j], lower, upper);
    }
    return values;
}

Candidate Search::descend_from(Vector unknowns, bool roughly, bool by_stages) {
    constexpr int most_rough_trials = 40;
    Candidate candidate{std::move(unknowns)};
    const double allowance =
        most_orbits * patience() * static_cast<double>(question_.data.series.size());
    last_step_ = likelihood_.all_steps + allowance;
    for (const double share : {0.125, 0.25, 0.5, 1.0}) {
        if (share < 1 ? !by_stages || question_.data.count(share) < 2 * candidate.unknowns.size()
                      : !roughly)
            continue;
        const Minimiser stage = minimiser({roughly, share, patience()});
        Candidate early{candidate.unknowns, stage.f(candidate.unknowns)};
        stage.in_logarithms(early, rough_gain, most_rough_trials);
        candidate.unknowns = std::move(early.unknowns);
    }
    last_step_ = likelihood_.all_steps + allowance;
    const Minimiser whole =
        minimiser({.most_steps = std::min(4 * patience(), Objective().most_steps)});
    candidate.at = whole.f(candidate.unknowns);
    whole.thoroughly(candidate, fine_gain);
    return candidate;
}

Vector Search::refine(const Vector& unknowns) {
    const double most_steps = std::min(most_orbits * patience(), Objective().most_steps);
    last_step_ = likelihood_.all_steps +
                 most_orbits / 4 * most_steps * static_cast<double>(question_.data.series.size());
    const Minimiser whole = minimiser({.most_steps = most_steps});
    Candidate candidate{unknowns, whole.f(unknowns)};
    const double before = candidate.value();
    whole.thoroughly(candidate, fine_gain);
    return candidate.value() < before - 1e-6 ? candidate.unknowns : unknowns;
}

Candidate Search::descend(std::uint64_t start) {
    if (start == 0) {
        Candidate best = descend_from(guess(), false, true);
        for (const auto& [roughly, by_stages] : {std::pair{true, false}, {false, false}})
            if (Candidate other = descend_from(guess(), roughly, by_stages);
                other.value() < best.value() - 1e-6)
                best = std::move(other);
        return best;
    }
    const double reach = decades.at(start % decades.size());
    Candidate best{draw(start, 0)};
    for (std::uint64_t attempt = 0;
         static_cast<double>(attempt) < std::max(attempts_in_decade * (reach - 0.5), 1.0) ||
         (!best.at && attempt < 16);
         ++attempt) {
        Candidate other{draw(start, attempt)};
        other.at = likelihood_(other.unknowns, {.rough = true, .most_steps = patience()});
        if (other.value() < best.value())
            best = std::move(other);
    }
    return descend_from(best.unknowns, reach > 0.5 || start % 16 >= 8, start % 2 == 0);
}

} // namespace trophic::analysis::fit
