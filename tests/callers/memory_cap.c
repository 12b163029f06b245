/* Solves under a cap on memory, which is lifted after IFAIL = -999. Prints how often that came.
 * Arguments: the linear solver, the number of variables, and the kilobytes that the cap leaves. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>

#include "parts/jobs.h"

static struct rlimit original;
static int refusals;

static void lift_cap(void) {
    ++refusals;
    setrlimit(RLIMIT_AS, &original);
}

static long bytes_mapped(void) {
    long pages = 0;
    FILE *file = fopen("/proc/self/statm", "r");
    if (fscanf(file, "%ld", &pages) != 1) abort();
    fclose(file);
    return 4096 * pages;
}

int main(int count, char **arguments) {
    const int n = atoi(arguments[2]);
    const long for_the_caller = 200L * n + (1 << 20);

    getrlimit(RLIMIT_AS, &original);
    const struct rlimit cap = {bytes_mapped() + for_the_caller + 1024 * atol(arguments[3]), original.rlim_max};
    setrlimit(RLIMIT_AS, &cap);
    run_scenario(0, arguments[1], n, -1, NULL, lift_cap);
    printf("%d\n", refusals);
    return 0;
}
