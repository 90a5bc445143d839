/* Starting a program on several ranks of this machine. */
#ifndef CAIRN_TESTS_PARALLEL_LAUNCHER_H
#define CAIRN_TESTS_PARALLEL_LAUNCHER_H

/* To be followed by the count and the program. Open MPI itself leaks, so leaks are not sought. */
#define LAUNCHER                                                                                   \
    "mpirun --quiet --allow-run-as-root --oversubscribe --bind-to none --mca pml ob1 "             \
    "--mca btl self,vader --mca oob_tcp_if_include lo --mca mpi_yield_when_idle 1 "                \
    "--mca odls_base_sigkill_timeout 0 -x ASAN_OPTIONS=detect_leaks=0 -n "

#endif
