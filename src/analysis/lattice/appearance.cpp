#include "appearance.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace trophic::analysis::spatial {
namespace {

/// That of a wave of 8 sites, whose curvature the scheme misjudges by 5%.
constexpr double most_roughness = 0.3;
/// A front's speed times the spacing, over the diffusion. Fisher's front is then 2% too fast.
constexpr double most_peclet_number = 1.5;

bool has_steep_front(const lattice::Transport& transport, std::size_t i, double speed) {
    const double diffusion = transport.diffusion[i].formula.constant().value_or(0);
    const bool drifts = transport.velocity_x[i].formula != model::Expr(0) ||
                        transport.velocity_y[i].formula != model::Expr(0);
    return !drifts && diffusion > 0 && speed * transport.spacing > most_peclet_number * diffusion;
}

std::optional<double> if_known(double value) {
    return std::isnan(value) ? std::nullopt : std::optional(value);
}

} // namespace

Appearance::Appearance(std::span<const double> record)
    : front_speed(if_known(record[1])), wavelength(if_known(record[2])), too_rough(record[3] > 0) {
    if (record[0] >= 0)
        pattern = static_cast<lattice::Pattern>(record[0]);
}

Appearance::Appearance(const Setup& setup, std::span<const lattice::Extent> extents)
    : front_speed(lattice::front_speed(extents, setup.recipe.geometry, setup.timetable.times)) {
    if (front_speed)
        *front_speed *= setup.spacing();
}

void Appearance::finish(const Setup& setup, const lattice::Plan& plan, std::size_t variable,
                        const lattice::Count& last, double change, const lattice::Sample& sample) {
    const std::uint64_t end = setup.timetable.last_generation;
    const double interval = plan.continuum && end > 0 ? plan.time_of(end) - plan.time_of(end - 1)
                                                      : plan.generation_time;
    pattern = pattern_of(last, change / std::min(interval, 1.0), plan.geometry);
    too_rough = plan.continuum &&
                has_steep_front(plan.continuum->transport, variable, front_speed.value_or(0));
    if (pattern < lattice::Pattern::frozen)
        return;
    wavelength = sample.wavelength();
    if (wavelength)
        *wavelength *= setup.spacing();
    // A variable jumps where habitat is missing, and that is no fault.
    too_rough = too_rough ||
                (plan.continuum && !plan.habitat && end > 0 && sample.roughness() > most_roughness);
}

std::array<double, Appearance::width> Appearance::record() const {
    return {pattern ? static_cast<double>(*pattern) : -1, front_speed.value_or(NAN),
            wavelength.value_or(NAN), too_rough ? 1.0 : 0.0};
}

void Appearance::write(Json& summary) const {
    summary["pattern"] = pattern ? name_of(*pattern) : "pending";
    summary["front_speed"] = front_speed ? Json(*front_speed) : Json();
    summary["wavelength"] = wavelength ? Json(*wavelength) : Json();
}

Appearance overall(std::span<const Appearance> variables) {
    Appearance whole;
    for (const Appearance& own : variables) {
        whole.pattern = std::max(whole.pattern, own.pattern);
        whole.front_speed = std::max(whole.front_speed, own.front_speed);
        whole.wavelength = whole.wavelength ? whole.wavelength : own.wavelength;
        whole.too_rough = whole.too_rough || own.too_rough;
    }
    return whole;
}

std::string describe_appearance(const Setup& setup, const Json& summary) {
    const bool in_sites = !setup.recipe.transport;
    std::string text = summary.at("pattern");
    if (const Json& length = summary.at("wavelength"); !length.is_null())
        text +=
            fmt::format("; wavelength {:.3g}{}", length.get<double>(), in_sites ? " sites" : "");
    if (const Json& speed = summary.at("front_speed"); !speed.is_null())
        text += fmt::format("; front speed {:.4g}{}", speed.get<double>(),
                            in_sites ? " sites a generation" : "");
    return text;
}

std::string advice_on_spacing(const Setup& setup, std::string_view subject) {
    return fmt::format(
        "the spacing is too coarse for the pattern: {} changes much within a few sites, so "
        "speeds and "
        "wavelengths may be off; try [lattice] spacing = {:g}, with twice the rows and columns",
        subject, setup.spacing() / 2);
}

} // namespace trophic::analysis::spatial
