#pragma once

#include "family_layout.hpp"
#include "trophic/lattice/simulation.hpp"

namespace trophic::analysis::spatial {

/// Runs one lattice of a grid after another, a generation at a time.
class LatticeSolver final : public survey::Solver {
public:
    LatticeSolver(const Setup& setup, const input::Grid& grid, const FamilyLayout& layout,
                  const store::Reader& file)
        : setup_(setup), grid_(grid), layout_(layout), file_(file) {}

    void work(survey::JobQueue& queue) override;
    [[nodiscard]] bool busy() const override { return simulation_.has_value(); }
    void checkpoint(survey::Session& session) override;

private:
    void begin(std::uint64_t point);
    /// Returns false if the file does not hold this lattice under way.
    bool restore();
    void record_counts(std::vector<lattice::Count> counts);
    /// Returns false if the lattice broke down.
    bool advance();
    [[nodiscard]] Appearance appearance_of(std::size_t variable) const;
    [[nodiscard]] std::uint64_t slot() const { return point_ % layout_.under_way->points(); }

    const Setup& setup_;
    const input::Grid& grid_;
    const FamilyLayout& layout_;
    const store::Reader& file_;
    lattice::KernelCache kernel_cache_;

    std::uint64_t point_ = 0;
    std::uint64_t generation_ = 0;
    std::optional<lattice::Plan> plan_;
    std::optional<lattice::Simulation> simulation_;
    std::vector<double> totals_; ///< by variable and generation, as are the extents
    std::vector<lattice::Extent> extents_;
    std::vector<lattice::Count> last_counts_;
    std::vector<double> changes_; ///< in the last generation
};

} // namespace trophic::analysis::spatial
