#pragma once

#include "question.hpp"
#include "trophic/bifurcation/search.hpp"
#include "trophic/orbit/voyage.hpp"

namespace trophic::analysis::persistence {

/// A mean growth rate per head; of a map, the mean logarithm of the factor of growth.
struct Rate {
    double value = NAN;
    double error = 0;

    [[nodiscard]] bool positive() const { return value > error; }
    [[nodiscard]] bool negative() const { return value < -error; }
};

/// An attractor of some of the species.
struct Community {
    Company residents = 0;
    attractor::Fate fate;
    std::vector<Rate> rates; ///< for each species; NaN for a resident
};

/// All that is known of the states in which some species is absent.
struct Boundary {
    std::vector<Community> communities;
    /// The equilibria that their own residents leave.
    std::vector<Community> saddles;
    /// The sets of residents with an orbit that diverged, or settled on nothing.
    std::vector<Company> unsettled;
};

/// Finds the communities, by orbits from several starts and by a search of the box for equilibria.
class Naturalist {
public:
    /// Unless it `searches`, it goes by orbits alone.
    explicit Naturalist(const Question& question, bool searches = true);

    /// The pool must allow as many tangent vectors as there are variables. `progress` is told of
    /// each set of residents that is done.
    orbit::Task<Boundary> explore(orbit::Helm& helm, Vector coordinates,
                                  std::function<void()> progress);

private:
    [[nodiscard]] orbit::Dynamics::Point start_of(const Vector& coordinates, Company company,
                                                  std::size_t attempt) const;
    [[nodiscard]] Community community_of(attractor::Fate fate) const;
    [[nodiscard]] Rate rate_at_rest(const Vector& coordinates, const Community& community,
                                    std::size_t invader) const;
    orbit::Task<Rate> mean_rate(orbit::Helm& helm, const Vector& coordinates,
                                const Community& community, std::size_t invader) const;
    void add_equilibria(const Vector& coordinates, Boundary& boundary);

    const Question& question_;
    std::optional<bifurcation::Field> field_;
    std::optional<bifurcation::Search> search_;
};

} // namespace trophic::analysis::persistence
