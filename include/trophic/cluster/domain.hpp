#pragma once

#include "trophic/cluster/world.hpp"

#include <algorithm>
#include <memory>
#include <vector>

namespace trophic::cluster {

/// The indices from `first` to below `last`.
struct Range {
    std::int64_t first = 0;
    std::int64_t last = 0;

    [[nodiscard]] std::int64_t size() const { return std::max<std::int64_t>(last - first, 0); }
    [[nodiscard]] bool holds(std::int64_t i) const { return first <= i && i < last; }
    [[nodiscard]] Range widened(std::int64_t by) const { return {first - by, last + by}; }
    [[nodiscard]] Range within(Range other) const {
        return {std::max(first, other.first), std::min(last, other.last)};
    }
};

/// `i` modulo `period`, never negative.
constexpr std::int64_t wrap(std::int64_t i, std::int64_t period) {
    return (i % period + period) % period;
}

constexpr std::int64_t divide_up(std::int64_t a, std::int64_t b) {
    return (a + b - 1) / b;
}

/// One rank's share of a rectangle of sites, and where they lie in its arrays.
///
/// An array holds the share and its halo row by row. Each row has at least `padding` spare places
/// at either end, and begins at a column that is a multiple of it: room for whole, aligned vectors.
/// Across a periodic edge, indices run on below 0 and beyond the side.
struct Patch {
    static constexpr std::int64_t padding = 16;

    Range rows;
    Range columns;
    Range held_rows; ///< with the halo
    Range held_columns;

    [[nodiscard]] bool empty() const { return rows.size() == 0; }
    [[nodiscard]] std::int64_t first_column() const {
        return held_columns.first - wrap(held_columns.first, padding) - padding;
    }
    [[nodiscard]] std::int64_t pitch() const {
        return held_columns.last + wrap(-held_columns.last, padding) + padding - first_column();
    }
    [[nodiscard]] std::int64_t size() const { return held_rows.size() * pitch(); }
    [[nodiscard]] std::int64_t index(std::int64_t row, std::int64_t column) const {
        return (row - held_rows.first) * pitch() + column - first_column();
    }
};

/// A rectangle of sites, split over ranks.
///
/// A PETSc DMDA partitions the rows, and the columns in whole blocks. A PetscSF fetches each site
/// of a halo from its owner, so a halo may be wider than a share or than the rectangle itself.
/// Ranks that would not shorten the work get an empty patch, and still join the collective calls.
class Domain {
public:
    /// Columns are never split within a block, so a sum over one is the same on any ranks.
    static constexpr std::int64_t block = 256;

    struct Shape {
        std::int64_t rows;
        std::int64_t columns;
        bool periodic;
        std::int64_t halo_rows;
        std::int64_t halo_columns;
        /// The shares are made of whole tiles of this size. Their width is a multiple of `block`.
        std::int64_t tile_rows = 1;
        std::int64_t tile_columns = block;

        /// The patch with the most sites, on this many ranks.
        [[nodiscard]] Patch largest_patch(int ranks) const;
    };

    /// Collective. Without a `world`, this process holds the whole, and needs no MPI.
    Domain(const World* world, Shape shape);
    ~Domain();
    Domain(const Domain&) = delete;
    Domain& operator=(const Domain&) = delete;

    [[nodiscard]] const Patch& patch() const { return patch_; }

    /// Collective. Fills the halo of each array.
    void exchange(std::span<double* const> arrays) const;
    /// Collective. Combine each word over the ranks that share the domain.
    void sum(std::span<std::uint64_t> words) const;
    void max(std::span<std::int64_t> words) const;
    /// Collective. As `World::together`.
    void together(const std::function<void()>& work) const;

private:
    struct StarForest;
    const World* world_;
    Patch patch_;
    /// The places in the halo that this rank fills from its own share, each with its source.
    std::vector<std::pair<std::int64_t, std::int64_t>> local_copies_;
    std::unique_ptr<StarForest> star_forest_;
};

} // namespace trophic::cluster
