# Why plain Monte Carlo cannot check a region. At the paper's mark λh = -1, the second moments of
# Platen DSL grow by 1.393 a step, but rare paths carry them, and a million paths miss that.
title: A million paths of Platen DSL at λh = −1, bh = 1, σ²h = 2.5
parameters: {lambda: -1, b: 1, sigma2: 2.5}
drift: [[lambda, b], [0, lambda]]
noise:
  - [[0, sqrt(sigma2)], [-sqrt(sigma2), 0]]
schemes: [platen-dsl]
simulation: {initial: [1, 1], time: 100, paths: 1e6, estimator: [plain, resampled]}
