#pragma once

#include "trophic/stochastic/noisy_system.hpp"

/// What the form of a noise's amplitude g tells of it. `i` is the variable x that it acts on.
namespace trophic::stochastic {

/// The c for which g = c x, if x is a factor of each of its terms.
std::optional<Expr> per_capita(Expr amplitude, std::size_t i);

/// g^2, without the roots that cancel in it.
Expr variance_of(Expr amplitude);

/// The second derivative of g^2 by x, which is a rate.
Expr curvature_of_variance(Expr amplitude, std::size_t i);

/// Whether it holds a root or a power of something that depends on x.
bool has_root(Expr amplitude, std::size_t i);

/// The *barriers*: the values of x at which g vanishes, and which noise may reach. They are 0, and
/// the zeros of straight lines under a root, as in sqrt(x (1 - x)). Noise in proportion has none.
std::vector<Expr> barriers_of(Expr amplitude, std::size_t i);

/// 0 if `extinct_below` has ended the species of x, and g does not vanish by itself then.
Expr is_alive(const NoisySystem& noisy, std::size_t i, Expr amplitude);

} // namespace trophic::stochastic
