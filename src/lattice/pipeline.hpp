#pragma once

#include "aligned_arrays.hpp"
#include "trophic/lattice/plan.hpp"

namespace trophic::lattice {

/// The most rows that a fused pass's temporary fields take on a patch.
std::int64_t temporary_rows(const FusedPass& fused, const cluster::Patch& patch);

/// One rank's memory for the fields of a plan.
struct Storage {
    Storage(const Plan& plan, const cluster::Patch& share);

    cluster::Patch patch;
    AlignedArrays variables;
    AlignedArrays fixed_fields;
    AlignedArrays temporary; ///< single rows, which every fused pass uses in turn
    AlignedArrays zeros;     ///< one row
    AlignedArrays ones;      ///< one row, but for what lies beyond an edge
};

/// A value out of its limits.
struct BoundsViolation {
    std::size_t pass;
    std::int64_t row;
    std::int64_t column;
    std::string stage;
    std::string complaint;
};

/// A fused pass, compiled, on one rank's patch.
class Pipeline {
public:
    Pipeline(const FusedPass& fused, const Geometry& geometry, const Storage& storage,
             KernelCache& kernel_cache);
    Pipeline(Pipeline&&) = default; // a copy's row tables would point into the original

    /// The variables whose halo must be filled first.
    [[nodiscard]] std::span<double* const> needs_halo() const { return needs_halo_; }

    /// Takes the patch through the fused pass, calling `finished`, if it is set, as each of the
    /// rank's own rows comes out. Returns the first violation at an own site: by pass, then row,
    /// then column.
    std::optional<BoundsViolation> run(double time,
                                       const std::function<void(std::int64_t row)>& finished);

private:
    /// Where a field's rows are: the nth that the patch holds is at `start(n)` + n * `stride`.
    struct RowTable {
        std::span<double*> starts; ///< one if the field is whole, or else a ring of 2^k rows
        std::int64_t stride = 0;
        bool temporary = false;

        [[nodiscard]] double*& start(std::int64_t n) const {
            return starts[static_cast<std::size_t>(n) & (starts.size() - 1)];
        }
    };
    /// A row of a field, `dy` below the one that is computed.
    struct Tap {
        RowTable row_table;
        std::int64_t dy = 0;
    };
    /// It has its own copy of all that it needs for a row: the rows push everything else out of
    /// the first cache, and each pointer followed would be a wait.
    struct Step {
        const Pass& pass;
        Pass::Runner runner;
        Range rows;
        Range columns;
        std::vector<Tap> taps; ///< in the order of `RowSegment::arrays`
        std::size_t first_write = 0;
        std::vector<double*> arrays; ///< for its next strip
        double time = 0;             ///< the last of its arrays points here
    };

    /// A whole field, whose row tick + `lead` is the first that the passes have yet to read.
    struct Inflow {
        const double* first;
        std::int64_t lead;
    };

    void build_row_tables(const FusedPass& fused);
    [[nodiscard]] Step prepare(const Pass& pass, KernelCache& kernel_cache) const;
    void fetch_ahead(std::int64_t tick, std::size_t turn) const;
    void lay_rows(Step& step, std::int64_t row);
    void compute(Step& step, std::int64_t row, Range strip,
                 std::optional<BoundsViolation>& violation);
    void release(const Pass& pass, std::int64_t row);
    void inspect(const Step& step, const RowSegment& segment,
                 std::optional<BoundsViolation>& violation) const;

    Geometry geometry_;
    const Storage& storage_;
    std::vector<double*> starts_; ///< of all row tables
    std::vector<RowTable> row_tables_;
    std::size_t temporary_row_count_;
    /// Rows for temporary fields. The last one freed is the first taken, being still in the cache.
    std::vector<double*> free_rows_;
    std::vector<Step> steps_;
    std::vector<Range> strips_; ///< the first of every step, then the second, and so on
    std::vector<Inflow> inflows_;
    std::vector<double*> needs_halo_;
    std::map<std::int64_t, std::string> causes_; ///< see `RowSegment`
    Range ticks_;
    std::int64_t longest_lag_ = 0;
};

} // namespace trophic::lattice
