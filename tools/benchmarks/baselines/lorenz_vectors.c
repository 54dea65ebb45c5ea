/* The Lorenz system by RK4, vectorised by hand, with several vectors in flight to hide latency.
   stdin: "sigma rho" per line, a multiple of 32 lines. argv: step, time. stdout: the last state. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#if defined(__AVX512F__)
enum { width = 8, vectors = 4 };
#else
enum { width = 4, vectors = 2 };
#endif
typedef double lanes __attribute__((vector_size(8 * width)));
typedef struct {
    lanes x, y, z;
} state;

static inline state rate(state u, lanes sigma, lanes rho) {
    return (state){sigma * (u.y - u.x), u.x * (rho - u.z) - u.y, u.x * u.y - 8. / 3 * u.z};
}

static inline state plus(state u, double h, state k) {
    return (state){u.x + h * k.x, u.y + h * k.y, u.z + h * k.z};
}

int main(int argc, char** argv) {
    if (argc != 3)
        return 2;
    const double h = atof(argv[1]);
    const long steps = lround(atof(argv[2]) / h);
    for (;;) {
        lanes sigma[vectors], rho[vectors];
        state u[vectors];
        for (int v = 0; v < vectors; v++) {
            for (int i = 0; i < width; i++) {
                double s, r;
                if (scanf("%lf %lf", &s, &r) != 2)
                    return 0;
                sigma[v][i] = s, rho[v][i] = r;
                u[v].x[i] = u[v].y[i] = u[v].z[i] = 1;
            }
        }
        for (long n = 0; n < steps; n++) {
#pragma GCC unroll 4
            for (int v = 0; v < vectors; v++) {
                const state a = rate(u[v], sigma[v], rho[v]);
                const state b = rate(plus(u[v], h / 2, a), sigma[v], rho[v]);
                const state c = rate(plus(u[v], h / 2, b), sigma[v], rho[v]);
                const state d = rate(plus(u[v], h, c), sigma[v], rho[v]);
                u[v] = plus(plus(plus(plus(u[v], h / 6, a), h / 3, b), h / 3, c), h / 6, d);
            }
        }
        for (int v = 0; v < vectors; v++)
            for (int i = 0; i < width; i++)
                printf("%.17g %.17g %.17g\n", u[v].x[i], u[v].y[i], u[v].z[i]);
    }
}
