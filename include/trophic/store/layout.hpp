#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <variant>
#include <vector>

namespace trophic::store {

/// The version of the file format that this program writes, and the newest that it reads.
constexpr int format_version = 4;

using Shape = std::vector<std::uint64_t>;

std::uint64_t volume(const Shape& shape);

enum class Type { float64, int8, int32, int64, uint64 };

constexpr std::uint64_t bytes_of(Type type) {
    return type == Type::int8 ? 1 : (type == Type::int32 ? 4 : 8);
}

struct Dataset {
    std::string name; ///< "x", or "group/x"
    Type type = Type::float64;
    Shape shape;
    /// The scale on each axis, which xarray needs of every dataset at the root. A dataset that
    /// names itself is a scale.
    std::vector<std::string> dimensions;
    /// Text, or numbers that are stored in the dataset's own type.
    std::map<std::string, std::variant<std::string, std::vector<double>>> attributes;
    /// Values that are known when the file is laid out and never change. They carry a checksum.
    std::optional<std::vector<double>> values;
    /// What the others hold until written: this, or else NaN for reals and 0 for integers.
    std::optional<double> pending;
    /// When the file grows: at most this many indices of the first axis keep their old values.
    std::uint64_t inherited = UINT64_MAX;

    /// Names the codes `first`, `first` + 1, ... as the CF conventions do.
    Dataset& with_flags(const std::vector<std::string>& meanings, int first = 0);
};

/// A dimension scale.
Dataset scale(const std::string& name, std::vector<double> values, Type type = Type::float64);
/// A dimension scale that counts from `first`.
Dataset counting_scale(const std::string& name, std::uint64_t length, int first = 0);

/// For each array of the model, the scales of its indices; see stacks.hpp.
using IndexScales = std::map<std::string, std::vector<Dataset>>;

/// Everything that a result file holds, before any of it is computed.
struct Layout {
    std::map<std::string, std::string> attributes; ///< of the root
    std::map<std::string, std::string> texts;      ///< by path, such as "input/text"; checksummed
    std::vector<Dataset> datasets;
    /// A file keeps the format that it was begun in.
    int version = format_version;
    IndexScales indices;

    /// The size of the file, but for a few kilobytes.
    [[nodiscard]] double bytes() const;
};

/// Hands out the names at a file's root. One that is taken gets a trailing underscore.
class RootNames {
public:
    /// `reserved` are the analysis's own datasets; the groups of every file are reserved too.
    explicit RootNames(const std::vector<std::string>& reserved);
    std::string claim(std::string name);

private:
    bool take(const std::string& name);

    std::set<std::string> taken_;
    std::map<std::string, std::string> arrays_; ///< whose elements have each name in the file
};

} // namespace trophic::store
