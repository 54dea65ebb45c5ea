#pragma once

#include "glossary.hpp"
#include "trophic/model/limits.hpp"

namespace trophic::input::ode {

/// A formula in trophic's syntax, and what it refers to.
struct Translation {
    model::Source source;
    std::vector<const Declaration*> uses;
    bool uses_time = false;
    bool uses_signed_mod = false; ///< whether it needs `signed_mod` defined
    /// Those that it leaves to be held over a step: each a name that it uses, and its draw.
    std::vector<std::pair<std::string, std::string>> held_draws;
};

/// Formulas in trophic's syntax, to be read in place of some names.
using Replacements = std::map<const Declaration*, std::string>;

/// Puts XPPAUT's reading of a formula into trophic's syntax.
///
/// XPPAUT has three levels, each grouping to the left: `+ - |`, then `* / &` with `-` and `not`,
/// then `^` with the comparisons. So `2^3^2` is 64, and `x < a + b` is `(x < a) + b`.
///
/// With `draws_held`, the number of the draws that other formulas have, a draw becomes a name.
Translation translate(const model::Source& formula, std::span<const std::string> arguments,
                      const Glossary& glossary, model::Effort& effort,
                      const Replacements& replacements = {},
                      std::optional<std::size_t> draws_held = {});

/// The definition of XPPAUT's `mod`, which differs from trophic's if the divisor is negative.
Entry signed_mod(const model::Source& place);

} // namespace trophic::input::ode
