#pragma once

#include "trophic/store/stacks.hpp"
#include "trophic/store/writer.hpp"

namespace trophic::store {

/// Results that come one point of a grid at a time, each with its own marker.
///
/// A point's *record* is its values in all the table's datasets, one after another. Its marker is
/// the record's checksum, written after the values. So the file always tells which points are
/// done, however they were shared out, and damage costs only the points that it touches.
class RecordTable {
public:
    enum class State : std::uint8_t { pending, done, damaged };

    struct Block {
        std::vector<State> states;
        std::vector<double> values; ///< record after record
    };

    /// For a record whose values are written: the marker that is yet to be written.
    struct Marker {
        std::uint64_t point = 0;
        std::uint64_t value = 0;
    };

    /// The shape of each of `fields` begins with `grid`. `markers` is the path of the markers.
    RecordTable(Shape grid, std::vector<Dataset> fields, std::string markers = "checkpoint/points");

    [[nodiscard]] std::uint64_t points() const { return volume(grid_); }
    /// The number of values in a record.
    [[nodiscard]] std::size_t width() const { return offsets_.back(); }
    /// Where a field begins in a record.
    [[nodiscard]] std::size_t offset(std::size_t field) const { return offsets_[field]; }
    /// How many consecutive records belong to one rank, which writes them at once: so many that
    /// nearly all their bytes go out in pieces of 256 kB or more.
    [[nodiscard]] std::uint64_t stripe_size() const { return stripe_size_; }
    /// How many consecutive records are best read at a time: about 2 MB of them.
    [[nodiscard]] std::uint64_t block_size() const { return (1U << 18U) / width() + 1; }
    /// The fields and the markers, for the file's layout.
    [[nodiscard]] std::vector<Dataset> datasets() const;

    /// Collective. Writes this rank's `records`, those of `points` in any order, without waiting
    /// for the disk. They stay pending until their markers go to `write_markers`.
    [[nodiscard]] std::vector<Marker> write_values(Writer& file,
                                                   std::span<const std::uint64_t> points,
                                                   std::span<const double> records) const;
    /// Collective. Flushes the values, writes their markers, and flushes those.
    void write_markers(Writer& file, std::vector<Marker> markers) const;
    /// Collective. Both at once.
    void write(Writer& file, std::span<const std::uint64_t> points,
               std::span<const double> records) const {
        write_markers(file, write_values(file, points, records));
    }
    /// Collective. Marks `points`, in rising order, as pending again.
    void retract(Writer& file, std::span<const std::uint64_t> points) const;

    /// Consecutive records, each checked against its marker.
    [[nodiscard]] Block read(const Reader& file, std::uint64_t first, std::uint64_t count) const;
    /// The markers alone: 0 for a point that is pending.
    [[nodiscard]] std::vector<std::uint64_t> read_markers(const Reader& file, std::uint64_t first,
                                                          std::uint64_t count) const;
    [[nodiscard]] std::vector<std::uint64_t> read_markers(const Reader& file,
                                                          const Hyperslab& box) const {
        return file.read_words(markers_, {box});
    }

    using Visitor = std::function<void(std::uint64_t point, State, std::span<const double> record)>;
    /// Visits the points from `first` to below `last` in order, holding few at a time.
    void scan(const Reader& file, const Visitor& visit, std::uint64_t first = 0,
              std::uint64_t last = UINT64_MAX) const;

private:
    [[nodiscard]] Selection select(std::span<const std::uint64_t> rising_points) const;

    /// Calls `visit` with the place of each of a stack's values among the file's for one point,
    /// and its place in the record.
    template <typename Visit>
    void each_value(const Stack& stack, Visit visit) const;
    [[nodiscard]] std::size_t size_of(const Stack& stack) const;

    Shape grid_;
    std::vector<Dataset> fields_;
    std::vector<Stack> stacks_;
    std::string markers_;
    std::vector<std::size_t> offsets_;
    std::uint64_t stripe_size_ = 1;
};

} // namespace trophic::store
