#pragma once

#include "trophic/store/layout.hpp"

/// A dataset with subscripts in its name, such as `x[3]_mean`, is an *element*. The file holds all
/// the elements of `x_mean` in one *stack*, which has an axis more for each subscript, and the
/// first element's subscripts in its attribute `first_index`. So an analysis names one dataset for
/// each variable, whether or not the model has arrays.
namespace trophic::store {

struct ElementName {
    std::string array; ///< "x"
    std::string stack; ///< "x_mean"
    std::vector<std::int64_t> subscripts;
};

/// Nothing for a name without subscripts.
std::optional<ElementName> element_name(const std::string& name);

/// The numbers in a list such as "1,0".
std::vector<std::int64_t> read_subscripts(std::string_view list);

/// Datasets that the file holds as one. A dataset that is no element is a stack of its own.
struct Stack {
    std::string name;
    std::vector<std::size_t> members; ///< their places among the datasets
    std::vector<std::size_t> slots;   ///< and along the further axes, taken as one
    std::vector<std::int64_t> first;
    Shape lengths; ///< of the further axes
};

std::vector<Stack> find_stacks(const std::vector<Dataset>& datasets);

/// `datasets` as the file holds them, with a scale for each further axis. Those of `indices` are
/// taken where they fit.
std::vector<Dataset> stacked(const std::vector<Dataset>& datasets, const IndexScales& indices);

} // namespace trophic::store
