#pragma once

#include "trophic/codegen/routine.hpp"
#include "trophic/model/evaluator.hpp"
#include "trophic/stochastic/mesh.hpp"
#include "trophic/stochastic/scheme.hpp"

namespace trophic::stochastic {

/// A scheme, compiled. It steps a *batch* of paths, one in each lane, through the same times.
///
/// A batch is an array of rows: those of the scheme, then the key and the member of each path's
/// `model::NoiseStream`, then its *invariants*, which depend on its parameters alone.
class Kernel {
public:
    enum class Width {
        lone, ///< one lane
        wide,
        /// As wide, and the invariants are the parameters themselves, which may change at any time.
        sites
    };
    /// What one call does, in this order.
    struct Call {
        Segment segment;
        std::int64_t first_step = 0;
        std::int64_t last_step = 0;
        /// Whether each step has the increments that its two halves would have.
        bool joins_halves = false;
        bool stops = false;
        bool samples = false;
    };

    /// The code is compiled when it is first called.
    Kernel(Scheme whole, Width width);

    void operator()(double* batch, const Call& call);

    [[nodiscard]] std::size_t lanes() const { return lanes_; }
    [[nodiscard]] std::size_t key_row() const {
        return scheme.system.dimension() + scheme.starts.size();
    }
    [[nodiscard]] std::size_t first_invariant_row() const { return key_row() + 2; }
    [[nodiscard]] std::size_t rows() const { return first_invariant_row() + invariant_count_; }
    /// About how many operations a step of one path takes.
    [[nodiscard]] double cost() const { return cost_; }

    /// The variables at the start, followed by the code and the value of a `DrawCheck`.
    std::span<const double> initial_values(const model::Bindings& at) { return (*initial_)(at); }
    /// All the rows after the variables, but with 0 for the key and the member.
    std::span<const double> other_rows(const model::Bindings& at) { return (*others_)(at); }

    Scheme scheme;
    Mesh mesh;

private:
    class Writer;

    std::size_t lanes_ = 1;
    std::size_t invariant_count_ = 0;
    double cost_ = 0;
    bool loops_ = false;
    std::optional<model::Evaluator> initial_;
    std::optional<model::Evaluator> others_;
    std::optional<codegen::Routine> routine_;
};

} // namespace trophic::stochastic
