#include "sample_source.hpp"

namespace trophic::analysis::trajectory {

SampleSource::SampleSource(const Schedule& schedule, std::size_t values, std::size_t events,
                           Place place)
    : logs(1 + events), schedule_(schedule), place_(std::move(place)), values_(values) {
    place_.entries.resize(logs.size());
}

bool SampleSource::full() const {
    std::size_t held = samples.size();
    for (const std::vector<double>& log : logs)
        held += log.size();
    return !holds_all_ && held >= 1U << 19U;
}

void SampleSource::trace(double seconds, bool holds_all) {
    holds_all_ = holds_all;
    if (place_.ending == Ending::pending)
        advance(seconds);
    while (place_.ending != Ending::pending && !done() && !full())
        add_blank_sample();
}

void SampleSource::add_blank_sample() {
    samples.push_back(schedule_.time(place_.samples++));
    samples.insert(samples.end(), values_, NAN);
}

void SampleSource::log_event(std::size_t event, double time, std::size_t count) {
    logs[1 + event].insert(logs[1 + event].end(), count, time);
    place_.entries[1 + event] += count;
}

} // namespace trophic::analysis::trajectory
