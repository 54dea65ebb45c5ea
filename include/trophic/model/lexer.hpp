#pragma once

#include "trophic/model/limits.hpp"

#include <functional>
#include <vector>

namespace trophic::model {

struct Token {
    /// `superscript` is a whole number in raised digits, as in x² or 10⁻³.
    enum class Kind { number, superscript, name, sign, quoted, end };
    Kind kind;
    std::string_view text; ///< a sign in its plain spelling; quoted text without the quotes
    std::size_t offset;
    double number = 0;
};

/// The tokens of one formula, and a parser's place among them.
///
/// A comma between digits is a decimal comma unless it stands among a function's arguments. One
/// that may part thousands is refused.
class Tokens {
public:
    /// `source` must outlive the tokens.
    Tokens(const Source& source, Effort& effort);

    [[nodiscard]] const Token& next() const { return tokens_[position_]; }
    /// The next token, which must not be the end, and moves past it.
    const Token& take() { return tokens_[position_++]; }
    /// Whether the next token is `sign`; if so, moves past it.
    bool accept(std::string_view sign);

    [[nodiscard]] std::size_t position() const { return position_; }
    void rewind(std::size_t position) { position_ = position; }

    /// Where `token` stands; valid until the next call.
    const Source& at(const Token& token);

    /// Takes a name or a number. Like the next two, throws `InputError` with the likely cause.
    /// Fortran's `2d1` is 20, but is refused if the model `defines` a `d1`.
    const Token& take_value(const std::function<bool(std::string_view)>& defines);
    /// Takes the bracket that closes `open`.
    void close(const Token& open);
    void require_end();

    /// Whether the last token was a comma that could be a decimal one: digits touch it both sides.
    [[nodiscard]] bool after_tight_comma() const;
    /// Whether a blank follows the last token.
    [[nodiscard]] bool after_blank() const;

private:
    [[noreturn]] void reject_next(std::string_view expected);

    const Source& source_;
    Source excerpt_;
    std::vector<Token> tokens_;
    std::size_t position_ = 0;
};

} // namespace trophic::model
