#pragma once

#include "trophic/solve/dense.hpp"
#include "trophic/solve/range.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>

namespace trophic::attractor {

// Result files hold the values of these four, so each may only be added to.
enum class Regime {
    pending,
    fixed_point,
    periodic,
    quasiperiodic,
    chaotic,
    divergent,
    undecided,
    stochastic
};
enum class Stability { unknown, stable, neutral, unstable };
enum class Swing { none, small, large, mixed };
/// Why an orbit is `Regime::undecided`.
enum class Cause {
    decided,
    converging,
    drifting,
    weak_exponent,
    growing,
    invaded,
    stalled,
    no_exponents,
    no_forcing_period,
    piled_up,
    ambiguous_sliding
};

inline const std::vector<std::string> regime_names{"pending",       "fixed_point", "periodic",
                                                   "quasiperiodic", "chaotic",     "divergent",
                                                   "undecided",     "stochastic"};
inline const std::vector<std::string> stability_names{"unknown", "stable", "neutral", "unstable"};
inline const std::vector<std::string> swing_names{"none", "small", "large", "mixed"};

inline const std::vector<std::string> cause_names{
    "decided", "converging",   "drifting",          "weak_exponent", "growing",          "invaded",
    "stalled", "no_exponents", "no_forcing_period", "piled_up",      "ambiguous_sliding"};

using solve::Range;

/// What is asked of an orbit.
struct ClassifyOptions {
    double transient = 0;
    double duration = 0;
    std::size_t observed = 0;  ///< the variable or output whose peaks count
    std::size_t exponents = 0; ///< how many to estimate where they cannot be had exactly
    std::size_t peaks = 0;     ///< how many to keep
    /// The fall from peak to trough that is large. By default, 90% of the way to zero.
    std::optional<double> large;
    bool strobe = false; ///< whether the peaks are the values at whole forcing periods instead
    /// For a model so large that a dense Jacobian would cost far more than its orbit. Rest and
    /// cycles are then seen, not solved for, and the pool need allow only `exponents` vectors.
    bool without_newton = false;
};

/// What an orbit came to. A list is short or empty where its values are not known.
struct Classification {
    Regime regime = Regime::undecided;
    Cause cause = Cause::decided;
    /// Of an orbit that grows steadily and geometrically, the rate of its logarithm.
    double growth_rate = NAN;
    Stability stability = Stability::unknown;
    std::size_t period = 0; ///< maxima of the observed variable in a flow's cycle; a map's steps
    double cycle_time = NAN;
    std::size_t forcing_cycles = 0; ///< the forcing periods in a cycle
    solve::Vector exponents;        ///< largest first
    solve::Vector errors;   ///< how far each may be from its limit; 0 if it is not an estimate
    double dimension = NAN; ///< Kaplan and Yorke's
    Swing swing = Swing::none;
    std::vector<Range> range;
    solve::Vector mean;
    std::vector<Range> output_range;
    solve::Vector output_mean;
    std::vector<bool> survives;
    solve::Vector extinction_time; ///< with `extinct_below`; NaN if never
    solve::Vector peaks; ///< oldest first: a flow's maxima, a map's iterates, or a fixed level

    solve::Vector state; ///< a point of the attractor, or where the orbit ended
    double time = 0;     ///< at `state`
};

} // namespace trophic::attractor
