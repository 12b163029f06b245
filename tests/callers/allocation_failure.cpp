// Makes each allocation of the installed library fail in turn, by standing in for malloc and operator new.
//
// Each failure gets a fresh process, so that those of the first call are reached too. The call that meets it must give
// IFAIL = -999 and then succeed when repeated; the results, and the blocks left in the end, must be those of a run
// with no failure. Arguments: the linear solver, the number of variables and the scenario.
#include <dlfcn.h>
#include <e04shim.h>
#include <execinfo.h>
#include <link.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <initializer_list>
#include <new>

#include "parts/jobs.h"

extern "C" {
void *__libc_malloc(size_t);
void *__libc_calloc(size_t, size_t);
void *__libc_realloc(void *, size_t);
void *__libc_memalign(size_t, size_t);
void __libc_free(void *);
}

namespace {

struct Library {
    const char *name;
    ElfW(Addr) start = 0, end = 0;

    bool holds(void *address) const {
        return reinterpret_cast<ElfW(Addr)>(address) >= start && reinterpret_cast<ElfW(Addr)>(address) < end;
    }
};

Library ours{"libe04shim.so"}, cxx_runtime{"libstdc++.so"};

int locate(dl_phdr_info *loaded, size_t, void *) {
    for (Library *library : {&ours, &cxx_runtime}) {
        if (!std::strstr(loaded->dlpi_name, library->name)) continue;
        library->start = loaded->dlpi_addr;
        for (int i = 0; i < loaded->dlpi_phnum; ++i) {
            const auto &segment = loaded->dlpi_phdr[i];
            if (segment.p_type == PT_LOAD) library->end = library->start + segment.p_vaddr + segment.p_memsz;
        }
    }
    return 0;
}

struct Run {
    long doomed;  // which of our allocations fails, from 1; 0 for none
    bool lasts;   // whether the later ones fail too, until the failure is reported
    long allocations, refusals, live_blocks;
    int64_t fingerprint;
    void *site;
};

Run *run = nullptr;
bool is_exhausted = false;

// What the C++ runtime allocates, such as the characters of a string, belongs to whoever called it.
void *requester(void *caller) {
    if (!cxx_runtime.holds(caller)) return caller;
    void *frames[8];
    const int depth = backtrace(frames, 8);
    int i = 0;
    while (i < depth - 1 && frames[i] != caller) ++i;
    while (i < depth - 1 && cxx_runtime.holds(frames[i])) ++i;
    return frames[i];
}

bool must_fail(void *caller) {
    if (!run || !ours.holds(caller)) return false;
    if (++run->allocations != run->doomed) return is_exhausted;
    run->site = caller;
    is_exhausted = run->lasts;
    return true;
}

void *counted(void *block) {
    if (run && block) ++run->live_blocks;
    return block;
}

void *new_block(size_t size, void *caller) {
    if (must_fail(requester(caller))) throw std::bad_alloc();
    return counted(__libc_malloc(size));
}

void on_no_memory() {
    ++run->refusals;
    is_exhausted = false;
}

// Returns whether the process ended normally.
bool run_apart(Run *shared, int scenario, const char *solver, int n) {
    std::fflush(stdout);
    if (fork() == 0) {
        run = shared;
        run->fingerprint = run_scenario(scenario, solver, n, 20, nullptr, on_no_memory);
        _exit(0);
    }
    int status = 0;
    wait(&status);
    return status == 0;
}

}  // namespace

extern "C" {
void *malloc(size_t size) { return must_fail(__builtin_return_address(0)) ? nullptr : counted(__libc_malloc(size)); }

void *calloc(size_t count, size_t size) {
    return must_fail(__builtin_return_address(0)) ? nullptr : counted(__libc_calloc(count, size));
}

void *realloc(void *block, size_t size) {
    if (must_fail(__builtin_return_address(0))) return nullptr;
    return block ? __libc_realloc(block, size) : counted(__libc_malloc(size));
}

int posix_memalign(void **block, size_t alignment, size_t size) {
    *block = counted(__libc_memalign(alignment, size));
    return *block ? 0 : 1;
}

void free(void *block) {
    if (run && block) --run->live_blocks;
    __libc_free(block);
}
}

void *operator new(size_t size) { return new_block(size, __builtin_return_address(0)); }
void *operator new[](size_t size) { return new_block(size, __builtin_return_address(0)); }
void operator delete(void *block) noexcept { free(block); }
void operator delete(void *block, size_t) noexcept { free(block); }
void operator delete[](void *block) noexcept { free(block); }
void operator delete[](void *block, size_t) noexcept { free(block); }

int main(int, char **arguments) {
    const char *solver = arguments[1];
    const int n = std::atoi(arguments[2]), scenario = std::atoi(arguments[3]);
    void *frame;
    backtrace(&frame, 1);  // its first call allocates
    dl_iterate_phdr(locate, nullptr);
    void *page = mmap(nullptr, sizeof(Run), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    Run *shared = new (page) Run{};

    if (!run_apart(shared, scenario, solver, n)) return 1;
    const Run clean = *shared;
    int faults = 0;
    for (long doomed = 1; doomed <= clean.allocations; ++doomed) {
        // A lasting shortage is the harder case for clean-up, and a single failure for being noticed at all.
        for (const bool lasts : {false, true}) {
            *shared = Run{doomed, lasts, 0, 0, 0, 0, nullptr};
            const char *fault = !run_apart(shared, scenario, solver, n)    ? "crashed or gave a wrong answer"
                                : shared->refusals != 1                    ? "was not reported once"
                                : shared->fingerprint != clean.fingerprint ? "changed the results"
                                : shared->live_blocks != clean.live_blocks ? "leaked"
                                                                           : nullptr;
            if (!fault) continue;
            ++faults;
            std::printf("failure %ld%s, at offset %#lx, %s (%+ld blocks)\n", doomed, lasts ? " and on" : "",
                        reinterpret_cast<ElfW(Addr)>(shared->site) - ours.start, fault,
                        shared->live_blocks - clean.live_blocks);
        }
    }
    std::printf("%ld allocations\n", clean.allocations);
    return faults > 0;
}
