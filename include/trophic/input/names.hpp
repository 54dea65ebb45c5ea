#pragma once

#include "trophic/input/document.hpp"
#include "trophic/model/model.hpp"
#include "trophic/model/parser.hpp"

#include <deque>
#include <map>
#include <memory>

namespace trophic::input {

class Arrays;
class Instances;
struct ArrayDefinition;
struct ArrayLine;

/// The names that an input defines, and the model that they make up.
///
/// Definitions may come in any order; each is read when it is first needed, which is also how a
/// circular one is found.
class Names {
public:
    /// Reads and checks the whole model.
    explicit Names(const Document& document);
    ~Names();
    Names(const Names&) = delete;
    Names& operator=(const Names&) = delete;

    /// The model's skeleton, which has no noise in time.
    [[nodiscard]] const model::Model& model() const { return model_; }
    /// The model as it is written, if it has any such noise; else null.
    [[nodiscard]] const model::Model* noisy_model() const { return noisy_ ? &*noisy_ : nullptr; }

    /// Reads a formula in the model's names. A setting may add `built_in` names: the i-th becomes
    /// argument `i`, unless a name of the model hides it. Noise and rasters in the formula add to
    /// the model's fields.
    model::Expr formula(const model::Source& source, std::span<const std::string> built_in = {});

    /// Reads a formula of `[observe]`. In `change(f)`, variable n + i is variable i at the row
    /// before, and field 0 is the time there. A name that the model lacks is a column of the data:
    /// it is added to `columns`, and becomes the argument of that number.
    model::Expr observation(const model::Source& source, std::vector<model::Source>& columns);

    /// Reads the body of a function, whose `arguments` hide the model's names.
    model::Expr parse(const model::Source& source, std::span<const std::string> arguments);

    /// The table of `[design]`, from its file or from the result that holds it.
    const NumberTable& design(const model::Source& file);
    /// The tables that have been read.
    [[nodiscard]] const std::deque<NumberTable>& tables() const { return tables_; }

    /// The variable or parameter of this name, if there is one.
    [[nodiscard]] std::optional<model::Symbol> symbol(const std::string& name) const;

    /// The index of the variable `name`. Throws `InputError` if there is none.
    [[nodiscard]] std::size_t variable(const model::Source& name) const;

    /// The value that `entries` give each variable that they name, as in `y`, `x[i]` or `x[3]`.
    std::map<std::size_t, model::Source> by_variable(const std::vector<Entry>& entries);
    /// Likewise with its formula, if `as_formulas`.
    std::map<std::size_t, model::Definition> read_by_variable(const std::vector<Entry>& entries,
                                                              bool as_formulas = true);

    /// Whether any array has random elements.
    [[nodiscard]] bool draws_by_seed() const;

private:
    struct Named {
        Entry entry;
        std::optional<model::Symbol> symbol; ///< nothing for a line of [define]
        std::vector<std::string> arguments;
        std::optional<model::Expr> formula;
        std::size_t size = 0; ///< of a function's formula, in operations
        ArrayDefinition* array = nullptr;
        bool draws = false; ///< whether it is a function that makes a draw of its own
    };

    // These read the sections of a model; see model_sections.cpp.
    void declare_all(const Document& document);
    void declare(const Entry& entry, std::optional<model::Symbol> symbol);
    void read_initial_values(const Document& document);
    void read_model_keys(const Document& document);
    void read_events(const Document& document);
    /// Like `parse`, but the indices stay symbols. `line` is the indexed line that is being read.
    model::Expr pattern(const model::Source& source, std::span<const std::string> arguments,
                        const ArrayLine* line);
    model::Expr read_file_call(const model::Source& name, std::span<const model::Source> texts);
    model::Expr expand(Named& named);
    model::Expr value_of(const model::Source& name, std::span<const std::string> arguments);
    model::Expr result_of(const model::Source& name, std::span<const model::Expr> arguments,
                          model::Commas commas, const ArrayLine* line);
    [[nodiscard]] model::Expr change_of(const model::Source& name, model::Expr formula) const;
    model::Expr add_field(model::SpatialField::Kind kind, const model::Source& source);
    [[nodiscard]] std::vector<std::string> known(bool functions) const;

    // These deal with noise in time; see noise.cpp.
    std::optional<model::Expr> noise_call(const model::Source& name,
                                          std::span<const model::Expr> arguments,
                                          model::Commas commas, const ArrayLine* line);
    model::Expr add_noise(const model::Source& source, bool white);
    void read_noise(const Document& document);
    void separate_wiener_processes();
    void set_noise_apart();

    // These deal with arrays; see indexed/names_of_arrays.cpp.
    void start_arrays(const Document& document);
    void declare_line(const Entry& entry);
    void free_elements();
    void add_elements(ArrayDefinition& array, std::vector<model::Definition>& definitions);
    void add_variables(ArrayDefinition& array);
    void read_outputs(const Document& document);
    void read_elements();
    void finish_arrays();
    std::vector<std::pair<std::size_t, const ArrayLine*>> targets(ArrayDefinition& lines);
    std::optional<double> fixed_number(model::Expr formula);
    std::int64_t whole_number(const model::Source& source);
    model::Expr element_of(const model::Source& name, std::span<const model::Expr> subscripts);
    model::Expr table_cell(const model::Source& name, std::span<const model::Source> texts,
                           const ArrayLine* line);

    model::Model model_;
    std::optional<model::Model> noisy_;
    std::vector<bool> white_; ///< whether each symbol of noise stands for dW/dt
    bool model_is_read_ = false;
    std::optional<std::vector<std::vector<double>>> stored_series_;
    std::deque<NumberTable> tables_;
    model::Effort effort_;
    std::map<std::string, Named, std::less<>> named_;
    std::vector<std::string> open_; ///< the definitions being read, outermost first

    std::unique_ptr<Arrays> arrays_;
    std::unique_ptr<Instances> instances_;
    /// What the grid or the analysis varies. Arrays take every other parameter for its number.
    std::map<std::string, model::Source> varied_;
    std::map<std::size_t, std::optional<double>> fixed_numbers_;
    std::map<std::string, model::Symbol> elements_; ///< that are variables, or are varied
    /// The arrays of variables and of outputs, each with the place of its first element.
    std::vector<std::pair<ArrayDefinition*, std::size_t>> placed_;
    std::optional<model::Source> seed_axis_;
    std::optional<model::Source> spacing_;
    bool reads_spacing_ = false;
    std::vector<model::Source>* columns_ = nullptr; ///< while an observation is read
};

} // namespace trophic::input
