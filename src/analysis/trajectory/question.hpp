#pragma once

#include "trophic/analysis/noise.hpp"
#include "trophic/analysis/schedule.hpp"
#include "trophic/analysis/stepping.hpp"

namespace trophic::analysis::trajectory {

/// One orbit to trace.
struct OrbitRequest {
    const orbit::Dynamics& dynamics;
    orbit::Dynamics::Point start;
    Schedule schedule;
    std::size_t exponents = 0;
    std::optional<model::Expr> section;
    std::size_t events = 0; ///< how many of the model's are to have their times recorded
};

/// A checked input with `analysis = trajectory`.
struct Question {
    explicit Question(input::Input& input);

    /// `parameters` are the coordinates of a point of the grid, if there is one.
    [[nodiscard]] OrbitRequest main_request(std::span<const double> parameters = {}) const;
    /// `first_sample` is the main orbit's, beside which the twin starts.
    [[nodiscard]] OrbitRequest twin_request(std::span<const double> first_sample,
                                            std::span<const double> parameters = {}) const;
    /// The twin's value of a variable at the start, if the main orbit has this one.
    [[nodiscard]] double beside(double value) const;
    /// How far apart two states are.
    [[nodiscard]] double distance(std::span<const double> one, std::span<const double> other) const;
    /// The flow of an Euler map, sampled at the times that the map's steps stand for.
    [[nodiscard]] OrbitRequest flow_request() const;

    const input::Grid& grid;
    std::vector<std::string> variables;
    std::vector<std::string> output_names;
    std::vector<model::Expr> outputs;
    std::optional<model::Expr> section;
    std::string section_text;
    std::vector<model::Event> events;
    std::shared_ptr<Noise> noise; ///< null if there is none
    orbit::Dynamics dynamics;     ///< of the skeleton
    double start_time;
    Schedule schedule;
    std::size_t exponents;
    std::optional<double> twin;
    std::optional<orbit::Dynamics> flow;
    double euler_step = 0;

    // For the picture alone.
    std::size_t observed = 0;
    std::size_t iterates;
    std::optional<solve::Range> box; ///< of the first variable
};

std::vector<input::Key> keys();

} // namespace trophic::analysis::trajectory
