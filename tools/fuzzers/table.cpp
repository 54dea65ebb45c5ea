#include "trophic/input/table.hpp"

#include "fuzzer.hpp"

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace trophic;
    try {
        const input::Table table = input::parse_table(fuzzer::text_of(data, size), "f.csv");
        if (table.values.size() != table.rows() * table.columns ||
            (!table.names.empty() && table.names.size() != table.columns))
            throw std::logic_error("the table is no rectangle");
        static_cast<void>(table.column("x"));
        table.require_numbers();
    } catch (const model::InputError&) {
        return 0;
    }
    return 0;
}
