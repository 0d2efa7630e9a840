# The paper's nonlinear oscillator for λ = 5, at a size that takes some seconds.
title: Nonlinear oscillator, λ = 5
parameters: {lambda: 5}
drift:
  linear: [[-lambda, 0], [0, -lambda]]
  function: [(x1+x2)^5/5*x2, -(x1+x2)^5/5*x1]
noise: [[[0, 0.2], [-0.2, 0]]]
simulation: {initial: [1, 0], time: 1}
convergence:
  strong:
    schemes: [em-dsl, platen-dsl, midpoint-fsl:newton=1, platen15-dsl,
              em, platen, midpoint:newton=1, platen15]
    steps: [2^-11, 2^-12, 2^-13, 2^-14, 2^-15]
    reference: {scheme: platen15-dsl, step: 2^-18}
    paths: 1000
  weak:
    schemes: [em-dsl, platen-dsl, platen2-dsl, em, platen, platen2]
    steps: [2^-4, 2^-5, 2^-6, 2^-7]
    reference: {scheme: platen15-dsl, step: 2^-9}
    functional: x1^2
    paths: 1e6
