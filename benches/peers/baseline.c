/* Plain C versions of FTRL, EXP2 and OFUL: the speed baseline, and the source of expected-regret.csv.
 *
 *   cc -O3 -mavx2 -mfma -ffast-math -DD=4 -DK=12 baseline.c -o baseline -lm
 *   ./baseline INSTANCE_DIR ftrl|exp2|oful WORLD HORIZON REPETITIONS
 *
 * Prints: mean regret, its standard deviation, CPU nanoseconds a round. experiments/claims/paper-constants.toml has the same worlds.
 */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define TRIANGLE (D * (D + 1) / 2)
#define AT(i, j) ((i) * ((i) + 1) / 2 + (j))
#define EACH(i, n) for (int i = 0; i < (n); i++)

enum { FTRL, EXP2, OFUL };
enum { STOCHASTIC, CORRUPTED, MINIMAX, SWITCH, ALTERNATING };
static const double NOISE = 0.3, BUDGET = 1000, SHIFT = 0.35, DELTA = 0.01;

static double arm[K][D], column[D][K], outer[K][TRIANGLE], theta[D], design[K];
static uint64_t state = 1;

static inline double uniform(void) {
  uint64_t z = state += 0x9e3779b97f4a7c15;
  z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
  z = (z ^ z >> 27) * 0x94d049bb133111eb;
  return ((z ^ z >> 31) >> 11) * 0x1p-53;
}

static inline double dot(const double *a, const double *b) {
  double sum = 0;
  EACH(i, D) sum += a[i] * b[i];
  return sum;
}

static inline void project(const double *v, double *restrict out) {
  EACH(k, K) {
    double sum = 0;
    EACH(i, D) sum += column[i][k] * v[i];
    out[k] = sum;
  }
}

/* Cholesky factor of the covariance of p, as a packed lower triangle. */
static inline void factor(const double *p, double *restrict l) {
  EACH(m, TRIANGLE) l[m] = 0;
  EACH(k, K) EACH(m, TRIANGLE) l[m] += p[k] * outer[k][m];
  EACH(i, D) EACH(j, i + 1) {
    double sum = l[AT(i, j)];
    EACH(k, j) sum -= l[AT(i, k)] * l[AT(j, k)];
    l[AT(i, j)] = i == j ? 1 / sqrt(sum) : sum * l[AT(j, j)];
  }
}

static inline void solve(const double *l, const double *x, double *restrict b) {
  EACH(i, D) {
    double sum = x[i];
    EACH(k, i) sum -= l[AT(i, k)] * b[k];
    b[i] = sum * l[AT(i, i)];
  }
  for (int i = D - 1; i >= 0; i--) {
    b[i] *= l[AT(i, i)];
    EACH(k, i) b[k] -= l[AT(i, k)] * b[i];
  }
}

static void find_design(void) {
  double l[TRIANGLE], b[D];
  EACH(k, K) design[k] = 1.0 / K;
  EACH(step, 5000) {
    factor(design, l);
    EACH(k, K) solve(l, arm[k], b), design[k] = fmax(design[k] * dot(b, arm[k]) / D, 1e-100);
  }
}

static double run(int algorithm, int world, long horizon) {
  double log_k = log(K), c = sqrt(D * log(horizon) / log_k), entropy_sum = 0;
  double beta = algorithm == FTRL ? 2 * D + c : sqrt(3.0 * D * horizon / log_k);
  double sum[D] = {0}, inverse[D][D] = {0}, width[K], log_det = 0;
  double total_theta[D] = {0}, total_loss = 0, spent = 0, phase_end = 1, phase_length = 1, side = -1;
  EACH(i, D) inverse[i][i] = 1;
  EACH(k, K) width[k] = dot(arm[k], arm[k]);

  for (long t = 1; t <= horizon; t++) {
    double now[D], score[K], p[K], v[D], l[TRIANGLE];
    double scale = world == MINIMAX ? fmin(1, 3 * sqrt((double)D / horizon))
                 : world == SWITCH && t > horizon / 4 ? -1 : 1;
    EACH(i, D) now[i] = scale * theta[i];
    if (world == ALTERNATING) {
      if (t > phase_end) phase_end += phase_length *= 1.6, side = -side;
      now[0] += side * SHIFT;
    }

    int chosen = 0;
    if (algorithm == OFUL) {
      double radius = NOISE * sqrt(log_det - 2 * log(DELTA)) + 1;
      EACH(i, D) v[i] = dot(inverse[i], sum);
      project(v, score);
      EACH(k, K) score[k] -= radius * sqrt(width[k]);
      EACH(k, K) if (score[k] < score[chosen]) chosen = k;
    } else {
      double gamma = fmin(D / beta, 0.5), least = 1e300, mass = 0, weighted = 0, u = uniform();
      project(sum, score);
      EACH(k, K) least = fmin(least, score[k]);
      EACH(k, K) score[k] = fmin((score[k] - least) / beta, 300), p[k] = exp(-score[k]);
      EACH(k, K) mass += p[k], weighted += p[k] * score[k];
      if (algorithm == FTRL) {
        entropy_sum += weighted / mass + log(mass);
        beta += c / sqrt(1 + entropy_sum / log_k);
      }
      EACH(k, K) p[k] = gamma * design[k] + (1 - gamma) * p[k] / mass;
      while (chosen < K - 1 && (u -= p[chosen]) >= 0) chosen++;
    }

    double mean = dot(arm[chosen], now), loss = mean + (uniform() < 0.5 ? NOISE : -NOISE);
    total_loss += mean;
    EACH(i, D) total_theta[i] += now[i];
    if (world == CORRUPTED && spent + 2 * fabs(mean) <= BUDGET) spent += 2 * fabs(mean), loss -= 2 * mean;

    if (algorithm == OFUL) {
      EACH(i, D) v[i] = dot(inverse[i], arm[chosen]), sum[i] += loss * arm[chosen][i];
      double gain = 1 + dot(v, arm[chosen]);
      log_det += log(gain);
      EACH(i, D) EACH(j, D) inverse[i][j] -= v[i] * v[j] / gain;
      project(v, score);
      EACH(k, K) width[k] -= score[k] * score[k] / gain;
    } else {
      factor(p, l);
      solve(l, arm[chosen], v);
      EACH(i, D) sum[i] += loss * v[i];
    }
  }
  double best = 1e300;
  EACH(k, K) best = fmin(best, dot(arm[k], total_theta));
  return total_loss - best;
}

static void read_table(const char *folder, const char *name, double *out, int count) {
  char path[4096];
  snprintf(path, sizeof path, "%s/%s", folder, name);
  FILE *file = fopen(path, "r");
  if (!file || fscanf(file, "%*[^\n]") == EOF) perror(path), exit(2);
  EACH(i, count) if (fscanf(file, " %lf,", out + i) != 1) fprintf(stderr, "%s: too few numbers\n", path), exit(2);
  fclose(file);
}

static int position(const char *word, const char *const *words) {
  for (int i = 0; words[i]; i++) if (!strcmp(word, words[i])) return i;
  fprintf(stderr, "unknown name: %s\n", word), exit(2);
}

int main(int argc, char **argv) {
  if (argc != 6) return fputs("usage: baseline INSTANCE_DIR ALGORITHM WORLD HORIZON REPETITIONS\n", stderr), 2;
  int algorithm = position(argv[2], (const char *[]){"ftrl", "exp2", "oful", 0});
  int world = position(argv[3], (const char *[]){"stochastic", "corrupted", "minimax", "switch", "alternating", 0});
  long horizon = atof(argv[4]);
  int repetitions = atoi(argv[5]);
  read_table(argv[1], "arms.csv", (double *)arm, K * D);
  read_table(argv[1], "theta.csv", theta, D);
  EACH(k, K) EACH(i, D) {
    column[i][k] = arm[k][i];
    EACH(j, i + 1) outer[k][AT(i, j)] = arm[k][i] * arm[k][j];
  }
  find_design();

  double mean = 0, square = 0;
  clock_t start = clock();
  EACH(r, repetitions) {
    double regret = run(algorithm, world, horizon);
    mean += regret / repetitions, square += regret * regret / repetitions;
  }
  double nanoseconds = 1e9 * (clock() - start) / CLOCKS_PER_SEC / repetitions / horizon;
  double deviation = sqrt(fmax(0, square - mean * mean) * repetitions / fmax(1, repetitions - 1));
  printf("%.1f,%.1f,%.0f\n", mean, deviation, nanoseconds);
}
