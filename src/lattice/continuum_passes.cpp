#include "continuum_passes.hpp"

#include "continuum.hpp"
#include "fluxes.hpp"
#include "trophic/model/calculus.hpp"

#include <bit>
#include <map>

namespace trophic::lattice {

/// What a rule sees: the window, the other fields that it is given, and the call's numbers.
class Site {
public:
    const Window& at;
    std::size_t first_other;
    std::size_t n;
    codegen::Memory numbers;
    codegen::Memory extremes;
    codegen::Mask counts; ///< whether the lane holds one of the rank's own sites

    [[nodiscard]] Lanes other(std::size_t field, std::size_t i) const {
        return at(first_other + field * n + i);
    }
    [[nodiscard]] Lanes number(std::size_t k) const { return (numbers + k).broadcast(); }
    /// A NaN is passed over.
    void raise(std::size_t k, Lanes value) const {
        extremes.store(k, max(select(counts, value, 0), extremes.load(k)));
    }
};

namespace {

/// A call's numbers: these, then one for each variable, then the number of each lane.
enum Number : std::size_t {
    time_number,
    mu_number,
    nu_number,
    rate_number,
    first_rate_number,
    own_numbers
};
/// After these come each variable's magnitude, and then the depth of each below zero.
enum Extreme : std::size_t {
    worst_error,
    widest_radius,
    fastest_courant,
    lowest_coefficient,
    own_extremes
};

/// A bound on the reaction's eigenvalues that no choice of units changes. It is Gershgorin's for a
/// matrix that scaling makes symmetric in size; for any other, the control of the error has the
/// last word.
model::Expr reaction_radius(std::span<const model::Expr> equations) {
    using model::Op;
    std::map<std::pair<std::size_t, std::size_t>, model::Expr> entries;
    for (const model::Partial& partial : model::jacobian(equations))
        entries.emplace(std::pair(partial.row, partial.column), partial.formula);
    std::vector<model::Expr> sums(equations.size(), 0);
    for (const auto& [place, entry] : entries) {
        const auto [i, j] = place;
        if (const auto mirror = entries.find({j, i}); i < j && mirror != entries.end())
            for (const std::size_t k : {i, j})
                sums[k] = sums[k] + apply(Op::sqrt, apply(Op::abs, entry * mirror->second));
        else if (i == j)
            sums[i] = sums[i] + apply(Op::abs, entry);
    }
    model::Expr radius = 0;
    for (const model::Expr sum : sums)
        radius = apply(Op::max, select(apply(Op::less, sum, HUGE_VAL), sum, 0), radius);
    return radius;
}

std::vector<Lanes> survey_step(const Plan& plan, const Site& site) {
    const Continuum& continuum = plan.continuum.value();
    const Fluxes fluxes(plan, site.at);
    const Lanes step = site.number(rate_number);
    std::vector<model::Expr> formulas{reaction_radius(continuum.system.equations)};
    for (const Stage::Argument& coefficient : continuum.transport.diffusion)
        if (coefficient.formula.uses(model::Role::variable) ||
            coefficient.formula.uses(model::Role::time))
            formulas.push_back(
                plan.habitat ? select(model::Expr(model::Symbol{model::Role::field, *plan.habitat}),
                                      coefficient.formula, 0)
                             : coefficient.formula);
    const std::vector<Lanes> values = fluxes.evaluate(formulas);
    site.raise(widest_radius, fluxes.spectral_radius + values[0]);
    site.raise(fastest_courant, fluxes.courant_rate);
    for (const Lanes coefficient : std::span(values).subspan(1))
        site.raise(lowest_coefficient, -coefficient);
    for (std::size_t i = 0; i < site.n; ++i) {
        const Lanes end = site.at(i);
        // The defect of the trapezoidal rule, as in Sommeijer, Shampine and Verwer's RKC.
        const Lanes defect =
            0.8 * (site.other(0, i) - end) + 0.4 * step * (site.other(1, i) + fluxes.rates[i]);
        site.raise(worst_error,
                   min(abs(defect) / (abs(end) + site.number(own_numbers + i)), INFINITY));
        site.raise(own_extremes + i, abs(end));
        site.raise(own_extremes + site.n + i, -end);
    }
    return fluxes.rates;
}

} // namespace

ContinuumPasses::ContinuumPasses(const Plan& plan, const Storage& storage,
                                 const cluster::Domain& domain, KernelCache& kernel_cache)
    : floors(plan.initial.size(), -HUGE_VAL), plan_(plan), storage_(storage), domain_(domain),
      kernel_cache_(kernel_cache), n_(plan.initial.size()),
      reach_(plan.geometry.reach(reach_of(plan.continuum.value().transport))),
      lanes_(codegen::vector_width()), extremes_((own_extremes + 2 * n_) * lanes_),
      begin_(compile("first stage", 1,
                     [](const Site& site) {
                         std::vector<Lanes> values;
                         for (std::size_t i = 0; i < site.n; ++i)
                             values.push_back(max(site.number(own_numbers + i),
                                                  site.at(i) + site.number(first_rate_number) *
                                                                   site.other(0, i)));
                         return values;
                     })),
      take_(compile("stage", 3,
                    [&](const Site& site) {
                        std::vector<Lanes> values = Fluxes(plan, site.at).rates;
                        for (std::size_t i = 0; i < site.n; ++i) {
                            const Lanes start = site.other(1, i);
                            const Lanes change =
                                site.number(mu_number) * (site.at(i) - start) +
                                site.number(nu_number) * (site.other(0, i) - start) +
                                site.number(rate_number) * values[i] +
                                site.number(first_rate_number) * site.other(2, i);
                            values[i] = max(site.number(own_numbers + i), start + change);
                        }
                        return values;
                    })),
      finish_(compile("finish", 2, [&](const Site& site) { return survey_step(plan, site); })) {}

/// The routine's arrays: those of a `Pass`, with the extremes before the last.
codegen::Routine ContinuumPasses::compile(const std::string& name, std::size_t other_fields,
                                          const Rule& rule) {
    const std::size_t first_other = n_ + plan_.fixed_fields.size() + 1;
    Pass pass{.reads = std::vector<Pass::Read>(first_other, {0, reach_}),
              .writes = std::vector<FieldId>(n_)};
    pass.reads.resize(first_other + other_fields * n_, {0});
    const std::size_t first_write = array_count(pass) - 1 - n_;
    const auto body = [&](const codegen::Arguments& given) {
        const std::size_t count = extremes_.size() / lanes_;
        const codegen::Memory extremes = codegen::scratch(count);
        for (std::size_t k = 0; k < count; ++k)
            extremes.store(k, given.arrays[first_write + n_].load(k));
        const Lanes left =
            spread(given.counts[0]) - (given.arrays.back() + (own_numbers + n_)).load();
        const auto sites = [&](codegen::Index column) {
            const Window at(pass, given.arrays, column);
            const std::vector<Lanes> values =
                rule({at, first_other, n_, given.arrays.back(), extremes, spread(column) < left});
            for (std::size_t i = 0; i < n_; ++i)
                (given.arrays[first_write + i] + column).store(0, values[i]);
        };
        codegen::for_range(0, given.counts[0], sites, lanes_);
        for (std::size_t k = 0; k < count; ++k)
            given.arrays[first_write + n_].store(k, extremes.load(k));
        return codegen::Index(0);
    };
    model::System system = plan_.continuum->system;
    std::vector<model::Expr> identity{static_cast<double>(plan_.fixed_fields.size())};
    system.each_formula([&](model::Expr formula) { identity.push_back(formula); });
    const Transport& transport = plan_.continuum->transport;
    for (std::size_t i = 0; i < n_; ++i)
        identity.insert(identity.end(),
                        {transport.diffusion[i].formula, transport.velocity_x[i].formula,
                         transport.velocity_y[i].formula});
    return kernel_cache_.code(name, identity, [&] {
        return codegen::Routine({lanes_, array_count(pass) + 1, 1}, body);
    });
}

void ContinuumPasses::run(const codegen::Routine& routine, std::vector<double> numbers,
                          const Fields& state, std::span<const Fields* const> others) {
    const cluster::Patch& patch = storage_.patch;
    for (std::size_t lane = 0; lane < lanes_; ++lane)
        numbers.push_back(static_cast<double>(lane));
    Fields wide = state;
    for (std::size_t k = 0; k < plan_.fixed_fields.size(); ++k)
        wide.push_back(storage_.fixed_fields[k]);
    const std::int64_t start = patch.columns.first - patch.first_column();
    std::vector<double*> arrays;
    for (std::int64_t row = patch.rows.first; row < patch.rows.last; ++row) {
        arrays.clear();
        for (std::size_t k = 0; k <= wide.size(); ++k)
            for (std::int64_t near = row - reach_.dy; near <= row + reach_.dy; ++near)
                arrays.push_back(!patch.held_rows.holds(near) ? storage_.zeros[0] + start
                                 : k < wide.size()
                                     ? wide[k] + patch.index(near, patch.columns.first)
                                     : storage_.ones[0] + start);
        for (const Fields* fields : others)
            for (double* field : *fields)
                arrays.push_back(field + patch.index(row, patch.columns.first));
        arrays.insert(arrays.end(), {extremes_.data(), numbers.data()});
        routine(arrays, std::array{patch.columns.size()});
    }
}

namespace {

std::vector<double> numbers_of(const ContinuumPasses::Stage& stage, std::span<const double> each) {
    std::vector<double> numbers{stage.time, stage.mu, stage.nu, stage.rate, stage.first_rate};
    numbers.insert(numbers.end(), each.begin(), each.end());
    return numbers;
}

} // namespace

void ContinuumPasses::begin(const Stage& stage, const Fields& start, const Fields& first_rates,
                            const Fields& result) {
    run(begin_, numbers_of(stage, floors), start, std::array{&first_rates, &result});
}

void ContinuumPasses::take(const Stage& stage, const Fields& last, const Fields& before,
                           const Fields& start, const Fields& first_rates, const Fields& result) {
    domain_.exchange(last);
    run(take_, numbers_of(stage, floors), last, std::array{&before, &start, &first_rates, &result});
}

ContinuumPasses::Survey ContinuumPasses::finish(double time, double step,
                                                std::span<const double> offsets, const Fields& end,
                                                const Fields& start, const Fields& first_rates,
                                                const Fields& rates) {
    domain_.exchange(end);
    std::ranges::fill(extremes_, 0);
    run(finish_, numbers_of({.time = time, .rate = step}, offsets), end,
        std::array{&start, &first_rates, &rates});
    // Doubles that are not negative are in the order of their bits.
    std::vector<std::int64_t> words(extremes_.size() / lanes_);
    for (std::size_t k = 0; k < extremes_.size(); ++k)
        words[k / lanes_] = std::max(words[k / lanes_], std::bit_cast<std::int64_t>(extremes_[k]));
    domain_.max(words);
    const auto extreme = [&](std::size_t k) { return std::bit_cast<double>(words[k]); };
    Survey survey{extreme(worst_error), extreme(widest_radius), extreme(fastest_courant),
                  extreme(lowest_coefficient) > 0};
    for (std::size_t i = 0; i < n_; ++i) {
        survey.size.push_back(extreme(own_extremes + i));
        survey.negative.push_back(extreme(own_extremes + n_ + i) > 0);
    }
    return survey;
}

void ContinuumPasses::fire(std::size_t event, double time, const Fields& state) {
    const codegen::Routine routine =
        compile("event " + std::to_string(event), 0, [&](const Site& site) {
            return Fluxes(plan_, site.at).evaluate(plan_.continuum->system.events[event].reset(n_));
        });
    run(routine, numbers_of({.time = time}, floors), state, std::array{&state});
}

} // namespace trophic::lattice
