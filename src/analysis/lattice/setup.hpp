#pragma once

#include "timetable.hpp"
#include "trophic/analysis/noise.hpp"
#include "trophic/analysis/outputs.hpp"
#include "trophic/lattice/plan.hpp"

namespace trophic::analysis::spatial {

/// What an input says of its lattice, or of all the lattices of its grid.
class Setup {
public:
    /// Rasters come from `stored` if there is one. Throws `InputError`.
    Setup(input::Input& input, const store::Reader* stored);

    std::shared_ptr<Noise> noise; ///< in time; null if there is none
    lattice::Recipe recipe;
    std::vector<std::string> names; ///< of the variables
    Outputs outputs;                ///< which a single lattice stores with each snapshot
    Timetable timetable;

    /// The side of a site.
    [[nodiscard]] double spacing() const {
        return recipe.transport ? recipe.transport->spacing : 1;
    }
    /// The name of a variable, or of an output, which is numbered after them.
    [[nodiscard]] const std::string& field_name(std::size_t i) const {
        return i < names.size() ? names[i] : outputs.names[i - names.size()];
    }

    /// The rasters, as the result file holds them. Only the master is sure to have their values.
    [[nodiscard]] const std::vector<store::Dataset>& rasters() const { return rasters_; }
    /// Those, and the step of a noisy flow, which is the same for all points.
    [[nodiscard]] std::vector<store::Dataset> constants() const;
    /// Adds that step to a summary.
    void report_step(Json& summary) const;
    [[nodiscard]] std::uint64_t noise_key(std::uint64_t point) const {
        return noise ? noise->origin(point).noise.key : 0;
    }

    /// Rasters are read from `file` as they are needed; the master can do without it.
    [[nodiscard]] lattice::Landscape landscape(std::uint64_t point,
                                               const store::Reader* file = nullptr) const;

    /// Throws `InputError` if a rank needs more bytes than it can have.
    void require_memory(double needed, double available) const;
    /// As `Plan::check`, on as many rows as take a moment. For the master.
    void check_briefly(const lattice::Plan& plan, std::uint64_t point) const;
    /// The seconds that one lattice takes on one core, from a short run on a corner of it.
    [[nodiscard]] double forecast(std::span<const double> coordinates) const;

private:
    void read_rasters(const store::Reader* stored);
    void choose_step(const input::Input& input, const store::Reader* stored);
    [[nodiscard]] bool is_noisy_flow() const { return noise && noise->system.is_flow(); }

    const input::Grid& grid_;
    std::uint64_t seed_;
    stochastic::Halving step_ = stochastic::Halving::given(1);
    model::Source size_source_;
    std::vector<store::Dataset> rasters_;
};

} // namespace trophic::analysis::spatial
