#include "archive.hpp"

#include "path_sampler.hpp"
#include "sampler.hpp"

namespace trophic::analysis::trajectory {
namespace {

using store::Dataset;

Dataset series(std::string name, std::string long_name, std::uint64_t length,
               const std::string& scale = "time") {
    return {std::move(name),
            store::Type::float64,
            {length},
            {scale},
            {{"long_name", std::move(long_name)}}};
}

std::vector<std::string> reserved_names(const Question& question) {
    std::vector<std::string> names{"time"};
    if (question.exponents > 0)
        names.insert(names.end(), {"lyapunov", "exponent"});
    if (question.twin)
        names.emplace_back("distance");
    if (question.section)
        names.emplace_back("section_time");
    return names;
}

/// How far a table's records are sound without a break.
struct Reach {
    std::uint64_t unbroken = 0;
    std::uint64_t damaged = 0;
};

Reach reach_of(const store::RecordTable& table, const store::Reader& file) {
    using State = store::RecordTable::State;
    Reach reach;
    table.scan(file, [&](std::uint64_t record, State state, std::span<const double>) {
        reach.unbroken += record == reach.unbroken && state == State::done ? 1 : 0;
        reach.damaged += state == State::damaged ? 1 : 0;
    });
    return reach;
}

} // namespace

Track::Track(Role part, const Question& question, std::vector<Dataset> sample_fields, int version)
    : role(part), name(std::array{"orbit", "twin", "flow"}.at(static_cast<std::size_t>(part))),
      fields(std::move(sample_fields)),
      samples({question.schedule.count}, fields, "checkpoint/" + name + "_samples"),
      events(part == Role::main ? question.events.size() : 0),
      ending({1},
             {{"checkpoint/" + name + "_ending", store::Type::float64, {1, events > 0 ? 3U : 2U}}},
             "checkpoint/" + name + "_ended"),
      state_size(question.noise
                     ? PathSampler::state_size(question)
                     : Sampler::state_size(question.dynamics,
                                           part == Role::main ? question.exponents : 0, version)),
      slots({state_size}, events > 0 ? 4 + events : 3, "checkpoint/" + name + "_state") {}

Archive::Archive(const Question& question, int version) : question_(question) {
    const std::uint64_t count = question.schedule.count;
    // The datasets keep their names; it is a variable that gives way.
    store::RootNames root(reserved_names(question));
    const auto each_variable = [&](const char* suffix, const char* meaning) {
        std::vector<Dataset> fields;
        for (const std::string& name : question.variables)
            fields.push_back(series(root.claim(name + suffix), name + meaning, count));
        return fields;
    };
    if (question.twin) {
        std::vector<Dataset> fields = each_variable("_twin", " of the twin orbit");
        fields.push_back(series("distance", "distance between the orbit and its twin", count));
        tracks.emplace_back(Track::Role::twin, question, std::move(fields), version);
    }
    if (question.flow)
        tracks.emplace_back(Track::Role::flow, question, each_variable("_flow", " of the flow"),
                            version);
    if (question.section)
        for (const std::string& name : question.variables)
            section_names.push_back(root.claim(name + "_section"));

    std::vector<Dataset> fields = each_variable("", "");
    fields.insert(fields.begin(), series("time", question.dynamics.time().time_name(), count));
    for (const std::string& name : question.output_names)
        fields.push_back(series(root.claim(name), name, count));
    if (question.exponents > 0) {
        fields.push_back(series("lyapunov", "running estimate of the Lyapunov exponents", count));
        fields.back().shape.push_back(question.exponents);
        fields.back().dimensions.emplace_back("exponent");
    }
    tracks.emplace(tracks.begin(), Track::Role::main, question, std::move(fields), version);

    if (question.section) {
        const std::string scale = "section_time";
        Log& log = logs.emplace_back(Log{
            0, {series(scale, "time of crossing the section", 0, scale)}, "checkpoint/crossings"});
        for (std::size_t i = 0; i < section_names.size(); ++i)
            log.fields.push_back(
                series(section_names[i], question.variables[i] + " on the section", 0, scale));
    }
    for (std::size_t e = 0; e < question.events.size(); ++e) {
        const std::string scale = root.claim(question.events[e].name + "_time");
        logs.push_back({1 + e,
                        {series(scale, "times of " + question.events[e].name, 0, scale)},
                        "checkpoint/event_" + std::to_string(e)});
    }
    if (!question.dynamics.system().mortal.empty()) {
        std::vector<Dataset> times;
        for (const std::string& name : question.variables)
            times.push_back({root.claim(name + "_extinction_time"),
                             store::Type::float64,
                             {},
                             {},
                             {{"long_name", "time at which " + name + " died out"}}});
        extinctions.emplace(store::Shape{}, std::move(times), "checkpoint/extinctions");
    }
    if (question.noise)
        steps.emplace(store::Shape{}, question.noise->step_fields(Axes(question.grid, root), root),
                      "checkpoint/steps");
}

store::RecordTable Log::table(std::uint64_t room) const {
    std::vector<Dataset> sized = fields;
    for (Dataset& field : sized)
        field.shape = {room};
    return {{room}, std::move(sized), markers};
}

store::RecordTable Log::table(const store::Reader& file) const {
    return table(store::volume(file.shape(fields[0].name)));
}

std::vector<Dataset> Archive::datasets(const store::Reader* stored) const {
    constexpr std::uint64_t first_room = 1024;
    std::vector<Dataset> all;
    const auto add = [&](const std::vector<Dataset>& some) {
        all.insert(all.end(), some.begin(), some.end());
    };
    if (question_.exponents > 0)
        all.push_back(store::counting_scale("exponent", question_.exponents, 1));
    for (const Track& track : tracks) {
        add(track.samples.datasets());
        add(track.ending.datasets());
        add(track.slots.datasets());
    }
    for (const Log& log : logs)
        add((stored != nullptr ? log.table(*stored) : log.table(first_room)).datasets());
    for (const auto* table : {&extinctions, &steps})
        if (*table)
            add((*table)->datasets());
    return all;
}

Archive::Audit Archive::audit(const Track& track, const store::Reader& file) const {
    const Reach samples = reach_of(track.samples, file);
    const Reach ending = reach_of(track.ending, file);
    Audit found{.samples = samples.unbroken,
                .damaged = samples.damaged + ending.damaged,
                .complete = samples.unbroken == track.samples.points() && ending.unbroken == 1};
    found.entries.resize(1 + track.events);
    const auto take_in = [&](const store::RecordTable& table) {
        const Reach reach = reach_of(table, file);
        found.damaged += reach.damaged;
        found.complete = found.complete && reach.unbroken == table.points();
        return reach.unbroken;
    };
    if (track.role == Track::Role::main) {
        for (const Log& log : logs)
            found.entries[log.source] = take_in(log.table(file));
        for (const auto* table : {&extinctions, &steps})
            if (*table)
                take_in(**table);
    }
    if (!found.complete)
        found.samples = std::min(found.samples, track.samples.points() - 1);
    return found;
}

} // namespace trophic::analysis::trajectory
