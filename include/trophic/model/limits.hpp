#pragma once

#include "trophic/model/source.hpp"

namespace trophic::model {

/// How large an input may be. Each limit is far above real use, yet reached within a second and a
/// gigabyte. docs/files.md lists them.
namespace limits {

constexpr std::size_t input_bytes = std::size_t{16} << 20U; ///< with its whole chain of `file`
constexpr std::size_t table_bytes = std::size_t{2} << 30U;
constexpr std::size_t stream_bytes = std::size_t{64} << 20U; ///< of a pipe, whose size is unknown
constexpr std::size_t chained_files = 16;
constexpr std::size_t table_columns = 1'000'000;

constexpr std::size_t entries = 100'000;
constexpr std::size_t variables = 50'000;
constexpr std::int64_t index_value = 1'000'000; ///< of either sign
constexpr double elements = 2.5e7;              ///< of one array
constexpr double summed_terms = 2.5e8;          ///< of one sum, over all the elements that have it
constexpr std::size_t fields = 1000;
constexpr std::size_t arguments = 100;
constexpr std::size_t event_times = 10'000; ///< of one `at`
constexpr std::size_t nesting = 400;
constexpr std::size_t terms = 1'000'000;

constexpr std::size_t axes = 16;
constexpr double axis_points = 1e7;
constexpr double grid_points = 1e12;

} // namespace limits

/// What reading an input's formulas has taken so far. One formula leads to another through the
/// definitions that it uses, so they share these counts.
class Effort {
public:
    /// Counts names, numbers and signs. Throws `InputError` at `where` past `limits::terms`.
    void spend(std::size_t terms, const Source& where);

    /// Counts one level of nesting while it lives. Throws `InputError` past `limits::nesting`.
    class Level {
    public:
        Level(Effort& effort, const Source& where);
        ~Level() { --effort_.depth_; }
        Level(const Level&) = delete;
        Level& operator=(const Level&) = delete;

    private:
        Effort& effort_;
    };

private:
    std::size_t terms_ = 0;
    std::size_t depth_ = 0;
};

} // namespace trophic::model
