#pragma once

#include "trophic/codegen/lanes.hpp"

#include <memory>
#include <string>

namespace trophic::codegen {

/// The processor that code is compiled for: the one that this process runs on.
std::string processor_name();

/// The doubles in one of its vector registers. TROPHIC_VECTOR_WIDTH can lower this to 2 or 4.
std::size_t vector_width();

/// The names and versions of the libraries that compile and run a model.
std::vector<std::string> library_versions();

/// The arguments of a routine, as its body sees them.
struct Arguments {
    std::vector<Memory> arrays;
    std::vector<Index> counts;
};

/// Machine code, compiled in this process.
class Routine {
public:
    struct Signature {
        std::size_t lanes;  ///< 1, or a multiple of `vector_width()`, at most 64
        std::size_t arrays; ///< how many the routine takes
        std::size_t counts;
    };

    /// Runs `body` once to record what it does with `Lanes`, and compiles that.
    Routine(Signature signature, const std::function<Index(const Arguments&)>& body);

    std::int64_t operator()(std::span<double* const> arrays,
                            std::span<const std::int64_t> counts = {}) const {
        return entry_(arrays.data(), counts.data());
    }

private:
    std::vector<std::shared_ptr<void>> kept_; ///< the code, and what it refers to
    std::int64_t (*entry_)(double* const*, const std::int64_t*) = nullptr;
};

/// While this lives, the thread takes subnormal numbers for zero. Many processors are a hundred
/// times slower on them, and vanishing populations pass through them all the time.
class FlushSubnormals {
public:
    FlushSubnormals();
    ~FlushSubnormals();
    FlushSubnormals(const FlushSubnormals&) = delete;
    FlushSubnormals& operator=(const FlushSubnormals&) = delete;

private:
    std::uint64_t previous_;
};

} // namespace trophic::codegen
