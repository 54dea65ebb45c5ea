#pragma once

#include "pipeline.hpp"

namespace trophic::lattice {

class Site;

/// The loops over a rank's sites that the steps of a partial differential equation are made of.
class ContinuumPasses {
public:
    /// An array for each variable.
    using Fields = std::vector<double*>;

    /// A stage: y0 + mu (last - y0) + nu (before - y0) + rate f(last) + first_rate f(y0).
    struct Stage {
        double time;
        double mu = 0;
        double nu = 0;
        double rate = 0;
        double first_rate = 0;
    };
    /// The extremes over all sites of a state, and of the step that led to it.
    struct Survey {
        double error; ///< over the local size; infinite if anything is not finite
        double spectral_radius;
        double courant_rate;
        bool negative_coefficient;
        std::vector<double> size;   ///< each variable's greatest magnitude
        std::vector<bool> negative; ///< whether it is so anywhere
    };

    ContinuumPasses(const Plan& plan, const Storage& storage, const cluster::Domain& domain,
                    KernelCache& kernel_cache);

    /// For each variable, the least value that a stage may give it.
    std::vector<double> floors;

    /// The first stage, which needs no new rates.
    void begin(const Stage& stage, const Fields& start, const Fields& first_rates,
               const Fields& result);
    /// Collective. `result` may be `before`.
    void take(const Stage& stage, const Fields& last, const Fields& before, const Fields& start,
              const Fields& first_rates, const Fields& result);
    /// Collective. Finds the `rates` at the `end` of a step. An error counts against the variable's
    /// own size at that site, plus its entry of `offsets`.
    Survey finish(double time, double step, std::span<const double> offsets, const Fields& end,
                  const Fields& start, const Fields& first_rates, const Fields& rates);
    /// Gives the variables the values that an event assigns.
    void fire(std::size_t event, double time, const Fields& state);

private:
    using Rule = std::function<std::vector<codegen::Lanes>(const Site&)>;

    codegen::Routine compile(const std::string& name, std::size_t other_fields, const Rule& rule);
    void run(const codegen::Routine& routine, std::vector<double> numbers, const Fields& state,
             std::span<const Fields* const> others);

    const Plan& plan_;
    const Storage& storage_;
    const cluster::Domain& domain_;
    KernelCache& kernel_cache_;
    std::size_t n_;
    Offset reach_;
    std::size_t lanes_;
    std::vector<double> extremes_; ///< a row for each, which the routines raise
    codegen::Routine begin_;
    codegen::Routine take_;
    codegen::Routine finish_;
};

} // namespace trophic::lattice
