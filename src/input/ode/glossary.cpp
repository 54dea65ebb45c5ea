#include "glossary.hpp"

#include "trophic/model/limits.hpp"
#include "trophic/model/parser.hpp"

#include <fmt/format.h>

namespace trophic::input::ode {
namespace {

Declaration::Kind family_of(Declaration::Kind kind) {
    return kind == Declaration::Kind::derived ? Declaration::Kind::parameter : kind;
}

} // namespace

void Glossary::declare(Declaration declaration) {
    using model::InputError;
    const model::Source& name = declaration.name;
    const std::string folded = model::lower_case(name.text);
    require_name(reworded(name, folded));
    if (folded == "t" || folded == "pi" || folded == "if")
        throw InputError(name, fmt::format("XPPAUT reserves '{}', in any letter case", folded));
    if (const Declaration* first = find(folded))
        throw InputError(name, fmt::format("'{}' is defined twice, first on line {} as '{}'",
                                           name.text, first->name.line, first->name.text));
    if (declarations_.size() == model::limits::entries)
        throw too_many_entries(name);
    // A translated formula may call these, and must then get trophic's own.
    if (declaration.kind == Declaration::Kind::function &&
        (folded == "floor" || folded == "mod" || folded == "abs"))
        declaration.name.text += '_';
    std::vector<const Declaration*>& family = by_kind_[family_of(declaration.kind)];
    declaration.rank = family.size();
    family.push_back(&declarations_.emplace_back(std::move(declaration)));
    by_name_.emplace(folded, family.back());
}

const Declaration* Glossary::find(std::string_view name) const {
    const auto found = by_name_.find(model::lower_case(name));
    return found == by_name_.end() ? nullptr : found->second;
}

std::string Glossary::suggestion(std::string_view name) const {
    std::vector<std::string> names;
    for (const Declaration& declaration : declarations_)
        names.push_back(declaration.name.text);
    return model::suggestion(name, names);
}

const Declaration* Glossary::shifted(const Declaration& from, double offset) const {
    const std::vector<const Declaration*>& family = by_kind_.at(family_of(from.kind));
    const double rank = static_cast<double>(from.rank) + offset;
    return rank >= 0 && rank < static_cast<double>(family.size())
               ? family[static_cast<std::size_t>(rank)]
               : nullptr;
}

} // namespace trophic::input::ode
