#include "trophic/analysis/invaders.hpp"

#include "trophic/analysis/stepping.hpp"

#include <numbers>

namespace trophic::analysis {

attractor::ClassifyOptions read_resident_options(const input::Input& input) {
    constexpr double usual_duration = 10000;
    const Span span = input.find("run.duration") != nullptr
                          ? read_span(input)
                          : Span{std::ceil(input["run.transient"].number), usual_duration};
    // The way there would count in the range of a chaotic attractor, and make one look like
    // several.
    const double transient = std::max(span.transient, std::floor(span.duration / 4));
    return {.transient = transient, .duration = span.duration, .exponents = 1};
}

std::string species_name(const model::VariableSet& members,
                         std::span<const std::string> variables) {
    std::string name;
    for (const std::size_t i : members)
        name += (name.empty() ? "" : "+") + variables[i];
    return name;
}

LiftedSize LiftedSize::of(const orbit::Orbit& orbit, std::span<const double> state,
                          const model::VariableSet& members) {
    LiftedSize whole;
    for (const std::size_t i : members)
        if (state[i] != 0)
            whole.scale_exponent = std::min(whole.scale_exponent, orbit.scale_exponent(i));
    for (const std::size_t i : members)
        if (state[i] != 0)
            whole.size +=
                std::abs(state[i]) * std::exp2(whole.scale_exponent - orbit.scale_exponent(i));
    return whole;
}

double LiftedSize::growth_since(LiftedSize before) const {
    return std::log(size / before.size) -
           (scale_exponent - before.scale_exponent) * std::numbers::ln2;
}

} // namespace trophic::analysis
