#include "trophic/input/table.hpp"

#include <catch2/catch.hpp>

#include <cmath>

using trophic::input::parse_table;

TEST_CASE("A table is read as people and spreadsheets write it") {
    const std::string text = GENERATE(
        "a,b\n1.5,2\n-3,4e1\n", "\xEF\xBB\xBF\"a\",\"b\"\r\n1.5,2\r\n-3,40", "a;b\n1,5;2\n-3;+40\n",
        "a\tb\n1,5\t2\n\n-3\t40\n", "# counts\n  a   b\n1.5 2\n -3  40 \n", "a b\r1,5 2,0\r−3 4D1",
        "a,b,\n,,\n1.5,2,\n-3,40,\n,,\n", "a,b\n-,-\n1.5,2,\n-3,40,\n", "a, b\n\"1,5\", 2\n-3, 40",
        "Pelts, 1900\na,b\n1.5,2\n-3,40", "Pelts; S\xE3o Jos\xE9\n\na,b\n(kg),(kg)\n1.5,2\n-3,40",
        "sep=;\nPelts of 1900;\n;\na;b\n1,500;2\n-3;40",
        "\"\",\"a\",\"b\"\n\"1\",1.5,2\n\"2\",-3,40", "\"a\" \"b\"\n\"1\" 1.5 2\n\"2\" -3 40");
    CAPTURE(text);
    const trophic::input::Table table = parse_table(text, "t.csv");
    CHECK(table.names == std::vector<std::string>{"a", "b"});
    CHECK(table.values == std::vector<double>{1.5, 2, -3, 40});
}

TEST_CASE("A table's gaps are NaN, and its text matters only where it is read") {
    const trophic::input::Table table = parse_table("Site,X,x,Y\nA,,NA,1\nB,#N/A,–,2\n", "t.csv");
    CHECK((table.column("x") == 2 && table.column("y") == 3 && !table.column("z")));
    for (const std::size_t row : {0, 1})
        CHECK((std::isnan(table.at(row, 1)) && std::isnan(table.at(row, 2))));
    CHECK_THROWS_WITH(table.at(1, 0), Catch::StartsWith("t.csv:2: 'A' is not a number"));
}

TEST_CASE("A table's faults have a line and a cause") {
    const auto [text, message] = GENERATE(table<std::string, std::string>({
        {"1,2\n3\n", "t.csv:2: this row has 1 cells, but the others have 2"},
        {"1,2\n\n3,4x\n", "t.csv:3: '4x' is not a number"},
        {"1x,2\n3,4\n5,6", "t.csv:1: '1x' is not a number"},
        {"a,b\n1,5,2,5\n3,5,4,5", "t.csv:1: this heading has 2 names, but the rows have 4 cells; "
                                  "a decimal comma?"},
        {"a,b\n1,2\n3,5,4\n5,6", "t.csv:3: this row has 3 cells, but the others have 2; a decimal"},
        {"a\tb\n1,250\t2", "t.csv:2: '1,250' may have a decimal comma or part thousands"},
        {"a;b\n1.250;2,5", "t.csv:2: '1.250' may part thousands"},
        {"#DIV/0!,2\n3,4", "t.csv:1: '#DIV/0!' is not a number"},
        {"a;b\n1.250,5;2", "t.csv:2: '1.250,5' is not a number; write one decimal comma or point"},
        {"a,a\n1,2", "t.csv: two columns are headed 'a'"},
        {"PK\3\4", "t.csv: this is not a text file; save a spreadsheet as CSV"},
    }));
    const auto read = [](const std::string& bytes) {
        const trophic::input::Table table = parse_table(bytes, "t.csv");
        table.require_numbers();
        return table.column("a");
    };
    CHECK_THROWS_WITH(read(text), Catch::StartsWith(message));
}
