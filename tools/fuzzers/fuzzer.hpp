#pragma once

#include "trophic/input/input.hpp"

#include <cstdint>

/// libFuzzer's entry point. A reader may throw `InputError`; anything else is a fault.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size);

namespace trophic::fuzzer {

inline std::string_view text_of(const std::uint8_t* data, std::size_t size) {
    return {reinterpret_cast<const char*>(data), size};
}

/// The input of a document; nothing if it is refused.
template <typename Read>
std::optional<input::Input> accepted(Read read) {
    using Type = input::Key::Type;
    static const std::vector<input::Key> keys = [] {
        std::vector<input::Key> list = input::common_keys({"trajectory", "sweep"});
        list.push_back({"trajectory", "sample_every", Type::positive});
        list.push_back({"trajectory", "start_time", Type::text});
        list.push_back({"sweep", "observe", Type::variable});
        return list;
    }();
    try {
        return std::optional<input::Input>(std::in_place, read(), keys);
    } catch (const model::InputError&) {
        return {};
    }
}

/// A result file keeps its input as text, from which the same model must come back.
inline void require_round_trip(const input::Input& first) {
    const auto again =
        accepted([&] { return input::Document::parse(first.document().text(), "stored.ini"); });
    if (!again ||
        model::System(again->model(), {}).equations != model::System(first.model(), {}).equations)
        throw std::logic_error("the stored input gives another model");
}

} // namespace trophic::fuzzer
