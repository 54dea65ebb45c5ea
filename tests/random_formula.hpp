#pragma once

#include "trophic/model/library.hpp"

#include <random>

namespace trophic::testing {

/// Seeded random formulas in three variables and two parameters, with every operation and library
/// function. Arguments are squeezed into each function's domain, so all values are moderate.
class RandomFormulas {
public:
    /// `kinks` allows operations that are not smooth.
    RandomFormulas(unsigned seed, bool kinks) : random_(seed), kinks_(kinks) {}

    double number() { return static_cast<double>(random_() % 20001) / 5000 - 2; }

    model::Expr formula(int depth) {
        using model::Expr;
        using model::Op;
        if (depth == 0)
            return std::array{model::variable(random_() % 3), model::variable(random_() % 3),
                              model::parameter(random_() % 2), Expr(number())}[random_() % 4];
        const Expr a = formula(depth - 1);
        const Expr b = formula(static_cast<int>(random_() % depth));
        const Expr fraction = 0.5 + 0.8 * a / (1 + a * a); // from 0.1 to 0.9
        switch (random_() % (kinks_ ? 16 : 11)) {
        case 0: return a + b;
        case 1: return a - b;
        case 2: return -a * b;
        case 3: return b / fraction + a / fraction;
        case 4: return pow(fraction, static_cast<double>(random_() % 13) / 2 - 2);
        case 5: return pow(fraction, model::call("sin", b));
        case 6: return apply(Op::sqrt, fraction);
        case 7: return apply(Op::atan2, b, fraction);
        case 8:
        case 9:
        case 10: {
            const auto name = model::library()[random_() % model::library().size()].name;
            return model::call(name, name == "acosh" ? 1 + fraction : fraction);
        }
        case 11: return apply(Op::abs, a);
        case 12: return apply(Op::min, a, b);
        case 13: return apply(Op::max, a, b);
        case 14: return apply(Op::floor, a + 0.0123457);
        default: return select(apply(Op::less, a, b + 0.0123457), a, b);
        }
    }

private:
    std::mt19937 random_;
    bool kinks_;
};

} // namespace trophic::testing
