#pragma once

#include "trophic/analysis/equilibrium_settings.hpp"
#include "trophic/analysis/outputs.hpp"
#include "trophic/analysis/solo.hpp"
#include "trophic/bifurcation/diagram.hpp"

namespace trophic::analysis::continuation {

std::vector<input::Key> keys();

/// What `[continuation]` asks for, checked.
struct Question {
    Question(input::Input& given, const store::Reader* stored);

    const input::Input& input;
    std::vector<std::string> variables;
    /// The one or two that are free.
    std::vector<std::string> parameters;
    std::vector<model::Symbol> symbols;
    Outputs outputs;
    /// Without its callbacks, and without a box if the input has none.
    bifurcation::Request request;
    /// With those parameters. It and the next two are for the orbits that look for cycles.
    std::optional<orbit::Dynamics> dynamics;
    double transient = 0;
    double duration = 10'000;

    [[nodiscard]] model::TimeDomain time() const { return input.model().time(); }

private:
    void read_parameter(input::Input& given, const std::string& name_key,
                        const std::string& range_key);
    void read_forcing();
    void read_cycles();
};

/// Computes the diagram, or as much as comes before it is `interrupted`. Throws `InputError` if
/// there is nothing to follow.
bifurcation::Diagram answer(const Question& question, const std::function<bool()>& interrupted,
                            SoloAnalysis::Memory& memory);

} // namespace trophic::analysis::continuation
