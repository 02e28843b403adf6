"""What this processor can do."""

cdef extern from *:
    """
    #if defined(__GNUC__) && defined(__x86_64__)
    #define HAS(feature) __builtin_cpu_supports(feature)
    #else
    #define HAS(feature) 0
    #endif
    static int has_avx2(void) { return HAS("avx2") && HAS("fma"); }
    static int has_avx512(void) { return has_avx2() && HAS("avx512f") && HAS("avx512dq") && HAS("avx512vl"); }
    """
    bint has_avx2()
    bint has_avx512()


def supported_builds():
    return ["portable"] + ["avx2"] * has_avx2() + ["avx512"] * has_avx512()
