#pragma once

#include "statements.hpp"

#include <deque>
#include <map>

namespace trophic::input::ode {

/// A name that an `.ode` file declares.
struct Declaration {
    enum class Kind { variable, fixed, parameter, derived, function };
    Kind kind;
    model::Source name; ///< spelt as it is declared
    model::Source formula;
    std::vector<std::string> arguments;
    std::size_t rank = 0; ///< among those of its kind, where derived ones count as parameters
};

/// The declarations in order, found by name in any letter case.
class Glossary {
public:
    /// Throws `InputError` unless the name is valid and new.
    void declare(Declaration declaration);

    [[nodiscard]] const Declaration* find(std::string_view name) const;
    [[nodiscard]] const std::deque<Declaration>& all() const { return declarations_; }
    /// "; did you mean ...?"
    [[nodiscard]] std::string suggestion(std::string_view name) const;

    /// What `shift(from, offset)` reads: the one of its kind declared that much later, or null.
    [[nodiscard]] const Declaration* shifted(const Declaration& from, double offset) const;

private:
    std::deque<Declaration> declarations_;
    std::map<std::string, const Declaration*> by_name_;
    std::map<Declaration::Kind, std::vector<const Declaration*>> by_kind_;
};

} // namespace trophic::input::ode
