#pragma once

#include "trophic/codegen/extended.hpp"
#include "trophic/codegen/routine.hpp"

namespace trophic::codegen {

/// Formulas as data for a few loops, so that no code grows with the size of a model.
///
/// The operations are sorted by their depth in the graph. All those of one kind at one depth, such
/// as the growth of every species, are then one loop, and inner products with one vector are a
/// product with a matrix. This serves a model that is written out as well as an indexed one.
class Tape {
public:
    /// Rows of as many doubles as there are lanes. Only an extended tape has `exponents`, and even
    /// there they may be null.
    struct Rows {
        double* values = nullptr;
        double* exponents = nullptr;
    };
    /// The values of the symbols, which are only read.
    struct Symbols {
        Rows variables;
        Rows parameters;
        Rows time;
        Rows arguments;
    };

    /// An `extended` tape computes as `Extended` does.
    Tape(std::span<const model::Expr> formulas, std::size_t lanes, bool extended = false);

    void run(const Symbols& symbols);
    /// Copies out the values of `count` formulas from `first` on.
    void read(std::size_t first, std::size_t count, Rows results) const;

private:
    using Places = std::vector<std::uint32_t>; ///< in doubles from the start of an array

    /// Operations of one kind that need nothing of each other. Their results are consecutive rows.
    struct Group {
        model::Expr sample;
        std::size_t count;
        std::size_t first = 0; ///< the place of the first result
        Places operands;       ///< of all elements' first, then of their second, and so on
        std::vector<std::size_t> functions; ///< of each lookup or draw
        // Of inner products.
        Places vector;
        std::shared_ptr<double> panels;
        bool of_parameters = false; ///< whether `operands` are places among the parameters
        const Routine* loop = nullptr;
    };
    struct Load {
        model::Role role;
        std::uint32_t from;
        std::uint32_t to;
        std::uint32_t count;
    };
    class Builder;

    void look_up(const Group& group);
    void multiply(Group& group, const Symbols& symbols);
    void align_exponents(const Group& group, double* common);
    void make_plain(const Places& places);
    [[nodiscard]] double plain(std::size_t place) const;

    std::size_t lanes_;
    bool extended_;
    std::shared_ptr<std::vector<double>> memory_;
    double* values_ = nullptr;
    double* exponents_ = nullptr;
    double* vector_ = nullptr; ///< the entries of one vector, side by side
    std::vector<Load> loads_;
    std::vector<Group> groups_;
    Places results_;
};

/// The arrays that a routine has for the symbols of a tape.
template <class Rows>
struct TapeArguments {
    Rows variables;
    Memory parameters;
    Memory time;
    Rows arguments;
};

/// Code that runs a tape of `formulas`. It leaves the first `count` in `first`, and the rest in
/// `rest`. Each call emits another use of the same tape.
using TapeCall = std::function<void(const TapeArguments<Memory>&, Memory first, Memory rest)>;
TapeCall emit_tape(std::span<const model::Expr> formulas, std::size_t count);

/// Likewise in the extended range, for one use. It gives the values of all the formulas.
ExtendedMemory emit_extended_tape(std::span<const model::Expr> formulas,
                                  const TapeArguments<ExtendedMemory>& at);

} // namespace trophic::codegen
