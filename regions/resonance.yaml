# A lightly damped oscillator with noise in one component. Lawson schemes resonate near multiples
# of π/ω, so their stable steps are a union of intervals.
title: Resonant oscillator
parameters: {damping: 0.6, omega: 20, sigma: 1.35}
drift: [[-damping, omega], [-omega, -damping]]
noise: [[[sigma, 0], [0, 0]]]
step: 0.1
steps: {range: [1e-4, 1.5]}
