#pragma once

#include "trophic/cli/cli.hpp"
#include "trophic/input/command_line.hpp"

#include <vector>

namespace trophic::cli {

struct Verb {
    std::string name;
    std::string subject; ///< as the usage line shows it; in brackets if it may be left out
    std::vector<std::string> flags;
    std::string purpose;
    int (*perform)(const input::CommandLine&);
    bool on_all_ranks = false;
};

std::span<const Verb> verbs();

int new_input(const input::CommandLine& line);
int run(const input::CommandLine& line);
int resume(const input::CommandLine& line);
int check(const input::CommandLine& line);
int show(const input::CommandLine& line);
int export_table(const input::CommandLine& line);
int plot(const input::CommandLine& line);
int derive(const input::CommandLine& line);
int doctor(const input::CommandLine& line);
int help(const input::CommandLine& line);

/// Prints the exception in flight, if `aloud`, and returns its exit status.
int report_failure(bool aloud);

/// The file that `-o` names, or else `fallback`. Refuses to write over the command's own subject.
std::filesystem::path output_path(const input::CommandLine& line,
                                  const std::filesystem::path& fallback);

} // namespace trophic::cli
