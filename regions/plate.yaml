# du = (u_xx + u_yy - 4 u_x) dt + σ sin(πx) sin(πy) u dW1 + σ cos(πx) y u dW2 on the unit square,
# zero on its edge, by central differences on 20 × 20 inner points. plate/write.py writes the
# matrices for any mesh.
title: Stochastic heat equation on a plate
parameters: {velocity: 4, sigma: 3}
matrices:
  Laplacian: plate/laplacian.mtx
  Slope: plate/slope.mtx
  Bump: plate/bump.mtx
  Tilt: plate/tilt.mtx
drift: Laplacian - velocity*Slope
noise: [sigma*Bump, sigma*Tilt]
step: 0.01
schemes: [exact, theta-maruyama, em-dsl]
region:
  x: {parameter: step, range: [0.005, 0.05]}
  y: {parameter: sigma, range: [6, 18], label: σ}
