#include "shooting.hpp"

#include "rest.hpp"
#include "swings.hpp"

namespace trophic::attractor {

constexpr int most_laps = 8;

/// The change of start and time that should close a lap.
struct Correction {
    solve::Vector start;
    double time = 0;
};

namespace {

/// Solves (M - I) dx + f dT = start - end in the lap's frame. For an unforced flow, dx has no
/// component along the first vector, and dT takes its place.
Correction newton_correction(const Lap& lap, bool drifts) {
    const std::size_t n = lap.start.size();
    solve::Vector gap(n);
    for (std::size_t i = 0; i < n; ++i)
        gap[i] = lap.start[i] - lap.end[i];
    solve::Matrix a = lap.rotation * lap.stretch.plain();
    solve::Vector b(n);
    for (std::size_t i = 0; i < n; ++i) {
        a(i, i) -= 1;
        b[i] = solve::dot(lap.frame.column(i), gap);
        if (drifts)
            a(i, 0) = solve::dot(lap.frame.column(i), lap.end_rate);
    }
    solve::Lu(a).solve(b);
    Correction correction{solve::Vector(n), drifts ? std::exchange(b[0], 0) : 0};
    for (std::size_t j = 0; j < n; ++j)
        for (std::size_t i = 0; i < n; ++i)
            correction.start[i] += lap.frame(i, j) * b[j];
    return correction;
}

} // namespace

/// One search, from one start and one guess of the time.
class Search {
public:
    Search(const orbit::Dynamics& dynamics, Course& course)
        : dynamics_(dynamics), course_(course), scales_(course.scales), n_(dynamics.dimension()),
          drifts_(drifts_along(dynamics)), noise_(noise_of(dynamics)), dying_(n_) {}

    orbit::Task<Shot> run(orbit::Helm& helm, solve::Vector start, double time, bool closed_before);

private:
    void measure(const Lap& lap);
    void find_the_dying(const Lap& lap);
    [[nodiscard]] double log_growth(const Lap& lap, std::size_t i) const;
    [[nodiscard]] double margin_of(const Lap& lap) const { return 100 * noise_ + lap.doubt; }
    [[nodiscard]] Stability stability_of(const Lap& lap) const;
    [[nodiscard]] bool draws_in(const Lap& last, const Multiplier& first) const;
    [[nodiscard]] bool follow_correction(const Lap& lap, solve::Vector& start, double& time);
    [[nodiscard]] Fate fate_of(const Lap& lap, double time) const;

    const orbit::Dynamics& dynamics_;
    Course& course_;
    const Scales& scales_;
    std::size_t n_;
    bool drifts_;
    double noise_;
    /// For a population that is dying out, its logarithmic growth on the first lap; else 0.
    solve::Vector dying_;
    double moved_ = 0; ///< how far Newton's method has come, in the lookout's distances

    // Of the latest lap.
    Correction correction_;
    double slip_ = 0;      ///< the time by which it is too short, as far as its ends show
    double gap_ = 0;       ///< how far it is from closed after that, relatively
    double miss_ = 0;      ///< the same before that
    double error_ = 0;     ///< the relative size of the correction
    double amplitude_ = 0; ///< in the lookout's distances
    double breadth_ = 0;   ///< its amplitude in the units of `gap_`
};

double Search::log_growth(const Lap& lap, std::size_t i) const {
    const double ratio = std::abs(lap.end[i] / lap.start[i]);
    return std::max(std::log(ratio) + slip_ * lap.end_rate[i] / lap.end[i], -50.0);
}

void Search::measure(const Lap& lap) {
    double along = 0;
    double speed = 0;
    amplitude_ = 0;
    for (std::size_t i = 0; i < n_; ++i) {
        const double rate = scales_.weights[i] * lap.end_rate[i];
        along += rate * scales_.weights[i] * (lap.start[i] - lap.end[i]);
        speed += rate * rate;
        amplitude_ = std::max(amplitude_, scales_.weights[i] * lap.passage.range[i].width());
    }
    slip_ = drifts_ ? along / speed : 0;
    correction_ = newton_correction(lap, drifts_);
    gap_ = miss_ = error_ = breadth_ = 0;
    for (std::size_t i = 0; i < n_; ++i) {
        const bool population = dynamics_.system().population[i];
        const double miss = lap.end[i] + slip_ * lap.end_rate[i] - lap.start[i];
        if (dying_[i] != 0 || (lap.start[i] == 0 && lap.passage.range[i].width() == 0)) {
            correction_.start[i] = 0;
            continue;
        }
        // Rounding in the frame swamps a very rare population, which is left to converge unaided.
        if (population && std::abs(lap.start[i]) < 1e-8 * scales_.history[i])
            correction_.start[i] = miss;
        const double unit = population ? std::abs(lap.start[i])
                                       : scales_.at_least(i, lap.passage.range[i].magnitude());
        breadth_ = std::max(lap.passage.range[i].width() / unit, breadth_);
        gap_ = std::max(std::abs(miss) / unit, gap_);
        miss_ = std::max(std::abs(lap.end[i] - lap.start[i]) / unit, miss_);
        error_ = std::max(std::abs(correction_.start[i]) / unit, error_);
    }
}

/// A population that falls, and that is all but gone or that Newton's method would do away with.
void Search::find_the_dying(const Lap& lap) {
    for (std::size_t i = 0; i < n_; ++i) {
        if (!dynamics_.system().population[i] || lap.start[i] == 0)
            continue;
        const double growth = log_growth(lap, i);
        const bool faint = lap.passage.range[i].magnitude() < 1e-6 * scales_.history[i];
        if (growth < -100 * noise_ && (faint || correction_.start[i] / lap.start[i] < -0.9))
            dying_[i] = growth;
    }
    measure(lap);
}

Stability Search::stability_of(const Lap& lap) const {
    const double margin = margin_of(lap);
    const double leading = lap.multipliers[0].log_modulus;
    if (std::isnan(leading + margin))
        return Stability::unknown;
    return leading < -margin ? Stability::stable
                             : (leading > margin ? Stability::unstable : Stability::neutral);
}

/// Whether the orbit's own lap shrinks a disturbance at least half as much as the cycle does, and
/// the dying die at least half as fast: then no border of the cycle's basin lies between the two.
bool Search::draws_in(const Lap& last, const Multiplier& first) const {
    for (std::size_t i = 0; i < n_; ++i) {
        const double growth = dying_[i] == 0 ? 0 : log_growth(last, i);
        if (growth > 0 || dying_[i] > growth / 2)
            return false;
    }
    return std::exp(first.log_modulus) <= (1 + std::exp(last.multipliers[0].log_modulus)) / 2;
}

/// Returns whether the new guess is still close to the orbit.
bool Search::follow_correction(const Lap& lap, solve::Vector& start, double& time) {
    double step = 0;
    for (std::size_t i = 0; i < n_; ++i) {
        start[i] = lap.start[i] + correction_.start[i];
        // Not zero, so that the next lap shows whether it goes on dying.
        if (dying_[i] != 0)
            start[i] =
                std::copysign(std::min(std::abs(start[i]), 1e-40 * scales_.history[i]), start[i]);
        if (dynamics_.system().population[i] && start[i] * lap.start[i] < 0)
            return false;
        step = std::max(std::abs(scales_.weights[i] * (start[i] - lap.start[i])), step);
    }
    moved_ += step;
    time += correction_.time;
    // Close to a focus the laps would shrink to the equilibrium itself.
    return moved_ < (drifts_ ? 0.03 * amplitude_ : 0.03) && std::abs(correction_.time) < 0.1 * time;
}

Fate Search::fate_of(const Lap& lap, double time) const {
    const Inquiry& inquiry = course_.inquiry;
    Fate fate{.regime = Regime::periodic, .cycle_time = lap.time + slip_};
    fate.range = lap.passage.range;
    fate.state = lap.start;
    fate.time = time;
    bool moves = false;
    for (std::size_t i = 0; i < n_; ++i) {
        Range& range = fate.range[i];
        fate.mean.push_back((lap.passage.integral[i] + slip_ * lap.end[i]) / fate.cycle_time);
        const bool faded = !dynamics_.system().population[i] &&
                           range.magnitude() <= noise_ * scales_.at_least(i, 0);
        if (dying_[i] != 0 || faded)
            fate.mean[i] = fate.state[i] = range.low = range.high = 0;
        fate.survives.push_back(range.magnitude() > 0);
        moves = moves || range.width() > noise_ * range.magnitude();
    }

    if (moves) {
        const bool population = dynamics_.system().population[inquiry.observed];
        Swings swings(inquiry, noise_, population ? 0 : scales_.at_least(inquiry.observed, 0),
                      lap.turns.size());
        const bool seen = fate.survives[inquiry.observed];
        if (seen)
            swings.add_cycle(lap.turns);
        const solve::Vector peaks =
            dynamics_.is_flow() ? solve::Vector(swings.peaks().begin(), swings.peaks().end())
                                : lap.turns;
        for (std::size_t k = 0; k < inquiry.peaks; ++k)
            fate.peaks.push_back(seen && !peaks.empty() ? peaks[k % peaks.size()]
                                                        : fate.mean[inquiry.observed]);
        fate.period = peaks.size();
        fate.swing = swings.swing();
        fate.dimension = drifts_ ? 1 : 0;
    } else {
        fate = fate_at_rest(inquiry, fate.state, time);
    }

    fate.stability = stability_of(lap);
    fate.exponents.assign(drifts_ ? 1 : 0, 0);
    for (const Multiplier& multiplier : lap.multipliers)
        fate.exponents.push_back(multiplier.log_modulus / (lap.time + slip_));
    std::ranges::sort(fate.exponents, std::greater{});
    fate.errors.assign(n_, fate.stability == Stability::neutral ? margin_of(lap) / lap.time : 0);
    return fate;
}

orbit::Task<Shot> Search::run(orbit::Helm& helm, solve::Vector start, double time,
                              bool closed_before) {
    const double start_time = course_.snapshot[helm->slots.time];
    Shot shot;
    std::optional<Lap> lap;
    bool on_it = false;
    for (int count = 0;; ++count) {
        // A first lap is seldom the last, unless it is part of one that has closed.
        const bool detailed = count > 0 || closed_before;
        lap = co_await run_lap(helm, course_, start, time, detailed);
        if (!lap || stability_of(*lap) == Stability::unknown)
            co_return shot;
        const double last_gap = gap_;
        const double last_miss = miss_;
        measure(*lap);
        if (count == 0) {
            shot.first = lap->multipliers[0];
            find_the_dying(*lap);
            on_it = gap_ <= noise_;
        }
        const bool stable = stability_of(*lap) == Stability::stable;
        const bool dying_unchecked = count == 0 && solve::dot(dying_, dying_) > 0;
        // The first corrections of the time open a small gap of their own.
        const bool stuck = count > (gap_ <= 30 * noise_ ? 2 : 0) && !(gap_ < last_gap / 2) &&
                           !(miss_ < last_miss / 2);
        // A start where the cycle attracts strongly can be close, and the rest of the lap far off.
        const double worst_error = error_ * std::max(1.0, lap->amplification / 3);
        const bool closed = stuck ? gap_ <= 30 * noise_ && error_ <= 1e-3
                                  : gap_ <= noise_ && (worst_error <= noise_ || !stable);
        if ((closed || (on_it && !stable)) && detailed && !dying_unchecked)
            break;
        if (!on_it && (!stable || stuck))
            co_return shot;
        if (on_it && !stable)
            correction_ = {solve::Vector(n_), slip_};
        if (count + 1 == most_laps || !follow_correction(*lap, start, time))
            co_return shot;
    }
    const bool stable = stability_of(*lap) == Stability::stable;
    if (stable ? !draws_in(*lap, shot.first) : !on_it)
        co_return shot;
    // A faint spiral about an equilibrium also closes within the noise, but not within its size.
    const double growth =
        stability_of(*lap) == Stability::unstable ? lap->multipliers[0].log_modulus : 1;
    const bool spirals =
        stable ? error_ > 0.01 * breadth_ : gap_ > std::min(1e-5, growth / 100) * breadth_;
    if (drifts_ ? spirals || breadth_ < 100 * noise_ : spirals && breadth_ > noise_)
        co_return shot;

    if (lap->shortcut) {
        Search shorter(dynamics_, course_);
        const double part = time / std::round(time / lap->shortcut->elapsed);
        Shot inner = co_await shorter.run(helm, lap->start, part, true);
        if (inner.cycle && (!stable || inner.cycle->stability == Stability::stable))
            shot.cycle = std::move(inner.cycle);
        if (shot.cycle || lap->shortcut->distance < 100 * (noise_ + (stable ? error_ : 0)))
            co_return shot;
    }
    shot.cycle = fate_of(*lap, start_time);
    co_return shot;
}

orbit::Task<Shot> shoot(orbit::Helm& helm, const Inquiry& inquiry, const Scales& scales,
                        double forcing_period, double time) {
    Course course{inquiry, scales, forcing_period, helm->snapshot(), 1000 + 20 * helm->steps()};
    Search search(helm->dynamics(), course);
    solve::Vector start = helm->state();
    Shot shot;
    if (helm->slots.n > 1 || !drifts_along(helm->dynamics()))
        shot = co_await search.run(helm, start, time, false);
    helm->restore(course.snapshot);
    shot.steps = course.steps;
    co_return shot;
}

} // namespace trophic::attractor
