#include "observer.hpp"

namespace trophic::analysis::sweep::noisy {

using model::Expr;
using model::Op;
using model::variable;
using stochastic::Growth;
using stochastic::Update;

Observer::Observer(const Question& question) : question_(question), kernel_(make_kernel()) {}

stochastic::Kernel Observer::make_kernel() {
    const stochastic::NoisySystem& system = question_.noise->system;
    stochastic::Scheme::Options options = question_.noise->options;
    options.tangents = question_.exponents;
    options.extinction_times = !system.mortal.empty();
    stochastic::Scheme scheme(system, options);
    first_growth_row_ = scheme.add_gram_schmidt();
    first_row_ = scheme.add_rows(question_.names.size() * rows);
    std::vector<Expr> quantities;
    for (std::size_t i = 0; i < system.dimension(); ++i)
        quantities.push_back(variable(i));
    quantities.insert(quantities.end(), system.outputs.begin(), system.outputs.end());

    // A flow's means are by the trapezoidal rule. A map's count the state at each step's start.
    const Expr weight = system.is_flow() ? 0.5 * stochastic::step_size() : 1;
    Update before = scheme.observing();
    add_over_time(before, quantities, weight);
    if (question_.lag_is_step())
        add_over_samples(before, quantities);
    scheme.add(scheme.each_step, before);
    std::rotate(scheme.each_step.begin(), scheme.each_step.end() - 1, scheme.each_step.end());
    if (system.is_flow()) {
        Update after = scheme.observing(Update::Instant::end);
        add_over_time(after, quantities, weight);
        scheme.add(scheme.each_step, after);
    }
    Update sample = scheme.observing();
    add_over_samples(sample, quantities);
    scheme.add(scheme.each_sample, sample);

    using Width = stochastic::Kernel::Width;
    const bool lone = question_.grid.size() < 3 || stochastic::Mesh(system).varies();
    return {std::move(scheme), lone ? Width::lone : Width::wide};
}

void Observer::add_over_time(Update& update, std::span<const Expr> quantities, Expr weight) const {
    for (std::size_t q = 0; q < quantities.size(); ++q) {
        const auto held = [&](Row which) { return variable(row(q, which)); };
        const Expr offset = quantities[q] - held(reference);
        update.set(row(q, low), apply(Op::min, quantities[q], held(low)));
        update.set(row(q, high), apply(Op::max, quantities[q], held(high)));
        update.set(row(q, first), held(first) + weight * offset);
        update.set(row(q, second), held(second) + weight * offset * offset);
    }
}

void Observer::add_over_samples(Update& update, std::span<const Expr> quantities) const {
    for (std::size_t q = 0; q < quantities.size(); ++q) {
        const auto held = [&](Row which) { return variable(row(q, which)); };
        const Expr offset = quantities[q] - held(reference);
        const Expr change = quantities[q] - held(previous);
        update.set(row(q, previous), quantities[q]);
        update.set(row(q, sample_first), held(sample_first) + offset);
        update.set(row(q, sample_second), held(sample_second) + offset * offset);
        update.set(row(q, squared_change), held(squared_change) + change * change);
    }
}

void Observer::clear_sums(stochastic::Paths& paths) const {
    for (std::size_t q = 0; q < question_.names.size(); ++q)
        for (std::size_t which = first; which < rows; ++which)
            paths.fill(row(q, which), 0);
    Growth::clear(paths, first_growth_row_, question_.exponents);
}

void Observer::begin_observing(stochastic::Paths& paths, std::span<Series> series) const {
    paths.sample();
    for (std::size_t path = 0; path < series.size(); ++path) {
        series[path].moments.resize(question_.names.size());
        series[path].growth_rates.resize(question_.exponents);
        for (std::size_t q = 0; q < question_.names.size(); ++q) {
            const double value = paths(row(q, previous), path);
            series[path].reference.push_back(value);
            for (const Row which : {reference, low, high})
                paths(row(q, which), path) = value;
        }
    }
}

void Observer::end_stretch(const stochastic::Paths& paths, std::size_t path, std::size_t stretch,
                           Series& series) const {
    const std::uint64_t lags_before = question_.lags_before(stretch);
    const auto samples = static_cast<double>(question_.lags_before(stretch + 1) - lags_before);
    const double changes = samples - (question_.lag_is_step() && stretch == 0 ? 1 : 0);
    const double length = paths.time() - question_.time(lags_before);
    series.weights.push_back(length / (question_.end - question_.transient));
    series.range.clear();
    for (std::size_t q = 0; q < question_.names.size(); ++q) {
        const auto held = [&](Row which) { return paths(row(q, which), path); };
        series.range.push_back({held(low), held(high)});
        series.moments[q].push_back({held(first) / length, held(second) / length,
                                     held(sample_first) / samples, held(sample_second) / samples,
                                     held(squared_change) / changes,
                                     q < question_.variables ? paths(q, path) : held(previous)});
    }
    for (std::size_t j = 0; j < question_.exponents; ++j)
        series.growth_rates[j].push_back(Growth::logarithm(paths, first_growth_row_, j, path) /
                                         length);
}

stochastic::Task<std::vector<Series>> Observer::observe(stochastic::Job& job,
                                                        std::vector<stochastic::Origin> origins,
                                                        stochastic::Steps steps) {
    stochastic::Paths paths(kernel_, std::move(origins), 1, steps, 0, question_.end);
    std::vector<Series> series(paths.size());
    while (!paths.advance(question_.transient)) {
        paths.require_sound_draws();
        co_await job.pause();
    }
    begin_observing(paths, series);
    for (std::size_t stretch = 0; stretch < Question::stretches; ++stretch) {
        clear_sums(paths);
        const std::uint64_t last = question_.lags_before(stretch + 1);
        const std::uint64_t from =
            question_.lag_is_step() ? last : question_.lags_before(stretch) + 1;
        // Less than a lag may be left after the last sample.
        for (std::uint64_t k = from; k <= last + (stretch + 1 == Question::stretches ? 1 : 0);
             ++k) {
            while (!paths.advance(question_.time(k))) {
                paths.require_sound_draws();
                co_await job.pause();
            }
            if (k <= last && !question_.lag_is_step())
                paths.sample();
        }
        for (std::size_t path = 0; path < series.size(); ++path)
            end_stretch(paths, path, stretch, series[path]);
    }
    paths.require_sound_draws();
    for (std::size_t path = 0; path < series.size(); ++path) {
        series[path].finite = paths.is_finite(path);
        series[path].held = paths(kernel_.scheme.held_row, path) != 0;
        if (!question_.noise->system.mortal.empty())
            series[path].extinction_times = paths.extinction_times(path);
    }
    co_return series;
}

} // namespace trophic::analysis::sweep::noisy
