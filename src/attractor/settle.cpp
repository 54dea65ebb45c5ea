#include "trophic/attractor/settle.hpp"

#include "rest.hpp"
#include "shooting.hpp"
#include "trophic/model/library.hpp"
#include "verdict.hpp"

namespace trophic::attractor {

namespace {

bool has_exponential_factor(model::Expr formula) {
    using model::Op;
    if (formula.op() == Op::multiply || formula.op() == Op::divide)
        return has_exponential_factor(formula[0]) || has_exponential_factor(formula[1]);
    return model::is_call(formula, "exp");
}

/// Whether a map has taken a population past the smallest double in a single step. It would have
/// come back to an attractor that it can invade, so the orbit that was followed is not the true
/// one.
bool has_underflowed(const orbit::Orbit& orbit) {
    for (std::size_t i = 0; i < orbit.slots.n && !orbit.dynamics().is_flow(); ++i)
        if (orbit.lives(i) && orbit.value(i) == 0 &&
            has_exponential_factor(orbit.dynamics().system().equations[i]))
            return true;
    return false;
}

} // namespace

/// One orbit on its way to its fate.
class Settler {
public:
    /// The orbit has started.
    Settler(orbit::Helm& helm, const Inquiry& inquiry, double forcing_period)
        : helm_(helm), inquiry_(inquiry), dynamics_(helm->dynamics()),
          forcing_period_(forcing_period), lookout_(*helm, forcing_period) {}

    orbit::Task<Fate> run();

private:
    static constexpr double block_count = 16;

    /// Sails until `goal`, unless the orbit's fate is clear sooner.
    orbit::Task<std::optional<Fate>> cruise(orbit::Mode mode, double goal);
    void collect_tallies();
    [[nodiscard]] std::optional<Fate> fate_if_held() const;

    [[nodiscard]] double whole(double time) const {
        return dynamics_.is_flow() ? time : std::floor(time);
    }

    orbit::Helm& helm_;
    const Inquiry& inquiry_;
    const orbit::Dynamics& dynamics_;
    double forcing_period_;
    Lookout lookout_;
    std::optional<Observation> observation_;
};

void Settler::collect_tallies() {
    for (std::size_t i = 0; i < dynamics_.dimension(); ++i) {
        const orbit::Tally tally = helm_->take_tally(i);
        lookout_.add(i, tally);
        if (observation_)
            observation_->add(i, tally);
    }
}

std::optional<Fate> Settler::fate_if_held() const {
    if (dynamics_.system().forced)
        return {};
    const std::optional<Rest> rest = rest_near(*helm_, lookout_.scales());
    if (!rest || !rest->holds)
        return {};
    return fate_at_rest(inquiry_, *rest, helm_->time());
}

orbit::Task<std::optional<Fate>> Settler::cruise(orbit::Mode mode, double goal) {
    const bool may_sprint = !mode.watch && dynamics_.is_flow() && dynamics_.stepping().fixed();
    const double last_sprint = goal - (orbit::Mode::sprint_steps + 1) * dynamics_.stepping().step;
    lookout_.spare(may_sprint);
    while (helm_->time() < goal) {
        mode.sprint = may_sprint && lookout_.rests() && helm_->time() < last_sprint;
        helm_->aim(
            std::min(mode.sprint ? last_sprint : goal, lookout_.anchor().next_strobe()),
            std::min(lookout_.wake_at(), observation_ ? observation_->wake_at(*helm_) : HUGE_VAL));
        const orbit::Call call = co_await helm_.sail(mode);
        if (call.diverged || call.stalled)
            co_return Fate{.regime = call.diverged ? Regime::divergent : Regime::undecided};
        if (observation_)
            observation_->note(*helm_, call);
        else if (call.stretched)
            helm_->restart_frame(*mode.tangents);

        if (const std::optional<Return> sign = lookout_.sight(*helm_, call)) {
            collect_tallies();
            if (std::optional<Fate> fate = lookout_.quiet() ? fate_if_held() : std::nullopt)
                co_return fate;
            Shot shot =
                co_await shoot(helm_, inquiry_, lookout_.scales(), forcing_period_, sign->elapsed);
            if (shot.cycle && shot.cycle->stability == Stability::stable)
                co_return std::move(shot.cycle);
            lookout_.disappoint(*helm_, *sign, shot.steps);
        }
        if (lookout_.window_is_over(*helm_)) {
            collect_tallies();
            if (std::optional<Fate> fate = lookout_.quiet() ? fate_if_held() : std::nullopt)
                co_return fate;
        }
        if (helm_->steps() >= lookout_.wake_at())
            lookout_.wake(*helm_);
    }
    co_return std::nullopt;
}

orbit::Task<Fate> Settler::run() {
    const orbit::Mode glide;
    const orbit::Mode observe{.watch = true,
                              .tangents = Observation::tangents_for(dynamics_, inquiry_)};
    const std::size_t vectors = observe.tangents.value_or(0);

    // The end of the transient also turns the tangent vectors to their leading directions.
    const double warm_up = whole(std::min(inquiry_.transient, inquiry_.duration / block_count));
    std::optional<Fate> fate = co_await cruise(glide, inquiry_.transient - warm_up);
    if (!fate) {
        helm_->restart_frame(vectors);
        fate = co_await cruise(observe, inquiry_.transient);
    }
    if (fate)
        co_return *fate;

    collect_tallies();
    helm_->restart_frame(vectors);
    const bool has_no_period = dynamics_.system().forced && forcing_period_ == 0;
    observation_.emplace(*helm_, inquiry_, lookout_.scales(), has_no_period);
    for (int block = 1; block <= block_count; ++block) {
        const double goal = inquiry_.transient + whole(inquiry_.duration * (block / block_count));
        if (goal <= helm_->time())
            continue;
        fate = co_await cruise(observe, goal);
        if (fate)
            co_return *fate;
        collect_tallies();
        observation_->close_block(*helm_);
    }
    const Evidence evidence(*helm_, *observation_, inquiry_, lookout_.scales());
    const bool underflowed = has_underflowed(*helm_);
    Fate found = co_await verdict(helm_, inquiry_, evidence, lookout_, forcing_period_);
    if (underflowed && found.stability == Stability::unstable)
        co_return Fate{};
    co_return found;
}

orbit::Task<Fate> settle(orbit::Helm& helm, const Inquiry& inquiry, orbit::Dynamics::Point start) {
    helm->start(start, inquiry.transient + inquiry.duration);
    if (!solve::all_finite(start.state) || !solve::all_finite(helm->rate()))
        co_return Fate{.regime = Regime::divergent};
    Settler settler(helm, inquiry, start.forcing_period);
    co_return co_await settler.run();
}

} // namespace trophic::attractor
