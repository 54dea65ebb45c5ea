/* This core's limits. Prints multiply-adds a second, counting each lane, and then the bytes a
   second that are read and written in updating an array far larger than the caches. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#if defined(__AVX512F__)
enum { width = 8 };
#else
enum { width = 4 };
#endif
enum { chains = 12, rounds = 100000000, length = 1 << 25, passes = 10 };
typedef double lanes __attribute__((vector_size(8 * width)));

static double seconds(void) {
    return (double)clock() / CLOCKS_PER_SEC;
}

int main(int argc, char** argv) {
    (void)argv;
    const double factor = 1.0 / (1 + argc); /* unknown to the compiler */
    lanes sums[chains];
    for (int c = 0; c < chains; c++)
        sums[c] = (lanes){0} + c * factor;
    double start = seconds();
    for (long n = 0; n < rounds; n++)
#pragma GCC unroll 12
        for (int c = 0; c < chains; c++)
            sums[c] = sums[c] * factor + factor;
    printf("%g\n", 1.0 * rounds * chains * width / (seconds() - start));

    double* values = malloc(length * sizeof(double));
    if (values == NULL)
        return 1;
    for (long i = 0; i < length; i++)
        values[i] = sums[i % chains][i % width];
    start = seconds();
    for (int pass = 0; pass < passes; pass++) {
        for (long i = 0; i < length; i++)
            values[i] *= factor;
        __asm__ volatile("" : : "r"(values) : "memory");
    }
    printf("%g\n", 16.0 * length * passes / (seconds() - start));
    free(values);
    return 0;
}
