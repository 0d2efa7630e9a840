# The paper's moment experiment for the oscillator, damped at λ = -3 and driven at λ = -1.
title: Oscillator, ω² = 10π, σ² = 4, h = 0.1
parameters: {lambda: -1, omega2: 10*pi, sigma2: 4}
drift: [[lambda, omega2], [-omega2, lambda]]
noise:
  - [[0, sqrt(sigma2)], [-sqrt(sigma2), 0]]
step: 0.1
region:
  x: {parameter: lambda, range: [-10, 0]}
  y: {parameter: sigma2, range: [0, 30], label: σ²}
  marks: [{lambda: -3}, {lambda: -1}]
simulation: {initial: [1, 1], time: 2, paths: 1e5}
