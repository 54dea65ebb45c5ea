#include "trophic/input/table.hpp"

#include <catch2/catch.hpp>

#include <cmath>

using trophic::input::parse_table;

TEST_CASE("A table is read as people and spreadsheets write it") {
    const std::string text =
        GENERATE("a,b\n1.5,2\n-3,4e1\n", "\xEF\xBB\xBF\"a\",\"b\"\r\n1.5,2\r\n-3,40",
                 "a;b\n1,5;2\n-3;+40\n", "a\tb\n1,5\t2\n\n-3\t40\n",
                 "# counts\n  a   b\n1.5 2\n -3  40 \n", "a,b,\n,,\n1.5,2,\n-3,40,\n,,\n");
    const trophic::input::Table table = parse_table(text, "t.csv");
    CHECK(table.names == std::vector<std::string>{"a", "b"});
    CHECK(table.values == std::vector<double>{1.5, 2, -3, 40});
}

TEST_CASE("A table's gaps are NaN, and its faults have a line") {
    const trophic::input::Table table = parse_table("1,,NA\n", "t.csv");
    CHECK((table.columns == 3 && std::isnan(table.at(0, 1)) && std::isnan(table.at(0, 2))));
    CHECK_THROWS_WITH(parse_table("1,2\n3\n", "t.csv"),
                      Catch::StartsWith("t.csv:2: this row has 1 cells, but the first has 2"));
    CHECK_THROWS_WITH(parse_table("1,2\n\n3,4x\n", "t.csv"),
                      Catch::StartsWith("t.csv:3: '4x' is not a number"));
}
