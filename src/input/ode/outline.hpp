#pragma once

#include "glossary.hpp"
#include "options.hpp"
#include "tabulation.hpp"

#include <set>

namespace trophic::input::ode {

/// An initial value. XPPAUT takes a formula only for that of an array, `x[1..9](0) = ...`.
struct Start {
    Assignment assignment;
    bool of_array = false;
};

/// `global SIGN CONDITION {x=...; y=...}`
struct Global {
    double sign;
    model::Source condition;
    std::vector<Assignment> assignments;
};

/// What the statements of a file declare. No formula has been read yet, since it may use a name
/// that is declared further down.
struct Outline {
    explicit Outline(const model::Source& place) : options(place) {}

    void read(const Statement& statement);

    Glossary glossary;
    std::vector<Start> starts;
    std::vector<Assignment> outputs;
    std::vector<Global> globals;
    std::map<std::string, Tabulation> tables; ///< by the name of the function that each declares
    std::set<const Declaration*> wieners;     ///< which XPPAUT counts among the parameters
    Options options;

private:
    void read_command(const model::Source& keyword, const model::Source& rest);
    void read_global(const model::Source& rest);
    void read_definition(const Statement& statement);
    void read_bracketed(const Statement& statement, const Assignment& sides);
};

} // namespace trophic::input::ode
