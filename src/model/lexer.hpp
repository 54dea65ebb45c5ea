#pragma once

#include "trophic/model/source.hpp"

#include <vector>

namespace trophic::model {

struct Token {
    enum class Kind { number, name, sign, quoted, end };
    Kind kind;
    std::string_view text; ///< a sign in its plain spelling; quoted text without the quotes
    std::size_t offset;
    double number = 0;
};

/// The tokens of `source`, which must outlive them. The last is `end`.
std::vector<Token> tokenise(const Source& source);

} // namespace trophic::model
