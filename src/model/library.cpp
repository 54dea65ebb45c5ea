#include "trophic/model/library.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <stdexcept>

namespace trophic::model {
namespace {

using Arguments = std::span<const Expr>;

Expr root(Expr u) {
    return apply(Op::sqrt, u);
}

Expr whole_part(Expr u) {
    return apply(Op::floor, u);
}

Expr sign_of(Expr u) {
    return apply(Op::less, 0, u) - apply(Op::less, u, 0);
}

Expr reduce(Op op, Arguments u) {
    return std::accumulate(u.begin() + 1, u.end(), u[0],
                           [op](Expr a, Expr b) { return apply(op, a, b); });
}

std::vector<Builtin> list_builtins() {
    constexpr std::size_t many = 1000;
    std::vector<Builtin> all{
        {"if", 3, 3, [](Arguments u) { return select(u[0], u[1], u[2]); }},
        {"abs", 1, 1, [](Arguments u) { return apply(Op::abs, u[0]); }},
        {"sign", 1, 1, [](Arguments u) { return sign_of(u[0]); }},
        {"heav", 1, 1, [](Arguments u) { return apply(Op::less_equal, 0, u[0]); }},
        {"min", 2, many, [](Arguments u) { return reduce(Op::min, u); }},
        {"max", 2, many, [](Arguments u) { return reduce(Op::max, u); }},
        {"floor", 1, 1, [](Arguments u) { return whole_part(u[0]); }},
        {"ceil", 1, 1, [](Arguments u) { return 0 - whole_part(-u[0]); }},
        {"round", 1, 1,
         [](Arguments u) { return sign_of(u[0]) * whole_part(apply(Op::abs, u[0]) + 0.5); }},
        {"mod", 2, 2, [](Arguments u) { return u[0] - u[1] * whole_part(u[0] / u[1]); }},
        {"sqrt", 1, 1, [](Arguments u) { return root(u[0]); }},
        {"pow", 2, 2, [](Arguments u) { return pow(u[0], u[1]); }},
        {"hypot", 2, 2, [](Arguments u) { return root(u[0] * u[0] + u[1] * u[1]); }},
        {"atan2", 2, 2, [](Arguments u) { return apply(Op::atan2, u[0], u[1]); }},
        {"ln", 1, 1, [](Arguments u) { return call("log", u[0]); }},
    };
    for (const LibraryFunction& function : library())
        all.push_back({std::string(function.name), 1, 1,
                       [name = function.name](Arguments u) { return call(name, u[0]); }});
    return all;
}

} // namespace

std::span<const LibraryFunction> library() {
    using std::numbers::inv_sqrtpi;
    using std::numbers::log10e;
    using std::numbers::log2e;
    // clang-format off
    static const std::vector<LibraryFunction> functions{
        {"exp",   std::exp,   [](Expr, Expr f) { return f; }},
        {"expm1", std::expm1, [](Expr u, Expr) { return call("exp", u); }},
        {"log",   std::log,   [](Expr u, Expr) { return 1 / u; }},
        {"log1p", std::log1p, [](Expr u, Expr) { return 1 / (1 + u); }},
        {"log2",  std::log2,  [](Expr u, Expr) { return log2e / u; }},
        {"log10", std::log10, [](Expr u, Expr) { return log10e / u; }},
        {"cbrt",  std::cbrt,  [](Expr, Expr f) { return 1 / (3 * f * f); }},
        {"sin",   std::sin,   [](Expr u, Expr) { return call("cos", u); }},
        {"cos",   std::cos,   [](Expr u, Expr) { return -call("sin", u); }},
        {"tan",   std::tan,   [](Expr, Expr f) { return 1 + f * f; }},
        {"asin",  std::asin,  [](Expr u, Expr) { return 1 / root(1 - u * u); }},
        {"acos",  std::acos,  [](Expr u, Expr) { return -1 / root(1 - u * u); }},
        {"atan",  std::atan,  [](Expr u, Expr) { return 1 / (1 + u * u); }},
        {"sinh",  std::sinh,  [](Expr u, Expr) { return call("cosh", u); }},
        {"cosh",  std::cosh,  [](Expr u, Expr) { return call("sinh", u); }},
        {"tanh",  std::tanh,  [](Expr, Expr f) { return 1 - f * f; }},
        {"asinh", std::asinh, [](Expr u, Expr) { return 1 / root(u * u + 1); }},
        {"acosh", std::acosh, [](Expr u, Expr) { return 1 / root(u * u - 1); }},
        {"atanh", std::atanh, [](Expr u, Expr) { return 1 / (1 - u * u); }},
        {"erf",   std::erf,   [](Expr u, Expr) { return 2 * inv_sqrtpi * call("exp", -(u * u)); }},
        {"erfc",  std::erfc,  [](Expr u, Expr) { return -2 * inv_sqrtpi * call("exp", -(u * u)); }},
    };
    // clang-format on
    return functions;
}

Expr call(std::string_view name, Expr argument) {
    const auto functions = library();
    const auto row = std::ranges::find(functions, name, &LibraryFunction::name);
    if (row == functions.end())
        throw std::logic_error("no library function " + std::string(name));
    return Expr::make(Op::call, {&argument, 1}, static_cast<std::size_t>(row - functions.begin()));
}

bool is_call(Expr formula, std::string_view name) {
    return formula.op() == Op::call && library()[formula.function()].name == name;
}

std::optional<std::string_view> unsupported_function(std::string_view name) {
    using Names = std::vector<std::string_view>;
    static const std::vector<std::pair<std::string_view, Names>> kinds{
        {"delays", {"delay", "del_shft", "lag", "lagvalue", "past"}},
        {"Bessel functions", {"besselj", "bessely", "besseli"}},
        {"the gamma function", {"gamma", "tgamma"}},
        {"the log-gamma function", {"lgamma"}},
        {"integrals", {"int", "integral", "integrate"}},
        {"derivatives within a formula", {"diff", "deriv", "grad", "laplacian"}},
        {"homoclinic boundary conditions", {"hom_bcs"}},
        {"addresses of variables", {"ishift"}},
        {"assignments within a formula", {"set"}}};
    for (const auto& [what, names] : kinds)
        if (std::ranges::count(names, name) > 0)
            return what;
    return {};
}

std::span<const Builtin> builtins() {
    static const std::vector<Builtin> all = list_builtins();
    return all;
}

} // namespace trophic::model
