# The paper's non-normal test equation, after Buckwar and Kelly. With step 1, the parameters are
# the paper's λh, bh and σ²h.
title: Non-normal drift, orthogonal noise
parameters: {lambda: -2, b: 1, sigma2: 2.5}
drift: [[lambda, b], [0, lambda]]
noise:
  - [[0, sqrt(sigma2)], [-sqrt(sigma2), 0]]
region:
  x: {parameter: lambda, range: [-3, 0], label: λh}
  y: {parameter: sigma2, range: [0, 4], label: σ²h}
  panels: {b: [0, 1, 2, 5], label: bh}
  marks: [{b: 1, lambda: -2}, {b: 1, lambda: -1}]
simulation: {initial: [1, 1], time: 20, paths: 1e5}
