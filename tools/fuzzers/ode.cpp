#include "fuzzer.hpp"

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace trophic;
    const auto read = [&] {
        return input::Document::parse_ode(fuzzer::text_of(data, size), "f.ode");
    };
    if (const auto input = fuzzer::accepted(read))
        fuzzer::require_round_trip(*input);
    return 0;
}
