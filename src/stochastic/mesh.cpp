#include "trophic/stochastic/mesh.hpp"

#include <algorithm>

namespace trophic::stochastic {

namespace {

/// Only the switches matter, and the noise may have some too.
model::System with_amplitudes(const NoisySystem& noisy) {
    model::System all = noisy.system;
    for (const model::WienerProcess& process : noisy.wiener)
        for (const model::WienerProcess::Term& term : process.terms)
            all.equations.push_back(term.amplitude);
    return all;
}

} // namespace

Mesh::Mesh(const NoisySystem& noisy) : Mesh(with_amplitudes(noisy)) {}

Mesh::Mesh(model::System system) {
    if (system.time().discrete())
        return;
    std::erase_if(system.equations, [](Expr rate) { return !rate.uses(model::Role::time); });
    const model::SwitchedFlow flow(system);
    own_parameters_ = flow.own_parameters;
    values_.resize(flow.parameters());
    std::vector<bool> known(flow.parameters());
    std::fill_n(known.begin(), own_parameters_, true);
    for (std::size_t k = 0; k < flow.switches.size(); ++k) {
        bool timed = flow.switches[k].timed();
        bool varies = false;
        for (const Expr node : model::nodes_of({&flow.switches[k].argument, 1})) {
            if (node.op() != model::Op::symbol || !node.uses(model::Role::parameter))
                continue;
            timed = timed && known[node.symbol().index];
            varies = varies || node.symbol().index < own_parameters_;
        }
        if (!timed)
            continue;
        known[flow.mode(k)] = true;
        varies_ = varies_ || varies;
        switches_.emplace_back(flow.mode(k), orbit::TimedSwitch(flow.switches[k]));
    }
}

double Mesh::next_break(std::span<const double> parameters, double time, double limit) {
    std::copy_n(parameters.begin(), std::min(parameters.size(), own_parameters_), values_.begin());
    time += same_instant * std::abs(time);
    double next = HUGE_VAL;
    for (auto& [place, timed] : switches_) {
        values_[place] = timed.mode_near(values_, time, 1);
        next = std::min(next, timed.next_change(values_, values_[place], time, limit));
    }
    return std::max(next, std::nextafter(time, HUGE_VAL));
}

} // namespace trophic::stochastic
