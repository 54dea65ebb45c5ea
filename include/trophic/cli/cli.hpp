#pragma once

#include <span>
#include <string>

namespace trophic::cli {

enum Status : int { complete = 0, failed = 1, bad_input = 2, stopped = 75 };

/// Does what the words after the program's name ask, and returns the exit status.
int execute(std::span<const std::string> words);

} // namespace trophic::cli
