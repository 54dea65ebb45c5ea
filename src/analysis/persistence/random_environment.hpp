#pragma once

#include "invasions.hpp"

namespace trophic::analysis::persistence {

/// Finds the communities of a noisy model, and the invasion rates in them.
///
/// Each set of residents is followed along several paths. A tangent vector stands for all the
/// absent species at once, since none of them feels another. The long-run growth of its part for a
/// species is that species' invasion rate, and the scatter between the paths gives the error.
class NoisyBoundarySearch {
public:
    explicit NoisyBoundarySearch(const Question& question);

    /// Sets `boundary`. `progress` is told of each set of residents that is done.
    stochastic::Task<bool> explore(stochastic::Job& job, std::uint64_t point, Boundary& boundary,
                                   std::function<void()> progress);

private:
    /// What one path comes to.
    struct Outcome {
        bool finite;

        Vector state;
        Vector mean;
        Vector rates; ///< by species, as are the next two
        Vector first_size;
        Vector last_size;
    };
    using Outcomes = std::vector<Outcome>;

    stochastic::Kernel make_kernel();
    stochastic::Task<Outcomes> follow(stochastic::Job& job,
                                      const std::vector<stochastic::Origin>& origins,
                                      stochastic::Steps steps);
    [[nodiscard]] std::vector<stochastic::Origin> origins_of(std::uint64_t point,
                                                             SpeciesSet residents) const;
    [[nodiscard]] std::vector<stochastic::Comparison> compare(const Outcomes& coarse,
                                                              const Outcomes& fine) const;
    void add_community(SpeciesSet residents, Outcomes outcomes, Boundary& boundary) const;

    const Question& question_;
    std::size_t first_growth_row_ = 0;
    std::size_t first_sum_row_ = 0;
    stochastic::Kernel kernel_;
};

} // namespace trophic::analysis::persistence
