#include "trophic/cluster/world.hpp"
#include "trophic/model/source.hpp"
#include "verbs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <thread>

namespace trophic::cli {
namespace {

Verb find_verb(const std::string& name) {
    const auto verb = std::ranges::find(verbs(), name, &Verb::name);
    if (verb != verbs().end())
        return *verb;
    std::vector<std::string> names;
    for (const Verb& known : verbs())
        names.push_back(known.name);
    throw model::InputError(fmt::format("unknown command '{}'{}", name,
                                        name.ends_with(".ini") || name.ends_with(".ode")
                                            ? fmt::format("; did you mean 'run {}'?", name)
                                            : model::suggestion(name, names)));
}

int dispatch(std::span<const std::string> words, bool aloud) {
    if (words.empty())
        throw model::InputError("no command; see 'trophic help'");
    if (words[0] == "--version") {
        fmt::print("{}", aloud ? "trophic " TROPHIC_VERSION "\n" : "");
        return complete;
    }
    const Verb verb = find_verb(words[0] == "--help" || words[0] == "-h" ? "help" : words[0]);
    const input::CommandLine line = input::read_command_line(words.subspan(1), verb.flags);
    if (line.help)
        return aloud ? help({.subject = verb.name}) : complete;
    if (line.subject.empty() && !verb.subject.starts_with('['))
        throw model::InputError(fmt::format("usage: trophic {0} {1}; see 'trophic {0} --help'",
                                            verb.name, verb.subject));
    return aloud || verb.on_all_ranks ? verb.perform(line) : complete;
}

} // namespace

std::span<const Verb> verbs() {
    // clang-format off
    static const std::vector<Verb> all{
        {"new", "[NAME]", {"output", "force"},
         "list the shipped inputs, or write a copy of one to edit", new_input},
        {"run", "INPUT", {"output", "force", "resume", "wall-time", "as", "settings"},
         "compute, alone or under mpirun or srun, into one HDF5 file", run, true},
        {"resume", "FILE.h5", {"wall-time", "settings"},
         "continue a run that was stopped or killed, on any number of ranks", resume, true},
        {"check", "INPUT", {"settings"},
         "validate an input, and estimate time, memory and file size", check},
        {"show", "FILE.h5", {"json"}, "summarise a result", show},
        {"export", "FILE.h5", {"output"}, "write a result as tidy CSV", export_table},
        {"plot", "FILE.h5", {"output", "overlay", "json", "pictures"},
         "draw a result as PNG, PDF or SVG", plot},
        {"derive", "INPUT", {"json", "latex", "output", "force", "wall-time", "settings"},
         "give the Jacobian, equilibria and scaled model as formulas", derive},
        {"doctor", "[FOLDER]", {"json", "wall-time"},
         "check this installation and its MPI, alone or under a launcher", doctor, true},
        {"help", "[SECTION]", {"markdown"}, "describe a command, or a section of the input", help},
    };
    // clang-format on
    return all;
}

int report_failure(bool aloud) {
    const auto report = [&](const char* message, Status status) {
        if (aloud)
            std::fputs(fmt::format("trophic: {}\n", message).c_str(), stderr);
        return status;
    };
    try {
        throw;
    } catch (const cluster::SharedFailure& failure) {
        return report(failure.what(), failure.bad_input ? bad_input : failed);
    } catch (const std::invalid_argument& error) {
        return report(error.what(), bad_input);
    } catch (const std::bad_alloc&) {
        return report("out of memory", failed);
    } catch (const std::exception& error) {
        return report(error.what(), failed);
    }
}

std::filesystem::path output_path(const input::CommandLine& line,
                                  const std::filesystem::path& fallback) {
    std::filesystem::path path = line.output.value_or(fallback);
    std::error_code absent;
    if (std::filesystem::equivalent(path, line.subject, absent))
        throw model::InputError(
            fmt::format("cannot write '{}': it is the file being read", path.string()));
    if (!path.has_filename() || std::filesystem::is_directory(path, absent))
        throw model::InputError(fmt::format("cannot write '{}': it is a folder", path.string()));
    return path;
}

int execute(std::span<const std::string> words) {
    const bool aloud = cluster::launcher_rank() == 0;
    try {
        const int status = dispatch(words, aloud);
        if (std::fflush(stdout) != 0)
            throw std::system_error(errno, std::generic_category(), "cannot write the output");
        return status;
    } catch (...) {
        // The first rank to fail ends the job, so the silent ones leave the first time to speak.
        if (!aloud)
            std::this_thread::sleep_for(std::chrono::seconds(1));
        return report_failure(aloud);
    }
}

} // namespace trophic::cli
