/* Uses Ipopt's own C interface before, inside, around and after a solve of ours. Ipopt's log goes to the standard
 * output. Arguments: our linear solver, as an option string, and the name of the other user's. */
#include <IpStdCInterface.h>
#include <stdio.h>
#include <stdlib.h>

#include "parts/jobs.h"

static char *our_solver = "Linear Solver = Auto", *their_solver = "mumps";
static int64_t first_fingerprint;
static int surrounds_ours;

static void solve_ours(void (*inside)(void **)) {
    const int64_t fingerprint = run_scenario(0, our_solver, 6, 20, inside, NULL);
    if (!first_fingerprint) first_fingerprint = fingerprint;
    if (fingerprint != first_fingerprint) abort();
}

/* Minimise (x - 3)^2 with x <= 2. */
static Bool objective(int n, double *x, Bool is_new, double *f, void *data) {
    if (surrounds_ours) solve_ours(NULL);
    *f = (x[0] - 3) * (x[0] - 3);
    return 1;
}

static Bool gradient(int n, double *x, Bool is_new, double *g, void *data) {
    g[0] = 2 * (x[0] - 3);
    return 1;
}

static Bool no_rows(int n, double *x, Bool is_new, int m, double *g, void *data) { return 1; }

static Bool no_jacobian(int n, double *x, Bool is_new, int m, int count, int *rows, int *columns, double *values,
                        void *data) {
    return 1;
}

static Bool hessian(int n, double *x, Bool is_new, double weight, int m, double *y, Bool is_new_y, int count, int *rows,
                    int *columns, double *values, void *data) {
    if (values) values[0] = 2 * weight;
    if (!values) rows[0] = columns[0] = 0;
    return 1;
}

static void solve_theirs(void **handle) {
    double lower = -10, upper = 2, x = 0;
    IpoptProblem problem = CreateIpoptProblem(1, &lower, &upper, 0, NULL, NULL, 0, 1, 0, objective, no_rows, gradient,
                                              no_jacobian, hessian);
    AddIpoptStrOption(problem, "linear_solver", their_solver);
    const int status = IpoptSolve(problem, &x, NULL, NULL, NULL, NULL, NULL, NULL);
    FreeIpoptProblem(problem);
    printf("their status %d, x %.6f\n", status, x);
}

int main(int count, char **arguments) {
    if (count > 1) our_solver = arguments[1];
    if (count > 2) their_solver = arguments[2];
    solve_theirs(NULL);
    solve_ours(NULL);
    solve_ours(solve_theirs);
    solve_theirs(NULL);
    surrounds_ours = 1;
    solve_theirs(NULL);
    return 0;
}
