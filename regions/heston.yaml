# Heston's model of a price S with a random variance v, by full truncation. With these parameters
# Broadie and Kaya (2006) give 6.8061 for the call at t = 1. The variance reaches zero, as
# 2 kappa theta < xi^2, so coarse steps overprice it.
title: Heston's model
states: [S, v]
parameters: {r: 0.0319, kappa: 6.21, theta: 0.019, xi: 0.61, rho: -0.7, strike: 100}
drift:
  function:
    - r*S
    - kappa*(theta - max(v, 0))
noise:
  diagonal:
    - S*sqrt(max(v, 0))
    - xi*sqrt(max(v, 0))
correlation: rho
equilibrium: [0, theta]
step: 1/128
schemes: [em, theta-maruyama]
simulation:
  initial: [100, 0.010201]
  time: 1
  every: 8
  paths: 1e5
  observe:
    call: exp(-r*t)*max(S - strike, 0)
    variance: max(v, 0)
