/* `singles` holds one float for each of SINGLES trains, for searches that need speed more than digits.
 * Its exponential and logarithm are right to about 1e-4. */
#ifndef HSRBILEVEL_SINGLES_H
#define HSRBILEVEL_SINGLES_H

#include <math.h>
#include <stdint.h>

#if defined(__GNUC__) && defined(__SSE2__)

#include <immintrin.h>
#if defined(__AVX2__)
#define SINGLES 8
#define ON_SINGLES(operation) _mm256_##operation##_ps
#define HALVES(operation, a) _mm_##operation##_ps(_mm256_castps256_ps128(a), _mm256_extractf128_ps(a, 1))
#else
#define SINGLES 4
#define ON_SINGLES(operation) _mm_##operation##_ps
#define HALVES(operation, a) (a)
#endif

typedef float singles __attribute__((vector_size(4 * SINGLES)));
typedef int32_t single_bits __attribute__((vector_size(4 * SINGLES)));

static inline singles each(float x) { return ON_SINGLES(set1)(x); }
static inline singles smaller(singles a, singles b) { return ON_SINGLES(min)(a, b); }
static inline singles larger(singles a, singles b) { return ON_SINGLES(max)(a, b); }
static inline int count_positive(singles a) {
    unsigned signs = ON_SINGLES(movemask)((singles)(a > 0));
    return (0x4332322132212110 >> 4 * (signs & 15) & 7) + (0x4332322132212110 >> 4 * (signs >> 4) & 7);
}
static inline float sum_of(singles a) {
    __m128 half = HALVES(add, a);
    half += _mm_movehl_ps(half, half);
    return half[0] + half[1];
}
static inline float least_of(singles a) {
    __m128 half = HALVES(min, a);
    half = _mm_min_ps(half, _mm_movehl_ps(half, half));
    return _mm_min_ss(half, _mm_shuffle_ps(half, half, 1))[0];
}
/* Both take the exponent from the float's own bits, and fit a polynomial to the rest. */
static inline singles two_to_the(singles x) {
    singles biased = larger(smaller(x, each(100)), each(-100)) + 127;
    single_bits whole = __builtin_convertvector(biased, single_bits);
    singles rest = biased - __builtin_convertvector(whole, singles);
    return (singles)(whole << 23) * (1 + rest * (0.69583f + rest * (0.22606f + rest * 0.07811f)));
}
static inline singles log_two(singles x) {
    singles whole = __builtin_convertvector(((single_bits)x >> 23) - 127, singles);
    singles rest = (singles)(((single_bits)x & 0x7FFFFF) | 0x3F800000) - 1;
    return whole + rest * (1.43807f + rest * (-0.67467f + rest * (0.31797f - rest * 0.08137f)));
}

#else

#define SINGLES 1
typedef float singles;

static inline singles each(float x) { return x; }
static inline singles smaller(singles a, singles b) { return a < b ? a : b; }
static inline singles larger(singles a, singles b) { return a > b ? a : b; }
static inline int count_positive(singles a) { return a > 0; }
static inline float sum_of(singles a) { return a; }
static inline float least_of(singles a) { return a; }
static inline singles two_to_the(singles x) { return exp2f(larger(smaller(x, 100), -100)); }
static inline singles log_two(singles x) { return log2f(x); }

#endif
#endif
