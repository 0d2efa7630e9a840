# The squid axon of Hodgkin and Huxley (1952), in mV and ms, with noise in the applied current.
# The rest point moves with the current, and turns unstable at 9.78. A spike is far stiffer than
# rest: compare `steps` with `steps --by-paths`.
title: Hodgkin–Huxley neuron
states: [V, m, h, n]
parameters: {current: 0, sigma: 1}
drift:
  function:
    - current - 120*m^3*h*(V - 50) - 36*n^4*(V + 77) - 0.3*(V + 54.4)
    - 0.1*(V + 40)/(1 - exp(-(V + 40)/10))*(1 - m) - 4*exp(-(V + 65)/18)*m
    - 0.07*exp(-(V + 65)/20)*(1 - h) - h/(1 + exp(-(V + 35)/10))
    - 0.01*(V + 55)/(1 - exp(-(V + 55)/10))*(1 - n) - 0.125*exp(-(V + 65)/80)*n
noise: {function: [sigma, 0, 0, 0]}
equilibrium: {near: [-65, 0.05, 0.6, 0.3]}
step: 0.025
schemes: [exact, em, heun, sk-rock:stages=3]
region:
  x: {parameter: step, range: [0, 2], label: step in ms}
  y: {parameter: current, range: [0, 12], label: current in µA/cm²}
simulation:
  initial: [-50, 0.05, 0.6, 0.32]
  time: 20
  every: 4
  paths: 1000
  observe: {potential: V}
