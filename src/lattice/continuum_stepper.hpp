#pragma once

#include "continuum_passes.hpp"
#include "trophic/stochastic/mesh.hpp"

namespace trophic::lattice {

/// Steps a partial differential equation in time, with one step for the whole lattice.
///
/// The method is RKL2, the stabilised explicit method of second order by Meyer, Balsara and Aslam.
/// With s stages it is stable for (s^2 + s - 2) / 4 of Euler's longest steps, so stiff diffusion
/// costs only the root of its stiffness. With two stages it is Heun's method instead, which keeps
/// every density from going negative if the step is short enough. A longer step that makes a
/// variable negative is taken again, so nothing is cut off and movement conserves to rounding.
class ContinuumStepper {
public:
    ContinuumStepper(const Plan& plan, const Storage& storage, const cluster::Domain& domain,
                     KernelCache& kernel_cache);

    /// Collective. Fires the events of one instant.
    void fire_events(double time);
    /// Collective. The steps depend on nothing but the state at `from`. Gives a fault, if there is
    /// one at this rank's sites, with the time in place of the stage.
    std::optional<BoundsViolation> advance(double from, double to);

private:
    using Fields = ContinuumPasses::Fields;
    using Survey = ContinuumPasses::Survey;

    /// Between two jumps in time. Gives the time that it got to.
    double advance_smoothly(double from, double to);
    [[nodiscard]] Survey try_step(double time, double step,
                                  const std::function<double(double)>& inside);
    [[nodiscard]] std::vector<double> error_offsets() const;
    [[nodiscard]] std::optional<BoundsViolation> find_fault(double time) const;

    const Plan& plan_;
    const Continuum& continuum_;
    const Storage& storage_;
    ContinuumPasses passes_;
    stochastic::Mesh mesh_;
    AlignedArrays memory_;
    Fields state_;
    Fields rates_;
    /// After a trial, its state and its rates.
    std::array<Fields, 2> spare_;
    Survey survey_{}; ///< of the state
};

} // namespace trophic::lattice
