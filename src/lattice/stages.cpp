#include "stages.hpp"

#include "trophic/model/parser.hpp"

#include <fmt/format.h>

#include <cmath>

namespace trophic::lattice {
namespace {

using Takes = StageKind::Takes;

constexpr int deepest_repeat = 32;

void plan_repeat(const Stage& stage, Planner& planner) {
    const double count = planner.number(stage.arguments[0], "the repeat count");
    if (count != std::floor(count))
        throw model::InputError(
            stage.arguments[0].source,
            fmt::format("the repeat count must be a whole number, not {}", count));
    for (std::size_t done = 0; static_cast<double>(done) < count; ++done)
        planner.follow(stage.body);
}

const std::vector<StageKind>& stage_kinds() {
    // clang-format off
    static const std::vector<StageKind> kinds{
        {"diffuse", "diffuse(u, mu)", {Takes::mover, Takes::formula}, plan_diffuse},
        {"taxis", "taxis(u, cue)", {Takes::mover, Takes::formula}, plan_taxis},
        {"aggregate", "aggregate(u)", {Takes::mover}, plan_aggregate},
        {"disperse", "disperse(u, kernel, radius)",
         {Takes::mover, Takes::kernel, Takes::formula}, plan_disperse},
        {"repeat", "repeat(n, stage, ...)", {Takes::formula, Takes::stages}, plan_repeat},
        {"react", "react(T)", {Takes::formula_if_any}, plan_react},
    };
    // clang-format on
    return kinds;
}

const StageKind& kind_named(const model::Source& name) {
    std::vector<std::string> names;
    for (const StageKind& kind : stage_kinds()) {
        if (kind.name == model::lower_case(name.text))
            return kind;
        names.push_back(kind.name);
    }
    throw model::InputError(
        name, fmt::format("unknown stage '{}'{}", name.text, model::suggestion(name.text, names)));
}

Stage read_stage(input::Input& input, const model::Source& source, int depth) {
    const std::optional<model::Call> call = model::split_call(source);
    if (!call && !model::is_name(source.text))
        throw model::InputError(source,
                                "syntax error: expected a stage, such as diffuse(u, 0.2) or "
                                "react, with commas between stages");
    if (depth > deepest_repeat)
        throw model::InputError(source, fmt::format("nested more than {} deep", deepest_repeat));
    const StageKind& kind = kind_named(call ? call->name : source);
    const std::vector<model::Source> given = call ? call->arguments : std::vector<model::Source>{};
    const std::size_t least = kind.takes.size() - (kind.takes.back() == Takes::formula_if_any);
    if (given.size() < least ||
        (given.size() > kind.takes.size() && kind.takes.back() != Takes::stages))
        throw model::InputError(
            source, fmt::format("this stage is written {}, but has {} argument{}", kind.usage,
                                given.size(), given.size() == 1 ? "" : "s"));
    Stage stage{&kind, source};
    for (std::size_t i = 0; i < given.size(); ++i) {
        const Takes takes = kind.takes[std::min(i, kind.takes.size() - 1)];
        if (takes == Takes::mover) {
            stage.mover = input.names().variable(given[i]);
        } else if (takes == Takes::stages) {
            stage.body.push_back(read_stage(input, given[i], depth + 1));
        } else {
            const model::Expr formula = takes == Takes::kernel
                                            ? input.names().formula(given[i], kernel_names())
                                            : input.names().formula(given[i]);
            stage.arguments.push_back(
                {input.model().resolve(formula, input.grid().symbols()), given[i]});
        }
    }
    return stage;
}

} // namespace

std::vector<Stage> read_stages(input::Input& input, const model::Source& list) {
    std::vector<Stage> stages;
    for (const model::Source& source : model::split_list(list))
        stages.push_back(read_stage(input, source, 0));
    return stages;
}

std::vector<std::string> stage_usages() {
    std::vector<std::string> usages;
    for (const StageKind& kind : stage_kinds())
        usages.push_back(kind.usage);
    return usages;
}

} // namespace trophic::lattice
