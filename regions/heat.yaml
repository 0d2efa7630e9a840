# du = (u_xx - 4 u_x) dt + σ sin(πx) u dW on (0, 1), zero at both ends, by central differences on
# 20 inner points.
title: Stochastic heat equation
parameters: {velocity: 4, sigma: 3, dx: 1/21}
matrices:
  Second: heat/second-difference.mtx
  First: heat/first-difference.mtx
  Profile: heat/profile.mtx
drift: Second/dx^2 - velocity*First/(2*dx)
noise: [sigma*Profile]
step: 0.01
schemes: [exact, em, em-dsl, platen-dsl, implicit-platen]
steps: {rate-error: 0.05}
