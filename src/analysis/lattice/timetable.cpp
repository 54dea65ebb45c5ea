#include "timetable.hpp"

#include "trophic/analysis/space.hpp"
#include "trophic/model/parser.hpp"

#include <fmt/format.h>

#include <charconv>

namespace trophic::analysis::spatial {
namespace {

std::vector<model::Source> chosen_items(const input::Input& input) {
    const input::Setting* chosen = input.find("lattice.snapshot_at");
    if (chosen == nullptr)
        return {};
    const auto call = model::split_call(chosen->source);
    return call && model::lower_case(call->name.text) == "list" ? call->arguments
                                                                : split_list(chosen->source);
}

/// 1, 2 or 5 times a power of ten, which goes from 200 to 500 times into `span`.
double round_interval(double span) {
    const double most = span / 200;
    const double power = std::pow(10, std::floor(std::log10(most)));
    return power * (most >= 5 * power ? 5 : (most >= 2 * power ? 2 : 1));
}

/// So that 3 times 0.1 is 0.3.
double tidy(double time) {
    const std::string digits = fmt::format("{:.14g}", time);
    std::from_chars(digits.data(), digits.data() + digits.size(), time);
    return time;
}

} // namespace

Timetable::Timetable(input::Input& input, bool continuous) {
    continuous ? lay_out_times(input) : count_generations(input);
    snapshots.insert(snapshots.end(), {0, last_generation});
    snapshots.insert(snapshots.end(), chosen_snapshots.begin(), chosen_snapshots.end());
    std::ranges::sort(snapshots);
    snapshots.erase(std::unique(snapshots.begin(), snapshots.end()), snapshots.end());
}

void Timetable::count_generations(input::Input& input) {
    transient = input.count(input["run.transient"].source);
    last_generation = transient + input.count(input["run.duration"].source);
    if (last_generation > longest_scale)
        throw model::InputError(input["run.duration"].source,
                                fmt::format("a lattice runs for at most {} generations, not {}",
                                            longest_scale, last_generation));
    if (const input::Setting* every = input.find("lattice.snapshot_every")) {
        const std::uint64_t stride = input.count(every->source, 1);
        for (std::uint64_t generation = stride; generation < last_generation; generation += stride)
            snapshots.push_back(generation);
    }
    // One beyond the last generation waits for the run to be extended.
    for (const model::Source& item : chosen_items(input))
        chosen_snapshots.push_back(std::min<std::uint64_t>(input.count(item), last_generation));
}

void Timetable::lay_out_times(input::Input& input) {
    const double settled = input["run.transient"].number;
    const double end = tidy(settled + input["run.duration"].number);
    const double instant = 1e-10 * end;
    double interval = end > 0 ? round_interval(end) : 1;
    std::vector<double> regular;
    if (const input::Setting* setting = input.find("lattice.snapshot_every")) {
        const double every = input.number(setting->source);
        if (!(every > 0) || end / every > longest_scale / 2.0)
            throw model::InputError(
                setting->source,
                fmt::format("snapshot_every must be a time above 0 that gives at most {} snapshots",
                            longest_scale / 2));
        interval = every < end ? every / std::ceil(every / interval * (1 - 1e-9)) : interval;
        while (static_cast<double>(regular.size()) * every < end)
            regular.push_back(static_cast<double>(regular.size()) * every);
    }
    std::vector<double> chosen;
    for (const model::Source& item : chosen_items(input))
        if (const double time = chosen.emplace_back(input.number(item));
            time < 0 || time > end + instant)
            throw model::InputError(
                item, fmt::format("this time lies outside the run, which goes from 0 to {}", end));
    while (static_cast<double>(times.size()) * interval < end - instant)
        times.push_back(tidy(static_cast<double>(times.size()) * interval));
    times.push_back(end);
    const auto place_of = [&](double time) {
        return std::ranges::lower_bound(times, time - instant);
    };
    chosen.push_back(settled);
    for (const double time : chosen)
        if (*place_of(time) > time + instant)
            times.insert(place_of(time), time);
    const auto generation_of = [&](double time) {
        return static_cast<std::uint64_t>(place_of(time) - times.begin());
    };
    transient = generation_of(settled);
    last_generation = times.size() - 1;
    std::ranges::transform(regular, std::back_inserter(snapshots), generation_of);
    std::transform(chosen.begin(), chosen.end() - 1, std::back_inserter(chosen_snapshots),
                   generation_of);
}

std::vector<double> Timetable::labels(std::span<const std::uint64_t> generations) const {
    std::vector<double> all;
    for (const std::uint64_t generation : generations)
        all.push_back(label(generation));
    return all;
}

store::Dataset Timetable::scale() const {
    return times.empty() ? store::counting_scale(unit(), last_generation + 1)
                         : store::scale(unit(), times);
}

} // namespace trophic::analysis::spatial
