#pragma once

#include "data.hpp"
#include "trophic/orbit/dynamics.hpp"

namespace trophic::analysis::fit {

struct Unknown {
    std::string name;
    model::Symbol symbol;
    double guess = 0;
    double lower = -HUGE_VAL;
    double upper = HUGE_VAL;
};

struct Question {
    Question(input::Input& input, const store::Reader* stored);

    /// The unknowns at which a start begins. The first is the input's own.
    [[nodiscard]] Vector start(std::uint64_t number) const;

    std::vector<std::string> variables;
    std::vector<Unknown> unknowns;
    Data data;
    bool logarithmic;
    std::uint64_t starts;
    std::uint64_t seed;
    /// Its parameters are the unknowns.
    model::System system;
    orbit::Stepping stepping;
    model::Source place; ///< of `[fit] free`
};

} // namespace trophic::analysis::fit
