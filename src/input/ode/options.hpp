#pragma once

#include "statements.hpp"

namespace trophic::input::ode {

/// The `@` options that decide what XPPAUT computes. The others are about its windows, its storage
/// and its own solvers.
class Options {
public:
    /// `place` is where a message points about an option that the file leaves out.
    explicit Options(const model::Source& place);

    /// Reads what follows an `@`.
    void read(const model::Source& list);
    /// An equation `x(t+1) = ...` makes a map, whatever the method.
    void make_map() { is_map_ = true; }
    [[nodiscard]] bool is_map() const { return is_map_ || method_ == 'd'; }

    [[nodiscard]] bool is_euler() const { return method_ == 'e'; }
    /// The trigger of an event that fires as each step begins.
    [[nodiscard]] std::string each_step() const;

    /// `[model] kind`, and the settings of the trajectory.
    [[nodiscard]] std::vector<Entry> entries(bool uses_time) const;

private:
    struct Number {
        double value;
        model::Source source;
    };

    void read_method(const model::Source& value);

    Number total_;
    Number step_;
    Number steps_per_sample_;
    Number start_;
    Number first_recorded_;
    model::Source method_source_;
    char method_ = 'r'; ///< XPPAUT knows a method by its first letter
    bool is_map_ = false;
};

} // namespace trophic::input::ode
