# The paper's damped and driven oscillator. With step 1, the parameters are its λh, ω²h and σ²h.
title: Damped and driven oscillator
parameters: {lambda: -0.3, omega2: pi, sigma2: 0.4}
drift: [[lambda, omega2], [-omega2, lambda]]
noise:
  - [[0, sqrt(sigma2)], [-sqrt(sigma2), 0]]
region:
  x: {parameter: lambda, range: [-1, 0], label: λh}
  y: {parameter: sigma2, range: [0, 3], label: σ²h}
  panels: {omega2: [pi, 10*pi], label: ω²h}
  marks: [{lambda: -0.3}, {lambda: -0.1}]
simulation: {initial: [1, 1], time: 20, paths: 1e5}
