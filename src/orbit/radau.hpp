#pragma once

#include "trophic/orbit/orbit.hpp"

namespace trophic::orbit {

/// The stiff method: Radau IIA of order 5, with the error estimate of Hairer and Wanner, Solving
/// Ordinary Differential Equations II, section IV.8.
///
/// Populations are stepped as logarithms. They then keep their sign and relative accuracy, and a
/// prey that crashes at an enormous rate per head, as in a slow-fast model, follows a straight
/// line. Any other variable that keeps its relative accuracy is stepped so while it falls steeply.
class Radau {
public:
    enum class Verdict { accepted, rejected, collapsed };

    /// Carries `tangents` vectors, of which the first `controlled` are under error control.
    Radau(const Dynamics& dynamics, std::optional<std::size_t> tangents, std::size_t controlled);

    /// Tries one step and sets the next. An accepted step is left in `trial`, as `TrialRows`.
    Verdict try_step(Orbit& orbit, double* trial);

private:
    /// The system at an offset from the start of the step, in the coordinates that are stepped.
    struct Sample {
        solve::Vector state; ///< as written
        solve::Vector rate;  ///< as written
        solve::Vector slope;
        solve::SparseMatrix jacobian;
        double trace = 0; ///< of the Jacobian as written
    };

    void sample(std::span<const double> offset, double time, bool with_jacobian, Sample& at) const;
    [[nodiscard]] solve::SparseLu collocation_matrix(std::array<const Sample*, 3> at) const;
    void allow(const Sample& end);
    bool solve_stages();
    [[nodiscard]] solve::Vector error_of(const solve::SparseLu& filter,
                                         std::span<const double> slope,
                                         std::span<const double> offsets) const;
    double advance_tangents(const Orbit& orbit, const solve::SparseLu& filter,
                            double* carried) const;
    [[nodiscard]] double longest_resolving_step(const solve::SparseLu* filter) const;
    void record(Orbit& orbit, double* trial) const;

    const Dynamics& dynamics_;
    std::size_t n_;
    std::optional<std::size_t> tangents_;
    std::size_t controlled_;

    // Of the step being tried.
    const Orbit* orbit_ = nullptr;
    double time_ = 0;
    double step_ = 0;
    solve::Vector origin_;
    solve::Vector invariants_;
    solve::Vector scale_exponents_; ///< empty unless the orbit has an extended range
    solve::Vector allowed_;
    std::vector<bool> logarithmic_;
    solve::Vector offsets_; ///< of the three stages, one after another
    Sample start_;
    std::array<Sample, 3> stages_;
};

} // namespace trophic::orbit
