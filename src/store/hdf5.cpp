#include "hdf5.hpp"

#include <algorithm>
#include <stdexcept>

namespace trophic::store {

void start_hdf5() {
    // HDF5's exit handler crashes on a file whose close failed, as it does on a full disk.
    [[maybe_unused]] static const bool started =
        (H5dont_atexit(), check(H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr)) == 0);
}

void throw_hdf5_error() {
    std::string cause = "unknown error";
    const auto keep_innermost = [](unsigned depth, const H5E_error2_t* error, void* text) {
        if (depth == 0 && error->desc != nullptr)
            *static_cast<std::string*>(text) = error->desc;
        return herr_t{0};
    };
    H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_innermost, &cause);
    // A failed system call comes wrapped in a dump of its arguments.
    const std::string_view lead = "error message = '";
    if (const std::size_t at = cause.find(lead); at != std::string::npos) {
        cause.erase(0, at + lead.size());
        cause.resize(std::min(cause.size(), cause.find('\'')));
    }
    throw std::runtime_error(cause);
}

hid_t native_type(Type type) {
    start_hdf5();
    switch (type) {
    case Type::int8: return H5T_NATIVE_INT8;
    case Type::int32: return H5T_NATIVE_INT32;
    case Type::int64: return H5T_NATIVE_INT64;
    case Type::uint64: return H5T_NATIVE_UINT64;
    case Type::float64: break;
    }
    return H5T_NATIVE_DOUBLE;
}

Handle make_space(const Shape& shape) {
    const std::vector<hsize_t> lengths(shape.begin(), shape.end());
    return Handle(shape.empty()
                      ? H5Screate(H5S_SCALAR)
                      : H5Screate_simple(static_cast<int>(shape.size()), lengths.data(), nullptr));
}

Handle text_type(std::size_t length) {
    Handle type(H5Tcopy(H5T_C_S1));
    check(H5Tset_size(type, std::max<std::size_t>(length, 1)));
    check(H5Tset_strpad(type, H5T_STR_NULLPAD));
    check(H5Tset_cset(type, H5T_CSET_UTF8));
    return type;
}

Handle serial_access() {
    start_hdf5();
    Handle access(H5Pcreate(H5P_FILE_ACCESS));
    check(H5Pset_file_locking(access, false, true));
    return access;
}

} // namespace trophic::store
