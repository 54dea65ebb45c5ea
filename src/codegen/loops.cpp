#include "loops.hpp"

#include "trophic/codegen/extended.hpp"

#include <map>

namespace trophic::codegen {
namespace {

/// The routine of this `key`, which is compiled the first time.
template <class Key, class Body>
const Routine& compiled_once(const Key& key, Routine::Signature signature, Body body) {
    static std::map<Key, Routine> routines;
    if (const auto known = routines.find(key); known != routines.end())
        return known->second;
    return routines
        .try_emplace(key, signature,
                     [&](const Arguments& given) {
                         body(given);
                         return Index(0);
                     })
        .first->second;
}

/// Sums over the columns for several results at once, since each sum waits for its last term.
/// `term` gives a column's term for each, and they are stored from `results` on.
void sum_over_columns(Index columns, std::size_t count, Memory results,
                      const std::function<Lanes(Index column, std::size_t result)>& term) {
    const Memory sums = scratch(count);
    for (std::size_t r = 0; r < count; ++r)
        sums.store(r, 0);
    for_range(0, columns, [&](Index j) {
        for (std::size_t r = 0; r < count; ++r)
            sums.store(r, sums.load(r) + term(j, r));
    });
    for (std::size_t r = 0; r < count; ++r)
        results.store(r, sums.load(r));
}

void multiply_across_lanes(const Arguments& given) {
    const Index columns = given.counts[1];
    for_range(0, given.counts[0], [&](Index p) {
        const Memory panel = given.arrays[0] + p * panel_rows * columns;
        sum_over_columns(columns, panel_rows, given.arrays[2].skip_rows(p * panel_rows),
                         [&](Index j, std::size_t r) {
                             return (panel + (j * panel_rows + r)).broadcast() *
                                    given.arrays[1].load(j);
                         });
    });
}

void multiply_across_rows(const Arguments& given) {
    const Index panels = given.counts[0];
    const Index columns = given.counts[1];
    const std::size_t in_panel = panel_rows / lane_count();
    const auto multiply = [&](Index p, std::size_t count) {
        sum_over_columns(columns, count * in_panel, given.arrays[2] + p * panel_rows,
                         [&](Index j, std::size_t r) {
                             const Memory column =
                                 given.arrays[0] + ((p + r / in_panel) * columns + j) * panel_rows;
                             return column.load(r % in_panel) * (given.arrays[1] + j).broadcast();
                         });
    };
    const std::size_t together = lane_count();
    for_range(
        0, panels,
        [&](Index p) {
            when(p + together - 1 < panels, [&] { multiply(p, together); });
            when(panels < p + together,
                 [&] { for_range(p, panels, [&](Index q) { multiply(q, 1); }); });
        },
        together);
}

} // namespace

std::size_t elements_at_once(std::size_t lanes) {
    return lanes == 1 ? vector_width() : 1;
}

const Routine& elementwise_loop(model::Expr node, std::size_t lanes, bool extended) {
    const std::size_t stride = elements_at_once(lanes);
    const auto body = [&](const Arguments& given) {
        const Memory places = given.arrays[2];
        const Index count = given.counts[1];
        const auto element = [&](Index e) {
            const auto load = [&](Memory from, std::size_t operand) {
                const Index entry = count * operand + e;
                return stride > 1 ? from.gather(places, entry)
                                  : (from + places.integer(entry)).load();
            };
            const Index result = given.counts[0] + e * lanes;
            std::vector<Lanes> plain;
            std::vector<Extended> wide;
            for (std::size_t k = 0; k < node.operands().size(); ++k) {
                plain.push_back(load(given.arrays[0], k));
                if (extended)
                    wide.emplace_back(plain.back(), load(given.arrays[1], k));
            }
            if (extended)
                ExtendedMemory(given.arrays[0] + result, given.arrays[1] + result)
                    .store(0, emit_operation(node, wide));
            else
                (given.arrays[0] + result).store(0, emit_operation(node, plain));
        };
        for_range(0, count, element, stride);
    };
    return compiled_once(std::tuple(node.op(), node.function(), lanes, extended),
                         {lanes * stride, 3, 2}, body);
}

const Routine& matrix_loop(std::size_t lanes) {
    return compiled_once(
        lanes, {lanes * elements_at_once(lanes), 3, 2}, [&](const Arguments& given) {
            lanes == 1 ? multiply_across_rows(given) : multiply_across_lanes(given);
        });
}

const Routine& inner_product_loop(std::size_t lanes) {
    return compiled_once(lanes, {lanes, 4, 2}, [](const Arguments& given) {
        const Index columns = given.counts[1];
        for_range(0, given.counts[0], [&](Index d) {
            sum_over_columns(columns, 1, given.arrays[3].skip_rows(d), [&](Index j, std::size_t) {
                const Index place = given.arrays[1].integer(d * columns + j);
                return (given.arrays[0] + place).load() * given.arrays[2].load(j);
            });
        });
    });
}

} // namespace trophic::codegen
