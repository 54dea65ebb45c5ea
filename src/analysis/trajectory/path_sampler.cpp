#include "path_sampler.hpp"

#include "trophic/cluster/pacer.hpp"

namespace trophic::analysis::trajectory {
namespace {

using stochastic::Growth;
using stochastic::Halving;

/// `Place::state` has the time, the step (0 until it is known), how it was chosen, and the five
/// numbers of a `Paths::Position`. The rows of the scheme follow.
constexpr std::size_t first_stored_row = 8;

/// The step of a longer run is chosen on its beginning.
constexpr std::int64_t most_pilot_steps = 1 << 17;

} // namespace

PathKernels::PathKernels(const Question& asked)
    : question(asked), path(path_scheme(), stochastic::Kernel::Width::lone),
      pilot({asked.noise->system, asked.noise->options}, stochastic::Kernel::Width::wide) {}

stochastic::Scheme PathKernels::path_scheme() {
    const stochastic::NoisySystem& system = question.noise->system;
    stochastic::Scheme scheme(system, {.euler = question.noise->options.euler,
                                       .tangents = question.exponents,
                                       .extinction_times = !system.mortal.empty(),
                                       .event_counts = question.grid.axes.empty()});
    first_growth_row = scheme.add_gram_schmidt();
    first_output_row = scheme.add_rows(system.outputs.size());
    stochastic::Update outputs = scheme.observing();
    for (std::size_t k = 0; k < system.outputs.size(); ++k)
        outputs.set(first_output_row + k, system.outputs[k]);
    scheme.add(scheme.each_sample, outputs);
    return scheme;
}

std::size_t PathSampler::state_size(const Question& question) {
    return first_stored_row + PathKernels(question).path.key_row();
}

PathSampler::PathSampler(std::shared_ptr<PathKernels> kernels, std::uint64_t point, bool twin,
                         Place place)
    : SampleSource(kernels->question.schedule,
                   kernels->question.variables.size() +
                       (twin ? 0 : kernels->question.outputs.size() + kernels->question.exponents),
                   twin || !kernels->question.grid.axes.empty() ? 0
                                                                : kernels->question.events.size(),
                   std::move(place)),
      kernels_(std::move(kernels)), question_(kernels_->question), twin_(twin),
      origin_(question_.noise->origin(point)),
      halving_(question_.noise->halving(origin_, question_.start_time, schedule_.every)),
      pilot_(small_pilot(question_.noise->system, origin_,
                         {question_.start_time, schedule_.last, most_pilot_steps}, halving_.step,
                         question_.noise->tolerance)),
      fired_(logs.size() - 1) {
    if (!place_.state.empty() && place_.state[1] > 0) {
        restore_state();
        return;
    }
    place_.state = {question_.start_time};
    search_.begin(find_step(search_, kernels_->pilot, pilot_, halving_));
}

void PathSampler::restore_state() {
    const solve::Vector& held = place_.state;
    halving_ = {held[1], static_cast<Halving::State>(held[2])};
    path_.emplace(kernels_->path, std::vector{origin_}, 1, stochastic::Steps{halving_.step},
                  question_.start_time, schedule_.last);
    path_->position = {{held[3], held[4], static_cast<std::int64_t>(held[5])},
                       static_cast<std::int64_t>(held[6]),
                       held[7]};
    for (std::size_t row = 0; row < kernels_->path.key_row(); ++row)
        (*path_)(row, 0) = held[first_stored_row + row];
    for (std::size_t e = 0; e < fired_.size(); ++e)
        fired_[e] = (*path_)(kernels_->path.scheme.first_count_row + e, 0);
}

void PathSampler::save_state() {
    const auto& [segment, steps_done, next_break] = path_->position;
    place_.state = {path_->time(),
                    halving_.step,
                    static_cast<double>(halving_.state),
                    segment.begin,
                    segment.end,
                    static_cast<double>(segment.steps),
                    static_cast<double>(steps_done),
                    next_break};
    for (std::size_t row = 0; row < kernels_->path.key_row(); ++row)
        place_.state.push_back((*path_)(row, 0));
}

solve::Vector PathSampler::extinction_times() const {
    return path_->extinction_times(0);
}

solve::Vector PathSampler::step_values() const {
    return question_.noise->step_values((*path_)(kernels_->path.scheme.held_row, 0), halving_);
}

void PathSampler::advance(double seconds) {
    const cluster::Stopwatch clock;
    search_.run(seconds);
    if (search_.is_running())
        return;
    if (!path_) {
        path_.emplace(kernels_->path, std::vector{origin_}, 1, stochastic::Steps{halving_.step},
                      question_.start_time, schedule_.last);
        log_events();
    }
    for (bool goes_on = true; goes_on && place_.ending == Ending::pending;) {
        const bool there =
            path_->advance(schedule_.time(place_.samples), fired_.empty() ? INT64_MAX : 1);
        log_events();
        if (there)
            take_sample();
        path_->require_sound_draws();
        // The clock costs as much as a step.
        goes_on = (there && place_.samples % 64 != 0) || (clock.seconds() < seconds && !full());
    }
    save_state();
}

void PathSampler::log_events() {
    for (std::size_t e = 0; e < fired_.size(); ++e) {
        const double count = (*path_)(kernels_->path.scheme.first_count_row + e, 0);
        const double more = count - std::exchange(fired_[e], count);
        if (more > 0 && path_->time() >= schedule_.first)
            log_event(e, path_->time(), static_cast<std::size_t>(more));
    }
}

void PathSampler::take_sample() {
    stochastic::Paths& path = *path_;
    if (!path.is_finite(0)) {
        place_.ending = Ending::diverged;
        return;
    }
    if (place_.samples == 0)
        Growth::clear(path, kernels_->first_growth_row, question_.exponents);
    samples.push_back(schedule_.time(place_.samples));
    for (std::size_t i = 0; i < question_.variables.size(); ++i) {
        if (twin_ && place_.samples == 0)
            path(i, 0) = question_.beside(path(i, 0));
        samples.push_back(path(i, 0));
    }
    if (!twin_) {
        // One NaN for all, whatever made it.
        const auto put = [&](double value) { samples.push_back(std::isnan(value) ? NAN : value); };
        path.sample();
        for (std::size_t k = 0; k < question_.outputs.size(); ++k)
            put(path(kernels_->first_output_row + k, 0));
        for (std::size_t j = 0; j < question_.exponents; ++j)
            put(Growth::logarithm(path, kernels_->first_growth_row, j, 0) /
                (path.time() - schedule_.first));
    }
    ++place_.samples;
    if (done())
        place_.ending = Ending::finished;
}

} // namespace trophic::analysis::trajectory
