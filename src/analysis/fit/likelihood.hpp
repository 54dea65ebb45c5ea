#pragma once

#include "question.hpp"
#include "trophic/orbit/single_stepper.hpp"
#include "trophic/solve/scoring.hpp"

namespace trophic::analysis::fit {

using solve::Quadratic;

/// The values of some formulas, each followed by its derivatives by the names of `free`.
struct Jets {
    std::span<const double> numbers;
    std::size_t free;

    [[nodiscard]] double value(std::size_t k) const { return numbers[k * (1 + free)]; }
    [[nodiscard]] std::span<const double> slopes(std::size_t k) const {
        return numbers.subspan(k * (1 + free) + 1, free);
    }
};

/// What is minimised.
struct Objective {
    /// In place of the likelihood, the squared differences of logarithms, which tell the way across
    /// decades.
    bool rough = false;
    double share = 1; ///< of each series' rows, from its start
    /// The steps that an orbit may take, beside a few for each row. A stiff one counts as several.
    double most_steps = 3e6;
};

/// Compares the model with the data.
///
/// Derivatives come from the forward sensitivities S = dx/dp, which are stepped with the model as
/// S' = (df/dx) S + df/dp from S = dx(0)/dp. The columns of least squares count as Gaussian with
/// one unknown variance, which is taken at its best value: their mean square.
class Likelihood {
public:
    explicit Likelihood(const Question& question);

    /// Minus the logarithm of the likelihood. If there is none, `fault` says why.
    std::optional<Quadratic> operator()(std::span<const double> unknowns,
                                        const Objective& objective = {});

    /// For each of `times`, counted as in the table, `visit` is given its place and each
    /// observation's three formulas: its two arguments and its centre. With `at_rows`, those are
    /// the series' rows. Gives false if the orbit stops short.
    bool trace(std::span<const double> unknowns, std::size_t series, std::span<const double> times,
               bool at_rows, double most_steps,
               const std::function<void(std::size_t, Jets)>& visit);
    /// Derivatives by the names of `free` as derivatives by the unknowns.
    [[nodiscard]] Vector by_unknowns(std::size_t series, std::span<const double> slopes) const;
    /// A derived quantity, and then its derivatives by the unknowns.
    std::pair<double, Vector> derived(std::size_t which, std::span<const double> unknowns);
    /// Model less datum, on the scale of least squares.
    [[nodiscard]] double difference(std::size_t observation, double model, double datum) const;

    // Of the last call.
    std::string fault;
    double squares = 0;           ///< the sum over the columns of least squares
    std::size_t squared_data = 0; ///< how many data are in it
    double steps = 0;             ///< of the longest orbit
    double all_steps = 0;         ///< of all calls so far
    /// The sum of squares of a fit that is wrong in the eighth digit of every datum. It is added to
    /// every sum, so that a perfect fit still has a finite likelihood.
    double rounding = 0;

private:
    std::vector<Vector> predict(const Vector& parameters, const Series& series,
                                std::span<const double> times, double most_steps);
    bool add_datum(std::size_t series, std::size_t row, std::size_t observation, Jets jets,
                   bool rough, Quadratic& whole, Quadratic& summed);

    const Question& question_;
    orbit::SingleStepper stepper_;
    model::Evaluator formulas_;
    model::Evaluator derived_;
    Vector times_;
    Vector sizes_;  ///< of the variables
    Vector floors_; ///< for each observation, the size below which the rough measure is linear
};

} // namespace trophic::analysis::fit
