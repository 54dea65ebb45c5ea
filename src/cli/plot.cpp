#include "installation.hpp"
#include "study.hpp"
#include "trophic/analysis/runs.hpp"
#include "verbs.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

namespace trophic::cli {
namespace {

/// What the Python package returns when a module that it needs is missing.
constexpr int modules_missing = 3;

/// The first python3 on the PATH often does not see the modules of the system's packages.
std::vector<std::string> interpreters() {
    if (const char* chosen = std::getenv("TROPHIC_PYTHON"))
        return {chosen};
    return {"/usr/bin/python3", "python3"};
}

/// Runs a program, with no shell, on `request` as its standard input. Nothing if it cannot start.
std::optional<int> run_program(std::vector<std::string> words, const std::string& request) {
    const std::unique_ptr<std::FILE, int (*)(std::FILE*)> feed(std::tmpfile(), std::fclose);
    if (!feed || std::fputs(request.c_str(), feed.get()) < 0 ||
        std::fseek(feed.get(), 0, SEEK_SET) != 0)
        throw std::system_error(errno, std::generic_category(), "cannot write a temporary file");
    std::vector<char*> arguments;
    arguments.reserve(words.size() + 1);
    for (std::string& word : words)
        arguments.push_back(word.data());
    arguments.push_back(nullptr);

    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, fileno(feed.get()), STDIN_FILENO);
    pid_t child = 0;
    const int fault =
        posix_spawnp(&child, arguments[0], &actions, nullptr, arguments.data(), environ);
    posix_spawn_file_actions_destroy(&actions);
    int status = 0;
    if (fault != 0 || waitpid(child, &status, 0) < 0)
        return {};
    return WIFEXITED(status) ? WEXITSTATUS(status) : failed;
}

analysis::Json drawing_request(const Study& study, const store::Reader& file) {
    return {{"summary", study.summarise(file)}, {"notes", study.analysis().annotate(file)}};
}

/// Whether two inputs have the same equations, when the first one's axes are left free in both.
bool same_equations(const input::Input& gridded, const input::Input& other) {
    const auto equations = [&](const model::Model& model) {
        std::vector<model::Symbol> free;
        for (const input::Axis& axis : gridded.grid().axes)
            for (std::size_t k = 0; k < model.parameters.size(); ++k)
                if (model.parameters[k].name == axis.name)
                    free.push_back({model::Role::parameter, k});
        return model::System(model, free).equations;
    };
    return equations(gridded.model()) == equations(other.model());
}

} // namespace

int plot(const input::CommandLine& line) {
    const store::Reader file(line.subject);
    const auto picture =
        output_path(line, std::filesystem::path(line.subject).replace_extension(".png"));
    const Study study(file);
    analysis::Json request = drawing_request(study, file);
    std::vector<std::string> arguments{installed("trophic_plot") / "__main__.py", line.subject,
                                       picture};
    if (line.overlay) {
        const store::Reader curves(*line.overlay);
        const Study continuation(curves);
        if (continuation.name() != "continuation")
            throw model::InputError(fmt::format("--overlay takes a continuation, and '{}' holds "
                                                "analysis = {}",
                                                line.overlay->string(), continuation.name()));
        if (!same_equations(study.input(), continuation.input()))
            fmt::print(stderr, "trophic: the two results differ in their equations or in a "
                               "parameter, so the curves need not fit\n");
        request["overlay"] = drawing_request(continuation, curves);
        arguments.push_back(*line.overlay);
    }
    for (const std::string& python : interpreters()) {
        std::vector<std::string> words{python, "-B"};
        words.insert(words.end(), arguments.begin(), arguments.end());
        const std::optional<int> status = run_program(words, request.dump());
        if (status == complete)
            fmt::print("{}\n", picture.string());
        if (status && status != modules_missing)
            return *status;
    }
    throw std::runtime_error(
        "pictures need Python 3 with h5py and Matplotlib: install python3-h5py "
        "and python3-matplotlib, or set TROPHIC_PYTHON to a Python that has them");
}

} // namespace trophic::cli
