#include "trophic/input/command_line.hpp"

#include "trophic/input/plot_options.hpp"
#include "trophic/input/text_file.hpp"
#include "trophic/model/limits.hpp"

#include <boost/program_options.hpp>
#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <sstream>

namespace trophic::input {
namespace {

namespace po = boost::program_options;
using model::InputError;

po::options_description declare_flags(std::span<const std::string> allowed) {
    po::options_description all;
    // clang-format off
    all.add_options()
        ("output,o", po::value<std::string>()->value_name("FILE"), "the file to write")
        ("force", "overwrite the file if it exists")
        ("resume", "continue the file if it exists and was begun from this same input")
        ("wall-time", po::value<std::string>()->value_name("HH:MM:SS"),
         "stop after this long: a run at a checkpoint, and derive in each of its parts")
        ("overlay", po::value<std::string>()->value_name("CURVES.h5"),
         "lay a continuation over a sweep, or over stability regions")
        ("settings", po::value<std::string>()->value_name("FILE"),
         "read further flags --SECTION.KEY=VALUE from a file, one on each line")
        ("as", po::value<std::string>()->value_name("PATH"),
         "take the input to lie at this path, in messages and for the files that it names")
        ("json", "print one JSON object")
        ("latex", "print LaTeX")
        ("markdown", "print Markdown")
        ("help,h", "print this help");
    // clang-format on
    po::options_description chosen;
    for (const auto& flag : all.options())
        if (flag->long_name() == "help" || std::ranges::count(allowed, flag->long_name()) > 0)
            chosen.add(flag);
    if (std::ranges::count(allowed, "pictures") > 0)
        for (const Key& key : plot_keys())
            chosen.add_options()(key.name.c_str(), po::value<std::string>()->value_name("VALUE"),
                                 key.help.c_str());
    return chosen;
}

/// `[DAYS-]HH:MM:SS` or `MM:SS`. A bare number is refused: SLURM reads it as minutes, most others
/// as seconds.
double read_wall_time(const std::string& text) {
    double seconds = 0;
    double days = 0;
    int colons = 0;
    const char* const end = text.data() + text.size();
    for (const char* at = text.data(); at < end; ++at) {
        double part = 0;
        const auto [next, fault] = std::from_chars(at, end, part, std::chars_format::fixed);
        if (fault != std::errc{} || !(part >= 0))
            break;
        if (next == end && colons >= (days > 0 ? 2 : 1) && colons <= 2)
            return 86400 * days + 60 * seconds + part;
        if (next < end && *next == '-' && at == text.data()) {
            days = part;
        } else if (next < end && *next == ':') {
            seconds = 60 * seconds + part;
            ++colons;
        } else {
            break;
        }
        at = next;
    }
    throw InputError(fmt::format("command line: --wall-time is HH:MM:SS, not '{}'", text));
}

/// Takes the unregistered flags out of `parsed` as settings.
std::vector<std::string> collect_settings(const po::parsed_options& parsed,
                                          std::span<const std::string> allowed) {
    std::vector<std::string> settings;
    for (const po::option& option : parsed.options) {
        if (!option.unregistered)
            continue;
        const std::string& written = option.original_tokens.front();
        const bool is_setting = option.string_key.find('.') != std::string::npos;
        if (is_setting && std::ranges::count(allowed, "settings") > 0) {
            settings.push_back(written);
            continue;
        }
        std::vector<std::string> flags;
        for (const auto& flag : parsed.description->options())
            if (flag->long_name() != "subject")
                flags.push_back("--" + flag->long_name());
        if (std::ranges::count(allowed, "settings") > 0)
            flags.emplace_back("--SECTION.KEY=VALUE");
        throw InputError(fmt::format("command line: unknown flag '{}'{}", written,
                                     is_setting ? "; this command takes no settings"
                                                : model::suggestion(written, flags)));
    }
    return settings;
}

} // namespace

CommandLine read_command_line(std::span<const std::string> words,
                              std::span<const std::string> allowed) {
    po::options_description flags = declare_flags(allowed);
    flags.add_options()("subject", po::value<std::vector<std::string>>());
    po::positional_options_description positional;
    positional.add("subject", -1);
    CommandLine line;
    po::variables_map values;
    try {
        const po::parsed_options parsed =
            po::command_line_parser(std::vector(words.begin(), words.end()))
                .options(flags)
                .positional(positional)
                .style(po::command_line_style::unix_style ^ po::command_line_style::allow_guessing)
                .allow_unregistered()
                .run();
        line.settings = collect_settings(parsed, allowed);
        po::store(parsed, values);
    } catch (const po::error& error) {
        throw InputError(fmt::format("command line: {}", error.what()));
    }
    if (values.count("subject") > 0) {
        const auto& subjects = values["subject"].as<std::vector<std::string>>();
        if (subjects.size() > 1)
            throw InputError(fmt::format("command line: unexpected '{}' after '{}'; a setting is "
                                         "written --SECTION.KEY=VALUE, without spaces",
                                         subjects[1], subjects[0]));
        line.subject = subjects[0];
    }
    if (values.count("settings") > 0) {
        std::istringstream lines(
            read_file(values["settings"].as<std::string>(), model::limits::input_bytes));
        for (std::string flag; std::getline(lines, flag);)
            if (!flag.empty())
                line.settings.push_back(flag);
    }
    if (values.count("as") > 0)
        line.alias = values["as"].as<std::string>();
    if (values.count("output") > 0)
        line.output = values["output"].as<std::string>();
    if (values.count("overlay") > 0)
        line.overlay = values["overlay"].as<std::string>();
    if (values.count("wall-time") > 0)
        line.wall_time = read_wall_time(values["wall-time"].as<std::string>());
    for (const Key& key : plot_keys())
        if (values.count(key.name) > 0)
            line.picture.emplace_back(key.name, values[key.name].as<std::string>());
    line.latex = values.count("latex") > 0;
    line.force = values.count("force") > 0;
    line.resume = values.count("resume") > 0;
    line.json = values.count("json") > 0;
    line.markdown = values.count("markdown") > 0;
    line.help = values.count("help") > 0;
    return line;
}

std::string describe_flags(std::span<const std::string> allowed) {
    std::ostringstream text;
    text << declare_flags(allowed);
    return text.str();
}

} // namespace trophic::input
