# Three species that turn into each other, A ⇌ B ⇌ C, where the rate from B to C fluctuates.
# A + B + C is conserved, so no radius is below 1, and the region is that of the other modes.
title: A reaction network with a conserved total
states: [A, B, C]
parameters: {fast: 10, slow: 1, sigma: 1}
drift:
  - [-fast, fast, 0]
  - [fast, -fast - slow, slow]
  - [0, slow, -slow]
noise:
  - [[0, 0, 0], [0, -sigma, 0], [0, sigma, 0]]
step: 0.05
schemes: [exact, em, milstein, em-dsl, theta-maruyama]
region:
  x: {parameter: step, range: [0, 0.5]}
  y: {parameter: sigma, range: [0, 8]}
simulation: {initial: [1, 0, 0], time: 3, paths: 1e4, observe: {C: C, total: A + B + C}}
