"""CUTEst through E04RKF and E04STF, beside cyipopt. docs/reliability.md gives the method."""
