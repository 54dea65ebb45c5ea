#pragma once

#include "trophic/orbit/pool.hpp"

namespace trophic::attractor {

/// An orbit's coming back to where it was.
struct Return {
    double elapsed;
    double distance;
};

/// A point that an orbit may come back to. For a forced model that counts only after a whole
/// number of forcing periods, so a forced flow is stopped at each of them, as by a stroboscope.
class Anchor {
public:
    /// `forcing_period` is 0 for a model that is not forced.
    explicit Anchor(double forcing_period) : period_(forcing_period) {}

    /// Distances are |weights * difference|.
    void drop(orbit::Orbit& orbit, std::span<const double> weights, double radius);
    void set_radius(orbit::Orbit& orbit, double radius);
    void weigh(orbit::Orbit& orbit);

    /// The next time at which the orbit must stop for `sight`.
    [[nodiscard]] double next_strobe() const;
    /// The return within the radius that this call tells of, if any.
    std::optional<Return> sight(orbit::Orbit& orbit, const orbit::Call& call);

private:
    double period_;
    double dropped_at_ = 0;
    double radius_ = 0; ///< 0 when weighed
    bool strobing_ = false;
    double strobes_ = 0;
};

} // namespace trophic::attractor
