#include "trophic/codegen/random.hpp"

#include "trophic/codegen/routine.hpp"

#include <catch2/catch.hpp>

#include <bit>

TEST_CASE("the compiled Philox gives Random123's numbers in every lane") {
    using namespace trophic;
    using Purpose = model::NoiseStream::Purpose;
    constexpr std::size_t lanes = 8;
    constexpr std::size_t pair = 5;
    const codegen::Routine routine({lanes, 1, 0}, [](const codegen::Arguments& given) {
        const codegen::Memory rows = given.arrays[0];
        const codegen::NoiseStreams streams{rows.load(0), rows.load(1), Purpose::state_event};
        const auto uniform = streams.uniform_pair(pair, rows.load(2));
        rows.store(3, uniform[0]);
        rows.store(4, uniform[1]);
        return codegen::Index(0);
    });
    alignas(64) std::array<double, 5 * lanes> values{};
    std::vector<model::NoiseStream> streams;
    for (std::size_t lane = 0; lane < lanes; ++lane) {
        streams.push_back(
            {model::NoiseStream::key_of(7, lane), lane * 0x3'1234'5679, Purpose::state_event});
        values.at(lane) = std::bit_cast<double>(streams[lane].key);
        values.at(lanes + lane) = static_cast<double>(streams[lane].member);
        values.at(2 * lanes + lane) = 0.1 * static_cast<double>(lane);
    }
    routine(std::array{values.data()}, {});
    for (std::size_t lane = 0; lane < lanes; ++lane)
        CHECK(std::array{values.at(3 * lanes + lane), values.at(4 * lanes + lane)} ==
              streams[lane].uniform_pair(pair, values.at(2 * lanes + lane)));
}
