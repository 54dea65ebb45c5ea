#include "processor.hpp"

#include "trophic/codegen/routine.hpp"

#include <llvm/ADT/StringMap.h>
#include <llvm/Config/llvm-config.h>
#if LLVM_VERSION_MAJOR >= 17
#include <llvm/TargetParser/Host.h>
#else
#include <llvm/Support/Host.h>
#endif
#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

#include <cstdlib>
#include <fstream>

namespace trophic::codegen {
namespace {

llvm::StringMap<bool> host_features() {
#if LLVM_VERSION_MAJOR >= 19
    return llvm::sys::getHostCPUFeatures();
#else
    llvm::StringMap<bool> features;
    llvm::sys::getHostCPUFeatures(features);
    return features;
#endif
}

#if defined(__x86_64__)
constexpr std::uint64_t flush_bits = 0x8040; // flush-to-zero and denormals-are-zero in MXCSR
std::uint64_t floating_point_mode() {
    return _mm_getcsr();
}
void set_floating_point_mode(std::uint64_t mode) {
    _mm_setcsr(static_cast<unsigned>(mode));
}
#elif defined(__aarch64__)
constexpr std::uint64_t flush_bits = 1U << 24U; // FZ in FPCR
std::uint64_t floating_point_mode() {
    std::uint64_t mode = 0;
    asm volatile("mrs %0, fpcr" : "=r"(mode));
    return mode;
}
void set_floating_point_mode(std::uint64_t mode) {
    asm volatile("msr fpcr, %0" : : "r"(mode));
}
#else
#error "trophic needs an x86-64 or AArch64 processor"
#endif

} // namespace

bool processor_has(std::string_view name) {
    static const llvm::StringMap<bool> features = host_features();
    return features.lookup({name.data(), name.size()});
}

std::string processor_name() {
    std::string name = llvm::sys::getHostCPUName().str();
    // LLVM has no name for a processor newer than itself, but the system has.
    std::ifstream facts("/proc/cpuinfo");
    for (std::string line; name == "generic" && std::getline(facts, line);)
        if (const std::size_t colon = line.find(": ");
            line.starts_with("model name") && colon != std::string::npos)
            name = line.substr(colon + 2);
    return name + " x" + std::to_string(vector_width());
}

std::size_t vector_width() {
    static const std::size_t width = [] {
        std::size_t widest = processor_has("avx") ? 4 : 2;
        widest = processor_has("avx512f") ? 8 : widest;
        const char* limit = std::getenv("TROPHIC_VECTOR_WIDTH");
        const std::string_view asked = limit == nullptr ? "" : limit;
        if (asked == "2" || asked == "4")
            return std::min(widest, static_cast<std::size_t>(asked[0] - '0'));
        return widest;
    }();
    return width;
}

FlushSubnormals::FlushSubnormals() : previous_(floating_point_mode()) {
    set_floating_point_mode(previous_ | flush_bits);
}

FlushSubnormals::~FlushSubnormals() {
    set_floating_point_mode(previous_);
}

} // namespace trophic::codegen
