#pragma once

#include "trophic/codegen/routine.hpp"

/// The few loops that a `Tape` is run by. Each is compiled once, for all models.
///
/// With one lane, a loop has the elements side by side in a vector register instead. An element
/// goes through the same operations either way, and so has the same bits.
namespace trophic::codegen {

/// The elements that one pass of a loop takes.
std::size_t elements_at_once(std::size_t lanes);

/// Applies the operation of `node` to many elements.
///
/// Its arrays are the values, their exponents if they are `extended`, and the places of each
/// operand in turn. Its counts are the place of the first result, and the number of elements.
const Routine& elementwise_loop(model::Expr node, std::size_t lanes, bool extended);

/// A matrix that all lanes share is stored in panels of this many rows, each column by column.
constexpr std::size_t panel_rows = 8;

/// Its arrays are the panels, the vector and the product. Its counts are the panels and the
/// columns.
const Routine& matrix_loop(std::size_t lanes);

/// Inner products whose first factors differ from lane to lane.
///
/// Its arrays are the values, the places of the first factors among them, the vector and the
/// products. Its counts are the products and the length of the vector.
const Routine& inner_product_loop(std::size_t lanes);

} // namespace trophic::codegen
