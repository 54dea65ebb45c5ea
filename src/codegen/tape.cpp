#include "trophic/codegen/tape.hpp"

#include "loops.hpp"

#include <algorithm>
#include <cmath>

namespace trophic::codegen {
namespace {

double scaled(double value, double power) {
    return std::ldexp(value, static_cast<int>(std::clamp(power, -3000.0, 3000.0)));
}

/// A routine takes any array for one of doubles.
double* as_array(const std::vector<std::uint32_t>& places) {
    return reinterpret_cast<double*>(const_cast<std::uint32_t*>(places.data()));
}

/// Copies the row at each of `places` to the next row of `to`.
void gather_rows(const double* from, std::span<const std::uint32_t> places, std::size_t lanes,
                 double* to) {
    if (lanes == 1) {
        for (const std::uint32_t place : places)
            *to++ = from[place];
        return;
    }
    // In pairs, which the compiler copies in place. A call of memcpy for each row would cost more.
    for (const std::uint32_t place : places)
        for (std::size_t lane = 0; lane < lanes; lane += 2, to += 2)
            std::copy_n(from + place + lane, 2, to);
}

} // namespace

double Tape::plain(std::size_t place) const {
    return extended_ ? scaled(values_[place], exponents_[place]) : values_[place];
}

void Tape::look_up(const Group& group) {
    for (std::size_t e = 0; e < group.count; ++e)
        for (std::size_t lane = 0; lane < lanes_; ++lane)
            values_[group.first + e * lanes_ + lane] = model::compute(
                group.sample.op(), {plain(group.operands[e] + lane)}, group.functions[e]);
}

/// Brings the entries of the vector to the exponent of its largest, which is left in `common`.
/// Those that this takes to zero would be lost in the sum.
void Tape::align_exponents(const Group& group, double* common) {
    for (std::size_t lane = 0; lane < lanes_; ++lane) {
        common[lane] = -HUGE_VAL;
        for (const std::uint32_t place : group.vector)
            if (const double value = values_[place + lane]; value != 0 && std::isfinite(value))
                common[lane] = std::max(common[lane], exponents_[place + lane] + std::logb(value));
        common[lane] = common[lane] == -HUGE_VAL ? 0 : common[lane];
        for (std::size_t k = 0; k < group.vector.size(); ++k) {
            double& entry = vector_[k * lanes_ + lane];
            entry = scaled(entry, exponents_[group.vector[k] + lane] - common[lane]);
        }
    }
}

void Tape::make_plain(const Places& places) {
    for (const std::uint32_t place : places) {
        for (std::size_t at = place; at < place + lanes_; ++at) {
            values_[at] = plain(at);
            exponents_[at] = 0;
        }
    }
}

void Tape::multiply(Group& group, const Symbols& symbols) {
    gather_rows(values_, group.vector, lanes_, vector_);
    if (extended_) {
        double* common = vector_ + group.vector.size() * lanes_;
        align_exponents(group, common);
        for (std::size_t e = 0; e < group.count; ++e)
            std::copy_n(common, lanes_, exponents_ + group.first + e * lanes_);
        if (!group.of_parameters)
            make_plain(group.operands);
    }
    const auto columns = static_cast<std::int64_t>(group.vector.size());
    if (group.panels) {
        const auto panels = static_cast<std::int64_t>((group.count + panel_rows - 1) / panel_rows);
        matrix_loop(lanes_)(std::array{group.panels.get(), vector_, values_ + group.first},
                            std::array{panels, columns});
    } else {
        inner_product_loop(lanes_)(
            std::array{group.of_parameters ? symbols.parameters.values : values_,
                       as_array(group.operands), vector_, values_ + group.first},
            std::array{static_cast<std::int64_t>(group.count), columns});
    }
}

void Tape::run(const Symbols& symbols) {
    for (const Load& load : loads_) {
        using model::Role;
        const Rows rows = load.role == Role::variable    ? symbols.variables
                          : load.role == Role::parameter ? symbols.parameters
                          : load.role == Role::time      ? symbols.time
                                                         : symbols.arguments;
        std::copy_n(rows.values + load.from, load.count, values_ + load.to);
        if (rows.exponents != nullptr)
            std::copy_n(rows.exponents + load.from, load.count, exponents_ + load.to);
    }
    for (Group& group : groups_) {
        if (!group.vector.empty()) {
            multiply(group, symbols);
        } else if (!group.functions.empty()) {
            look_up(group);
        } else {
            // Not before, since a tape may be made while another routine is being compiled.
            if (group.loop == nullptr)
                group.loop = &elementwise_loop(group.sample, lanes_, extended_);
            (*group.loop)(std::array{values_, exponents_, as_array(group.operands)},
                          std::array{static_cast<std::int64_t>(group.first),
                                     static_cast<std::int64_t>(group.count)});
        }
    }
}

void Tape::read(std::size_t first, std::size_t count, Rows results) const {
    const auto places = std::span(results_).subspan(first, count);
    gather_rows(values_, places, lanes_, results.values);
    if (extended_)
        gather_rows(exponents_, places, lanes_, results.exponents);
}

TapeCall emit_tape(std::span<const model::Expr> formulas, std::size_t count) {
    const auto work = [tape = std::make_shared<Tape>(formulas, lane_count()), count,
                       rest = formulas.size() - count](double* const* a) {
        tape->run({{a[0]}, {a[1]}, {a[2]}, {a[3]}});
        tape->read(0, count, {a[4]});
        tape->read(count, rest, {a[5]});
    };
    return [work](const TapeArguments<Memory>& at, Memory first, Memory rest) {
        call_back(work,
                  std::array{at.variables, at.parameters, at.time, at.arguments, first, rest});
    };
}

ExtendedMemory emit_extended_tape(std::span<const model::Expr> formulas,
                                  const TapeArguments<ExtendedMemory>& at) {
    const ExtendedMemory results(formulas.size());
    const auto work = [tape = std::make_shared<Tape>(formulas, lane_count(), true),
                       count = formulas.size()](double* const* a) {
        tape->run({{a[0], a[1]}, {a[2]}, {a[3]}, {a[4], a[5]}});
        tape->read(0, count, {a[6], a[7]});
    };
    call_back(work, std::array{at.variables.mantissas, at.variables.exponents, at.parameters,
                               at.time, at.arguments.mantissas, at.arguments.exponents,
                               results.mantissas, results.exponents});
    return results;
}

} // namespace trophic::codegen
