#include "rounds.hpp"

#include "attractor_search.hpp"
#include "counts.hpp"
#include "report.hpp"
#include "start_classifier.hpp"

namespace trophic::analysis::basins {
namespace {

using cluster::Outcome;

/// Reads the verdicts, a block at a time, as labels.
class Labeller final : public survey::Solver {
public:
    Labeller(const Tables& tables, const store::Reader& file, std::vector<int> labels)
        : verdicts_(tables.verdicts), file_(file), labels_(std::move(labels)) {}

    /// The label, and why it is undecided.
    std::array<double, 2> label(std::uint64_t point) {
        constexpr std::uint64_t block_size = 4096;
        if (point < first_ || point >= first_ + block_.states.size()) {
            first_ = point;
            block_ = verdicts_.read(file_, point, std::min(block_size, verdicts_.points() - point));
        }
        if (block_.states[point - first_] != State::done)
            throw std::runtime_error("the file was damaged during the run; resume it");
        const auto record = std::span(block_.values).subspan((point - first_) * verdicts_.width());
        const Verdict verdict = Verdict::read(record);
        return {static_cast<double>(label_of(verdict, labels_)),
                verdict.entry ? 0 : static_cast<double>(verdict.miss)};
    }

    void work(survey::JobQueue& queue) override {
        for (int k = 0; k < 1024; ++k)
            if (const std::optional<std::uint64_t> point = queue.next_job()) {
                const std::span<double> record = queue.record(*point);
                std::copy_n(label(*point).begin(), record.size(), record.begin());
            }
    }
    [[nodiscard]] bool busy() const override { return false; }

private:
    const store::RecordTable& verdicts_;
    const store::Reader& file_;
    std::vector<int> labels_;
    std::uint64_t first_ = 0;
    store::RecordTable::Block block_;
};

Outcome sort_starts(const Question& question, const Tables& tables, const Catalogue& catalogue,
                    const std::shared_ptr<orbit::Pool>& pool, survey::Session& session) {
    StartClassifier classifier(question, catalogue, pool);
    const auto outdated = [&](std::uint64_t, std::span<const double> record) {
        return Verdict::read(record).is_outdated_in(catalogue.round);
    };
    return survey::conduct(
        session, {.table = tables.verdicts, .unit = "starts", .outdated = outdated}, classifier);
}

Outcome write_labels(const Tables& tables, std::vector<int> labels, survey::Session& session) {
    Labeller labeller(tables, session.file.reader(), std::move(labels));
    const auto outdated = [&](std::uint64_t point, std::span<const double> record) {
        return !std::equal(record.begin(), record.end(), labeller.label(point).begin());
    };
    return survey::conduct(
        session, {.table = tables.labels, .unit = "labels", .outdated = outdated}, labeller);
}

} // namespace

Outcome work_in_rounds(const Question& question, const Tables& tables, survey::Session& session) {
    const std::size_t n = question.variables.size();
    const auto pool = std::make_shared<orbit::Pool>(question.dynamics, n);
    Catalogue catalogue;
    session.world.together(
        [&] { catalogue = Catalogue::read(session.file.reader(), question.dynamics.system()); });
    const auto save = [&] {
        store::Layout layout = session.layout;
        std::ranges::move(catalogue.datasets(n), std::back_inserter(layout.datasets));
        session.file.regrow(layout);
    };
    for (;;) {
        if (catalogue.round > 0 &&
            sort_starts(question, tables, catalogue, pool, session) == Outcome::stopped)
            return Outcome::stopped;
        if (search_all_slices(question, tables, catalogue, *pool, session, save) ==
            Outcome::stopped)
            return Outcome::stopped;
        if (catalogue.round > 0 && catalogue.entries.size() == catalogue.sorted_by)
            break;
        ++catalogue.round;
        catalogue.sorted_by = catalogue.entries.size();
        catalogue.searched = 0;
        save();
    }

    const BasinCounts counts(question, tables, catalogue, session.file.reader(), session.readers());
    if (write_labels(tables, labels_of(catalogue, counts), session) == Outcome::stopped)
        return Outcome::stopped;
    session.world.on_master([&] {
        if (const std::string cause = excess_of_attractors(question, catalogue, counts);
            !cause.empty())
            throw model::InputError(question.most_attractors.source,
                                    cause + "; the result is complete otherwise");
    });
    return Outcome::complete;
}

} // namespace trophic::analysis::basins
