/* `vec` holds one double for each of LANES services, and takes + - * / like a double.
 * AVX-512 has eight lanes, AVX2 four, other GCC and Clang targets two, and other compilers one. */
#ifndef HSRBILEVEL_LANES_H
#define HSRBILEVEL_LANES_H

#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* A cost's lowest bits can carry its service's number, so that one minimum finds both. */
#define TAG_MASK 0x3FFF

#if defined(__GNUC__)

#if defined(__AVX512F__)
#include <immintrin.h>
#define LANES 8
#elif defined(__AVX2__)
#include <immintrin.h>
#define LANES 4
#else
#define LANES 2
#endif

typedef double vec __attribute__((vector_size(8 * LANES)));
typedef int64_t vec_bits __attribute__((vector_size(8 * LANES)));

#if LANES == 8
static inline vec if_less(vec a, vec b, vec then) { return _mm512_maskz_mov_pd(_mm512_cmplt_pd_mask(a, b), then); }
#else
static inline vec if_less(vec a, vec b, vec then) { return (vec)((vec_bits)(a < b) & (vec_bits)then); }
#endif
static inline vec magnitude(vec a) { return (vec)((vec_bits)a & INT64_MAX); }

#if LANES == 8
static inline vec spread(double x) { return _mm512_set1_pd(x); }
static inline vec first_tags(void) { return (vec)(vec_bits){0, 1, 2, 3, 4, 5, 6, 7}; }
static inline vec lesser(vec a, vec b) { return _mm512_min_pd(a, b); }
static inline vec greater(vec a, vec b) { return _mm512_max_pd(a, b); }
static inline double lane_sum(vec a) { return _mm512_reduce_add_pd(a); }
static inline double lane_min(vec a) { return _mm512_reduce_min_pd(a); }
#elif LANES == 4
static inline vec spread(double x) { return (vec){x, x, x, x}; }
static inline vec first_tags(void) { return (vec)(vec_bits){0, 1, 2, 3}; }
static inline vec lesser(vec a, vec b) { return _mm256_min_pd(a, b); }
static inline vec greater(vec a, vec b) { return _mm256_max_pd(a, b); }
static inline double lane_sum(vec a) {
    __m128d half = _mm256_castpd256_pd128(a) + _mm256_extractf128_pd(a, 1);
    return half[0] + half[1];
}
static inline double lane_min(vec a) {
    __m128d half = _mm_min_pd(_mm256_castpd256_pd128(a), _mm256_extractf128_pd(a, 1));
    return _mm_min_sd(half, _mm_unpackhi_pd(half, half))[0];
}
#else
static inline vec spread(double x) { return (vec){x, x}; }
static inline vec first_tags(void) { return (vec)(vec_bits){0, 1}; }
#if defined(__SSE2__)
#include <emmintrin.h>
static inline vec lesser(vec a, vec b) { return _mm_min_pd(a, b); }
static inline vec greater(vec a, vec b) { return _mm_max_pd(a, b); }
#else
static inline vec either(vec_bits first, vec a, vec b) { return (vec)((first & (vec_bits)a) | (~first & (vec_bits)b)); }
static inline vec lesser(vec a, vec b) { return either((vec_bits)(a < b), a, b); }
static inline vec greater(vec a, vec b) { return either((vec_bits)(a > b), a, b); }
#endif
static inline double lane_sum(vec a) { return a[0] + a[1]; }
static inline double lane_min(vec a) { return a[0] < a[1] ? a[0] : a[1]; }
#endif

static inline double first_lane(vec a) { return a[0]; }
static inline vec next_tags(vec tags) { return (vec)((vec_bits)tags + LANES); }
static inline vec tagged(vec cost, vec tags) { return (vec)(((vec_bits)cost & ~(int64_t)TAG_MASK) | (vec_bits)tags); }

#else

#define LANES 1
typedef double vec;

static inline vec if_less(vec a, vec b, vec then) { return a < b ? then : 0.0; }
static inline vec magnitude(vec a) { return a < 0 ? -a : a; }
static inline vec spread(double x) { return x; }
static inline vec lesser(vec a, vec b) { return a < b ? a : b; }
static inline vec greater(vec a, vec b) { return a > b ? a : b; }
static inline double lane_sum(vec a) { return a; }
static inline double lane_min(vec a) { return a; }
static inline double first_lane(vec a) { return a; }
static inline vec first_tags(void) { return 0; }
static inline vec next_tags(vec tags) { return tags + 1; }
static inline vec tagged(vec cost, vec tags) {
    int64_t bits;
    memcpy(&bits, &cost, sizeof bits);
    bits = (bits & ~(int64_t)TAG_MASK) | (int64_t)tags;
    memcpy(&cost, &bits, sizeof bits);
    return cost;
}

#endif

static inline double lane_max(vec a) { return -lane_min(-a); }

static inline void lane_sums(vec one, vec other, double *first, double *second) {
#if LANES == 4
    vec both = _mm256_unpacklo_pd(one, other) + _mm256_unpackhi_pd(one, other);
    __m128d sums = _mm256_castpd256_pd128(both) + _mm256_extractf128_pd(both, 1);
    *first = sums[0], *second = sums[1];
#else
    *first = lane_sum(one), *second = lane_sum(other);
#endif
}

static inline void tags_of_least(vec one, vec other, int *tags, ptrdiff_t apart) {
#if LANES == 8
    vec both = lesser(_mm512_unpacklo_pd(one, other), _mm512_unpackhi_pd(one, other));
    __m256d half = _mm256_min_pd(_mm512_castpd512_pd256(both), _mm512_extractf64x4_pd(both, 1));
    __m128d least = _mm_min_pd(_mm256_castpd256_pd128(half), _mm256_extractf128_pd(half, 1));
#elif LANES == 4
    vec both = lesser(_mm256_unpacklo_pd(one, other), _mm256_unpackhi_pd(one, other));
    __m128d least = _mm_min_pd(_mm256_castpd256_pd128(both), _mm256_extractf128_pd(both, 1));
#else
    double least[2] = {lane_min(one), lane_min(other)};
#endif
    int64_t bits[2];
    memcpy(bits, &least, sizeof bits);
    tags[0] = bits[0] & TAG_MASK;
    tags[apart] = bits[1] & TAG_MASK;
}

/* Memory that starts on a cache line, for `release_lanes` to give back. */
#if defined(_WIN32)
#include <malloc.h>
static inline void *allocate_lanes(size_t bytes) { return _aligned_malloc(bytes, 64); }
static inline void release_lanes(void *memory) { _aligned_free(memory); }
#else
static inline void *allocate_lanes(size_t bytes) {
    void *memory;
    return posix_memalign(&memory, 64, bytes) ? NULL : memory;
}
static inline void release_lanes(void *memory) { free(memory); }
#endif

#endif
