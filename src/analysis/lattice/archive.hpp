#pragma once

#include "setup.hpp"
#include "trophic/lattice/field_statistics.hpp"
#include "trophic/store/checkpoint_slots.hpp"

namespace trophic::analysis::spatial {

/// The datasets of a single lattice's result file.
///
/// Each generation's counts are a record. Each snapshot has a marker: the checksum of its fields,
/// one after another, and of its generation. The last generation's changes are a record too.
class Archive {
public:
    explicit Archive(const Setup& setup);

    /// The datasets of one variable.
    struct Names {
        std::string field;
        std::string total;
        std::string variance;
        std::string occupied;
        std::string extent;
        std::string change;
    };
    static constexpr const char* snapshot_markers = "checkpoint/snapshots";

    /// The datasets of a snapshot: the field of each variable, and then of each output.
    std::vector<std::string> fields;
    std::vector<Names> names;
    store::Shape state; ///< variables, rows, columns
    store::RecordTable history;
    store::RecordTable ending;

    [[nodiscard]] std::vector<store::Dataset> datasets() const;
    /// Their one note is the generation.
    [[nodiscard]] store::CheckpointSlots slots() const { return {state, 1}; }

    /// A variable's part of a record of `history`, and back.
    static void append(const lattice::Count& count, std::vector<double>& record);
    static lattice::Count count_in(std::span<const double> record, std::size_t variable);

    /// The marker of the nth snapshot, given the checksum of the state that it holds.
    [[nodiscard]] std::uint64_t snapshot_marker(std::size_t n, std::uint64_t checksum) const;

    /// What a file holds.
    struct Audit {
        /// For each generation, whether all that is kept of it is there and intact.
        std::vector<bool> sound;
        std::uint64_t damaged = 0; ///< records and snapshots that fail their checksums

        /// How many generations from 0 on are sound.
        [[nodiscard]] std::uint64_t unbroken() const;
    };
    [[nodiscard]] Audit audit(const store::Reader& file, const survey::Readers& readers = {}) const;

private:
    [[nodiscard]] std::uint64_t checksum_of_sites(const store::Reader& file, std::size_t n,
                                                  std::uint64_t first, std::uint64_t last) const;

    const Setup& setup_;
};

} // namespace trophic::analysis::spatial
