#include "follower.hpp"

#include "trophic/attractor/following.hpp"

namespace trophic::analysis::sweep {

Follower::Follower(const Question& question, const RecordLayout& layout,
                   const store::Reader* stored)
    : PoolSolver(question.make_pool()), question_(question), layout_(layout), stored_(stored),
      length_(question.grid.axes[question.following->axis].values.size()),
      stride_(question.grid.stride(question.following->axis)) {}

Follower::Line Follower::open_line(std::uint64_t job) const {
    const Following& following = *question_.following;
    const std::vector<double>& values = question_.grid.axes[following.axis].values;
    Line line{job / stride_ * stride_ * length_ + job % stride_};
    const bool down =
        following.direction == Direction::down || line.origin >= question_.grid.size();
    line.backwards = down != (values.back() < values.front());
    if (stored_ == nullptr)
        return line;

    store::Hyperslab box = store::select_run(layout_.fields()[0].shape, line.origin, 1)[0];
    const std::size_t axes = layout_.fields()[0].shape.size();
    box.start.resize(axes, 0);
    box.count.resize(axes, 1);
    box.count[following.axis + (question_.both_ways() ? 1 : 0)] = length_;
    line.markers = layout_.table().read_markers(*stored_, box);
    if (std::ranges::any_of(line.markers, std::identity{}))
        line.stored_ends = stored_->read(RecordLayout::ends, {box});
    return line;
}

std::unique_ptr<orbit::Controller> Follower::launch(std::uint64_t job) {
    Line& line = open_.contains(job) ? open_.at(job) : open_[job] = open_line(job);
    const std::size_t n = question_.variables.size();
    for (; line.done < line.markers.size() && line.markers[place(line)] != 0; ++line.done) {
        const auto end = std::span(line.stored_ends).subspan(place(line) * n, n);
        line.end.assign(end.begin(), end.end());
    }
    if (line.done == length_) {
        open_.erase(job);
        return nullptr;
    }
    const std::uint64_t point = line.origin + place(line) * stride_;
    const auto plan = [this, point, end = line.end](orbit::OrbitHandle& handle) {
        return attractor::classify_followed(
            handle, question_.options,
            question_.dynamics.point(question_.grid.coordinates(point % question_.grid.size())),
            end);
    };
    return orbit::make_controller(
        plan, [this, job, point, &line](attractor::FollowedPoint followed) {
            layout_.write(followed.classification, followed.end, queue().record(point));
            line.end = std::move(followed.end);
            ++line.done;
            queue().jobs.push_front(job);
        });
}

} // namespace trophic::analysis::sweep
