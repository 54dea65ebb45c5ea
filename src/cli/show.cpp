#include "study.hpp"
#include "verbs.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <cstring>

namespace trophic::cli {

int show(const input::CommandLine& line) {
    const store::Reader file(line.subject);
    const Study study(file);
    const analysis::Json summary = study.summarise(file);
    fmt::print("{}", line.json ? summary.dump(2) + "\n" : study.describe(file.path(), summary));
    return complete;
}

int export_table(const input::CommandLine& line) {
    const store::Reader file(line.subject);
    const Study study(file);
    std::unique_ptr<std::FILE, int (*)(std::FILE*)> stream(stdout, std::fflush);
    const std::filesystem::path path = output_path(line, "-");
    const auto cannot_write = [&] {
        return fmt::format("cannot write '{}': {}", path.string(), std::strerror(errno));
    };
    if (path != "-")
        stream = {std::fopen(path.c_str(), "w"), std::fclose};
    if (!stream)
        throw model::InputError(cannot_write());
    analysis::Csv csv(stream.get());
    study.analysis().export_csv(file, csv);
    if (stream.get_deleter()(stream.release()) != 0)
        throw std::runtime_error(cannot_write());
    return complete;
}

} // namespace trophic::cli
