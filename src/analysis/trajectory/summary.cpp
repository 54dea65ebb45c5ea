#include "trophic/analysis/summary.hpp"

#include "exponents.hpp"
#include "graphs.hpp"
#include "maxima.hpp"
#include "report.hpp"
#include "separation.hpp"

#include <nlohmann/json.hpp>

namespace trophic::analysis::trajectory {
namespace {

/// What the stored samples of a track come to, up to where its orbit ended.
struct Digest {
    Digest(const Track& track, std::size_t n, const store::Reader& file, std::uint64_t samples)
        : low(n, NAN), high(n, NAN), mean(n), last(track.samples.width(), NAN) {
        const auto add = [&](std::uint64_t, auto, std::span<const double> record) {
            const std::span<const double> state = record.subspan(track.first_variable(), n);
            if (std::isnan(state[0]))
                return;
            for (std::size_t i = 0; i < n; ++i) {
                low[i] = count == 0 ? state[i] : std::min(low[i], state[i]);
                high[i] = count == 0 ? state[i] : std::max(high[i], state[i]);
                mean[i] += state[i];
            }
            std::ranges::copy(record, last.begin());
            ++count;
        };
        track.samples.scan(file, add, 0, samples);
        for (double& sum : mean)
            sum /= static_cast<double>(count);
    }

    /// The distance from the origin to the far corner of the range.
    [[nodiscard]] double size() const {
        double length = 0;
        for (std::size_t i = 0; i < low.size(); ++i)
            length = std::hypot(length, std::max(-low[i], high[i]));
        return length;
    }

    std::uint64_t count = 0;
    solve::Vector low;
    solve::Vector high;
    solve::Vector mean;
    solve::Vector last; ///< the whole record
};

Json summarise_track(const Question& question, const Track& track, const store::Reader& file,
                     const Archive::Audit& audit, const Digest& digest) {
    const std::vector<std::string>& names = question.variables;
    const solve::Vector ending =
        audit.complete ? track.ending.read(file, 0, 1).values : solve::Vector{0, NAN};
    Json summary{{"stored", audit.samples},
                 {"outcome", ending_names.at(static_cast<std::size_t>(ending[0]))},
                 {"ended_at", ending[1]},
                 {"state", keyed(names, std::span(digest.last).subspan(track.first_variable()))},
                 {"minimum", keyed(names, digest.low)},
                 {"maximum", keyed(names, digest.high)},
                 {"mean", keyed(names, digest.mean)}};
    for (std::size_t e = 0; e < track.events; ++e) {
        summary["events"][question.events[e].name] = audit.entries[1 + e];
        if (ending.size() > 2 && ending[2] == static_cast<double>(e + 1))
            summary["last_event"] = question.events[e].name;
    }
    return summary;
}

Json fit_separation(const Question& question, const Track& twin, const store::Reader& file,
                    std::uint64_t samples, double orbit_size) {
    const std::size_t n = question.variables.size();
    SeparationFit fit(question, orbit_size);
    const auto add = [&](std::uint64_t, auto, std::span<const double> record) {
        fit.add(record.first(n), record[n]);
    };
    twin.samples.scan(file, add, 0, samples);
    return fit.summary();
}

/// With no crossing, the range of the expression over the samples tells why.
Json summarise_section(const Question& question, const Track& main, const store::Reader& file,
                       const Archive::Audit& audit) {
    Json summary{{"expression", question.section_text}, {"crossings", audit.entries[0]}};
    if (audit.entries[0] > 0)
        return summary;
    model::Evaluator height(std::array{*question.section});
    double low = NAN;
    double high = NAN;
    const auto add = [&](std::uint64_t, auto, std::span<const double> record) {
        const double value = height({.variables = record.subspan(1), .time = record[0]})[0];
        low = std::fmin(low, value);
        high = std::fmax(high, value);
    };
    main.samples.scan(file, add, 0, audit.samples);
    summary["range"] = {low, high};
    return summary;
}

} // namespace

Json summarise(const Question& question, const Archive& archive, const store::Reader& file) {
    const std::size_t n = question.variables.size();
    Json summary{{"done", 0},
                 {"damaged", 0},
                 {"kind", question.dynamics.time().kind_name()},
                 {"variables", question.variables},
                 {"observe", question.variables[question.observed]},
                 {"samples", question.schedule.count},
                 {"sample_every", question.schedule.every}};
    std::uint64_t stored = 0;
    std::uint64_t damaged = 0;
    double orbit_size = 0;
    for (const Track& track : archive.tracks) {
        const Archive::Audit audit = archive.audit(track, file);
        const Digest digest(track, n, file, audit.samples);
        stored += audit.samples;
        damaged += audit.damaged;
        Json own = summarise_track(question, track, file, audit, digest);
        if (track.role == Track::Role::main) {
            orbit_size = digest.size();
            summary["time"] = digest.last[0];
            summary.update(own);
            summary.update(summarise_exponents(question, track, file, digest.count));
            if (archive.extinctions && audit.complete)
                summary["extinction_time"] =
                    keyed(question.variables, archive.extinctions->read(file, 0, 1).values);
            if (archive.steps && audit.complete) {
                StepReport steps;
                steps.add(archive.steps->read(file, 0, 1).values);
                steps.write({}, summary);
            }
            if (question.section)
                summary["section"] = summarise_section(question, track, file, audit);
            continue;
        }
        if (track.role == Track::Role::twin) {
            own["distance"] = digest.last[n];
            own.update(fit_separation(question, track, file, audit.samples, orbit_size));
        } else {
            own["euler_step"] = question.euler_step;
        }
        summary[track.name] = own;
    }
    summary["done"] = static_cast<double>(stored) /
                      static_cast<double>(question.schedule.count * archive.tracks.size());
    summary["damaged"] = damaged;
    return summary;
}

Json annotate(const Question& question, const Archive& archive, const store::Reader& file) {
    const std::size_t n = question.variables.size();
    Json notes{{"span", {question.schedule.first, question.schedule.last}},
               {"noisy", question.noise != nullptr},
               {"datasets", {{"section", archive.section_names}}}};
    for (const Track& track : archive.tracks) {
        const std::size_t outputs = track.role == Track::Role::main ? question.outputs.size() : 0;
        for (const store::Dataset& field :
             std::span(track.fields).subspan(track.first_variable(), n + outputs))
            notes["datasets"][track.name].push_back(field.name);
    }
    const Track& main = archive.tracks[0];
    const std::uint64_t stored = archive.audit(main, file).samples;
    if (has_graph(question)) {
        const Digest digest(main, n, file, stored);
        notes["graphs"] =
            Json::array({graphs_of_map(question, {digest.low[0], digest.high[0]}, {})});
    }
    if (!question.dynamics.time().discrete() && !question.section && !question.noise)
        notes["maxima"] = find_maxima(question, main, file, stored);
    return notes;
}

} // namespace trophic::analysis::trajectory
