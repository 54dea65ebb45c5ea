#include "invasion_table.hpp"

#include "trophic/analysis/summary.hpp"
#include "verdict.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cfloat>
#include <utility>

namespace trophic::analysis::persistence {
namespace {

/// JSON has no infinities, so the extreme doubles stand for them.
double rate_in(const Json& invasion) {
    const double rate = real_of(invasion.at("rate"));
    return std::abs(rate) == DBL_MAX ? rate * HUGE_VAL : rate;
}

} // namespace

Json InvasionTable::summarise(const store::Reader& file) const {
    return stored_summary(file,
                          {{"done", 0.0}, {"persistent", nullptr}, {"invasions", Json::array()}});
}

std::string InvasionTable::describe(const Json& summary) const {
    constexpr std::size_t most_in_full = 200;
    if (summary.at("done") < 1)
        return "";
    std::string text = describe_step(summary);
    Json last;
    for (const Json& invasion : summary["invasions"]) {
        if (summary["invasions"].size() > most_in_full)
            break;
        const Json& community = summary["communities"][invasion["community"].get<std::size_t>()];
        if (std::exchange(last, invasion["community"]) != invasion["community"])
            text += fmt::format("with {} ({}, mean {}):\n", describe_species(invasion["resident"]),
                                community["regime"].get<std::string>(),
                                describe_values(community["mean"], 5));
        const double rate = rate_in(invasion);
        const double error = real_of(invasion["error"]);
        text += fmt::format(
            "  {} {}, at the rate {:.6g}{}\n", invasion["invader"].get<std::string>(),
            rate > error ? "invades" : (rate < -error ? "cannot invade" : "is undecided"), rate,
            error > 1e-4 * std::abs(rate) + 1e-99 ? fmt::format(" +- {:.2g}", error) : "");
    }
    const Json& persistent = summary["persistent"];
    text += fmt::format("{}: {}\n",
                        persistent.is_null()
                            ? "undecided"
                            : (persistent.get<bool>() ? "all persist" : "not all persist"),
                        summary["reason"].get<std::string>());
    return text;
}

void InvasionTable::export_csv(const store::Reader& file, Csv& csv) const {
    for (const char* heading : {"community", "resident", "invader", "rate", "error"})
        csv << heading;
    csv.end_row();
    const Json summary = summarise(file);
    for (const Json& invasion : summary["invasions"]) {
        const std::vector<std::string> residents = invasion["resident"];
        csv << real_of(invasion["community"]) << fmt::to_string(fmt::join(residents, " "))
            << invasion["invader"].get<std::string>() << rate_in(invasion)
            << real_of(invasion["error"]);
        csv.end_row();
    }
}

} // namespace trophic::analysis::persistence
