#pragma once

#include <filesystem>

namespace trophic::store {

/// The right to write a result file.
///
/// MPI-IO takes no lock, and one on the file itself would shut out h5py, so this is a `flock` on
/// FILE.lock. The system drops it when the process dies: a file left by a killed run blocks
/// nothing.
class Lock {
public:
    /// Throws `InputError` if the folder cannot be written or another run holds the lock.
    explicit Lock(const std::filesystem::path& result);
    ~Lock();
    Lock(const Lock&) = delete;
    Lock& operator=(const Lock&) = delete;

private:
    std::filesystem::path path_;
    int descriptor_ = -1;
};

} // namespace trophic::store
