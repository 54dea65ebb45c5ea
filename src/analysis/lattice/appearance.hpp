#pragma once

#include "setup.hpp"
#include "trophic/lattice/pattern.hpp"

namespace trophic::analysis::spatial {

/// How a variable lies on its lattice at the end, in the model's units. What is not known is empty.
struct Appearance {
    /// As a record holds it: the pattern, the speed, the wavelength, and whether it is too rough.
    static constexpr std::size_t width = 4;

    Appearance() = default;
    explicit Appearance(std::span<const double> record);
    /// For a run so far.
    Appearance(const Setup& setup, std::span<const lattice::Extent> extents);
    /// Adds what only the end of the run tells.
    void finish(const Setup& setup, const lattice::Plan& plan, std::size_t variable,
                const lattice::Count& last, double change, const lattice::Sample& sample);

    [[nodiscard]] std::array<double, width> record() const;
    /// Adds `pattern`, `front_speed` and `wavelength`.
    void write(Json& summary) const;

    std::optional<lattice::Pattern> pattern;
    std::optional<double> front_speed;
    std::optional<double> wavelength;
    bool too_rough = false; ///< for the spacing of a partial differential equation
};

/// The lattice's own: its most active pattern, its fastest front, and the first wavelength.
Appearance overall(std::span<const Appearance> variables);

/// The pattern of a summary, with its wavelength and speed.
std::string describe_appearance(const Setup& setup, const Json& summary);

/// The note for a lattice that is `too_rough`.
std::string advice_on_spacing(const Setup& setup, std::string_view subject);

} // namespace trophic::analysis::spatial
