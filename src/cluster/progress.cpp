#include "trophic/cluster/progress.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

namespace trophic::cluster {
namespace {

/// Under mpirun a rank writes to a pipe, and what counts is where its parent, mpirun, writes.
bool reaches_terminal() {
    if (isatty(STDERR_FILENO) != 0)
        return true;
    std::error_code fault;
    const std::string parents =
        std::filesystem::read_symlink(fmt::format("/proc/{}/fd/2", getppid()), fault);
    return std::getenv("OMPI_COMM_WORLD_RANK") != nullptr &&
           (parents.starts_with("/dev/pts/") || parents.starts_with("/dev/tty"));
}

/// TROPHIC_PROGRESS_EVERY, in seconds, is for a program that shows the lines of a log as they come.
double interval_asked_for() {
    const char* given = std::getenv("TROPHIC_PROGRESS_EVERY");
    return given != nullptr ? std::strtod(given, nullptr) : 0;
}

} // namespace

Progress::Progress(const World& world, std::string unit, std::uint64_t total, std::uint64_t done)
    : visible_(world.is_master()), on_terminal_(reaches_terminal()), unit_(std::move(unit)),
      total_(total), done_before_(done), interval_(on_terminal_ ? 0.2 : interval_asked_for()),
      next_report_(interval_ > 0 ? 0.5 : 5) {}

Progress::~Progress() {
    if (drawn_)
        std::fputs("\r\033[K", stderr);
}

void Progress::update(std::uint64_t done) {
    const double elapsed = clock_.seconds();
    if (!visible_ || elapsed < next_report_)
        return;
    next_report_ = elapsed + (interval_ > 0 ? interval_ : std::clamp(elapsed / 2, 10.0, 600.0));
    const std::uint64_t all = std::min(done_before_ + done, total_);
    const double share = static_cast<double>(all) / static_cast<double>(total_);
    std::string line =
        fmt::format("{:3.0f}%  {} of {} {}", std::floor(100 * share), all, total_, unit_);
    if (done > 0)
        line +=
            fmt::format(", {} left", format_duration(elapsed * static_cast<double>(total_ - all) /
                                                     static_cast<double>(done)));
    // A log that cannot be written, as on a full disk, is no reason to end the run.
    if (on_terminal_) {
        constexpr std::size_t width = 20;
        const std::string bar(static_cast<std::size_t>(share * width), '#');
        std::fputs(fmt::format("\r[{:.<{}}] {}\033[K", bar, width, line).c_str(), stderr);
        drawn_ = true;
    } else {
        std::fputs((line + "\n").c_str(), stderr);
    }
}

std::string format_duration(double seconds) {
    if (seconds < 10)
        return fmt::format("{:.1f} s", seconds);
    const double whole = std::round(seconds);
    if (whole < 60)
        return fmt::format("{} s", whole);
    if (whole < 3600)
        return fmt::format("{} min {} s", std::floor(whole / 60), std::fmod(whole, 60));
    if (whole < 2 * 86400)
        return fmt::format("{} h {} min", std::floor(whole / 3600),
                           std::floor(std::fmod(whole, 3600) / 60));
    return fmt::format("{:.0f} days", whole / 86400);
}

} // namespace trophic::cluster
