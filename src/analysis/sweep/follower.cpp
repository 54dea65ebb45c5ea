#include "follower.hpp"

#include "trophic/attractor/handover.hpp"

namespace trophic::analysis::sweep {

Follower::Follower(const Question& question, const Ledger& ledger, const store::Reader* stored)
    : question_(question), ledger_(ledger), stored_(stored),
      length_(question.grid.axes[question.following->axis].values.size()),
      pool_(question.dynamics, question.variables.size()) {
    for (std::size_t j = question.following->axis + 1; j < question.grid.axes.size(); ++j)
        stride_ *= question.grid.axes[j].values.size();
}

Follower::Line Follower::open_line(std::uint64_t job) const {
    const Following& following = *question_.following;
    const std::vector<double>& values = question_.grid.axes[following.axis].values;
    Line line{job / stride_ * stride_ * length_ + job % stride_};
    const bool down =
        following.direction == Direction::down || line.origin >= question_.grid.size();
    line.backwards = down != (values.back() < values.front());
    if (stored_ == nullptr)
        return line;

    store::Box box = store::select_run(ledger_.fields()[0].shape, line.origin, 1)[0];
    const std::size_t axes = ledger_.fields()[0].shape.size();
    box.start.resize(axes, 0);
    box.count.resize(axes, 1);
    box.count[following.axis + (question_.both_ways() ? 1 : 0)] = length_;
    line.markers = ledger_.table().read_markers(*stored_, box);
    if (std::ranges::any_of(line.markers, std::identity{}))
        line.stored_ends = stored_->read(Ledger::ends, {box});
    return line;
}

void Follower::launch_next_point(Line line) {
    const std::size_t n = question_.variables.size();
    for (; line.done < line.markers.size() && line.markers[place(line)] != 0; ++line.done) {
        const auto end = std::span(line.stored_ends).subspan(place(line) * n, n);
        line.end.assign(end.begin(), end.end());
    }
    if (line.done == length_)
        return;
    const std::uint64_t point = line.origin + place(line) * stride_;
    const auto plan = [this, point, end = line.end](orbit::Helm& helm) {
        return attractor::settle_onwards(
            helm, question_.inquiry,
            point_of(question_.dynamics, question_.grid, point % question_.grid.size()), end);
    };
    auto deliver = [this, point, line = std::move(line)](attractor::Handover handover) mutable {
        ledger_.write(handover.fate, handover.end, desk_->record(point));
        line.end = std::move(handover.end);
        ++line.done;
        waiting_.push_back(std::move(line));
    };
    pool_.add(orbit::voyage(plan, std::move(deliver)));
}

void Follower::work(survey::Desk& desk) {
    desk_ = &desk;
    pool_.advance([&] {
        if (waiting_.empty()) {
            const std::optional<std::uint64_t> job = desk.next_job();
            if (!job)
                return false;
            waiting_.push_back(open_line(*job));
        }
        Line line = std::move(waiting_.front());
        waiting_.pop_front();
        launch_next_point(std::move(line));
        return true;
    });
}

} // namespace trophic::analysis::sweep
