# Parametric resonance: x'' + c x' + (delta + epsilon cos t) x = sigma x W'. Tongues of instability
# reach down towards delta = 1/4, 1 and 9/4. Damping lifts them off the axis, and noise widens them.
title: The noisy Mathieu equation
parameters: {delta: 0.6, epsilon: 0.3, c: 0.02, sigma: 0.05}
period: 2*pi
drift: [[0, 1], ["-(delta + epsilon*cos(t))", -c]]
noise: [[[0, 0], [sigma, 0]]]
step: 2*pi/100
schemes: [exact]
region:
  x: {parameter: delta, range: [-0.5, 3], label: δ}
  y: {parameter: epsilon, range: [0, 2], label: ε}
  panels: {sigma: [0, 0.1], label: σ}
