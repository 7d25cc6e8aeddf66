/* Built without any instruction set's flags, so that it runs anywhere. The build defines HAVE_ for each file it made. */
#include "sieve.h"

#if defined(HAVE_neon_pmull) && defined(__linux__)
#include <asm/hwcap.h>
#include <sys/auxv.h>
#define CPU_HAS_PMULL (getauxval(AT_HWCAP) & HWCAP_PMULL)
#elif defined(__APPLE__)
#define CPU_HAS_PMULL 1
#else
#define CPU_HAS_PMULL 0
#endif

#define CPU_HAS __builtin_cpu_supports
#define OFFER(backend) usable[n++] = (SieveBackend){#backend, sieve_##backend}

SieveBlock sieve_avx512_vpclmul, sieve_avx2_vpclmul, sieve_avx2_pclmul, sieve_neon_pmull, sieve_portable;

int sieve_backends(SieveBackend *usable) {
    int n = 0;
#ifdef HAVE_avx512_vpclmul
    if (CPU_HAS("avx512f") && CPU_HAS("vpclmulqdq")) OFFER(avx512_vpclmul);
#endif
#ifdef HAVE_avx2_vpclmul
    if (CPU_HAS("avx2") && CPU_HAS("vpclmulqdq")) OFFER(avx2_vpclmul);
#endif
#ifdef HAVE_avx2_pclmul
    if (CPU_HAS("avx2") && CPU_HAS("pclmul")) OFFER(avx2_pclmul);
#endif
#ifdef HAVE_neon_pmull
    if (CPU_HAS_PMULL) OFFER(neon_pmull);
#endif
    OFFER(portable);
    return n;
}
