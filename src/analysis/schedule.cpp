#include "trophic/analysis/schedule.hpp"

#include "trophic/analysis/stepping.hpp"

#include <fmt/format.h>

namespace trophic::analysis {

store::Dataset Schedule::scale(model::TimeDomain domain) const {
    solve::Vector times(count);
    for (std::uint64_t k = 0; k < count; ++k)
        times[k] = time(k);
    store::Dataset dataset = store::scale("time", std::move(times));
    dataset.attributes["long_name"] = std::string(domain.time_name());
    return dataset;
}

Schedule read_schedule(const input::Input& input, const std::string& section, double usual,
                       double start_time) {
    using model::InputError;
    constexpr double most_samples = 1e12;
    const auto [transient, duration] = read_span(input);
    const bool flow = !input.model().time().discrete();
    const input::Setting* given = input.find(section + ".sample_every");
    const model::Source& source = (given != nullptr ? *given : input["run.duration"]).source;
    const double every = given != nullptr ? given->number : usual;
    if (!input.model().time().admits(every))
        throw InputError(source, "a map is sampled after a whole number of steps");
    // A duration that is a whole number of intervals but for rounding is sampled at its very end.
    const double ratio = duration / every;
    const bool fits = std::abs(ratio - std::round(ratio)) <= (flow ? 1e-13 * ratio : 0);
    const double intervals = fits ? std::round(ratio) : std::floor(ratio);
    if (intervals < 1)
        throw InputError(source,
                         fmt::format("sample_every is longer than the duration, {}", duration));
    if ((std::abs(start_time) + transient + duration) / every > most_samples &&
        (flow || intervals > most_samples))
        throw InputError(source, fmt::format("samples {:g} apart are too close for a run to {:g}; "
                                             "raise [{}] sample_every",
                                             every, transient + duration, section));
    const double first = start_time + transient;
    return {first, every, first + (fits ? duration : intervals * every),
            static_cast<std::uint64_t>(intervals) + 1};
}

} // namespace trophic::analysis
