#pragma once

#include "setup.hpp"
#include "trophic/lattice/simulation.hpp"

namespace trophic::analysis::spatial {

/// One point of a grid of lattices.
struct Member {
    Member(const Setup& setup, const input::Grid& grid, std::uint64_t point);

    std::vector<double> coordinates;

    lattice::Plan plan;
};

/// Runs one lattice after another, a generation at a time. A record is each variable's totals.
class LatticeSolver final : public survey::Solver {
public:
    LatticeSolver(const Setup& setup, const input::Grid& grid, const store::Reader& file)
        : setup_(setup), grid_(grid), file_(file) {}

    void work(survey::JobQueue& queue) override;
    [[nodiscard]] bool busy() const override { return simulation_.has_value(); }

private:
    void begin(std::uint64_t point);
    void record_totals(std::span<const lattice::Count> counts);
    /// Returns false if the lattice broke down.
    bool advance();

    const Setup& setup_;
    const input::Grid& grid_;
    const store::Reader& file_;
    lattice::KernelCache kernel_cache_;

    std::uint64_t point_ = 0;
    std::uint64_t generation_ = 0;
    std::optional<Member> member_;
    std::optional<lattice::Simulation> simulation_;
    std::vector<double> totals_;
};

} // namespace trophic::analysis::spatial
