# The paper's scalar test equation dX = (λ + σ) X dt + μ X dW, with only λ in the exponential.
# The slices are through the complex plane of σh.
title: Scalar test equation, with √h μ = 1
parameters: {lambda: -2, re: 0, im: 0, mu: 1}
drift: {linear: lambda, rest: re + im*i}
noise: [mu]
region:
  x: {parameter: re, range: [-10, 10], label: Re σh}
  y: {parameter: im, range: [-8, 8], label: Im σh}
  panels: {lambda: [-0.5, -1, -1.5, -2], label: λh}
