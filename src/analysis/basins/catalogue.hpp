#pragma once

#include "question.hpp"
#include "trophic/attractor/registry.hpp"
#include "trophic/store/reader.hpp"

namespace trophic::analysis::basins {

/// An attractor of one slice.
struct Entry {
    std::size_t slice;
    attractor::Attractor attractor;

    [[nodiscard]] bool is_chaotic_transient() const {
        return attractor.shape == attractor::Attractor::Shape::chaotic_transient;
    }
};

/// The attractors found so far, in the order of their finding. It is frozen during a round, and
/// the file that holds a longer one replaces the old in a single rename.
struct Catalogue {
    static constexpr const char* samples = "attractors/sample";

    /// Empty and of round 0 if the file has none yet.
    static Catalogue read(const store::Reader& file, const model::System& system);
    [[nodiscard]] std::vector<store::Dataset> datasets(std::size_t variables) const;

    /// As numbers, to pass between ranks: its index, followed by the samples.
    [[nodiscard]] solve::Vector pack() const;
    static Catalogue unpack(const solve::Vector& numbers, const model::System& system);

    std::size_t round = 0;
    std::size_t sorted_by = 0; ///< how many entries the round has; any others are for the next
    std::size_t searched = 0;  ///< how many slices have given theirs for the next round
    std::vector<Entry> entries;
};

} // namespace trophic::analysis::basins
