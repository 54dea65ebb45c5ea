#pragma once

#include "sample_source.hpp"
#include "trophic/store/checkpoint_slots.hpp"
#include "trophic/store/records.hpp"

namespace trophic::analysis::trajectory {

/// Where one orbit is kept: the main one, its twin, or the flow of an Euler map.
struct Track {
    enum class Role : std::uint8_t { main, twin, flow };

    Track(Role part, const Question& question, std::vector<store::Dataset> sample_fields,
          int version);

    /// Where the variables begin in a record.
    [[nodiscard]] std::size_t first_variable() const { return role == Role::main ? 1 : 0; }

    Role role;
    std::string name;
    /// The main track has the time, the variables, the outputs and the exponents; the twin its
    /// variables and its distance; the flow its variables.
    std::vector<store::Dataset> fields;
    store::RecordTable samples;
    /// Of the main track, the number of the model's events; else 0.
    std::size_t events;
    /// One record: the code of the `Ending` and its time; with events, `Place::last_event`.
    store::RecordTable ending;
    std::uint64_t state_size;
    /// A `SampleSource::Place`: its state, with as notes its samples, crossings and ending; with
    /// events, then its last event and the count of each.
    store::CheckpointSlots slots;
};

/// A table of the main track that grows as it goes: its crossings, or the times of one event.
struct Log {
    std::size_t source; ///< among the sampler's logs
    /// With no length yet. The first is the time, and the scale of the others.
    std::vector<store::Dataset> fields;
    std::string markers;

    /// With room for this many records.
    [[nodiscard]] store::RecordTable table(std::uint64_t room) const;
    [[nodiscard]] store::RecordTable table(const store::Reader& file) const;
};

/// The datasets of a trajectory's file.
///
/// Even the times are records, so that nothing is ever held whole. The logs grow as their
/// entries come, and are cut to length before the last sample is stored.
class Archive {
public:
    /// `version` is the file's format.
    Archive(const Question& question, int version);

    /// `stored` tells how far the logs have grown; it may be null.
    [[nodiscard]] std::vector<store::Dataset> datasets(const store::Reader* stored) const;

    /// What a file holds of one track.
    struct Audit {
        std::uint64_t samples = 0;          ///< sound without a break
        std::vector<std::uint64_t> entries; ///< likewise, of each of the sampler's logs
        std::uint64_t damaged = 0;
        bool complete = false;
    };
    [[nodiscard]] Audit audit(const Track& track, const store::Reader& file) const;

    /// In the order in which they are computed, the main one first.
    std::vector<Track> tracks;
    std::vector<std::string> section_names;
    std::vector<Log> logs;
    /// With `extinct_below`, one record of each variable's time of extinction.
    std::optional<store::RecordTable> extinctions;
    /// With noise, one record of the `Noise::step_values`.
    std::optional<store::RecordTable> steps;

private:
    const Question& question_;
};

} // namespace trophic::analysis::trajectory
