#include "trophic/model/limits.hpp"

#include <fmt/format.h>

namespace trophic::model {

void Effort::spend(std::size_t terms, const Source& where) {
    terms_ += terms;
    if (terms_ > limits::terms)
        throw InputError(where, fmt::format("the model is too large: written out, its formulas "
                                            "pass the limit of {} names, numbers and signs",
                                            limits::terms));
}

Effort::Level::Level(Effort& effort, const Source& where) : effort_(effort) {
    if (effort.depth_ == limits::nesting)
        throw InputError(where, fmt::format("brackets and definitions are nested deeper than the "
                                            "limit of {}",
                                            limits::nesting));
    ++effort.depth_;
}

} // namespace trophic::model
