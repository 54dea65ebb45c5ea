#include "trophic/lattice/recipe.hpp"
#include "trophic/model/parser.hpp"

#include <utility>

namespace trophic::lattice {

std::optional<Transport> read_transport(input::Input& input, const Geometry& geometry) {
    const std::vector<input::Entry> diffusion = input.section("diffusion");
    const std::vector<input::Entry> advection = input.section("advection");
    if (diffusion.empty() && advection.empty())
        return {};
    if (input.model().time().discrete())
        throw model::InputError(
            (diffusion.empty() ? advection : diffusion)[0].key,
            "[diffusion] and [advection] are for flows; a map moves by [lattice] "
            "stages, such as diffuse(u, 0.2), react");
    const auto argument = [&](const model::Source& source) {
        const model::Expr formula = input.names().formula(source);
        return Stage::Argument{input.model().resolve(formula, input.grid().symbols()), source};
    };
    const std::vector<Stage::Argument> none(input.model().dimension(), {0});
    Transport transport{1, none, none, none};
    if (const input::Setting* spacing = input.find("lattice.spacing")) {
        transport.spacing = input.number(spacing->source);
        if (transport.spacing < 1e-100 || transport.spacing > 1e100)
            throw model::InputError(spacing->source, "the spacing is a length above 0");
    }
    for (const input::Entry& entry : diffusion)
        transport.diffusion[input.names().variable(entry.key)] = argument(entry.value);
    const Offset axes = geometry.reach(1);
    for (const input::Entry& entry : advection) {
        const std::size_t i = input.names().variable(entry.key);
        const std::optional<model::Call> call = model::split_call(entry.value);
        const bool is_vector = call && call->name.text == "velocity";
        if (is_vector ? call->arguments.size() != 2 : axes == Offset{1, 1})
            throw model::InputError(entry.value,
                                    "write velocity(x, y), with the speeds towards higher "
                                    "columns and towards higher rows");
        if (!is_vector) {
            (axes.dx > 0 ? transport.velocity_x : transport.velocity_y)[i] = argument(entry.value);
            continue;
        }
        transport.velocity_x[i] = argument(call->arguments[0]);
        transport.velocity_y[i] = argument(call->arguments[1]);
        if (Stage::Argument& across =
                (axes.dx > 0 ? transport.velocity_y : transport.velocity_x)[i];
            axes != Offset{1, 1} && std::exchange(across.formula, 0) != model::Expr(0))
            input.note(across.source,
                       "nothing moves across a line, so this part of the velocity is not used");
    }
    return transport;
}

} // namespace trophic::lattice
