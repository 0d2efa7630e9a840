# The paper's moment experiment for the non-normal equation, at the two marks of nonnormal.yaml.
title: Non-normal drift, b = 10, σ² = 25, h = 0.1
parameters: {lambda: -20, b: 10, sigma2: 25}
drift: [[lambda, b], [0, lambda]]
noise:
  - [[0, sqrt(sigma2)], [-sqrt(sigma2), 0]]
step: 0.1
region:
  x: {parameter: lambda, range: [-30, 0]}
  y: {parameter: sigma2, range: [0, 40], label: σ²}
  marks: [{lambda: -20}, {lambda: -10}]
simulation: {initial: [1, 1], time: 5, paths: 1e6}
