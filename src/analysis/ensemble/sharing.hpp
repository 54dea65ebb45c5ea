#pragma once

#include "layout.hpp"
#include "trophic/store/checkpoint_slots.hpp"

/// The two ways in which ranks share an ensemble. They give the same bits.
namespace trophic::analysis::ensemble {

/// Each point goes to one rank.
class PointSolver final : public survey::Solver {
public:
    PointSolver(const Question& question, const Layout& layout)
        : question_(question), layout_(layout), replicator_(question) {}

    void work(survey::JobQueue& queue) override;
    [[nodiscard]] bool busy() const override { return job_.is_running(); }

private:
    const Question& question_;
    const Layout& layout_;
    Replicator replicator_;
    std::optional<Tally> tally_;
    stochastic::Job job_;
};

/// Where the tally of the point under way is kept, if there is more than one block. The state is
/// its summaries and then its counts. The notes are the point, the blocks done, the checksum and
/// the members of its `Halving`.
store::CheckpointSlots tally_slots(const Question& question);

/// The point and the blocks that the newest checkpoint has, if there is one.
std::optional<std::pair<std::uint64_t, std::uint64_t>> stored_progress(const Question& question,
                                                                       const store::Reader& file);

/// Whether the ranks do better to take one point at a time, each a share of its replicates.
bool shares_replicates(const Question& question, int ranks);
/// Collective. Computes what the file lacks in that way.
cluster::Outcome share_replicates(const Question& question, const Layout& layout,
                                  survey::Session& session);

} // namespace trophic::analysis::ensemble
