/* jobs_for_c.f90 */
#ifndef JOBS_H
#define JOBS_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Ends the program if the answer is wrong, and returns a fingerprint of it. Scenario 0 is the plain one. */
int64_t run_scenario(int number, const char *solver, int n, int log_unit, void (*at_first_step)(void **handle),
                     void (*on_no_memory)(void));

#ifdef __cplusplus
}
#endif
#endif
