#include "question.hpp"

#include "trophic/analysis/stepping.hpp"

#include <fmt/format.h>

namespace trophic::analysis::ensemble {
namespace {

using model::InputError;

constexpr std::uint64_t most_replicates = 4'000'000'000;
/// A cell takes 3.5 kB of a rank's memory.
constexpr double most_cells = 250'000;

double usual_interval(const input::Input& input) {
    const double duration = read_span(input).duration;
    if (!input.model().time().discrete())
        return duration / 100;
    // The longest that leaves at least 100 intervals, unless each step can be had.
    double every = duration <= 1000 ? 1 : std::floor(duration / 100);
    for (const double least = std::ceil(every / 10);
         every > least && std::fmod(duration, every) != 0 && every < 1e6;)
        --every;
    return every;
}

std::size_t read_paths(const input::Input& input, std::uint64_t replicates) {
    constexpr std::uint64_t usual = 5;
    constexpr std::uint64_t most_points = 100;
    const input::Setting* given = input.find("ensemble.paths");
    if (given == nullptr)
        return input.grid().size() <= most_points ? std::min(usual, replicates) : 0;
    if (const std::uint64_t most = std::min(replicates, stochastic::block_size);
        given->count() > most)
        throw InputError(given->source, fmt::format("at most {} paths can be kept; a trajectory "
                                                    "over an axis 'seed' keeps any number",
                                                    most));
    return given->count();
}

} // namespace

Question::Question(input::Input& input)
    : grid(input.grid()), noise(input), variables(input.model().dimension()),
      names(input.model().variable_names()),
      schedule(read_schedule(input, "ensemble", usual_interval(input))),
      replicates(input.count(input["ensemble.replicates"].source, 1)),
      paths(read_paths(input, replicates)) {
    for (const model::Definition& output : input.outputs())
        names.push_back(output.name);
    noise.options.extinction_times = true;
    if (replicates > most_replicates)
        throw InputError(input["ensemble.replicates"].source,
                         fmt::format("an ensemble has at most {} replicates", most_replicates));
    if (static_cast<double>(schedule.count) * static_cast<double>(quantities()) > most_cells) {
        const input::Setting* every = input.find("ensemble.sample_every");
        throw InputError((every != nullptr ? *every : input["run.duration"]).source,
                         fmt::format("{} samples of {} variables and outputs pass the limit of "
                                     "{:.0f} in all; raise [ensemble] sample_every",
                                     schedule.count, quantities(), most_cells));
    }
    require_series_to_cover(input, 0, schedule.last);
    if (!noise.system.is_random())
        input.note(input["run.analysis"].source, "the model has no noise in time, so all the "
                                                 "replicates are the same");
}

std::vector<input::Key> keys() {
    using Type = input::Key::Type;
    // clang-format off
    return {
        {"ensemble", "replicates", Type::count, "1000",
         "How many independent paths are run, at each point."},
        {"ensemble", "sample_every", Type::positive, "",
         "The time (for a map, steps) between samples. By default about a hundredth of `duration`, "
         "and every step of a map that takes at most 1000."},
        {"ensemble", "paths", Type::count, "",
         "How many replicates are stored whole. By default 5, and none on more than 100 points."},
    };
    // clang-format on
}

} // namespace trophic::analysis::ensemble
