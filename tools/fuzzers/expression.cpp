#include "fuzzer.hpp"
#include "trophic/model/calculus.hpp"
#include "trophic/model/evaluator.hpp"
#include "trophic/model/optimise.hpp"

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace trophic;
    static const auto document = input::Document::parse(
        "[equations]\nx = 0\ny = 0\n[initial]\nx = 1\ny = 1\n[parameters]\nr = 2\n"
        "[define]\nf(u, h) = u/(h + u)\n",
        "f.ini");
    try {
        const model::Expr formula =
            input::Names(document).formula({std::string(fuzzer::text_of(data, size))});
        const std::vector<double> values(model::limits::fields, 0.5);
        for (const model::Partial& slope : model::jacobian(std::array{formula, formula}))
            model::evaluate(slope.formula, {values, values, 1, values});
        model::optimise({&formula, 1});
    } catch (const model::InputError&) {
        return 0;
    }
    return 0;
}
