#pragma once

#include "trophic/analysis/noise.hpp"
#include "trophic/attractor/classification.hpp"
#include "trophic/bifurcation/vector_field.hpp"
#include "trophic/orbit/dynamics.hpp"

namespace trophic::analysis::persistence {

using solve::Vector;

/// A set of species, with a bit for each.
using SpeciesSet = std::uint32_t;

inline bool has(SpeciesSet species_set, std::size_t species) {
    return (species_set >> species & 1U) != 0;
}

/// Of more species than this, not every set is tried.
constexpr std::size_t most_species = 12;

std::vector<model::VariableSet> read_species(input::Input& input);

struct Question {
    explicit Question(input::Input& input);

    [[nodiscard]] SpeciesSet everyone() const { return (SpeciesSet{1} << species.size()) - 1; }
    /// A group's name is those of its members, joined by `+`.
    [[nodiscard]] std::vector<std::string> names_of(SpeciesSet species_set) const;
    /// Where an orbit of `dynamics` starts at these grid coordinates, with only `species_set` in
    /// play.
    [[nodiscard]] orbit::Dynamics::Point point(Vector coordinates, SpeciesSet species_set) const;

    /// Where the residents start. The first `attempt` is from the initial values. The others are
    /// quasi-random: in the box, or else within a factor of ten of the first.
    [[nodiscard]] orbit::Dynamics::Point start_of(const Vector& coordinates, SpeciesSet species_set,
                                                  std::size_t attempt) const;

    const input::Grid& grid;
    std::vector<std::string> names;          ///< of all variables
    std::vector<model::VariableSet> species; ///< each a population or a group
    attractor::ClassifyOptions options;
    std::size_t starts;
    model::System system;
    /// The system with a switch for each species. One that is out of play merely decays, so that
    /// an attractor of the others counts as stable whether or not it could be invaded.
    orbit::Dynamics dynamics;
    /// If every variable has a side.
    std::optional<bifurcation::Box> box;
    std::shared_ptr<Noise> noise; ///< null if there is none
};

std::unique_ptr<Analysis> make_single(input::Input& input);
std::unique_ptr<Analysis> make_assembled(input::Input& input);
std::unique_ptr<Analysis> make_region(input::Input& input);

} // namespace trophic::analysis::persistence
