#include "catalogue.hpp"

namespace trophic::analysis::basins {
namespace {

constexpr const char* index_name = "checkpoint/catalogue";

/// Passes each number of an entry but its sample to `visit`, in the order of the file.
template <class EntryType, class Visit>
void each_number(EntryType& entry, Visit visit) {
    auto& classification = entry.attractor.classification;
    visit(entry.slice);
    visit(entry.attractor.shape);
    visit(classification.regime);
    visit(classification.stability);
    visit(classification.period);
    visit(classification.cycle_time);
    visit(classification.dimension);
    visit(classification.swing);
    visit(classification.time);
    for (std::size_t i = 0; i < classification.state.size(); ++i) {
        visit(classification.state[i]);
        visit(classification.exponents.at(i));
        visit(classification.errors.at(i));
        visit(classification.range[i].low);
        visit(classification.range[i].high);
        visit(classification.mean[i]);
    }
    for (std::size_t k = 0; k < classification.output_mean.size(); ++k) {
        visit(classification.output_range[k].low);
        visit(classification.output_range[k].high);
        visit(classification.output_mean[k]);
    }
}

/// The catalogue's own four numbers; then each entry's, which variables survive, and the length of
/// its sample.
solve::Vector index_of(const Catalogue& catalogue) {
    solve::Vector index;
    const auto put = [&](auto value) { index.push_back(static_cast<double>(value)); };
    put(catalogue.round);
    put(catalogue.sorted_by);
    put(catalogue.searched);
    put(catalogue.entries.size());
    for (const Entry& entry : catalogue.entries) {
        each_number(entry, put);
        for (const bool survives : entry.attractor.classification.survives)
            put(survives);
        put(entry.attractor.sample.size());
    }
    return index;
}

solve::Vector samples_of(const Catalogue& catalogue) {
    solve::Vector all;
    for (const Entry& entry : catalogue.entries)
        all.insert(all.end(), entry.attractor.sample.begin(), entry.attractor.sample.end());
    return all;
}

} // namespace

Catalogue Catalogue::unpack(const solve::Vector& numbers, const model::System& system) {
    const std::size_t variables = system.dimension();
    std::size_t next = 0;
    const auto take = [&]<class T>(T& value) { value = static_cast<T>(numbers.at(next++)); };
    const auto take_count = [&] { return static_cast<std::size_t>(numbers.at(next++)); };
    Catalogue catalogue{take_count(), take_count(), take_count()};
    catalogue.entries.resize(take_count());
    for (Entry& entry : catalogue.entries) {
        attractor::Classification& classification = entry.attractor.classification;
        classification.state = classification.exponents = classification.errors =
            classification.mean = solve::Vector(variables);
        classification.range.resize(variables);
        classification.output_range.resize(system.outputs.size());
        classification.output_mean.resize(system.outputs.size());
        each_number(entry, take);
        for (std::size_t i = 0; i < variables; ++i)
            classification.survives.push_back(take_count() != 0);
        entry.attractor.sample.resize(take_count());
    }
    for (Entry& entry : catalogue.entries)
        for (double& x : entry.attractor.sample)
            take(x);
    return catalogue;
}

Catalogue Catalogue::read(const store::Reader& file, const model::System& system) {
    if (!file.has(index_name))
        return {};
    solve::Vector numbers = file.constants(index_name);
    if (file.has(samples))
        std::ranges::copy(file.constants(samples), std::back_inserter(numbers));
    return unpack(numbers, system);
}

std::vector<store::Dataset> Catalogue::datasets(std::size_t variables) const {
    const solve::Vector index = index_of(*this);
    std::vector<store::Dataset> all{{.name = index_name, .shape = {index.size()}, .values = index}};
    if (const solve::Vector points = samples_of(*this); !points.empty())
        all.push_back(
            {.name = samples, .shape = {points.size() / variables, variables}, .values = points});
    return all;
}

solve::Vector Catalogue::pack() const {
    solve::Vector numbers = index_of(*this);
    std::ranges::copy(samples_of(*this), std::back_inserter(numbers));
    return numbers;
}

} // namespace trophic::analysis::basins
