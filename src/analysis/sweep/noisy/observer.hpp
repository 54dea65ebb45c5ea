#pragma once

#include "question.hpp"

namespace trophic::analysis::sweep::noisy {

/// What one stretch of a path holds of one quantity. The moments are of its distance from
/// `Series::reference`, so that a small variance is not lost beside a large mean.
struct Moments {
    double first; ///< this and the next are means over the time
    double second;
    double sample_first; ///< these three are means over the samples, a lag apart
    double sample_second;
    double squared_change; ///< from one sample to the next
    double last;           ///< the value itself, at the end
};

/// All that is seen of one path.
struct Series {
    solve::Vector reference; ///< each quantity as the observing begins
    std::vector<solve::Range> range;
    std::vector<std::vector<Moments>> moments; ///< by quantity and stretch
    std::vector<solve::Vector> growth_rates;   ///< by exponent and stretch
    solve::Vector weights;                     ///< each stretch's share of the time
    solve::Vector extinction_times;
    bool finite = true;
    bool held = false;
};

/// Follows the paths of several points side by side, and sums up their stretches in the kernel.
class Observer {
public:
    explicit Observer(const Question& question);

    /// How many points can go side by side.
    [[nodiscard]] std::size_t lanes() const { return kernel_.lanes(); }

    stochastic::Task<std::vector<Series>>
    observe(stochastic::Job& job, std::vector<stochastic::Origin> origins, stochastic::Steps steps);

private:
    /// The rows of a quantity. Those from `first` on are the sums for its `Moments`.
    enum Row : std::size_t {
        reference,
        previous,
        low,
        high,
        first,
        second,
        sample_first,
        sample_second,
        squared_change,
        rows
    };
    [[nodiscard]] std::size_t row(std::size_t quantity, std::size_t which) const {
        return first_row_ + quantity * rows + which;
    }

    stochastic::Kernel make_kernel();
    void add_over_time(stochastic::Update& update, std::span<const model::Expr> quantities,
                       model::Expr weight) const;
    void add_over_samples(stochastic::Update& update,
                          std::span<const model::Expr> quantities) const;
    void clear_sums(stochastic::Paths& paths) const;
    void begin_observing(stochastic::Paths& paths, std::span<Series> series) const;
    void end_stretch(const stochastic::Paths& paths, std::size_t path, std::size_t stretch,
                     Series& series) const;

    const Question& question_;
    std::size_t first_row_ = 0;
    std::size_t first_growth_row_ = 0;
    stochastic::Kernel kernel_;
};

} // namespace trophic::analysis::sweep::noisy
