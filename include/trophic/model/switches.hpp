#pragma once

#include "trophic/model/model.hpp"

namespace trophic::model {

/// A formula that is constant between the levels of its `argument` at which it jumps.
struct Switch {
    enum class Shape {
        sign,  ///< -1, 0 or 1; serves every comparison of the same two sides
        floor, ///< the whole part
        table  ///< `Op::locate`
    };

    Shape shape;
    Expr argument;
    std::size_t table = 0;

    /// Whether the time alone moves it, given the modes of the others.
    [[nodiscard]] bool timed() const { return !argument.uses(Role::variable); }
    /// Its value where its argument is `u`.
    [[nodiscard]] double mode_at(double u) const;
    /// The ends of the range of the argument in which it has this value.
    [[nodiscard]] double lower(double mode) const;
    [[nodiscard]] double upper(double mode) const;
    /// Its value just above the upper end of that range, and just below the lower.
    [[nodiscard]] double above(double mode) const { return shape == Shape::sign ? 1 : mode + 1; }
    [[nodiscard]] double below(double mode) const { return shape == Shape::sign ? -1 : mode - 1; }
    /// Its value just below the level that is nearest to `u`.
    [[nodiscard]] double below_nearest_level(double u) const;

    bool operator==(const Switch&) const = default;
};

/// A flow, with all that is not smooth taken out of its equations.
///
/// Each switch is replaced by a further parameter, its *mode*. With the modes held, the equations
/// are smooth on both sides of every level, so a step may overshoot one and still has its order.
/// This is the discontinuity locking of hybrid simulators.
///
/// A kink in time counts as a switch, and so does the middle of a smooth pulse; see `pulse_marks`.
/// A kink in the state is left to the error control.
struct SwitchedFlow {
    explicit SwitchedFlow(System flow);

    /// The places of a switch's two parameters: its mode, and 1 while the orbit slides along its
    /// upper level.
    [[nodiscard]] std::size_t mode(std::size_t k) const { return own_parameters + k; }
    [[nodiscard]] std::size_t slides(std::size_t k) const { return mode(switches.size() + k); }
    [[nodiscard]] std::size_t parameters() const { return slides(switches.size()); }

    /// How the equations of the model's own variables change as switch `k` passes its upper level.
    [[nodiscard]] std::vector<Expr> jump_across(std::size_t k) const;
    /// Whether that changes the rate of the switch's own argument, so that an orbit may slide.
    [[nodiscard]] bool may_slide(std::size_t k) const;

    /// Its equations and the events' counters are in terms of the modes.
    System system;
    std::size_t own_parameters = 0;
    /// The argument of each uses the modes of earlier ones only.
    std::vector<Switch> switches;
    /// The places among them of those that the state moves.
    std::vector<std::size_t> thresholds;

private:
    std::vector<bool> acts_; ///< whether each switch is in the equations, and not only in an event
};

/// The equations of an orbit that slides along some thresholds, by Filippov's convention.
///
/// With f the rates below the levels u_k = 0, and d_k their jumps across them, the orbit follows
///
///     f + sum_k a_k d_k,   where the shares a_k are such that each u_k stays constant,
///
/// for as long as every share is from 0 to 1. On several thresholds at once this holds only if
/// their jumps add up.
struct SlidingFlow {
    explicit SlidingFlow(const SwitchedFlow& flow);

    std::vector<Expr> equations;
    /// For each threshold, its share if the orbit slides along it, or else its argument. The rate
    /// of each follows them all.
    std::vector<Expr> guards;
};

/// Formulas of the time that change sign within any narrow pulse or steep rise that `node` makes of
/// its `operands`. A step that ends there cannot pass over it.
std::vector<Expr> pulse_marks(Expr node, std::span<const Expr> operands);

} // namespace trophic::model
