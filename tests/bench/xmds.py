"""RK4 on the paper's nonlinear oscillator: as a tableau for msstab, and compiled by XMDS2."""

import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

STEPS = 512
# Paths side by side in a transverse dimension, which makes XMDS2's loops vector code. With that and
# its fastest generator, it runs more than ten times as fast as path by path with dSFMT.
BLOCK = 128
PATHS = 4000 * BLOCK

TABLEAU = """\
name: rk4
calculus: stratonovich
noises: any
drift:
  stages: [[0, 0, 0, 0], [h/2, 0, 0, 0], [0, h/2, 0, 0], [0, 0, h, 0]]
  weights: [h/6, h/3, h/3, h/6]
noise:
  stages: [[0, 0, 0, 0], [dW/2, 0, 0, 0], [0, dW/2, 0, 0], [0, 0, dW, 0]]
  weights: [dW/6, dW/3, dW/3, dW/6]
"""

# In Stratonovich form the rate is lambda - 0.2^2/2. A vector for each state keeps its lanes together.
SCRIPT = f"""\
<?xml version="1.0" encoding="UTF-8"?>
<simulation xmds-version="2">
  <name>oscillator</name>
  <features><auto_vectorise/></features>
  <geometry>
    <propagation_dimension>t</propagation_dimension>
    <transverse_dimensions>
      <dimension name="j" type="integer" lattice="{BLOCK}" domain="(1, {BLOCK})"/>
    </transverse_dimensions>
  </geometry>
  <driver name="multi-path" paths="{PATHS // BLOCK}"/>
  <noise_vector name="noise" kind="wiener" type="real" method="solirte" seed="1 2 3">
    <components>xi</components>
  </noise_vector>
  <vector name="first" type="real">
    <components>x</components>
    <initialisation><![CDATA[x = 1;]]></initialisation>
  </vector>
  <vector name="second" type="real">
    <components>y</components>
    <initialisation><![CDATA[y = 0;]]></initialisation>
  </vector>
  <sequence>
    <integrate algorithm="RK4" interval="1" steps="{STEPS}">
      <samples>1</samples>
      <operators>
        <integration_vectors>first second</integration_vectors>
        <dependencies>noise</dependencies>
        <![CDATA[
          const real s = x + y, s2 = s*s, turn = 0.2*(s2*s2*s + xi);
          dx_dt = -0.98*x + turn*y;
          dy_dt = -0.98*y - turn*x;
        ]]>
      </operators>
    </integrate>
  </sequence>
  <output format="hdf5">
    <sampling_group basis="j(0)" initial_sample="no">
      <moments>square fourth</moments>
      <dependencies>first</dependencies>
      <![CDATA[square = x*x/{BLOCK}; fourth = x*x*x*x/{BLOCK};]]>
    </sampling_group>
  </output>
</simulation>
"""


def prepare() -> bool:
    """Writes rk4.yaml and builds the peer in the current folder; false without XMDS2."""
    if not shutil.which("xmds2"):
        return False
    Path("rk4.yaml").write_text(TABLEAU)
    Path("oscillator.xmds").write_text(SCRIPT)
    built = subprocess.run(["xmds2", "oscillator.xmds"], capture_output=True, text=True,
                           env={**os.environ, "XMDS_USER_DATA": os.path.abspath("xmds")})
    if not os.path.exists("oscillator"):
        raise SystemExit(f"XMDS2 could not build its script:\n{built.stdout}{built.stderr}")
    return True


def moments() -> NDArray[np.float64]:
    """Means of Y1^2 and Y1^4 at t = 1."""
    import h5py  # comes with XMDS2

    subprocess.run(["./oscillator"], check=True, stdout=subprocess.DEVNULL)
    with h5py.File("oscillator.h5") as file:
        return np.array([file["1/mean_square"][()], file["1/mean_fourth"][()]])
