#include "linearisation.hpp"

#include "trophic/analysis/summary.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <numeric>

namespace trophic::analysis::equilibria {
namespace {

solve::Matrix jacobian_of(bifurcation::VectorField& field, const bifurcation::Equilibrium& found) {
    const bifurcation::Face whole(field.dimension(), {});
    field.visit(found.state, {});
    solve::Matrix product = field.jacobian(whole);
    for (std::size_t step = 1; step < found.orbit.size(); ++step) {
        field.visit(found.orbit[step], {});
        product = field.jacobian(whole) * product;
    }
    return product;
}

} // namespace

void add_linearisations(bifurcation::VectorField& field,
                        std::span<const bifurcation::Equilibrium> list, Findings& findings) {
    const std::size_t n = field.dimension();
    solve::Vector entries(list.size() * n * n, NAN);
    solve::Vector real = entries;
    solve::Vector imaginary = entries;
    for (std::size_t e = 0; e < list.size(); ++e) {
        if (list[e].nonsmooth)
            continue;
        const solve::Matrix jacobian = jacobian_of(field, list[e]);
        const auto vectors = solve::eigenvectors(jacobian, list[e].spectrum.values);
        // Of a large model they are in the file alone.
        constexpr std::size_t most_in_summary = 64;
        Json unused;
        Json& entry = n > most_in_summary ? unused : findings.summary["equilibria"][e];
        for (std::size_t i = 0, at = e * n * n; i < n; ++i) {
            for (std::size_t j = 0; j < n; ++j, ++at) {
                entry["jacobian"][i][j] = entries[at] = jacobian(i, j) + 0.0;
                real[at] = vectors[i][j].real() + 0.0;
                imaginary[at] = vectors[i][j].imag() + 0.0;
                entry["eigenvectors"][i][j] = {real[at], imaginary[at]};
            }
        }
    }
    store::RootNames root = findings.names();
    const std::string equation = root.claim("equation");
    const std::string variable = root.claim("variable");
    for (const std::string& scale : {equation, variable})
        findings.datasets.push_back(store::counting_scale(scale, n, 1));
    findings.add(root.claim("jacobian"), "derivative of each equation by each variable",
                 {"equilibrium", equation, variable}, std::move(entries));
    findings.add(root.claim("eigenvector_real"), "real part",
                 {"equilibrium", "eigenvalue", variable}, std::move(real));
    findings.add(root.claim("eigenvector_imaginary"), "imaginary part",
                 {"equilibrium", "eigenvalue", variable}, std::move(imaginary));
}

std::string describe_linearisation(const Json& entry) {
    constexpr std::size_t most_variables = 6;
    if (!entry.contains("jacobian") || entry["jacobian"].size() > most_variables)
        return "";
    std::string text = "  Jacobian:\n";
    for (const Json& row : entry["jacobian"]) {
        for (const Json& value : row)
            text += fmt::format("{:>15.7g}", real_of(value));
        text += '\n';
    }
    text += "  eigenvectors, in the order of the eigenvalues:\n";
    for (std::size_t k = 0; k < entry["eigenvectors"].size(); ++k) {
        if (real_of(entry["eigenvalues"][k][1]) < 0)
            continue;
        std::vector<std::string> parts;
        for (const Json& value : entry["eigenvectors"][k]) {
            parts.push_back(fmt::format("{:.6g}", real_of(value[0])));
            if (const double imaginary = real_of(value[1]); std::abs(imaginary) > 1e-14)
                parts.back() +=
                    fmt::format(" {} {:.6g}i", imaginary > 0 ? "+-" : "-+", std::abs(imaginary));
        }
        text += fmt::format("    ({})\n", fmt::join(parts, ", "));
    }
    return text;
}

} // namespace trophic::analysis::equilibria
