#include "lay_out.hpp"

#include "blanks.hpp"
#include "descriptor.hpp"
#include "hdf5.hpp"
#include "trophic/model/source.hpp"
#include "trophic/store/checksum.hpp"
#include "trophic/store/reader.hpp"
#include "trophic/store/stacks.hpp"

#include <fmt/format.h>
#include <hdf5_hl.h>
#include <unistd.h>

#include <bit>
#include <cmath>

namespace trophic::store {
namespace {

namespace fs = std::filesystem;

void write_attribute(hid_t owner, const std::string& name, hid_t type, const Shape& shape,
                     hid_t memory_type, const void* data) {
    const Handle attribute(
        H5Acreate2(owner, name.c_str(), type, make_space(shape), H5P_DEFAULT, H5P_DEFAULT));
    check(H5Awrite(attribute, memory_type, data));
}

/// Of variable length, which h5py reads as `str`.
void write_text_attribute(hid_t owner, const std::string& name, const std::string& text) {
    const Handle type = text_type(H5T_VARIABLE);
    const char* characters = text.c_str();
    write_attribute(owner, name, type, {}, type, &characters);
}

void write_checksum(hid_t owner, std::uint64_t sum) {
    write_attribute(owner, "checksum", H5T_NATIVE_UINT64, {}, H5T_NATIVE_UINT64, &sum);
}

Handle create_dataset(hid_t file, const std::string& name, hid_t type, const Shape& shape,
                      std::optional<double> fill) {
    const Handle link(H5Pcreate(H5P_LINK_CREATE));
    check(H5Pset_create_intermediate_group(link, 1));
    check(H5Pset_char_encoding(link, H5T_CSET_UTF8));
    const Handle creation(H5Pcreate(H5P_DATASET_CREATE));
    check(H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY));
    check(H5Pset_obj_track_times(creation, false));
    // Space that was never written reads as zeros.
    const bool fills = fill && *fill != 0;
    check(H5Pset_fill_time(creation, fills ? H5D_FILL_TIME_ALLOC : H5D_FILL_TIME_NEVER));
    if (fills)
        check(H5Pset_fill_value(creation, H5T_NATIVE_DOUBLE, &*fill));
    return Handle(
        H5Dcreate2(file, name.c_str(), type, make_space(shape), link, creation, H5P_DEFAULT));
}

/// Copies what both hold, in pieces of bounded size.
void carry_over(const Reader& old, const Dataset& dataset, hid_t target) {
    Shape common = old.shape(dataset.name);
    if (common.size() != dataset.shape.size() || dataset.inherited == 0)
        return;
    if (!common.empty())
        common[0] = std::min(common[0], dataset.inherited);
    for (std::size_t axis = 0; axis < common.size(); ++axis)
        common[axis] = std::min(common[axis], dataset.shape[axis]);
    constexpr std::uint64_t piece = 1U << 20U;
    for (std::uint64_t first = 0; first < volume(common); first += piece) {
        const std::uint64_t count = std::min(piece, volume(common) - first);
        const Selection part = select_run(common, first, count);
        const auto write = [&](const auto& values, hid_t type) {
            check(H5Dwrite(target, type, make_space({count}), select_in(target, part), H5P_DEFAULT,
                           values.data()));
        };
        if (dataset.type == Type::uint64)
            write(old.read_words(dataset.name, part), H5T_NATIVE_UINT64);
        else
            write(old.read(dataset.name, part), H5T_NATIVE_DOUBLE);
    }
}

Blank blank_of(hid_t dataset, hid_t type, double value) {
    std::array<double, sizeof(std::uint64_t)> values{};
    values.fill(value);
    check(H5Tconvert(H5T_NATIVE_DOUBLE, type, values.size(), values.data(), nullptr, H5P_DEFAULT));
    return {H5Dget_offset(dataset), H5Dget_storage_size(dataset),
            std::bit_cast<std::uint64_t>(values[0])};
}

/// A dataset that starts with nothing but its pending value, or just as it is in `old`, is added to
/// `blanks` unfilled.
void add_dataset(hid_t file, const Dataset& dataset, const Reader* old,
                 std::vector<Blank>& blanks) {
    const hid_t type = native_type(dataset.type);
    const double pending = dataset.pending.value_or(dataset.type == Type::float64 ? NAN : 0);
    const bool inherits = !dataset.values && old != nullptr && old->has(dataset.name);
    const bool whole = inherits && !dataset.shape.empty() && dataset.inherited >= dataset.shape[0];
    const std::uint64_t source = whole ? old->offset_of(dataset).value_or(0) : 0;
    const Handle handle =
        create_dataset(file, dataset.name, type, dataset.shape,
                       inherits && source == 0 ? std::optional(pending) : std::nullopt);
    for (const auto& [name, value] : dataset.attributes) {
        if (const auto* numbers = std::get_if<std::vector<double>>(&value))
            write_attribute(handle, name, type, {numbers->size()}, H5T_NATIVE_DOUBLE,
                            numbers->data());
        else
            write_text_attribute(handle, name, std::get<std::string>(value));
    }
    if (dataset.values) {
        if (dataset.values->size() != volume(dataset.shape))
            throw std::logic_error("the values of " + dataset.name + " do not fit its shape");
        if (!dataset.values->empty())
            check(H5Dwrite(handle, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT,
                           dataset.values->data()));
        write_checksum(handle, checksum(*dataset.values));
    } else if (source != 0) {
        blanks.push_back({H5Dget_offset(handle), H5Dget_storage_size(handle), 0, source});
    } else if (inherits) {
        carry_over(*old, dataset, handle);
    } else if (pending != 0) {
        blanks.push_back(blank_of(handle, type, pending));
    }
}

void attach_scales(hid_t file, const std::vector<Dataset>& datasets) {
    const auto open = [&](const std::string& name) {
        return Handle(H5Dopen2(file, name.c_str(), H5P_DEFAULT));
    };
    const auto is_scale = [](const Dataset& d) { return d.dimensions == std::vector{d.name}; };
    for (const Dataset& dataset : datasets)
        if (is_scale(dataset))
            check(H5DSset_scale(open(dataset.name), dataset.name.c_str()));
    for (const Dataset& dataset : datasets)
        for (unsigned axis = 0; axis < dataset.dimensions.size() && !is_scale(dataset); ++axis)
            check(H5DSattach_scale(open(dataset.name), open(dataset.dimensions[axis]), axis));
}

std::vector<Blank> write_file(const fs::path& path, const Layout& layout, const Reader* old) {
    // The format of HDF5 1.8 has checksums on its metadata, and lacks the "open for writing" flag
    // of later ones, which a killed writer would leave set.
    const Handle access = serial_access();
    check(H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18));
    const Handle creation(H5Pcreate(H5P_FILE_CREATE));
    check(H5Pset_obj_track_times(creation, false));
    Handle file(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, creation, access));
    write_attribute(file, "format_version", H5T_NATIVE_INT, {}, H5T_NATIVE_INT, &layout.version);
    for (const auto& [name, text] : layout.attributes)
        write_text_attribute(file, name, text);
    for (const auto& [name, text] : layout.texts) {
        const Handle type = text_type(text.size());
        const Handle handle = create_dataset(file, name, type, {}, std::nullopt);
        check(H5Dwrite(handle, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, text.c_str()));
        write_checksum(handle, checksum(text));
    }
    std::vector<Blank> blanks;
    const std::vector<Dataset> datasets = stacked(layout.datasets, layout.indices);
    for (const Dataset& dataset : datasets)
        add_dataset(file, dataset, old, blanks);
    attach_scales(file, datasets);
    check(H5Fclose(file.release()));
    return blanks;
}

void require_room(const fs::path& path, const Layout& layout) {
    const auto free = static_cast<double>(fs::space(fs::absolute(path).parent_path()).available);
    if (layout.bytes() > free)
        throw model::InputError(fmt::format(
            "no space left on the disk; the file needs {:.4g} MB and {:.4g} MB are free",
            layout.bytes() / 1e6, free / 1e6));
}

/// Makes a rename in `folder` outlast a power cut. Some file systems cannot, and that is no fault.
void sync_folder(const fs::path& folder) {
    if (const int descriptor = open(folder.c_str(), O_RDONLY | O_CLOEXEC); descriptor >= 0) {
        fsync(descriptor);
        close(descriptor);
    }
}

} // namespace

fs::path draft_of(const fs::path& path) {
    return path.string() + ".draft";
}

void lay_out(const cluster::World& world, const fs::path& path, const Layout& layout,
             const Reader* old) {
    const fs::path draft = draft_of(path);
    try {
        std::vector<Blank> blanks;
        world.on_master([&] {
            fs::remove(draft);
            require_room(path, layout);
            blanks = write_file(draft, layout, old);
            const Descriptor laid_out(draft, O_RDWR);
            laid_out.reserve_space();
            laid_out.sync();
        });
        fill_blanks(world, draft, path, std::move(blanks));
        world.on_master([&] {
            fs::rename(draft, path);
            sync_folder(fs::absolute(path).parent_path());
        });
    } catch (const cluster::SharedFailure& failure) {
        std::error_code ignored;
        world.on_master([&] { fs::remove(draft, ignored); });
        throw cluster::SharedFailure(
            fmt::format("cannot write '{}': {}", path.string(), failure.what()), failure.bad_input);
    }
}

} // namespace trophic::store
