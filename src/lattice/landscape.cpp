#include "trophic/lattice/landscape.hpp"

#include "trophic/model/evaluator.hpp"

#include <Random123/philox.h>

#include <cmath>
#include <numbers>

namespace trophic::lattice {
namespace {

using FieldKind = model::SpatialField::Kind;

/// Two independent numbers on [0, 1).
std::pair<double, double> draw(const Noise& noise, std::int64_t row, std::int64_t column) {
    const auto low = [](auto word) { return static_cast<std::uint32_t>(word); };
    const auto bits = r123::Philox4x32()({{low(column), low(row), noise.stream, 0}},
                                         {{low(noise.seed), low(noise.seed >> 32U)}});
    const auto unit = [](std::uint64_t upper, std::uint64_t lower) {
        return static_cast<double>((upper << 32U | lower) >> 11U) * 0x1p-53;
    };
    return {unit(bits[0], bits[1]), unit(bits[2], bits[3])};
}

bool is_noise(FieldKind kind) {
    return kind == FieldKind::uniform || kind == FieldKind::normal;
}

/// A field that is needed, and its place among the model's noises or among its rasters.
struct FieldUse {
    std::size_t field;
    std::uint32_t ordinal = 0;
    std::vector<double> raster_row;
};

std::vector<FieldUse> uses_of(std::span<const model::SpatialField> fields,
                              std::span<const model::Expr> formulas) {
    std::vector<FieldUse> uses;
    for (const model::Expr node : model::nodes_of(formulas)) {
        if (node.op() != model::Op::symbol || !node.uses(model::Role::field))
            continue;
        FieldUse& use = uses.emplace_back(FieldUse{node.symbol().index});
        const FieldKind kind = fields[use.field].kind;
        for (const model::SpatialField& earlier : fields.first(use.field))
            use.ordinal += earlier.kind == kind || (is_noise(earlier.kind) && is_noise(kind));
    }
    return uses;
}

} // namespace

double Noise::uniform(std::int64_t row, std::int64_t column) const {
    return draw(*this, row, column).first;
}

double Noise::normal(std::int64_t row, std::int64_t column) const {
    const auto [radial, angular] = draw(*this, row, column);
    return std::sqrt(-2 * std::log(1 - radial)) * std::cos(2 * std::numbers::pi * angular);
}

void Landscape::survey(std::span<const model::Expr> formulas, Range rows, Range columns,
                       const Visitor& visit) const {
    std::vector<FieldUse> uses = uses_of(fields, formulas);
    const auto value_of = [&](const FieldUse& use, std::int64_t row, std::int64_t column) {
        switch (fields[use.field].kind) {
        case FieldKind::row: return static_cast<double>(row);
        case FieldKind::column: return static_cast<double>(column);
        case FieldKind::uniform: return Noise{seed, use.ordinal}.uniform(row, column);
        case FieldKind::normal: return Noise{seed, use.ordinal}.normal(row, column);
        case FieldKind::raster: break;
        }
        return use.raster_row[static_cast<std::size_t>(column - columns.first)];
    };
    model::Evaluator evaluator(formulas);
    std::vector<double> values(fields.size());
    for (std::int64_t row = rows.first; row < rows.last; ++row) {
        for (FieldUse& use : uses)
            if (fields[use.field].kind == FieldKind::raster)
                use.raster_row = raster(use.ordinal, row, columns);
        for (std::int64_t column = columns.first; column < columns.last; ++column) {
            for (const FieldUse& use : uses)
                values[use.field] = value_of(use, row, column);
            const model::NoiseStream own{
                noise.key, static_cast<std::uint64_t>(row * width + column), noise.purpose};
            visit(row, column, evaluator({.fields = values, .noise = own}));
        }
    }
}

} // namespace trophic::lattice
