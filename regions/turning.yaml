# Chatter in turning: x'' + 2 zeta x' + x = w (1 + sigma W') (x(t - tau) - x). The tool meets the
# surface that it cut one revolution ago, with the depth of cut w and a noisy cutting force.
title: Turning with a noisy cutting force
parameters: {speed: 0.6, w: 0.05, zeta: 0.03, sigma: 0.5}
delay: 2*pi/speed
drift:
  linear: [[0, 1], [-1 - w, -2*zeta]]
  delayed: [[0, 0], [w, 0]]
noise:
  - linear: [[0, 0], [-sigma*w, 0]]
    delayed: [[0, 0], [sigma*w, 0]]
step: 0.1
schemes: [exact]
region:
  x: {parameter: speed, range: [0.2, 1.6], label: spindle speed}
  y: {parameter: w, range: [0, 0.6], label: depth of cut}
  panels: {sigma: [0, 0.5], label: σ}
