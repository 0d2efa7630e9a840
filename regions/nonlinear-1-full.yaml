# The paper's nonlinear oscillator for λ = 1, at the paper's size. Give --kind and --checkpoint:
# docs/convergence.md says how long each experiment takes.
title: Nonlinear oscillator, λ = 1
parameters: {lambda: 1}
drift:
  linear: [[-lambda, 0], [0, -lambda]]
  function: [(x1+x2)^5/5*x2, -(x1+x2)^5/5*x1]
noise: [[[0, 0.2], [-0.2, 0]]]
simulation: {initial: [1, 0], time: 1}
convergence:
  strong:
    schemes: [em-dsl, platen-dsl, midpoint-fsl:newton=1, platen15-dsl,
              em, platen, midpoint:newton=1, platen15]
    steps: [2^-13, 2^-14, 2^-15, 2^-16, 2^-17, 2^-18]
    reference: {scheme: platen15-dsl, step: 2^-24}
    paths: 1000
  weak:
    schemes: [em-dsl, platen-dsl, platen2-dsl, em, platen, platen2]
    steps: [2^-5, 2^-6, 2^-7, 2^-8, 2^-9]
    reference: {scheme: platen15-dsl, step: 2^-14}
    functional: x1^2
    paths: 36e6
