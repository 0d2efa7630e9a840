# A study holds the equation
#
#     dX = (A0 X + g0(t, X)) dt + sum over m of (Am X + gm(t, X)) dWm
#
# and what to do with it. Only `drift` is required. Any number may be an expression. Try:
#
#     msstab radius study.yaml                       is each scheme stable at this step?
#     msstab steps study.yaml                        which steps are stable?
#     msstab verify study.yaml --sample 20 --plot region.png
#     msstab run study.yaml --out results

title: Oscillator with a noisy spring

parameters: {omega: 3, damping: 1, sigma: 1.5}

# A matrix is a list of rows, or MATLAB's [0 1; -omega^2 -damping]. For large ones, name files:
#     matrices: {A: plant.mtx}
#     drift: A - 5*I
# A nonlinear or additive part goes into a `function`:
#     drift: {linear: [[0, 1], [-omega^2, -damping]], function: [0, -x1^3]}
drift: [[0, 1], [-omega^2, -damping]]

noise:                  # one entry for each Wiener process
  - [[0, 0], [sigma, 0]]
calculus: ito           # or stratonovich

step: 0.25
schemes: [exact, em, em-dsl, implicit-platen]    # 'msstab schemes' lists them all

region:                 # two parameters, of which one may be the step
  x: {parameter: step, range: [0, 1.5]}
  y: {parameter: sigma, range: [0, 7]}

simulation: {initial: [1, 0], time: 10, paths: 1e5, seed: 1}
