#pragma once

#include "trophic/analysis/noise.hpp"

namespace trophic::analysis::sweep::noisy {

/// What the sweep of a noisy model asks. Its *quantities* are the variables and then the outputs.
///
/// The time observed is cut into *stretches* of a whole number of lags. Their scatter gives the
/// errors, by the method of batch means.
struct Question {
    static constexpr std::size_t stretches = 16;

    Question(input::Input& input, std::shared_ptr<Noise> given);

    /// The time after this many lags of observing.
    [[nodiscard]] double time(std::uint64_t lags_gone) const {
        return std::min(transient + static_cast<double>(lags_gone) * lag, end);
    }
    [[nodiscard]] std::uint64_t lags_before(std::size_t stretch) const {
        return lags / stretches * stretch + lags % stretches * stretch / stretches;
    }
    [[nodiscard]] bool lag_is_step() const { return !noise->system.is_flow() && lag == 1; }

    const input::Grid& grid;
    std::shared_ptr<Noise> noise;
    std::size_t variables;
    std::vector<std::string> names; ///< of the quantities
    std::size_t observed = 0;
    std::size_t exponents;
    bool counts_species;
    double transient;
    double end;
    double lag = 1;
    std::uint64_t lags = 0; ///< that fit into the time observed
};

} // namespace trophic::analysis::sweep::noisy
