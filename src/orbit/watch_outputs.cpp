#include "step_kernel.hpp"
#include "trophic/codegen/formulas.hpp"
#include "trophic/orbit/runge_kutta.hpp"

/// The outputs' running statistics, in the kernel. Their integrals take the method's own weights.
namespace trophic::orbit {

/// The outputs, and with `rates` also their rates, where the variables are at `state`.
std::vector<Lanes> StepKernel::outputs_at(Memory state, Lanes time,
                                          std::optional<Memory> rates) const {
    const auto formulas = dynamics_.outputs();
    return codegen::emit(
        rates ? formulas : formulas.first(slots_.counts.outputs), [&](model::Symbol symbol) {
            if (symbol.role == model::Role::time)
                return time;
            if (symbol.role == model::Role::parameter)
                return get(slots_.invariants + symbol.index);
            return symbol.index < n_ ? state.load(symbol.index) : rates->load(symbol.index - n_);
        });
}

void StepKernel::note_stage_outputs(Memory state, Lanes time, std::size_t stage) {
    if (!watches_outputs() || dynamics_.linearisation() != nullptr ||
        (stage > 0 && method_.b()[stage] == 0))
        return;
    for (const Lanes value : outputs_at(state, time))
        stage_outputs_[stage].push_back(value);
}

/// The integral of output `k` over the step, and the lanes in which it cannot be trusted.
std::pair<Lanes, Mask> StepKernel::output_integral(const Trial& trial, std::size_t k,
                                                   Lanes size) const {
    const auto at_stage = [&](std::size_t s) { return stage_outputs_[s][k]; };
    const Lanes integral = trial.step * weighted_rates(method_.b(), at_stage);
    if (!method_.adaptive())
        return {integral, codegen::no_lanes()};
    // As in `error_of`. The leniency is that of the tangent vectors, since a mean is an average
    // too.
    const Lanes fifth = weighted_rates(method_.error5, at_stage);
    const Lanes third = weighted_rates(method_.error3, at_stage);
    const Lanes allowed = tangent_leniency * get(slots_.tolerance) * size;
    return {integral, !(fifth * fifth <= allowed * sqrt(fifth * fifth + 0.01 * third * third))};
}

/// Adds an accepted trial to the statistics. Gives the lanes in which an output may have turned
/// outside its known range, and those that it leaves to `Orbit::measure_outputs`.
Mask StepKernel::watch_outputs(const Trial& trial) const {
    const std::size_t count = slots_.counts.outputs;
    const bool flow = dynamics_.is_flow();
    if (!watches_outputs() || extended_ || dynamics_.linearisation() != nullptr ||
        (flow && stage_outputs_[0].empty())) {
        const Mask left = watches_outputs() ? trial.accepted : codegen::no_lanes();
        batch_.store(slots_.unmeasured, select(left, 1, 0));
        return left;
    }
    const std::vector<Lanes> last =
        outputs_at(trial.rows, trial.time, trial.rows.skip_rows(trial_.rate));
    const std::vector<Lanes> first =
        flow ? outputs_at(batch_.skip_rows(slots_.state), get(slots_.time),
                          batch_.skip_rows(slots_.rate))
             : last;
    Mask left = any_variable([&](Index i) { return get(slots_.scale_exponent + i) != Lanes(0); });
    Mask turned = codegen::no_lanes();
    std::vector<Lanes> integrals = last;
    for (std::size_t k = 0; k < count && flow; ++k) {
        const auto [integral, rough] = output_integral(trial, k, abs(first[k]) + abs(last[k]));
        integrals[k] = integral;
        left = left | rough;
        turned = turned | turns_beyond(n_ + k, {first[k], first[count + k]},
                                       {last[k], last[count + k]}, trial.step);
    }
    left = left & trial.accepted;
    const Mask kept = trial.accepted & !left;
    for (std::size_t k = 0; k < count; ++k) {
        const std::size_t i = n_ + k;
        update(slots_.low + i, kept, min(min(first[k], last[k]), get(slots_.low + i)));
        update(slots_.high + i, kept, max(max(first[k], last[k]), get(slots_.high + i)));
        update(slots_.integral + i, kept, get(slots_.integral + i) + integrals[k]);
    }
    batch_.store(slots_.unmeasured, select(left, 1, 0));
    return left | (turned & trial.accepted);
}

} // namespace trophic::orbit
