#include "options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace trophic::input::ode {
namespace {

using model::InputError;
using model::Source;

constexpr std::string_view fixed_step_methods = "demraby";
/// These give a sample every `dt`, whatever `nout` says.
constexpr std::string_view adaptive_methods = "gqsc582";

} // namespace

Options::Options(const Source& place)
    : total_{20, place}, step_{0.05, place}, steps_per_sample_{1, place}, start_{0, place},
      first_recorded_{0, place}, method_source_(place) {}

void Options::read(const Source& list) {
    for (const auto& [key, value] : read_assignments(list)) {
        // XPPAUT knows an option by its beginning, so `transient` is `trans`.
        const std::string name = model::lower_case(key.text);
        if (name.starts_with("meth"))
            read_method(value);
        if (name.starts_with("poimap") && value.text.find_first_of("sSmMpP") == 0)
            throw unsupported(key, "XPPAUT's Poincare maps (poimap); use [trajectory] section");
        if (name.starts_with("dtmin") || name.starts_with("dtmax"))
            continue;
        for (const auto& [beginning, number] : {std::pair{"total", &total_},
                                                {"dt", &step_},
                                                {"nout", &steps_per_sample_},
                                                {"njmp", &steps_per_sample_},
                                                {"t0", &start_},
                                                {"trans", &first_recorded_}})
            if (name.starts_with(beginning))
                *number = {plain_number(value), value};
    }
}

void Options::read_method(const Source& value) {
    method_ = model::lower_case(value.text)[0];
    method_source_ = value;
    if (method_ == 'v')
        throw unsupported(value, "integral equations (meth=volterra)");
    if (fixed_step_methods.find(method_) == std::string_view::npos &&
        adaptive_methods.find(method_) == std::string_view::npos)
        throw InputError(value, fmt::format("XPPAUT has no method '{:.40}'", value.text));
}

std::string Options::each_step() const {
    return fmt::format("every({}, {})", step_.value, start_.value);
}

std::vector<Entry> Options::entries(bool uses_time) const {
    const bool is_map = this->is_map();
    const bool adaptive = !is_map && adaptive_methods.find(method_) != std::string_view::npos;
    const double step = is_map ? 1 : step_.value;
    const double stride = adaptive ? 1 : std::floor(steps_per_sample_.value);
    if (step < 0)
        throw unsupported(step_.source, "running backwards in time (a negative dt)");
    for (const auto& [value, source] :
         {total_, Number{step, step_.source}, Number{stride, steps_per_sample_.source}})
        if (value <= 0)
            throw InputError(source, "total, dt and nout must be above 0");

    // XPPAUT takes the steps that fit into `total` with a tenth of one to spare, goes on to the
    // next sample, and keeps the samples from the time `trans` on.
    const double every = stride * step;
    const double last = std::max(1.0, std::ceil(std::floor(total_.value / step + 0.1) / stride));
    if (!std::isfinite(last * every))
        throw InputError(total_.source, "total, dt and nout are too far apart");
    const double wait = first_recorded_.value > 0 ? first_recorded_.value - start_.value : 0;
    const double skipped = std::max(0.0, std::ceil(wait / every - 1e-9));
    if (skipped > last)
        throw InputError(first_recorded_.source, "trans lies beyond total, so nothing is recorded");
    const double first = std::min(skipped, last - 1); // a trajectory has two samples at least

    std::vector<Entry> all;
    const auto add = [&](const char* section, const char* key, const Source& place, auto value) {
        all.push_back(
            make_entry(section, reworded(place, key), reworded(place, fmt::to_string(value))));
    };
    // Fifteen digits give 0.3 for 3 * 0.1.
    const auto time = [&](double samples) { return fmt::format("{:.15g}", samples * every); };
    add("model", "kind", method_source_, is_map ? "map" : "flow");
    add("run", "analysis", total_.source, "trajectory");
    add("run", "transient", first_recorded_.source, time(first));
    add("run", "duration", total_.source, time(last - first));
    add("trajectory", "sample_every", step_.source, time(1));
    if (start_.value != 0)
        add("trajectory", "start_time", start_.source, start_.value);
    const bool is_ours = method_ == 'e' || method_ == 'r';
    if (!is_map && is_ours)
        add("solver", "method", method_source_, method_ == 'e' ? "euler" : "rk4");
    // A longer step than XPPAUT's could pass over a brief stimulus.
    if (!is_map && (is_ours || uses_time))
        add("solver", "step", step_.source, step);
    return all;
}

} // namespace trophic::input::ode
