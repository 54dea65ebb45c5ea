#pragma once

#include "trophic/cluster/pacer.hpp"

namespace trophic::cluster {

/// Shows on standard error how far the work is: a bar on a terminal, a line now and then in a log.
/// Only the master's has any effect.
class Progress {
public:
    /// `unit` is plural, as in "points". `done` is what earlier runs did.
    Progress(const World& world, std::string unit, std::uint64_t total, std::uint64_t done = 0);
    ~Progress();
    Progress(const Progress&) = delete;
    Progress& operator=(const Progress&) = delete;

    /// `done` counts this run's work alone.
    void update(std::uint64_t done);

private:
    bool visible_;
    bool on_terminal_;
    bool drawn_ = false;
    std::string unit_;
    std::uint64_t total_;
    std::uint64_t done_before_;
    Stopwatch clock_;
    double interval_; ///< between reports; 0 if that is to lengthen with the run
    double next_report_;
};

/// "0.3 s", "12 min 5 s", "3 h 20 min" or "6 days".
std::string format_duration(double seconds);

} // namespace trophic::cluster
