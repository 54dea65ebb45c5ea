#include "python.hpp"

#include "installation.hpp"
#include "trophic/cli/cli.hpp"

#include <nlohmann/json.hpp>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <optional>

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

} // namespace

int run_python(const std::string& task, const nlohmann::ordered_json& request,
               const std::string& needs, const std::vector<std::string>& paths) {
    const std::string text =
        request.dump(-1, ' ', false, nlohmann::ordered_json::error_handler_t::replace);
    for (const std::string& python : interpreters()) {
        std::vector<std::string> words{python, "-B", python_package() / "__main__.py", task};
        words.insert(words.end(), paths.begin(), paths.end());
        const std::optional<int> status = run_program(words, text);
        if (status && status != modules_missing)
            return *status;
    }
    throw std::runtime_error(needs + ", or set TROPHIC_PYTHON to a Python that has what is needed");
}

} // namespace trophic::cli
