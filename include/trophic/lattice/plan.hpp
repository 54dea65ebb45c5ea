#pragma once

#include "trophic/lattice/dispersal_kernel.hpp"
#include "trophic/lattice/kernel_cache.hpp"
#include "trophic/lattice/landscape.hpp"

#include <limits>
#include <map>

namespace trophic::lattice {

/// Names a value at every site: one of a fused pass's `fields`.
using FieldId = std::size_t;

/// Where a field is kept.
struct FieldStorage {
    enum class Kind {
        variable, ///< whole, and overwritten in place
        fixed,    ///< whole, and never changed: a formula of the landscape
        inside,   ///< 1 at every site
        temporary ///< only the few rows that later passes have yet to read
    };
    Kind kind;
    std::size_t index = 0; ///< of the variable or fixed field
};

/// The values that something may take.
struct Limits {
    static constexpr double largest = std::numeric_limits<double>::max();
    std::string what; ///< as in "the cue"
    double low = -largest;
    double high = largest;
    std::string advice; ///< for a value above `high`, or if there is none such, below `low`

    [[nodiscard]] bool admit(double value) const { return low <= value && value <= high; }
    /// As in "the cue is negative (-0.5)".
    [[nodiscard]] std::string complaint(double value, const std::string& place = "") const;
};

/// The part of a row that a pass is to compute.
struct RowSegment {
    std::int64_t row;
    Range columns;
    /// Each points at the first column. For each read, its rows from the top down; then the row of
    /// each write; then the time. Beyond an edge that is not periodic, rows hold zeros, and so do
    /// the two nearest columns. A pass may read and write up to `Patch::padding` columns too far.
    std::span<double* const> arrays;
    /// Where a pass that writes NaN may say why, by column.
    std::map<std::int64_t, std::string>* causes = nullptr;
};

/// One loop over the sites. A stage is one pass or a few.
struct Pass {
    struct Read {
        FieldId field;
        Offset reach = {};
    };
    struct Watch {
        FieldId field; ///< one that the pass reads or writes
        Limits limits;
    };
    /// Computes a segment. Returns false only if all watched values there are within their limits.
    using Runner = std::function<bool(const RowSegment&)>;

    std::vector<Read> reads;
    std::vector<FieldId> writes;
    std::vector<Watch> watches;
    /// Compiles the pass.
    std::function<Runner(const Pass&, KernelCache&)> prepare;
    /// Whether it may be given a row piece by piece, each but the last a multiple of the padding.
    bool divisible = false;

    std::string stage; ///< as the user wrote it
    double time = 0;   ///< since the generation began

    // Filled in by `schedule`.
    std::int64_t lag = 0; ///< at tick k it computes row k - lag
    Offset margin;        ///< how far into the halo later passes need it
    /// Temporary fields whose top row, of those that this pass sees, is of no use after it.
    std::vector<Read> last_reads;
};

/// Passes that go down the lattice together, each a few rows behind those that it reads, after one
/// exchange of halos. So the variables cross from memory to the processor only once.
struct FusedPass {
    std::vector<FieldStorage> fields;
    std::vector<Pass> passes;

    // Filled in by `schedule`, for each field.
    std::vector<Offset> needs;        ///< how far into the halo it is read
    std::vector<std::int64_t> depths; ///< how many of its rows are alive at once

    /// In place of passes: the dispersal of a variable by transforms, which need whole tiles.
    struct Wide {
        std::size_t variable;
        std::shared_ptr<const DispersalKernel> kernel;
    };
    std::optional<Wide> wide;
};

/// Works out when and where each of the passes runs. Each lags as little as it can, but never
/// overwrites a row of a variable that another has yet to read.
void schedule(FusedPass& fused);

/// A partial differential equation at one point of the grid. The fields in its formulas are the
/// plan's fixed ones.
struct Continuum {
    model::System system;
    Transport transport;
    orbit::Stepping stepping;
    std::vector<std::string> names;
};

/// A generation of one lattice, checked and broken into passes but not yet compiled.
struct Plan {
    /// `coordinates` are those of a point of the grid. `key` is that of its noise. Throws
    /// `InputError`.
    Plan(const Recipe& recipe, std::span<const double> coordinates, std::uint64_t key = 0);

    /// Throws `InputError` if an initial value, a share or a kernel is out of bounds in `rows`.
    void check(const Landscape& landscape, Range rows) const;

    /// The value of t when a generation is over.
    [[nodiscard]] double time_of(std::uint64_t generation) const {
        return continuum ? continuum->transport.times[generation]
                         : static_cast<double>(generation) * generation_time;
    }
    [[nodiscard]] cluster::Domain::Shape shape() const;
    /// What the busiest of this many ranks holds.
    [[nodiscard]] double bytes(int ranks) const;

    /// A formula of the landscape, and the limits that it must keep at every site.
    struct Constraint {
        Stage::Argument value;
        Limits limits;
    };
    /// A stage `disperse`.
    struct Dispersal {
        std::string stage;
        Stage::Argument formula;
        double radius;
        std::shared_ptr<const DispersalKernel> kernel; ///< null if it varies in space or time
    };

    /// A stage `react` with noise. Parameter k of its system is the kth of `symbols`.
    struct NoisyReaction {
        std::shared_ptr<const stochastic::NoisySystem> system;
        std::vector<model::Symbol> symbols;
        double duration;
    };

    struct Caution {
        model::Source source;
        std::string text;
    };

    Geometry geometry;
    std::uint64_t noise_key;
    std::optional<Continuum> continuum; ///< in place of the fused passes
    std::optional<std::size_t> habitat; ///< among the fixed fields, if either needs it
    std::vector<Caution> cautions;
    std::vector<FusedPass> fused_passes;
    std::vector<model::Expr> initial;
    std::vector<model::Expr> fixed_fields;
    double generation_time = 0; ///< how far a generation advances t
    bool reacts = false;
    std::vector<Constraint> constraints;
    std::vector<Dispersal> dispersals;
    std::optional<NoisyReaction> longest_noisy_reaction;
};

} // namespace trophic::lattice
