C     HS73 IN FIXED FORM, WITH NO MODULE AND NO INTERFACE.
      PROGRAM FEED
      INTEGER*8 HANDLE, CPUSER
      INTEGER IFAIL, IDLC, I, IUSER(1), IROWB(8), ICOLB(8)
      INTEGER IROWH(10), ICOLH(10)
      DOUBLE PRECISION X(4), U(14), RINFO(32), STATS(32), RUSER(8)
      DOUBLE PRECISION COST(4), XL(4), XU(4), BL(2), BU(2), B(8)
      DOUBLE PRECISION GL(1), GU(1), X02ALF
      EXTERNAL CONFUN, CONGRD, HESS, E04STU, E04STV, E04STW, X02ALF
      DATA COST /24.55D0, 26.75D0, 39D0, 40.5D0/
      DATA RUSER /12D0, 11.9D0, 41.8D0, 52.1D0,
     +            0.28D0, 0.19D0, 20.5D0, 0.62D0/
      DATA IROWB /4*1, 4*2/, ICOLB /1, 2, 3, 4, 1, 2, 3, 4/
      DATA B /2.3D0, 5.6D0, 11.1D0, 1.3D0, 4*1D0/
      DATA IROWH /1, 1, 1, 1, 2, 2, 2, 3, 3, 4/
      DATA ICOLH /1, 2, 3, 4, 2, 3, 4, 3, 4, 4/
      DATA X /4*1D0/, XL /4*0D0/, XU /4*1D20/
      DATA BL /5D0, 1D0/, BU /1D20, 1D0/, GL /21D0/
      GU(1) = X02ALF()
      CPUSER = 0
      IDLC = 0
      IFAIL = 0
      CALL E04RAF(HANDLE, 4, IFAIL)
      CALL E04REF(HANDLE, 4, COST, IFAIL)
      CALL E04RHF(HANDLE, 4, XL, XU, IFAIL)
      CALL E04RJF(HANDLE, 2, BL, BU, 8, IROWB, ICOLB, B, IDLC, IFAIL)
      CALL E04RKF(HANDLE, 1, GL, GU, 4, IROWB, ICOLB, IFAIL)
      CALL E04RLF(HANDLE, 1, 10, IROWH, ICOLH, IFAIL)
      CALL E04ZMF(HANDLE, 'STOP TOLERANCE 1 = 2.5D-8', IFAIL)
      CALL E04ZMF(HANDLE, 'PRINT LEVEL = 0', IFAIL)
      CALL E04STF(HANDLE, E04STV, E04STW, CONFUN, CONGRD, HESS, E04STU,
     +            4, X, 14, U, RINFO, STATS, IUSER, RUSER, CPUSER,
     +            IFAIL)
      CALL E04RZF(HANDLE, IFAIL)
      WRITE (6, *) 'iterations', NINT(STATS(1))
      WRITE (6, *) 'objective', RINFO(1)
      WRITE (6, *) 'x', X
      WRITE (6, *) 'u (lower)', (U(I), I = 1, 13, 2)
      WRITE (6, *) 'u (upper)', (U(I), I = 2, 14, 2)
      END

      DOUBLE PRECISION FUNCTION DEV(X, R)
      DOUBLE PRECISION X(4), R(8)
      DEV = SQRT(R(5)*X(1)**2 + R(6)*X(2)**2 + R(7)*X(3)**2
     +           + R(8)*X(4)**2)
      END

      SUBROUTINE CONFUN(N, X, M, GX, INFORM, IUSER, R, CPUSER)
      INTEGER*8 CPUSER
      INTEGER N, M, INFORM, IUSER(*)
      DOUBLE PRECISION X(N), GX(M), R(*), DEV
      GX(1) = R(1)*X(1) + R(2)*X(2) + R(3)*X(3) + R(4)*X(4)
     +        - 1.645D0*DEV(X, R)
      END

      SUBROUTINE CONGRD(N, X, NNZ, GDX, INFORM, IUSER, R, CPUSER)
      INTEGER*8 CPUSER
      INTEGER N, NNZ, INFORM, IUSER(*), I
      DOUBLE PRECISION X(N), GDX(NNZ), R(*), DEV
      DO 10 I = 1, N
         GDX(I) = R(I) - 1.645D0*R(4+I)*X(I)/DEV(X, R)
   10 CONTINUE
      END

      SUBROUTINE HESS(N, X, M, IDF, SIGMA, Y, NNZ, HX, INFORM, IUSER,
     +                R, CPUSER)
      INTEGER*8 CPUSER
      INTEGER N, M, IDF, NNZ, INFORM, IUSER(*), I, J, K
      DOUBLE PRECISION X(N), SIGMA, Y(M), HX(NNZ), R(*), DEV
      K = 0
      DO 20 I = 1, N
         DO 10 J = I, N
            K = K + 1
            HX(K) = 1.645D0*R(4+I)*X(I)*R(4+J)*X(J)/DEV(X, R)**3
            IF (I .EQ. J) HX(K) = HX(K) - 1.645D0*R(4+I)/DEV(X, R)
   10    CONTINUE
   20 CONTINUE
      END
