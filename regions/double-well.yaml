# A Duffing oscillator in the right-hand well of its potential, with noise in the damping.
# Stability is that of the linearisation there; the moments are those of the nonlinear equation.
title: Duffing oscillator in one well
parameters: {damping: 1, sigma: 0.8}
drift:
  linear: [[0, 1], [0, -damping]]
  function: [0, 4*x1*(1 - x1^2)]
noise: [[[0, 0], [0, sigma]]]
equilibrium: [1, 0]
step: 0.02
schemes: [exact, em, heun, theta-maruyama:theta=0.5, implicit-platen]
steps: {range: [0, 1], rate-error: 0.2}
simulation: {initial: [1.2, 0], time: 10, paths: 1e4}
