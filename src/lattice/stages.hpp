#pragma once

#include "planner.hpp"

namespace trophic::lattice {

/// How a stage is written and planned. Each is registered in `stages.cpp`.
struct StageKind {
    enum class Takes {
        mover,          ///< a variable's name
        formula,        ///< in the model's names
        kernel,         ///< a formula that may also use `kernel_names()`
        formula_if_any, ///< comes last
        stages          ///< one or more; comes last
    };
    std::string name;
    std::string usage;
    std::vector<Takes> takes;
    void (*plan)(const Stage&, Planner&);

    [[nodiscard]] bool moves() const { return takes[0] == Takes::mover; }
};

/// A share mu leaves each site, equally to each of its n neighbours j:
/// u' = (1 - mu) u + sum of mu_j u_j / n. At a reflecting edge, a share aimed outside stays home.
void plan_diffuse(const Stage& stage, Planner& planner);

/// Each site j shares its density over its neighbourhood, itself included, in proportion to the
/// cue c there: u' = c * sum of u_j / m_j, where m_j is the sum of c around j. Where m_j is 0 the
/// shares are equal, and those aimed outside stay home or, at an absorbing edge, are lost.
void plan_taxis(const Stage& stage, Planner& planner);
/// Taxis with the mover as its own cue.
void plan_aggregate(const Stage& stage, Planner& planner);

/// Each site j sends the share k_j(d) / sum of k_j to the site at each offset d within the radius.
/// A reflecting edge folds what lands outside back in, as a mirror just beyond the last site would.
void plan_disperse(const Stage& stage, Planner& planner);

/// The model's equations, at each site on its own: one step of a map, or a flow over a given time.
void plan_react(const Stage& stage, Planner& planner);
/// The events, but with nothing brought to where the `habitat` is 0.
std::vector<model::Event> in_habitat(std::vector<model::Event> events, model::Expr habitat);

} // namespace trophic::lattice
