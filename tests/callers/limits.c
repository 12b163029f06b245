/* Counts near 2^31, with 256 MB to allocate from. Prints each call's IFAIL after its message.
 * The argument "scan" adds the calls that must read gigabytes before they can answer. */
#define _GNU_SOURCE
#include <e04shim.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

static const int most = INT_MAX, one = 1, none = 0, standard_output = 6;
static const char *solver = "Linear Solver = Auto";
static void *handle;
static int ifail;

#define SHOW(label, call) (ifail = -1, call, printf("%s: %d\n", label, ifail), fflush(stdout))

/* An array that costs no memory: one block of this value, mapped over and over. */
static void *repeated(int value, size_t bytes) {
    enum { BLOCK = 1 << 22 };
    const int file = memfd_create("block", 0);
    if (ftruncate(file, BLOCK) != 0) abort();
    int *block = mmap(NULL, BLOCK, PROT_WRITE, MAP_SHARED, file, 0);
    for (size_t i = 0; i < BLOCK / sizeof *block; ++i) block[i] = value;
    char *array = mmap(NULL, bytes + BLOCK, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    for (size_t at = 0; at < bytes; at += BLOCK) {
        if (mmap(array + at, BLOCK, PROT_READ, MAP_SHARED | MAP_FIXED, file, 0) == MAP_FAILED) abort();
    }
    return array;
}

static void start(int n) {
    ifail = 0;
    e04rzf_(&handle, &ifail);
    e04raf_(&handle, &n, &ifail);
    e04zmf_(&handle, solver, &ifail, strlen(solver));
}

static void solve(int n, double *x) {
    double rinfo[32], stats[32];
    void *data = NULL;
    e04stf_(&handle, e04stv_, e04stw_, e04stx_, e04sty_, e04stz_, e04stu_, &n, x, &none, NULL, rinfo, stats, NULL, NULL,
            &data, &ifail);
}

int main(int count, char **arguments) {
    const struct rlimit cap = {1 << 28, 1 << 28};
    double *zeros = repeated(0, sizeof(double) * INT_MAX);
    const int *zero_indices = (int *)zeros, *ones = repeated(1, sizeof(int) * INT_MAX);
    const int two = 2, rows[] = {1, 1}, columns[] = {INT_MAX, 1}, twice[] = {INT_MAX, INT_MAX};
    const char *parts = "Overview, Nonlinear constraints detailed";
    int idlc = 0;

    if (count > 1) solver = arguments[1];
    setrlimit(RLIMIT_DATA, &cap);
    start(INT_MAX);
    SHOW("most entries, zero-based", e04rkf_(&handle, &one, zeros, zeros, &most, zero_indices, ones, &ifail));
    SHOW("most rows, repeated entry", e04rkf_(&handle, &most, zeros, zeros, &two, twice, twice, &ifail));
    SHOW("last variable in objective", e04rgf_(&handle, &one, &most, &ifail));
    SHOW("last variable in constraint", e04rkf_(&handle, &one, zeros, zeros, &two, rows, columns, &ifail));
    SHOW("last variable in Hessian", e04rlf_(&handle, &one, &two, columns, twice, &ifail));
    SHOW("printing", e04ryf_(&handle, &standard_output, parts, &ifail, strlen(parts)));
    SHOW("most variables", solve(INT_MAX, zeros));

    start(INT_MAX / 6 + 1);
    SHOW("one variable too many", solve(INT_MAX / 6 + 1, zeros));
    start(INT_MAX / 6 - 1);
    e04rjf_(&handle, &one, zeros, zeros, &one, ones, ones, zeros, &idlc, &ifail);
    SHOW("one row too many", solve(INT_MAX / 6 - 1, zeros));

    if (count > 2 && strcmp(arguments[2], "scan") == 0) {
        start(INT_MAX / 6);
        SHOW("just few enough variables", solve(INT_MAX / 6, zeros));
        start(INT_MAX);
        SHOW("most entries", e04rkf_(&handle, &one, zeros, zeros, &most, ones, ones, &ifail));
        SHOW("most rows", e04rkf_(&handle, &most, zeros, zeros, &one, ones, ones, &ifail));
        SHOW("most coefficients", e04ref_(&handle, &most, zeros, &ifail));
    }
    SHOW("freeing", e04rzf_(&handle, &ifail));
    return 0;
}
