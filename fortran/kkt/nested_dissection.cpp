// METIS, fenced in. It seeds and draws from the C library's one random generator, and replaces the handlers of
// SIGABRT and SIGTERM while it runs. So calls take turns, and each puts back what the host had.
#include <dlfcn.h>
#include <metis.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>

#include <algorithm>
#include <cstdint>
#include <memory>
#include <mutex>
#include <new>

#include "kkt.h"

namespace {

std::mutex metis_turn;

class HostState {
public:
    HostState() {
        sigset_t terminate;
        sigemptyset(&terminate);
        sigaddset(&terminate, SIGTERM);
        pthread_sigmask(SIG_BLOCK, &terminate, &mask_);
        sigaction(SIGABRT, nullptr, &on_abort_);
        sigaction(SIGTERM, nullptr, &on_terminate_);
        generator_ = initstate(1, reinterpret_cast<char *>(own_generator_), sizeof own_generator_);
    }
    ~HostState() {
        setstate(generator_);
        sigaction(SIGABRT, &on_abort_, nullptr);
        sigaction(SIGTERM, &on_terminate_, nullptr);
        pthread_sigmask(SIG_SETMASK, &mask_, nullptr);
    }
    HostState(const HostState &) = delete;
    HostState &operator=(const HostState &) = delete;

private:
    sigset_t mask_;
    struct sigaction on_abort_, on_terminate_;
    char *generator_;
    std::int32_t own_generator_[32] = {};
};

// METIS prints when it runs out of memory, so it starts only if several times its usual need can be had.
bool has_room(std::size_t nodes, std::size_t edges) {
    void *volatile room = malloc(sizeof(idx_t) * (64 * nodes + 16 * edges) + (1 << 20));
    const bool found = room != nullptr;
    free(room);
    return found;
}

// Some builds of Ipopt bring METIS 4, whose routine of this name takes other arguments. Ours is the one beside a
// routine that only METIS 5 has.
decltype(&METIS_NodeND) find_node_nd() {
    Dl_info metis;
    if (!dladdr(reinterpret_cast<void *>(&METIS_SetDefaultOptions), &metis)) return METIS_NodeND;
    void *library = dlopen(metis.dli_fname, RTLD_LAZY | RTLD_NOLOAD);
    if (!library) return METIS_NodeND;
    void *routine = dlsym(library, "METIS_NodeND");
    dlclose(library);
    return routine ? reinterpret_cast<decltype(&METIS_NodeND)>(routine) : METIS_NodeND;
}

const auto node_nd = find_node_nd();

}  // namespace

// The graph is zero-based, and so is the result: order[k] is the k-th node to eliminate.
extern "C" int e04shim_kkt_nested_dissection(int n, const int *first, const int *neighbour, const int *weight,
                                             int *order) {
    const std::size_t nodes = n, edges = first[n];
    if (edges == 0) {
        for (int k = 0; k < n; ++k) order[k] = k;
        return E04SHIM_KKT_OK;
    }
    // A copy, since idx_t may be wider than int.
    const std::unique_ptr<idx_t[]> copy(new (std::nothrow) idx_t[4 * nodes + 1 + edges]);
    if (!copy) return E04SHIM_KKT_NO_MEMORY;
    idx_t *const starts = copy.get();
    idx_t *const adjacent = std::copy_n(first, nodes + 1, starts);
    idx_t *const weights = std::copy_n(neighbour, edges, adjacent);
    idx_t *const permutation = std::copy_n(weight, nodes, weights);
    idx_t count = n;

    const std::lock_guard<std::mutex> turn(metis_turn);
    if (!has_room(nodes, edges)) return E04SHIM_KKT_NO_MEMORY;
    const HostState restored_on_return;
    const int outcome = node_nd(&count, starts, adjacent, weights, nullptr, permutation, permutation + nodes);
    if (outcome != METIS_OK) return outcome == METIS_ERROR_MEMORY ? E04SHIM_KKT_NO_MEMORY : E04SHIM_KKT_FAILED;
    std::copy_n(permutation, nodes, order);
    return E04SHIM_KKT_OK;
}
