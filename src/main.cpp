#include "trophic/cli/cli.hpp"

#include <vector>

int main(int argc, char** argv) {
    return trophic::cli::execute(std::vector<std::string>(argv + 1, argv + argc));
}
