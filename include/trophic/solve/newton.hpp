#pragma once

#include <memory>
#include <span>

namespace trophic::solve {

/// A square system F(x) = 0 that does its own linear algebra, and so can use its structure.
class Equations {
public:
    virtual ~Equations() = default;
    virtual void residual(std::span<const double> x, std::span<double> f) = 0;
    /// Factors the Jacobian at `x`, where `residual` has just been called.
    virtual void linearise(std::span<const double> x) = 0;
    /// Overwrites `b` with the solution of J step = b, for the last Jacobian.
    virtual void solve(std::span<double> b) = 0;
    /// The size of a step, in the units of the tolerance.
    [[nodiscard]] virtual double length(std::span<const double> step) const = 0;
    /// Whether the last residual is known to be nothing but rounding.
    [[nodiscard]] virtual bool satisfied() const { return false; }
};

/// Newton's method with full steps, by PETSc's SNES. A Jacobian is kept while the steps shrink
/// fast. The iteration fails as soon as they grow, or the residual is not finite.
class Newton {
public:
    struct Limits {
        double tolerance;
        /// Steps that stop shrinking below this length are put down to rounding, and accepted.
        double noise;
        int iterations;
    };

    Newton();
    ~Newton();
    Newton(const Newton&) = delete;
    Newton& operator=(const Newton&) = delete;

    /// Moves `x` to a root. Returns false, with `x` at the last iterate, if it does not converge.
    bool solve(Equations& equations, std::span<double> x, Limits limits);

private:
    struct Snes;
    std::unique_ptr<Snes> snes_;
};

} // namespace trophic::solve
