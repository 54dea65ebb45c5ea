#include "separation.hpp"

#include <nlohmann/json.hpp>

namespace trophic::analysis::trajectory {

SeparationFit::SeparationFit(const Question& question, double orbit_size)
    : schedule_(question.schedule), noise_(1e-13), saturation_(0.01 * orbit_size) {
    const orbit::Dynamics& dynamics = question.dynamics;
    if (!dynamics.time().discrete() && !dynamics.stepping().fixed())
        noise_ += 10 * dynamics.stepping().tolerance;
}

void SeparationFit::add(std::span<const double> twin_state, double distance) {
    double size = 1e-280;
    for (const double value : twin_state)
        size = std::max(size, std::abs(value));
    if (!over_ && count_ == 0 && distance >= saturation_ && distance < last_distance_) {
        last_distance_ = distance;
        ++skipped_;
        return;
    }
    over_ = over_ || !(distance > noise_ * size && distance < saturation_);
    if (over_)
        return;
    sum_ += std::log(distance);
    moment_ += count_ * std::log(distance);
    ++count_;
}

double SeparationFit::exponent() const {
    if (count_ < 3)
        return NAN;
    const double middle = (count_ - 1) / 2;
    return (moment_ - middle * sum_) / (count_ * (count_ * count_ - 1) / 12) / schedule_.every;
}

Json SeparationFit::summary() const {
    if (count_ < 3)
        return {{"exponent", nullptr}};
    const double rise_to_middle = exponent() * schedule_.every * (skipped_ + (count_ - 1) / 2);
    return {{"exponent", exponent()},
            {"fitted_until", schedule_.time(static_cast<std::uint64_t>(skipped_ + count_) - 1)},
            {"fitted_start", std::exp(sum_ / count_ - rise_to_middle)}};
}

} // namespace trophic::analysis::trajectory
