#pragma once

#include "trophic/model/random.hpp"
#include "trophic/stochastic/noisy_system.hpp"

namespace trophic::stochastic {

/// Assignments to the rows of a path, all made at once. In their formulas, variable `k` is row `k`.
struct Update {
    /// What t stands for within a step. It is also the time of the draws.
    enum class Instant { start, middle, end };

    std::vector<std::size_t> rows;
    std::vector<Expr> values;
    Instant instant = Instant::start;
    model::NoiseStream::Purpose purpose = model::NoiseStream::Purpose::step;
    /// Where this is 0 nothing changes, so the work is skipped if it is 0 in all lanes.
    Expr condition = 1;

    void set(std::size_t row, Expr value) {
        rows.push_back(row);
        values.push_back(value);
    }
};

/// What the kernel gives the formulas of an `Update`, as symbols of `Role::argument`.
Expr step_size();
Expr root_of_step();
/// The increment of Wiener process `k` over the step, divided by `root_of_step`.
Expr standard_increment(std::size_t k);
constexpr std::size_t first_increment = 2;

/// A population that falls below this is held at it, which a run tells of. So it is never lost to
/// underflow, and taken for extinct.
constexpr double least_population = 1e-250;

/// How a path of a noisy system is stepped, written as formulas.
///
/// A map is its own scheme. A flow takes half a step of its drift, a whole step of its noise, and
/// half a step of its drift again. This is Strang's splitting, and has weak order 2; see
/// diffusion.hpp for the noise, and jumps.hpp for events and extinction.
///
/// The first rows of a path are the variables. An analysis may add rows and updates of its own.
class Scheme {
public:
    struct Options {
        bool euler = false; ///< the method of Euler and Maruyama instead
        /// How many tangent vectors follow the path. Nothing here keeps their lengths in bounds.
        std::size_t tangents = 0;
        bool extinction_times = false;
        bool event_counts = false;
        /// Whether populations are held at `least_population`. That would hurry a front along.
        bool holds_populations = true;
    };

    /// `noisy` outlives it.
    Scheme(const NoisySystem& noisy, Options options);

    /// Adds rows, and gives the first. `start` may use the initial state and time.
    std::size_t add_rows(std::size_t count, Expr start = 0);
    /// Adds an update to a list, with the check of its draws. If it `moves_tangents`, they are
    /// multiplied by its Jacobian.
    void add(std::vector<Update>& list, Update update, bool moves_tangents = false);
    /// An update with the draws that outputs have at its time.
    [[nodiscard]] Update observing(Update::Instant instant = Update::Instant::start) const;
    /// Keeps the tangent vectors orthonormal, and gives the rows of their growth; see `Growth`.
    std::size_t add_gram_schmidt();

    [[nodiscard]] std::size_t tangent_row(std::size_t vector, std::size_t i) const {
        return first_tangent_ + vector * system.dimension() + i;
    }

    const NoisySystem& system;
    std::vector<Expr> starts; ///< of the rows after the variables
    std::vector<Update> each_step;
    /// For the start, and the end of each segment of the mesh. Here the timed events fire.
    std::vector<Update> each_stop;
    /// For whenever the analysis asks.
    std::vector<Update> each_sample;
    std::vector<BadDraw> bad_draws;

    /// Three rows: `DrawCheck::code` and `value` at the first bad draw, and its time.
    std::size_t fault_row;
    std::size_t held_row;            ///< 1 once a population was held at `least_population`
    std::size_t first_death_row = 0; ///< when each variable's species first fell to 0, or infinity
    std::size_t first_count_row = 0; ///< how often each event has fired

private:
    void add_map();
    void add_flow();
    void add_bookkeeping(std::vector<Update>& list, Expr time);

    Options options_;
    std::size_t first_tangent_ = 0;
    std::size_t first_previous_row_ = 0; ///< the state as the step or the stop found it
};

class Paths;

/// The growth of a vector that is scaled back to length 1 at every step. It has two rows: a
/// product of the factors, and the sum of the logarithms of earlier such products.
struct Growth {

    /// Adds the rows for as many vectors as there are `factors`, and their updates to each step.
    /// `scaling` is the update that scales the vectors. Gives the first row.
    static std::size_t add(Scheme& scheme, Update scaling, std::span<const Expr> factors);
    /// Of one vector of one path, since the start or since `clear`.
    static double logarithm(const Paths& paths, std::size_t first_row, std::size_t vector,
                            std::size_t path);
    static void clear(Paths& paths, std::size_t first_row, std::size_t vectors);
};

} // namespace trophic::stochastic
