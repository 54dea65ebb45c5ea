#pragma once

#include "trophic/input/document.hpp"
#include "trophic/model/model.hpp"
#include "trophic/model/parser.hpp"

#include <map>

namespace trophic::input {

/// The names that an input defines, and the model that they make up.
///
/// Definitions may come in any order; each is read when it is first needed, which is also how a
/// circular one is found.
class Names {
public:
    /// Reads and checks the whole model.
    explicit Names(const Document& document);

    [[nodiscard]] const model::Model& model() const { return model_; }

    /// Reads a formula in the model's names. A setting may add `built_in` names: the i-th becomes
    /// argument `i`, unless a name of the model hides it. Noise and rasters in the formula add to
    /// the model's fields.
    model::Expr formula(const model::Source& source, std::span<const std::string> built_in = {});

    /// Reads the body of a function, whose `arguments` hide the model's names.
    model::Expr parse(const model::Source& source, std::span<const std::string> arguments);

    /// The table of `[design]`, from its file or from the result that holds it.
    const NumberTable& design(const model::Source& file);
    /// The tables that have been read.
    [[nodiscard]] const std::vector<NumberTable>& tables() const { return tables_; }

    /// The variable or parameter of this name, if there is one.
    [[nodiscard]] std::optional<model::Symbol> symbol(const std::string& name) const;

    /// The index of the variable `name`. Throws `InputError` if there is none.
    [[nodiscard]] std::size_t variable(const model::Source& name) const;

private:
    struct Named {
        Entry entry;
        std::optional<model::Symbol> symbol; ///< nothing for a line of [define]
        std::vector<std::string> arguments;
        std::optional<model::Expr> formula;
        std::size_t size = 0; ///< of a function's formula, in operations
    };

    void declare(const Entry& entry, std::optional<model::Symbol> symbol);
    void read_initial_values(const Document& document);
    void read_model_keys(const Document& document);
    void read_events(const Document& document);
    model::Expr read_file_call(const model::Source& name, std::span<const model::Source> texts);
    model::Expr expand(Named& named);
    model::Expr value_of(const model::Source& name, std::span<const std::string> arguments);
    model::Expr result_of(const model::Source& name, std::span<const model::Expr> arguments,
                          model::Commas commas);
    model::Expr add_field(model::SpatialField::Kind kind, const model::Source& source);
    [[nodiscard]] std::vector<std::string> known(bool functions) const;

    model::Model model_;
    std::optional<std::vector<std::vector<double>>> stored_series_;
    std::vector<NumberTable> tables_;
    model::Effort effort_;
    std::map<std::string, Named, std::less<>> named_;
    std::vector<std::string> open_; ///< the definitions being read, outermost first
};

} // namespace trophic::input
