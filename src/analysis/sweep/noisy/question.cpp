#include "question.hpp"

#include "../question.hpp"

#include <fmt/format.h>

namespace trophic::analysis::sweep::noisy {
namespace {

using model::InputError;

void refuse_keys_of_attractors(const input::Input& input) {
    for (const std::string key : {"peaks", "strobe", "large"})
        if (const input::Setting* given = input.find("sweep." + key))
            throw InputError(
                given->source,
                fmt::format("a noisy path has no regular peaks, so '{}' has no meaning "
                            "here; leave it out, or set the noise to zero",
                            key));
    for (const std::string key : {"follow", "direction"})
        if (const input::Setting* given = input.find("sweep." + key))
            throw InputError(given->source,
                             "a sweep cannot follow a noisy model; write the parameter as a slow "
                             "function of t, and use analysis = trajectory or ensemble");
}

} // namespace

Question::Question(input::Input& input, std::shared_ptr<Noise> given)
    : grid(input.grid()), noise(std::move(given)), variables(input.model().dimension()),
      names(input.model().variable_names()), exponents(noise->exponents(input, "sweep.exponents")),
      counts_species(!input.model().arrays.empty()), transient(read_span(input).transient),
      end(transient + read_span(input).duration) {
    refuse_keys_of_attractors(input);
    for (const model::Definition& output : input.outputs())
        names.push_back(output.name);
    observed = read_observed(input, names);
    if (const input::Setting* setting = input.find("sweep.lag")) {
        lag = setting->number;
        if (!noise->system.is_flow() && lag != std::floor(lag))
            throw InputError(setting->source, "the lag of a map is a whole number of steps");
        if (lag < 1e-11 * end)
            throw InputError(setting->source,
                             "this lag is lost in rounding beside the length of the run");
    }
    lags = static_cast<std::uint64_t>(std::min((end - transient) / lag * (1 + 1e-12), 1e18));
    if (lags < 2 * stretches)
        throw InputError(input["run.duration"].source,
                         fmt::format("the statistics of a noisy sweep need a duration of at least "
                                     "{} times [sweep] lag, which is {:g}",
                                     2 * stretches, lag));
    require_series_to_cover(input, 0, end);
}

} // namespace trophic::analysis::sweep::noisy
