/* With no constraints to define, the count of entries and the arrays may be anything: here, null. */
#include <e04shim.h>
#include <stdio.h>

int main(void) {
    const int nvar = 3, none = 0, negative = -1;
    void *handle;
    int ifail = 0, idlc = 0;

    e04raf_(&handle, &nvar, &ifail);
    e04rkf_(&handle, &none, NULL, NULL, NULL, NULL, NULL, &ifail);
    e04rjf_(&handle, &none, NULL, NULL, NULL, NULL, NULL, NULL, &idlc, &ifail);
    e04rff_(&handle, &none, NULL, NULL, &none, NULL, NULL, NULL, &ifail);
    printf("%d\n", ifail);
    ifail = 1;
    e04rkf_(&handle, &negative, NULL, NULL, NULL, NULL, NULL, &ifail);
    printf("%d\n", ifail);
    e04rzf_(&handle, &ifail);
    return ifail;
}
