#pragma once

#include "trophic/orbit/pool.hpp"

#include <coroutine>
#include <utility>

/// A pilot written as straight-line code. `co_await helm.sail(mode)` hands the orbit to its batch,
/// and comes back with the next `Call`, so a long procedure needs no state machine.
namespace trophic::orbit {

/// A procedure that sails. It begins when it is awaited, and gives a `T`.
template <class T>
class [[nodiscard]] Task {
public:
    struct promise_type;
    using Handle = std::coroutine_handle<promise_type>;

    struct ReturnToCaller : std::suspend_always {
        [[nodiscard]] std::coroutine_handle<> await_suspend(Handle done) const noexcept {
            return done.promise().caller;
        }
    };
    struct promise_type {
        std::optional<T> result;
        std::coroutine_handle<> caller = std::noop_coroutine();

        promise_type() = default;
        Task get_return_object() { return Task(Handle::from_promise(*this)); }
        std::suspend_always initial_suspend() { return {}; }
        ReturnToCaller final_suspend() noexcept { return {}; }
        void return_value(T value) { result.emplace(std::move(value)); }
        void unhandled_exception() { throw; }
    };

    Task(Task&& other) noexcept : handle_(std::exchange(other.handle_, nullptr)) {}
    Task& operator=(Task&&) = delete;
    ~Task() {
        if (handle_)
            handle_.destroy();
    }

    [[nodiscard]] bool await_ready() const { return handle_.done(); }
    std::coroutine_handle<> await_suspend(std::coroutine_handle<> caller) {
        handle_.promise().caller = caller;
        return handle_;
    }
    T await_resume() { return std::move(*handle_.promise().result); }

private:
    explicit Task(Handle handle) : handle_(handle) {}
    Handle handle_;
};

/// A task's hold on its orbit. An orbit moves from lane to lane, so a reference to it is good only
/// until the next `co_await`.
class Helm {
public:
    Orbit& operator*() const { return *orbit_; }
    Orbit* operator->() const { return orbit_; }

    struct Sailing : std::suspend_always {
        Helm* helm;
        void await_suspend(std::coroutine_handle<> task) const { helm->waiting_ = task; }
        [[nodiscard]] Call await_resume() const { return helm->call_; }
    };
    /// The orbit must be aimed at a time in the future.
    Sailing sail(Mode mode) {
        mode_ = mode;
        return {{}, this};
    }

private:
    template <class Plan, class Deliver>
    friend class Voyage;
    Orbit* orbit_ = nullptr;
    Mode mode_;
    Call call_;
    std::coroutine_handle<> waiting_;
};

/// Steps on to the time `goal`, watching nothing. Gives false if the orbit diverges or stalls.
inline Task<bool> glide_to(Helm& helm, double goal) {
    const Mode glide;
    while (helm->time() < goal) {
        helm->aim(goal);
        const Call call = co_await helm.sail(glide);
        if (call.diverged || call.stalled)
            co_return false;
    }
    co_return true;
}

/// The pilot that runs the task `plan(helm)`, and passes its result to `deliver`.
template <class Plan, class Deliver>
class Voyage final : public Pilot {
public:
    Voyage(Plan plan, Deliver deliver)
        : plan_(std::move(plan)), deliver_(std::move(deliver)), task_(plan_(helm_)) {
        helm_.waiting_ = task_.await_suspend(std::noop_coroutine());
    }

    std::optional<Mode> launch(Orbit& orbit) override { return steer(orbit, {}); }

    std::optional<Mode> steer(Orbit& orbit, const Call& call) override {
        helm_.orbit_ = &orbit;
        helm_.call_ = call;
        helm_.waiting_.resume();
        if (!task_.await_ready())
            return helm_.mode_;
        deliver_(task_.await_resume());
        return {};
    }

private:
    Helm helm_;
    Plan plan_;
    Deliver deliver_;
    std::invoke_result_t<Plan&, Helm&> task_;
};

template <class Plan, class Deliver>
std::unique_ptr<Pilot> voyage(Plan plan, Deliver deliver) {
    return std::make_unique<Voyage<Plan, Deliver>>(std::move(plan), std::move(deliver));
}

} // namespace trophic::orbit
