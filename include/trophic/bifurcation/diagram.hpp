#pragma once

#include "trophic/bifurcation/stability.hpp"
#include "trophic/orbit/dynamics.hpp"

#include <cmath>
#include <functional>

namespace trophic::bifurcation {

/// An equilibrium or a cycle at certain parameters.
struct Solution {
    Vector parameters;
    Vector state;      ///< of a cycle, any one
    Box extent;        ///< the least and greatest value of each variable
    Box output_extent; ///< of a cycle, the same of each of the system's outputs
    /// For each variable, a map's iterates in order, or a flow's maxima from the highest down.
    std::vector<Vector> peaks;
    /// The steps of a map's cycle, the time of a flow's, and 0 for a flow's equilibrium.
    double period = 0;
    std::size_t forcing_cycles = 0; ///< the forcing periods in it
    /// Of the whole system. That of a flow's cycle lacks the trivial multiplier.
    Spectrum spectrum;
    /// The multiplier along a flow's cycle. It would be 1 but for the error of the method.
    double trivial_multiplier = NAN;
    /// On a curve of bifurcations, whether all but the critical eigenvalues decay.
    bool stable = false;
};

enum class Bifurcation {
    fold,
    branch,
    hopf,
    period_doubling,
    neimark_sacker,
    cycle_fold,
    cycle_branch,
    cusp,
    bogdanov_takens,
    generalised_hopf,
    generalised_flip,
    chenciner,
    resonance_1_1,
    resonance_1_2,
    resonance_1_3,
    resonance_1_4,
    fold_hopf,
    double_hopf,
    fold_flip,
    fold_neimark_sacker,
    flip_neimark_sacker,
    double_neimark_sacker
};

struct SpecialPoint {
    Bifurcation type;
    Solution solution;
    std::size_t branch = 0;
    /// The critical eigenvalue's imaginary part, or the critical multiplier's angle.
    double frequency = NAN;
    /// The derivative of its real part, or modulus, by the parameter.
    double crossing_speed = NAN;
    /// See `NormalForm::first_lyapunov`. Negative is supercritical.
    double first_lyapunov = NAN;
};

/// Why a branch goes no further.
enum class Ending {
    range,              ///< a parameter is at the end of its range
    closed,             ///< it is back where it began
    extinction,         ///< a population reaches zero
    negative,           ///< another variable, whose side of the box starts at zero, is past it
    branch_point,       ///< it meets several other branches at once
    equilibrium,        ///< the cycle shrinks to a point
    period_halving,     ///< the cycle joins one of half its period
    far_past_doubling,  ///< a cycle of a cascade has doubled again, and now repels strongly
    zero_frequency,     ///< the critical pair of eigenvalues turns real
    unbounded_state,    ///< a variable grows without bound
    unbounded_period,   ///< as it does near a homoclinic or heteroclinic orbit
    not_differentiable, ///< see `Branch::nonsmooth`
    inaccurate,         ///< the cycle's multipliers cannot be trusted
    no_convergence,
    too_many_steps,
    interrupted
};

/// A curve of solutions, all of which have converged.
struct Branch {
    bool cycles = false;
    /// Set for a curve of bifurcations in two parameters.
    std::optional<Bifurcation> curve_of;
    std::vector<std::size_t> absent;
    std::vector<Solution> points;
    std::array<Ending, 2> ends{};
    /// For each end, the variable whose equation has no derivative there.
    std::array<std::optional<std::size_t>, 2> nonsmooth;
};

struct Diagram {
    std::vector<Branch> branches;
    std::vector<SpecialPoint> special_points;
    /// The parameter's values at successive period doublings. The longest cascade is first.
    std::vector<Vector> cascades;

    /// An equilibrium that could not be followed because others adjoin it, if there is one.
    std::optional<Vector> not_isolated;
    /// The special points whose cycles could not be started.
    std::vector<std::size_t> without_cycles;
    /// Whether there were more than `most_branches`.
    bool truncated = false;
    static constexpr std::size_t most_branches = 2000;
};

/// Where a simulated orbit ended up.
struct SimulatedAttractor {
    Vector state;
    Vector mean;
    /// As in `Solution` if it settled on a cycle, and otherwise 0. For a forced model it counts
    /// forcing periods, and `state` is at the end of one.
    double period = 0;
};

/// How a forced model repeats.
struct Forcing {
    model::Expr period; ///< in terms of the free parameters
    double first;       ///< a whole number of periods, after which nothing happens just once
    orbit::Stepping stepping;
};

struct Request {
    /// Sets the scale of each variable. A population whose side has no negative part stays so.
    Box box;
    bool search_box = true;
    Vector initial;
    /// For each of the one or two free parameters, its range and a value within it.
    std::vector<Range> ranges;
    Vector values;

    /// A forced model has no equilibria, and its cycles are those of its stroboscopic map.
    std::optional<Forcing> forcing;
    bool cycles = false;
    /// How many period doublings of a cascade to find.
    std::size_t doublings = 0;
    /// The values of the first parameter at which cycles are also looked for by simulation: the
    /// first list always, the second if there are none so far.
    Vector always_simulated;
    Vector else_simulated;
    /// An empty `start` stands for the model's initial values.
    std::function<std::optional<SimulatedAttractor>(const Vector& parameters, const Vector& start)>
        simulate;
    /// Asked at every step. Once it is true it stays so, and the diagram is returned as it is.
    std::function<bool()> interrupted = [] { return false; };
    /// If not null, each branch that is finished is added to this, and `traced` is called. A later
    /// call with the same request then takes those branches from here, and does not trace them.
    Vector* journal = nullptr;
    std::function<void()> traced;
};

/// Follows every equilibrium that can be found, and what the request asks for besides, each branch
/// once. `field` has derivatives by the free parameters. The result depends on the arguments alone.
Diagram trace_diagram(VectorField& field, const Request& request);

} // namespace trophic::bifurcation
