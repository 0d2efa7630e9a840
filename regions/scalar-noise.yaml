# The paper's scalar test equation again, sliced through the complex plane of √h μ. Only the
# Platen schemes see the argument of μ.
title: Scalar test equation, with λh = −1
parameters: {lambda: -1, sigma: 0, re: 0, im: 0}
drift: {linear: lambda, rest: sigma}
noise: [re + im*i]
region:
  x: {parameter: re, range: [-3.75, 3.75], label: Re √h μ}
  y: {parameter: im, range: [-3, 3], label: Im √h μ}
  panels: {sigma: [-1, 0, 0.5, -2], label: σh}
