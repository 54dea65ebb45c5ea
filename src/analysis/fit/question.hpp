#pragma once

#include "data.hpp"
#include "trophic/orbit/dynamics.hpp"

namespace trophic::analysis::fit {

struct Unknown {
    std::string name; ///< with several series, an initial value is NAME@LABEL
    double guess = 0;
    double lower = -HUGE_VAL;
    double upper = HUGE_VAL;
};

/// Where one of the system's parameters comes from in one series.
struct Binding {
    std::optional<std::size_t> unknown;
    double value = 0; ///< if it is no unknown
};

struct Question {
    Question(input::Input& input, const store::Reader* stored);

    /// The system's parameters for a series.
    [[nodiscard]] Vector parameters(std::size_t series, std::span<const double> values) const;
    [[nodiscard]] bool is_least_squares() const {
        return std::ranges::all_of(observations.all,
                                   [](const Observation& own) { return own.law == Law::squares; });
    }

    /// The names of `free`, and then the other variables that start where the table says.
    std::vector<model::Symbol> symbols;
    std::size_t free;
    /// Their formulas are resolved, with the `symbols` as parameters.
    Observations observations;
    Data data;
    std::vector<Unknown> unknowns;
    std::vector<std::vector<Binding>> bindings; ///< by series and symbol
    /// The outputs that depend on shared unknowns alone.
    std::vector<model::Definition> derived;
    bool logarithmic;
    bool finds_intervals;
    std::uint64_t starts = 0;
    std::uint64_t seed;
    model::System system;
    orbit::Stepping stepping;
    model::Source place; ///< for an error that no datum is to blame for

private:
    void bind(input::Input& input);
    void check_clock(input::Input& input) const;
};

} // namespace trophic::analysis::fit
