#pragma once

#include "quantiles.hpp"
#include "question.hpp"

namespace trophic::analysis::ensemble {

/// How far one point has come. With the point's number, this is what a checkpoint holds.
struct Tally {
    Tally(const Question& question, std::uint64_t number);

    /// The summaries after those of the cells. Their means are the shares of paths that ceased to
    /// be finite, and that were held at `stochastic::least_population`.
    enum Extra : std::size_t { failed, held, extras };

    [[nodiscard]] std::span<const std::uint64_t> bin_counts(std::size_t cell) const {
        return std::span(counts).subspan(first_bin + cell * Bins::count, Bins::count);
    }

    std::uint64_t point;
    stochastic::Halving halving;
    std::uint64_t blocks_done = 0;
    /// Of the bins' edges. On another processor they may differ, and the counts are then no use.
    double checksum = 0;
    /// A time of extinction counts only where there is one.
    std::vector<stochastic::Summary> summaries;
    /// For each variable, the first extinctions since each sample's predecessor. Then, if there is
    /// more than one block, the bins of each cell.
    std::vector<std::uint64_t> counts;
    std::size_t first_bin;
};

/// Runs the replicates of one point after another.
class Replicator {
public:
    explicit Replicator(const Question& question);

    /// Collective in the job's ranks. `tally` is sound whenever the task pauses.
    stochastic::Task<bool> run(stochastic::Job& job, Tally& tally);

    // These tell of the point that was run last.
    [[nodiscard]] Quantiles quantiles(const Tally& tally, std::size_t cell) const;
    [[nodiscard]] std::span<const double> paths(std::size_t cell) const {
        return std::span(paths_).subspan(cell * question_.paths, question_.paths);
    }

private:
    stochastic::Task<bool> run_block(stochastic::Job& job, const Tally& tally, std::uint64_t block,
                                     std::vector<stochastic::Summary>& summaries,
                                     std::span<std::uint64_t> counts);
    void count(std::size_t cell, std::span<const double> values, bool first_block,
               std::span<std::uint64_t> bin_counts);
    void count_deaths(const stochastic::Paths& paths, bool first_block, const Tally& tally,
                      std::vector<stochastic::Summary>& summaries, std::span<std::uint64_t> counts);
    [[nodiscard]] stochastic::Pilot pilot(std::uint64_t point) const;

    const Question& question_;
    std::vector<std::size_t> rows_; ///< of the quantities
    stochastic::Kernel kernel_;
    // The first block gives these.
    std::vector<Bins> bins_;
    std::vector<Quantiles> exact_quantiles_; ///< in place of the bins, if it is the only one
    std::vector<double> paths_;
};

} // namespace trophic::analysis::ensemble
