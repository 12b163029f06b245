/* Minimises x + y on the unit disc, so the least value is -sqrt(2). Valid as C and as C++. */
#include <e04shim.h>
#include <stdio.h>
#include <string.h>

static void confun(const int *nvar, const double x[], const int *ncnln, double gx[], int *inform, int iuser[],
                   double ruser[], void **cpuser) {
    gx[0] = x[0] * x[0] + x[1] * x[1];
}

static void congrd(const int *nvar, const double x[], const int *nnzgd, double gdx[], int *inform, int iuser[],
                   double ruser[], void **cpuser) {
    gdx[0] = 2 * x[0];
    gdx[1] = 2 * x[1];
}

int main(void) {
    const int nvar = 2, ncnln = 1, nnzgd = 2, nnzu = 0, irowgd[] = {1, 1}, icolgd[] = {1, 2};
    const double cost[] = {1, 1}, bl[] = {-1e20}, bu[] = {1};
    const char *quiet = "Print Level = 0";
    double x[] = {0.1, 0.2}, u[1], rinfo[32], stats[32], ruser[1];
    int ifail = 0, iuser[1];
    void *handle = NULL, *cpuser = NULL;

    e04raf_(&handle, &nvar, &ifail);
    e04ref_(&handle, &nvar, cost, &ifail);
    e04rkf_(&handle, &ncnln, bl, bu, &nnzgd, irowgd, icolgd, &ifail);
    e04zmf_(&handle, quiet, &ifail, strlen(quiet));
    e04stf_(&handle, e04stv_, e04stw_, confun, congrd, e04stz_, e04stu_, &nvar, x, &nnzu, u, rinfo, stats, iuser, ruser,
            &cpuser, &ifail);
    e04rzf_(&handle, &ifail);
    printf("objective %.10f\n", rinfo[0]);
    return ifail;
}
