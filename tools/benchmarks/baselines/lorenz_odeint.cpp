// The Lorenz system with Boost.Odeint, one point at a time. Each line of input is "sigma rho".
//   lorenz_odeint STEPPER TOLERANCE TRANSIENT DURATION   prints the exponents
//   lorenz_odeint rk4 STEP TIME 0                        prints the last state, as does duration 0
#include <boost/numeric/odeint.hpp>

#include <array>
#include <cmath>
#include <iostream>
#include <string>

namespace {

namespace odeint = boost::numeric::odeint;

constexpr double beta = 8. / 3;
/// Tangent vectors are this long, so the absolute tolerance holds them as loosely as trophic does.
constexpr double length = 0.01;
using State = std::array<double, 3>;
/// Two tangent vectors; the third exponent follows from the constant trace.
using Extended = std::array<double, 9>;

struct Lorenz {
    template <class Vector>
    void operator()(const Vector& u, Vector& rate, double /*time*/) const {
        rate[0] = sigma * (u[1] - u[0]);
        rate[1] = u[0] * (rho - u[2]) - u[1];
        rate[2] = u[0] * u[1] - beta * u[2];
        for (std::size_t k = 3; k < u.size(); k += 3) {
            rate[k] = sigma * (u[k + 1] - u[k]);
            rate[k + 1] = (rho - u[2]) * u[k] - u[k + 1] - u[0] * u[k + 2];
            rate[k + 2] = u[1] * u[k] + u[0] * u[k + 1] - beta * u[k + 2];
        }
    }
    double sigma;
    double rho;
};

double normalise(Extended& u, std::size_t k) {
    const double growth = std::hypot(u[k], u[k + 1], u[k + 2]) / length;
    for (std::size_t i = k; i < k + 3; ++i)
        u[i] /= growth;
    return std::log(growth);
}

template <template <class...> class Stepper>
State adaptive(const Lorenz& lorenz, double tolerance, double transient, double duration) {
    State x{1, 1, 1};
    odeint::integrate_adaptive(odeint::make_controlled<Stepper<State>>(tolerance, tolerance),
                               lorenz, x, 0.0, transient, 1e-3);
    if (duration == 0)
        return x;
    auto stepper = odeint::make_controlled<Stepper<Extended>>(tolerance, tolerance);
    Extended u{x[0], x[1], x[2], length, 0, 0, 0, length, 0};
    State sums{};
    for (double time = 0; time < duration; ++time) {
        odeint::integrate_adaptive(stepper, lorenz, u, 0.0, 1.0, 0.03);
        sums[0] += normalise(u, 3);
        const double overlap = (u[3] * u[6] + u[4] * u[7] + u[5] * u[8]) / (length * length);
        for (std::size_t i = 0; i < 3; ++i)
            u[6 + i] -= overlap * u[3 + i];
        sums[1] += normalise(u, 6);
    }
    return {sums[0] / duration, sums[1] / duration,
            -(lorenz.sigma + 1 + beta) - (sums[0] + sums[1]) / duration};
}

template <class Vector>
using Dopri5 = odeint::runge_kutta_dopri5<Vector>;
template <class Vector>
using CashKarp = odeint::runge_kutta_cash_karp54<Vector>;
template <class Vector>
using Fehlberg78 = odeint::runge_kutta_fehlberg78<Vector>;

State fixed(const Lorenz& lorenz, double step, double time) {
    State x{1, 1, 1};
    odeint::integrate_n_steps(odeint::runge_kutta4<State>(), lorenz, x, 0.0, step,
                              static_cast<std::size_t>(std::lround(time / step)));
    return x;
}

} // namespace

int main(int count, char** words) try {
    if (count != 5)
        return 2;
    const std::string stepper = words[1];
    const double accuracy = std::stod(words[2]);
    const double transient = std::stod(words[3]);
    const double duration = std::stod(words[4]);
    const auto solve = stepper == "dopri5"      ? adaptive<Dopri5>
                       : stepper == "cash_karp" ? adaptive<CashKarp>
                                                : adaptive<Fehlberg78>;
    std::cout.precision(17);
    for (Lorenz lorenz{}; std::cin >> lorenz.sigma >> lorenz.rho;) {
        const State answer = stepper == "rk4" ? fixed(lorenz, accuracy, transient)
                                              : solve(lorenz, accuracy, transient, duration);
        std::cout << answer[0] << ' ' << answer[1] << ' ' << answer[2] << '\n';
    }
    return 0;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
