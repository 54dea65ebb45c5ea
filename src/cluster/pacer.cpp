#include "trophic/cluster/pacer.hpp"

#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <system_error>

namespace trophic::cluster {
namespace {

volatile std::sig_atomic_t stop_signalled = 0;

void note_stop_signal(int /*signal*/) {
    stop_signalled = 1;
}

} // namespace

bool profiling() {
    return std::getenv("TROPHIC_PROFILE") != nullptr;
}

void catch_stop_signals() {
    struct sigaction action {};
    action.sa_handler = note_stop_signal;
    action.sa_flags = SA_RESTART;
    for (const int signal : {SIGUSR1, SIGTERM, SIGINT})
        if (sigaction(signal, &action, nullptr) != 0)
            throw std::system_error(errno, std::generic_category(), "sigaction");
}

Pacer::Pacer(double checkpoint_every, std::optional<double> wall_time, Stopwatch since_launch)
    : checkpoint_every_(checkpoint_every), wall_time_(wall_time), since_launch_(since_launch) {}

Pacer::Cue Pacer::cue() const {
    if (stop_signalled != 0 || (wall_time_ && since_launch_.seconds() >= *wall_time_))
        return Cue::stop;
    return since_checkpoint_.seconds() >= checkpoint_every_ ? Cue::checkpoint : Cue::carry_on;
}

Pacer::Cue Pacer::agreed_cue(const World& world) const {
    return static_cast<Cue>(world.max(static_cast<std::uint64_t>(cue())));
}

} // namespace trophic::cluster
