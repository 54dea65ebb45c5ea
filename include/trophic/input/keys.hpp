#pragma once

#include <span>
#include <string>
#include <vector>

namespace trophic::input {

/// The one declaration of a setting. Parsing, the default, the check, `trophic help` and the
/// reference page all come from it.
struct Key {
    enum class Type {
        text,         ///< left to whoever reads it
        choice,       ///< one of `choices`, in any case
        positive,     ///< a number above 0
        non_negative, ///< a number, 0 or above
        count,        ///< a whole number, 0 or above
        variable      ///< the name of one of the model's variables
    };
    std::string section;
    std::string name;
    Type type;
    std::string fallback; ///< the default as a user would write it; empty if there is none
    std::string help;
    std::vector<std::string> choices;
};

/// A section whose keys are the model's own names.
struct NameSection {
    std::string section;
    std::string help;
};

std::span<const NameSection> name_sections();

/// The keys of `[model]`, `[run]` and `[solver]`. `analyses` are the choices of `[run] analysis`.
std::vector<Key> common_keys(std::vector<std::string> analyses);

/// Every section's name, in the order of the manual.
std::vector<std::string> section_names(std::span<const Key> keys);

} // namespace trophic::input
