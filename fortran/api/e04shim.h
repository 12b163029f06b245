/* e04shim from C and C++. docs/routines.md describes the routines.
 *
 * Every argument goes by address, the handle included, and indices are one-based. Each string adds its length, by
 * value, at the end of the list. Strings need no terminating NUL, and those returned are padded with blanks.
 */
#ifndef E04SHIM_H
#define E04SHIM_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef void e04shim_objfun(const int *nvar, const double x[], double *fx, int *inform, int iuser[], double ruser[],
                            void **cpuser);
typedef void e04shim_objgrd(const int *nvar, const double x[], const int *nnzfd, double fdx[], int *inform, int iuser[],
                            double ruser[], void **cpuser);
typedef void e04shim_confun(const int *nvar, const double x[], const int *ncnln, double gx[], int *inform, int iuser[],
                            double ruser[], void **cpuser);
typedef void e04shim_congrd(const int *nvar, const double x[], const int *nnzgd, double gdx[], int *inform, int iuser[],
                            double ruser[], void **cpuser);
typedef void e04shim_hess(const int *nvar, const double x[], const int *ncnln, const int *idf, const double *sigma,
                          const double lambda[], const int *nnzh, double hx[], int *inform, int iuser[], double ruser[],
                          void **cpuser);
typedef void e04shim_mon(const int *nvar, const double x[], const int *nnzu, const double u[], int *inform,
                         const double rinfo[], const double stats[], int iuser[], double ruser[], void **cpuser);

/* Defining a problem */
void e04raf_(void **handle, const int *nvar, int *ifail);
void e04rzf_(void **handle, int *ifail);
void e04ref_(void **handle, const int *nvar, const double cvec[], int *ifail);
void e04rff_(void **handle, const int *nnzc, const int idxc[], const double c[], const int *nnzh, const int irowh[],
             const int icolh[], const double h[], int *ifail);
void e04rgf_(void **handle, const int *nnzfd, const int idxfd[], int *ifail);
void e04rhf_(void **handle, const int *nvar, const double bl[], const double bu[], int *ifail);
void e04rjf_(void **handle, const int *nclin, const double bl[], const double bu[], const int *nnzb, const int irowb[],
             const int icolb[], const double b[], int *idlc, int *ifail);
void e04rkf_(void **handle, const int *ncnln, const double bl[], const double bu[], const int *nnzgd,
             const int irowgd[], const int icolgd[], int *ifail);
void e04rlf_(void **handle, const int *idf, const int *nnzh, const int irowh[], const int icolh[], int *ifail);
void e04ryf_(void **handle, const int *nout, const char *cmdstr, int *ifail, size_t length_cmdstr);

/* Options */
void e04zmf_(void **handle, const char *optstr, int *ifail, size_t length_optstr);
void e04znf_(void **handle, const char *optstr, int *ivalue, double *rvalue, char *cvalue, int *optype, int *ifail,
             size_t length_optstr, size_t length_cvalue);
void e04zpf_(void **handle, const int *infile, int *ifail);

/* The solver, and the dummies for callbacks that a problem does not need. cpuser itself must not be null. */
void e04stf_(void **handle, e04shim_objfun *objfun, e04shim_objgrd *objgrd, e04shim_confun *confun,
             e04shim_congrd *congrd, e04shim_hess *hess, e04shim_mon *mon, const int *nvar, double x[], const int *nnzu,
             double u[], double rinfo[], double stats[], int iuser[], double ruser[], void **cpuser, int *ifail);
e04shim_mon e04stu_;
e04shim_objfun e04stv_;
e04shim_objgrd e04stw_;
e04shim_confun e04stx_;
e04shim_congrd e04sty_;
e04shim_hess e04stz_;

/* Units, files and machine constants */
void x04aaf_(const int *iflag, int *nerr);
void x04abf_(const int *iflag, int *nadv);
void x04acf_(const int *iounit, const char *file, const int *mode, int *ifail, size_t length_file);
void x04adf_(const int *iounit, int *ifail);
double x02ajf_(void);
double x02alf_(void);

#ifdef __cplusplus
}
#endif
#endif
