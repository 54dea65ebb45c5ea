#include "trophic/stochastic/kernel.hpp"

#include "trophic/codegen/random.hpp"
#include "trophic/codegen/tape.hpp"
#include "trophic/model/optimise.hpp"
#include "trophic/model/variates.hpp"
#include "trophic/model/vectors.hpp"

#include <algorithm>
#include <map>
#include <numbers>

namespace trophic::stochastic {

using codegen::Index;
using codegen::Lanes;
using codegen::Memory;
using model::Op;
using model::Role;

namespace {

/// A draw is as much code as this many operations.
constexpr double operations_in_draw = 120;
/// With more operations than this, the formulas are run as loops.
constexpr double most_inlined = 3000;
/// Up to here a batch is four vectors wide, which hides the latency of a step's one long chain.
constexpr double most_for_four_vectors = 700;

double operations_in(std::span<const Expr> formulas) {
    double count = 0;
    for (const Expr node : nodes_of(formulas)) {
        if (model::is_vector(node) || node.op() == Op::dot)
            count += static_cast<double>((node.op() == Op::dot ? node[1] : node).operands().size());
        else if (node.op() > Op::symbol)
            count += node.op() == Op::sample ? operations_in_draw : 1;
    }
    return count;
}

} // namespace

/// Emits the body of the routine.
class Kernel::Writer {
public:
    Writer(const Kernel& kernel, const codegen::Arguments& given)
        : kernel_(kernel), scheme_(kernel.scheme), batch_(given.arrays[0]),
          state_(kernel.loops_ ? batch_ : codegen::scratch(kernel.key_row())),
          invariants_(batch_.skip_rows(kernel.first_invariant_row())),
          first_uniform_(first_increment + scheme_.system.wiener.size() + 1),
          arguments_(codegen::scratch(first_uniform_ + (kernel.loops_ ? uniform_count() : 0))) {
        const Lanes begin = given.arrays[1].broadcast();
        const Lanes end = (given.arrays[1] + 1).broadcast();
        const Lanes step = (given.arrays[1] + 2).broadcast();
        const auto flag = [&](std::size_t k) { return Index(0) < given.counts[k]; };
        arguments_.store(0, step);
        arguments_.store(1, sqrt(step));
        copy_rows(batch_, state_);
        codegen::for_range(given.counts[0], given.counts[1], [&](Index k) {
            const Lanes done = spread(k);
            const std::array times{
                begin + done * step, begin + (done + 0.5) * step,
                select(spread(k + 1) == spread(given.counts[2]), end, begin + (done + 1) * step)};
            draw_increments(times, flag(3));
            perform(scheme_.each_step, times);
        });
        codegen::when(flag(4), [&] { perform(scheme_.each_stop, {end, end, end}); });
        codegen::when(flag(5), [&] { perform(scheme_.each_sample, {end, end, end}); });
        copy_rows(state_, batch_);
    }

private:
    using Times = std::array<Lanes, 3>;

    /// The model's own, those of the bridges, and one to fill a pair.
    [[nodiscard]] std::size_t uniform_count() const {
        const NoisySystem& noisy = scheme_.system;
        return noisy.noise_sources.size() + noisy.system.events.size() + noisy.mortal.size() + 1;
    }

    void copy_rows(Memory from, Memory to) const {
        for (std::size_t row = 0; row < kernel_.key_row() && !kernel_.loops_; ++row)
            to.store(row, from.load(row));
    }

    [[nodiscard]] codegen::NoiseStreams streams(model::NoiseStream::Purpose purpose) const {
        return {batch_.load(kernel_.key_row()), batch_.load(kernel_.key_row() + 1), purpose};
    }

    void draw_increments(const Times& times, codegen::Flag joins_halves) const {
        const std::size_t count = scheme_.system.wiener.size();
        const auto draw = [&](Lanes time, const std::function<Lanes(Lanes, Index)>& value) {
            const auto pair = [&](Index k, std::size_t used) {
                const auto uniform =
                    streams(model::NoiseStream::Purpose::step).uniform_pair(k, time);
                for (std::size_t half = 0; half < used; ++half) {
                    const Index row = k * 2 + (first_increment + half);
                    arguments_.store(row,
                                     value(model::variates::normal_quantile(uniform[half]), row));
                }
            };
            if (count > 3)
                codegen::for_range(0, count / 2, [&](Index k) { pair(k, 2); });
            else if (count > 1)
                pair(0, 2);
            if (count % 2 == 1)
                pair(count / 2, 1);
        };
        draw(times[0], [](Lanes z, Index) { return z; });
        codegen::when(joins_halves, [&] {
            draw(times[1], [&](Lanes z, Index row) {
                return (arguments_.load(row) + z) * (1 / std::numbers::sqrt2);
            });
        });
    }

    void perform(std::span<const Update> updates, const Times& times) const {
        for (const Update& update : updates) {
            const Lanes time = times.at(static_cast<std::size_t>(update.instant));
            kernel_.loops_ ? perform_in_loops(update, time) : perform_in_place(update, time);
        }
    }

    void perform_in_place(const Update& update, Lanes time) const {
        std::map<std::size_t, std::array<Lanes, 2>> pairs;
        const auto value_of = [&](model::Symbol symbol) {
            switch (symbol.role) {
            case Role::variable: return state_.load(symbol.index);
            case Role::parameter: return invariants_.load(symbol.index);
            case Role::argument: return arguments_.load(symbol.index);
            case Role::noise: break;
            default: return time;
            }
            const std::size_t pair = symbol.index / 2;
            if (!pairs.contains(pair))
                pairs.emplace(pair, streams(update.purpose).uniform_pair(pair, time));
            return pairs.at(pair).at(symbol.index % 2);
        };
        const auto assign = [&] {
            const std::vector<Lanes> values = codegen::emit(update.values, value_of);
            for (std::size_t k = 0; k < values.size(); ++k)
                state_.store(update.rows[k], values[k]);
        };
        if (update.condition.constant())
            return assign();
        when(any(codegen::emit({&update.condition, 1}, value_of)[0] != 0), assign);
    }

    void perform_in_loops(const Update& update, Lanes time) const {
        std::size_t first_pair = uniform_count();
        std::size_t last_pair = 0;
        const std::vector<Expr> values =
            rewrite(update.values, [&](Expr node, std::span<const Expr>) -> std::optional<Expr> {
                if (node.op() != Op::symbol || !node.uses(Role::noise))
                    return {};
                first_pair = std::min(first_pair, node.symbol().index / 2);
                last_pair = std::max(last_pair, node.symbol().index / 2 + 1);
                return Expr(model::Symbol{Role::argument, first_uniform_ + node.symbol().index});
            });
        codegen::for_range(first_pair, last_pair, [&](Index pair) {
            const auto uniform = streams(update.purpose).uniform_pair(pair, time);
            for (std::size_t half = 0; half < 2; ++half)
                arguments_.store(pair * 2 + (first_uniform_ + half), uniform[half]);
        });
        const Memory now = codegen::scratch(1);
        now.store(0, time);
        const auto work = [tape = std::make_shared<codegen::Tape>(values, kernel_.lanes_),
                           rows = update.rows, lanes = kernel_.lanes_](double* const* arrays) {
            tape->run({{arrays[0]}, {arrays[1]}, {arrays[2]}, {arrays[3]}});
            for (std::size_t first = 0, k = 1; k <= rows.size(); ++k) {
                if (k < rows.size() && rows[k] == rows[k - 1] + 1)
                    continue;
                tape->read(first, k - first, {arrays[0] + rows[first] * lanes});
                first = k;
            }
        };
        codegen::call_back(work, std::array{state_, invariants_, now, arguments_});
    }

    const Kernel& kernel_;
    const Scheme& scheme_;
    Memory batch_;
    Memory state_;
    Memory invariants_;
    std::size_t first_uniform_; ///< among the arguments, for formulas that are run as loops
    Memory arguments_;
};

Kernel::Kernel(Scheme whole, Width width) : scheme(std::move(whole)), mesh(scheme.system) {
    const NoisySystem& noisy = scheme.system;
    std::vector<Expr*> places;
    for (std::vector<Update>* list : {&scheme.each_step, &scheme.each_stop, &scheme.each_sample}) {
        for (Update& update : *list) {
            for (std::size_t k = 0; k < update.rows.size(); ++k) {
                Expr& value = update.values[k];
                value = select(update.condition, value, model::variable(update.rows[k]));
                places.push_back(&value);
            }
            places.push_back(&update.condition);
            cost_ += operations_in(update.values);
        }
    }
    std::vector<Expr> formulas;
    for (const Expr* place : places)
        formulas.push_back(*place);
    std::vector<Expr> others = scheme.starts;
    others.resize(others.size() + 2, 0);
    if (width == Width::sites) {
        for (const Expr node : nodes_of(formulas))
            if (node.op() == Op::symbol && node.uses(Role::parameter))
                invariant_count_ = std::max(invariant_count_, node.symbol().index + 1);
    } else {
        const model::Optimised optimised = model::optimise(formulas);
        for (std::size_t k = 0; k < places.size(); ++k)
            *places[k] = optimised.formulas[k];
        invariant_count_ = optimised.invariants.size();
        others.insert(others.end(), optimised.invariants.begin(), optimised.invariants.end());
    }
    others_.emplace(others);

    std::vector<Expr> initial = noisy.system.initial;
    const DrawCheck check(initial, noisy.noise_sources, scheme.bad_draws);
    initial.insert(initial.end(), {check.code, check.value});
    initial_.emplace(initial);

    loops_ = cost_ > most_inlined || std::ranges::any_of(nodes_of(formulas), model::is_vector);
    if (width != Width::lone)
        lanes_ = loops_ ? std::min<std::size_t>(16, 4 * codegen::vector_width())
                        : codegen::vector_width() * (cost_ > most_for_four_vectors ? 2 : 4);
    cost_ += operations_in_draw * static_cast<double>(noisy.wiener.size());
}

void Kernel::operator()(double* batch, const Call& call) {
    if (!routine_)
        routine_.emplace(codegen::Routine::Signature{lanes_, 2, 6},
                         [&](const codegen::Arguments& given) {
                             const Writer writer(*this, given);
                             return Index(0);
                         });
    const Segment& segment = call.segment;
    std::array times{segment.begin, segment.end,
                     (segment.end - segment.begin) /
                         static_cast<double>(std::max<std::int64_t>(segment.steps, 1))};
    (*routine_)(std::array{batch, times.data()},
                std::array<std::int64_t, 6>{call.first_step, call.last_step, segment.steps,
                                            call.joins_halves, call.stops, call.samples});
}

} // namespace trophic::stochastic
