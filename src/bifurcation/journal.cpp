#include "journal.hpp"

namespace trophic::bifurcation {
namespace {

/// Raised whenever the numbers of a path change their meaning, which drops older journals.
constexpr double journal_format = 2;

/// Writes values to the end of a list of numbers, or reads them from a position in it, by one
/// description of each type.
class Coder {
public:
    Coder(Vector& numbers, std::size_t* position) : numbers_(numbers), position_(position) {}

    template <class... Values>
    void operator()(Values&... values) {
        (code(values), ...);
    }

private:
    template <class Scalar>
    requires std::is_scalar_v<Scalar>
    void code(Scalar& value) {
        if (position_ != nullptr)
            value = static_cast<Scalar>(numbers_.at((*position_)++));
        else
            numbers_.push_back(static_cast<double>(value));
    }
    template <class Value>
    void code(std::vector<Value>& values) {
        std::size_t size = values.size();
        code(size);
        values.resize(size);
        for (Value& value : values)
            code(value);
    }
    template <class Value>
    void code(std::optional<Value>& value) {
        bool present = value.has_value();
        code(present);
        if (present)
            code(value ? *value : value.emplace());
    }
    void code(Complex& z) {
        double real = z.real();
        double imaginary = z.imag();
        (*this)(real, imaginary);
        z = {real, imaginary};
    }
    void code(Range& range) { (*this)(range.low, range.high); }
    void code(Spectrum& s) { (*this)(s.values, s.multipliers, s.uncertainty); }
    void code(Solution& s) {
        (*this)(s.parameters, s.state, s.extent, s.peaks, s.period, s.forcing_cycles, s.spectrum,
                s.trivial_multiplier, s.stable, s.output_extent);
    }
    void code(CurvePoint::Limit& limit) { (*this)(limit.margin, limit.reason); }
    void code(CurvePoint& p) {
        (*this)(p.u, p.tangent, p.mesh, p.along, p.orientation.logarithm, p.orientation.negative,
                p.tests, p.heading, p.limits, p.clearance, p.spectrum, p.trivial_multiplier,
                p.subdivisions);
    }
    void code(Event& event) { (*this)(event.point, event.test); }
    void code(Arc& arc) { (*this)(arc.from, arc.to, arc.leaving, arc.arriving); }
    void code(Path& p) {
        (*this)(p.points, p.events, p.interpolant, p.ends[0], p.ends[1], p.end_points[0],
                p.end_points[1]);
    }

    Vector& numbers_;
    std::size_t* position_; ///< null for writing
};

} // namespace

std::optional<Path> Journal::recall(const CurvePoint& start) {
    const std::size_t before = position_;
    if (position_ < numbers_.size() && numbers_[position_++] == journal_format) {
        Coder read(numbers_, &position_);
        Vector recorded_start;
        Path path;
        read(recorded_start, path);
        if (recorded_start == start.u)
            return path;
    }
    numbers_.resize(position_ = before);
    return {};
}

void Journal::record(const CurvePoint& start, Path& path) {
    numbers_.push_back(journal_format);
    Vector u = start.u;
    Coder(numbers_, nullptr)(u, path);
    position_ = numbers_.size();
}

} // namespace trophic::bifurcation
