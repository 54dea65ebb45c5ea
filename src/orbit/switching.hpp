#pragma once

#include "reset.hpp"
#include "trophic/orbit/clock.hpp"

#include <optional>

namespace trophic::orbit {

/// The formulas of a flow's switches and events, to be evaluated for one orbit at a time.
///
/// All that is not smooth is dealt with in one way. The kernel steps with the modes held
/// (`model::SwitchedFlow`), lands on each timed switch (clock.cpp), and refuses a step that may
/// pass a threshold, which is then located (crossing.cpp). At the switch, the modes change and the
/// events fire (transition.cpp), and the tangent vectors take the jump (saltation.cpp).
///
/// Everything here takes the model's own parameters, followed by the modes. An orbit's invariants
/// begin with just those.
class Switching {
public:
    Switching(model::SwitchedFlow switched, const model::SlidingFlow& sliding,
              std::span<const model::Expr> hoisted);

    /// Of one switch.
    struct Argument {
        model::Evaluator value; ///< and its rounding bound
        /// By the model's own variables, the time, and the parameters that have sensitivities.
        model::Evaluator gradient;
        std::optional<TimedSwitch> timed;
        bool may_slide;
    };

    const model::SwitchedFlow flow;
    std::vector<Argument> arguments;
    model::Evaluator rates;  ///< of the model's own variables
    model::Evaluator guards; ///< see `model::SlidingFlow`
    model::Evaluator guard_rounding;
    std::vector<model::Evaluator> single_guards;
    model::Evaluator counters;
    std::vector<Reset> resets;
    model::Evaluator invariants;
};

} // namespace trophic::orbit
