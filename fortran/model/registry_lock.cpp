// Fortran 2003 has no lock of its own.
#include <mutex>

namespace {
std::mutex registry_mutex;
}

extern "C" void e04shim_lock_registry() { registry_mutex.lock(); }
extern "C" void e04shim_unlock_registry() { registry_mutex.unlock(); }
