#pragma once

#include "trophic/analysis/analysis.hpp"
#include "trophic/input/plot_options.hpp"

namespace trophic::cli {

/// An input and the analysis that it asks for.
class Study {
public:
    /// `stored` is the result file that `document` came from, if it did.
    explicit Study(input::Document document, const store::Reader* stored = nullptr);
    /// The study that a result file holds.
    explicit Study(const store::Reader& file);

    [[nodiscard]] const input::Input& input() const { return input_; }
    [[nodiscard]] const input::PlotOptions& plot_options() const { return plot_options_; }
    [[nodiscard]] const analysis::Analysis& analysis() const { return *analysis_; }
    [[nodiscard]] const std::string& name() const { return input_["run.analysis"].word; }

    /// What the user was to be told of the input, when the run began.
    [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }

    [[nodiscard]] store::Layout layout() const;
    /// Refuses a file that lacks any of the study's datasets.
    void require_datasets(const store::Reader& file) const { file.require(analysis_->datasets()); }
    /// The object that `trophic show --json` prints.
    [[nodiscard]] analysis::Json summarise(const store::Reader& file) const;
    /// Collective. The same, on the master.
    [[nodiscard]] analysis::Json summarise(const cluster::World& world, const cluster::Pacer& pacer,
                                           const std::filesystem::path& path) const;
    /// Whether a result file was begun from just this input, with the same rasters and tables.
    [[nodiscard]] bool made(const store::Reader& file) const;
    /// The text that `trophic show` prints, but for the first notes if those have been `told`.
    [[nodiscard]] std::string describe(const std::filesystem::path& path,
                                       const analysis::Json& summary, std::size_t told = 0) const;

private:
    /// The analysis's own, and the model's series.
    [[nodiscard]] std::vector<store::Dataset> datasets() const;
    [[nodiscard]] analysis::Json headed(const analysis::Json& own) const;

    input::Input input_;
    input::PlotOptions plot_options_;
    std::unique_ptr<analysis::Analysis> analysis_;
    int version_;
    std::vector<std::string> notes_;
};

/// The input that a result file holds.
input::Document stored_input(const store::Reader& file);

} // namespace trophic::cli
