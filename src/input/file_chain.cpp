#include "trophic/input/document.hpp"
#include "trophic/input/text_file.hpp"
#include "trophic/model/limits.hpp"
#include "trophic/store/foreign.hpp"

#include <fmt/format.h>

#include <utility>

namespace trophic::input {
namespace {

namespace fs = std::filesystem;

/// Reads the files of a chain, which share the limits of one input.
class FileChain {
public:
    Document read(const fs::path& path, const std::string& alias = {}) {
        const std::string name = alias.empty() ? path.string() : alias;
        const std::string bytes = read_file(path, model::limits::input_bytes);
        bytes_ += bytes.size();
        if (bytes_ > model::limits::input_bytes)
            throw model::InputError(fmt::format("{}: with this file, the chain of 'file' passes "
                                                "the limit of {} MiB",
                                                path.string(), model::limits::input_bytes >> 20U));
        paths_.push_back(path);
        Document document = model::lower_case(path.extension().string()) == ".ode"
                                ? Document::parse_ode(bytes, name)
                                : Document::parse(bytes, name);
        lines_ += document.entries().size();
        if (lines_ > 2 * model::limits::entries)
            throw too_many_entries(document.entries().back().key);
        return document;
    }

    /// Reads the file that a `[model] file` names.
    Document follow(const model::Source& name, const Document::ResultReader& read_result) {
        using model::InputError;
        const fs::path path = path_of(name);
        std::error_code absent;
        if (!fs::is_regular_file(path, absent))
            throw InputError(name, fmt::format("there is no file '{}'", path.string()));
        for (const fs::path& earlier : paths_)
            if (fs::equivalent(path, earlier, absent))
                throw InputError(name, "the chain of 'file' is circular");
        if (paths_.size() > model::limits::chained_files)
            throw InputError(name, fmt::format("the chain of 'file' passes the limit of {} files",
                                               model::limits::chained_files));
        return read_result && store::is_hdf5(path) ? read_result(name) : read(path);
    }

private:
    std::vector<fs::path> paths_;
    std::size_t bytes_ = 0;
    std::size_t lines_ = 0;
};

} // namespace

Document Document::load(const fs::path& path, std::span<const std::string> flags,
                        const std::string& alias, const ResultReader& read_result) {
    FileChain chain;
    std::vector<Document> documents{chain.read(path, alias)};
    for (const std::string& flag : flags)
        documents[0].apply_flag(flag);
    while (const Entry* base = documents.back().find("model", "file"))
        for (Entry& entry : documents.emplace_back(chain.follow(base->value, read_result)).entries_)
            entry.from_base = true;

    Document merged = std::move(documents.back());
    for (documents.pop_back(); !documents.empty(); documents.pop_back()) {
        const Document& own = documents.back();
        merged.file_ = own.file_;
        merged.headings_.insert(merged.headings_.begin(), own.headings_.begin(),
                                own.headings_.end());
        for (const Entry& entry : own.entries_) {
            // A result's series are known by their order alone.
            const auto names_series = [](const Entry* line) {
                return line != nullptr && line->value.text.find("series") != std::string::npos &&
                       line->value.text.find('"') != std::string::npos;
            };
            if (merged.stored_series &&
                (names_series(&entry) || names_series(merged.find(entry.section, entry.name))))
                throw model::InputError(
                    entry.key,
                    "a fit's result brings its own series, which cannot be changed or added "
                    "to; name the fit's input in [model] file, and copy the values");
            if (entry.section != "model" || entry.name != "file")
                merged.set(entry);
        }
    }
    merged.drop_idle_ode_settings();
    return merged;
}

void Document::drop_idle_ode_settings() {
    const Entry* analysis = find("run", "analysis");
    if (ode_spellings_.empty() || analysis == nullptr ||
        (model::lower_case(analysis->value.text) == "trajectory" &&
         find("model", "euler_step") == nullptr))
        return;
    index_.clear();
    names_ = 0;
    for (Entry& entry : std::exchange(entries_, {})) {
        const bool steers =
            entry.section == "solver" || entry.name == "sample_every" || entry.name == "transient";
        if (!entry.from_ode || holds_names(entry.section) || !steers)
            append(std::move(entry));
    }
}

} // namespace trophic::input
