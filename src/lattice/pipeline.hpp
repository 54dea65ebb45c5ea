#pragma once

#include "sheets.hpp"
#include "trophic/lattice/plan.hpp"

namespace trophic::lattice {

/// The rows that a leg's passing planes take on a patch.
std::int64_t rows_in_passing(const Leg& leg, const cluster::Patch& patch);

/// One rank's memory for the planes of a plan.
struct Ground {
    Ground(const Plan& plan, const cluster::Patch& share);

    cluster::Patch patch;
    Sheets variables;
    Sheets maps;
    Sheets passing; ///< single rows, which every leg uses in turn
    Sheets zeros;   ///< one row
    Sheets ones;    ///< one row, but for what lies beyond an edge
};

/// A value out of its limits.
struct Breach {
    std::size_t pass;
    std::int64_t row;
    std::int64_t column;
    std::string stage;
    std::string complaint;
};

/// A leg, compiled, on one rank's patch.
class Pipeline {
public:
    Pipeline(const Leg& leg, const Geometry& geometry, const Ground& ground, Workshop& workshop);

    /// The variables whose halo must be filled first.
    [[nodiscard]] std::span<double* const> needs_halo() const { return needs_halo_; }

    /// Takes the patch through the leg, calling `finished`, if it is set, as each of the rank's own
    /// rows comes out. Returns the first breach at an own site: by pass, then row, then column.
    std::optional<Breach> run(double time, const std::function<void(std::int64_t row)>& finished);

private:
    /// The rows of a plane: row i is at `first` + (i - the patch's top) mod `depth` * pitch.
    struct Ring {
        double* first;
        std::uint32_t depth;
    };
    struct Step {
        const Pass& pass;
        Pass::Runner runner;
        Range rows;
        Range columns;
        std::vector<double*> arrays;
    };

    /// A whole plane, whose row tick + `lead` is the first that the passes have yet to read.
    struct Inflow {
        const double* first;
        std::int64_t lead;
    };

    void fetch_ahead(std::int64_t tick, std::size_t step) const;
    void compute(Step& step, std::int64_t row, double time, std::optional<Breach>& breach);
    void inspect(const Step& step, std::int64_t row, std::optional<Breach>& breach) const;

    Geometry geometry_;
    const Ground& ground_;
    std::vector<Ring> rings_;
    std::vector<Step> steps_;
    std::vector<Inflow> inflows_;
    std::vector<double*> needs_halo_;
    Range ticks_;
    std::int64_t longest_lag_ = 0;
};

} // namespace trophic::lattice
