#include "trophic/stochastic/paths.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

namespace trophic::stochastic {
namespace {

constexpr std::size_t doubles_in_line = 8;
constexpr double operations_in_slice = 1e7;
/// With more steps in a segment, their times could not be told apart.
constexpr double most_steps_in_segment = 1e15;

} // namespace

Paths::Paths(Kernel& kernel, std::size_t count)
    : kernel_(kernel), size_(count), batches_((count + kernel.lanes() - 1) / kernel.lanes()),
      values_(batches_ * kernel.rows() * kernel.lanes() + doubles_in_line),
      first_(doubles_in_line -
             reinterpret_cast<std::uintptr_t>(values_.data()) / sizeof(double) % doubles_in_line) {}

Paths::Paths(Kernel& kernel, std::vector<Origin> origins, std::size_t replicates, Steps steps,
             double time, double horizon)
    : Paths(kernel, origins.size() * replicates) {
    origins_ = std::move(origins);
    const bool starts_differ = std::ranges::any_of(
        kernel.scheme.system.system.initial, [](Expr x) { return x.uses(model::Role::noise); });
    // Lanes that are left over repeat the last path.
    for (std::size_t lane = 0; lane < batches_ * kernel.lanes(); ++lane) {
        const std::size_t path = std::min(lane, size_ - 1);
        const Origin& origin = origins_[path / replicates];
        const model::NoiseStream noise{origin.noise.key, origin.noise.member + path % replicates,
                                       model::NoiseStream::Purpose::initial};
        if (lane == path && (path % replicates == 0 || starts_differ))
            begin(lane, {.parameters = origin.parameters, .time = time, .noise = noise},
                  origin.state);
        else
            for (std::size_t row = 0, from = place(0, lane - 1), to = place(0, lane);
                 row < kernel.rows(); ++row)
                values_[to + row * kernel.lanes()] = values_[from + row * kernel.lanes()];
        (*this)(kernel.key_row(), lane) = std::bit_cast<double>(noise.key);
        (*this)(kernel.key_row() + 1, lane) = static_cast<double>(noise.member);
    }
    restart(steps, time, horizon, origins_[0].state.empty());
}

void Paths::begin(std::size_t path, const model::Bindings& at, std::span<const double> state) {
    const std::size_t n = kernel_.scheme.system.dimension();
    const std::span<const double> values = state.empty() ? kernel_.initial_values(at) : state;
    for (std::size_t i = 0; i < n; ++i)
        (*this)(i, path) = values[i];
    model::Bindings with_state = at;
    with_state.variables = values;
    for (std::size_t row = n; const double value : kernel_.other_rows(with_state))
        (*this)(row++, path) = value;
    if (!state.empty())
        return;
    for (std::size_t row = kernel_.scheme.fault_row;
         const double value : {values[n], values[n + 1], at.time})
        (*this)(row++, path) = value;
}

void Paths::restart(Steps steps, double time, double horizon, bool fires_events) {
    steps_ = steps;
    horizon_ = horizon;
    position = {{time, time, 0}};
    if (fires_events && !kernel_.scheme.each_stop.empty())
        call({.segment = position.segment, .stops = true});
}

double Paths::time() const {
    const auto& [begin, end, steps] = position.segment;
    return position.steps_done == steps ? end
                                        : begin + static_cast<double>(position.steps_done) *
                                                      ((end - begin) / static_cast<double>(steps));
}

void Paths::begin_segment(double goal) {
    const double now = position.segment.end;
    double end = goal;
    double count = goal - now;
    if (kernel_.scheme.system.is_flow()) {
        if (position.next_break <= now + same_instant * std::abs(now))
            position.next_break = kernel_.mesh.next_break(
                origins_.empty() ? std::span<const double>() : origins_[0].parameters, now,
                horizon_);
        if (position.next_break < goal - 0.5 * same_instant * std::abs(goal))
            end = position.next_break;
        // A length that is a whole number of steps but for rounding takes no further one.
        const double rounding = 1e-9 * (end - now) + orbit::rounding_slack * std::abs(end);
        count = std::clamp(std::ceil((end - now - rounding) / steps_.longest), 1.0,
                           most_steps_in_segment);
        count *= steps_.role == Steps::Role::fine ? 2 : 1;
    }
    position.segment = {now, end, static_cast<std::int64_t>(count)};
    position.steps_done = 0;
}

void Paths::call(const Kernel::Call& what) {
    const codegen::FlushSubnormals flush;
    for (std::size_t batch = 0; batch < batches_; ++batch)
        kernel_(&values_[first_ + batch * kernel_.rows() * kernel_.lanes()], what);
}

bool Paths::advance(double goal, std::int64_t most_steps) {
    // A few lanes cost as much as a vector of them.
    const double cost =
        kernel_.cost() * static_cast<double>(std::max<std::size_t>(batches_ * kernel_.lanes(), 8));
    while (position.steps_done < position.segment.steps || position.segment.end < goal) {
        if (work_ >= operations_in_slice || most_steps == 0) {
            work_ = 0;
            return false;
        }
        if (position.steps_done == position.segment.steps)
            begin_segment(goal);
        const std::int64_t first = position.steps_done;
        const std::int64_t count =
            std::min({position.segment.steps - first, most_steps,
                      static_cast<std::int64_t>(operations_in_slice / cost) + 1});
        position.steps_done += count;
        most_steps -= count;
        work_ += cost * static_cast<double>(count);
        call({position.segment, first, first + count, steps_.role == Steps::Role::coarse,
              position.steps_done == position.segment.steps});
    }
    return true;
}

void Paths::sample() {
    if (!kernel_.scheme.each_sample.empty())
        call({.segment = position.segment, .samples = true});
}

void Paths::read(std::size_t row, std::span<double> values) const {
    const std::size_t lanes = kernel_.lanes();
    const double* from = &values_[place(row, 0)];
    for (std::size_t path = 0; path < values.size(); path += lanes, from += kernel_.rows() * lanes)
        std::copy_n(from, std::min(lanes, values.size() - path), &values[path]);
}

void Paths::write(std::size_t row, std::span<const double> values) {
    const std::size_t lanes = kernel_.lanes();
    double* to = &values_[place(row, 0)];
    for (std::size_t path = 0; path < values.size(); path += lanes, to += kernel_.rows() * lanes)
        std::copy_n(&values[path], std::min(lanes, values.size() - path), to);
}

void Paths::fill(std::size_t row, double value) {
    for (std::size_t batch = 0; batch < batches_; ++batch)
        std::fill_n(&values_[place(row, batch * kernel_.lanes())], kernel_.lanes(), value);
}

bool Paths::is_finite(std::size_t path) const {
    for (std::size_t i = 0; i < kernel_.scheme.system.dimension(); ++i)
        if (!std::isfinite((*this)(i, path)))
            return false;
    return true;
}

std::vector<double> Paths::extinction_times(std::size_t path) const {
    std::vector<double> times;
    for (std::size_t i = 0; i < kernel_.scheme.system.dimension(); ++i)
        times.push_back((*this)(kernel_.scheme.first_death_row + i, path));
    std::ranges::replace(times, HUGE_VAL, NAN);
    return times;
}

std::string Paths::complaint(std::size_t path) const {
    const std::size_t row = kernel_.scheme.fault_row;
    const auto code = static_cast<std::size_t>((*this)(row, path));
    return code == 0 ? "" : kernel_.scheme.bad_draws[code - 1].complaint((*this)(row + 1, path));
}

void Paths::require_sound_draws() const {
    const std::size_t row = kernel_.scheme.fault_row;
    for (std::size_t path = 0; path < size_ && !kernel_.scheme.bad_draws.empty(); ++path) {
        const auto code = static_cast<std::size_t>((*this)(row, path));
        if (code == 0)
            continue;
        const std::string& point = origins_[path / (size_ / origins_.size())].place;
        throw model::InputError(kernel_.scheme.bad_draws[code - 1].source,
                                fmt::format("{}replicate {:.0f}, t = {:.10g}: {}",
                                            point.empty() ? "" : "at " + point + ", ",
                                            (*this)(kernel_.key_row() + 1, path),
                                            (*this)(row + 2, path), complaint(path)));
    }
}

} // namespace trophic::stochastic
