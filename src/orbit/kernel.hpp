#pragma once

#include "trophic/codegen/routine.hpp"
#include "trophic/orbit/pool.hpp"
#include "trophic/orbit/tableau.hpp"

namespace trophic::orbit {

using codegen::Index;
using codegen::Lanes;
using codegen::Mask;
using codegen::Memory;

/// A turn inside a step passes its ends by at most this share of the step times the lesser of the
/// rates there. For a parabola it is a quarter.
constexpr double turn_reach = 0.6;

/// Tangent vectors get this many times the tolerance of the state: an exponent is an average, and
/// is wanted to fewer digits.
constexpr double tangent_leniency = 100;

/// Whether the model is so large that its kernels are built of loops and calls, not unrolled.
bool is_large(const Dynamics& dynamics);

/// The tableau of an explicit method; for the stiff one, that of `automatic`.
const Tableau& tableau_of(Method method);

/// Where a step that has been tried is kept, in rows of the batch's workspace.
struct TrialRows {
    explicit TrialRows(const Slots& slots)
        : rate(slots.n), integral(2 * slots.n), trace(3 * slots.n), frame(trace + 1),
          jacobian(frame + slots.n * slots.tangents) {}
    std::size_t state = 0;
    std::size_t rate;
    std::size_t integral; ///< over the step
    std::size_t trace;    ///< likewise
    std::size_t frame;    ///< not yet orthonormal
    std::size_t jacobian; ///< the entries at each stage; the last rows
};

/// The parts of a kernel that is being written, and what they share.
class Kernel {
public:
    /// The arguments are the batch's slots and workspace; then the most steps to take, the number
    /// of tangent vectors, and how many of those are under error control.
    static constexpr std::size_t array_count = 2;
    static constexpr std::size_t count_count = 3;

    Kernel(const Dynamics& dynamics, const Slots& slots, Mode mode,
           const codegen::Arguments& given);

    /// Steps until a lane needs its pilot, and gives those lanes as bits.
    Index advance();
    /// Does the same for one step that the stiff method has left in the workspace.
    Index conclude_stiff_step();
    /// Works out the interpolants of the last step.
    void interpolate();

private:
    struct Trial {
        Lanes step;
        Lanes time; ///< at its end
        Mask accepted;
        Memory rows; ///< laid out as the first of `TrialRows`
    };

    // evaluation.cpp
    void each_variable(const std::function<void(Index)>& body) const;
    Lanes sum_over_variables(const std::function<Lanes(Index)>& term) const;
    Mask any_variable(const std::function<Mask(Index)>& test) const;
    void evaluate(Memory state, Lanes time, Memory values, std::optional<Memory> jacobian = {});
    void apply_jacobian(Memory jacobian, Memory vector, Memory product);
    [[nodiscard]] Lanes trace_of(Memory jacobian) const;

    // step.cpp
    Trial try_map_step();
    Trial try_flow_step();
    Trial sprint();
    Lanes carry_frame(Lanes step);
    Lanes error_of(Memory rates, Lanes step, const std::function<Lanes(Index)>& allowed) const;

    // conclude.cpp
    Mask conclude(const Trial& trial);
    Mask turns(const Trial& trial) const;
    Mask returns(const Trial& trial) const;
    Mask renew_frame(Mask accepted) const;
    void update(Index slot, Mask where, Lanes value) const;

    [[nodiscard]] Lanes get(Index slot) const { return batch_.load(slot); }
    [[nodiscard]] Memory jacobian_at(std::size_t stage) const;

    const Dynamics& dynamics_;
    const Tableau& method_;
    const Slots& slots_;
    const TrialRows trial_;
    std::size_t n_;
    Mode mode_;
    bool large_;
    Memory batch_;
    Memory workspace_;
    Index most_steps_;
    Index vectors_;
    Index controlled_;
    std::array<codegen::Procedure, 2> evaluators_; ///< without and with the Jacobian
    codegen::Procedure multiplier_;
};

} // namespace trophic::orbit
