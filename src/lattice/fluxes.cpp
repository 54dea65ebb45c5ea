#include "fluxes.hpp"

#include "trophic/codegen/formulas.hpp"

namespace trophic::lattice {
namespace {

/// The density at the face downwind of a site, from its differences with the sites on either side.
Lanes limited(Lanes density, Lanes behind, Lanes ahead) {
    const Lanes third_order = behind * (1.0 / 6) + ahead * (1.0 / 3);
    const Lanes rising = max(min(min(behind, ahead), third_order), 0);
    const Lanes falling = min(max(max(behind, ahead), third_order), 0);
    return density + (rising + falling);
}

} // namespace

Fluxes::Fluxes(const Plan& plan, const Window& at)
    : plan_(plan), transport_(plan.continuum.value().transport), at_(at), n_(plan.initial.size()) {
    rates = evaluate(plan.continuum->system.equations);
    Geometry geometry = plan.geometry;
    geometry.moore = false;
    std::vector<Face> faces;
    for (const Offset d : geometry.neighbours()) {
        const codegen::Mask beyond = !(at(n_ + plan.fixed_fields.size(), d) > 0);
        const codegen::Mask lives = plan.habitat ? is_open({}) : !codegen::no_lanes();
        faces.push_back(
            {d, lives & is_open(d),
             geometry.boundary == Boundary::absorbing ? lives & beyond : codegen::no_lanes()});
    }
    for (std::size_t i = 0; i < n_; ++i) {
        Lanes conductance = 0;
        std::array<Lanes, 2> speeds{0, 0};
        for (const Face& face : faces) {
            conductance = conductance + add_diffusion(i, face);
            Lanes& speed = speeds.at(face.d.dx != 0 ? 1 : 0);
            speed = max(add_advection(i, face), speed);
        }
        courant_rate = max(speeds[0] + speeds[1], courant_rate);
        spectral_radius = max(2 * (conductance + speeds[0] + speeds[1]), spectral_radius);
    }
}

std::vector<Lanes> Fluxes::evaluate(std::span<const model::Expr> formulas) const {
    return codegen::emit(formulas, [&](model::Symbol symbol) {
        return symbol.role == model::Role::time
                   ? at_.time()
                   : at_(symbol.index + (symbol.role == model::Role::field ? n_ : 0));
    });
}

codegen::Mask Fluxes::is_open(Offset d) const {
    if (plan_.geometry.periodic() && !plan_.habitat)
        return !codegen::no_lanes();
    return at_(n_ + plan_.habitat.value_or(plan_.fixed_fields.size()), d) > 0;
}

std::array<Lanes, 2> Fluxes::on_both_sides(model::Expr coefficient, const Face& face) const {
    const auto on_side = [&](bool theirs) {
        return codegen::emit({&coefficient, 1}, [&](model::Symbol symbol) {
            if (symbol.role == model::Role::time)
                return at_.time();
            if (symbol.role == model::Role::variable)
                return 0.5 * (at_(symbol.index) + select(face.open, at_(symbol.index, face.d), 0));
            const Lanes own = at_(n_ + symbol.index);
            return theirs ? select(face.open, at_(n_ + symbol.index, face.d), own) : own;
        })[0];
    };
    const Lanes own = on_side(false);
    return {own, coefficient.uses(model::Role::field) ? on_side(true) : own};
}

Lanes Fluxes::add_diffusion(std::size_t i, const Face& face) {
    const model::Expr formula = transport_.diffusion[i].formula;
    if (formula == model::Expr(0))
        return 0;
    const auto [own, theirs] = on_both_sides(formula, face);
    // Within a step the state may stray to where a coefficient is negative.
    Lanes coefficient = max(0, own);
    if (formula.uses(model::Role::field))
        coefficient = select((own <= 0) | (theirs <= 0), 0, 2 * (own * theirs) / (own + theirs));
    coefficient = coefficient * (1 / (transport_.spacing * transport_.spacing));
    if (!formula.constant())
        coefficient = select(face.open | face.absorbs, coefficient, 0);
    const Lanes difference =
        select(face.open, at_(i, face.d) - at_(i), select(face.absorbs, -2 * at_(i), 0));
    rates[i] = rates[i] + coefficient * difference;
    return coefficient;
}

Lanes Fluxes::add_advection(std::size_t i, const Face& face) {
    const Offset d = face.d;
    const model::Expr formula =
        (d.dx != 0 ? transport_.velocity_x : transport_.velocity_y)[i].formula;
    if (formula == model::Expr(0))
        return 0;
    const auto [own, theirs] = on_both_sides(formula, face);
    const Lanes outward =
        (own + theirs) * (0.5 * static_cast<double>(d.dx + d.dy) / transport_.spacing);
    const Offset back{-d.dy, -d.dx};
    const Offset beyond{2 * d.dy, 2 * d.dx};
    const Lanes here = at_(i);
    const Lanes there = at_(i, d);
    const Lanes leaving =
        limited(here, select(is_open(back), here - at_(i, back), 0), there - here);
    const Lanes coming =
        limited(there, select(is_open(beyond), there - at_(i, beyond), 0), here - there);
    const Lanes inland = outward * select(outward > 0, leaving, coming);
    rates[i] =
        rates[i] - select(face.open, inland, select(face.absorbs, max(0, outward) * here, 0));
    return select(face.open | face.absorbs, abs(outward), 0);
}

} // namespace trophic::lattice
