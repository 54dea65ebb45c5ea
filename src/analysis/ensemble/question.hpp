#pragma once

#include "trophic/analysis/noise.hpp"
#include "trophic/analysis/schedule.hpp"

namespace trophic::analysis::ensemble {

/// What an ensemble's input asks. Its *quantities* are the variables and then the outputs, and a
/// *cell* is one quantity at one sample.
struct Question {
    explicit Question(input::Input& input);

    [[nodiscard]] std::size_t quantities() const { return names.size(); }
    [[nodiscard]] std::size_t cell(std::uint64_t sample, std::size_t quantity) const {
        return sample * quantities() + quantity;
    }
    /// After those come the cells of each variable's time of extinction.
    [[nodiscard]] std::size_t death_cell(std::size_t variable) const {
        return cell(schedule.count, variable);
    }
    [[nodiscard]] std::size_t cells() const { return death_cell(variables); }
    [[nodiscard]] std::uint64_t blocks() const {
        return (replicates + stochastic::block_size - 1) / stochastic::block_size;
    }

    const input::Grid& grid;
    Noise noise;
    std::size_t variables;
    std::vector<std::string> names; ///< of the quantities
    Schedule schedule;
    std::uint64_t replicates;
    std::size_t paths; ///< how many replicates are stored whole
};

std::vector<input::Key> keys();

} // namespace trophic::analysis::ensemble
