# With the checkpoints beside it, files as release 1.0 stored them. Later releases must open them.
parameters: {lambda: -1, sigma: 0.5}
drift: {linear: [lambda 1; 0 lambda], rest: 0.1*I}
noise: [[[0, sigma], [-sigma, 0]]]
step: 0.25
schemes: [em-dsl, platen15]
simulation: {initial: [1, 1], time: 1, seed: 3}
convergence:
  strong: {steps: [1/4, 1/8], reference: {scheme: platen15-dsl, step: 1/64}}
