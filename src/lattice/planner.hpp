#pragma once

#include "trophic/lattice/plan.hpp"

namespace trophic::lattice {

/// `formula` with each greatest part that varies in space alone replaced by field `i`, where
/// `fixed_fields[i]` is that part; `fixed_fields` grows as needed. Such parts are worked out once,
/// not every generation.
model::Expr hoist(model::Expr formula, std::vector<model::Expr>& fixed_fields);

/// Formulas for one site, and the fields that hold their symbols.
struct SiteFormulas {
    std::vector<model::Expr> formulas;  ///< hoisted
    std::vector<model::Symbol> symbols; ///< the variables and fixed fields that they use
    std::vector<Pass::Read> reads;      ///< one for each symbol

    [[nodiscard]] std::size_t read_of(model::Symbol symbol) const {
        return static_cast<std::size_t>(std::ranges::find(symbols, symbol) - symbols.begin());
    }
};

/// What a stage is given to turn itself into passes.
///
/// A pass never changes a field: it writes new ones, and the stage then says which of them holds
/// each variable. The first fields of a fused pass are the variables as it finds them.
class Planner {
public:
    Planner(const Recipe& whole_recipe, std::span<const double> coordinates, Plan& result);

    const Recipe& recipe;
    Plan& plan;
    double clock = 0; ///< the time that the generation's reactions have taken so far

    void follow(std::span<const Stage> stages);
    /// Starts a new fused pass. The fields of the last one may not be used again.
    void end_fused_pass();

    /// `formula` at this point of the grid.
    [[nodiscard]] model::Expr at_point(model::Expr formula) const;
    /// Likewise, but 0 where the habitat is missing.
    [[nodiscard]] model::Expr in_habitat(model::Expr formula) const {
        return select(recipe.habitat, at_point(formula), 0);
    }
    /// A field that is 1 at the sites that can be entered, unless all can.
    std::optional<FieldId> habitat() {
        return recipe.habitat.constant() ? std::nullopt : std::optional(field_of(recipe.habitat));
    }
    /// Has the user told that the present stage is slow, and why.
    void caution(const std::string& reason);
    /// The value of an argument that must be one number, 0 or more.
    [[nodiscard]] double number(const Stage::Argument& argument, std::string_view what) const;
    /// Has `value` checked before the run, unless it depends on the variables or the time.
    void constrain(const Stage::Argument& value, const Limits& limits);

    [[nodiscard]] FieldId current(std::size_t variable) const { return current_[variable]; }
    [[nodiscard]] FieldId inside() const { return current_.size(); }
    FieldId fresh();
    /// A field with the value of `formula`, by way of a pass if need be.
    FieldId field_of(model::Expr formula);
    SiteFormulas localise(std::span<const model::Expr> formulas);

    void add(Pass pass);
    /// Adds `pass`, giving it a field to write for each of `variables`, which must stay finite.
    void update(std::span<const std::size_t> variables, Pass pass);
    /// The passes of this fused pass so far.
    [[nodiscard]] std::vector<Pass>& passes() { return fused_.passes; }

private:
    void begin_fused_pass();
    FieldId field_of(model::Symbol symbol);
    void settle(std::size_t variable);

    std::span<const double> coordinates_;
    FusedPass fused_;
    std::vector<FieldId> current_;
    model::Source stage_;
    std::size_t stages_followed_ = 0;
};

} // namespace trophic::lattice
