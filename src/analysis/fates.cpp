#include "trophic/analysis/fates.hpp"

#include "trophic/analysis/summary.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace trophic::analysis {

Json summarise_fate(const attractor::Fate& fate, std::span<const std::string> variables) {
    Json summary{
        {"regime", attractor::regime_names.at(static_cast<std::size_t>(fate.regime))},
        {"stability", attractor::stability_names.at(static_cast<std::size_t>(fate.stability))},
        {"period", fate.period},
        {"cycle_time", fate.cycle_time},
        {"lyapunov", fate.exponents},
        {"lyapunov_error", fate.errors},
        {"dimension", fate.dimension},
        {"swing", attractor::swing_names.at(static_cast<std::size_t>(fate.swing))}};
    for (const char* member : {"minimum", "maximum", "mean", "survives"})
        summary[member] = Json::object();
    for (std::size_t i = 0; i < fate.range.size(); ++i) {
        summary["minimum"][variables[i]] = fate.range[i].low;
        summary["maximum"][variables[i]] = fate.range[i].high;
        summary["mean"][variables[i]] = fate.mean[i];
        summary["survives"][variables[i]] = static_cast<bool>(fate.survives[i]);
    }
    return summary;
}

std::string describe_regime(const Json& fate) {
    std::string text = fate.at("regime");
    std::ranges::replace(text, '_', ' ');
    const std::string stability = fate.at("stability");
    if (stability == "neutral" || stability == "unstable")
        text += fmt::format(" ({})", stability);
    if (fate.at("period") != 0)
        text += fmt::format(", period {}", fate.at("period").get<int>());
    const double time = real_of(fate.at("cycle_time"));
    if (std::isfinite(time) && time != fate.at("period"))
        text += fmt::format(", cycle time {:.6g}", time);
    if (const double dimension = real_of(fate.at("dimension"));
        fate.at("regime") == "chaotic" && std::isfinite(dimension))
        text += fmt::format(", dimension {:.3f}", dimension);
    if (fate.at("swing") != "none")
        text += fmt::format(", {} swings", fate.at("swing").get<std::string>());
    return text;
}

std::string describe_measures(const Json& fate) {
    std::vector<std::string> exponents;
    for (std::size_t j = 0; j < fate.at("lyapunov").size(); ++j) {
        exponents.push_back(fmt::format("{:.5g}", real_of(fate.at("lyapunov")[j])));
        if (const double error = real_of(fate.at("lyapunov_error")[j]); error > 0)
            exponents.back() += fmt::format(" +- {:.2g}", error);
    }
    std::string text =
        exponents.empty() ? "" : fmt::format("    exponents {}\n", fmt::join(exponents, ", "));
    for (const auto& [name, least] : fate.at("minimum").items()) {
        const double low = real_of(least);
        const double high = real_of(fate.at("maximum").at(name));
        text += low == high ? fmt::format("    {} = {:.6g}", name, low)
                            : fmt::format("    {} from {:.6g} to {:.6g}, mean {:.6g}", name, low,
                                          high, real_of(fate.at("mean").at(name)));
        text += fate.at("survives").at(name) || low == high ? "\n" : ", dying out\n";
    }
    return text;
}

} // namespace trophic::analysis
