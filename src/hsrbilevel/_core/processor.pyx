"""What this processor can do."""

cdef extern from *:
    """
    #if defined(__GNUC__) && defined(__x86_64__)
    static int supports_avx2(void) { return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"); }
    #else
    static int supports_avx2(void) { return 0; }
    #endif
    """
    bint supports_avx2()


def has_avx2():
    return supports_avx2()
