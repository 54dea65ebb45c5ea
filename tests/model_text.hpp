#pragma once

#include "trophic/input/names.hpp"

namespace trophic::testing {

/// The model of an input's text.
inline model::Model model_of(std::string_view text) {
    return input::Names(input::Document::parse(text, "test.ini")).model();
}

} // namespace trophic::testing
